//! The flow's rate of change. These are the special cases of the general formula in section V of
//! Yezzi's paper, by central differences:
//!
//! `I_t = (1 + k^2 J J')^-1 Tr((1 + k^2 J' J)^-1 Hessian(I))`, with `J` the Jacobian.

type Vector = [f32; 3];

/// One channel's derivatives in a plane.
#[derive(Clone, Copy, Default)]
pub(crate) struct Derivatives {
    x: f32,
    y: f32,
    xx: f32,
    yy: f32,
    xy: f32,
}

impl Derivatives {
    /// Samples are whole numbers under 2^24, so each first difference is exact.
    #[inline(always)]
    pub(crate) fn of([[a, b, c], [d, u, e], [f, g, h]]: [Vector; 3]) -> Self {
        Self {
            x: 0.5 * (e - d),
            y: 0.5 * (g - b),
            xx: (e - u) + (d - u),
            yy: (g - u) + (b - u),
            xy: 0.25 * ((a - c) + (h - f)),
        }
    }
}

#[inline(always)]
pub(crate) fn gray([i]: [Derivatives; 1], k: f32) -> [f32; 1] {
    let (p, q) = (k * i.x, k * i.y);
    let determinant = 1.0 + p * p + q * q;
    let trace = (1.0 + q * q) * i.xx - 2.0 * p * q * i.xy + (1.0 + p * p) * i.yy;
    [trace / (determinant * determinant)]
}

#[inline(always)]
pub(crate) fn colour([r, g, b]: [Derivatives; 3], k: f32) -> Vector {
    let (p, q) = ([k * r.x, k * g.x, k * b.x], [k * r.y, k * g.y, k * b.y]);
    let normal = [
        p[1] * q[2] - p[2] * q[1],
        p[2] * q[0] - p[0] * q[2],
        p[0] * q[1] - p[1] * q[0],
    ];
    let (pp, pq, qq) = (dot(p, p), dot(p, q), dot(q, q));
    // Both matrices have this determinant. Lagrange's identity leaves it no terms that cancel.
    let inverse = 1.0 / (1.0 + pp + qq + dot(normal, normal));
    let trace =
        |i: Derivatives| ((1.0 + qq) * i.xx - 2.0 * pq * i.xy + (1.0 + pp) * i.yy) * inverse;
    let v = [trace(r), trace(g), trace(b)];
    // The adjugate of `1 + p p' + q q'`, applied to `v`.
    let (pv, qv, nv) = (dot(p, v), dot(q, v), dot(normal, v));
    let rate =
        |c: usize| ((1.0 + pp + qq) * v[c] - p[c] * pv - q[c] * qv + normal[c] * nv) * inverse;
    [rate(0), rate(1), rate(2)]
}

/// From the derivatives in the planes (x, y), (x, z) and (y, z) through a sample.
#[inline(always)]
pub(crate) fn volume([xy, xz, yz]: [Derivatives; 3], k: f32) -> f32 {
    let (p, q, r) = (k * xy.x, k * xy.y, k * xz.y);
    let (pp, qq, rr) = (p * p, q * q, r * r);
    let along = (1.0 + qq + rr) * xy.xx + (1.0 + pp + rr) * xy.yy + (1.0 + pp + qq) * xz.yy;
    let determinant = 1.0 + pp + qq + rr;
    (along - 2.0 * (p * q * xy.xy + p * r * xz.xy + q * r * yz.xy)) / (determinant * determinant)
}

#[inline(always)]
fn dot(p: Vector, q: Vector) -> f32 {
    p[0] * q[0] + p[1] * q[1] + p[2] * q[2]
}

// Mends specks. Each invocation judges one sample.
//
// In front of this go `SPECK` and `plane.wgsl`. A cell holds a sample in its first part.

@group(0) @binding(1) var<storage, read_write> source: array<vec4<i32>>;
@group(0) @binding(2) var<storage, read_write> result: array<vec4<i32>>;

// Outside the plane lies its mirror image.
fn at(place: vec2<i32>) -> i32 {
    let last = plane.size - 1;
    let inside = max(last - abs(last - abs(place)), vec2(0));
    return source[inside.y * plane.size.x + inside.x].x;
}

// How far a speck stands out at the least, among neighbours of this level.
fn least_gap(level: i32) -> i32 {
    if plane.depth != 0 {
        return (SPECK * root(level)) >> (11 - plane.exponent);
    }
    return select((SPECK * plane.sigma) >> 7, plane.largest / 16, plane.sigma == 0);
}

@compute @workgroup_size(16, 16)
fn specks(@builtin(global_invocation_id) id: vec3<u32>) {
    let p = vec2<i32>(id.xy);
    if any(p >= plane.size) {
        return;
    }
    // One neighbour across, down and on each diagonal, and those opposite.
    let first = vec4(at(p + vec2(1, 0)), at(p + vec2(0, 1)), at(p + vec2(1, 1)), at(p + vec2(1, -1)));
    let second = vec4(at(p - vec2(1, 0)), at(p - vec2(0, 1)), at(p - vec2(1, 1)), at(p - vec2(1, -1)));
    let centre = at(p);
    let total = dot(first + second, vec4(1));
    let side = select(1, -1, 8 * centre < total);
    let a = side * (centre - first);
    let b = side * (centre - second);
    let lead = abs(8 * centre - total) / 8;
    let glow = clamp(dot(a + b, vec4(-1, -1, 1, 1)), 0, lead);
    let limit = vec4(least_gap(total / 8) + lead / 4 + glow / 2);
    let far = dot(vec4<i32>(a > limit) + vec4<i32>(b > limit), vec4(1));
    let moves = select(vec4(plane.largest), (a + b) / 2, min(a, b) > limit);
    let least = min(min(moves.x, moves.y), min(moves.z, moves.w));
    result[p.y * plane.size.x + p.x] = vec4(centre - select(0, side * least, far >= 7), 0, 0, 0);
}

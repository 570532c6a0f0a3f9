// What the denoiser's shaders are told of a plane.

struct Plane {
    size: vec2<i32>,
    largest: i32,
    ceiling: i32,
    sigma: i32,
    grain: u32,
    // The curve of shot noise, if `depth` is not zero.
    depth: u32,
    exponent: u32,
    base: u32,
    slope: u32,
    black: i32,
    // The bits that a mean has beyond a sample's.
    extra: u32,
}

@group(0) @binding(0) var<uniform> plane: Plane;

// About 16 times the square root of the curve's variance at `level`.
fn root(level: i32) -> i32 {
    let variance = plane.base + ((u32(max(level - plane.black, 0)) * plane.slope) >> plane.depth);
    var least = variance + 64;
    for (var i = 1u; i < 5; i++) {
        least = min(least, (variance >> i) + (64u << i));
    }
    return i32(least);
}

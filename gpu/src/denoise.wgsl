// One layer of the denoiser. Each invocation moves one sample, from all the windows that hold it.
//
// In front of this go `TAPS`, the columns and rows of a window's taps, `COUNT`, their number,
// `DIVISOR`, and `shares`, which says what a window takes from each tap.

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
    unused: i32,
}

@group(0) @binding(0) var<uniform> plane: Plane;
@group(0) @binding(1) var<storage, read_write> source: array<i32>;
@group(0) @binding(2) var<storage, read_write> result: array<i32>;

// `eighths` of the sigma at `level`, in grains.
fn threshold(eighths: i32, level: i32) -> i32 {
    if plane.depth == 0 {
        return (eighths * plane.sigma) >> (7 + plane.grain);
    }
    let variance = plane.base + ((u32(max(level - plane.black, 0)) * plane.slope) >> plane.depth);
    var root = variance + 64;
    for (var i = 1u; i < 5; i++) {
        root = min(root, (variance >> i) + (64u << i));
    }
    return (eighths * i32(root)) >> (11 + plane.grain - plane.exponent);
}

fn size(term: i32) -> i32 {
    return (abs(term) + select(0, (1i << plane.grain) / 2, plane.depth != 0)) >> plane.grain;
}

// What a term of a fit layer gives up, in samples.
fn given_up(term: i32, most: i32, lowered: i32, raised: i32, excess: i32, halvings: u32) -> i32 {
    let limit = max(min(most - lowered + min(raised, most), most) - excess, 0);
    return ((min(size(term), limit) >> halvings) << plane.grain) * sign(term);
}

fn at(place: vec2<i32>) -> i32 {
    let inside = clamp(place, vec2(0), plane.size - 1);
    return source[inside.y * plane.size.x + inside.x];
}

@compute @workgroup_size(16, 16)
fn layer(@builtin(global_invocation_id) id: vec3<u32>) {
    let place = vec2<i32>(id.xy);
    if any(place >= plane.size) {
        return;
    }
    var taps = TAPS;
    var total = 0;
    for (var own = 0; own < COUNT; own++) {
        var window: array<i32, COUNT>;
        for (var i = 0; i < COUNT; i++) {
            window[i] = at(place - taps[own] + taps[i]);
        }
        var all = shares(window);
        total += all[own];
    }
    let moved = at(place) - (abs(total) + DIVISOR / 2) / DIVISOR * sign(total);
    result[place.y * plane.size.x + place.x] = clamp(moved, 0, plane.largest);
}

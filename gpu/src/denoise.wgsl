// One layer of the denoiser. Each invocation moves one sample, from all the windows that hold it.
//
// In front of this go `TAPS`, the columns and rows of a window's taps, `COUNT`, their number,
// `DIVISOR`, and `shares`, which says what a window takes from each tap.
// `EASING` and `plane.wgsl` go there too. A cell holds a sample, and in its third part the trust.

@group(0) @binding(1) var<storage, read_write> source: array<vec4<i32>>;
@group(0) @binding(2) var<storage, read_write> result: array<vec4<i32>>;

// `eighths` of the sigma at `level`, in grains.
fn threshold(eighths: i32, level: i32) -> i32 {
    if plane.depth == 0 {
        return (eighths * plane.sigma) >> (7 + plane.grain);
    }
    return (eighths * root(level)) >> (11 + plane.grain - plane.exponent);
}

// A threshold, for a window whose trust is this many quarters.
fn eased(most: i32, quarters: i32) -> i32 {
    return most - most * (quarters * EASING / 4) / 256;
}

fn size(term: i32) -> i32 {
    return (abs(term) + select(0, (1i << plane.grain) / 2, plane.depth != 0)) >> plane.grain;
}

// What a term of a fit layer gives up, in samples.
fn given_up(term: i32, most: i32, lowered: i32, raised: i32, excess: i32, halvings: u32) -> i32 {
    let limit = max(min(most - lowered + min(raised, most), most) - excess, 0);
    return ((min(size(term), limit) >> halvings) << plane.grain) * sign(term);
}

fn at(place: vec2<i32>) -> vec4<i32> {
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
        var trust: array<i32, COUNT>;
        for (var i = 0; i < COUNT; i++) {
            let cell = at(place - taps[own] + taps[i]);
            window[i] = cell.x;
            trust[i] = cell.z;
        }
        var all = shares(window, trust);
        total += all[own];
    }
    let moved = at(place).x - (abs(total) + DIVISOR / 2) / DIVISOR * sign(total);
    result[place.y * plane.size.x + place.x] = vec4(clamp(moved, 0, plane.largest), at(place).yzw);
}

// The integer definition. Pixels come in and go out as whole numbers.

alias Sample = i32;

fn to_sample(pixel: i32) -> i32 {
    return pixel << settings.fraction_bits;
}

// Rounds half to even.
fn to_pixel(value: i32) -> i32 {
    let whole = value >> settings.fraction_bits;
    let twice_rest = 2 * (value - (whole << settings.fraction_bits));
    return whole + i32(twice_rest + (whole & 1) > 1i << settings.fraction_bits);
}

fn moved(window: array<Sample, 9>) -> i32 {
    // Read as unsigned, the least is the nearest from above, and the greatest from below.
    var sums = candidates(window);
    var above = 0xFFFFFFFFu;
    var below = 0u;
    for (var i = 0; i < COUNT; i++) {
        above = min(above, u32(sums[i]));
        below = max(below, u32(sums[i]));
    }
    let down = 0u - below;
    let magnitude = min(above, down);

    // In two parts, since `magnitude * step` may overflow.
    let denominator = 16u * DIVISOR;
    let amount = magnitude / denominator * settings.step + (magnitude % denominator * settings.step + denominator / 2) / denominator;
    let direction = i32(above < down) - i32(down < above);
    return clamp(window[4] + direction * i32(amount), 0, i32(settings.largest));
}

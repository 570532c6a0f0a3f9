// What a GPU user would write: intensities from 0 to 1, as a texture gives them, and no rounding.

alias Sample = f32;

fn to_sample(pixel: f32) -> f32 {
    return pixel;
}

fn to_pixel(value: f32) -> f32 {
    return value;
}

fn moved(window: array<Sample, 9>) -> f32 {
    var sums = candidates(window);
    var least = sums[0];
    var tied = false;
    for (var i = 1; i < COUNT; i++) {
        if abs(sums[i]) < abs(least) {
            least = sums[i];
            tied = false;
        } else if sums[i] == -least {
            tied = true;
        }
    }
    let share = f32(settings.step) * (1.0 / f32(16 * DIVISOR));
    return saturate(window[4] + select(least, 0.0, tied) * share);
}

//! Logarithms to base 2, in 256ths. Both ways are within 1% of the true value.

/// A factor of two.
pub(super) const OCTAVE: i32 = 256;

/// How far `log2(1 + f)` lies above `f`, both in 256ths.
fn bow(fraction: u32) -> u32 {
    (fraction * (256 - fraction) * 88 + (1 << 15)) >> 16
}

/// Zero counts as one.
#[cfg_attr(not(vector), inline(never))]
pub(super) fn log(value: u32) -> i32 {
    let zeros = (value | 1).leading_zeros();
    let fraction = (value << zeros >> 23) & 255;
    (256 * (31 - zeros) + fraction + bow(fraction)) as i32
}

/// Rounded to the nearest, and at most 2^30.
#[cfg_attr(not(vector), inline(never))]
pub(super) fn exp(log: i32) -> u32 {
    let log = log.clamp(-2 * OCTAVE, 30 * OCTAVE);
    let fraction = (log & 255) as u32;
    let scaled = (256 + fraction - bow(fraction)) << 23;
    (scaled.unbounded_shr((30 - (log >> 8)) as u32) + 1) >> 1
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn both_ways_stay_within_their_bound() {
        for step in 0..30 * OCTAVE {
            let exact = (f64::from(step) / 256.0).exp2();
            assert!((f64::from(exp(step)) - exact).abs() <= 0.5 + 0.01 * exact);
            let back = (f64::from(log(exact as u32)) / 256.0).exp2();
            assert!((back / exact.floor() - 1.0).abs() <= 0.01, "{exact}");
        }
        assert_eq!([exp(-300), exp(-256), exp(0)], [0, 1, 1]);
    }
}

//! `magnitude * step / (16 * divisor)`, rounded, without a multiplier.

use crate::netlist::{Module, Net, TABLE_INPUTS, Timed, bits_for};

/// Inputs `ones` and `down`, whose sum is the magnitude, up to `largest`. Output `amount`.
pub fn build(largest: u64, step: u64, divisor: u64) -> Timed {
    let mut m = Module::pipeline();
    let (ones, down) = (m.input("ones", bits_for(largest)), m.input("down", 1));

    // The fraction in its lowest terms has an odd step, so the product starts from the magnitude.
    let (step, denominator) = (
        step >> step.trailing_zeros(),
        (16 * divisor) >> step.trailing_zeros(),
    );
    let most = largest * step + denominator / 2;
    let (one, half) = (
        Net::constant(denominator / 2 + 1),
        Net::constant(denominator / 2),
    );
    let mut clocks = 1;
    let mut dividend = if step == 1 {
        let rounding = m.select("rounding", one.bits, &down, one, half);
        m.register("dividend", bits_for(most), ones + rounding)
    } else {
        let mut magnitude = m.register("magnitude", ones.bits, ones + down);
        let mut product = half;
        for shift in (0..4).filter(|shift| step >> shift & 1 == 1) {
            product = m.register(
                &format!("product{shift}"),
                bits_for(most),
                product + (magnitude.clone() << shift),
            );
            if step >> shift > 1 {
                magnitude = m.delay(&format!("magnitude{shift}"), 1, &magnitude);
            }
            clocks += 1;
        }
        product
    };

    let twos = denominator.trailing_zeros() as usize;
    dividend = m.wire(
        "shifted",
        dividend.bits - twos,
        dividend.slice(twos, dividend.bits - twos),
    );
    let quotient = match denominator >> twos {
        1 => dividend,
        odd => long_division(&mut m, dividend, odd, &mut clocks),
    };
    m.output("amount", bits_for(most / denominator), quotient);
    (m, clocks)
}

/// A few bits a clock, from the top. The quotient's bits take the place of the dividend's.
fn long_division(m: &mut Module, dividend: Net, divisor: u64, clocks: &mut usize) -> Net {
    let (bits, remainder_bits) = (dividend.bits, bits_for(divisor - 1));
    assert!(remainder_bits < TABLE_INPUTS);
    let (mut value, mut remainder, mut top) = (dividend, None::<Net>, bits);
    while top > 0 {
        let taken = top.min(TABLE_INPUTS - remainder.as_ref().map_or(0, |net| net.bits));
        let low = top - taken;
        let index = Net::join([value.slice(low, taken)].into_iter().chain(remainder));
        let index = m.wire(&format!("part{low}"), index.bits, index);
        let digits = m.lookup(&format!("quotient{low}"), taken, &index, |part| {
            part / divisor
        });
        let rest = m.lookup(&format!("rest{low}"), remainder_bits, &index, |part| {
            part % divisor
        });
        let below = (low > 0).then(|| value.slice(0, low));
        let above = (top < bits).then(|| value.slice(top, bits - top));
        value = m.register(
            &format!("value{low}"),
            bits,
            Net::join(below.into_iter().chain([digits]).chain(above)),
        );
        remainder = (low > 0).then(|| m.register(&format!("remainder{low}"), remainder_bits, rest));
        (top, *clocks) = (low, *clocks + 1);
    }
    value
}

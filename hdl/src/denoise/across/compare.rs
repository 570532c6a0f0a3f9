//! How far a sample is from its mean, by the measure of the noise.

use halfwin::temporal::FULL_SCALE;

use super::scale::{self, LEAD_BITS};
use crate::denoise::pipe::Pipe;
use crate::denoise::plane::Plane;
use crate::denoise::strength::Strength;
use crate::denoise::value::Value;
use crate::netlist::Net;
use crate::settings::TRUST_BITS;

/// The largest scaled difference.
pub const MOST: i64 = 128;

/// In place of a trust, it says that the sample has no past.
pub const NO_PAST: i64 = 15;

/// What the blend will need of a sample.
pub struct Waiting {
    pub sample: Value,
    /// Of its difference from the mean.
    pub size: Value,
    pub is_negative: Value,
    pub trust: Value,
}

impl Waiting {
    /// The largest of each of the fields.
    pub fn limits(plane: Plane<'_>) -> [i64; 4] {
        [
            plane.max(),
            (1 << (plane.bits() + plane.extra_bits())) - 1,
            1,
            NO_PAST,
        ]
    }

    pub fn new([sample, size, is_negative, trust]: [Value; 4]) -> Self {
        Self {
            sample,
            size,
            is_negative,
            trust,
        }
    }

    pub fn fields(self) -> [Value; 4] {
        [self.sample, self.size, self.is_negative, self.trust]
    }
}

/// What all lanes of a plane share.
pub struct Comparer {
    strength: Strength,
    extra_bits: usize,
    has_noise: Value,
    full: Value,
    shift: Value,
    factor: Value,
}

impl Comparer {
    /// The `settings` are new from the clock after a `start`.
    pub fn new(pipe: &mut Pipe, plane: Plane<'_>, settings: &Net, start: &Net) -> Self {
        let (strength, extra_bits) = (Strength::new(pipe, plane, settings), plane.extra_bits());
        let full = pipe
            .scaled("full_scale", &strength.sigma, FULL_SCALE.into())
            .within(0, i64::MAX)
            .shl(extra_bits)
            .shr(4);
        let (block, clocks) = scale::build(full.net.bits);
        let load = pipe
            .m
            .delay_flag(&format!("load{}", plane.value), full.time + 1, start);
        let scale = pipe.m.add(
            &format!("scale{}", plane.value),
            block,
            &[("load", &load), ("full", &full.net)],
        );
        pipe.settling = pipe.settling.max(full.time + 1 + clocks);
        Self {
            has_noise: strength.has_noise(pipe),
            shift: Value::setting(
                "shift",
                &scale.port("shift"),
                full.net.bits.max(LEAD_BITS) as i64 - 1,
            ),
            factor: Value::setting("factor", &scale.port("factor"), 512),
            strength,
            extra_bits,
            full,
        }
    }

    /// Returns the scaled difference too.
    pub fn compare(
        &self,
        pipe: &mut Pipe,
        sample: Value,
        word: &Value,
        has_past: &Value,
    ) -> (Value, Waiting) {
        let inputs = [word, has_past, &self.has_noise];
        let word = pipe.step(
            "past",
            inputs,
            (0, word.max),
            |m, name, [word, has_past, has_noise]| {
                m.select(
                    name,
                    word.bits,
                    &(has_past & has_noise),
                    word,
                    Net::constant(NO_PAST as u64),
                )
            },
        );
        let (trust, mean) = (word.field(0, TRUST_BITS), word.shr(TRUST_BITS));
        let sample = pipe.at(&sample, mean.time);
        let difference = pipe.sub("difference", &sample.shl(self.extra_bits), &mean);
        let (size, is_negative) = (pipe.abs("size", &difference), difference.is_negative());

        let bits = self.full.net.bits.max(LEAD_BITS);
        let limited = pipe.min("limited", &size, &self.full);
        let leading = pipe
            .shifted("leading", &limited, &self.shift, true)
            .within(0, (1 << bits) - 1)
            .shr(bits - LEAD_BITS);
        let mut scaled = pipe
            .multiplied("scaled", &leading, &self.factor)
            .shr(16)
            .within(0, MOST);
        let root = self.strength.root(pipe, |_| mean.shr(self.extra_bits));
        if let (Some(curve), Some(root)) = (&self.strength.curve, root) {
            let size = pipe.shifted(
                "shot_size",
                &size.shl(7).shr(self.extra_bits),
                &curve.exponent,
                false,
            );
            let full = pipe
                .scaled("shot_scale", &root, (FULL_SCALE / 2).into())
                .within(0, i64::MAX);
            let of_curve = ratio(pipe, &size, &full);
            scaled = pipe.select("scaled", &curve.is_on, &of_curve, &scaled);
        }
        (
            pipe.signed("signed", &scaled, &is_negative),
            Waiting::new([sample, size, is_negative, trust]),
        )
    }
}

/// `size` in 128ths of `full`, and under 128, by long division.
fn ratio(pipe: &mut Pipe, size: &Value, full: &Value) -> Value {
    let most = pipe
        .sub("under_scale", full, &Value::constant(1))
        .within(0, full.max);
    let mut rest = pipe.min("shot_limited", size, &most);
    let (mut full, mut subtracts, mut digits) = (full.clone(), Value::constant(1), Vec::new());
    for _ in 0..7 {
        full = pipe.at(&full, rest.time);
        rest = pipe.add_or_sub(
            "rest",
            [&rest.shl(1), &full],
            &subtracts,
            (-full.max, full.max),
        );
        subtracts = rest.is_negative().inverted();
        digits.insert(0, subtracts.clone());
    }
    let (digits, time) = pipe.together(&digits);
    let name = pipe.unique(format!("{}ratio", pipe.prefix));
    Value::new(&name, &Net::join(digits), (0, MOST - 1), time)
}

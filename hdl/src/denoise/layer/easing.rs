//! What a window's thresholds lose, where the frames before have taken some of the noise.

use halfwin::temporal::EASING;

use crate::denoise::pipe::Pipe;
use crate::denoise::value::Value;

/// In 256ths.
pub struct Easing(Option<Value>);

impl Easing {
    /// `trust` is the sum of `count` taps', if the core remembers.
    pub fn new(pipe: &mut Pipe, trust: Option<Value>, count: i64) -> Self {
        Self(trust.map(|trust| {
            let parts = |[trust]: [i64; 1]| trust * i64::from(EASING) / count;
            pipe.table("easing", [&trust], parts([trust.max]), parts)
        }))
    }

    pub fn apply(&self, pipe: &mut Pipe, threshold: Value) -> Value {
        let Some(parts) = self.0.as_ref().filter(|_| threshold.max > 0) else {
            return threshold;
        };
        let lost = pipe.product("eased_by", &threshold, parts).shr(8);
        pipe.sub("eased", &threshold, &lost)
            .within(0, threshold.max)
    }
}

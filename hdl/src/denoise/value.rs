//! The numbers that a pipeline works on.

use crate::netlist::{Net, bits_for};

/// A number in a pipeline. It is in two's complement if it can be negative.
#[derive(Clone)]
pub struct Value {
    pub net: Net,
    pub min: i64,
    pub max: i64,
    /// Clocks since the pipeline's inputs.
    pub time: usize,
    /// Whether it stays the same for a whole frame, and so need not be delayed.
    pub steady: bool,
    pub name: String,
}

pub fn width(min: i64, max: i64) -> usize {
    match min {
        0.. => bits_for(max as u64),
        _ => bits_for(max.max(-min - 1) as u64) + 1,
    }
}

impl Value {
    pub fn new(name: &str, net: &Net, (min, max): (i64, i64), time: usize) -> Self {
        let (bits, name) = (width(min, max), name.into());
        let net = if bits == net.bits {
            net.clone()
        } else {
            net.resized(bits)
        };
        Self {
            net,
            min,
            max,
            time,
            steady: false,
            name,
        }
    }

    /// A setting of up to `max`.
    pub fn setting(name: &str, net: &Net, max: i64) -> Self {
        Self {
            steady: true,
            ..Self::new(name, net, (0, max), 0)
        }
    }

    pub fn constant(value: i64) -> Self {
        Self {
            min: value,
            ..Self::setting("constant", &Net::constant(value as u64), value)
        }
    }

    /// Ready to be widened.
    pub fn operand(&self) -> Net {
        if self.min < 0 {
            self.net.signed()
        } else {
            self.net.clone()
        }
    }

    fn rewired(&self, net: Net, range: (i64, i64)) -> Self {
        Self {
            steady: self.steady,
            ..Self::new(&self.name, &net, range, self.time)
        }
    }

    /// With a range that is known to be narrower than the arithmetic shows.
    pub fn within(&self, min: i64, max: i64) -> Self {
        self.rewired(self.net.clone(), (min.max(self.min), max.min(self.max)))
    }

    pub fn shl(&self, bits: usize) -> Self {
        self.rewired(
            self.net.clone() << bits,
            (self.min << bits, self.max << bits),
        )
    }

    /// Rounds down.
    pub fn shr(&self, bits: usize) -> Self {
        let (min, max) = (self.min >> bits, self.max >> bits);
        let whole = self.operand().resized(bits + width(min, max));
        self.rewired(whole.slice(bits, width(min, max)), (min, max))
    }

    pub fn bit(&self, index: usize) -> Self {
        self.field(index, 1)
    }

    /// Some bits from `low` up.
    pub fn field(&self, low: usize, bits: usize) -> Self {
        self.rewired(self.net.slice(low, bits), (0, (1 << bits) - 1))
    }

    /// With every bit inverted.
    pub fn inverted(&self) -> Self {
        self.rewired(!&self.net, (0, (1 << self.net.bits) - 1))
    }

    pub fn is_negative(&self) -> Self {
        if self.min < 0 {
            self.bit(self.net.bits - 1)
        } else {
            Self::constant(0)
        }
    }
}

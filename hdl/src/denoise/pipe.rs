//! Pipelined arithmetic that sizes its own registers and lines up its own operands.

use std::collections::HashMap;

use super::value::{Value, width};
use crate::netlist::{Module, Net};

/// Every operation takes a clock.
pub struct Pipe {
    pub m: Module,
    /// Goes before each new name.
    pub prefix: String,
    /// The clocks that the settings need to reach every steady value.
    pub settling: usize,
    uses: HashMap<String, usize>,
}

impl Pipe {
    pub fn new(m: Module) -> Self {
        Self {
            m,
            prefix: String::new(),
            settling: 0,
            uses: HashMap::new(),
        }
    }

    /// Adds to a module that is still being built.
    pub fn inside<T>(m: &mut Module, work: impl FnOnce(&mut Self) -> T) -> T {
        let mut pipe = Self::new(std::mem::take(m));
        let result = work(&mut pipe);
        *m = pipe.m;
        result
    }

    pub fn unique(&mut self, name: String) -> String {
        let uses = self.uses.entry(name.clone()).or_default();
        *uses += 1;
        if *uses == 1 {
            name
        } else {
            format!("{name}_no{uses}")
        }
    }

    /// The same number, at a later time.
    pub fn at(&mut self, value: &Value, time: usize) -> Value {
        if value.steady || value.time == time {
            return value.clone();
        }
        let name = self.unique(format!("{}_at{time}", value.name));
        let net = self.m.delay(&name, time - value.time, &value.net);
        Value {
            net,
            time,
            ..value.clone()
        }
    }

    /// The numbers at the time of the latest, and that time.
    pub fn together<'a>(
        &mut self,
        values: impl IntoIterator<Item = &'a Value> + Clone,
    ) -> (Vec<Net>, usize) {
        let time = values
            .clone()
            .into_iter()
            .map(|value| value.time)
            .max()
            .unwrap_or(0);
        (
            values
                .into_iter()
                .map(|value| self.at(value, time).net)
                .collect(),
            time,
        )
    }

    /// What `value` was `steps` ago, where `step` is high in each clock that has a new one.
    pub fn earlier(&mut self, value: &Value, steps: usize, step: &Net) -> Value {
        let (name, enable) = (
            self.unique(format!("{}_before", value.name)),
            self.m.shared("enable"),
        );
        self.m.share("enable", step & &enable);
        let net = self.m.delay(&name, steps, &value.net);
        self.m.share("enable", enable);
        Value {
            net,
            ..value.clone()
        }
    }

    /// A register with what `logic` makes of `inputs`. That gets a name for any wires of its own.
    pub fn step<const N: usize>(
        &mut self,
        name: &str,
        inputs: [&Value; N],
        (min, max): (i64, i64),
        logic: impl FnOnce(&mut Module, &str, [Net; N]) -> Net,
    ) -> Value {
        let steady = inputs.iter().all(|input| input.steady);
        let time = inputs
            .iter()
            .filter(|input| input.steady == steady)
            .map(|input| input.time)
            .max()
            .unwrap_or(0);
        let nets = inputs.map(|input| self.at(input, time).operand());
        let name = self.unique(format!("{}{name}", self.prefix));
        let next = logic(&mut self.m, &format!("next_{name}"), nets);
        let net = self.m.register(&name, width(min, max), next);
        if steady {
            self.settling = self.settling.max(time + 1);
        }
        Value {
            net,
            min,
            max,
            time: time + 1,
            steady,
            name,
        }
    }

    pub fn add(&mut self, name: &str, a: &Value, b: &Value) -> Value {
        self.step(
            name,
            [a, b],
            (a.min + b.min, a.max + b.max),
            |_, _, [a, b]| a + b,
        )
    }

    pub fn sub(&mut self, name: &str, a: &Value, b: &Value) -> Value {
        self.step(
            name,
            [a, b],
            (a.min - b.max, a.max - b.min),
            |_, _, [a, b]| a - b,
        )
    }

    /// `a - b` if `subtracts`, and otherwise `a + b`, in one adder.
    pub fn add_or_sub(
        &mut self,
        name: &str,
        [a, b]: [&Value; 2],
        subtracts: &Value,
        (min, max): (i64, i64),
    ) -> Value {
        let bits = width(min, max);
        self.step(
            name,
            [a, b, subtracts],
            (min, max),
            |m, name, [a, b, subtracts]| {
                let b = m.wire(&format!("{name}_flipped"), bits, b ^ subtracts.signed());
                // The lowest bits make the carry.
                let sum =
                    Net::join([Net::constant(1), a.resized(bits)]) + Net::join([subtracts, b]);
                m.wire(&format!("{name}_carried"), bits + 1, sum)
                    .slice(1, bits)
            },
        )
    }

    /// Any function of a few bits, from 0 to `max`.
    pub fn table<const N: usize>(
        &mut self,
        name: &str,
        inputs: [&Value; N],
        max: i64,
        entry: impl Fn([i64; N]) -> i64,
    ) -> Value {
        self.step(name, inputs, (0, max), |m, name, nets| {
            let index = Net::join(nets);
            let index = m.wire(&format!("{name}_index"), index.bits, index);
            m.lookup(name, width(0, max), &index, |mut index| {
                let fields = inputs.map(|input| {
                    let field = index % (1 << input.net.bits);
                    index >>= input.net.bits;
                    field as i64
                });
                entry(fields) as u64
            })
        })
    }

    /// The values times their weights, as a tree of adders.
    pub fn sum(&mut self, name: &str, weighted: impl IntoIterator<Item = (Value, i64)>) -> Value {
        let mut terms = Vec::new();
        for (value, mut weight) in weighted {
            // In signed digits, so that 7 is 8 less 1.
            for shift in 0..32 {
                let digit = [0, 1, 0, -1][(weight & 3) as usize];
                terms.extend((digit != 0).then(|| (value.shl(shift), digit < 0)));
                weight = (weight - digit) >> 1;
            }
        }
        loop {
            terms.sort_by_key(|(value, _)| std::cmp::Reverse((!value.steady, value.time)));
            let name = if terms.len() > 2 {
                format!("{name}_part")
            } else {
                name.into()
            };
            let term = match (terms.pop(), terms.pop()) {
                (None, _) => return Value::constant(0),
                (Some((only, false)), None) => return only,
                (Some((only, true)), None) => return self.sub(&name, &Value::constant(0), &only),
                (Some((a, false)), Some((b, true))) | (Some((b, true)), Some((a, false))) => {
                    (self.sub(&name, &a, &b), false)
                }
                (Some((a, negative)), Some((b, _))) => (self.add(&name, &a, &b), negative),
            };
            terms.push(term);
        }
    }

    pub fn scaled(&mut self, name: &str, value: &Value, factor: i64) -> Value {
        self.sum(name, [(value.clone(), factor)])
    }

    /// Of numbers that are never negative, as are those of all that follows but `abs`.
    pub fn product(&mut self, name: &str, a: &Value, b: &Value) -> Value {
        let (zero, part) = (Value::constant(0), format!("{name}_row"));
        let rows = (0..b.net.bits).map(|bit| (self.select(&part, &b.bit(bit), a, &zero), 1 << bit));
        let rows = Vec::from_iter(rows);
        self.sum(name, rows).within(0, a.max * b.max)
    }

    /// The same with Verilog's `*`, of which synthesis makes a DSP. Two registers on each side let the
    /// nearer one lie right beside it.
    pub fn multiplied(&mut self, name: &str, a: &Value, b: &Value) -> Value {
        let mut held = |factor: &Value| {
            self.step(
                &format!("{name}_factor"),
                [factor],
                (0, factor.max),
                |_, _, [factor]| factor,
            )
        };
        let [a, b] = [a, b].map(&mut held).map(|factor| held(&factor));
        let product = self.step(name, [&a, &b], (0, a.max * b.max), |_, _, [a, b]| a * b);
        self.at(&product, product.time + 1)
    }

    pub fn select(&mut self, name: &str, test: &Value, yes: &Value, no: &Value) -> Value {
        let max = yes.max.max(no.max);
        self.step(
            name,
            [test, yes, no],
            (0, max),
            |m, name, [test, yes, no]| m.select(name, width(0, max), &test, yes, no),
        )
    }

    /// Shifts by a number of bits, to the left or not.
    pub fn shifted(&mut self, name: &str, value: &Value, by: &Value, left: bool) -> Value {
        let mut result = value.clone();
        // A choice of four is one LUT.
        for low in (0..by.net.bits).step_by(2).filter(|_| by.max > 0) {
            let part = by.field(low, (by.net.bits - low).min(2));
            let max = if left {
                result.max << (part.max << low)
            } else {
                result.max
            };
            result = self.step(
                name,
                [&part, &result],
                (0, max),
                |m, name, [part, value]| {
                    (0..part.bits).fold(value, |value, bit| {
                        let by = 1 << (low + bit);
                        let moved = match left {
                            true => value.clone() << by,
                            false => value.resized(value.bits + by).slice(by, value.bits),
                        };
                        m.select(
                            &format!("{name}_by{by}"),
                            width(0, max),
                            &part.bit(bit),
                            moved,
                            value,
                        )
                    })
                },
            );
        }
        result.within(0, if left { value.max << by.max } else { value.max })
    }

    /// How many of the ascending `bounds` the value has reached.
    pub fn rank(
        &mut self,
        name: &str,
        value: &Value,
        bounds: impl IntoIterator<Item = i64>,
    ) -> Value {
        let reached = bounds
            .into_iter()
            .filter(|&bound| bound <= value.max)
            .map(|bound| {
                (
                    self.step(&format!("{name}_over"), [value], (0, 1), |_, _, [value]| {
                        Net::constant(bound as u64 - 1).below(&value)
                    }),
                    1,
                )
            });
        let reached = Vec::from_iter(reached);
        self.sum(name, reached)
    }

    pub fn min(&mut self, name: &str, a: &Value, b: &Value) -> Value {
        let max = a.max.min(b.max);
        self.step(name, [a, b], (0, max), |m, name, [a, b]| {
            m.select(name, width(0, max), &a.below(&b), a, b)
        })
    }

    pub fn at_most(&mut self, name: &str, value: &Value, most: i64) -> Value {
        if value.max <= most {
            value.clone()
        } else {
            self.min(name, &Value::constant(most), value)
        }
    }

    pub fn max(&mut self, name: &str, a: &Value, b: &Value) -> Value {
        let max = a.max.max(b.max);
        self.step(name, [a, b], (0, max), |m, name, [a, b]| {
            m.select(name, width(0, max), &a.below(&b), b, a)
        })
    }

    /// `a - b`, or zero.
    pub fn less(&mut self, name: &str, a: &Value, b: &Value) -> Value {
        if b.max == 0 {
            return a.clone();
        }
        self.step(name, [a, b], (0, a.max), |m, name, [a, b]| {
            less(m, name, a, b)
        })
    }

    /// `a` less the greater of two, or zero. With the comparison a clock ahead, the choice shares the adder's LUTs.
    pub fn less_greater(&mut self, name: &str, a: &Value, [b, c]: [&Value; 2]) -> Value {
        let test = self.is_below(name, b, c);
        self.step(
            name,
            [a, &test, b, c],
            (0, a.max),
            |m, name, [a, test, b, c]| {
                let b = m.select(&format!("{name}_greater"), b.bits.max(c.bits), &test, c, b);
                less(m, name, a, b)
            },
        )
    }

    /// The lesser of two, which is at `most` that, and negated if `negative`. It shares LUTs in the same way.
    pub fn signed_lesser(
        &mut self,
        name: &str,
        [a, b]: [&Value; 2],
        negative: &Value,
        most: i64,
    ) -> Value {
        let test = self.is_below(name, a, b);
        self.step(
            name,
            [&test, a, b, negative],
            (-most, most),
            |m, name, [test, a, b, sign]| {
                let size = m.select(&format!("{name}_size"), width(0, most), &test, a, b);
                negated_if(size, sign)
            },
        )
    }

    pub fn is_below(&mut self, name: &str, a: &Value, b: &Value) -> Value {
        self.step(&format!("{name}_test"), [a, b], (0, 1), |_, _, [a, b]| {
            a.below(&b)
        })
    }

    pub fn abs(&mut self, name: &str, value: &Value) -> Value {
        let range = (0, value.max.max(-value.min));
        self.step(
            name,
            [value, &value.is_negative()],
            range,
            |_, _, [value, sign]| negated_if(value, sign),
        )
    }

    /// `size`, negated if `negative`.
    pub fn signed(&mut self, name: &str, size: &Value, negative: &Value) -> Value {
        self.step(
            name,
            [size, negative],
            (-size.max, size.max),
            |_, _, [size, sign]| negated_if(size, sign),
        )
    }

    /// Any number, brought within `0..=max`.
    pub fn clamp(&mut self, name: &str, value: &Value, max: i64) -> Value {
        let bits = width(0, max);
        self.step(
            name,
            [value, &value.is_negative()],
            (0, max),
            |m, name, [value, sign]| {
                let (max, value) = (Net::constant(max as u64), value.resized(value.bits));
                let capped = m.select(
                    &format!("{name}_capped"),
                    bits,
                    &max.below(&value),
                    max,
                    value,
                );
                m.select(name, bits, &sign, Net::constant(0), capped)
            },
        )
    }
}

/// `a - b`, or zero, within one clock.
fn less(m: &mut Module, name: &str, a: Net, b: Net) -> Net {
    let bits = a.bits;
    let difference = m.wire(&format!("{name}_signed"), bits.max(b.bits) + 1, a - b);
    m.select(name, bits, &difference.sign(), Net::constant(0), difference)
}

fn negated_if(value: Net, sign: Net) -> Net {
    (value ^ sign.signed()) + sign
}

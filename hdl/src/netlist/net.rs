//! Unsigned expressions.

use std::ops::{Add, BitAnd, BitOr, BitXor, Mul, Not, Shl, Sub};

use rust_hdl_core::ast::{
    VerilogExpression as Expression, VerilogLiteral, VerilogOp, VerilogOpUnary,
};

/// A signal or an expression. Arithmetic wraps at the width of whatever it is assigned to.
#[derive(Clone)]
pub struct Net {
    pub(super) expression: Expression,
    /// The width of a signal, or of an expression's widest operand.
    pub bits: usize,
}

/// The width that holds `0..=max`.
pub fn bits_for(max: u64) -> usize {
    max.max(1).ilog2() as usize + 1
}

/// RustHDL shows a literal's value only as text.
pub fn value_of(literal: &VerilogLiteral) -> u128 {
    let text = format!("{literal:x}");
    let digits = text.rsplit('h').next().unwrap_or_default();
    u128::from_str_radix(digits, 16).expect("a literal is a number of up to 128 bits")
}

impl Net {
    pub(super) fn signal(name: &str, bits: usize) -> Self {
        Self {
            expression: Expression::Signal(name.into()),
            bits,
        }
    }

    pub fn constant(value: u64) -> Self {
        Self {
            expression: Expression::Literal(value.into()),
            bits: bits_for(value),
        }
    }

    /// Its value, if it is a constant.
    pub fn value(&self) -> Option<u128> {
        match &self.expression {
            Expression::Literal(literal) => Some(value_of(literal)),
            _ => None,
        }
    }

    /// Some bits from `low` up. Only the lowest can be taken from a sum.
    pub fn slice(&self, low: usize, bits: usize) -> Self {
        assert!(
            bits > 0 && low + bits <= self.bits,
            "the slice is out of range"
        );
        if bits == self.bits {
            return self.clone();
        }
        let low = Box::new(Expression::Literal(low.into()));
        Self {
            expression: Expression::Slice(Box::new(self.expression.clone()), bits, low),
            bits,
        }
    }

    /// The bit that `index` picks.
    pub fn pick(&self, index: &Self) -> Self {
        let [table, index] = [self, index].map(|net| Box::new(net.expression.clone()));
        Self {
            expression: Expression::Index(table, index),
            bits: 1,
        }
    }

    /// The value as if it were assigned to a signal of this width.
    pub fn resized(&self, bits: usize) -> Self {
        Self {
            expression: Expression::Cast(Box::new(self.expression.clone()), bits),
            bits,
        }
    }

    pub fn bit(&self, index: usize) -> Self {
        self.slice(index, 1)
    }

    /// The top bit.
    pub fn sign(&self) -> Self {
        self.bit(self.bits - 1)
    }

    /// A signal cut into fields of `bits` each, the lowest first.
    pub fn fields(&self, bits: usize) -> Vec<Self> {
        (0..self.bits / bits)
            .map(|index| self.slice(index * bits, bits))
            .collect()
    }

    /// The fields side by side, the first lowest.
    pub fn join(fields: impl IntoIterator<Item = Self>) -> Self {
        let mut low = Vec::from_iter(fields);
        assert!(!low.is_empty(), "there is no field");
        if low.len() == 1 {
            return low.remove(0);
        }
        // In halves, which keeps the tree shallow.
        let high = Self::join(low.split_off(low.len() / 2));
        let low = Self::join(low);
        let [high_part, by, low_part] = [
            high.resized(high.bits),
            Self::constant(low.bits as u64),
            low.resized(low.bits),
        ]
        .map(|net| Box::new(net.expression));
        let shifted = Box::new(Expression::Binary(high_part, VerilogOp::Shl, by));
        Self {
            expression: Expression::Binary(shifted, VerilogOp::BitOr, low_part),
            bits: low.bits + high.bits,
        }
    }

    /// Reads the bits as two's complement. It is then widened with its sign.
    pub fn signed(&self) -> Self {
        Self {
            expression: Expression::Signed(Box::new(self.expression.clone())),
            bits: self.bits,
        }
    }

    /// The same value with a zero on top.
    pub fn widened(&self) -> Self {
        self.resized(self.bits).resized(self.bits + 1)
    }

    pub fn any(&self) -> Self {
        self.unary(VerilogOpUnary::Any, 1)
    }

    pub fn equals(&self, other: &Self) -> Self {
        self.binary(VerilogOp::Eq, other, 1)
    }

    pub fn below(&self, other: &Self) -> Self {
        if self.value() >= Some((1 << other.bits) - 1) {
            return Self::constant(0);
        }
        self.binary(VerilogOp::Lt, other, 1)
    }

    fn unary(&self, operator: VerilogOpUnary, bits: usize) -> Self {
        let unary = Expression::Unary(operator, Box::new(self.expression.clone()));
        Self {
            expression: Expression::Paren(Box::new(unary)),
            bits,
        }
    }

    fn binary(&self, operator: VerilogOp, other: &Self, bits: usize) -> Self {
        let binary = Expression::Binary(
            Box::new(self.expression.clone()),
            operator,
            Box::new(other.expression.clone()),
        );
        Self {
            expression: Expression::Paren(Box::new(binary)),
            bits,
        }
    }
}

/// Implements an operator for nets and references to them.
macro_rules! operator {
    ($name:ident, $method:ident) => {
        impl<R: std::borrow::Borrow<Net>> $name<R> for &Net {
            type Output = Net;

            fn $method(self, other: R) -> Net {
                self.binary(
                    VerilogOp::$name,
                    other.borrow(),
                    self.bits.max(other.borrow().bits),
                )
            }
        }

        impl<R: std::borrow::Borrow<Net>> $name<R> for Net {
            type Output = Net;

            fn $method(self, other: R) -> Net {
                (&self).$method(other)
            }
        }
    };
}

operator!(Add, add);
operator!(Sub, sub);
operator!(Mul, mul);
operator!(BitAnd, bitand);
operator!(BitOr, bitor);
operator!(BitXor, bitxor);

impl Not for Net {
    type Output = Net;

    fn not(self) -> Net {
        !&self
    }
}

impl Not for &Net {
    type Output = Net;

    fn not(self) -> Net {
        self.unary(VerilogOpUnary::Not, self.bits)
    }
}

impl Shl<usize> for Net {
    type Output = Net;

    fn shl(self, bits: usize) -> Net {
        match bits {
            0 => self,
            _ => self.binary(
                VerilogOp::Shl,
                &Net::constant(bits as u64),
                bits.saturating_add(self.bits),
            ),
        }
    }
}

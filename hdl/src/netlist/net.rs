//! Unsigned expressions.

use std::ops::{Add, BitAnd, BitOr, BitXor, Not, Shl, Shr, Sub};

use rust_hdl_core::ast::{VerilogExpression as Expression, VerilogOp, VerilogOpUnary};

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

impl Net {
    pub(super) fn signal(name: &str, bits: usize) -> Self {
        Self {
            expression: Expression::Signal(name.into()),
            bits,
        }
    }

    pub fn constant(value: u64) -> Self {
        // RustHDL's literals are 32 or 64 bits wide, and would widen all around them.
        Self::signal(&format!("{}'d{value}", bits_for(value)), bits_for(value))
    }

    /// Some bits of a signal, from `low` up.
    pub fn slice(&self, low: usize, bits: usize) -> Self {
        assert!(
            matches!(self.expression, Expression::Signal(_)) && bits > 0 && low + bits <= self.bits
        );
        if bits == self.bits {
            return self.clone();
        }
        let low = Box::new(Expression::Signal(low.to_string()));
        Self {
            expression: Expression::Slice(Box::new(self.expression.clone()), bits, low),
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
        let joined = fields
            .into_iter()
            .reduce(|low, high| (high << low.bits) | low);
        joined.expect("there is a field")
    }

    /// Reads the bits as two's complement. An expression is signed only if all its operands are.
    pub fn signed(&self) -> Self {
        Self {
            expression: Expression::Signed(Box::new(self.expression.clone())),
            bits: self.bits,
        }
    }

    /// The same value with a zero on top.
    pub fn widened(&self) -> Self {
        Self {
            expression: Expression::Cast(Box::new(self.expression.clone()), self.bits + 1),
            bits: self.bits + 1,
        }
    }

    pub fn any(&self) -> Self {
        self.unary(VerilogOpUnary::Any, 1)
    }

    pub fn equals(&self, other: &Self) -> Self {
        self.binary(VerilogOp::Eq, other, 1)
    }

    pub fn below(&self, other: &Self) -> Self {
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

impl Shr<&Net> for Net {
    type Output = Net;

    fn shr(self, bits: &Net) -> Net {
        self.binary(VerilogOp::Shr, bits, self.bits)
    }
}

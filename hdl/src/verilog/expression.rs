//! Expressions, with every operand at exactly the width that is needed.

use std::collections::{HashMap, HashSet};

use rust_hdl_core::ast::{
    VerilogExpression as Expression, VerilogOp as Op, VerilogOpUnary as Unary,
};

use super::reserved::is_reserved;
use crate::netlist::value_of;

/// A signal under the name that it has in the file.
pub struct Binding {
    pub name: String,
    /// For each bit, whether anything reads it.
    pub read: Vec<bool>,
}

/// The signals of one module.
#[derive(Default)]
pub struct Scope {
    bindings: HashMap<String, Binding>,
    taken: HashSet<String>,
}

/// Some neighbouring bits of a value.
enum Piece {
    Constant(u128, usize),
    /// With its outermost operator, if it has one.
    Text(String, Option<&'static str>),
}

/// A name as `hdl_gen` writes it, in the form that the netlist uses.
pub fn key(name: &str) -> String {
    let name = name
        .trim_start_matches('.')
        .replace("::", "$")
        .replace('.', "$");
    name.trim_end_matches("$next").into()
}

pub fn literal(expression: &Expression) -> Option<u128> {
    match expression {
        Expression::Literal(value) => Some(value_of(value)),
        Expression::Paren(inner) => literal(inner),
        _ => None,
    }
}

fn shift(expression: &Expression) -> usize {
    literal(expression).expect("shifts are constant") as usize
}

fn symbol(operator: &Op) -> &'static str {
    match operator {
        Op::Add => "+",
        Op::Sub => "-",
        Op::BitXor => "^",
        Op::BitAnd | Op::LogicalAnd => "&",
        Op::BitOr | Op::LogicalOr => "|",
        Op::Eq => "==",
        Op::Ne => "!=",
        Op::Lt => "<",
        Op::Le => "<=",
        Op::Gt => ">",
        Op::Ge => ">=",
        Op::Mul => "*",
        Op::Shl | Op::Shr => unreachable!("shifts are wiring"),
    }
}

fn compares(operator: &Op) -> bool {
    matches!(
        operator,
        Op::Eq | Op::Ne | Op::Lt | Op::Le | Op::Gt | Op::Ge
    )
}

impl Scope {
    /// Declares a signal, and returns its name: `wish`, unless that is taken.
    pub fn bind(&mut self, key: &str, wish: &str, bits: usize) -> String {
        let name = self.reserve(wish);
        let read = vec![false; bits];
        self.bindings.insert(
            key.into(),
            Binding {
                name: name.clone(),
                read,
            },
        );
        name
    }

    pub fn reserve(&mut self, wish: &str) -> String {
        let mut name = wish.to_owned();
        while is_reserved(&name) || !self.taken.insert(name.clone()) {
            name += "_r";
        }
        name
    }

    pub fn get(&self, name: &str) -> &Binding {
        self.bindings
            .get(&key(name))
            .unwrap_or_else(|| panic!("{name} is not declared"))
    }

    /// The lowest `bits` of the value.
    pub fn print(&mut self, expression: &Expression, bits: usize) -> String {
        concatenate(self.pieces(expression, 0, bits)).0
    }

    /// The same, fit to be an operand.
    pub fn operand(&mut self, expression: &Expression, bits: usize) -> String {
        enclose(self.pieces(expression, 0, bits), None)
    }

    /// The width at which the value stands by itself.
    pub fn width(&self, expression: &Expression) -> usize {
        match expression {
            Expression::Signal(name) => self.get(name).read.len(),
            Expression::Literal(value) => value_of(value).max(1).ilog2() as usize + 1,
            Expression::Cast(_, bits) | Expression::Slice(_, bits, _) => *bits,
            Expression::Binary(left, Op::Shl, right) => self.width(left) + shift(right),
            Expression::Binary(left, Op::Shr, _) => self.width(left),
            Expression::Binary(left, operator, right) if !compares(operator) => {
                self.width(left).max(self.width(right))
            }
            Expression::Signed(inner)
            | Expression::Paren(inner)
            | Expression::Unary(Unary::Not, inner) => self.width(inner),
            _ => 1,
        }
    }

    /// `bits` of the value from `low` up, the lowest first.
    fn pieces(&mut self, expression: &Expression, low: usize, bits: usize) -> Vec<Piece> {
        if bits == 0 {
            return Vec::new();
        }
        // How many of the wanted bits lie below `end`, and those followed by zeros.
        let below = |end: usize| end.saturating_sub(low).min(bits);
        let padded = |mut pieces: Vec<Piece>, end: usize| {
            pieces.extend((below(end) < bits).then(|| Piece::Constant(0, bits - below(end))));
            pieces
        };
        let whole = |text: String, operator, width: usize| {
            assert!(
                low == 0 && bits >= width,
                "{text} cannot be cut; give it a wire"
            );
            padded(vec![Piece::Text(text, operator)], width)
        };
        match expression {
            Expression::Paren(inner) => self.pieces(inner, low, bits),
            Expression::Literal(value) => {
                let value = value_of(value).checked_shr(low as u32).unwrap_or(0);
                vec![Piece::Constant(
                    value & (u128::MAX >> 128usize.saturating_sub(bits)),
                    bits,
                )]
            }
            Expression::Signal(name) => {
                let width = self.width(expression);
                padded(self.select(name, low, below(width)), width)
            }
            Expression::Cast(inner, width) => {
                padded(self.pieces(inner, low, below(*width)), *width)
            }
            Expression::Slice(base, _, offset) | Expression::Index(base, offset) => {
                let width = self.width(expression);
                if let Some(offset) = literal(offset) {
                    return padded(
                        self.pieces(base, offset as usize + low, below(width)),
                        width,
                    );
                }
                let size = self.width(base);
                let (base, offset) = (
                    self.print(base, size),
                    self.print(offset, size.next_power_of_two().ilog2() as usize),
                );
                let run = if width > 1 {
                    format!(" +: {width}")
                } else {
                    String::new()
                };
                whole(format!("{base}[{offset}{run}]"), None, width)
            }
            Expression::Signed(inner) => {
                let width = self.width(inner);
                let mut pieces = self.pieces(inner, low, below(width));
                if let copies @ 1.. = bits - below(width) {
                    pieces.push(match self.pieces(inner, width - 1, 1).remove(0) {
                        Piece::Constant(0, _) => Piece::Constant(0, copies),
                        sign if copies == 1 => sign,
                        sign => Piece::Text(
                            format!("{{{copies}{{{}}}}}", enclose(vec![sign], None)),
                            None,
                        ),
                    });
                }
                pieces
            }
            Expression::Binary(left, Op::Shl, right) => {
                let zeros = below(shift(right));
                let mut pieces = Vec::from_iter((zeros > 0).then_some(Piece::Constant(0, zeros)));
                pieces.extend(self.pieces(left, low.saturating_sub(shift(right)), bits - zeros));
                pieces
            }
            Expression::Binary(left, Op::Shr, right) => {
                let end = self.width(left).saturating_sub(shift(right));
                padded(self.pieces(left, low + shift(right), below(end)), end)
            }
            Expression::Binary(left, operator, right) if compares(operator) => {
                let width = self.width(left).max(self.width(right));
                let (left, right) = (self.operand(left, width), self.operand(right, width));
                whole(format!("{left} {} {right}", symbol(operator)), Some("?"), 1)
            }
            Expression::Binary(left, operator, right) => {
                // This is how `Net::join` spells a concatenation.
                if let (
                    Expression::Binary(high, Op::Shl, by),
                    Op::BitOr,
                    Expression::Cast(_, width),
                ) = (&**left, operator, &**right)
                    && shift(by) == *width
                {
                    let mut pieces = self.pieces(right, low, below(*width));
                    pieces.extend(self.pieces(
                        high,
                        low.saturating_sub(*width),
                        bits - below(*width),
                    ));
                    return pieces;
                }
                assert!(
                    low == 0 || !matches!(operator, Op::Add | Op::Sub | Op::Mul),
                    "a sum cannot be cut; give it a wire"
                );
                let symbol = symbol(operator);
                let left = enclose(self.pieces(left, low, bits), Some(symbol));
                let right = enclose(self.pieces(right, low, bits), None);
                vec![Piece::Text(
                    format!("{left} {symbol} {right}"),
                    Some(symbol),
                )]
            }
            Expression::Unary(Unary::Not, inner) => {
                let inner = enclose(self.pieces(inner, low, bits), None);
                let text = if inner.starts_with('~') {
                    format!("~({inner})")
                } else {
                    format!("~{inner}")
                };
                vec![Piece::Text(text, None)]
            }
            Expression::Unary(Unary::Any, inner) => whole(
                format!("|{}", self.operand(inner, self.width(inner))),
                Some("?"),
                1,
            ),
            other => panic!("{other:?} is not used here"),
        }
    }

    fn select(&mut self, name: &str, low: usize, bits: usize) -> Vec<Piece> {
        if bits == 0 {
            return Vec::new();
        }
        let binding = self
            .bindings
            .get_mut(&key(name))
            .expect("its width was found");
        binding.read[low..low + bits].fill(true);
        vec![Piece::Text(binding.part(low, bits), None)]
    }
}

impl Binding {
    pub fn part(&self, low: usize, bits: usize) -> String {
        match bits {
            _ if bits == self.read.len() => self.name.clone(),
            1 => format!("{}[{low}]", self.name),
            _ => format!("{}[{}:{low}]", self.name, low + bits - 1),
        }
    }
}

/// In parentheses if it has an operator, unless that is `beside`.
fn enclose(pieces: Vec<Piece>, beside: Option<&str>) -> String {
    match concatenate(pieces) {
        (text, operator @ Some(_)) if operator != beside => format!("({text})"),
        (text, _) => text,
    }
}

fn concatenate(pieces: Vec<Piece>) -> (String, Option<&'static str>) {
    let mut texts: Vec<_> = pieces
        .into_iter()
        .rev()
        .map(|piece| match piece {
            Piece::Constant(value @ ..0x1_0000, bits) => (format!("{bits}'d{value}"), None),
            Piece::Constant(value, bits) => (format!("{bits}'h{value:x}"), None),
            Piece::Text(text, operator) => (text, operator),
        })
        .collect();
    if texts.len() == 1 {
        return texts.remove(0);
    }
    let texts = Vec::from_iter(texts.into_iter().map(|(text, _)| text));
    (format!("{{{}}}", texts.join(", ")), None)
}

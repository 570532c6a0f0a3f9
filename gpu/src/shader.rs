//! WGSL from a kernel's table.

use halfwin::{Sweep, Table, Weights};

/// The arithmetic of `integer.wgsl` or of `float.wgsl`.
#[derive(Clone, Copy, PartialEq)]
#[allow(missing_docs)]
pub enum Numbers {
    Integer,
    Float,
}

/// A whole module, with the entry points `unpack`, `sweep` and `pack`.
pub fn shader(table: Table<'_>, sweep: Sweep, numbers: Numbers) -> String {
    let sum = |weights: &Weights| {
        let terms = weights
            .iter()
            .enumerate()
            .filter(|(_, weight)| **weight != 0);
        terms.fold("        Sample(0)".to_owned(), |sum, (tap, weight)| {
            format!("{sum} + {weight} * w[{tap}]")
        })
    };
    let sums: Vec<_> = table.candidates.iter().map(sum).collect();
    format!(
        "const STRIDE = {};
const DIVISOR = {}u;
const COUNT = {};

fn candidates(w: array<Sample, 9>) -> array<Sample, COUNT> {{
    return array<Sample, COUNT>(
{}
    );
}}

{}
{}",
        if sweep == Sweep::FourColor { 2 } else { 1 },
        table.divisor,
        sums.len(),
        sums.join(",\n"),
        if numbers == Numbers::Integer {
            include_str!("integer.wgsl")
        } else {
            include_str!("float.wgsl")
        },
        include_str!("tile.wgsl"),
    )
}

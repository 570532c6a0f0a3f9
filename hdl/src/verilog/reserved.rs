//! Words that Verilog or SystemVerilog reserves.

use std::collections::HashSet;
use std::sync::LazyLock;

pub fn is_reserved(name: &str) -> bool {
    static WORDS: LazyLock<HashSet<&str>> =
        LazyLock::new(|| include_str!("reserved.txt").split_whitespace().collect());
    WORDS.contains(name)
}

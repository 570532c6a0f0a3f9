//! From RustHDL's blocks and syntax trees to Verilog that can be reviewed.
//!
//! RustHDL's own printer leaves widths to chance, passes clocks through `always` blocks, and makes a
//! module of every register. This one reads the same trees.

mod design;
mod expression;
mod module;
mod reserved;
mod statements;

pub use reserved::is_reserved;

use std::collections::HashMap;

use rust_hdl_core::prelude::Block;

use design::Design;

/// Each distinct module once: the tops first, then what they are made of.
pub struct Library<'a> {
    prefix: &'a str,
    /// What to say of a top's port.
    describe: &'a dyn Fn(&str) -> &'static str,
    /// From a module's text, after its name, to that name.
    names: HashMap<String, String>,
    /// How many modules of each kind there are so far.
    counts: HashMap<String, usize>,
    tops: String,
    /// Each comes after its children.
    parts: Vec<String>,
}

impl<'a> Library<'a> {
    pub fn new(prefix: &'a str, describe: &'a dyn Fn(&str) -> &'static str) -> Self {
        Self {
            prefix,
            describe,
            names: HashMap::new(),
            counts: HashMap::new(),
            tops: String::new(),
            parts: Vec::new(),
        }
    }

    pub fn add(&mut self, name: &str, top: &dyn Block) {
        let design = Design::of(top);
        let (plain, described) = (self.body(&design, false), self.body(&design, true));
        self.tops += &format!("\nmodule {name}{described}");
        self.names.insert(plain, name.into());
    }

    pub fn text(self) -> String {
        self.parts
            .iter()
            .rev()
            .fold(self.tops, |text, part| text + part)
    }

    fn body(&mut self, design: &Design, is_top: bool) -> String {
        let describe = self.describe;
        module::print(
            design,
            &|port| if is_top { describe(port) } else { "" },
            &mut |child| self.define(child),
        )
    }

    /// Adds a child's module unless it is there already, and returns its name.
    fn define(&mut self, design: &Design) -> String {
        let body = self.body(design, false);
        if let Some(known) = self.names.get(&body) {
            return known.clone();
        }
        let kind = design.name.trim_end_matches(|c: char| c.is_ascii_digit());
        let count = self.counts.entry(kind.to_owned()).or_default();
        *count += 1;
        // The double underscore keeps these apart from another core's, even one named `NAME_stage1`.
        let name = format!("{}__{kind}{count}", self.prefix);
        self.parts.push(format!("\nmodule {name}{body}"));
        self.names.insert(body, name.clone());
        name
    }
}

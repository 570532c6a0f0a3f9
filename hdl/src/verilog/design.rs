//! A block and its children, as plain data.

use rust_hdl_core::prelude::*;

use crate::netlist::value_of;

pub struct Design {
    pub name: String,
    pub signals: Vec<Declared>,
    pub children: Vec<Design>,
    pub code: Verilog,
}

pub struct Declared {
    pub name: String,
    pub kind: AtomKind,
    pub bits: usize,
    /// A constant's.
    pub value: u128,
    /// The names of its values, if it is a state.
    pub labels: Vec<String>,
}

impl Design {
    pub fn of(block: &dyn Block) -> Self {
        let mut stack = Stack(Vec::new());
        block.accept("top", &mut stack);
        stack.0.pop().expect("the top stays on the stack")
    }

    /// Which of `netlist::primitives` this is, if any.
    pub fn primitive(&self) -> Option<&str> {
        match &self.code {
            Verilog::Custom(kind) => Some(kind),
            _ => None,
        }
    }

    pub fn signal(&self, name: &str) -> Option<&Declared> {
        self.signals.iter().find(|signal| signal.name == name)
    }

    pub fn ports(&self) -> impl Iterator<Item = &Declared> {
        self.signals
            .iter()
            .filter(|signal| signal.kind.is_parameter())
    }
}

/// The blocks that are being visited, from the top down.
struct Stack(Vec<Design>);

impl Stack {
    fn current(&mut self) -> &mut Design {
        self.0.last_mut().expect("a block is open")
    }
}

impl Probe for Stack {
    fn visit_start_scope(&mut self, name: &str, block: &dyn Block) {
        self.0.push(Design {
            name: name.into(),
            signals: Vec::new(),
            children: Vec::new(),
            code: block.hdl(),
        });
    }

    fn visit_atom(&mut self, name: &str, atom: &dyn Atom) {
        self.current().signals.push(Declared {
            name: name.into(),
            kind: atom.kind(),
            bits: atom.bits(),
            value: if atom.kind() == AtomKind::Constant {
                value_of(&atom.verilog())
            } else {
                0
            },
            labels: match atom.descriptor().kind {
                TypeKind::Enum(labels) => labels,
                _ => Vec::new(),
            },
        });
    }

    fn visit_end_scope(&mut self, _: &str, _: &dyn Block) {
        if self.0.len() > 1 {
            let child = self.0.pop();
            self.current().children.extend(child);
        }
    }
}

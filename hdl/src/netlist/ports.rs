//! Signals as RustHDL's generator sees them.

use rust_hdl_core::prelude::*;

/// A signal whose width is a value.
pub(super) struct Wire {
    pub(super) name: String,
    pub(super) kind: AtomKind,
    pub(super) bits: usize,
    /// A constant's.
    pub(super) value: u64,
}

impl Atom for Wire {
    fn bits(&self) -> usize {
        self.bits
    }

    fn connected(&self) -> bool {
        true
    }

    fn changed(&self) -> bool {
        false
    }

    fn kind(&self) -> AtomKind {
        self.kind
    }

    fn descriptor(&self) -> TypeDescriptor {
        TypeDescriptor {
            name: "Bits".into(),
            kind: TypeKind::Bits(self.bits),
        }
    }

    fn vcd(&self) -> VCDValue {
        false.vcd()
    }

    fn id(&self) -> usize {
        0
    }

    fn verilog(&self) -> VerilogLiteral {
        self.value.into()
    }

    fn constraints(&self) -> Vec<PinConstraint> {
        Vec::new()
    }
}

/// A block's own inputs and outputs.
pub(super) fn ports(block: &dyn Block) -> Vec<Wire> {
    #[derive(Default)]
    struct Finder {
        depth: usize,
        found: Vec<Wire>,
    }

    impl Probe for Finder {
        fn visit_start_scope(&mut self, _: &str, _: &dyn Block) {
            self.depth += 1;
        }

        fn visit_end_scope(&mut self, _: &str, _: &dyn Block) {
            self.depth -= 1;
        }

        fn visit_atom(&mut self, name: &str, signal: &dyn Atom) {
            if self.depth == 1 && signal.kind().is_parameter() {
                self.found.push(Wire {
                    name: name.into(),
                    kind: signal.kind(),
                    bits: signal.bits(),
                    value: 0,
                });
            }
        }
    }

    let mut finder = Finder::default();
    block.accept("", &mut finder);
    finder.found
}

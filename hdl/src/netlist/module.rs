//! A block assembled at run time.

use std::collections::BTreeSet;

use rust_hdl_core::ast::{VerilogBlockOrConditional, VerilogConditional, VerilogStatement};
use rust_hdl_core::prelude::*;

use super::Net;
use super::ports::{Wire, ports};

/// Ports, children, and one combinational block. Mistakes in wiring, such as an unknown or open port
/// or a wrong width, are the generator's own bugs, and panic.
#[derive(Default)]
pub struct Module {
    wires: Vec<Wire>,
    children: Vec<(String, Box<dyn Block>)>,
    statements: Vec<VerilogStatement>,
    /// Which primitive this is, if it has no statements.
    primitive: Option<&'static str>,
    /// What drives any child's `clock`, `reset` and `enable`.
    shared: Vec<(&'static str, Net)>,
    undriven: BTreeSet<String>,
}

/// A child's ports.
pub struct Instance {
    name: String,
    ports: Vec<Wire>,
}

impl Instance {
    pub fn port(&self, port: &str) -> Net {
        let found = self.ports.iter().find(|wire| wire.name == port);
        Net::signal(
            &format!("{}${port}", self.name),
            found
                .unwrap_or_else(|| panic!("{} has no {port}", self.name))
                .bits,
        )
    }
}

impl Module {
    /// A module with the one-bit inputs `names`, which it passes on to its children.
    pub fn with(names: &[&'static str]) -> Self {
        let mut module = Self::default();
        for name in names {
            let net = module.input(name, 1);
            module.share(name, net);
        }
        module
    }

    /// A module whose registers all move when `enable` is high.
    pub fn pipeline() -> Self {
        Self::with(&["clock", "enable"])
    }

    /// `setting` is its length, its depth or its value after a reset.
    pub(super) fn primitive(mut self, kind: &'static str, setting: u64) -> Self {
        self.primitive = Some(kind);
        self.constant("setting", 64, setting);
        self
    }

    /// Names a number.
    pub fn constant(&mut self, name: &str, bits: usize, value: u64) -> Net {
        let net = self.declare(name, AtomKind::Constant, bits);
        self.wires
            .last_mut()
            .expect("it has just been declared")
            .value = value;
        net
    }

    /// Has `net` drive the input `port` of every child added from now on.
    pub fn share(&mut self, port: &'static str, net: Net) {
        self.shared.retain(|(name, _)| *name != port);
        self.shared.push((port, net));
    }

    pub fn shared(&self, port: &str) -> Net {
        self.shared
            .iter()
            .find(|(name, _)| *name == port)
            .expect("the port is shared")
            .1
            .clone()
    }

    pub(super) fn declare(&mut self, name: &str, kind: AtomKind, bits: usize) -> Net {
        assert!(
            self.wires.iter().all(|wire| wire.name != name),
            "{name} is declared twice"
        );
        self.wires.push(Wire {
            name: name.into(),
            kind,
            bits,
            value: 0,
        });
        Net::signal(name, bits)
    }

    pub fn input(&mut self, name: &str, bits: usize) -> Net {
        self.declare(name, AtomKind::InputParameter, bits)
    }

    pub fn output(&mut self, name: &str, bits: usize, value: Net) {
        let target = self.declare(name, AtomKind::OutputParameter, bits);
        self.statements.push(assign(&target, value));
    }

    /// Names a value, and fixes its width.
    pub fn wire(&mut self, name: &str, bits: usize, value: Net) -> Net {
        let target = self.declare(name, AtomKind::LocalSignal, bits);
        self.statements.push(assign(&target, value));
        target
    }

    /// A wire that is `yes` where `test` holds, and `no` elsewhere.
    pub fn select(&mut self, name: &str, bits: usize, test: &Net, yes: Net, no: Net) -> Net {
        let target = self.declare(name, AtomKind::LocalSignal, bits);
        self.statements
            .push(VerilogStatement::If(VerilogConditional {
                test: test.expression.clone(),
                then: vec![assign(&target, yes)],
                otherwise: VerilogBlockOrConditional::Block(vec![assign(&target, no)]),
            }));
        target
    }

    /// Adds a child. Its inputs other than the shared ones must be driven, here or later.
    pub fn add(
        &mut self,
        name: &str,
        mut block: impl Block + 'static,
        inputs: &[(&str, &Net)],
    ) -> Instance {
        assert!(
            self.children.iter().all(|(child, _)| child != name),
            "{name} is added twice"
        );
        block.connect_all();
        let instance = Instance {
            name: name.into(),
            ports: ports(&block),
        };
        for port in instance
            .ports
            .iter()
            .filter(|port| port.kind == AtomKind::InputParameter)
        {
            self.undriven.insert(format!("{name}${}", port.name));
            let wanted = if port.name == "write_clock" {
                "clock"
            } else {
                &port.name
            };
            let shared = self.shared.iter().find(|(name, _)| *name == wanted);
            if let Some((_, net)) =
                shared.filter(|_| inputs.iter().all(|(name, _)| *name != port.name))
            {
                self.drive(&instance, &port.name, net.clone());
            }
        }
        for (port, net) in inputs {
            self.drive(&instance, port, (*net).clone());
        }
        self.children.push((name.into(), Box::new(block)));
        instance
    }

    /// The widths must agree.
    pub fn drive(&mut self, instance: &Instance, port: &str, value: Net) {
        assert!(
            self.undriven.remove(&format!("{}${port}", instance.name)),
            "{port} is no open input"
        );
        let target = instance.port(port);
        assert!(
            value.bits == target.bits || value.bits < target.bits && value.value().is_some(),
            "{}'s {port} has {} bits, and is given {}",
            instance.name,
            target.bits,
            value.bits
        );
        self.statements.push(assign(&target, value));
    }
}

fn assign(target: &Net, value: Net) -> VerilogStatement {
    VerilogStatement::Assignment(target.expression.clone(), value.expression)
}

impl Logic for Module {
    /// RustHDL's simulator is never run.
    fn update(&mut self) {}

    fn hdl(&self) -> Verilog {
        assert!(
            self.undriven.is_empty(),
            "nothing drives {:?}",
            self.undriven
        );
        match self.primitive {
            Some(kind) => Verilog::Custom(kind.into()),
            None => Verilog::Combinatorial(self.statements.clone()),
        }
    }
}

impl Block for Module {
    fn connect_all(&mut self) {}

    fn update_all(&mut self) {}

    fn has_changed(&self) -> bool {
        false
    }

    fn accept(&self, name: &str, probe: &mut dyn Probe) {
        probe.visit_start_scope(name, self);
        for wire in &self.wires {
            probe.visit_atom(&wire.name, wire);
        }
        for (name, child) in &self.children {
            child.accept(name, probe);
        }
        probe.visit_end_scope(name, self);
    }
}

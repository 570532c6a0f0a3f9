//! One module's text. Its registers and RAMs are written in place, under their own names.

use std::collections::HashMap;

use rust_hdl_core::ast::{VerilogExpression as Expression, VerilogStatement as Statement};
use rust_hdl_core::prelude::{AtomKind, Verilog};

use super::design::{Declared, Design};
use super::expression::{Scope, key, literal};
use super::statements::{self, Driver};

/// Everything after the module's name. `define` gives the name of a child's module.
pub fn print(
    design: &Design,
    describe: &dyn Fn(&str) -> &'static str,
    define: &mut dyn FnMut(&Design) -> String,
) -> String {
    let Verilog::Combinatorial(block) = &design.code else {
        panic!("{} has no statements", design.name);
    };
    let mut printer = Printer {
        scope: Scope::default(),
        drivers: statements::drivers(block),
        constants: Vec::new(),
        declarations: Vec::new(),
        driven: Vec::new(),
        readable: Vec::new(),
    };
    let ports = printer.ports(design, describe);
    printer.declare(design);

    let mut sections = vec![printer.assignments()];
    sections.extend(printer.procedures(block));
    let mut clocked = Vec::new();
    for child in &design.children {
        match child.primitive() {
            Some(kind) => clocked.extend(printer.primitive(child, kind)),
            None => sections.push(printer.instance(child, &define(child))),
        }
    }
    sections.extend([clocked, printer.unused()]);
    let constants = printer
        .constants
        .iter()
        .filter(|(key, _)| printer.scope.get(key).read.contains(&true));
    sections.insert(
        0,
        constants
            .map(|(_, line)| line.clone())
            .chain(printer.declarations)
            .collect(),
    );

    let sections = sections
        .iter()
        .filter(|lines| !lines.is_empty())
        .map(|lines| lines.iter().map(|line| wrapped(line)).collect::<String>());
    format!(
        "(\n{ports});\n{}endmodule\n",
        Vec::from_iter(sections).join("\n")
    )
}

/// Indented, and broken after a comma wherever it grows long.
fn wrapped(line: &str) -> String {
    let (mut text, mut start) = (String::from("    "), 0);
    for part in line.split_inclusive(", ") {
        if text.len() - start + part.len() > 120 && text.len() > 4 {
            text.pop();
            start = text.len();
            text += "\n        ";
        }
        text += part;
    }
    text + "\n"
}

fn range(bits: usize) -> String {
    if bits == 1 {
        String::new()
    } else {
        format!("[{}:0] ", bits - 1)
    }
}

struct Printer<'a> {
    scope: Scope,
    drivers: HashMap<String, Driver<'a>>,
    /// Each one's key and its line.
    constants: Vec<(String, String)>,
    declarations: Vec<String>,
    /// The keys of the signals that statements drive, and of those that something should read.
    driven: Vec<String>,
    readable: Vec<String>,
}

impl Printer<'_> {
    fn storage(&self, key: &str) -> &'static str {
        match self.drivers.get(key) {
            Some(Driver::Procedure) => "reg ",
            _ => "wire",
        }
    }

    fn ports(&mut self, design: &Design, describe: &dyn Fn(&str) -> &'static str) -> String {
        let (mut text, count) = (String::new(), design.ports().count());
        for (
            index,
            Declared {
                name: key,
                kind,
                bits,
                ..
            },
        ) in design.ports().enumerate()
        {
            let (direction, list) = match kind {
                AtomKind::InputParameter => ("input ", &mut self.readable),
                _ => ("output", &mut self.driven),
            };
            list.push(key.clone());
            let name = self.scope.bind(key, key, *bits);
            assert!(name == *key, "{key} cannot name a port");
            let comma = if index + 1 < count { "," } else { "" };
            let port = format!(
                "    {direction} {} {:8}{name}{comma}",
                self.storage(key),
                range(*bits)
            );
            text += &match describe(key) {
                "" => format!("{port}\n"),
                meaning => format!("{port:44}// {meaning}\n"),
            };
        }
        text
    }

    fn signal(&mut self, key: &str, wish: &str, bits: usize, storage: &str) {
        let name = self.scope.bind(key, wish, bits);
        self.declarations
            .push(format!("{storage} {}{name};", range(bits)));
        self.readable.push(key.into());
        if self.drivers.contains_key(key) {
            self.driven.push(key.into());
        }
    }

    fn constant(&mut self, key: String, bits: usize, value: u128) {
        if self.constants.iter().all(|(known, _)| *known != key) {
            let name = self
                .scope
                .bind(&key, &key.replace('$', "_").to_uppercase(), bits);
            self.constants.push((
                key,
                format!("localparam [{}:0] {name} = {bits}'h{value:x};", bits - 1),
            ));
        }
    }

    fn declare(&mut self, design: &Design) {
        for child in &design.children {
            for port in child.ports() {
                for (value, label) in port.labels.iter().enumerate() {
                    self.constant(key(label), port.bits, value as u128);
                }
                let (key, long) = (
                    format!("{}${}", child.name, port.name),
                    format!("{}_{}", child.name, port.name),
                );
                match (child.primitive(), &port.name[..], self.drivers.get(&key)) {
                    // These are written where they are used.
                    (.., Some(Driver::Plain(_))) => {}
                    (Some(_), "q", _) => self.signal(&key, &child.name, port.bits, "reg "),
                    (Some(_), "d", _) => self.signal(
                        &key,
                        &format!("{}_next", child.name),
                        port.bits,
                        self.storage(&key),
                    ),
                    _ => self.signal(&key, &long, port.bits, self.storage(&key)),
                }
            }
        }
        for Declared {
            name,
            kind,
            bits,
            value,
            ..
        } in &design.signals
        {
            match kind {
                AtomKind::LocalSignal => self.signal(name, name, *bits, self.storage(name)),
                AtomKind::Constant => self.constant(name.clone(), *bits, *value),
                _ => {}
            }
        }
    }

    fn assignments(&mut self) -> Vec<String> {
        let mut lines = Vec::new();
        // Outputs are declared first, and read best last.
        let (inner, outputs): (Vec<_>, Vec<_>) = self
            .driven
            .iter()
            .partition(|key| self.readable.contains(key));
        for key in inner.into_iter().chain(outputs) {
            let scope = &mut self.scope;
            let bits = scope.get(key).read.len();
            let value = match self.drivers[key] {
                Driver::Plain(value) => scope.print(value, bits),
                Driver::Choice([test, yes, no]) => {
                    format!(
                        "{} ? {} : {}",
                        scope.operand(test, 1),
                        scope.operand(yes, bits),
                        scope.operand(no, bits)
                    )
                }
                Driver::Procedure => continue,
            };
            lines.push(format!("assign {} = {value};", scope.get(key).name));
        }
        lines
    }

    /// A block for each signal, and one for the next values of all the registers.
    fn procedures(&mut self, block: &[Statement]) -> Vec<Vec<String>> {
        let keys = self
            .driven
            .iter()
            .filter(|key| matches!(self.drivers[*key], Driver::Procedure));
        let (next, others): (Vec<_>, Vec<_>) = keys.cloned().partition(|key| key.ends_with("$d"));
        let groups = others
            .chunks(1)
            .chain((!next.is_empty()).then_some(&next[..]));
        let procedure = |wanted| {
            let lines = statements::lines(block, wanted, &mut self.scope)
                .into_iter()
                .map(|line| format!("    {line}"));
            ["always @(*) begin".into()]
                .into_iter()
                .chain(lines)
                .chain(["end".into()])
                .collect()
        };
        groups.map(procedure).collect()
    }

    /// What a child's port is connected to.
    fn connection(&mut self, child: &Design, port: &str) -> String {
        let (key, port) = (
            format!("{}${port}", child.name),
            child.signal(port).expect("the child has this port"),
        );
        match self.drivers.get(&key) {
            Some(Driver::Plain(value)) => self.scope.print(value, port.bits),
            Some(_) => self.scope.print(&Expression::Signal(key), port.bits),
            None => self.scope.get(&key).name.clone(),
        }
    }

    fn instance(&mut self, child: &Design, module: &str) -> Vec<String> {
        let ports = child
            .ports()
            .map(|port| format!(".{}({})", port.name, self.connection(child, &port.name)));
        vec![format!(
            "{module} u_{0} ({1});",
            child.name,
            Vec::from_iter(ports).join(", ")
        )]
    }

    /// `if (...) `, or nothing if the port is absent or always high.
    fn guard(&mut self, child: &Design, port: &str) -> String {
        match self.drivers.get(&format!("{}${port}", child.name)) {
            None => String::new(),
            Some(Driver::Plain(value)) if literal(value) == Some(1) => String::new(),
            Some(_) => format!("if ({}) ", self.connection(child, port)),
        }
    }

    fn primitive(&mut self, child: &Design, kind: &str) -> Vec<String> {
        let [clock, d, q] = ["clock", "d", "q"].map(|port| self.connection(child, port));
        let (always, enabled) = (
            format!("always @(posedge {clock})"),
            self.guard(child, "enable"),
        );
        let bits = child.signal("q").expect("a primitive has an output").bits;
        let setting = child.signal("setting").map_or(0, |setting| setting.value);
        let initial = format!("initial {q} = {bits}'d{setting};");
        match kind {
            "flop" => vec![initial, format!("{always} {q} <= {d};")],
            "resettable" => {
                let reset = self.guard(child, "reset");
                vec![
                    initial,
                    format!("{always} {reset}{q} <= {bits}'d{setting}; else {enabled}{q} <= {d};"),
                ]
            }
            "delay" if setting == 1 => vec![format!("{always} {enabled}{q} <= {d};")],
            "delay" => {
                let held = self.scope.reserve(&format!("{q}_on_its_way"));
                self.declarations.push(format!(
                    "reg  {}{held};",
                    range(bits * (setting as usize - 1))
                ));
                vec![format!(
                    "{always} {enabled}{{{q}, {held}}} <= {{{held}, {d}}};"
                )]
            }
            "ram" => {
                let cells = self.scope.reserve(&format!("{q}_cells"));
                self.declarations.push(format!(
                    "(* no_rw_check *) reg {}{cells} [0:{}];",
                    range(bits),
                    setting.max(2) - 1
                ));
                let [writer, to, from] = ["write_clock", "write_address", "read_address"]
                    .map(|port| self.connection(child, port));
                let writing = self.guard(child, "write");
                vec![
                    format!("always @(posedge {writer}) {writing}{cells}[{to}] <= {d};"),
                    format!("{always} {enabled}{q} <= {cells}[{from}];"),
                ]
            }
            _ => panic!("{kind} is no primitive"),
        }
    }

    /// Lists the bits that nothing reads, such as padding and those that rounding drops.
    fn unused(&mut self) -> Vec<String> {
        let mut parts = Vec::new();
        for binding in self.readable.iter().map(|key| self.scope.get(key)) {
            let mut low = 0;
            for run in binding.read.chunk_by(|a, b| a == b) {
                parts.extend((!run[0]).then(|| binding.part(low, run.len())));
                low += run.len();
            }
        }
        Vec::from_iter(
            (!parts.is_empty()).then(|| format!("wire unused = &{{1'b0, {}}};", parts.join(", "))),
        )
    }
}

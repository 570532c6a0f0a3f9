//! A block's statements, taken apart by what they drive.
//!
//! One `always` block for everything would look to a simulator like a loop through its neighbours.

use std::collections::{HashMap, HashSet};

use rust_hdl_core::ast::{
    VerilogBlockOrConditional as Otherwise, VerilogConditional, VerilogExpression as Expression,
    VerilogStatement as Statement,
};
use rust_hdl_core::verilog_visitor::{VerilogVisitor, walk_block};

use super::expression::{Scope, key};

/// How a signal gets its value.
pub enum Driver<'a> {
    Plain(&'a Expression),
    /// A test, and the values if it holds and if not.
    Choice([&'a Expression; 3]),
    /// Several statements.
    Procedure,
}

fn target(expression: &Expression) -> String {
    match expression {
        Expression::Signal(name) => key(name),
        other => panic!("{other:?} cannot be driven"),
    }
}

fn otherwise(conditional: &VerilogConditional) -> &[Statement] {
    match &conditional.otherwise {
        Otherwise::Block(block) => block,
        Otherwise::Conditional(next) => std::slice::from_ref(next),
        Otherwise::None => &[],
    }
}

/// The driver of each signal.
pub fn drivers(block: &Vec<Statement>) -> HashMap<String, Driver<'_>> {
    let mut census = Census::default();
    walk_block(&mut census, block);
    let mut drivers: HashMap<_, _> = census
        .writes
        .keys()
        .map(|name| (name.clone(), Driver::Procedure))
        .collect();
    let unwrapped = block.iter().flat_map(|statement| match statement {
        Statement::Macro(inner) => inner,
        other => std::slice::from_ref(other),
    });
    for statement in unwrapped {
        let (name, writes, driver) = match statement {
            Statement::Assignment(to, value) => (target(to), 1, Driver::Plain(value)),
            Statement::If(choice) => match (&choice.then[..], otherwise(choice)) {
                ([Statement::Assignment(to, yes)], [Statement::Assignment(same, no)])
                    if target(to) == target(same) =>
                {
                    (target(to), 2, Driver::Choice([&choice.test, yes, no]))
                }
                _ => continue,
            },
            _ => continue,
        };
        if census.writes[&name] == writes {
            drivers.insert(name, driver);
        }
    }
    drivers
}

/// Counts assignments, and checks that the statements can be taken apart.
#[derive(Default)]
struct Census {
    writes: HashMap<String, usize>,
    /// What has been read, other than to drive itself.
    reads: HashSet<String>,
    driving: Option<String>,
}

impl VerilogVisitor for Census {
    fn visit_assignment(&mut self, to: &Expression, value: &Expression) {
        let name = target(to);
        let writes = self.writes.entry(name.clone()).or_default();
        *writes += 1;
        assert!(
            *writes == 1 || !self.reads.contains(&name),
            "{name} is read before it has its last value"
        );
        self.driving = Some(name);
        self.visit_expression(value);
        self.driving = None;
    }

    fn visit_signal(&mut self, name: &str) {
        if self.driving != Some(key(name)) {
            self.reads.insert(key(name));
        }
    }
}

/// The lines of those statements that drive any of `wanted`.
pub fn lines(block: &[Statement], wanted: &[String], scope: &mut Scope) -> Vec<String> {
    let indented = |lines: Vec<String>| lines.into_iter().map(|line| format!("    {line}"));
    let mut all = Vec::new();
    for statement in block {
        match statement {
            Statement::Macro(inner) => all.extend(lines(inner, wanted, scope)),
            Statement::Assignment(to, value) if wanted.contains(&target(to)) => {
                let value = scope.print(value, scope.width(to));
                all.push(format!("{} = {value};", scope.get(&target(to)).name));
            }
            Statement::If(choice) => {
                let (yes, mut no) = (
                    lines(&choice.then, wanted, scope),
                    lines(otherwise(choice), wanted, scope),
                );
                if yes.is_empty() && no.is_empty() {
                    continue;
                }
                all.push(format!("if ({}) begin", scope.print(&choice.test, 1)));
                all.extend(indented(yes));
                if no.is_empty() {
                    all.push("end".into());
                } else if matches!(choice.otherwise, Otherwise::Conditional(_)) {
                    no[0].insert_str(0, "end else ");
                    all.extend(no);
                } else {
                    all.push("end else begin".into());
                    all.extend(indented(no).chain(["end".into()]));
                }
            }
            Statement::Match(choice) => {
                let arms = Vec::from_iter(
                    choice
                        .cases
                        .iter()
                        .map(|case| lines(&case.block, wanted, scope)),
                );
                if arms.iter().all(Vec::is_empty) {
                    continue;
                }
                let bits = scope.width(&choice.test);
                all.push(format!("case ({})", scope.print(&choice.test, bits)));
                for (case, arm) in choice.cases.iter().zip(arms) {
                    let label = match &case.condition[..] {
                        "default" => "default".into(),
                        label => scope.print(&Expression::Signal(label.into()), bits),
                    };
                    all.push(format!("    {label}: begin"));
                    all.extend(indented(indented(arm).chain(["end".into()]).collect()));
                }
                all.push("endcase".into());
            }
            Statement::Assignment(..) | Statement::Comment(_) => {}
            other => panic!("{other:?} is not used here"),
        }
    }
    all
}

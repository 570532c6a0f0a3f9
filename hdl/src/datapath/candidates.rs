//! A kernel's weighted sums, as pipelined adders.

use std::cell::RefCell;
use std::collections::HashMap;
use std::rc::Rc;

use halfwin::{Table, Weights};

use super::adders::{Network, Term};
use crate::netlist::{Module, Net, Timed, bits_for};

/// Input `window`, and output `candidates`, each in `bits` of two's complement.
pub fn build(table: Table<'_>, max: u64, bits: usize) -> Timed {
    let network = network(table);
    let mut m = Module::pipeline();
    let taps = m.input("window", 9 * bits_for(max)).fields(bits_for(max));
    let mut wiring = Wiring {
        m,
        network: &network,
        known: taps
            .into_iter()
            .enumerate()
            .map(|(tap, net)| ((tap, 0), net))
            .collect(),
    };

    for (index, node) in network.nodes.iter().enumerate().skip(9) {
        let signed = node
            .terms
            .iter()
            .any(|term| network.nodes[term.node].reach().0 > 0);
        let mut sum = None;
        for term in &node.terms {
            let operand = wiring.term(term, node.level - 1, signed);
            sum = Some(match (sum, term.negative) {
                (None, false) => operand,
                (None, true) => Net::constant(0).signed() - operand,
                (Some(sum), false) => sum + operand,
                (Some(sum), true) => sum - operand,
            });
        }
        let (below, above) = node.reach();
        let width = bits_for(below.max(above) * max) + usize::from(below > 0);
        let net = wiring.m.register(
            &format!("sum{index}"),
            width.min(bits),
            sum.expect("an adder has terms"),
        );
        wiring.known.insert((index, node.level), net);
    }

    let sums = network.sums.iter().enumerate().map(|(index, sum)| {
        let value = match sum {
            Some(term) => wiring.term(term, network.depth(), true),
            None => Net::constant(0),
        };
        wiring.m.wire(&format!("candidate{index}"), bits, value)
    });
    let all = Net::join(sums.collect::<Vec<_>>());
    wiring.m.output("candidates", all.bits, all);
    (wiring.m, network.depth())
}

/// The search is slow, and channels and iterations repeat their tables, so each is searched once.
fn network(table: Table<'_>) -> Rc<Network> {
    thread_local! {
        static FOUND: RefCell<HashMap<Vec<Weights>, Rc<Network>>> = RefCell::default();
    }
    FOUND.with_borrow_mut(|found| {
        let entry = found.entry(table.candidates.to_vec());
        entry
            .or_insert_with(|| Network::find(table.candidates).into())
            .clone()
    })
}

struct Wiring<'a> {
    m: Module,
    network: &'a Network,
    /// Each node's value, at its own level and delayed to later ones.
    known: HashMap<(usize, usize), Net>,
}

impl Wiring<'_> {
    fn node(&mut self, node: usize, level: usize) -> Net {
        if !self.known.contains_key(&(node, level)) {
            let earlier = self.node(node, level - 1);
            let net = self.m.delay(&format!("node{node}_at{level}"), 1, &earlier);
            self.known.insert((node, level), net);
        }
        self.known[&(node, level)].clone()
    }

    /// Without its sign.
    fn term(&mut self, term: &Term, level: usize, signed: bool) -> Net {
        let net = self.node(term.node, level);
        let net = match (signed, self.network.nodes[term.node].reach().0 > 0) {
            (false, _) => net,
            (true, true) => net.signed(),
            (true, false) => net.widened().signed(),
        };
        net << term.shift
    }
}

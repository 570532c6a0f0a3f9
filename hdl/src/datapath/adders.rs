//! Finds a small network of adders for a table of weighted sums.
//!
//! Each sum starts as shifted copies of the taps. The pair of terms that occurs most often becomes
//! an adder, again and again, until every sum is one term. Ties are broken at random, from a fixed
//! seed, and the cheapest of many tries is kept.

use std::collections::BTreeMap;

use fastrand::Rng;
use halfwin::Weights;

const TAPS: usize = 9;

/// A node times a power of two, perhaps negated. The first nine nodes are the taps.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Term {
    pub node: usize,
    pub shift: usize,
    pub negative: bool,
}

#[derive(Clone)]
pub struct Node {
    /// What it adds: nothing for a tap, and a single term for a negation.
    pub terms: Vec<Term>,
    /// Adders on the longest path from a tap.
    pub level: usize,
    weights: [i64; TAPS],
}

impl Node {
    /// The largest magnitudes below and above zero, in units of the largest sample.
    pub fn reach(&self) -> (u64, u64) {
        let sum = |sign: i64| {
            self.weights
                .iter()
                .map(|weight| (weight * sign).max(0) as u64)
                .sum()
        };
        (sum(-1), sum(1))
    }
}

pub struct Network {
    pub nodes: Vec<Node>,
    /// A positive term for each sum, or `None` for one that is always zero.
    pub sums: Vec<Option<Term>>,
}

impl Network {
    pub fn find(table: &[Weights]) -> Self {
        let terms: usize = table
            .iter()
            .flatten()
            .map(|weight| weight.unsigned_abs().count_ones() as usize)
            .sum();
        let mut rng = Rng::with_seed(1);
        let tries =
            (0..(40_000 / (terms + 1)).clamp(8, 300)).map(|_| Self::try_one(table, &mut rng));
        tries.min_by_key(Self::cost).expect("there was a try")
    }

    /// Roughly the bits of all adders, with a charge for depth, which costs registers.
    fn cost(&self) -> usize {
        let bits = |node: &Node| {
            let (below, above) = node.reach();
            10 + (below + above).ilog2() as usize
                - node
                    .terms
                    .iter()
                    .map(|term| term.shift)
                    .max()
                    .unwrap_or(0)
                    .min(4)
        };
        self.nodes[TAPS..].iter().map(bits).sum::<usize>() + 8 * self.depth()
    }

    pub fn depth(&self) -> usize {
        self.nodes.iter().map(|node| node.level).max().unwrap_or(0)
    }

    fn try_one(table: &[Weights], rng: &mut Rng) -> Self {
        let tap = |tap| Node {
            terms: Vec::new(),
            level: 0,
            weights: std::array::from_fn(|i| i64::from(i == tap)),
        };
        let mut network = Self {
            nodes: (0..TAPS).map(tap).collect(),
            sums: Vec::new(),
        };
        let mut sums: Vec<Vec<Term>> = table
            .iter()
            .map(|weights| {
                (0..TAPS)
                    .flat_map(|tap| digits(tap, weights[tap]))
                    .collect()
            })
            .collect();
        while let Some(pair) = network.commonest(&sums, rng) {
            let node = network.add(pair.to_vec());
            for terms in &mut sums {
                while let Some(found) = find(terms, pair) {
                    terms.remove(found.places.1);
                    terms[found.places.0] = Term {
                        node,
                        shift: found.shift,
                        negative: found.negative,
                    };
                }
            }
        }
        for terms in sums {
            let sum = terms.first().map(|&term| match term.negative {
                true => Term {
                    node: network.add(vec![term]),
                    shift: 0,
                    negative: false,
                },
                false => term,
            });
            network.sums.push(sum);
        }
        network
    }

    fn commonest(&self, sums: &[Vec<Term>], rng: &mut Rng) -> Option<[Term; 2]> {
        let mut counts = BTreeMap::<[Term; 2], usize>::new();
        for found in sums.iter().flat_map(|terms| pairs(terms)) {
            *counts.entry(found.pair).or_default() += 1;
        }
        // Among pairs that occur once, the shallowest keeps the tree balanced.
        let level = |pair: &[Term; 2]| {
            self.nodes[pair[0].node]
                .level
                .max(self.nodes[pair[1].node].level)
        };
        let ranked = counts.into_iter().map(|(pair, count)| {
            (
                (
                    count,
                    if count == 1 {
                        usize::MAX - level(&pair)
                    } else {
                        0
                    },
                    rng.u32(..),
                ),
                pair,
            )
        });
        ranked.max().map(|(_, pair)| pair)
    }

    fn add(&mut self, terms: Vec<Term>) -> usize {
        let weight = |tap: usize, term: &Term| {
            (self.nodes[term.node].weights[tap] << term.shift) * if term.negative { -1 } else { 1 }
        };
        let weights = std::array::from_fn(|tap| terms.iter().map(|term| weight(tap, term)).sum());
        let level = 1 + terms
            .iter()
            .map(|term| self.nodes[term.node].level)
            .max()
            .unwrap_or(0);
        self.nodes.push(Node {
            terms,
            level,
            weights,
        });
        self.nodes.len() - 1
    }
}

/// A weight as the fewest signed powers of two, preferring plain binary.
fn digits(node: usize, weight: i8) -> Vec<Term> {
    let size = u32::from(weight.unsigned_abs());
    let (up, down) = (((3 * size) & !size) >> 1, (size & !(3 * size)) >> 1);
    let (up, down) = if (up | down).count_ones() < size.count_ones() {
        (up, down)
    } else {
        (size, 0)
    };
    let shifts = (0..9).filter(|shift| (up | down) >> shift & 1 == 1);
    shifts
        .map(|shift| Term {
            node,
            shift,
            negative: (down >> shift & 1 == 1) != (weight < 0),
        })
        .collect()
}

/// Two terms of a sum, as a `pair` times a common power of two and sign.
struct Occurrence {
    places: (usize, usize),
    pair: [Term; 2],
    shift: usize,
    negative: bool,
}

fn find(terms: &[Term], pair: [Term; 2]) -> Option<Occurrence> {
    pairs(terms).find(|found| found.pair == pair)
}

fn pairs(terms: &[Term]) -> impl Iterator<Item = Occurrence> {
    let places = (0..terms.len()).flat_map(|j| (0..j).map(move |i| (i, j)));
    places.map(|(i, j)| {
        let (shift, negative) = (
            terms[i].shift.min(terms[j].shift),
            terms[i].negative && terms[j].negative,
        );
        let mut pair = [terms[i], terms[j]].map(|term| Term {
            shift: term.shift - shift,
            negative: term.negative != negative,
            ..term
        });
        pair.sort_by_key(|term| (term.negative, term.node, term.shift));
        Occurrence {
            places: (i, j),
            pair,
            shift,
            negative,
        }
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn networks_compute_their_tables() {
        let mut rng = Rng::with_seed(2);
        let random: Vec<Weights> = (0..6)
            .map(|_| std::array::from_fn(|_| rng.i8(..)))
            .collect();
        let awkward = [[0; 9], [-128; 9], [127; 9], [0, 0, 0, 0, -1, 0, 0, 0, 0]];
        let built_in = halfwin::Kernel::ALL
            .iter()
            .map(|kernel| kernel.table(0).unwrap().candidates);
        for table in built_in.chain([&random[..], &awkward]) {
            let network = Network::find(table);
            for (weights, sum) in table.iter().zip(&network.sums) {
                let found = sum.map_or([0; 9], |term| {
                    network.nodes[term.node].weights.map(|w| w << term.shift)
                });
                assert_eq!(found, weights.map(i64::from));
            }
        }
    }
}

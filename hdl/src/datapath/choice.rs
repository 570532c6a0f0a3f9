//! The candidate of least magnitude, or zero where two opposite ones tie.

use crate::netlist::{Module, Net, Timed};

/// Input `candidates`. The choice is the output `ones` if not `down`, and `-(ones + 1)` if so.
pub fn build(count: usize, bits: usize) -> Timed {
    assert!(count.is_power_of_two() && count > 1);
    let mut m = Module::pipeline();
    let candidates = m.input("candidates", count * bits).fields(bits);

    // Read as unsigned, the least is the nearest from above, and the greatest from below.
    // Each round halves both lists; in the first they are one list, and share its comparisons.
    let (mut above, mut below) = (candidates.clone(), candidates);
    for round in 0..count.ilog2() {
        let [least, greatest] = [("above", &above), ("below", &below)].map(|(side, list)| {
            let winners = list.chunks(2).enumerate().map(|(index, pair)| {
                let name = format!("{side}{round}_{index}");
                let (first, second) = if side == "above" { (0, 1) } else { (1, 0) };
                let winner = m.select(
                    &format!("next_{name}"),
                    bits,
                    &pair[0].below(&pair[1]),
                    pair[first].clone(),
                    pair[second].clone(),
                );
                m.register(&name, bits, winner)
            });
            winners.collect()
        });
        (above, below) = (least, greatest);
    }

    // The sum carries unless `above` is nearer, and is then zero exactly if they tie.
    let balance = m.register("balance", bits + 1, &above[0] + &below[0]);
    let (above, below) = (
        m.delay("above", 1, &above[0]),
        m.delay("below", 1, &below[0]),
    );
    let down = m.wire("is_down", 1, balance.sign() & balance.slice(0, bits).any());
    let otherwise = m.select(
        "otherwise",
        bits - 1,
        &balance.sign(),
        Net::constant(0),
        above,
    );
    let ones = m.select("next_ones", bits - 1, &down, !below, otherwise);
    let (ones, down) = (
        m.register("chosen", bits - 1, ones),
        m.register("falls", 1, down),
    );
    m.output("ones", bits - 1, ones);
    m.output("down", 1, down);
    (m, count.ilog2() as usize + 2)
}

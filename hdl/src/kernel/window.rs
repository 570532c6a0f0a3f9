//! The last three columns, with the frame's outermost ones repeated.

use crate::netlist::{Module, Net};

pub const CLOCKS: usize = 1;

/// `step` takes in `column`, and `repeat_last` the last one again. The output `window` has each
/// channel's nine samples together, row by row. `centre_last` follows `column_last`.
pub fn build(bits: usize, channels: usize) -> Module {
    let mut m = Module::pipeline();
    let column = Net::join([
        m.input("column", 3 * channels * bits),
        m.input("column_last", 1),
    ]);
    let [step, first, repeat] = ["step", "first", "repeat_last"].map(|name| m.input(name, 1));
    let (width, enable) = (column.bits, m.shared("enable"));

    let right = m
        .state(
            "right",
            width,
            None,
            &[("enable", &(&step & &enable)), ("d", &column)],
        )
        .port("q");
    let next = m.select("next_middle", width, &first, column, right.clone());
    m.share("enable", (step | repeat) & enable);
    let middle = m.register("middle", width, next);
    let left = m.register("left", width, middle.clone());

    let mut taps = Vec::new();
    for (channel, row) in (0..channels).flat_map(|channel| (0..3).map(move |row| (channel, row))) {
        taps.extend(
            [&left, &middle, &right]
                .map(|column| column.slice((row * channels + channel) * bits, bits)),
        );
    }
    m.output("window", 9 * channels * bits, Net::join(taps));
    m.output("centre_last", 1, middle.sign());
    m
}

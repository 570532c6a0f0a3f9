//! The rows of a window, from RAM.

use super::{Outside, STORE_CLOCKS, Shape, row_store};
use crate::netlist::{Module, Net};
use crate::settings::Core;
use crate::stream::Token;

/// What happens in this clock.
pub struct Flags {
    /// A beat of the frame's own columns, and whether it is the last.
    pub beat: Net,
    pub eol: Net,
    /// The row is below the frame.
    pub draining: Net,
    /// A one for each line so far, from the lowest bit up.
    pub lines: Net,
}

/// Returns the beat of each row from the top down, the `last` flag of the row that comes out, and whether the
/// line buffer is at its last beat.
pub fn build(
    m: &mut Module,
    core: &Core,
    shape: &Shape,
    token: &Token,
    flags: &Flags,
) -> (Vec<Net>, Net, Net) {
    let (bits, period, lag) = (token.channels[0].bits, core.row_period(), shape.rows.after);
    let depth = shape.rows.before + lag;
    let store = m.add(
        "rows",
        row_store(depth * bits + lag, core.beats()),
        &[("step", &flags.beat), ("eol", &flags.eol)],
    );
    let address = store.port("address");
    let in_frame = &flags.beat & m.shared("enable") & !&flags.draining;
    let end = m
        .state(
            "last_address",
            address.bits,
            None,
            &[("enable", &in_frame), ("d", &address)],
        )
        .port("q");

    let is_mirrored = shape.outside == Outside::Mirrored;
    let [beat, last, draining, at_top] = [
        ("beat", &token.channels[0]),
        ("last", &token.last),
        ("draining", &flags.draining),
        (
            "at_top",
            &!flags
                .lines
                .bit(if is_mirrored { depth } else { period } - 1),
        ),
    ]
    .map(|(name, net)| m.delay(&format!("late_{name}"), STORE_CLOCKS, net));
    // From the newest row upwards.
    let mut rows = store.port("stored").slice(0, depth * bits).fields(bits);
    rows.insert(0, beat.clone());
    let mut beyond = rows[period].clone();
    if is_mirrored {
        beyond = m.select("mirrored_row", bits, &at_top, beyond, rows[depth].clone());
    }
    rows[0] = m.select("newest_row", bits, &draining, beyond, beat.clone());
    let (first, distances) = match is_mirrored {
        true => (rows[0].clone(), depth..=depth),
        false => (beat, period..=shape.rows.overhang()),
    };
    for distance in distances.step_by(period) {
        let name = format!("row_{distance}_above");
        rows[distance] = m.select(&name, bits, &at_top, first.clone(), rows[distance].clone());
    }
    let lasts = Net::join([last, store.port("stored").slice(depth * bits, lag)]);
    m.drive(
        &store,
        "word",
        Net::join(rows[..depth].iter().cloned().chain([lasts.slice(0, lag)])),
    );
    rows.reverse();
    (rows, lasts.sign(), address.equals(&end))
}

//! The rows in RAM and the columns in registers, with each plane's edges repeated.

use super::{STORE_CLOCKS, Shape, row_store};
use crate::netlist::{Module, Net};
use crate::settings::Core;
use crate::stream::Token;

/// What happens in this clock.
pub struct Flags {
    /// A beat of the frame's own columns, and whether it is the last.
    pub beat: Net,
    pub eol: Net,
    /// The row is below the frame, or is a plane's first.
    pub draining: Net,
    pub first_row: Net,
    /// The line has had no beat, and at most one.
    pub first_beats: [Net; 2],
    /// A beat, or one that `repeats` the last columns.
    pub step: Net,
    pub repeats: Net,
}

/// Returns the taps, their token's `last` flag, and whether the line buffer is at its last beat.
pub fn build(
    m: &mut Module,
    core: &Core,
    shape: &Shape,
    token: &Token,
    flags: Flags,
) -> (Vec<Vec<Vec<Net>>>, Net, Net) {
    let (rows, last, at_end) = rows(m, core, shape, token, &flags);
    let moves = m.delay("late_step", STORE_CLOCKS, &flags.step) & m.shared("enable");
    let moves = m.wire("moves", 1, moves);
    let repeats = m.delay("late_repeats", STORE_CLOCKS, &flags.repeats);
    let first = [0, 1].map(|beats| {
        m.delay(
            &format!("late_first{beats}"),
            STORE_CLOCKS,
            &flags.first_beats[beats],
        )
    });

    let (lanes, pixel_bits) = (core.lanes(), shape.bits.iter().sum::<usize>());
    let tail = shape.columns.after.div_ceil(lanes);
    let history = shape.columns.before + tail * lanes;
    let (mut taps, mut low) = (Vec::new(), 0);
    for (value, &bits) in shape.bits.iter().enumerate() {
        let period = core.column_period(value);
        let row = |(row, beat): (usize, &Net)| {
            let name = |column| format!("value{value}_row{row}_column{column}");
            let registers = Vec::from_iter(
                (0..history + lanes)
                    .map(|column| m.state(&name(column), bits, None, &[("enable", &moves)])),
            );
            let fresh = |lane: usize| beat.slice(lane * pixel_bits + low, bits);
            for (column, register) in registers.iter().enumerate() {
                let older = |column: usize| registers[column].port("q");
                let choose = |m: &mut Module, test, yes, no| {
                    m.select(&format!("next_{}", name(column)), bits, test, yes, no)
                };
                let next = if let Some(lane) = column.checked_sub(history) {
                    // The last column of the same plane.
                    let back = period - lane % period;
                    choose(m, &repeats, older(history + lanes - back), fresh(lane))
                } else {
                    // The first column of the same plane, if this beat has it.
                    match (period - (history - column) % period) % period {
                        lane if lane < lanes => choose(
                            m,
                            &first[usize::from(period > lanes)],
                            fresh(lane),
                            older(column + lanes),
                        ),
                        _ => older(column + lanes),
                    }
                };
                m.drive(register, "d", next);
            }
            Vec::from_iter(registers.iter().map(|register| register.port("q")))
        };
        taps.push(rows.iter().enumerate().map(row).collect());
        low += bits;
    }
    let enable = m.shared("enable");
    m.share("enable", moves);
    let last = m.delay("grid_last", tail + 1, &last);
    m.share("enable", enable);
    (taps, last, at_end)
}

/// The beat of each row, from the top down.
fn rows(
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
        row_store(depth * bits + lag, core.config.width / core.lanes()),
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

    let [beat, last, draining, first_row] = [
        ("beat", &token.channels[0]),
        ("last", &token.last),
        ("draining", &flags.draining),
        ("first_row", &flags.first_row),
    ]
    .map(|(name, net)| m.delay(&format!("late_{name}"), STORE_CLOCKS, net));
    // From the nearest row above, upwards.
    let above = store.port("stored").slice(0, depth * bits).fields(bits);
    let mut rows = vec![m.select(
        "newest_row",
        bits,
        &draining,
        above[period - 1].clone(),
        beat.clone(),
    )];
    for (distance, row) in (1..).zip(above) {
        rows.push(match distance % period {
            0 => m.select(
                &format!("row_{distance}_above"),
                bits,
                &first_row,
                beat.clone(),
                row,
            ),
            _ => row,
        });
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

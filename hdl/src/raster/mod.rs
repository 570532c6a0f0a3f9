//! A stage whose windows may have any size and spacing, at any number of pixels a clock.
//!
//! It walks a frame that is extended to the right and downwards, by repeating each plane's last column
//! and row. Each *step* takes a beat of that into a grid of registers, from which the stage's
//! arithmetic reads its taps.

mod grid;
mod row_store;
mod shape;
mod walk;

pub use row_store::{STORE_CLOCKS, row_store};
pub use shape::{Reach, Shape};

use crate::netlist::{Instance, Module, Net, Timed};
use crate::settings::Core;
use crate::stream::{FLAG_BITS, Token, owed};
use walk::Walk;

/// From a step to the grid that it fills.
const CLOCKS: usize = STORE_CLOCKS + 1;

/// A stage that waits for its arithmetic.
pub struct Raster {
    pub m: Module,
    /// By sample of the pixel, row and column. The first lane's own sample is at `before` each way.
    pub taps: Vec<Vec<Vec<Net>>>,
    /// With the taps: they have just moved on, their first lane is in the frame, and it is a line's last.
    pub stepped: Net,
    pub inside: Net,
    pub eol: Net,
    /// This frame's, or zero.
    pub settings: Net,
    walk: Instance,
    valid: Net,
    last: Net,
}

/// A register in which a one spreads up by a bit on each `step`.
fn thermometer(m: &mut Module, name: &str, bits: usize, reset: &Net, step: &Net) -> Net {
    let register = m.state(name, bits, Some(0), &[("reset", reset), ("enable", step)]);
    m.drive(
        &register,
        "d",
        Net::join([Net::constant(1), register.port("q")]).resized(bits),
    );
    register.port("q")
}

impl Raster {
    pub fn new(core: &Core, shape: &Shape) -> Self {
        let mut m = Module::with(&["clock", "reset", "enable"]);
        let (enable, reset) = (m.shared("enable"), m.shared("reset"));
        let valid = m.input("in_valid", 1);
        let bits = core.lanes() * shape.bits.iter().sum::<usize>();
        let token = Token::unpack(&m.input("in_token", FLAG_BITS + bits), 1);
        let walk = m.add(
            "walk",
            Walk::default(),
            &[
                ("in_valid", &valid),
                ("in_end", &token.end),
                ("in_eol", &token.eol),
            ],
        );
        m.output("in_ready", 1, walk.port("in_ready"));

        // Beats are added after each line, and it takes two idle clocks to store a short one.
        let (tail, lag) = (shape.columns.after.div_ceil(core.lanes()), shape.rows.after);
        let gap = m.state("since_line", tail.max(2), Some(0), &[]);
        let since = gap.port("q");
        let line_ends = walk.port("beat") & walk.port("eol");
        m.drive(
            &gap,
            "d",
            Net::join([line_ends, since.clone()]).resized(since.bits),
        );
        let line_done = m.wire("line_done", 1, since.sign() & &enable);
        let repeats = m.wire("repeats", 1, since.slice(0, tail).any());
        let step = m.wire("step", 1, walk.port("beat") | &repeats);

        let idle = !walk.port("running");
        let columns = thermometer(
            &mut m,
            "beats_so_far",
            tail.max(2),
            &(reset | &line_done),
            &(&step & &enable),
        );
        let rows = thermometer(&mut m, "rows_so_far", lag, &idle, &line_done);
        let last_row = match lag {
            1 => walk.port("draining"),
            _ => thermometer(
                &mut m,
                "rows_drained",
                lag - 1,
                &idle,
                &(line_done & walk.port("draining")),
            )
            .sign(),
        };
        m.drive(&walk, "line_done", since.sign());
        m.drive(&walk, "last_row", last_row);

        let flags = grid::Flags {
            beat: walk.port("beat"),
            eol: walk.port("eol"),
            draining: walk.port("draining"),
            first_row: !rows.bit(core.row_period() - 1),
            first_beats: [!columns.bit(0), !columns.bit(1)],
            step: step.clone(),
            repeats,
        };
        let (taps, last, at_end) = grid::build(&mut m, core, shape, &token, flags);
        m.drive(&walk, "at_end", at_end);

        let inside = m.wire("is_inside", 1, &step & columns.bit(tail - 1));
        let settings = match shape.settings_bits {
            0 => Net::constant(0),
            bits => {
                let given = m.input("in_settings", bits);
                m.state(
                    "frame_settings",
                    bits,
                    None,
                    &[("enable", &walk.port("start")), ("d", &given)],
                )
                .port("q")
            }
        };
        Self {
            taps,
            stepped: m.delay("stepped", CLOCKS, &step),
            inside: m.delay_flag("grid_inside", CLOCKS, &inside),
            eol: m.delay("grid_eol", CLOCKS, &since.bit(tail - 1)),
            settings,
            valid: (inside & rows.sign()) | walk.port("frame_end"),
            walk,
            last,
            m,
        }
    }

    /// `samples` follow the taps by `clocks`, and are right once the settings have stood for `settling`.
    pub fn finish(self, samples: Net, clocks: usize, settling: usize) -> Timed {
        let Self {
            mut m,
            walk,
            settings,
            ..
        } = self;
        let end = m.delay("is_end", CLOCKS + clocks, &walk.port("frame_end"));
        let valid = m.delay_flag("is_valid", CLOCKS + clocks, &self.valid);
        let settled = m.delay_flag("settled", settling.max(1), &walk.port("start"));
        m.drive(&walk, "settled", settled);
        m.drive(&walk, "emptied", &valid & &end);
        let owes = if settings.value().is_some() {
            Net::constant(0)
        } else {
            m.output("settings", settings.bits, settings);
            m.output("started", 1, walk.port("start"));
            owed(&mut m, &walk.port("start"))
        };
        m.drive(&walk, "owes", owes);
        let token = Token {
            end,
            eol: m.delay("is_eol", clocks, &self.eol),
            last: m.delay("is_last", clocks, &self.last),
            channels: vec![samples],
        }
        .pack();
        m.output("token_valid", 1, valid);
        m.output("token", token.bits, token);
        (m, CLOCKS + clocks)
    }
}

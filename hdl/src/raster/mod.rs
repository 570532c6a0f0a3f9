//! A stage whose windows may have any size and spacing, at any number of pixels a clock.
//!
//! It walks a frame that is extended to the right and downwards, by as much as its windows reach. Each
//! *step* takes a beat of that into a grid of registers, from which the stage's arithmetic reads its taps.

mod columns;
mod row_store;
mod rows;
mod shape;
mod walk;

pub use row_store::{STORE_CLOCKS, row_store};
pub use shape::{Outside, Reach, Shape};

use crate::netlist::{Instance, Module, Net, Timed};
use crate::settings::Core;
use crate::stream::{FLAG_BITS, Token, owed};
use walk::Walk;

/// What a step takes into the grid.
pub struct Beat {
    /// By sample of the pixel, row and lane.
    pub samples: Vec<Vec<Vec<Net>>>,
    /// Anything that is wanted only for the samples that come out, and not for their neighbours.
    pub carried: Vec<Net>,
    /// How long it took to make these of the rows.
    pub clocks: usize,
}

impl Beat {
    fn of(core: &Core, shape: &Shape, rows: &[Net]) -> Self {
        let pixel_bits: usize = shape.bits.iter().sum();
        let value = |(value, &bits): (usize, &usize)| {
            let low = shape.bits[..value].iter().sum();
            let lanes = |row: &Net| {
                (0..core.lanes())
                    .map(|lane| row.slice(lane * pixel_bits, pixel_bits).slice(low, bits))
                    .collect()
            };
            rows.iter().map(lanes).collect()
        };
        Self {
            samples: shape.bits.iter().enumerate().map(value).collect(),
            carried: Vec::new(),
            clocks: 0,
        }
    }
}

/// A stage that waits for its arithmetic.
pub struct Raster {
    pub m: Module,
    /// By sample of the pixel, row and column. The first lane's own sample is at `before` each way.
    pub taps: Vec<Vec<Vec<Net>>>,
    pub carried: Vec<Net>,
    /// With the taps: they have just moved on, their first lane is in the frame, and it is a line's last.
    pub stepped: Net,
    pub inside: Net,
    pub eol: Net,
    /// This frame's, or zero.
    pub settings: Net,
    walk: Instance,
    /// The step is for a beat that comes out.
    emits: Net,
    last: Net,
    /// From a step to the grid that it fills.
    clocks: usize,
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
        Self::through(core, shape, |_, beat| beat)
    }

    /// With some work between the rows and the grid, such as adding up each column.
    pub fn through(
        core: &Core,
        shape: &Shape,
        work: impl FnOnce(&mut Module, Beat) -> Beat,
    ) -> Self {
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
            2 * tail,
            &(reset | &line_done),
            &(&step & &enable),
        );
        let rows = thermometer(
            &mut m,
            "rows_so_far",
            shape.rows.before + lag,
            &idle,
            &line_done,
        );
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

        let flags = rows::Flags {
            beat: walk.port("beat"),
            eol: walk.port("eol"),
            draining: walk.port("draining"),
            lines: rows.clone(),
        };
        let (lines, last, at_end) = rows::build(&mut m, core, shape, &token, &flags);
        m.drive(&walk, "at_end", at_end);
        let beat = work(&mut m, Beat::of(core, shape, &lines));
        let last = m.delay("worked_last", beat.clocks, &last);

        let late = STORE_CLOCKS + beat.clocks;
        let moves = m.delay("late_step", late, &step) & &enable;
        let flags = columns::Flags {
            repeats: m.delay("late_repeats", late, &repeats),
            steps: m.delay("late_steps", late, &columns),
        };
        let moves = m.wire("moves", 1, moves);
        m.share("enable", moves);
        let mut taps = vec![Vec::new(); beat.samples.len()];
        for (value, rows) in beat.samples.iter().enumerate() {
            for (row, lanes) in rows.iter().enumerate() {
                let (name, run) = (
                    format!("value{value}_row{row}"),
                    (&lanes[..], core.column_period(value)),
                );
                taps[value].push(columns::build(&mut m, &name, shape, run, &flags));
            }
        }
        let carry = |(index, net)| m.delay(&format!("carried{index}"), tail + 1, net);
        let carried = Vec::from_iter(beat.carried.iter().enumerate().map(carry));
        let last = m.delay("grid_last", tail + 1, &last);
        m.share("enable", enable);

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
        let clocks = late + 1;
        Self {
            taps,
            carried,
            stepped: m.delay("stepped", clocks, &step),
            inside: m.delay_flag("grid_inside", clocks, &inside),
            eol: m.delay("grid_eol", clocks, &since.bit(tail - 1)),
            settings,
            emits: inside & rows.bit(lag - 1),
            walk,
            last,
            clocks,
            m,
        }
    }

    /// With the taps: they are those of a beat that comes out.
    pub fn emits(&mut self) -> Net {
        self.m.delay_flag("grid_emits", self.clocks, &self.emits)
    }

    /// `samples` follow the taps by `clocks`, and are right once the settings have stood for `settling`.
    pub fn finish(self, samples: Net, clocks: usize, settling: usize) -> Timed {
        let Self {
            mut m,
            walk,
            settings,
            ..
        } = self;
        let (ends, total) = (walk.port("frame_end"), self.clocks + clocks);
        let end = m.delay("is_end", total, &ends);
        let valid = m.delay_flag("is_valid", total, &(self.emits | ends));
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
        (m, total)
    }
}

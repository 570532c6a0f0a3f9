//! The papers' filters as a routine: which passes run when a row arrives.
//!
//! Every pass trails the one before it by a row. When row `r` arrives, the pass with *lag* `l`
//! moves row `r - l`.
//!
//! - Simultaneous: lag `l` is iteration `l`. It writes over its row above, so each iteration holds
//!   two slots of the ring.
//! - Four-color: passes run at even `r` only. Lags 1 to 4 then meet an odd row, an even one, an
//!   odd one and an even one, as the four colors require. Rows never change slot.

use super::arrival::Arrival;
use super::edges::{copy_plane, ends, replicate, replicate_left, replicate_right, set_ends};
use super::extent::Extent;
use super::layout::Layout;
use super::pipeline::Pipeline;
use super::routine::{Plan, Routine};
use super::rows::Rows;
use crate::codec::Codec;
use crate::config::{Border, Config};
use crate::error::ConfigError;
use crate::format::Plane;
use crate::invariant::broken;
use crate::kernel::{Kernel, Numbers, Pass, PassFn, Sweep};
use crate::row::{self, LaneWord};
use crate::sample::Sample;

impl Sweep {
    /// That of one iteration.
    #[inline(always)]
    const fn extent(self) -> Extent {
        match self {
            Self::Simultaneous => Extent {
                lag: 1,
                drift: 1,
                ..Extent::NONE
            },
            Self::FourColor => Extent {
                lag: 4,
                trail: 1,
                split: true,
                ..Extent::NONE
            },
        }
    }
}

impl Config {
    #[inline(always)]
    const fn extent(&self) -> Extent {
        self.sweep.extent().repeated(self.iterations as usize)
    }

    /// How many lines a stream takes in before it returns the first. An output line also depends
    /// on no input further away than this.
    pub const fn latency(&self) -> usize {
        self.extent().lag * self.format.line_period()
    }

    /// The number of [`Sample`](crate::Sample)s of memory that a stream needs.
    ///
    /// That is 2 rows an iteration for the simultaneous sweep or 4 for four-color, and at most 3
    /// more. Rows are padded to whole vectors, so the figure depends on the target.
    pub const fn buffer_len(&self) -> usize {
        Layout::new(&self.lines(), self.extent()).buffer_len()
    }

    /// `address` is where the memory starts, and `len` its length in samples.
    #[inline(always)]
    pub(super) fn pipeline<S: Sample>(
        &self,
        address: usize,
        len: usize,
    ) -> Result<Pipeline<Sweeps>, ConfigError> {
        // Before any call can see the settings, so that those that are constant stay known.
        let (plan, codec) = self.either_plan(size_of::<S>() == 2);
        self.check()?;
        if let Some(bits) = S::FRACTION_BITS
            && bits != u32::from(self.fraction_bits)
        {
            return Err(ConfigError::SampleFraction {
                expected: self.fraction_bits,
                found: bits as u8,
            });
        }
        if size_of::<S>() == 2 && !self.fits_16_bits() {
            return Err(ConfigError::SampleTooNarrow);
        }
        Pipeline::new::<S>(&self.lines(), plan, codec, address, len)
    }

    /// Inlined, a constant configuration links one kernel. But each crate that calls it then compiles the
    /// row loops again, which is not worth it where there is an operating system.
    #[cfg_attr(feature = "std", inline(never))]
    #[cfg_attr(not(feature = "std"), inline(always))]
    fn either_plan(&self, is_narrow: bool) -> (Plan<Sweeps>, Codec) {
        if is_narrow {
            self.plan::<u16>()
        } else {
            self.plan::<u32>()
        }
    }

    #[inline(always)]
    fn plan<W: LaneWord>(&self) -> (Plan<Sweeps>, Codec) {
        let (lines, extent) = (self.lines(), self.extent());
        let (codec, schedule): (_, ScheduleFn) = match (self.sweep, self.kernel) {
            (Sweep::FourColor, _) => (Codec::select::<W, true>(&lines), four_color),
            (_, Kernel::Flow(_)) if self.format.is_rgb() => {
                (Codec::select::<W, false>(&lines), coupled)
            }
            _ => (Codec::select::<W, false>(&lines), simultaneous),
        };
        let routine = Sweeps {
            schedule,
            numbers: match self.kernel {
                Kernel::Learned(bank) => Numbers::Bank(bank),
                Kernel::Flow(flow) => Numbers::Flow([flow.k, flow.time_step]),
                _ => Numbers::BuiltIn,
            },
            pass: row::select::<W>(self),
            passes: extent.lag,
            drifts: extent.drift > 0,
            border: self.border,
            step: self.step.to_bits(),
        };
        (Plan { extent, routine }, codec)
    }
}

/// The iterations of a kernel, a bank or a flow.
pub(crate) struct Sweeps {
    schedule: ScheduleFn,
    numbers: Numbers,
    pass: PassFn,
    passes: usize,
    /// Whether each pass leaves its result a slot further back. A plane that is not filtered must follow.
    drifts: bool,
    border: Border,
    step: u8,
}

type ScheduleFn = fn(&Sweeps, &Arrival<'_>, &Plane, &mut Rows<'_>);

impl Routine for Sweeps {
    #[inline(always)]
    fn run(&mut self, arrival: Arrival<'_>, rows: &mut Rows<'_>) {
        for plane in arrival.layout.planes() {
            if plane.filtered {
                (self.schedule)(self, &arrival, plane, rows);
            } else if self.drifts && arrival.row >= self.passes && plane.width > 0 {
                let (from, to) = (arrival.behind(self.passes), arrival.behind(2 * self.passes));
                copy_plane(plane, rows, from, to);
            }
        }
    }
}

impl Arrival<'_> {
    /// The lags that meet a real row.
    #[inline(always)]
    fn lags(&self, settings: &Sweeps) -> core::ops::Range<usize> {
        let last = self.row.min(settings.passes);
        // After a lead-in, nothing depends on what lag `l` does above row `l`.
        #[cfg(feature = "std")]
        let last = last.min(self.row >> u8::from(self.lead_in));
        self.past_end.max(1)..last + 1
    }

    /// The rows of a window centred `back` slots behind. At the top and bottom of the frame, the
    /// centre row is copied into the missing one's slot; then the flag is set.
    #[inline(always)]
    fn window(
        &self,
        lag: usize,
        back: usize,
        plane: &Plane,
        rows: &mut Rows<'_>,
    ) -> ([usize; 3], bool) {
        let [above, centre, below] = [
            self.behind(back + 1),
            self.behind(back),
            self.behind(back - 1),
        ];
        let (top, bottom) = (lag == self.row, lag == self.past_end);
        if top {
            copy_plane(plane, rows, centre, above);
        }
        if bottom {
            copy_plane(plane, rows, centre, below);
        }
        ([above, centre, below], top || bottom)
    }
}

impl Sweeps {
    /// Runs `pass`, whose row is `centre` and whose result lands in the row `target`.
    #[inline(always)]
    fn apply(
        &self,
        arrival: &Arrival<'_>,
        pass: &Pass<'_>,
        plane: &Plane,
        rows: &mut Rows<'_>,
        centre: usize,
        target: usize,
    ) {
        let kept = (self.border == Border::Keep).then(|| ends(plane, rows, centre));
        (self.pass)(arrival.simd, rows.bytes, pass);
        if let Some(kept) = kept {
            set_ends(plane, rows, target, kept);
        }
        // Also with the border kept: where two samples share a register, a wild one would spill
        // into the other. The next pass stalls on a neighbour that has just been stored, so skip
        // that where column 0 did not move.
        if pass.left >= -1 {
            replicate_left(plane, rows, target);
        }
        replicate_right(plane, rows, target);
    }
}

fn simultaneous(settings: &Sweeps, arrival: &Arrival<'_>, plane: &Plane, rows: &mut Rows<'_>) {
    replicate(plane, rows, arrival.behind(0));
    for lag in arrival.lags(settings) {
        let ([above, centre, below], at_edge) = arrival.window(lag, 2 * lag - 1, plane, rows);
        if at_edge && settings.border == Border::Keep {
            copy_plane(plane, rows, centre, above);
            continue;
        }
        let pass = Pass {
            numbers: &settings.numbers,
            iteration: lag - 1,
            coupled: &[],
            rows: [
                above + plane.offset,
                centre + plane.offset,
                below + plane.offset,
            ],
            left: -1,
            len: plane.width,
            max: plane.max,
            step: settings.step.into(),
        };
        settings.apply(arrival, &pass, plane, rows, centre, above);
    }
}

/// The simultaneous sweep over three colour planes at once, which runs on the first one's turn.
fn coupled(settings: &Sweeps, arrival: &Arrival<'_>, plane: &Plane, rows: &mut Rows<'_>) {
    if plane.offset != 0 {
        return;
    }
    let Some(planes @ [_, green, _]) = arrival.layout.planes().get(..3) else {
        return broken();
    };
    let keep = settings.border == Border::Keep;
    for plane in planes {
        replicate(plane, rows, arrival.behind(0));
    }
    for lag in arrival.lags(settings) {
        let (mut window, mut at_edge, mut kept) = ([0; 3], false, [(0, 0); 3]);
        for (plane, kept) in planes.iter().zip(&mut kept) {
            (window, at_edge) = arrival.window(lag, 2 * lag - 1, plane, rows);
            *kept = ends(plane, rows, window[1]);
        }
        let pass = Pass {
            numbers: &settings.numbers,
            iteration: lag - 1,
            coupled: planes,
            rows: window,
            left: -1,
            len: green.width,
            max: green.max,
            step: settings.step.into(),
        };
        (settings.pass)(arrival.simd, rows.bytes, &pass);
        let [above, centre, _] = window;
        for (plane, kept) in planes.iter().zip(kept) {
            if keep && at_edge {
                copy_plane(plane, rows, centre, above);
            } else if keep {
                set_ends(plane, rows, above, kept);
            }
            replicate(plane, rows, above);
        }
    }
}

fn four_color(settings: &Sweeps, arrival: &Arrival<'_>, plane: &Plane, rows: &mut Rows<'_>) {
    replicate(plane, rows, arrival.behind(0));
    if arrival.row % 2 == 1 {
        return;
    }
    for lag in arrival.lags(settings) {
        let ([above, centre, below], at_edge) = arrival.window(lag, lag, plane, rows);
        if at_edge && settings.border == Border::Keep {
            continue;
        }
        // The colors' columns are odd, even, even, odd.
        let (start, left, len) = match lag % 4 {
            0 | 1 => (
                plane.offset + plane.odd,
                -(plane.odd as isize),
                plane.width / 2,
            ),
            _ => (
                plane.offset,
                plane.odd as isize - 1,
                plane.width.div_ceil(2),
            ),
        };
        let pass = Pass {
            numbers: &settings.numbers,
            iteration: (lag - 1) / 4,
            coupled: &[],
            rows: [above + start, centre + start, below + start],
            left,
            len,
            max: plane.max,
            step: settings.step.into(),
        };
        settings.apply(arrival, &pass, plane, rows, centre, centre);
    }
}

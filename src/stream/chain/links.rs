//! Runs stages one behind the other, each on the rows that the one before it has finished.

use super::state::State;
use super::turn::{Signal, StageFn, Turn};
use crate::config::PLACES;
use crate::invariant::Assured;
use crate::row::keep_rolled;
use crate::stream::arrival::Arrival;
use crate::stream::extent::Extent;
use crate::stream::routine::Routine;
use crate::stream::rows::Rows;

/// `H` is the history, which the caller keeps between frames. It holds one line after another, and
/// each line holds one stage's bytes after another's. Without one, none of that code is linked.
pub(crate) struct Chain<H = [u8; 0]> {
    pub(crate) state: State,
    links: heapless::Vec<Link, PLACES, u8>,
    history: H,
}

/// A stage's code, and its part of the extent.
struct Link {
    run: StageFn,
    lag: u8,
    own_rows: u8,
    kept: u8,
}

impl<H> Chain<H> {
    #[inline(always)]
    pub(super) fn new(state: State, history: H) -> Self {
        Self {
            state,
            links: heapless::Vec::new(),
            history,
        }
    }

    #[inline(always)]
    pub(super) fn add(&mut self, run: StageFn, extent: Extent) {
        debug_assert!(
            extent.lag | extent.own_rows | extent.kept < 256 && extent.drift + extent.trail == 0
        );
        let link = Link {
            run,
            lag: extent.lag as u8,
            own_rows: extent.own_rows as u8,
            kept: extent.kept as u8,
        };
        self.links.push(link).ok().assured();
    }
}

impl<H: AsMut<[u8]>> Routine for Chain<H> {
    fn start_frame(&mut self) {
        self.state.start_frame();
    }

    #[inline(always)]
    fn run(&mut self, arrival: Arrival<'_>, rows: &mut Rows<'_>) {
        let (links, history) = (self.links.as_slice(), self.history.as_mut());
        let mut turn = Turn {
            state: &self.state,
            arrival,
            own: 0,
            signal: Signal::new(&self.state),
        };
        for (index, link) in links.iter().enumerate() {
            let kept = if history.is_empty() || turn.arrival.past_end > 0 {
                &mut []
            } else {
                kept_line(history, links, index, &turn.arrival)
            };
            (link.run)(&mut turn, rows, kept);
            if !turn.arrival.pass(link.lag.into()) {
                break;
            }
            turn.own += usize::from(link.own_rows);
            keep_rolled();
        }
    }
}

/// What link number `index` keeps of the arriving line. It is empty past the history's end.
fn kept_line<'h>(
    history: &'h mut [u8],
    links: &[Link],
    index: usize,
    arrival: &Arrival<'_>,
) -> &'h mut [u8] {
    let planes = arrival
        .layout
        .planes()
        .iter()
        .filter(|plane| plane.filtered);
    let samples: usize = planes.map(|plane| plane.width).sum();
    let bytes = |count| {
        samples
            * links
                .iter()
                .take(count)
                .map(|link| usize::from(link.kept))
                .sum::<usize>()
    };
    let line = history.get_mut(arrival.line().saturating_mul(bytes(links.len()))..);
    line.and_then(|line| line.get_mut(bytes(index)..bytes(index + 1)))
        .unwrap_or_default()
}

#[cfg(test)]
mod tests {
    use std::vec;
    use std::vec::Vec;

    use super::*;
    use crate::codec::Codec;
    use crate::config::Denoise;
    use crate::format::Format;
    use crate::layer::Preset;
    use crate::stream::pipeline::Pipeline;
    use crate::stream::routine::Plan;

    const SIDE: usize = 6;

    /// Exchanges each row with the last frame's.
    const DELAY: (StageFn, Extent) = (
        |Turn { arrival, .. }, rows, kept| {
            let planes = arrival.layout.planes().iter();
            let places = planes.flat_map(|plane| (0..plane.width).map(|x| plane.offset + x));
            for (place, kept) in places.zip(kept) {
                let at = arrival.behind(0) + place;
                let old = core::mem::replace(kept, rows.get(at) as u8);
                rows.set(at, old.into());
            }
        },
        Extent {
            kept: 1,
            ..Extent::NONE
        },
    );

    /// Adds to each row the one below it, which it first copies to a row of its own.
    const ADD: (StageFn, Extent) = (
        |Turn { arrival, own, .. }, rows, kept| {
            assert!(kept.is_empty());
            for plane in arrival
                .layout
                .planes()
                .iter()
                .filter(|_| arrival.past_end <= 1)
            {
                for at in plane.offset..plane.offset + plane.width {
                    let above = rows.get(arrival.own(*own) + at);
                    let below = rows.get(arrival.nearest(0) + at);
                    rows.set(arrival.own(*own) + at, below);
                    rows.set(arrival.behind(1) + at, (above + below) % 256);
                }
            }
        },
        Extent {
            lag: 1,
            own_rows: 1,
            ..Extent::NONE
        },
    );

    fn through(
        format: Format,
        stages: &[(StageFn, Extent)],
        history: &mut [u8],
        frame: &[u8],
    ) -> Vec<u8> {
        let config = Denoise::new(Preset::Fast, SIDE).format(format);
        let (mut routine, mut extent) = (
            Chain::new(State::new::<u16>(&config), history),
            Extent::NONE,
        );
        for &(run, own) in stages {
            routine.add(run, own);
            extent = extent.then(own);
        }
        let (lines, mut memory) = (config.lines(), vec![0u16; 1 << 14]);
        let (plan, codec) = (
            Plan { extent, routine },
            Codec::select::<u16, false>(&lines),
        );
        let mut pipeline =
            Pipeline::new::<u16>(&lines, plan, codec, memory.as_ptr().addr(), memory.len())
                .unwrap();
        let (memory, mut output) = (bytemuck::must_cast_slice_mut(&mut memory), Vec::new());
        for line in frame.chunks(SIDE) {
            output.extend(pipeline.push(memory, line).unwrap().unwrap_or_default());
        }
        while let Some(line) = pipeline.flush(memory) {
            output.extend(line);
        }
        output
    }

    #[test]
    fn stages_compose_and_each_has_its_own_rows_and_history() {
        let mut rng = fastrand::Rng::with_seed(1);
        for format in [Format::Gray8, Format::Bayer8] {
            let down = SIDE * format.line_period();
            let added = |frame: &[u8]| {
                let below = |at: usize| *frame.get(at + down).unwrap_or(&frame[at]);
                Vec::from_iter((0..frame.len()).map(|at| frame[at].wrapping_add(below(at))))
            };
            let frames = [(); 4].map(|()| [(); SIDE * SIDE].map(|()| rng.u8(..)));
            let twice = through(format, &[ADD, ADD], &mut [], &frames[0]);
            assert_eq!(twice, added(&added(&frames[0])));

            let mut history = [0; 2 * SIDE * SIDE];
            let late =
                frames.map(|frame| through(format, &[DELAY, ADD, DELAY], &mut history, &frame));
            assert_eq!(late[2..], [added(&frames[0]), added(&frames[1])]);

            // Lines past a short history's end are left alone.
            let short = through(format, &[DELAY], &mut [7; SIDE + 1], &frames[0]);
            assert_eq!(short, [&[7; SIDE], &frames[0][SIDE..]].concat());
        }
    }
}

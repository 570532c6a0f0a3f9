//! The stage of layers: which run on which plane when a row arrives.
//!
//! A row stays in its slot. Each layer takes it over when the one before has finished it, and keeps
//! it for the layer's span. A plane with fewer layers simply waits.

use super::history::Lent;
use super::turn::{Passed, Turn};
use crate::config::Denoise;
use crate::layer::{Layer, Preset};
use crate::row::denoise::{Step, TAP_ROWS, Windows};
use crate::row::keep_rolled;
use crate::stream::extent::Extent;
use crate::stream::rows::Rows;

#[inline(always)]
pub(super) const fn extent(config: &Denoise, preset: Preset) -> Extent {
    let (luma, chroma) = match preset {
        Preset::Fast => const { (of(Preset::Fast.luma()), of(Preset::Fast.chroma())) },
        Preset::Best => const { (of(Preset::Best.luma()), of(Preset::Best.chroma())) },
    };
    match (config.has_luma(), config.has_chroma()) {
        (true, true) => luma.beside(chroma),
        (true, false) => luma,
        (false, _) => chroma,
    }
}

/// A layer keeps a row of shares for each row that it lags.
const fn of(layers: &[Layer]) -> Extent {
    let [layer, rest @ ..] = layers else {
        return Extent::NONE;
    };
    let span = layer.span();
    Extent {
        lag: span,
        own_rows: span,
        reach: span,
        ..Extent::NONE
    }
    .then(of(rest))
}

pub(super) fn run(turn: &mut Turn<'_>, rows: &mut Rows<'_>, _: Option<&mut Lent<'_>>) -> Passed {
    let Turn { state, signal, .. } = &*turn;
    for plane in turn.arrival.layout.planes() {
        let (is_chroma, max, sigma, curve) = signal.of(state, plane);
        let mut windows = Windows {
            taps: [0; TAP_ROWS],
            shares: [0; TAP_ROWS - 1],
            target: 0,
            width: plane.width,
            max,
            sigma,
            curve,
            shadow: signal.shadow,
            threshold: 0,
            // This keeps the totals of 12-bit samples within 16 bits.
            ceiling: 4 * state.max() - 1,
            #[cfg(not(any(vector, dsp)))]
            spacing: 0,
            #[cfg(vector)]
            upcoming: 0,
        };
        if plane.filtered && (windows.sigma > 0 || windows.curve.is_some()) {
            let steps = if is_chroma { state.chroma } else { state.luma };
            run_steps(steps, &mut windows, turn, plane.offset, rows);
        }
        keep_rolled();
    }
    let lag = state.layers_lag.into();
    Passed { lag, own_rows: lag }
}

/// Runs a row of windows of each layer, on the plane that starts `offset` into a row.
#[inline(always)]
fn run_steps(
    steps: &[Step],
    windows: &mut Windows,
    Turn { arrival, own, .. }: &Turn<'_>,
    offset: usize,
    rows: &mut Rows<'_>,
) {
    // The lag of the layers so far, which is also the number of their rows of shares.
    let mut before = 0;
    for step in steps {
        let (spacing, gaps) = (usize::from(step.spacing), usize::from(step.gaps));
        let span = spacing * gaps;
        if before <= arrival.row && arrival.past_end <= before + span {
            for (index, tap) in windows.taps.iter_mut().enumerate().take(gaps + 1) {
                *tap = offset + arrival.nearest(before + index * spacing);
                keep_rolled();
            }
            for (index, shares) in windows.shares.iter_mut().enumerate().take(gaps) {
                let place = arrival.row.wrapping_sub(index * spacing) & (span - 1);
                *shares = offset + arrival.own(own + before + place);
                keep_rolled();
            }
            // Above the frame, this is a slot that nothing uses yet.
            windows.target = offset + arrival.behind(before + span);
            windows.threshold = step.threshold.into();
            #[cfg(not(any(vector, dsp)))]
            {
                windows.spacing = spacing;
            }
            #[cfg(vector)]
            {
                // The first layer fetches input, and the others output. Failing those, a row will do.
                let lines = arrival.upcoming.unwrap_or([rows.bytes.as_ptr().addr(); 2]);
                windows.upcoming = lines[usize::from(before > 0)].wrapping_add(offset);
            }
            (step.run)(arrival.simd, rows.bytes, windows);
        }
        before += span;
        keep_rolled();
    }
}

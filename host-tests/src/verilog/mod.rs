//! Simulates the emitted Verilog.

mod bench;
mod model;

use halfwin::Config;
use halfwin_hdl::Core;

pub use bench::{Bench, FAULTS};
pub use model::{Model, Simulator, source};

use crate::grid::Image;
use crate::{cases, library};

/// One transfer on the stream.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Beat {
    /// `tdata`.
    pub data: u64,
    /// `tuser`.
    pub user: bool,
    /// `tlast`.
    pub last: bool,
}

/// A beat going in.
#[derive(Clone, Copy, Debug, Default)]
pub struct Stimulus {
    /// The transfer.
    pub beat: Beat,
    /// `frame_width` and `frame_height`, which count at a start of frame.
    pub size: (usize, usize),
    /// Clocks of silence before it.
    pub idle: usize,
    /// Whether a reset of one clock follows that silence.
    pub reset: bool,
}

/// What a core did.
#[derive(Debug, Default)]
pub struct Outcome {
    /// Its output since the last reset.
    pub beats: Vec<Beat>,
    /// The clock of each of those.
    pub clocks: Vec<usize>,
    /// The clock at which each start of frame went in.
    pub starts: Vec<usize>,
    /// The faults that it showed, in order.
    pub faults: Vec<&'static str>,
}

/// Registers then start as noise in Verilator and as unknown in Icarus, so that only a reset can help.
pub fn without_power_on_values(verilog: &str) -> String {
    let (initial, rest): (Vec<_>, Vec<_>) = verilog
        .split_inclusive('\n')
        .partition(|line| line.starts_with("    initial "));
    assert!(
        !initial.is_empty(),
        "the power-on values are written some other way"
    );
    rest.concat()
}

/// A frame's channels as beats.
pub fn beats(core: &Core, channels: &[Image]) -> Vec<Beat> {
    let beat = |at @ (x, y)| Beat {
        data: channels.iter().rfold(0, |data, channel| {
            data << core.bits | u64::from(channel[at])
        }),
        user: (x, y) == (0, 0),
        last: x + 1 == channels[0].width,
    };
    channels[0].positions().map(beat).collect()
}

/// A frame going in.
pub fn frame(core: &Core, channels: &[Image]) -> Vec<Stimulus> {
    let size = (channels[0].width, channels[0].height);
    beats(core, channels)
        .into_iter()
        .map(|beat| Stimulus {
            beat,
            size,
            ..Stimulus::default()
        })
        .collect()
}

/// The library's settings for one of a core's channels.
pub fn config(core: &Core) -> Config {
    cases::with_maxval(core.config, (1 << core.bits) - 1)
}

/// What the library says should come out.
pub fn expected(core: &Core, channels: &[Image]) -> Vec<Beat> {
    beats(
        core,
        &channels
            .iter()
            .map(|channel| library::filter(&config(core), channel))
            .collect::<Vec<_>>(),
    )
}

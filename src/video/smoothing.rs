//! The settings of the papers' filters, by name.

use std::vec::Vec;

use fixed::types::{U4F4, U16F16};

use crate::config::{Border, Config};
use crate::invariant::Assured;
use crate::kernel::{Flow, Kernel, Sweep};
use crate::settings::{Kind, Setting, Settings};

const ITERATIONS: Kind = Kind::Integer(0, 10_000);

const SWEEPS: [(Sweep, &str); 2] = [
    (Sweep::Simultaneous, "Every pixel moves at once"),
    (
        Sweep::FourColor,
        "Four interleaved passes, each reading the last",
    ),
];
const BORDERS: [(Border, &str); 2] = [
    (
        Border::Replicate,
        "Outside the image is the nearest pixel inside",
    ),
    (Border::Keep, "The outermost pixels never move"),
];

fn kernels() -> Vec<Kernel> {
    [Kernel::ALL, &[Kernel::DENOISE]].concat()
}

const KERNEL: &[Setting] = &[
    Setting::new("kernel", "KERNEL", "wmc", "What to smooth towards: gc for specks, tv for flat regions, mc for shading; for sensor noise, use the denoiser")
        .kind(Kind::Choice(|| kernels().iter().map(|kernel| (kernel.name(), kernel.summary())).collect())),
    Setting::new("bank", "FILE", "", "Learned kernels from `halfwin train`, a layer each iteration")
        .kind(Kind::Bank)
        .replaces("kernel"),
    Setting::new("iterations", "N", "auto", "More iterations smooth more; 0 copies")
        .kind(ITERATIONS)
        .auto("is 10, or a bank's layers"),
    Setting::new("sweep", "SWEEP", "auto", "The order of moves")
        .kind(Kind::Choice(|| SWEEPS.map(|(sweep, help)| (sweep.name(), help)).into()))
        .auto("is simultaneous for wmc and banks, and four-color for the rest"),
    Setting::new("border", "BORDER", "replicate", "The rule at the image's edge")
        .kind(Kind::Choice(|| BORDERS.map(|(border, help)| (border.name(), help)).into())),
    Setting::new("step", "STEP", "1", "The share of each move that is made: a multiple of 1/16, up to 1")
        .kind(Kind::Sixteenths),
    Setting::new("fraction-bits", "BITS", "2", "Precision between iterations; use 8 for hundreds of iterations")
        .kind(Kind::Integer(0, Config::MAX_FRACTION_BITS as i32)),
    Setting::new("luma-only", "", "false", "Leave the chroma of YUV untouched"),
];

const FLOW: &[Setting] = &[
    Setting::new("scale", "K", "0.05", "Slopes of over 1/scale grey levels a pixel count as edges, with white as 255; 0 is plain diffusion")
        .kind(Kind::Number(0.0, 16.0)),
    Setting::new("time-step", "T", "0.1", "The time that one step covers: 0.01 to 1/4, or to 1/6 for a volume")
        .kind(Kind::Number(0.01, 0.25)),
    Setting::new("iterations", "N", "20", "More steps smooth more; the defaults suit noise of sigma 25")
        .kind(ITERATIONS),
];

impl Config {
    /// The settings of a kernel or a bank by name, as the command, Python and GStreamer have them. The
    /// width and the format are still to be filled in.
    pub fn settings() -> Settings<Self> {
        Settings::new(KERNEL, |given| {
            let kernel = given
                .bank()
                .map(Kernel::Learned)
                .or(given.choice("kernel", &kernels()));
            let usual = Self::new(kernel.unwrap_or(Kernel::Wmc), 1);
            usual
                .iterations(
                    given
                        .number("iterations")
                        .map_or(usual.iterations, |count| count as u16),
                )
                .sweep(
                    given
                        .choice("sweep", &SWEEPS)
                        .map_or(usual.sweep, |sweep| sweep.0),
                )
                .border(
                    given
                        .choice("border", &BORDERS)
                        .map_or(usual.border, |border| border.0),
                )
                .step(given.number("step").map_or(usual.step, U4F4::from_num))
                .fraction_bits(
                    given
                        .number("fraction-bits")
                        .map_or(usual.fraction_bits, |bits| bits as u8),
                )
                .luma_only(given.number("luma-only") == Some(1.0))
        })
    }
}

impl Flow {
    /// As [`Config::settings`], for a flow.
    pub fn settings() -> Settings<Config> {
        Settings::new(FLOW, |given| {
            let [k, time_step, iterations] =
                ["scale", "time-step", "iterations"].map(|name| given.number(name).assured());
            let flow = Self::new(U16F16::from_num(k), U16F16::from_num(time_step));
            Config::new(Kernel::Flow(flow.unwrap_or(Self::DENOISE)), 1)
                .iterations(iterations as u16)
        })
    }
}

//! The properties, named as the command's flags, and the library's settings that they stand for.

use std::fs::File;
use std::io::Read;
use std::num::NonZeroUsize;
use std::sync::{Mutex, PoisonError};

use gst::glib::{self, ParamFlags, ParamSpec, Value};
use gst::prelude::*;
use halfwin::video::{Denoising, Filter, Lines, VideoError};
use halfwin::{Bank, Border, Config, Kernel, Preset, Sweep, U4F4, U16F16, U28F4};

use crate::choice;

/// Can be changed while playing, and by a control source.
pub const LIVE: ParamFlags = ParamFlags::READWRITE
    .union(gst::PARAM_FLAG_MUTABLE_PLAYING)
    .union(gst::PARAM_FLAG_CONTROLLABLE);

const SWEEPS: [Option<Sweep>; 3] = [None, Some(Sweep::Simultaneous), Some(Sweep::FourColor)];
const BORDERS: [Border; 2] = [Border::Replicate, Border::Keep];
const BANK_BYTES: u64 = 1 << 20;

/// The properties that say what the last frame got.
pub const CURRENT: [&str; 4] = [
    "current-noise",
    "current-chroma",
    "current-shot-noise",
    "current-black-level",
];

fn kernels() -> Vec<Kernel> {
    [Kernel::ALL, &[Kernel::DENOISE]].concat()
}

fn number(name: &str, help: &str, [least, most, default]: [f64; 3]) -> ParamSpec {
    let spec = glib::ParamSpecDouble::builder(name).blurb(help).flags(LIVE);
    spec.minimum(least)
        .maximum(most)
        .default_value(default)
        .build()
}

fn integer(name: &str, help: &str, [least, most, default]: [i32; 3]) -> ParamSpec {
    let spec = glib::ParamSpecInt::builder(name).blurb(help).flags(LIVE);
    spec.minimum(least)
        .maximum(most)
        .default_value(default)
        .build()
}

fn switch(name: &str, help: &str) -> ParamSpec {
    glib::ParamSpecBoolean::builder(name)
        .blurb(help)
        .flags(LIVE)
        .build()
}

fn shared_properties() -> [ParamSpec; 4] {
    [
        integer(
            "stride",
            "Bytes from one line to the next, where a buffer of one plane has no video meta; 0 works it out",
            [0, i32::MAX, 0],
        ),
        integer(
            "threads",
            "Threads to use, or 0 for one a core; the result is the same with any number",
            [0, 1024, 0],
        ),
        integer(
            "bits",
            "How many low bits of each value are used, or 0 for as many as the format has",
            [0, 16, 0],
        ),
        switch(
            "bayer",
            "Grey values are a Bayer mosaic; video/x-bayer always is",
        ),
    ]
}

pub fn denoise_properties() -> Vec<ParamSpec> {
    let presets = Vec::from_iter(
        Preset::ALL
            .iter()
            .map(|preset| (preset.name(), preset.summary())),
    );
    let best = Preset::ALL
        .iter()
        .position(|&preset| preset == Preset::Best);
    let current = |name, what| {
        let help = format!("The {what} that the last frame was denoised with");
        glib::ParamSpecDouble::builder(name)
            .blurb(&help)
            .minimum(0.0)
            .read_only()
            .build()
    };
    let own = [
        choice::property("preset", "How much work to do", &presets, best.unwrap_or(0)),
        number(
            "noise",
            "The noise's standard deviation, in the video's own levels; 0 copies, and -1 measures it",
            [-1.0, 65535.0, -1.0],
        ),
        number(
            "shot-noise",
            "For raw sensor data, whose variance is shot-noise * (level - black-level) + noise^2; -1 fits it",
            [-1.0, 65535.0, 0.0],
        ),
        integer(
            "black-level",
            "The level of no light, for shot-noise",
            [0, 65535, 0],
        ),
        number(
            "chroma",
            "How hard to smooth colour, as a multiple of the usual; 0 leaves it alone. Until it is set, or at -1, it is measured whenever the noise is",
            [-1.0, 15.0, 1.0],
        ),
    ];
    let current = CURRENT.map(|name| current(name, name.trim_start_matches("current-")));
    own.into_iter()
        .chain(current)
        .chain(shared_properties())
        .collect()
}

pub fn filter_properties() -> Vec<ParamSpec> {
    let kernels = Vec::from_iter(
        kernels()
            .iter()
            .map(|kernel| (kernel.name(), kernel.summary())),
    );
    let sweeps = SWEEPS.map(|sweep| {
        sweep.map_or(("auto", "the kernel's own"), |sweep| {
            (sweep.name(), sweep.name())
        })
    });
    let bank = glib::ParamSpecString::builder("bank")
        .blurb("A file from `halfwin train`, in place of the kernel");
    let own = [
        choice::property("kernel", "What to smooth towards", &kernels, 0),
        bank.mutable_playing().build(),
        integer(
            "iterations",
            "More smooth more, and 0 copies; -1 is 10, or a bank's layers",
            [-1, 10_000, -1],
        ),
        choice::property("sweep", "The order of moves", &sweeps, 0),
        choice::property(
            "border",
            "The rule at the picture's edge",
            &BORDERS.map(|border| (border.name(), border.name())),
            0,
        ),
        number(
            "step",
            "The share of each move that is made, to the nearest 1/16",
            [0.0625, 1.0, 1.0],
        ),
        integer(
            "fraction-bits",
            "Precision between iterations",
            [0, Config::MAX_FRACTION_BITS.into(), 2],
        ),
        switch("luma-only", "Leave the chroma of YUV untouched"),
    ];
    own.into_iter().chain(shared_properties()).collect()
}

/// What an element's properties say.
#[derive(Clone, Copy)]
pub struct Settings {
    pub filter: Filter,
    pub threads: NonZeroUsize,
    bits: u32,
    pub bayer: bool,
    pub stride: usize,
}

impl Settings {
    /// Reads the properties of either element. `bank` is what the property of that name led to.
    pub fn of(
        element: &gst::Element,
        bank: Option<&'static Bank>,
        is_set: impl Fn(&str) -> bool,
    ) -> Result<Self, String> {
        let threads = NonZeroUsize::new(element.property::<i32>("threads") as usize);
        let threads = threads.or_else(|| std::thread::available_parallelism().ok());
        Ok(Self {
            filter: if element.find_property("preset").is_some() {
                Filter::Denoise(denoising(element, is_set)?)
            } else {
                Filter::Kernel(kernel(element, bank))
            },
            threads: threads.unwrap_or(NonZeroUsize::MIN),
            bits: element.property::<i32>("bits") as u32,
            bayer: element.property("bayer"),
            stride: element.property::<i32>("stride") as usize,
        })
    }

    /// The name of the kernel, if it does not damp a checkerboard with these settings.
    pub fn unstable(&self) -> Option<&'static str> {
        match self.filter {
            Filter::Kernel(config) if !config.is_stable() && config.iterations > 0 => {
                Some(config.kernel.name())
            }
            _ => None,
        }
    }

    /// A plane's lines, as they are to be read.
    pub fn read_as(&self, mut lines: Lines) -> Result<Lines, VideoError> {
        if self.bits > 0 {
            lines = lines.bits(self.bits)?;
        }
        if self.bayer {
            lines = lines.bayer()?;
        }
        Ok(lines)
    }
}

fn chosen(element: &gst::Element, name: &str) -> usize {
    choice::index(&element.property::<Value>(name))
}

/// GLib has kept each number within its property's range.
fn denoising(element: &gst::Element, is_set: impl Fn(&str) -> bool) -> Result<Denoising, String> {
    let number = |name| element.property::<f64>(name);
    let mut settings = Denoising::new(Preset::ALL[chosen(element, "preset")]);
    let given = |name| Some(number(name)).filter(|&value| value >= 0.0);
    settings.sigma = given("noise").map(U28F4::from_num);
    let chroma = given("chroma").filter(|_| is_set("chroma"));
    (settings.chroma, settings.measure_chroma) =
        (U4F4::from_num(chroma.unwrap_or(1.0)), chroma.is_none());
    let gain = given("shot-noise");
    (settings.shot.gain, settings.measure_shot) =
        (U16F16::from_num(gain.unwrap_or(0.0)), gain.is_none());
    settings.shot.black = element.property::<i32>("black-level") as u16;
    if settings.shot.black > 0 && !is_set("shot-noise") {
        return Err("black-level needs shot-noise".into());
    }
    Ok(settings)
}

fn kernel(element: &gst::Element, bank: Option<&'static Bank>) -> Config {
    let defaults = Config::new(
        bank.map_or(kernels()[chosen(element, "kernel")], Kernel::Learned),
        1,
    );
    let iterations = u16::try_from(element.property::<i32>("iterations"));
    defaults
        .iterations(iterations.unwrap_or(defaults.iterations))
        .sweep(SWEEPS[chosen(element, "sweep")].unwrap_or(defaults.sweep))
        .border(BORDERS[chosen(element, "border")])
        .step(U4F4::from_num(element.property::<f64>("step")))
        .fraction_bits(element.property::<i32>("fraction-bits") as u8)
        .luma_only(element.property("luma-only"))
}

/// A kernel needs its bank for good, so one copy of each is kept.
pub fn read_bank(path: &str) -> Result<&'static Bank, Box<dyn std::error::Error>> {
    static BANKS: Mutex<Vec<&Bank>> = Mutex::new(Vec::new());
    let mut bytes = Vec::new();
    File::open(path)?.take(BANK_BYTES).read_to_end(&mut bytes)?;
    let bank = Bank::parse(&String::from_utf8_lossy(&bytes))?;
    let mut banks = BANKS.lock().unwrap_or_else(PoisonError::into_inner);
    let found = banks.iter().copied().find(|&known| *known == bank);
    Ok(found.unwrap_or_else(|| *banks.push_mut(Box::leak(Box::new(bank)))))
}

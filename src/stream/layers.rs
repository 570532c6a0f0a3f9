//! The denoiser as a stage: which layers run on which plane when a row arrives.
//!
//! A row stays in its slot. Each layer takes it over when the one before has finished it, and keeps
//! it for the layer's span. A plane with fewer layers simply waits.

use core::marker::PhantomData;

use super::arrival::Arrival;
use super::layout::Layout;
use super::pipeline::Pipeline;
use super::rows::Rows;
use super::stage::{Extent, Routine, Stage};
use crate::codec::Codec;
use crate::config::Denoise;
use crate::error::ConfigError;
use crate::format::Plane;
use crate::layer::{Layer, Preset};
use crate::noise::{Curve, Noise, ShotNoise};
use crate::row::denoise::{ColourFn, Step, TAP_ROWS, Windows, transform};
use crate::row::{LaneWord, keep_rolled};

/// The sigmas of luma, orange chroma and green chroma, in sixteenths of that of red, green and blue.
const YCOCG_GAINS: [u32; 3] = [10, 24, 20];

/// A layer keeps a row of shares for each row that it lags.
const fn extent(layers: &[Layer]) -> Extent {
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
    .then(extent(rest))
}

/// The code of each list of layers.
struct Steps<W, const SHOT: bool>(PhantomData<W>);

/// The steps of `$layers`, as a constant of exactly their number.
macro_rules! steps {
    ($layers:expr) => {
        &const {
            let mut steps = [Step::new::<W, SHOT>($layers[0]); $layers.len()];
            let mut index = 1;
            while index < steps.len() {
                steps[index] = Step::new::<W, SHOT>($layers[index]);
                index += 1;
            }
            steps
        }
    };
}

impl<W: LaneWord, const SHOT: bool> Steps<W, SHOT> {
    #[inline(always)]
    fn luma(preset: Preset) -> &'static [Step] {
        match preset {
            Preset::Fast => steps!(Preset::Fast.luma()),
            Preset::Best => steps!(Preset::Best.luma()),
        }
    }

    #[inline(always)]
    fn chroma(preset: Preset) -> &'static [Step] {
        match preset {
            Preset::Fast => steps!(Preset::Fast.chroma()),
            Preset::Best => steps!(Preset::Best.chroma()),
        }
    }
}

impl Denoise {
    #[inline(always)]
    const fn extent(&self) -> Extent {
        let (luma, chroma) = match self.preset {
            Preset::Fast => const { (extent(Preset::Fast.luma()), extent(Preset::Fast.chroma())) },
            Preset::Best => const { (extent(Preset::Best.luma()), extent(Preset::Best.chroma())) },
        };
        match (self.has_luma(), self.has_chroma()) {
            (true, true) => luma.beside(chroma),
            (true, false) => luma,
            (false, _) => chroma,
        }
    }

    /// How many lines a denoiser takes in before it returns the first. An output line also depends
    /// on no input further away than this.
    pub const fn latency(&self) -> usize {
        self.extent().lag * self.format.line_period()
    }

    /// The number of `u16`s of memory that a denoiser needs.
    ///
    /// That is about `2 * lag + 1.5` rows, where the lag is 3 for `Fast` and 15 for `Best`. Pixels of
    /// more than 12 bits take twice as much. Rows are padded to whole vectors, so the figure depends on
    /// the target.
    #[inline(always)]
    pub const fn buffer_len(&self) -> usize {
        let samples = Layout::new(&self.lines(), self.extent()).buffer_len();
        samples.saturating_mul(if self.is_narrow() { 1 } else { 2 })
    }

    /// `address` is where the memory starts, and `len` its length in `u16`s. It is inlined for the
    /// same reasons as a [`Config`](crate::Config)'s stage.
    #[cfg_attr(feature = "std", inline(never))]
    #[cfg_attr(not(feature = "std"), inline(always))]
    pub(crate) fn pipeline(
        &self,
        address: usize,
        len: usize,
    ) -> Result<Pipeline<Layers>, ConfigError> {
        // Before any call can see the settings, so that those that are constant stay known.
        let narrow = self.is_narrow();
        let (stage, codec) = if narrow {
            self.stage::<u16>()
        } else {
            self.stage::<u32>()
        };
        self.check()?;
        if len < self.buffer_len() {
            return Err(ConfigError::BufferTooSmall {
                needed: self.buffer_len(),
                found: len,
            });
        }
        if narrow {
            Pipeline::new::<u16>(&self.lines(), stage, codec, address, len)
        } else {
            Pipeline::new::<u32>(&self.lines(), stage, codec, address, len / 2)
        }
    }

    #[inline(always)]
    fn stage<W: LaneWord>(&self) -> (Stage<Layers>, Codec) {
        let (lines, extent) = (self.lines(), self.extent());
        let routine = Layers {
            luma: if self.has_luma() {
                Steps::<W, false>::luma(self.preset)
            } else {
                &[]
            },
            chroma: if self.has_chroma() {
                Steps::<W, false>::chroma(self.preset)
            } else {
                &[]
            },
            colour: self
                .format
                .is_rgb()
                .then_some(const { &[transform::<W, false> as ColourFn, transform::<W, true>] }),
            prepare: None,
            noise: Noise::NONE,
            shot: ShotNoise::NONE,
            sigmas: [0; 2],
            curve: None,
            preset: self.preset,
            maxval: lines.maxval,
            fraction_bits: lines.fraction_bits,
            lag: extent.lag as u8,
        };
        (Stage { extent, routine }, Codec::select::<W, false>(&lines))
    }
}

pub(crate) struct Layers {
    /// Either is empty if no plane needs it.
    luma: &'static [Step],
    chroma: &'static [Step],
    /// For RGB, the ways to luma and chroma and back.
    colour: Option<&'static [ColourFn; 2]>,
    /// Makes the curve. It is filled in on demand, so that firmware without shot noise links none of that.
    prepare: Option<fn(&mut Self)>,
    /// For the next frame.
    pub(crate) noise: Noise,
    shot: ShotNoise,
    /// For this frame: the sigmas of luma and chroma, in sixteenths of a sample.
    sigmas: [u32; 2],
    curve: Option<Curve>,
    preset: Preset,
    maxval: u16,
    fraction_bits: u8,
    lag: u8,
}

impl Layers {
    pub(crate) fn set_shot_noise(&mut self, shot: ShotNoise) {
        self.shot = shot;
        self.prepare = Some(Self::follow_the_light);
    }

    fn follow_the_light(&mut self) {
        if self.shot.gain == 0 {
            return;
        }
        let [sigma, _] = self.noise.sixteenths(self.maxval);
        let curve = Curve::new(self.shot, sigma, self.maxval, self.fraction_bits);
        let chroma = (curve.middle() * u32::from(self.noise.chroma.to_bits())) >> 4;
        (self.curve, self.sigmas[1]) = (Some(curve), chroma.min(8 * self.max()));
        self.luma = match (self.luma, self.maxval < 1 << 12) {
            ([], _) => &[],
            (_, true) => Steps::<u16, true>::luma(self.preset),
            (_, false) => Steps::<u32, true>::luma(self.preset),
        };
    }

    /// The largest sample, chroma of RGB aside.
    #[inline(always)]
    fn max(&self) -> u32 {
        u32::from(self.maxval) << (self.fraction_bits & 3)
    }
}

impl Routine for Layers {
    fn start_frame(&mut self) {
        let [luma, chroma] = self.noise.sixteenths(self.maxval);
        let bits = self.fraction_bits & 3;
        (self.sigmas, self.curve) = ([luma << bits, chroma << bits], None);
        if let Some(prepare) = self.prepare {
            prepare(self);
        }
    }

    fn run(&self, arrival: &Arrival<'_>, plane: &Plane, rows: &mut Rows<'_>) {
        let (max, planes) = (self.max(), arrival.layout.planes());
        // Chroma does not show how much light there is, so with shot noise R, G and B stay apart.
        let colour = self.colour.filter(|_| self.curve.is_none());
        let is_chroma = self.luma.is_empty()
            || plane.channel > 0
                && !self.chroma.is_empty()
                && colour.is_some() == self.colour.is_some();
        let mut windows = Windows {
            taps: [0; TAP_ROWS],
            shares: [0; TAP_ROWS - 1],
            target: 0,
            width: plane.width,
            max: plane.max,
            sigma: self.sigmas[usize::from(is_chroma)],
            curve: self.curve.filter(|_| !is_chroma),
            threshold: 0,
            // This keeps the totals of 12-bit samples within 16 bits.
            ceiling: 4 * max - 1,
            #[cfg(not(any(vector, dsp)))]
            spacing: 0,
            #[cfg(vector)]
            upcoming: 0,
        };
        if let Some([forward, _]) = colour {
            if plane.channel == 0 && arrival.past_end == 0 {
                forward(arrival.simd, rows.bytes, arrival.behind(0), planes, max);
            }
            windows.sigma = (windows.sigma * YCOCG_GAINS[usize::from(plane.channel).min(2)]) >> 4;
            windows.max = max << u8::from(is_chroma);
        }
        if windows.sigma > 0 || windows.curve.is_some() {
            let steps = if is_chroma { self.chroma } else { self.luma };
            run_steps(steps, &mut windows, arrival, plane.offset, rows);
        }
        if let Some([_, back]) = colour
            && plane.channel == 2
            && arrival.row >= usize::from(self.lag)
        {
            back(
                arrival.simd,
                rows.bytes,
                arrival.behind(self.lag.into()),
                planes,
                max,
            );
        }
    }
}

/// Runs a row of windows of each layer, on the plane that starts `offset` into a row.
#[inline(always)]
fn run_steps(
    steps: &[Step],
    windows: &mut Windows,
    arrival: &Arrival<'_>,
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
                *shares = offset + arrival.own(before + place);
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

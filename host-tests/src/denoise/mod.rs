//! The denoiser's definition in docs/denoise-arithmetic.md, over whole frames, with nothing clever in it.

pub mod cases;
pub mod layers;

use halfwin::layer::Layer;
use halfwin::{Denoise, Denoiser, Format, Frame, FrameMut, Noise, ShotNoise};

use crate::grid::{Grid, Image};

/// A denoiser's settings, with the noise.
#[derive(Clone, Copy, Debug)]
#[allow(missing_docs)]
pub struct Job {
    pub config: Denoise,
    pub noise: Noise,
    pub shot: ShotNoise,
}

/// What a layer needs to know of its plane.
#[derive(Clone, Copy)]
pub struct Strength {
    /// The largest sample.
    pub max: i64,
    /// The most that a quarter layer's threshold comes to.
    pub ceiling: i64,
    /// In sixteenths of a sample.
    pub sigma: i64,
    /// Replaces `sigma`.
    pub curve: Option<Curve>,
}

/// The variance over a plane's samples.
#[derive(Clone, Copy)]
#[allow(missing_docs)]
pub struct Curve {
    pub base: i64,
    pub slope: i64,
    pub exponent: i64,
    pub depth: i64,
    pub black: i64,
}

/// Runs one layer over one plane.
pub type LayerFn<'a> = &'a mut dyn FnMut(Layer, Strength, &Grid<i64>) -> Grid<i64>;

/// How many bits `value` has.
pub fn bit_length(value: i64) -> i64 {
    (64 - value.leading_zeros()).into()
}

impl Job {
    /// By the library.
    pub fn filter_bytes(&self, frame: &[u8]) -> Vec<u8> {
        let (stride, mut output) = (self.config.line_bytes(), frame.to_vec());
        let height = frame.len() / stride;
        let mut denoiser = Denoiser::on_heap(self.config).unwrap();
        denoiser.set_noise(self.noise);
        denoiser.set_shot_noise(self.shot);
        denoiser
            .filter_frame(
                Frame::new(frame, height, stride),
                FrameMut::new(&mut output, height, stride),
            )
            .unwrap();
        output
    }

    /// By the library, on one grey channel or on R, G and B. The job's width and format play no part.
    pub fn filter(&self, channels: &[Image]) -> Vec<Image> {
        let job = self.fitted(channels);
        let frame = job.filter_bytes(&job.to_bytes(channels));
        split(
            &crate::formats::unpack_lines(job.config.format, job.config.width, &frame),
            channels.len(),
        )
    }

    /// This job, with the width and the format that `channels` need.
    pub fn fitted(&self, channels: &[Image]) -> Self {
        let (maxval, little) = (self.config.max_pixel(), halfwin::Endian::Little);
        let format = match (channels.len(), maxval) {
            (1, ..256) => Format::Gray8,
            (1, _) => Format::Gray16(little),
            (_, ..256) => Format::Rgb8,
            _ => Format::Rgb16(little),
        };
        Self {
            config: self
                .config
                .width(channels[0].width)
                .format(format)
                .maxval(maxval),
            ..*self
        }
    }

    /// The lines of a [`fitted`](Self::fitted) job.
    pub fn to_bytes(&self, channels: &[Image]) -> Vec<u8> {
        let size = if self.config.max_pixel() > 255 { 2 } else { 1 };
        let values = interleave(channels).values.into_iter();
        values
            .flat_map(|value| value.to_le_bytes().into_iter().take(size))
            .collect()
    }

    /// By the definition, on a frame's values in the order in which they are stored.
    pub fn expected(&self, values: &Image, run: LayerFn<'_>) -> Image {
        let (config, mut result) = (self.config, values.clone());
        let (maxval, bits) = (
            i64::from(config.max_pixel()),
            config.preset.fraction_bits(config.max_pixel()),
        );
        let (max, [mut luma, mut chroma]) = (maxval << bits, [self.strength(); 2]);
        let strength = i64::from(self.noise.chroma.to_bits());
        chroma.sigma = match luma.curve {
            Some(curve) => {
                ((((curve.base + curve.slope / 2).isqrt() << curve.exponent) * strength) >> 4)
                    .min(8 * max)
            }
            None => (((luma.sigma >> bits) * strength) >> 4).min(8 * maxval) << bits,
        };
        chroma.curve = None;

        let places = crate::formats::planes(config.format);
        let mut planes: Vec<_> = places
            .iter()
            .map(|place| {
                place
                    .take(values)
                    .map(|value| i64::from(value) << (bits + place.short_by))
            })
            .collect();
        let most =
            |place: &crate::formats::Place| maxval >> place.short_by << (bits + place.short_by);
        let mut through = |layers: &[Layer], strength, plane: Grid<i64>| {
            layers
                .iter()
                .fold(plane, |plane, &layer| run(layer, strength, &plane))
        };
        if places.len() == 3 && !places[1].is_chroma && luma.curve.is_none() {
            let pixels = |value: &dyn Fn([i64; 3]) -> i64, planes: &[Grid<i64>]| {
                Grid::from_fn(planes[0].width, planes[0].height, |x, y| {
                    value([0, 1, 2].map(|c| planes[c][(x, y)]))
                })
            };
            let chroma = |gain: i64| Strength {
                max: 2 * max,
                sigma: (chroma.sigma * gain) >> 4,
                ..chroma
            };
            luma.sigma = (luma.sigma * 10) >> 4;
            let filtered = [
                through(
                    config.preset.luma(),
                    luma,
                    pixels(&|[r, g, b]| (g + (r + b) / 2) / 2, &planes),
                ),
                through(
                    config.preset.chroma(),
                    chroma(24),
                    pixels(&|[r, _, b]| max + r - b, &planes),
                ),
                through(
                    config.preset.chroma(),
                    chroma(20),
                    pixels(&|[r, g, b]| max + g - (r + b) / 2, &planes),
                ),
            ];
            for (c, plane) in planes.iter_mut().enumerate() {
                let back = |[y, co, cg]: [i64; 3]| {
                    let (co, cg) = (co - max, cg - max);
                    let (between, blue) = (y - (cg >> 1), y - (cg >> 1) - (co >> 1));
                    [blue + co, between + cg, blue][c].clamp(0, most(&places[c]))
                };
                *plane = pixels(&back, &filtered);
            }
        } else {
            for (plane, place) in planes.iter_mut().zip(&places) {
                let (layers, strength) = match place.is_chroma || config.chroma_plane {
                    true => (config.preset.chroma(), chroma),
                    false => (config.preset.luma(), luma),
                };
                *plane = through(
                    layers,
                    Strength {
                        max: most(place),
                        ..strength
                    },
                    plane.clone(),
                );
            }
        }
        for (plane, place) in planes.iter().zip(&places) {
            let one = f64::from(1 << (bits + place.short_by));
            place.put(
                &plane.map(|sample| (sample as f64 / one).round_ties_even() as u32),
                &mut result,
            );
        }
        result
    }

    /// That of a grey plane.
    fn strength(&self) -> Strength {
        let maxval = self.config.max_pixel();
        let bits = i64::from(self.config.preset.fraction_bits(maxval));
        let sigma = i64::from(self.noise.sigma.to_bits()).min(8 * i64::from(maxval)) << bits;
        let (max, depth) = (i64::from(maxval) << bits, bit_length(maxval.into()) + bits);
        let most = (1 << (2 * depth + 4)) - 1;
        let (base, slope) = (
            (sigma * sigma).min(most),
            (i64::from(self.shot.gain.to_bits()) << (bits + depth) >> 8).min(most),
        );
        let exponent = (0..)
            .find(|exponent| (base + slope) >> (2 * exponent) < 1 << 15)
            .unwrap();
        let curve = Curve {
            base: base >> (2 * exponent),
            slope: slope >> (2 * exponent),
            exponent,
            depth,
            black: i64::from(self.shot.black.min(maxval)) << bits,
        };
        Strength {
            max,
            ceiling: 4 * max - 1,
            sigma,
            curve: (self.shot.gain > 0).then_some(curve),
        }
    }
}

/// Channels as the values of interleaved lines.
pub fn interleave(channels: &[Image]) -> Image {
    let (count, first) = (channels.len(), &channels[0]);
    Image::from_fn(first.width * count, first.height, |x, y| {
        channels[x % count][(x / count, y)]
    })
}

/// The inverse of [`interleave`].
pub fn split(values: &Image, count: usize) -> Vec<Image> {
    let channel = |c| {
        Image::from_fn(values.width / count, values.height, |x, y| {
            values[(x * count + c, y)]
        })
    };
    (0..count).map(channel).collect()
}

/// The sigma of [`measured`].
pub fn estimate(channels: &[Image], maxval: u16) -> f64 {
    measured(channels, maxval).sigma.to_num()
}

/// What the command makes of 8-bit channels with no flags but the preset.
pub fn blind(preset: halfwin::Preset, channels: &[Image]) -> Vec<Image> {
    let mut job = cases::plain(preset, 0.0);
    job.noise = measured(channels, 255);
    job.filter(channels)
}

/// The noise that the library finds in one grey channel, or in R, G and B.
pub fn measured(channels: &[Image], maxval: u16) -> halfwin::Noise {
    let mut job = cases::plain(halfwin::Preset::Fast, 0.0);
    job.config = job.config.maxval(maxval);
    let job = job.fitted(channels);
    let mut estimator = halfwin::Estimator::new(job.config).unwrap();
    estimator
        .push_frame(Frame::new(
            &job.to_bytes(channels),
            channels[0].height,
            job.config.line_bytes(),
        ))
        .unwrap();
    estimator.finish()
}

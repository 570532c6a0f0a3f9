//! The stages, one after the other.

use halfwin::chain::{Stage, YCOCG_GAINS};
use halfwin::layer::Layer;
use halfwin::temporal::{BLOCK, Temporal, mean_bits};

use super::across::{self, Cell};
use super::job::Job;
use super::motion::{self, Vector};
use super::strength::{Curve, Strength, bit_length};
use crate::formats::{self, Place};
use crate::grid::{Grid, Image};

/// Runs one layer over one plane of samples and their trust.
pub type LayerFn<'a> = &'a mut dyn FnMut(Layer, Strength, &Grid<[i64; 2]>) -> Grid<i64>;

/// As [`across::blend`].
pub type BlendFn<'a> = &'a mut dyn FnMut(Strength, i64, &Grid<Cell>) -> Grid<Cell>;

/// What the last frame left of each plane: its cells, and its blocks' vectors.
#[derive(Default)]
pub struct Memory(Vec<(Grid<Cell>, Grid<Vector>)>);

/// A plane between two stages.
struct Plane {
    samples: Grid<i64>,
    trust: Grid<i64>,
    is_chroma: bool,
    strength: Strength,
}

impl Plane {
    /// Blends it with its `past`, and returns what is kept of it. Means have `bits` bits.
    fn across(
        &mut self,
        temporal: Temporal,
        bits: u32,
        past: Option<&(Grid<Cell>, Grid<Vector>)>,
        blend: BlendFn<'_>,
    ) -> (Grid<Cell>, Grid<Vector>) {
        let (width, height, strength) = (self.samples.width, self.samples.height, self.strength);
        let extra = i64::from(bits) - bit_length(strength.max);
        let mut cells = self.samples.map(|sample| [sample, sample << extra, 0]);
        let mut vectors =
            Grid::from_fn(width.div_ceil(BLOCK), height.div_ceil(BLOCK), |_, _| [0; 2]);
        if let Some((old, old_vectors)) = past.filter(|_| width * height > 0) {
            let mut means = old.map(|cell| cell[1]);
            if temporal == Temporal::Moving {
                (means, vectors) =
                    motion::follow(strength, extra, &self.samples, &means, old_vectors);
            }
            if strength.sigma > 0 || strength.curve.is_some() {
                let before = Grid::from_fn(width, height, |x, y| {
                    [self.samples[(x, y)], means[(x, y)], old[(x, y)][2]]
                });
                cells = blend(strength, extra, &before);
            }
        }
        (self.samples, self.trust) = (cells.map(|cell| cell[0]), cells.map(|cell| cell[2]));
        (cells, vectors)
    }
}

/// Three new planes, each pixel of which is made of the same one of the old.
fn mix(planes: &mut [Plane], new: impl Fn([i64; 3]) -> [i64; 3]) {
    let old = [0, 1, 2].map(|c| planes[c].samples.clone());
    for (c, plane) in planes.iter_mut().enumerate() {
        plane.samples = Grid::from_fn(old[0].width, old[0].height, |x, y| {
            new(old.each_ref().map(|old| old[(x, y)]))[c]
        });
    }
}

impl Job {
    /// By the definition, on a frame's values in the order in which they are stored.
    pub fn expected(&self, values: &Image, run: LayerFn<'_>) -> Image {
        self.expected_next(values, &mut Memory::default(), run, &mut across::blend)
    }

    /// The same for the next frame of a video.
    pub fn expected_next(
        &self,
        values: &Image,
        memory: &mut Memory,
        run: LayerFn<'_>,
        blend: BlendFn<'_>,
    ) -> Image {
        let (config, mut result) = (self.config, values.clone());
        let (maxval, bits) = (
            i64::from(config.max_pixel()),
            config.preset.fraction_bits(config.max_pixel()),
        );
        let (max, [luma, mut chroma]) = (maxval << bits, [self.strength(); 2]);
        let strength = i64::from(self.noise.chroma.to_bits());
        chroma.sigma = match luma.curve {
            Some(curve) => ((curve.middle() * strength) >> 4).min(8 * max),
            None => (((luma.sigma >> bits) * strength) >> 4).min(8 * maxval) << bits,
        };
        chroma.curve = None;

        let places = formats::planes(config.format);
        let most = |place: &Place| maxval >> place.short_by << (bits + place.short_by);
        let mut planes = Vec::from_iter(places.iter().map(|place| {
            let is_chroma = place.is_chroma || config.chroma_plane;
            Plane {
                samples: place
                    .take(values)
                    .map(|value| i64::from(value) << (bits + place.short_by)),
                trust: place.take(values).map(|_| 0),
                is_chroma,
                strength: Strength {
                    max: most(place),
                    ..if is_chroma { chroma } else { luma }
                },
            }
        }));
        for stage in config.stages() {
            match stage {
                Stage::ToYCoCg | Stage::ToRgb if luma.curve.is_some() => {}
                Stage::ToYCoCg => {
                    mix(&mut planes, |[r, g, b]| {
                        [(g + (r + b) / 2) / 2, max + r - b, max + g - (r + b) / 2]
                    });
                    for (c, plane) in planes.iter_mut().enumerate() {
                        let mut strength = if c > 0 {
                            Strength {
                                max: 2 * max,
                                ..chroma
                            }
                        } else {
                            luma
                        };
                        strength.sigma = (strength.sigma * i64::from(YCOCG_GAINS[c])) >> 4;
                        (plane.is_chroma, plane.strength) = (c > 0, strength);
                    }
                }
                Stage::AcrossFrames(temporal) => {
                    let (old, bits) =
                        (std::mem::take(&mut memory.0), mean_bits(config.max_pixel()));
                    for (c, plane) in planes.iter_mut().enumerate() {
                        memory
                            .0
                            .push(plane.across(temporal, bits, old.get(c), blend));
                    }
                }
                Stage::Layers(preset) => {
                    for plane in &mut planes {
                        for &layer in if plane.is_chroma {
                            preset.chroma()
                        } else {
                            preset.luma()
                        } {
                            let Plane { samples, trust, .. } = &*plane;
                            let cells = Grid::from_fn(samples.width, samples.height, |x, y| {
                                [samples[(x, y)], trust[(x, y)]]
                            });
                            plane.samples = run(layer, plane.strength, &cells);
                        }
                    }
                }
                Stage::ToRgb => mix(&mut planes, |[y, co, cg]| {
                    let (co, cg) = (co - max, cg - max);
                    let (between, blue) = (y - (cg >> 1), y - (cg >> 1) - (co >> 1));
                    [0, 1, 2].map(|c| [blue + co, between + cg, blue][c].clamp(0, most(&places[c])))
                }),
                other => panic!("no model of {other:?}"),
            }
        }
        for (plane, place) in planes.iter().zip(&places) {
            let one = f64::from(1 << (bits + place.short_by));
            place.put(
                &plane
                    .samples
                    .map(|sample| (sample as f64 / one).round_ties_even() as u32),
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

//! The stages, one after the other.

use halfwin::chain::{Stage, YCOCG_GAINS};
use halfwin::layer::Layer;
use halfwin::temporal::{BLOCK, Temporal, mean_bits};

use super::across::{self, Cell};
use super::job::Job;
use super::motion::{self, Vector};
use super::strength::{Curve, Strength, bit_length};
use super::stripes::{Columns, Levels, without_rows};
use super::{layers, specks};
use crate::formats::{self, Place};
use crate::grid::{Grid, Image};

/// What computes the stages that have a shader, each on one plane. By default that is their definition.
pub trait Parts {
    /// As [`layers::run`], on samples and their trust.
    fn layer(&mut self, layer: Layer, strength: Strength, cells: &Grid<[i64; 2]>) -> Grid<i64> {
        layers::run(layer, strength, cells)
    }

    /// As [`across::blend`].
    fn blend(&mut self, strength: Strength, extra: i64, cells: &Grid<Cell>) -> Grid<Cell> {
        across::blend(strength, extra, cells)
    }

    /// As [`specks::mend`].
    fn specks(&mut self, strength: Strength, samples: &Grid<i64>) -> Grid<i64> {
        specks::mend(strength, samples)
    }
}

/// The definition.
pub struct Model;

impl Parts for Model {}

/// What the frames so far have left.
#[derive(Default)]
pub struct Memory {
    /// Of each plane: its cells, and its blocks' vectors.
    history: Vec<(Grid<Cell>, Grid<Vector>)>,
    columns: Vec<Columns>,
    /// Whether frames come a line at a time, so that the first cannot be measured beforehand.
    is_streamed: bool,
    /// In the last frame.
    pub specks: usize,
}

impl Memory {
    /// For frames that come a line at a time.
    pub fn streamed() -> Self {
        Self {
            is_streamed: true,
            ..Self::default()
        }
    }
}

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
        parts: &mut dyn Parts,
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
                cells = parts.blend(strength, extra, &before);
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
    pub fn expected(&self, values: &Image, parts: &mut dyn Parts) -> Image {
        self.expected_next(values, &mut Memory::default(), parts)
    }

    /// The same for the next frame of a video.
    pub fn expected_next(
        &self,
        values: &Image,
        memory: &mut Memory,
        parts: &mut dyn Parts,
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
        let levels = |c: usize| {
            let (max, depth) = (most(&places[c]), bit_length(most(&places[c])));
            let is_luma = !places[c].is_chroma && !config.chroma_plane;
            let is_limited = config.limited_range
                && is_luma
                && places.iter().filter(|place| !place.is_chroma).count() == 1;
            Levels {
                max,
                unclipped: match is_limited {
                    true => (16 << depth >> 8) + 1..(235 << depth >> 8).min(max),
                    false => 1..max,
                },
                bits: bits + places[c].short_by,
            }
        };
        for stage in config.stages() {
            match stage {
                Stage::ColumnStripes => {
                    memory.columns.resize_with(planes.len(), Columns::default);
                    for (c, plane) in planes.iter_mut().enumerate() {
                        plane.samples =
                            memory.columns[c].next(&levels(c), &plane.samples, memory.is_streamed);
                    }
                }
                Stage::RowStripes => {
                    for (c, plane) in planes.iter_mut().enumerate() {
                        plane.samples = without_rows(&levels(c), &plane.samples);
                    }
                }
                Stage::Specks => {
                    memory.specks = 0;
                    for plane in &mut planes {
                        let mended = parts.specks(plane.strength, &plane.samples);
                        let old = std::mem::replace(&mut plane.samples, mended).values;
                        memory.specks += old
                            .iter()
                            .zip(&plane.samples.values)
                            .filter(|(old, new)| old != new)
                            .count();
                    }
                }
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
                    let (old, bits) = (
                        std::mem::take(&mut memory.history),
                        mean_bits(config.max_pixel()),
                    );
                    for (c, plane) in planes.iter_mut().enumerate() {
                        memory
                            .history
                            .push(plane.across(temporal, bits, old.get(c), parts));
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
                            plane.samples = parts.layer(layer, plane.strength, &cells);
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

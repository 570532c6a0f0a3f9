//! From a frame's settings to each window's thresholds.

use std::collections::HashMap;

use halfwin::chain::YCOCG_GAINS;
use halfwin::sensor::{SPECK, speck_floor};

use super::pipe::Pipe;
use super::plane::Plane;
use super::settings::setting;
use super::value::Value;
use crate::netlist::Net;
use crate::settings::Core;

/// How the variance grows with the light, scaled down by `4^exponent`.
pub struct Curve {
    pub is_on: Value,
    black: Value,
    floor: Value,
    slope: Value,
    pub exponent: Value,
    depth: usize,
}

/// A plane's noise. What is steady is computed once, for all lanes.
pub struct Strength {
    /// In sixteenths of a sample.
    pub sigma: Value,
    ceiling: i64,
    pub curve: Option<Curve>,
    grain: Option<(Value, Option<Value>)>,
    thresholds: HashMap<i64, Value>,
}

impl Strength {
    pub fn new(pipe: &mut Pipe, plane: Plane<'_>, settings: &Net) -> Self {
        let core = plane.core;
        let setting = |name| setting(core, settings, name);
        let mut sigma = setting("noise").expect("every denoiser has it");
        if let Some(chroma) = &setting("chroma").filter(|_| plane.is_chroma()) {
            let product = pipe.product("chroma_noise", &sigma, chroma).shr(4);
            sigma = pipe.at_most("chroma_noise", &product, 8 * i64::from(core.maxval()));
        }
        sigma = sigma.shl(core.fraction_bits());
        if plane.is_ycocg {
            sigma = pipe
                .scaled("plane_noise", &sigma, YCOCG_GAINS[plane.value].into())
                .within(0, i64::MAX)
                .shr(4);
        }
        let curve = setting("shot_gain")
            .zip(setting("black_level"))
            .map(|(gain, black)| Curve::new(pipe, core, &sigma, &gain, &black));
        Self {
            sigma,
            ceiling: 4 * core.max_sample() as i64 - 1,
            curve,
            grain: None,
            thresholds: HashMap::new(),
        }
    }

    pub fn has_noise(&self, pipe: &mut Pipe) -> Value {
        let has_shot = self
            .curve
            .as_ref()
            .map_or(Value::constant(0), |curve| curve.is_on.clone());
        pipe.step(
            "has_noise",
            [&self.sigma, &has_shot],
            (0, 1),
            |_, _, [sigma, has_shot]| sigma.any() | has_shot,
        )
    }

    /// How far a speck stands out at the least, among samples of up to `max`.
    pub fn speck(&mut self, pipe: &mut Pipe, root: Option<&Value>, max: i64) -> Value {
        let floor = self.threshold(pipe, SPECK.into(), root, &Value::constant(0), i64::MAX);
        let (has_noise, without) = (self.has_noise(pipe), speck_floor(0, max as u32));
        pipe.select(
            "floor",
            &has_noise,
            &floor,
            &Value::constant(without.into()),
        )
    }

    /// With shot noise, 16 times the scaled sigma at a window's mean.
    pub fn root(&self, pipe: &mut Pipe, mean: impl FnOnce(&mut Pipe) -> Value) -> Option<Value> {
        let curve = self.curve.as_ref()?;
        let mean = mean(pipe);
        let light = pipe.less("above_black", &mean, &curve.black);
        let shot = pipe
            .product("shot_variance", &curve.slope, &light)
            .shr(curve.depth);
        let variance = pipe.add("variance", &curve.floor, &shot);
        let tangents = Vec::from_iter(
            (0..5).map(|i| pipe.add("tangent", &variance.shr(i), &Value::constant(64 << i))),
        );
        tangents
            .into_iter()
            .reduce(|least, next| pipe.min("root", &least, &next))
    }

    /// The bits that a fit layer's sizes lose, and with shot noise, what rounds them.
    pub fn grain(&mut self, pipe: &mut Pipe) -> (Value, Option<Value>) {
        let grain = self.grain.get_or_insert_with(|| {
            let steady = pipe.rank("grain", &self.sigma, (0..7).map(|bit| 256 << bit));
            let Some(curve) = &self.curve else {
                return (steady, None);
            };
            let of_curve = pipe.at_most("shot_grain", &curve.exponent, 7);
            let half = pipe
                .shifted("half_grain", &curve.is_on, &of_curve, true)
                .shr(1);
            (
                pipe.select("grain", &curve.is_on, &of_curve, &steady),
                Some(half),
            )
        });
        grain.clone()
    }

    /// A quarter layer's threshold, for so many eighths of sigma.
    pub fn quarter(&mut self, pipe: &mut Pipe, eighths: i64, root: Option<&Value>) -> Value {
        let (zero, ceiling) = (Value::constant(0), self.ceiling);
        self.threshold(pipe, eighths, root, &zero, ceiling)
    }

    /// A fit layer's, in grains.
    pub fn fit(&mut self, pipe: &mut Pipe, eighths: i64, root: Option<&Value>) -> Value {
        let (grain, _) = self.grain(pipe);
        self.threshold(pipe, eighths, root, &grain, i64::MAX)
    }

    fn threshold(
        &mut self,
        pipe: &mut Pipe,
        eighths: i64,
        root: Option<&Value>,
        grain: &Value,
        ceiling: i64,
    ) -> Value {
        let name = format!("threshold{eighths}");
        let steady = self.thresholds.entry(eighths).or_insert_with(|| {
            let scaled = pipe
                .scaled(&name, &self.sigma, eighths)
                .within(0, i64::MAX)
                .shr(7);
            let mut grains = pipe.shifted(&name, &scaled, grain, false);
            if grain.max > 0 && self.sigma.max < 1 << 15 && self.curve.is_none() {
                // Counted in grains, sigma is under 256.
                grains = grains.within(0, 2 * eighths);
            }
            pipe.at_most(&name, &grains, ceiling)
        });
        let (Some(curve), Some(root)) = (&self.curve, root) else {
            return steady.clone();
        };
        let name = format!("shot_{name}");
        let scaled = pipe.scaled(&name, root, eighths).within(0, i64::MAX);
        let restored = pipe.shifted(&name, &scaled, &curve.exponent, true).shr(11);
        let grains = pipe.shifted(&name, &restored, grain, false);
        let limited = pipe.at_most(&name, &grains, ceiling);
        pipe.select(&name, &curve.is_on, &limited, steady)
    }
}

impl Curve {
    fn new(pipe: &mut Pipe, core: &Core, sigma: &Value, gain: &Value, black: &Value) -> Self {
        let (depth, fraction_bits) = (core.sample_bits(), core.fraction_bits());
        let most = (1 << (2 * depth + 4)) - 1;
        let square = pipe.product("read_variance", sigma, sigma);
        let floor = pipe.at_most("read_variance", &square, most);
        let slope = pipe.at_most("slope", &gain.shl(fraction_bits + depth).shr(8), most);
        let brightest = pipe.add("brightest", &floor, &slope);
        let exponent = pipe.rank(
            "exponent",
            &brightest,
            (0..16).map(|step| 1 << (15 + 2 * step)),
        );
        let [floor, slope] =
            [("scaled_floor", floor), ("scaled_slope", slope)].map(|(name, value)| {
                let once = pipe.shifted(name, &value, &exponent, false);
                pipe.shifted(name, &once, &exponent, false)
                    .within(0, 0x7FFF)
            });
        let is_on = pipe.step("has_shot_noise", [gain], (0, 1), |_, _, [gain]| gain.any());
        Self {
            is_on,
            black: black.shl(fraction_bits),
            floor,
            slope,
            exponent,
            depth,
        }
    }
}

//! What a layer keeps of each column, and so finds in its window.

use halfwin::layer::Layer;
use halfwin::temporal::MOST_TRUST;

use crate::denoise::pipe::Pipe;
use crate::denoise::plane::Plane;
use crate::denoise::value::Value;
use crate::netlist::Net;
use crate::settings::TRUST_BITS;

/// Each column serves several windows, so what they would all work out is done here, once.
pub struct Column {
    /// The top one first. A fit layer has one for each row of taps, and a quarter layer then the rise to its bottom.
    pub samples: Vec<Value>,
    /// Across frames: the top sample's, and then what the column gives to its window's.
    pub trusts: Vec<Value>,
}

impl Column {
    /// `cells` has each row's sample, with its trust above it, from the top down. With no `layer`, the plane waits.
    pub fn new(pipe: &mut Pipe, plane: Plane<'_>, layer: Option<Layer>, cells: &[&Net]) -> Self {
        let prefix = pipe.prefix.clone();
        let part = |row: usize, what: &str, low: usize, bits: usize, max: i64| {
            let net = cells[row * plane.core.row_period()].slice(low, bits);
            Value::new(&format!("{prefix}row{row}_{what}"), &net, (0, max), 0)
        };
        let sample = |row| part(row, "sample", 0, plane.bits(), plane.max());
        let trust = |row| part(row, "trust", plane.bits(), TRUST_BITS, MOST_TRUST.into());
        let samples = match layer {
            None => vec![sample(0)],
            Some(layer @ Layer::Fit(fit)) => {
                Vec::from_iter((0..=layer.span()).step_by(fit.spacing.into()).map(sample))
            }
            Some(layer) => vec![
                sample(0),
                pipe.sub("rise", &sample(layer.span()), &sample(0)),
            ],
        };
        let trusts = match layer {
            _ if !plane.core.remembers() => vec![],
            None => vec![trust(0)],
            Some(layer @ Layer::Fit(_)) => vec![trust(0), trust(layer.span() / 2)],
            Some(layer) => vec![trust(0), pipe.add("trust", &trust(0), &trust(layer.span()))],
        };
        Self { samples, trusts }
    }

    /// One for each of the grid's rows.
    pub fn values(&self) -> impl Iterator<Item = &Value> + Clone {
        self.samples.iter().chain(&self.trusts)
    }

    /// A column like this one, in the grid. `nets` has its values in order.
    pub fn read(&self, name: &str, nets: impl IntoIterator<Item = Net>) -> Self {
        let like = |(row, (value, net)): (usize, (&Value, Net))| {
            Value::new(&format!("{name}_row{row}"), &net, (value.min, value.max), 0)
        };
        let mut samples = Vec::from_iter(self.values().zip(nets).enumerate().map(like));
        let trusts = samples.split_off(self.samples.len());
        Self { samples, trusts }
    }
}

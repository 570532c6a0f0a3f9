//! The denoiser's layers as shaders, derived from their tables.

use anyhow::{Context, Result};
use halfwin::layer::{Fit, Layer};
use wgpu::BufferUsages;

use super::Gpu;
use halfwin_host_tests::denoise::{Job, Strength, bit_length};
use halfwin_host_tests::grid::{Grid, Image};
use halfwin_host_tests::tiles;

impl Gpu {
    /// As [`Job::expected`], with every layer run by a shader.
    pub fn denoise(&mut self, job: &Job, values: &Image) -> Result<Image> {
        let mut fault = Ok(());
        let result = job.expected(values, &mut |layer, strength, plane| {
            let largest = self.largest_tile(plane.width, plane.height);
            let each = |tiles: Vec<_>| {
                tiles
                    .iter()
                    .map(|tile| self.layer(layer, strength, tile))
                    .collect()
            };
            let done = if plane.values.is_empty() {
                Ok(plane.clone())
            } else {
                tiles::filter(plane, layer.span(), largest, each)
            };
            done.unwrap_or_else(|error| {
                fault = Err(error);
                plane.clone()
            })
        });
        fault
            .map(|()| result)
            .with_context(|| format!("{} cannot take this image", self.name))
    }

    fn layer(&mut self, layer: Layer, strength: Strength, plane: &Grid<i64>) -> Result<Grid<i64>> {
        let samples = plane.map(|sample| sample as i32).values;
        let buffers = [(); 2].map(|()| {
            self.buffer(
                bytemuck::cast_slice(&samples),
                BufferUsages::STORAGE | BufferUsages::COPY_SRC,
            )
        });
        let grain = match (layer, strength.curve) {
            (Layer::Quarter(_), _) => 0,
            (_, Some(curve)) => curve.exponent.min(7),
            (_, None) => bit_length(strength.sigma / 256).min(7),
        };
        let curve = strength.curve.map_or([0; 6], |curve| {
            [
                curve.depth,
                curve.exponent,
                curve.base,
                curve.slope,
                curve.black,
                0,
            ]
        });
        let words = [
            [
                plane.width as i64,
                plane.height as i64,
                strength.max,
                strength.ceiling,
                strength.sigma,
                grain,
            ],
            curve,
        ];
        let group = self.bind_words(
            &Vec::from_iter(words.as_flattened().iter().map(|&word| word as u32)),
            buffers.each_ref(),
        );
        let (pipeline, mut encoder) = (
            self.pipeline(shader(layer), "layer"),
            self.device.create_command_encoder(&Default::default()),
        );
        let mut pass = encoder.begin_compute_pass(&Default::default());
        pass.set_pipeline(&pipeline);
        pass.set_bind_group(0, &group, &[]);
        pass.dispatch_workgroups(
            plane.width.div_ceil(16) as u32,
            plane.height.div_ceil(16) as u32,
            1,
        );
        drop(pass);
        let values = self
            .download::<i32>(encoder, &buffers[1])?
            .into_iter()
            .map(i64::from)
            .collect();
        Ok(Grid { values, ..*plane })
    }
}

/// A whole module, with the entry point `layer`.
pub fn shader(layer: Layer) -> String {
    let (taps, divisor, body) = match layer {
        Layer::Fit(fit) => (
            Vec::from_iter((0..9).map(|i| fit.tap(i / 3, i % 3))),
            256,
            fit_body(fit),
        ),
        Layer::Quarter(quarter) => {
            let d = layer.span();
            let body = format!(
                "let terms = vec3(w[1] + w[3] - w[0] - w[2], w[2] + w[3] - w[0] - w[1], w[0] + w[3] - w[1] - w[2]);
    let most = min(threshold({}, (w[0] + w[1] + w[2] + w[3]) / 4), plane.ceiling);
    let limit = vec3(max(most / 2 - max(abs(terms.x) + abs(terms.y), abs(terms.z)) / 2, 0) / 2);
    let t = clamp(terms, -limit, limit);
    return array(t.z - t.x - t.y, t.x - t.y - t.z, t.y - t.x - t.z, t.x + t.y + t.z);",
                quarter.threshold
            );
            (vec![(0, 0), (0, d), (d, 0), (d, d)], 16, body)
        }
        other => panic!("no shader for {other:?}"),
    };
    let places: Vec<_> = taps
        .iter()
        .map(|(row, column)| format!("vec2({column}i, {row}i)"))
        .collect();
    format!(
        "const COUNT = {};\nconst DIVISOR = {divisor};\nconst TAPS = array({});\n
fn shares(w: array<i32, COUNT>) -> array<i32, COUNT> {{\n    {body}\n}}\n\n{}",
        taps.len(),
        places.join(", "),
        include_str!("denoise.wgsl")
    )
}

fn fit_body(fit: &Fit) -> String {
    let weight = |(down, across): (usize, usize), i: usize| {
        Fit::BASIS[down][i / 3] * Fit::BASIS[across][i % 3]
    };
    let sum =
        |count, part: &dyn Fn(usize) -> String| Vec::from_iter((0..count).map(part)).join(" + ");
    let term = |orders| sum(9, &|i| format!("{} * w[{i}]", weight(orders, i)));
    let mut lines = vec![format!("let level = ({}) / 16;", term((0, 0)))];
    for (k, orders) in Fit::ORDERS.into_iter().enumerate() {
        lines.push(format!(
            "let t{k} = {}; let size{k} = size(t{k});",
            term(orders)
        ));
    }
    let largest = (1..8).fold("size0".to_owned(), |most, k| {
        format!("max({most}, size{k})")
    });
    lines.push(format!(
        "let excess = max({largest} - threshold({}, level), 0);",
        Fit::STRONG
    ));
    for (k, term) in fit.terms.iter().enumerate() {
        let context = |sign: i8| {
            sum(8, &|j| {
                format!("{} * size{j} / 8", (sign * term.context[j]).max(0))
            })
        };
        let (eighths, halvings) = (term.threshold, u8::from(term.halved));
        lines.push(format!(
            "let g{k} = given_up(t{k}, threshold({eighths}, level), {}, {}, excess, {halvings}u);",
            context(1),
            context(-1)
        ));
    }
    let share = |i| {
        sum(8, &|k| {
            let orders @ (down, across) = Fit::ORDERS[k];
            format!(
                "{} * g{k}",
                [1, 2, 1][down] * [1, 2, 1][across] * weight(orders, i)
            )
        })
    };
    lines.push(format!(
        "return array({});",
        Vec::from_iter((0..9).map(share)).join(", ")
    ));
    lines.join("\n    ")
}

//! The denoiser's layers, its blend across frames and its mending of specks, as shaders that are derived from their tables.

use anyhow::{Context, Result, ensure};
use halfwin::layer::{Fit, Layer};
use halfwin::sensor::SPECK;
use halfwin::temporal::{ALONE, EASING, FULL_SCALE, MOST_TRUST, QUIET, REACH, STIRRED};
use wgpu::BufferUsages;

use super::Gpu;
use halfwin_host_tests::denoise::across::Cell;
use halfwin_host_tests::denoise::{Job, Memory, Parts, Strength, bit_length};
use halfwin_host_tests::grid::{Grid, Image};
use halfwin_host_tests::tiles;

/// A shader, and what it needs beside the cells of a plane.
struct Pass {
    source: String,
    /// Each reads what the one before has written.
    entries: &'static [&'static str],
    reach: usize,
    strength: Strength,
    grain: i64,
    extra: i64,
}

impl Pass {
    fn new(
        source: String,
        entries: &'static [&'static str],
        reach: usize,
        strength: Strength,
    ) -> Self {
        Self {
            source,
            entries,
            reach,
            strength,
            grain: 0,
            extra: 0,
        }
    }
}

/// Runs the stages, and keeps any fault.
struct Shaders<'a>(&'a mut Gpu, Result<()>);

impl Shaders<'_> {
    fn run(&mut self, pass: &Pass, cells: &Grid<Cell>) -> Grid<Cell> {
        self.0.pass(pass, cells).unwrap_or_else(|error| {
            self.1 = Err(error);
            cells.clone()
        })
    }
}

impl Parts for Shaders<'_> {
    fn layer(&mut self, layer: Layer, strength: Strength, plane: &Grid<[i64; 2]>) -> Grid<i64> {
        let mut pass = Pass::new(shader(layer), &["layer"], layer.span(), strength);
        pass.grain = match (layer, strength.curve) {
            (Layer::Quarter(_), _) => 0,
            (_, Some(curve)) => curve.exponent.min(7),
            (_, None) => bit_length(strength.sigma / 256).min(7),
        };
        self.run(&pass, &plane.map(|[sample, trust]| [sample, 0, trust]))
            .map(|cell| cell[0])
    }

    fn blend(&mut self, strength: Strength, extra: i64, cells: &Grid<Cell>) -> Grid<Cell> {
        let pass = Pass::new(blend_shader(), &["detect", "mix"], REACH[0] + 1, strength);
        self.run(&Pass { extra, ..pass }, cells)
    }

    fn specks(&mut self, strength: Strength, samples: &Grid<i64>) -> Grid<i64> {
        let pass = Pass::new(specks_shader(), &["specks"], 1, strength);
        self.run(&pass, &samples.map(|sample| [sample, 0, 0]))
            .map(|cell| cell[0])
    }
}

impl Gpu {
    /// As [`Job::expected`], with every layer run by a shader.
    pub fn denoise(&mut self, job: &Job, values: &Image) -> Result<Image> {
        self.denoise_next(job, values, &mut Memory::default())
    }

    /// The same for the next frame of a video, which a shader blends with those before.
    pub fn denoise_next(
        &mut self,
        job: &Job,
        values: &Image,
        memory: &mut Memory,
    ) -> Result<Image> {
        let mut shaders = Shaders(self, Ok(()));
        let result = job.expected_next(values, memory, &mut shaders);
        let fault = shaders.1;
        fault
            .map(|()| result)
            .with_context(|| format!("{} cannot take this image", self.name))
    }

    fn pass(&mut self, pass: &Pass, cells: &Grid<Cell>) -> Result<Grid<Cell>> {
        if cells.values.is_empty() {
            return Ok(cells.clone());
        }
        // A cell takes four words, and a blend looks along whole rows.
        let rows = if pass.extra > 0 { 1 } else { 4 * cells.height };
        let (width, height) = self.largest_tile(cells.width, rows);
        ensure!(pass.extra == 0 || width == cells.width, "a row is too long");
        tiles::filter(cells, pass.reach, (width, height / 4), |tiles| {
            tiles.iter().map(|tile| self.tile(pass, tile)).collect()
        })
    }

    fn tile(
        &mut self,
        Pass {
            source,
            entries,
            strength,
            grain,
            extra,
            ..
        }: &Pass,
        plane: &Grid<Cell>,
    ) -> Result<Grid<Cell>> {
        let cells = plane
            .map(|[sample, mean, trust]| [sample, mean, trust, 0].map(|part| part as i32))
            .values;
        let buffers = [(); 2].map(|()| {
            self.buffer(
                bytemuck::cast_slice(&cells),
                BufferUsages::STORAGE | BufferUsages::COPY_SRC,
            )
        });
        let curve = strength.curve.map_or([0, 0, 0, 0, 0, *extra], |curve| {
            [
                curve.depth,
                curve.exponent,
                curve.base,
                curve.slope,
                curve.black,
                *extra,
            ]
        });
        let words = [
            [
                plane.width as i64,
                plane.height as i64,
                strength.max,
                strength.ceiling,
                strength.sigma,
                *grain,
            ],
            curve,
        ];
        let words = Vec::from_iter(words.as_flattened().iter().map(|&word| word as u32));
        let mut encoder = self.device.create_command_encoder(&Default::default());
        for (index, entry) in entries.iter().enumerate() {
            let group = self.bind_words(&words, [index, index + 1].map(|at| &buffers[at % 2]));
            let mut pass = encoder.begin_compute_pass(&Default::default());
            pass.set_pipeline(&self.pipeline(source.clone(), entry));
            pass.set_bind_group(0, &group, &[]);
            pass.dispatch_workgroups(
                plane.width.div_ceil(16) as u32,
                plane.height.div_ceil(16) as u32,
                1,
            );
        }
        let values = self
            .download::<[i32; 4]>(encoder, &buffers[entries.len() % 2])?
            .into_iter()
            .map(|[sample, mean, trust, _]| [sample, mean, trust].map(i64::from))
            .collect();
        Ok(Grid {
            values,
            width: plane.width,
            height: plane.height,
        })
    }
}

/// A whole module for the blend of `still`, with the entry points `detect` and `mix`.
pub fn blend_shader() -> String {
    let ([across, down], [quiet, more]) = (REACH, QUIET);
    format!(
        "const ALONE = {ALONE};\nconst FULL_SCALE = {FULL_SCALE};\nconst MOST_TRUST = {MOST_TRUST};
const STIRRED = {STIRRED};\nconst QUIET = vec2({quiet}i, {more}i);\nconst REACH = vec2({across}i, {down}i);\n\n{}\n{}",
        include_str!("plane.wgsl"),
        include_str!("blend.wgsl")
    )
}

/// The same for specks, with the entry point `specks`.
pub fn specks_shader() -> String {
    format!(
        "const SPECK = {SPECK};\n\n{}\n{}",
        include_str!("plane.wgsl"),
        include_str!("specks.wgsl")
    )
}

/// The same for a layer, with the entry point `layer`.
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
    let limit = vec3(max(eased(most / 2, trust[0] + trust[1] + trust[2] + trust[3]) - max(abs(terms.x) + abs(terms.y), abs(terms.z)) / 2, 0) / 2);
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
        "const EASING = {EASING};\nconst COUNT = {};\nconst DIVISOR = {divisor};\nconst TAPS = array({});\n
fn shares(w: array<i32, COUNT>, trust: array<i32, COUNT>) -> array<i32, COUNT> {{\n    {body}\n}}\n\n{}\n{}",
        taps.len(),
        places.join(", "),
        include_str!("plane.wgsl"),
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
        "let excess = max({largest} - eased(threshold({}, level), 4 * trust[4]), 0);",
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
            "let g{k} = given_up(t{k}, eased(threshold({eighths}, level), 4 * trust[4]), {}, {}, excess, {halvings}u);",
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

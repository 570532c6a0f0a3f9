use std::path::PathBuf;

use anyhow::{Context, Result, ensure};
use clap::Args;
use clap::builder::{PossibleValuesParser, TypedValueParser};
use halfwin::curvature::{I32F32, Map, MapConfig, Measure, White};
use halfwin::{Endian, Format, U24F8};

use crate::container::Container;
use crate::input::Input;
use crate::limits;
use crate::output::{self, Output};
use crate::picture::Picture;
use crate::pnm::Header;
use crate::settings::{one_of, within};
use crate::still::{self, Destination};

/// Map an image's curvature, and print its energy: the sum of the map's magnitudes
#[derive(Args)]
#[command(allow_negative_numbers = true)]
pub struct Options {
    /// PNG, JPEG, TIFF, BMP, PGM or PPM; - for standard input
    input: PathBuf,
    /// A .tif gets the values as floats; a .png, .jpg or .ppm gets a map, blue below zero and red above
    output: PathBuf,
    /// What to measure
    #[arg(short, long, default_value = "wmc", value_parser = measures())]
    measure: Measure,
    /// The height of white, in pixel widths; the curvature filter paper uses 1, and the others 255
    #[arg(long, default_value = "255", value_parser = PossibleValuesParser::new(["1", "255"]).map(|text| if text == "1" { White::One } else { White::Byte }))]
    white: White,
    /// The magnitude that gets the map's strongest colour [default: the 99th percentile]
    #[arg(long, value_name = "VALUE", value_parser = within(1e-12, 1e12))]
    limit: Option<f64>,
}

fn measures() -> impl TypedValueParser<Value = Measure> {
    fn help(measure: Measure) -> &'static str {
        match measure {
            Measure::Wmc => "Weighted mean curvature, by half-windows",
            Measure::WmcDifferences => "Weighted mean curvature, by central differences",
            Measure::H1 => {
                "A mixed fourth derivative: sees corners and noise, and reads 0 on a sphere"
            }
            Measure::H2 => "The eight-neighbour Laplacian: reads 3/4 of a sphere's mean curvature",
            Measure::H3 => "The mean of h1 and h2: reads 3/8 of a sphere's mean curvature",
            Measure::H4 => "The four-neighbour Laplacian: reads half of a sphere's mean curvature",
            Measure::Mean => "Classical mean curvature, by central differences",
            Measure::MeanFit => "Classical mean curvature, by a quadratic fit",
            Measure::Gaussian => "Gaussian curvature",
            Measure::TvL1 | Measure::TvL2 => "Total variation: a norm of the gradient",
            _ => "A Laplace kernel",
        }
    }
    one_of(Measure::ALL.into(), |measure| {
        (measure.name(), help(measure))
    })
}

pub fn run(options: &Options) -> Result<()> {
    let is_floats = Container::for_output(&options.output, Container::Png)? == Container::Tiff;
    ensure!(
        !is_floats || options.limit.is_none(),
        "--limit sets a map's colours, and a TIFF gets the values instead"
    );
    output::refuse_onto(&options.output, &[&options.input])?;
    let mut energy = 0.0;
    let (pixels, limit) = if is_floats {
        let (output, mut rows) = (Output::create(&options.output)?, Rows::open(options, true)?);
        let [width, height, colours] = rows.shape();
        still::write_float_rows(output, [width, height, colours], |write| {
            rows.measure(options, write).map(|sum| energy = sum)
        })?;
        (width * height, None)
    } else {
        let drawing = Destination::for_drawing(&options.output)?;
        let mut rows = Rows::open(options, options.limit.is_some())?;
        let [width, height, colours] = rows.shape();
        let limit = options
            .limit
            .map_or_else(|| usual_limit(&mut rows, options), |limit| Ok(limit as f32))?;
        still::write_colour_rows(drawing, [width, height], |write| {
            let mut draw = |row: &[f32]| {
                write(&Vec::from_iter(
                    means(row, colours).flat_map(|value| colour(value / limit)),
                ))
            };
            rows.measure(options, &mut draw).map(|sum| energy = sum)
        })?;
        (width * height, Some(limit))
    };
    let mut report = format!(
        "energy: {energy:.6}\na pixel: {:.6e}\n",
        energy / pixels as f64
    );
    if let Some(limit) = limit {
        report += &format!("colours span: {:.4e} to {limit:.4e}\n", -limit);
    }
    crate::messages::report(output::is_standard(&options.output), report)
}

/// The input's rows.
enum Rows {
    Held(Picture),
    /// PGM or PPM, which can be read only once.
    Streamed(Input, Header),
}

impl Rows {
    /// `once` says that the rows will be needed only once.
    fn open(options: &Options, once: bool) -> Result<Self> {
        let mut input = Input::open(&options.input, false)?;
        if !once || input.container != Container::Pnm {
            return Ok(Self::Held(still::only(&mut input)?.shown()));
        }
        let header =
            Header::read(&mut input.reader).and_then(|header| header.context("there is no image"));
        let header = header.with_context(|| format!("cannot read {}", input.name))?;
        limits::check_size(header.width, header.height)?;
        Ok(Self::Streamed(input, header))
    }

    /// Width, height and colour channels.
    fn shape(&self) -> [usize; 3] {
        match self {
            Self::Held(picture) => [picture.width, picture.height, picture.colours()],
            Self::Streamed(_, header) => [header.width, header.height, header.channels],
        }
    }

    /// Row `y`, which must be the next.
    fn row(&mut self, y: usize) -> Result<Picture> {
        let (input, header) = match self {
            Self::Held(picture) => {
                let len = picture.width * picture.channels;
                return Ok(Picture {
                    height: 1,
                    values: picture.values[y * len..][..len].into(),
                    metadata: Default::default(),
                    bands: Vec::new(),
                    ..*picture
                });
            }
            Self::Streamed(input, header) => (input, header),
        };
        let (mut bytes, len) = (Vec::new(), header.format().line_bytes(header.width));
        header.encoding.read(&mut input.reader, len, &mut bytes)?;
        ensure!(bytes.len() == len, "{} ends early, in line {y}", input.name);
        let is_alone = y + 1 < header.height || Header::read(&mut input.reader)?.is_none();
        ensure!(
            is_alone,
            "{} holds several images, and this needs one",
            input.name
        );
        Ok(Picture::from_bytes(
            header.width,
            1,
            header.channels,
            header.maxval,
            &bytes,
        ))
    }

    /// Gives `take` each row's values, channels interleaved. Returns the energy of them all.
    fn measure(
        &mut self,
        options: &Options,
        take: &mut dyn FnMut(&[f32]) -> Result<()>,
    ) -> Result<f64> {
        let ([width, height, colours], mut row) = (self.shape(), self.row(0)?);
        let config = MapConfig::new(options.measure, width)
            .format(Format::Gray16(Endian::NATIVE))
            .maxval(row.maxval)
            .white(options.white);
        let mut memory = vec![
            (
                vec![U24F8::ZERO; config.buffer_len()],
                vec![I32F32::ZERO; width]
            );
            colours
        ];
        let mut maps = memory
            .iter_mut()
            .map(|(rows, line)| Map::new(config, rows, line))
            .collect::<Result<Vec<_>, _>>()?;
        let mut values = vec![0.0; width * colours];
        // A map trails its input by a line.
        for y in 0..=height {
            if (1..height).contains(&y) {
                row = self.row(y)?;
            }
            for (channel, map) in maps.iter_mut().enumerate() {
                let line = if y < height {
                    map.push(bytemuck::cast_slice(&Vec::from_iter(row.channel(channel))))?
                } else {
                    map.flush()
                };
                let places = values.iter_mut().skip(channel).step_by(colours);
                places
                    .zip(line.unwrap_or_default())
                    .for_each(|(place, value)| *place = value.to_num());
            }
            if y > 0 {
                take(&values)?;
            }
        }
        Ok(maps.iter().map(|map| map.energy().to_num::<f64>()).sum())
    }
}

/// Each pixel's mean over its channels.
fn means(row: &[f32], colours: usize) -> impl Iterator<Item = f32> {
    row.chunks(colours)
        .map(|pixel| pixel.iter().sum::<f32>() / pixel.len() as f32)
}

/// The 99th percentile of the magnitudes that are not zero.
///
/// Positive floats sort as their bits do. One pass counts the high halves of those and the next the
/// low halves, so that no value has to be kept.
fn usual_limit(rows: &mut Rows, options: &Options) -> Result<f32> {
    let (colours, mut found, mut rank) = (rows.shape()[2], 0u32, None);
    for shift in [16, 0] {
        let mut counts = vec![0usize; 1 << 16];
        rows.measure(options, &mut |row| {
            for bits in means(row, colours).map(|value| value.abs().to_bits()) {
                counts[(bits >> shift) as usize % (1 << 16)] +=
                    usize::from(bits > 0 && (shift > 0 || bits >> 16 == found >> 16));
            }
            Ok(())
        })?;
        let rank = rank.get_or_insert(counts.iter().sum::<usize>() * 99 / 100);
        let Some(half) = counts
            .iter()
            .position(|&count| rank.checked_sub(count).map(|rest| *rank = rest).is_none())
        else {
            return Ok(1.0);
        };
        found |= (half as u32) << shift;
    }
    Ok(f32::from_bits(found))
}

/// White at zero, through to blue at -1 and red at 1.
fn colour(value: f32) -> [u8; 3] {
    let strongest = if value < 0.0 {
        [20.0, 70.0, 170.0]
    } else {
        [180.0, 20.0, 30.0]
    };
    strongest.map(|end: f32| (255.0 + (end - 255.0) * value.abs().min(1.0)).round() as u8)
}

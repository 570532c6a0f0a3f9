use std::path::PathBuf;

use anyhow::{Result, ensure};
use clap::Args;
use clap::builder::{PossibleValuesParser, TypedValueParser};
use halfwin::curvature::{I32F32, Map, MapConfig, Measure, White};
use halfwin::{Endian, Format, U24F8};

use crate::container::Container;
use crate::output;
use crate::picture::Picture;
use crate::settings::{one_of, within};
use crate::still::{self, Destination};

/// Map an image's curvature, and print its energy: the sum of the map's magnitudes
#[derive(Args)]
#[command(allow_negative_numbers = true)]
pub struct Options {
    /// PNG, JPEG, TIFF, PGM or PPM; - for standard input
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
            Measure::H1 | Measure::H2 | Measure::H3 | Measure::H4 => {
                "A linear scheme for mean curvature"
            }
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
    let drawing = (!is_floats)
        .then(|| Destination::for_drawing(&options.output))
        .transpose()?;
    let picture = still::read_one(&options.input)?.0.upright();
    let (values, energy) = measure(&picture, options)?;
    let mut report = format!(
        "energy: {energy:.6}\na pixel: {:.6e}\n",
        energy / (picture.width * picture.height) as f64
    );
    if let Some(drawing) = drawing {
        let means: Vec<_> = values
            .chunks(picture.colours())
            .map(|pixel| pixel.iter().sum::<f32>() / pixel.len() as f32)
            .collect();
        let limit = options
            .limit
            .map_or_else(|| usual_limit(&means), |limit| limit as f32);
        let bytes: Vec<_> = means
            .iter()
            .flat_map(|value| colour(value / limit))
            .collect();
        drawing.write(vec![Picture::from_bytes(
            picture.width,
            picture.height,
            3,
            255,
            &bytes,
        )])?;
        report += &format!("colours span: {:.4e} to {limit:.4e}\n", -limit);
    } else {
        output::save(&options.output, &still::encode_floats(&picture, &values)?)?;
    }
    crate::messages::report(output::is_standard(&options.output), report)
}

/// Each colour channel's values, interleaved, and the energy of them all.
fn measure(picture: &Picture, options: &Options) -> Result<(Vec<f32>, f64)> {
    let (width, colours) = (picture.width, picture.colours());
    let config = MapConfig::new(options.measure, width)
        .format(Format::Gray16(Endian::NATIVE))
        .maxval(picture.maxval)
        .white(options.white);
    let (mut rows, mut line) = (
        vec![U24F8::ZERO; config.buffer_len()],
        vec![I32F32::ZERO; width],
    );
    let mut map = Map::new(config, &mut rows, &mut line)?;
    let (mut values, mut energy) = (vec![0.0; width * picture.height * colours], 0.0);
    for channel in 0..colours {
        let mut places = values.iter_mut().skip(channel).step_by(colours);
        let mut keep = |line: Option<&[I32F32]>| {
            line.unwrap_or_default()
                .iter()
                .zip(&mut places)
                .for_each(|(value, place)| *place = value.to_num());
        };
        let mut source = picture.channel(channel);
        for _ in 0..picture.height {
            let pixels: Vec<u16> = source.by_ref().take(width).collect();
            keep(map.push(bytemuck::cast_slice(&pixels))?);
        }
        keep(map.flush());
        energy += map.energy().to_num::<f64>();
    }
    Ok((values, energy))
}

/// The 99th percentile of the magnitudes that are not zero.
fn usual_limit(values: &[f32]) -> f32 {
    let mut sizes: Vec<_> = values
        .iter()
        .map(|value| value.abs())
        .filter(|&size| size > 0.0)
        .collect();
    match sizes.len() {
        0 => 1.0,
        len => {
            *sizes
                .select_nth_unstable_by(len * 99 / 100, f32::total_cmp)
                .1
        }
    }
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

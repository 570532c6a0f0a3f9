use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};
use clap::Args;

use crate::canvas::Canvas;
use crate::frames::Frames;
use crate::input::Input;
use crate::picture::Picture;
use crate::similarity::Tally;
use crate::still::Destination;
use crate::{messages, output};

/// Print the PSNR, the SSIM and the largest difference between two images, stacks or videos
#[derive(Args)]
pub struct Options {
    /// PNG, JPEG, MJPEG, TIFF, BMP, PGM, PPM or Y4M
    a: PathBuf,
    /// Another of the same size, channels, depth and length
    b: PathBuf,
    /// Also write a picture of both, and of their difference amplified; of video, the frame that differs most
    #[arg(short = 'o', long, value_name = "FILE")]
    side_by_side: Option<PathBuf>,
}

/// The frame with the lowest PSNR so far.
struct Worst {
    number: usize,
    psnr: f64,
    /// Its first plane in each input.
    pictures: [Picture; 2],
}

pub fn run(options: &Options) -> Result<()> {
    let sheet = options.side_by_side.as_deref();
    sheet
        .map(|path| output::refuse_onto(path, &[&options.a, &options.b]))
        .transpose()?;
    let (mut a, mut b) = (
        Input::open(&options.a, false)?,
        Input::open(&options.b, false)?,
    );
    let destination = sheet.map(Destination::for_drawing).transpose()?;
    let (mut a, mut b) = (Frames::new(&mut a)?, Frames::new(&mut b)?);
    let (first, second) = (options.a.display(), options.b.display());
    let (mut total, mut count, mut worst) = (Tally::default(), 0, None::<Worst>);
    loop {
        let (mut a, mut b) = match (a.next()?, b.next()?) {
            (Some(a), Some(b)) => (a, b),
            (None, None) => break,
            (a, _) => bail!(
                "cannot compare {first} with {second}: {} ends after {count} frames, and the other goes on",
                if a.is_none() { &first } else { &second }
            ),
        };
        let describe =
            |planes: &[Picture]| Vec::from_iter(planes.iter().map(Picture::describe)).join(" and ");
        ensure!(
            describe(&a) == describe(&b),
            "cannot compare {first} ({}) with {second} ({})",
            describe(&a),
            describe(&b)
        );
        let tally = a
            .iter()
            .zip(&b)
            .map(|(a, b)| Tally::of(a, b))
            .fold(Tally::default(), Tally::and);
        (total, count) = (total.and(tally), count + 1);
        if worst.as_ref().is_none_or(|worst| tally.psnr() < worst.psnr) {
            worst = Some(Worst {
                number: count,
                psnr: tally.psnr(),
                pictures: [a.swap_remove(0), b.swap_remove(0)],
            });
        }
    }
    let Worst {
        number,
        psnr,
        pictures: [a, b],
    } = worst.context("there are no frames to compare")?;
    let mut report = format!(
        "PSNR: {:.2} dB\nSSIM: {:.4}\nlargest difference: {}\ndiffering values: {} of {}\n",
        total.psnr(),
        total.ssim(),
        total.largest,
        total.differing,
        total.values
    );
    if count > 1 {
        report += &format!("frames: {count}\nlowest PSNR: {psnr:.2} dB, in frame {number}\n");
    }
    if let Some(destination) = destination {
        let (difference, gain) = amplified_difference(&a, &b);
        let name = |path: &Path| path.file_name().unwrap_or_default().display().to_string();
        let cells = [
            (name(&options.a), a),
            (name(&options.b), b),
            (format!("difference x{gain}"), difference),
        ];
        destination.write(vec![Canvas::sheet(&cells, 3)])?;
    }
    messages::report(sheet.is_some_and(output::is_standard), report)
}

/// With the gain that makes white of the 99th percentile of the differences that are not zero.
fn amplified_difference(a: &Picture, b: &Picture) -> (Picture, u16) {
    let (mut difference, mut counts) = (a.clone(), vec![0usize; 1 << 16]);
    let is_alpha = |index: usize| index % a.channels == a.colours();
    for (index, (value, other)) in difference.values.iter_mut().zip(&b.values).enumerate() {
        *value = value.abs_diff(*other);
        counts[usize::from(*value)] += usize::from(*value > 0 && !is_alpha(index));
    }
    let mut above = counts.iter().sum::<usize>() / 100;
    let usual = counts
        .iter()
        .rposition(|&count| above.checked_sub(count).map(|rest| above = rest).is_none());
    let gain = (a.maxval / usual.unwrap_or(1) as u16).max(1);
    for (index, value) in difference.values.iter_mut().enumerate() {
        *value = if is_alpha(index) {
            a.maxval
        } else {
            value.saturating_mul(gain).min(a.maxval)
        };
    }
    (difference, gain)
}

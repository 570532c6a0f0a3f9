use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};
use clap::Args;

use crate::canvas::Canvas;
use crate::output;
use crate::similarity;
use crate::still::{self, Destination};

/// Print the PSNR, the SSIM and the largest difference between two images
#[derive(Args)]
pub struct Options {
    /// PNG, JPEG, TIFF, PGM or PPM
    a: PathBuf,
    /// Another of the same size, channels and depth
    b: PathBuf,
    /// Also write a picture of both, and of their difference amplified
    #[arg(short = 'o', long, value_name = "FILE")]
    side_by_side: Option<PathBuf>,
}

pub fn run(options: &Options) -> Result<()> {
    let (a, b) = (
        still::read_one(&options.a)?.0.upright(),
        still::read_one(&options.b)?.0.upright(),
    );
    ensure!(
        a.describe() == b.describe(),
        "cannot compare {} ({}) with {} ({})",
        options.a.display(),
        a.describe(),
        options.b.display(),
        b.describe()
    );
    let (largest, count) = similarity::differences(&a, &b);
    let report = format!(
        "PSNR: {:.2} dB\nSSIM: {:.4}\nlargest difference: {largest}\ndiffering values: {count} of {}\n",
        similarity::psnr(&a, &b),
        similarity::ssim(&a, &b),
        a.values.len()
    );

    if let Some(path) = &options.side_by_side {
        let gain = a.maxval / largest.max(1);
        let mut difference = a.clone();
        for (index, (value, other)) in difference.values.iter_mut().zip(&b.values).enumerate() {
            let is_alpha = index % a.channels == a.colours();
            *value = if is_alpha {
                a.maxval
            } else {
                value.abs_diff(*other) * gain
            };
        }
        let name = |path: &Path| path.file_name().unwrap_or_default().display().to_string();
        let cells = [
            (name(&options.a), a),
            (name(&options.b), b),
            (format!("difference x{gain}"), difference),
        ];
        Destination::for_drawing(path)?.write(vec![Canvas::sheet(&cells, 3)])?;
    }
    crate::messages::report(
        options
            .side_by_side
            .as_deref()
            .is_some_and(output::is_standard),
        report,
    )
}

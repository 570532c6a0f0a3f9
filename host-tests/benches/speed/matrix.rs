//! The library against itself: instruction sets, formats, sizes and threads.

use anyhow::Result;
use halfwin::{Config, Endian, Format, Kernel, Simd};

use crate::timing;

pub const SIZES: [(&str, usize, usize); 3] = [
    ("QVGA", 320, 240),
    ("1080p", 1920, 1080),
    ("8K", 7680, 4320),
];

pub fn print_levels() -> Result<()> {
    let image = timing::photo(1920, 1080);
    let formats = [
        ("RGB 8", Format::Rgb8),
        ("grey 16", Format::Gray16(Endian::Little)),
        ("RGB 16", Format::Rgb16(Endian::Little)),
    ];
    let levels =
        Simd::available().map(|simd| (format!("grey 8, {}", simd.name()), Format::Gray8, simd));
    let others = formats.map(|(name, format)| (name.into(), format, Simd::best()));
    let columns: Vec<_> = levels.chain(others).collect();

    let names: Vec<_> = ["kernel"]
        .into_iter()
        .chain(columns.iter().map(|column| &*column.0))
        .collect();
    timing::heading(
        "Milliseconds for 10 iterations at 1920x1080, one thread",
        &names,
    );
    for &kernel in Kernel::ALL {
        let contenders = columns.iter().map(|&(_, format, simd)| {
            timing::library(Config::new(kernel, 1).format(format).simd(simd), &image, 1)
        });
        let times = timing::race(5, &mut contenders.collect::<Result<Vec<_>>>()?)?;
        let cells: Vec<_> = times.iter().map(|time| format!("{time:.2}")).collect();
        println!("| `{}` | {} |", kernel.name(), cells.join(" | "));
    }
    Ok(())
}

pub fn print_sizes() -> Result<()> {
    let images = SIZES.map(|(_, width, height)| timing::photo(width, height));
    let mut names = vec!["kernel".to_owned()];
    names.extend(
        SIZES
            .iter()
            .flat_map(|(name, ..)| [name.to_string(), "on two threads".into()]),
    );
    names.push("8K / 1080p".into());
    timing::heading("Nanoseconds a pixel for 10 iterations, 8-bit grey", &names);
    for &kernel in Kernel::ALL {
        let cases = images.iter().flat_map(|image| [(image, 1), (image, 2)]);
        let contenders =
            cases.map(|(image, threads)| timing::library(Config::new(kernel, 1), image, threads));
        let times = timing::race(7, &mut contenders.collect::<Result<Vec<_>>>()?)?;
        let per_pixel = |size: usize| times[2 * size] * 1e6 / images[size].values.len() as f64;
        let cell = |size| {
            format!(
                "{:.2} | {:.2}x",
                per_pixel(size),
                times[2 * size] / times[2 * size + 1]
            )
        };
        println!(
            "| `{}` | {} | {} | {} | {:.2} |",
            kernel.name(),
            cell(0),
            cell(1),
            cell(2),
            per_pixel(2) / per_pixel(1)
        );
    }
    Ok(())
}

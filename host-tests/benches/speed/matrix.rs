//! The main filters in each kind of pixel and each instruction set.

use anyhow::Result;
use halfwin::{Config, Denoise, Endian, Format, Kernel, Preset, Simd};
use halfwin_host_tests::table;

use halfwin_host_tests::timing;

pub fn print(sets: &[Simd]) -> Result<()> {
    let (image, deep) = (timing::photo(1920, 1080), Format::Gray16(Endian::Little));
    let greys = sets
        .iter()
        .map(|&simd| ("8-bit grey", Format::Gray8, 255, simd));
    let others = [("12-bit grey", deep, 4095), ("16-bit grey", deep, 65535)];
    table::heading(
        "The time for 1080p on one thread, over that of the first row",
        &[
            "pixels",
            "instructions",
            "`fast`",
            "`best`",
            "`wmc`, 4 iterations",
        ],
    );
    let (mut names, mut contenders) = (Vec::new(), Vec::new());
    for (name, format, maxval, simd) in
        greys.chain(others.map(|(name, format, maxval)| (name, format, maxval, Simd::best())))
    {
        let denoiser = |preset| {
            timing::denoiser(
                Denoise::new(preset, 1)
                    .format(format)
                    .maxval(maxval)
                    .simd(simd),
                &image,
                1,
            )
        };
        let kernel = Config::new(Kernel::Wmc, 1)
            .iterations(4)
            .format(format)
            .maxval(maxval)
            .simd(simd);
        contenders.extend([
            denoiser(Preset::Fast)?,
            denoiser(Preset::Best)?,
            timing::library(kernel, &image, 1)?,
        ]);
        names.push(format!("{name} | {}", simd.name()));
    }
    let times = timing::race(8, &mut contenders)?;
    for (name, row) in names.iter().zip(times.chunks(3)) {
        let ratios = row
            .iter()
            .zip(&times)
            .map(|(time, first)| format!("{:.2}", time / first));
        println!("| {name} | {} |", Vec::from_iter(ratios).join(" | "));
    }
    Ok(())
}

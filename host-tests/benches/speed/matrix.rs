//! The main filters in each kind of pixel and each instruction set.

use anyhow::Result;
use halfwin::{Config, Denoise, Endian, Format, Kernel, Preset, Simd};
use halfwin_host_tests::table;

use halfwin_host_tests::timing;

/// Without `every_level`, it has the best instruction set alone.
pub fn print(every_level: bool) -> Result<()> {
    let (image, deep) = (timing::photo(1920, 1080), Format::Gray16(Endian::Little));
    let mut sets = Vec::from_iter(
        Simd::available()
            .skip(1)
            .filter(|&simd| every_level || simd == Simd::best()),
    );
    sets.reverse();
    let greys = sets
        .into_iter()
        .map(|simd| ("8-bit grey", Format::Gray8, 255, simd));
    let others = [
        ("12-bit grey", deep, 4095),
        ("16-bit grey", deep, 65535),
        ("8-bit RGB", Format::Rgb8, 255),
    ];
    table::heading(
        "Milliseconds for 1080p on one thread",
        &[
            "pixels",
            "instructions",
            "`fast`",
            "`best`",
            "`wmc`, 4 iterations",
        ],
    );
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
        let mut contenders = [
            denoiser(Preset::Fast)?,
            denoiser(Preset::Best)?,
            timing::library(kernel, &image, 1)?,
        ];
        let times = Vec::from_iter(
            timing::race(8, &mut contenders)?
                .into_iter()
                .map(timing::rounded),
        );
        println!("| {name} | {} | {} |", simd.name(), times.join(" | "));
    }
    Ok(())
}

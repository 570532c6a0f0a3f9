//! What each stage and each kind of pixel adds to the denoiser's time.

use anyhow::Result;
use halfwin::{Denoise, Format, Preset, Simd, Stripes};
use halfwin_host_tests::{noise, photos, table, timing};

pub fn print(sets: &[Simd]) -> Result<()> {
    let (fast, photo) = (Denoise::new(Preset::Fast, 1), timing::photo(1920, 1080));
    let specked = [0.002, 0.02].map(|share| noise::specks(&photo, share, 1));
    let striped = noise::stripes(
        &photos::shipped("photos/camera.png").tile(1920, 1080),
        [10.0; 3],
        [1, 2 << 32],
    );
    let cases = [
        ("grey", fast, &photo),
        ("`--specks`, with none", fast.specks(true), &photo),
        ("`--specks`, with 0.2%", fast.specks(true), &specked[0]),
        ("`--specks`, with 2%", fast.specks(true), &specked[1]),
        (
            "`--stripes columns`",
            fast.stripes(Stripes::Columns),
            &striped,
        ),
        ("`--stripes rows`", fast.stripes(Stripes::Rows), &striped),
        ("YUYV", fast.format(Format::Yuyv), &photo),
        ("RGB", fast.format(Format::Rgb8), &photo),
    ];
    let contenders = sets.iter().flat_map(|&simd| {
        cases.map(|(_, config, image)| timing::denoiser(config.simd(simd), image, 1))
    });
    let times = timing::race(8, &mut contenders.collect::<Result<Vec<_>>>()?)?;
    let names = sets.iter().map(|simd| simd.name());
    table::heading(
        "The time of `fast` at 1080p on one thread, over grey's",
        &Vec::from_iter(["case"].into_iter().chain(names)),
    );
    for (index, (name, ..)) in cases.iter().enumerate() {
        let ratios = times
            .chunks(cases.len())
            .map(|times| format!("{:.2}", times[index] / times[0]));
        println!("| {name} | {} |", Vec::from_iter(ratios).join(" | "));
    }
    Ok(())
}

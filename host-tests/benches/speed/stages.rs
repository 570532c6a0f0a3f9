//! What each stage and each kind of pixel adds to the denoiser's time.

use anyhow::Result;
use halfwin::{Denoise, Format, Preset, Stripes};
use halfwin_host_tests::{noise, photos, table, timing};

pub fn print() -> Result<()> {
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
    let contenders = cases
        .iter()
        .map(|&(_, config, image)| timing::denoiser(config, image, 1));
    let times = timing::race(8, &mut contenders.collect::<Result<Vec<_>>>()?)?;
    table::heading(
        "`fast` at 1080p on one thread",
        &["case", "time over grey's"],
    );
    for ((name, ..), time) in cases.iter().zip(&times) {
        println!("| {name} | {:.2} |", time / times[0]);
    }
    Ok(())
}

//! 1080p grey on one thread, each row beside the peer that does the same job.

use anyhow::{Result, ensure};
use halfwin::{Config, Kernel, Simd};
use halfwin_host_tests::grid::Image;
use halfwin_host_tests::library;
use halfwin_host_tests::table;

use crate::float32;
use crate::peers::Peers;
use crate::timing::{self, Contender};

pub fn print(peers: &Peers) -> Result<()> {
    let image = timing::photo(1920, 1080);
    let path = peers.save("headline", &image)?;
    let config = |kernel| Config::new(kernel, image.width);
    let authors = |kernel| {
        (
            config(kernel),
            "the authors' C++",
            peers.authors(kernel, path.clone()),
        )
    };
    let rows = [
        authors(Kernel::Mc),
        authors(Kernel::Gc),
        authors(Kernel::Tv),
        (
            config(Kernel::Wmc),
            "the same in vectorised f32",
            Some(float(&image)?),
        ),
        (
            config(Kernel::Wmc).iterations(4),
            "OpenCV bilateral 5x5",
            peers.opencv("bilateral 5x5", path.clone(), 1),
        ),
    ];

    let title = format!("1920x1080 8-bit grey, one thread, {}", Simd::best().name());
    table::heading(
        &title,
        &["kernel", "iterations", "ms", "peer", "peer's ms", "ratio"],
    );
    for (config, name, peer) in rows {
        let mut contenders = vec![timing::library(config, &image, 1)?];
        contenders.extend(peer);
        let times = timing::race(15, &mut contenders)?;
        let versus = match times[..] {
            [ours, theirs] => format!("{theirs:.2} | {:.2}x", theirs / ours),
            _ => "not given | ".into(),
        };
        println!(
            "| `{}` | {} | {:.2} | {name} | {versus} |",
            config.kernel.name(),
            config.iterations,
            times[0]
        );
    }
    Ok(())
}

/// Ten iterations in f32, after checking that they compute the same filter.
pub fn float<'a>(image: &Image) -> Result<Contender<'a>> {
    let (input, mut output) = (image.to_u8(), image.to_u8());
    let mut filter = float32::Wmc::new(image.width, 10);
    filter.filter(&input, &mut output);
    let config = Config::new(Kernel::Wmc, image.width);
    let psnr = library::from_bytes(&config, &output).psnr(&library::filter(&config, image), 255.0);
    ensure!(
        psnr > 45.0,
        "the f32 rival is only {psnr:.1} dB from the library"
    );
    Ok(timing::timed(move || {
        filter.filter(&input, std::hint::black_box(&mut output));
        Ok(())
    }))
}

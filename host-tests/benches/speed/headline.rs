//! The papers' filters and their solver, each beside another program for the same algorithm.

use std::num::NonZeroUsize;
use std::time::Instant;

use anyhow::{Result, ensure};
use halfwin::solve::{Acceptance, Lambda, Power, Regularizer, Threads, Variational};
use halfwin::{Config, Kernel, Simd, U16F16};
use halfwin_host_tests::grid::Image;
use halfwin_host_tests::{library, table};

use crate::float32;
use crate::peers::Peers;
use halfwin_host_tests::timing::{self, Contender};

pub fn print(peers: &Peers) -> Result<()> {
    let image = timing::photo(1920, 1080);
    let path = peers.save("headline", std::slice::from_ref(&image))?;
    let authors = |kernel: Kernel| {
        (
            kernel,
            "the authors' C++",
            peers.authors(&path, format!("{} 10", &kernel.name()[..1])),
        )
    };
    let rows = [
        (
            Kernel::Wmc,
            "the same in vectorised f32",
            Some(float(&image)?),
        ),
        authors(Kernel::Mc),
        authors(Kernel::Gc),
        authors(Kernel::Tv),
    ];
    let title = format!(
        "Ten iterations of 1080p grey, one thread, {}",
        Simd::best().name()
    );
    table::heading(&title, &["kernel", "ms", "peer", "peer's ms", "ratio"]);
    for (kernel, name, peer) in rows {
        let mut contenders = vec![timing::library(Config::new(kernel, 1), &image, 1)?];
        contenders.extend(peer);
        let times = timing::race(8, &mut contenders)?;
        let versus = match times[..] {
            [ours, theirs] => format!("{theirs:.2} | {:.2}x", theirs / ours),
            _ => "not given | ".into(),
        };
        println!(
            "| `{}` | {:.2} | {name} | {versus} |",
            kernel.name(),
            times[0]
        );
    }
    Ok(())
}

pub fn print_solvers(peers: &Peers) -> Result<()> {
    const ITERATIONS: u32 = 3;
    let image = timing::photo(1920, 1080);
    let (path, observed) = (
        peers.save("solvers", std::slice::from_ref(&image))?,
        &library::levels(&image),
    );
    table::heading(
        "Milliseconds for an iteration of 1080p grey, with lambda 0.2 and a squared distance",
        &[
            "model",
            "one thread",
            "two threads",
            "`--pointwise`, one thread",
            "the authors' solver",
        ],
    );
    for (name, regularizer) in [
        ("tv-l1", Regularizer::TvL1),
        ("mc", Regularizer::Mean),
        ("gc", Regularizer::Gaussian),
    ] {
        let ours = |(acceptance, more)| -> Contender<'_> {
            let (mut estimate, mut threads) = (
                observed.clone(),
                Threads::new(NonZeroUsize::MIN.saturating_add(more)),
            );
            Box::new(move || {
                let (data, lambda) = (
                    Power(std::hint::black_box(2.0)),
                    Lambda::Constant(U16F16::from_num(0.2)),
                );
                let mut solver =
                    Variational::new(regularizer, data, lambda, observed, 1920, &mut estimate)?
                        .acceptance(acceptance);
                let start = Instant::now();
                ensure!(
                    (0..ITERATIONS).all(|_| solver.iterate_on(&mut threads) > 0),
                    "nothing moved"
                );
                Ok((start.elapsed() / ITERATIONS).as_secs_f64() * 1e3)
            })
        };
        let mut contenders = Vec::from(
            [
                (Acceptance::Exact, 0),
                (Acceptance::Exact, 1),
                (Acceptance::Pointwise, 0),
            ]
            .map(ours),
        );
        contenders.extend(peers.authors(&path, format!("{} {ITERATIONS} 0.2 2", &name[..1])));
        let times = Vec::from_iter(
            timing::race(5, &mut contenders)?
                .into_iter()
                .map(timing::rounded),
        );
        println!("| `{name}` | {} |", times.join(" | "));
    }
    Ok(())
}

/// Ten iterations in f32, after checking that they compute the same filter.
fn float<'a>(image: &Image) -> Result<Contender<'a>> {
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

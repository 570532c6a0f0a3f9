//! The ratios between sizes and thread counts, over enough rounds to trust them.

use std::thread;

use anyhow::Result;
use halfwin::{Config, Frame, FrameMut, Kernel, Stream};
use halfwin_host_tests::grid::Image;
use halfwin_host_tests::table;

use crate::matrix::{self, SIZES};
use crate::timing::{self, Contender};

pub fn print() -> Result<()> {
    let images = matrix::images();
    let mut names = vec!["kernel".to_owned()];
    names.extend(
        SIZES
            .iter()
            .map(|(name, ..)| format!("two threads at {name}")),
    );
    names.extend(["two separate frames at 1080p", "8K against 1080p, a pixel"].map(String::from));
    table::heading("Scaling, for 10 iterations of 8-bit grey", &names);
    for config in Kernel::ALL.iter().map(|&kernel| Config::new(kernel, 1)) {
        let cases = images.iter().flat_map(|image| [(image, 1), (image, 2)]);
        let contenders = cases
            .map(|(image, threads)| timing::library(config, image, threads))
            .chain([separate(config, &images[1])]);
        let times = timing::race(15, &mut contenders.collect::<Result<Vec<_>>>()?)?;
        let gains = [
            times[0] / times[1],
            times[2] / times[3],
            times[4] / times[5],
            2.0 * times[2] / times[6],
        ];
        let cells = gains.map(|gain| format!("{gain:.2}x")).join(" | ");
        println!(
            "| `{}` | {cells} | {:.2} |",
            config.kernel.name(),
            times[4] / times[2] / 16.0
        );
    }
    Ok(())
}

/// Two threads that share nothing, which is the most that this machine gives.
fn separate<'a>(config: Config, image: &Image) -> Result<Contender<'a>> {
    let (width, height) = (image.width, image.height);
    let job = || {
        Stream::on_heap(config.width(width)).map(|stream| (stream, image.to_u8(), image.to_u8()))
    };
    let mut jobs = [job()?, job()?];
    Ok(timing::timed(move || {
        let [mut first, second] = jobs.each_mut().map(|(stream, input, output)| {
            move || {
                stream.filter_frame(
                    Frame::new(input, height, width),
                    FrameMut::new(output, height, width),
                )
            }
        });
        thread::scope(|scope| {
            scope.spawn(second);
            Ok(first()?)
        })
    }))
}

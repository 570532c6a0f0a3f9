//! Every kernel, instruction set and format, and every peer, at each size on one and two threads.

use anyhow::Result;
use halfwin::{Config, Endian, Flow, Format, Kernel, Simd};
use halfwin_host_tests::grid::Image;
use halfwin_host_tests::table;

use crate::headline;
use crate::peers::{OPENCV, Peers};
use crate::timing::{self, Contender};

pub const SIZES: [(&str, usize, usize); 3] = [
    ("QVGA", 320, 240),
    ("1080p", 1920, 1080),
    ("8K", 7680, 4320),
];

const FORMATS: [(&str, Format); 4] = [
    ("grey 8", Format::Gray8),
    ("RGB 8", Format::Rgb8),
    ("grey 16", Format::Gray16(Endian::Little)),
    ("RGB 16", Format::Rgb16(Endian::Little)),
];

/// Makes a contender for the size with this index and this many threads, where there is one.
type Entry<'a> = &'a dyn Fn(usize, usize) -> Result<Option<Contender<'a>>>;

pub fn images() -> [Image; 3] {
    SIZES.map(|(_, width, height)| timing::photo(width, height))
}

/// With `every_level`, this takes a quarter of an hour; without, it has the best level alone.
pub fn print(peers: &Peers, every_level: bool) -> Result<()> {
    let images = images();
    let mut names = ["filter", "pixels", "instructions"]
        .map(String::from)
        .to_vec();
    names.extend(
        SIZES
            .iter()
            .flat_map(|(name, ..)| [name.to_string(), "two threads".into()]),
    );
    table::heading("Milliseconds a frame, at the default iterations", &names);

    let others = [Kernel::DENOISE, Kernel::Flow(Flow::DENOISE)];
    for &kernel in Kernel::ALL.iter().chain(&others) {
        for (pixels, format) in FORMATS {
            for simd in Simd::available().filter(|&simd| every_level || simd == Simd::best()) {
                let config = Config::new(kernel, 1).format(format).simd(simd);
                let name = format!("`{}` | {pixels} | {}", kernel.name(), simd.name());
                row(&name, &|size, threads| {
                    timing::library(config, &images[size], threads).map(Some)
                })?;
            }
        }
    }
    row("`wmc` in f32 | grey 8 | best", &|size, threads| {
        (threads == 1)
            .then(|| headline::float(&images[size]))
            .transpose()
    })?;
    let paths = (0..3)
        .map(|size| peers.save(SIZES[size].0, &images[size]))
        .collect::<Result<Vec<_>>>()?;
    for kernel in [Kernel::Mc, Kernel::Tv, Kernel::Gc] {
        let name = format!("the authors' `{}` | grey 8 | as built", kernel.name());
        row(&name, &|size, threads| {
            Ok(peers
                .authors(kernel, paths[size].clone())
                .filter(|_| threads == 1))
        })?;
    }
    for filter in OPENCV {
        row(
            &format!("OpenCV {filter} | grey 8 | best"),
            &|size, threads| Ok(peers.opencv(filter, paths[size].clone(), threads)),
        )?;
    }
    Ok(())
}

fn row(name: &str, entry: Entry<'_>) -> Result<()> {
    let mut cells = Vec::new();
    for (size, threads) in (0..3).flat_map(|size| [(size, 1), (size, 2)]) {
        let time = entry(size, threads)?
            .map(|mut contender| contender())
            .transpose()?;
        cells.push(time.map_or(String::new(), timing::rounded));
    }
    if cells.iter().any(|cell| !cell.is_empty()) {
        println!("| {name} | {} |", cells.join(" | "));
    }
    Ok(())
}

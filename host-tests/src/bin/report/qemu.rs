//! Behind `cargo xtask qemu`: a photo through every kernel on every emulated core, with their logs.

use anyhow::{Result, ensure};
use halfwin::{Config, Kernel};
use halfwin_host_tests::{library, photos, qemu};

pub fn run() -> Result<()> {
    let photo = photos::shipped("authors/camera.png");
    let jobs: Vec<_> = Kernel::ALL
        .iter()
        .map(|&kernel| {
            (
                Config::new(kernel, photo.width).iterations(3),
                photo.to_u8(),
            )
        })
        .collect();
    for cpu in qemu::CPUS {
        println!("{}, in QEMU", cpu.name);
        let (results, log) = cpu.filter(&jobs)?;
        log.iter().for_each(|line| println!("    {line}"));
        let equal = jobs
            .iter()
            .zip(results)
            .all(|((config, frame), result)| result == library::filter_bytes(config, frame));
        ensure!(equal, "{} differs from the host", cpu.name);
        println!(
            "    all {} images equal the host's, byte for byte",
            jobs.len()
        );
    }
    Ok(())
}

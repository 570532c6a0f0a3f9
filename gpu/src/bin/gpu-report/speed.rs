//! The integer shader beside the library, where there is a real GPU.

use anyhow::Result;
use halfwin::{Config, Kernel};
use halfwin_gpu::Gpu;
use halfwin_host_tests::{table, timing};

pub fn print() -> Result<()> {
    let mut gpu = match Gpu::open() {
        Ok(gpu) if !gpu.is_software => gpu,
        found => {
            println!(
                "\nNo GPU is timed: {}.",
                found.map_or_else(
                    |error| error.to_string(),
                    |gpu| format!("there is only {}", gpu.name)
                )
            );
            return Ok(());
        }
    };
    let title = format!(
        "Milliseconds for 10 iterations of 1080p grey on {}, transfers included",
        gpu.name
    );
    table::heading(&title, &["kernel", "GPU", "one thread"]);
    let image = timing::photo(1920, 1080);
    for config in Kernel::ALL
        .iter()
        .map(|&kernel| Config::new(kernel, image.width))
    {
        let on_gpu = timing::timed(|| gpu.filter(&config, &image).map(drop));
        let times = timing::race(3, &mut [on_gpu, timing::library(config, &image, 1)?])?;
        println!(
            "| `{}` | {:.2} | {:.2} |",
            config.kernel.name(),
            times[0],
            times[1]
        );
    }
    Ok(())
}

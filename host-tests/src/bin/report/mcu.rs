//! Behind `cargo xtask mcu-report`: the cost of each contender.
//!
//! It fails if a kernel's image holds a routine that it must not, or if `wmc` is over its budget.

use std::fs;

use anyhow::{Context, Result, ensure};
use halfwin::{Config, Kernel};
use halfwin_host_tests::qemu::{CPUS, Cpu};
use halfwin_host_tests::{library, noise, photos};
use object::{Object, ObjectSection, ObjectSymbol, SectionKind};

/// Instructions a pixel, for `wmc`.
const BUDGETS: [(&str, f64); 2] = [("Cortex-M0", 130.0), ("Cortex-M4", 50.0)];

/// Whether a function is for panics, allocation, floating point or division.
fn is_forbidden(symbol: &str) -> bool {
    let has = |parts: &[&str]| parts.iter().any(|part| symbol.contains(part));
    has(&["panic", "alloc", "float", "int_div"])
        || (symbol.starts_with("__")
            && has(&["aeabi_f", "aeabi_d", "2f", "sf", "df", "div", "mod"]))
}

pub fn run(contenders: &[String]) -> Result<()> {
    let photo = noise::gaussian(
        &photos::shipped("photos/camera.png").crop(100, 60, 320, 240),
        10.0,
        1,
    );
    println!(
        "| core | filter | instructions a pixel | flash | RAM | stack |\n|---|---|---|---|---|---|"
    );
    let mut faults = Vec::new();
    for cpu in CPUS.iter().filter(|cpu| !cpu.name.contains("NEON")) {
        let (baseline, _) = image(cpu, "copy")?;
        for name in contenders {
            let run = cpu.run(
                &format!("cost-{name}"),
                &photo.to_u8(),
                "-serial none -icount shift=0",
            )?;
            let numbers: Vec<usize> = run
                .log
                .iter()
                .flat_map(|line| line.split(' '))
                .filter_map(|word| word.parse().ok())
                .collect();
            let [instructions, pixels, ram, stack] =
                numbers[..].try_into().context("the log has no figures")?;
            let (each, (bytes, symbols)) = (instructions as f64 / pixels as f64, image(cpu, name)?);
            let flash = bytes - baseline;
            println!(
                "| {} | `{name}` | {each:.1} | {flash} | {ram} | {stack} |",
                cpu.name
            );

            let Some(&kernel) = Kernel::ALL.iter().find(|kernel| kernel.name() == name) else {
                continue;
            };
            let mut require = |holds: bool, fault: &str| {
                faults.extend((!holds).then(|| format!("{name} on {} {fault}", cpu.name)))
            };
            let expected = library::filter(&Config::new(kernel, 320).iterations(1), &photo);
            require(run.output == expected.to_u8(), "differs from the host");
            for symbol in symbols {
                require(!is_forbidden(&symbol), &format!("links {symbol}"));
            }
            require(flash <= 4096, "takes over 4 KB of flash");
            let budget = BUDGETS
                .iter()
                .find(|(core, _)| *core == cpu.name)
                .map_or(f64::MAX, |found| found.1);
            require(
                kernel != Kernel::Wmc || (each <= budget && ram <= 2600),
                "is over its budget",
            );
        }
    }
    ensure!(faults.is_empty(), "{}", faults.join("\n"));
    Ok(())
}

/// The flash bytes and the symbols of an image with nothing but one contender.
fn image(cpu: &Cpu, name: &str) -> Result<(u64, Vec<String>)> {
    let bytes = fs::read(cpu.program(&format!("footprint-{name}"))?)?;
    let file = object::File::parse(&bytes[..])?;
    let stored = file.sections().filter(|section| {
        matches!(
            section.kind(),
            SectionKind::Text | SectionKind::ReadOnlyData | SectionKind::Data
        )
    });
    let functions = file
        .symbols()
        .filter(|symbol| symbol.kind() == object::SymbolKind::Text);
    Ok((
        stored.map(|section| section.size()).sum(),
        functions
            .filter_map(|symbol| Some(symbol.name().ok()?.to_owned()))
            .collect(),
    ))
}

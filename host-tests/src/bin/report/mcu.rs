//! Behind `cargo xtask mcu-report`: the cost of each contender.
//!
//! It fails if a filter differs from the host's, links a routine that it must not, or is over a budget.

use std::fs;

use anyhow::{Context, Result, ensure};
use halfwin::{
    Config, Denoise, Endian, Estimator, Format, Frame, Kernel, Preset, Stripes, Temporal,
};
use halfwin_host_tests::denoise::{Job, cases};
use halfwin_host_tests::portable::Portable;
use halfwin_host_tests::qemu::{CPUS, Cpu};
use halfwin_host_tests::{library, noise, photos};
use object::{Object, ObjectSection, ObjectSymbol, SectionKind};

const WIDTH: usize = 320;
const HEIGHT: usize = 240;

/// The most instructions a pixel that a contender may take on a core.
const BUDGETS: [(&str, &str, f64); 16] = [
    ("estimate", "Cortex-M4", 67.0),
    ("wmc", "Cortex-M0", 130.0),
    ("wmc", "Cortex-M4", 50.0),
    ("wmc", "Cortex-M55", 14.0),
    ("denoise", "Cortex-M0", 190.0),
    ("denoise", "Cortex-M4", 70.0),
    ("denoise", "Cortex-M55", 16.0),
    ("denoise-still", "Cortex-M4", 140.0),
    ("denoise-still", "Cortex-M55", 36.0),
    ("denoise-specks", "Cortex-M4", 92.9),
    ("denoise-specks", "Cortex-M55", 21.6),
    ("denoise-columns", "Cortex-M4", 79.9),
    ("denoise-columns", "Cortex-M55", 19.7),
    ("denoise-yuyv", "Cortex-M55", 34.0),
    ("denoise-rgb565", "Cortex-M55", 54.0),
    ("denoise-best", "Cortex-M55", 185.0),
];

/// Whether a function is for panics, allocation, floating point or division.
fn is_forbidden(symbol: &str) -> bool {
    let has = |parts: &[&str]| parts.iter().any(|part| symbol.contains(part));
    has(&["panic", "alloc", "float", "int_div"])
        || (symbol.starts_with("__")
            && has(&["aeabi_f", "aeabi_d", "2f", "sf", "df", "div", "mod"]))
}

/// What one contender is given, and must keep to.
struct Trial {
    input: Vec<u8>,
    job: Option<Job>,
    /// The host's result, unless the contender is only there for comparison.
    expected: Option<Vec<u8>>,
    /// In bytes.
    most_flash: u64,
    most_ram: usize,
}

impl Trial {
    fn new(name: &str, core: &str) -> Result<Self> {
        let photo = photos::shipped("photos/camera.png").crop(100, 60, WIDTH, HEIGHT);
        let (next, photo) = (
            noise::gaussian(&photo, 10.0, 1 << 32),
            noise::gaussian(&photo, 10.0, 1),
        );
        let (mut input, mut second) = (photo.to_u8(), next.to_u8());
        let fast = Denoise::new(Preset::Fast, WIDTH);
        let denoise = match name {
            "denoise" => Some(fast),
            "denoise-best" => Some(Denoise::new(Preset::Best, WIDTH)),
            "denoise-specks" => {
                input = noise::specks(&photo, 0.001, 1).to_u8();
                Some(fast.specks(true))
            }
            "denoise-columns" | "denoise-rows" => {
                let sigmas = if name == "denoise-rows" {
                    [0.0, 0.0, 6.0]
                } else {
                    [0.0, 6.0, 0.0]
                };
                [input, second] =
                    [&photo, &next].map(|photo| noise::stripes(photo, sigmas, [1, 2]).to_u8());
                Some(fast.stripes(if name == "denoise-rows" {
                    Stripes::Rows
                } else {
                    Stripes::Columns
                }))
            }
            "denoise-still" => Some(fast.temporal(Temporal::Still)),
            "denoise-yuyv" => {
                input = input.iter().flat_map(|&y| [y, 96 + y / 4]).collect();
                Some(fast.format(Format::Yuyv))
            }
            "denoise-rgb565" => {
                let pixel = |y: u16| (y >> 3) << 11 | (y / 5) << 5 | (y / 12);
                input = input
                    .iter()
                    .flat_map(|&y| pixel(y.into()).to_be_bytes())
                    .collect();
                Some(fast.format(Format::Rgb565(Endian::Big)))
            }
            _ => None,
        };
        let kernel = Kernel::ALL.iter().find(|kernel| kernel.name() == name);
        let job = denoise.map(|config| Job {
            config,
            ..cases::plain(config.preset, 10.0)
        });
        let expected = if let Some(job) = job {
            let frames = &[input, second][..1 + usize::from(job.config.remembers())];
            input = frames.concat();
            Some(job.stream_video(frames).0.concat())
        } else if name == "estimate" {
            let mut estimator = Estimator::new(fast)?;
            estimator.push_frame(Frame::new(&input, HEIGHT, WIDTH))?;
            Some(estimator.finish().sigma.to_le_bytes().into())
        } else {
            kernel.map(|&kernel| {
                library::filter(&Config::new(kernel, WIDTH).iterations(1), &photo).to_u8()
            })
        };
        let (most_flash, most_ram) = match name {
            // A stage that is not named must add nothing.
            "denoise" => (3648, 5112),
            "wmc" => (4096, 2600),
            "estimate" if core == "RV32IMC" => (12_288, 4608),
            "estimate" => (10_240, 4608),
            _ if kernel.is_some() => (4096, usize::MAX),
            _ => (u64::MAX, usize::MAX),
        };
        Ok(Self {
            input,
            job,
            expected,
            most_flash,
            most_ram,
        })
    }
}

/// Each argument is a contender, or `on:TARGET` for the cores to run them on.
pub fn run(arguments: &[String]) -> Result<()> {
    let contenders = arguments.iter().filter(|word| !word.starts_with("on:"));
    println!(
        "| core | filter | instructions a pixel | flash | RAM | stack |\n|---|---|---|---|---|---|"
    );
    let mut faults = Vec::new();
    for cpu in CPUS
        .iter()
        .filter(|cpu| arguments.contains(&format!("on:{}", cpu.target)))
    {
        let (baseline, _) = image(cpu, "copy")?;
        for name in contenders.clone() {
            if cpu.name == "Cortex-M0"
                && ["denoise-best", "denoise-rgb565", "denoise-still"].contains(&name.as_str())
            {
                println!(
                    "| {} | `{name}` | too large for the emulated board's 16 KB of RAM | | | |",
                    cpu.name
                );
                continue;
            }
            let trial = Trial::new(name, cpu.name)?;
            let run = cpu.run(
                &format!("cost-{name}"),
                &trial.input,
                "-serial none -icount shift=0",
            )?;
            let numbers: Vec<usize> = run
                .log
                .iter()
                .flat_map(|line| line.split(' '))
                .filter_map(|word| word.parse().ok())
                .collect();
            let [instructions, ram, stack] =
                numbers[..].try_into().context("the log has no figures")?;
            let each = instructions as f64 / (WIDTH * HEIGHT) as f64;
            let (bytes, symbols) = image(cpu, name)?;
            let flash = bytes - baseline;
            println!(
                "| {} | `{name}` | {each:.1} | {flash} | {ram} | {stack} |",
                cpu.name
            );

            let Some(expected) = trial.expected else {
                continue;
            };
            let mut require = |holds: bool, fault: &str| {
                faults.extend((!holds).then(|| format!("{name} on {} {fault}", cpu.name)))
            };
            require(run.output == expected, "differs from the host");
            for symbol in symbols {
                require(!is_forbidden(&symbol), &format!("links {symbol}"));
            }
            require(flash <= trial.most_flash, "takes too much flash");
            require(ram <= trial.most_ram, "takes too much RAM");
            for (filter, core, budget) in BUDGETS {
                require(
                    filter != name || core != cpu.name || each <= budget,
                    "takes too many instructions",
                );
            }
        }
    }
    if arguments.iter().any(|word| word == "on:xtensa") {
        faults.extend(portable(contenders)?);
    }
    ensure!(faults.is_empty(), "{}", faults.join("\n"));
    Ok(())
}

/// The rows for those contenders that the portable C has. Returns its faults.
fn portable<'a>(contenders: impl Iterator<Item = &'a String>) -> Result<Vec<String>> {
    let (program, mut faults) = (Portable::for_xtensa()?, Vec::new());
    for name in contenders {
        let Trial {
            input,
            job: Some(job),
            ..
        } = Trial::new(name, "Xtensa")?
        else {
            continue;
        };
        if job.config.specks(false).format(Format::Gray8) == Denoise::new(Preset::Fast, WIDTH) {
            let each = program.count((job, input))? as f64 / (WIDTH * HEIGHT) as f64;
            println!("| Xtensa lx106, portable C | `{name}` | {each:.1} | | | |");
            faults.extend(
                (name == "denoise" && each > 125.0)
                    .then(|| "the portable C takes too many instructions".into()),
            );
        }
    }
    Ok(faults)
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

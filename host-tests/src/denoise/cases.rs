//! The settings that every implementation of the denoiser is tried on.

use fastrand::Rng;
use halfwin::{Denoise, Format, Noise, Preset, ShotNoise, Stripes, Temporal, U4F4, U16F16, U28F4};

use super::Job;
use crate::{cases, formats};

/// 8-bit grey of width 1, with noise of this sigma.
pub fn plain(preset: Preset, sigma: f64) -> Job {
    Job {
        config: Denoise::new(preset, 1),
        noise: Noise::new(U28F4::from_num(sigma)),
        shot: ShotNoise::NONE,
    }
}

/// What `cargo xtask parity` gives every target, each with its name.
pub fn parity() -> [(&'static str, Job); 4] {
    let shot = ShotNoise::new(U16F16::lit("0.75"), 16);
    [
        ("denoise fast", plain(Preset::Fast, 10.0)),
        ("denoise best", plain(Preset::Best, 10.0)),
        (
            "denoise best, shot noise",
            Job {
                shot,
                ..plain(Preset::Best, 2.5)
            },
        ),
        (
            "denoise fast, specks",
            Job {
                config: Denoise::new(Preset::Fast, 1).specks(true),
                ..plain(Preset::Fast, 10.0)
            },
        ),
    ]
}

/// A job in `format` with everything else at random, from no noise to more than the pixels can hold,
/// and a frame for it.
pub fn random(format: Format, widths: std::ops::Range<usize>, rng: &mut Rng) -> (Job, Vec<u8>) {
    let config = Denoise::new(*rng.choice(Preset::ALL).unwrap(), rng.usize(widths)).format(format);
    let config = (config.width..)
        .map(|width| config.width(width))
        .find(|config| config.check().is_ok())
        .unwrap();
    let deeper = config.maxval(
        rng.choice([1, 100, 255, 1023, 2047, 4095, 4095, 4096, 16383, 65535])
            .unwrap(),
    );
    let config = if deeper.check().is_ok() {
        deeper
    } else {
        config
    };
    let as_chroma = config.chroma_plane(rng.u8(..4) == 0);
    let (config, maxval) = (
        if as_chroma.check().is_ok() {
            as_chroma
        } else {
            config
        },
        config.max_pixel(),
    );

    let mut up_to = |most: u32| rng.u32(..=most) >> rng.u32(..8);
    let noise = Noise::new(U28F4::from_bits(up_to(12 * u32::from(maxval))))
        .chroma(U4F4::from_bits(up_to(255) as u8));
    let shot = ShotNoise::new(
        U16F16::from_bits(up_to(u32::from(maxval) << 13)),
        up_to(maxval.into()) as u16,
    );
    let job = Job {
        config,
        noise,
        shot: if rng.u8(..3) == 0 {
            shot
        } else {
            ShotNoise::NONE
        },
    };

    let (lines, height) = (
        halfwin::Config::new(halfwin::Kernel::Wmc, config.width)
            .format(format)
            .maxval(maxval),
        rng.choice([1, 2, 3, 5, 9, 20, 37]).unwrap(),
    );
    let frame = match format {
        // Patterns whose contrast is near the noise take the sums to their limits.
        Format::Gray8 | Format::Gray16(halfwin::Endian::Little) if rng.bool() => {
            let contrast =
                (noise.sigma.to_num::<u32>() * rng.u32(1..8)).clamp(1, maxval.into()) as u16;
            crate::library::to_bytes(
                &lines,
                &cases::pattern(rng.usize(..), config.width, height, contrast, rng),
            )
        }
        _ => formats::random(&lines, height, rng),
    };
    (job, frame)
}

/// The same across frames, each of which is the first with some bits cleared, and may have moved.
pub fn random_video(
    format: Format,
    temporal: Temporal,
    widths: std::ops::Range<usize>,
    rng: &mut Rng,
) -> (Job, Vec<Vec<u8>>) {
    let (mut job, mut scene) = random(format, widths, rng);
    job.config = job.config.temporal(temporal);
    let len = job.config.line_bytes();
    let frame = |_| {
        if rng.u8(..4) == 0 {
            scene.rotate_left(len);
        }
        let (bits, odds) = (rng.u8(..) >> rng.u8(..8), 1 << rng.u8(..5));
        Vec::from_iter(scene.iter().map(|byte| {
            if rng.u8(..odds) == 0 {
                byte & !(rng.u8(..) & bits)
            } else {
                *byte
            }
        }))
    };
    (job, (0..6).map(frame).collect())
}

/// The same with specks, stripes or both to mend, and sometimes across frames. Half of these videos are wild,
/// and half are a calm scene with those faults.
pub fn random_faults(
    format: Format,
    widths: std::ops::Range<usize>,
    rng: &mut Rng,
) -> (Job, Vec<Vec<u8>>) {
    let temporal = *rng
        .choice(
            [Temporal::Off; 4]
                .iter()
                .chain(Temporal::ALL)
                .collect::<Vec<_>>(),
        )
        .unwrap();
    let (mut job, wild) = random_video(format, temporal, widths, rng);
    let stripes = *rng.choice(Stripes::ALL).unwrap();
    job.config = (job.config.stripes(stripes))
        .specks(stripes == Stripes::Off || rng.bool())
        .limited_range(rng.u8(..4) == 0);
    if rng.bool() {
        return (job, wild);
    }
    job.noise.sigma >>= rng.u32(..8);
    // Where values share bytes, each byte is treated as one.
    let (len, order) = (
        job.config.line_bytes(),
        format.endian().filter(|_| format.maxval() > 255),
    );
    let (width, most) = match order {
        Some(_) => (len / 2, i32::from(job.config.max_pixel())),
        None => (len, i32::from(job.config.max_pixel().min(255))),
    };
    let (height, level) = (rng.choice([1, 2, 7, 18, 45]).unwrap(), rng.i32(0..=most));
    let [noise, upright, level_stripes] = [(); 3].map(|()| most >> rng.u32(2..9));
    let columns = Vec::from_iter((0..width).map(|_| rng.i32(-upright..=upright)));
    let frame = |_| {
        let mut bytes = Vec::new();
        for _ in 0..height {
            let row = level + rng.i32(-level_stripes..=level_stripes);
            for column in &columns {
                let value = match rng.u8(..30) {
                    0 => rng.i32(0..=most),
                    _ => (row + column + rng.i32(-noise..=noise)).clamp(0, most),
                } as u16;
                match order {
                    Some(halfwin::Endian::Big) => bytes.extend(value.to_be_bytes()),
                    Some(_) => bytes.extend(value.to_le_bytes()),
                    None => bytes.push(value as u8),
                }
            }
        }
        bytes
    };
    (job, (0..3).map(frame).collect())
}

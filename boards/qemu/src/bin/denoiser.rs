//! Denoises the jobs in the host's file `input` into its file `output`, a line at a time.
//!
//! A job is twelve words, low byte first, and then its lines. The words are: what to do (an index into
//! `Preset::ALL`, 255 to estimate, or 254 to estimate as video), an index into `Format::ALL`, the width, the height, the maxval,
//! whether it is a chroma plane, the bits of sigma, chroma strength, shot noise and black level, the number of frames,
//! and a byte each for specks, an index into `Stripes::ALL`, a limited range, and an index into `Temporal::ALL`.
//! An estimate comes out as one word, whose top byte is the chroma strength. As video, the lines are two frames.

#![no_std]
#![no_main]

use halfwin::{
    Denoise, Denoiser, Estimator, Format, Noise, Preset, ShotNoise, Simd, Stripes, Temporal, U4F4,
    U16F16, U28F4, VideoEstimator,
};
use semihosting::fs::File;
use semihosting::io::{Read, Write};

/// For the rows and the history. The Cortex-M0's board has 16 KiB in all.
const MEMORY_BYTES: usize = if cfg!(any(target_has_atomic = "8", target_arch = "riscv32")) {
    256 << 10
} else {
    12 << 10
};

const LINE_BYTES: usize = 1024;

halfwin_qemu::start!(main);
halfwin_qemu::log_to_host!();

fn main() -> ! {
    let (mut input, mut output) = halfwin_qemu::files();
    let mut header = [0u32; 12];
    while input
        .read_exact(bytemuck::cast_slice_mut(&mut header))
        .is_ok()
    {
        let [
            task,
            format,
            width,
            height,
            maxval,
            is_chroma,
            sigma,
            chroma,
            gain,
            black,
            frames,
            stages,
        ] = header;
        let [specks, stripes, is_limited, temporal] = stages.to_le_bytes();
        let preset = Preset::ALL.get(task as usize);
        let config = Denoise::new(*preset.unwrap_or(&Preset::Fast), width as usize)
            .format(Format::ALL[format as usize])
            .maxval(maxval as u16)
            .chroma_plane(is_chroma != 0)
            .specks(specks != 0)
            .stripes(Stripes::ALL[usize::from(stripes)])
            .limited_range(is_limited != 0);
        let noise = Noise::new(U28F4::from_bits(sigma)).chroma(U4F4::from_bits(chroma as u8));
        let shot = ShotNoise::new(U16F16::from_bits(gain), black as u16);
        match preset {
            Some(_) => denoise(
                config.temporal(Temporal::ALL[usize::from(temporal)]),
                (noise, shot),
                (height, frames),
                &mut input,
                &mut output,
            ),
            None if task == 254 => estimate_video(config, shot, height, &mut input, &mut output),
            None => estimate(config, shot, height, &mut input, &mut output),
        }
        defmt::info!("{}: {}, {}x{}", Simd::best(), preset, width, height);
    }
    semihosting::process::exit(0)
}

#[inline(never)]
fn denoise(
    config: Denoise,
    (noise, shot): (Noise, ShotNoise),
    (height, frames): (u32, u32),
    input: &mut File,
    output: &mut File,
) {
    let mut memory = [0u16; MEMORY_BYTES / 2];
    let (rows, history) = memory.split_at_mut(config.buffer_len());
    // A history may start at any address.
    let history = &mut bytemuck::cast_slice_mut::<u16, u8>(history)[1..];
    let mut filter = Denoiser::with_history(config, rows, history).expect("a denoiser");
    filter.set_noise(noise);
    filter.set_shot_noise(shot);
    let mut line = [0; LINE_BYTES];
    let line = &mut line[..config.line_bytes()];
    for _ in 0..frames {
        for _ in 0..height {
            input.read_exact(line).expect("a line");
            let finished = filter.push(line).expect("a valid line");
            output
                .write_all(finished.unwrap_or_default())
                .expect("room on the host");
        }
        while filter.flush_into(line).expect("a line of the right length") {
            output.write_all(line).expect("room on the host");
        }
    }
}

#[inline(never)]
fn estimate(config: Denoise, shot: ShotNoise, height: u32, input: &mut File, output: &mut File) {
    let mut estimator = Estimator::new(config).expect("an estimator");
    each_line(config, height, input, |line| {
        estimator.push(line).expect("a valid line")
    });
    write_noise(estimator.finish_with(shot), output);
}

/// The smallest board has too little memory for this.
#[inline(never)]
fn estimate_video(
    config: Denoise,
    shot: ShotNoise,
    height: u32,
    input: &mut File,
    output: &mut File,
) {
    let (mut estimator, mut noise) = (
        VideoEstimator::new(config).expect("an estimator"),
        Noise::NONE,
    );
    for height in [height / 2, height - height / 2] {
        each_line(config, height, input, |line| {
            estimator.push(line).expect("a valid line")
        });
        noise = estimator.finish_with(shot);
    }
    write_noise(noise, output);
}

fn each_line(config: Denoise, height: u32, input: &mut File, mut take: impl FnMut(&[u8])) {
    let mut line = [0; LINE_BYTES];
    let line = &mut line[..config.line_bytes()];
    for _ in 0..height {
        input.read_exact(line).expect("a line");
        take(line);
    }
}

fn write_noise(noise: Noise, output: &mut File) {
    let word = noise.sigma.to_bits() | u32::from(noise.chroma.to_bits()) << 24;
    output
        .write_all(&word.to_le_bytes())
        .expect("room on the host");
}

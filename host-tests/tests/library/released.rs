//! Given settings keep their bits. `released.txt` has a checksum of each kind of result, from the first
//! release that had it. A new setting adds lines there; no line ever changes.
//!
//! The frames and the checksum owe nothing to another crate, or to the models.

use halfwin::{
    Border, Config, Denoise, Denoiser, Endian, Flow, Format, FrameMut, Kernel, Noise, Preset,
    ShotNoise, Stream, Sweep, U4F4, U16F16, U28F4,
};

const HEIGHT: usize = 40;

/// Steps, slopes and stripes, under noise that grows from none at the top to strong at the bottom.
fn frame(format: Format, width: usize, maxval: u16) -> Vec<u8> {
    let (mut random, len) = (1u32, format.line_bytes(width));
    let mut level = |x: usize, y: usize| {
        random = random.wrapping_mul(1_664_525).wrapping_add(1_013_904_223);
        let shape = [
            x * 900,
            (x + y) % 3 * 9000,
            (x + 2 * y) / 9 % 2 * 40000,
            65535,
        ][(x / 23 + y / 14) % 4];
        let noise = (i64::from(random >> 16) - 32768) * y as i64 / 100;
        ((shape as i64 % 65536 + noise).clamp(0, 65535) * i64::from(maxval) / 65535) as u16
    };
    let mut bytes = Vec::new();
    for y in 0..HEIGHT {
        match format.endian().filter(|_| format.maxval() == u16::MAX) {
            Some(Endian::Little) => {
                bytes.extend((0..len / 2).flat_map(|x| level(x, y).to_le_bytes()))
            }
            Some(Endian::Big) => bytes.extend((0..len / 2).flat_map(|x| level(x, y).to_be_bytes())),
            None => bytes.extend((0..len).map(|x| (level(x, y) >> (maxval.ilog2() - 7)) as u8)),
        }
    }
    bytes
}

/// FNV-1a.
fn checksum(bytes: impl IntoIterator<Item = u8>) -> u32 {
    bytes.into_iter().fold(0x811C_9DC5, |sum, byte| {
        (sum ^ u32::from(byte)).wrapping_mul(0x0100_0193)
    })
}

/// At weak, middling and strong noise, and with shot noise.
fn denoised(config: Denoise) -> u32 {
    let (mut denoiser, maxval) = (Denoiser::on_heap(config).unwrap(), config.max_pixel());
    let input = frame(config.format, config.width, maxval);
    let results = [(1, 16, 0), (6, 9, 0), (24, 40, 0), (2, 16, 3)].map(|(sigma, chroma, gain)| {
        let (mut pixels, scale) = (input.clone(), u32::from(maxval) + 1);
        denoiser.set_noise(
            Noise::new(U28F4::from_bits(sigma * scale / 16)).chroma(U4F4::from_bits(chroma)),
        );
        denoiser.set_shot_noise(ShotNoise::new(
            U16F16::from_bits(gain * scale * 64),
            maxval / 16,
        ));
        denoiser
            .filter_in_place(FrameMut::new(&mut pixels, HEIGHT, config.line_bytes()))
            .unwrap();
        pixels
    });
    assert!(results[2] != input, "{config:?} changes nothing");
    checksum(results.concat())
}

/// In every format, by turns with each border, step and precision.
fn smoothed(config: Config) -> u32 {
    checksum(Format::ALL.iter().enumerate().flat_map(|(index, &format)| {
        let config = config
            .format(format)
            .border([Border::Replicate, Border::Keep][index % 2])
            .step(U4F4::from_bits([16, 16, 11][index % 3]))
            .fraction_bits([2, 0, 8, 2, 5][index % 5]);
        let mut pixels = frame(format, config.width, config.max_pixel());
        let frame = FrameMut::new(&mut pixels, HEIGHT, config.line_bytes());
        Stream::on_heap(config)
            .unwrap()
            .filter_in_place(frame)
            .unwrap();
        pixels
    }))
}

fn lines() -> Vec<String> {
    let mut lines = Vec::new();
    for (&preset, &format) in Preset::ALL
        .iter()
        .flat_map(|preset| Format::ALL.iter().map(move |format| (preset, format)))
    {
        let depths = [8, 10, 11, 12, 14, 16].map(|bits| (bits, u16::MAX >> (16 - bits)));
        for ((bits, maxval), is_chroma) in depths
            .into_iter()
            .flat_map(|depth| [(depth, false), (depth, true)])
        {
            let config = Denoise::new(preset, 96)
                .format(format)
                .maxval(maxval)
                .chroma_plane(is_chroma);
            // Byte order and depth have nothing to do with each other.
            if config.check().is_ok()
                && (format.endian() != Some(Endian::Big) || maxval == format.maxval())
            {
                let role = if is_chroma { " chroma" } else { "" };
                lines.push(format!(
                    "{:08x} {} {} {bits}{role}",
                    denoised(config),
                    preset.name(),
                    format.name()
                ));
            }
        }
    }
    for &kernel in Kernel::ALL
        .iter()
        .chain(&[Kernel::DENOISE, Kernel::Flow(Flow::DENOISE)])
    {
        for sweep in [Sweep::Simultaneous, Sweep::FourColor] {
            let config = Config::new(kernel, 36).sweep(sweep).iterations(6);
            if config.check().is_ok() {
                lines.push(format!(
                    "{:08x} {} {}",
                    smoothed(config),
                    kernel.name(),
                    sweep.name()
                ));
            }
        }
    }
    lines
}

#[test]
fn every_result_is_as_it_was_released() {
    let (found, released) = (
        lines(),
        Vec::from_iter(include_str!("released.txt").lines()),
    );
    let changed = Vec::from_iter(
        found
            .iter()
            .filter(|line| !released.contains(&line.as_str())),
    );
    assert!(
        changed.is_empty(),
        "these are new, or have changed: {changed:#?}"
    );
    assert_eq!(found.len(), released.len());
}

//! What the library makes of a core's frame.

use halfwin::{
    ConfigError, Denoiser, Endian, Format, FrameMut, Noise, ShotNoise, Stream, U4F4, U16F16, U28F4,
};

use crate::settings::{Core, Layout};

/// A frame's pixels, line by line. Each has a value for each channel.
pub(super) type Lines = Vec<Vec<Vec<u16>>>;

/// The numbers on the denoiser's ports.
#[derive(Clone, Copy)]
pub(super) struct Settings {
    pub(super) noise: u16,
    pub(super) chroma: u8,
    pub(super) shot_gain: u32,
    pub(super) black_level: u16,
}

/// The last of some frames of one size, after those before it.
pub(super) fn filter(
    core: &Core,
    mut frames: Vec<(Settings, Lines)>,
) -> Result<Lines, ConfigError> {
    let (width, height, gray) = (
        frames[0].1[0].len(),
        frames[0].1.len(),
        Format::Gray16(Endian::Little),
    );
    // Each image that the library sees: its format, its first column, the step to the next, and its channels.
    let images = match (core.layout, core.channels) {
        (Layout::Bayer, _) => vec![(Format::Bayer16(Endian::Little), 0, 1, vec![0])],
        (Layout::Yuv422, _) => vec![
            (gray, 0, 1, vec![0]),
            (gray, 0, 2, vec![1]),
            (gray, 1, 2, vec![1]),
        ],
        (_, 3) => vec![(
            Format::Rgb16(Endian::Little),
            0,
            1,
            core.rgb_places().into(),
        )],
        _ => vec![(gray, 0, 1, vec![0])],
    };
    for (format, first, step, channels) in images {
        let mut places = Vec::new();
        for (y, x) in (0..height).flat_map(|y| (first..width).step_by(step).map(move |x| (y, x))) {
            places.extend(channels.iter().map(|&channel| (y, x, channel)));
        }
        let config = core
            .denoiser()
            .map(|config| config.width(width / step).chroma_plane(step == 2));
        let mut rows = vec![0; config.map_or(0, |config| config.buffer_len())];
        let mut denoiser = match config {
            Some(config) => Some(Denoiser::with_history(
                config,
                &mut rows,
                vec![0; config.history_len(height)],
            )?),
            None => None,
        };
        for (settings, lines) in &mut frames {
            let mut bytes = Vec::from_iter(
                places
                    .iter()
                    .flat_map(|&(y, x, channel)| lines[y][x][channel].to_le_bytes()),
            );
            let stride = bytes.len() / height;
            let frame = FrameMut::new(&mut bytes, height, stride);
            let filtered = if let Some(denoiser) = &mut denoiser {
                denoiser.set_noise(
                    Noise::new(U28F4::from_bits(settings.noise.into()))
                        .chroma(U4F4::from_bits(settings.chroma)),
                );
                denoiser.set_shot_noise(ShotNoise::new(
                    U16F16::from_bits(settings.shot_gain),
                    settings.black_level,
                ));
                denoiser.filter_in_place(frame)
            } else {
                let config = core
                    .config
                    .width(width / step)
                    .format(format)
                    .maxval(core.maxval());
                Stream::new(config, &mut vec![0u32; config.buffer_len()])?.filter_in_place(frame)
            };
            filtered.expect("the frame was made for the filter");
            for (&(y, x, channel), &pair) in places.iter().zip(bytes.as_chunks().0) {
                lines[y][x][channel] = u16::from_le_bytes(pair);
            }
        }
    }
    Ok(frames.pop().expect("there is a frame").1)
}

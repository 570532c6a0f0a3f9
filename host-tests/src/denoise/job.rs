//! A denoiser's settings, and what the library makes of them.

use halfwin::{Denoise, Denoiser, Format, Frame, FrameMut, History, Noise, ShotNoise};

use crate::grid::Image;

/// A denoiser's settings, with the noise.
#[derive(Clone, Copy, Debug)]
#[allow(missing_docs)]
pub struct Job {
    pub config: Denoise,
    pub noise: Noise,
    pub shot: ShotNoise,
}

impl Job {
    /// By the library.
    pub fn filter_bytes(&self, frame: &[u8]) -> Vec<u8> {
        self.filter_video(&[frame.to_vec()]).remove(0)
    }

    /// The same for one frame after another, in memory that starts out full of ones.
    pub fn filter_video(&self, frames: &[Vec<u8>]) -> Vec<Vec<u8>> {
        let (config, stride) = (self.config, self.config.line_bytes());
        let height = frames[0].len() / stride;
        let mut rows = vec![u16::MAX; config.buffer_len()];
        let mut denoiser = self.denoiser(&mut rows, height);
        let filter = |frame: &Vec<u8>| {
            let mut output = frame.clone();
            denoiser
                .filter_frame(
                    Frame::new(frame, height, stride),
                    FrameMut::new(&mut output, height, stride),
                )
                .unwrap();
            output
        };
        frames.iter().map(filter).collect()
    }

    /// The same a line at a time. Also returns the last frame's specks.
    pub fn stream_video(&self, frames: &[Vec<u8>]) -> (Vec<Vec<u8>>, u32) {
        let (mut rows, stride) = (
            vec![u16::MAX; self.config.buffer_len()],
            self.config.line_bytes(),
        );
        let mut denoiser = self.denoiser(&mut rows, frames[0].len() / stride);
        let filter = |frame: &Vec<u8>| {
            let mut output = Vec::new();
            for line in frame.chunks(stride) {
                output.extend(denoiser.push(line).unwrap().unwrap_or_default());
            }
            while let Some(line) = denoiser.flush() {
                output.extend(line);
            }
            output
        };
        (
            frames.iter().map(filter).collect(),
            denoiser.specks_mended(),
        )
    }

    fn denoiser<'a>(
        &self,
        rows: &'a mut [u16],
        height: usize,
    ) -> Denoiser<&'a mut [u16], History<Vec<u8>>> {
        let history = vec![u8::MAX; self.config.history_len(height)];
        let mut denoiser = Denoiser::with_history(self.config, rows, history).unwrap();
        denoiser.set_noise(self.noise);
        denoiser.set_shot_noise(self.shot);
        denoiser
    }

    /// By the library, on one grey channel or on R, G and B. The job's width and format play no part.
    pub fn filter(&self, channels: &[Image]) -> Vec<Image> {
        let job = self.fitted(channels);
        let frame = job.filter_bytes(&job.to_bytes(channels));
        split(
            &crate::formats::unpack_lines(job.config.format, job.config.width, &frame),
            channels.len(),
        )
    }

    /// This job, with the width and the format that `channels` need.
    pub fn fitted(&self, channels: &[Image]) -> Self {
        let (maxval, little) = (self.config.max_pixel(), halfwin::Endian::Little);
        let format = match (channels.len(), maxval) {
            (1, ..256) => Format::Gray8,
            (1, _) => Format::Gray16(little),
            (_, ..256) => Format::Rgb8,
            _ => Format::Rgb16(little),
        };
        Self {
            config: self
                .config
                .width(channels[0].width)
                .format(format)
                .maxval(maxval),
            ..*self
        }
    }

    /// The lines of a [`fitted`](Self::fitted) job.
    pub fn to_bytes(&self, channels: &[Image]) -> Vec<u8> {
        let size = if self.config.max_pixel() > 255 { 2 } else { 1 };
        let values = interleave(channels).values.into_iter();
        values
            .flat_map(|value| value.to_le_bytes().into_iter().take(size))
            .collect()
    }
}

/// Channels as the values of interleaved lines.
pub fn interleave(channels: &[Image]) -> Image {
    let (count, first) = (channels.len(), &channels[0]);
    Image::from_fn(first.width * count, first.height, |x, y| {
        channels[x % count][(x / count, y)]
    })
}

/// The inverse of [`interleave`].
pub fn split(values: &Image, count: usize) -> Vec<Image> {
    let channel = |c| {
        Image::from_fn(values.width / count, values.height, |x, y| {
            values[(x * count + c, y)]
        })
    };
    (0..count).map(channel).collect()
}

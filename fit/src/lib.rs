//! What `library.py` calls. That is the only caller, so a fault in the arguments simply stops the task.

use std::num::NonZeroUsize;
use std::slice;

use halfwin::video::{Denoising, Filter, Lines, Processor, Role};
use halfwin::{Format, Frame, FrameMut, HeapDenoiser, Noise, Preset, U4F4, U28F4, VideoEstimator};

/// Frames of one plane, back to back.
#[repr(C)]
pub struct Clip {
    format: [u8; 16],
    width: usize,
    height: usize,
    frames: usize,
    maxval: u16,
    is_chroma: bool,
    is_limited: bool,
    bytes: *mut u8,
}

impl Clip {
    fn lines(&self) -> Lines {
        let name = self.format.split(|&byte| byte == 0).next();
        let format = Format::ALL
            .iter()
            .find(|format| Some(format.name().as_bytes()) == name);
        Lines::new(*format.expect("a format"), self.width, self.maxval)
            .role(if self.is_chroma {
                Role::Chroma
            } else {
                Role::Main
            })
            .limited_range(self.is_limited)
    }

    fn frame(&self, index: usize) -> Frame<'_> {
        let stride = self.lines().bytes();
        // SAFETY: the caller lends all the frames.
        let all = unsafe { slice::from_raw_parts(self.bytes, self.frames * self.height * stride) };
        Frame::new(&all[index * self.height * stride..], self.height, stride)
    }
}

/// Denoises the first frame where it lies, with `best`.
#[unsafe(no_mangle)]
pub extern "C" fn denoise(clip: &mut Clip, sigma: f64, chroma: f64) {
    let lines = clip.lines();
    let mut filter = HeapDenoiser::on_heap(lines.denoise(Preset::Best)).expect("a denoiser");
    filter.set_noise(Noise::new(U28F4::from_num(sigma)).chroma(U4F4::from_num(chroma)));
    // SAFETY: the caller lends at least one frame.
    let bytes = unsafe { slice::from_raw_parts_mut(clip.bytes, clip.height * lines.bytes()) };
    let frame = FrameMut::new(bytes, clip.height, lines.bytes());
    filter.filter_in_place(frame).expect("a valid frame");
}

/// Writes the rule's inputs for the last frame, and the logarithm that they refer to. Returns their count.
#[unsafe(no_mangle)]
pub extern "C" fn observe(clip: &Clip, inputs: &mut [i16; 1 << 13], reference: &mut i32) -> usize {
    let config = clip.lines().denoise(Preset::Best);
    let (mut estimator, mut found) = (
        VideoEstimator::new(config).expect("an estimator"),
        Vec::new(),
    );
    estimator.set_limited_range(clip.is_limited);
    for index in 0..clip.frames {
        estimator
            .push_frame(clip.frame(index))
            .expect("a valid frame");
        (*reference, found) = estimator.finish_for_fitting();
    }
    inputs[..found.len()].copy_from_slice(&found);
    found.len()
}

/// Writes what the command would use for each frame: sigma, chroma strength, gain and black level.
///
/// # Safety
///
/// `readings` has room for every frame. `chroma` has two frames, U and V, for each of `clip`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn estimate(
    clip: &Clip,
    chroma: Option<&Clip>,
    fits_shot: bool,
    readings: *mut [f64; 4],
) {
    let mut settings = Denoising::new(Preset::Best);
    (settings.measure_chroma, settings.measure_shot) = (true, fits_shot);
    let mut video = Processor::new(Filter::Denoise(settings), NonZeroUsize::MIN);
    // SAFETY: as the caller promises.
    let readings = unsafe { slice::from_raw_parts_mut(readings, clip.frames) };
    for (index, reading) in readings.iter_mut().enumerate() {
        let planes = chroma.map(|clip| {
            (
                clip.lines(),
                [0, 1].map(|plane| clip.frame(2 * index + plane)),
            )
        });
        let planes = planes.as_ref().map(|(lines, frames)| (*lines, &frames[..]));
        video
            .start_planes((clip.lines(), clip.frame(index)), planes)
            .expect("a valid frame");
        let (noise, shot) = (video.noise(), video.shot_noise());
        *reading = [
            noise.sigma.to_num(),
            noise.chroma.to_num(),
            shot.gain.to_num(),
            shot.black.into(),
        ];
    }
}

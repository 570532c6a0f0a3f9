//! The denoiser for `site/engine.js`. Pixels and text cross in two buffers of the module's memory.

use std::cell::RefCell;
use std::error::Error;
use std::num::NonZeroUsize;

use halfwin::settings::{Kind, Setting};
use halfwin::video::{Denoising, Filter, Lines, Processor};
use halfwin::{Format, Frame, FrameMut, Preset, Simd};

struct Session {
    video: Processor,
    /// Settings on their way in, and JSON or an error on its way out.
    text: Vec<u8>,
    pixels: Vec<u8>,
}

thread_local! {
    static SESSION: RefCell<Session> = RefCell::new(Session {
        video: Processor::new(Filter::Denoise(Denoising::new(Preset::Best)), NonZeroUsize::MIN),
        text: Vec::new(),
        pixels: Vec::new(),
    });
}

/// Leaves the answer or the error as the text, and returns whether it is the answer.
fn answer(work: impl FnOnce(&mut Session) -> Result<String, Box<dyn Error>>) -> bool {
    SESSION.with_borrow_mut(|session| {
        let answer = work(session);
        let is_answer = answer.is_ok();
        session.text = answer.unwrap_or_else(|error| error.to_string()).into();
        is_answer
    })
}

/// Makes the text `len` bytes long, and returns its address.
#[unsafe(no_mangle)]
pub extern "C" fn text(len: usize) -> *mut u8 {
    SESSION.with_borrow_mut(|session| sized(&mut session.text, len))
}

#[unsafe(no_mangle)]
pub extern "C" fn text_len() -> usize {
    SESSION.with_borrow(|session| session.text.len())
}

/// The same for the pixels.
#[unsafe(no_mangle)]
pub extern "C" fn pixels(len: usize) -> *mut u8 {
    SESSION.with_borrow_mut(|session| sized(&mut session.pixels, len))
}

fn sized(buffer: &mut Vec<u8>, len: usize) -> *mut u8 {
    buffer.resize(len, 0);
    buffer.as_mut_ptr()
}

/// Answers with the instruction set, and the list of settings.
#[unsafe(no_mangle)]
pub extern "C" fn describe() -> bool {
    // These are plain ASCII, which Rust quotes as JSON does.
    let json = |setting: &Setting| {
        let values = match setting.kind {
            Kind::Choice(choices) => format!(
                r#","choices":{:?}"#,
                Vec::from_iter(choices().iter().map(|choice| choice.0))
            ),
            Kind::Switch => r#","isSwitch":true"#.into(),
            _ => String::new(),
        };
        let (name, usual, help) = (setting.name, setting.default, setting.describe("auto"));
        format!(r#"{{"name":{name:?},"usual":{usual:?},"help":{help:?}{values}}}"#)
    };
    let settings = Vec::from_iter(Denoising::settings().list().iter().map(json)).join(",");
    answer(|_| {
        Ok(format!(
            r#"{{"simd":{:?},"settings":[{settings}]}}"#,
            Simd::best().name()
        ))
    })
}

/// Takes the text as settings, one `name=value` a line. The next frame starts afresh.
#[unsafe(no_mangle)]
pub extern "C" fn configure() -> bool {
    answer(|session| {
        let mut settings = Denoising::settings();
        for line in str::from_utf8(&session.text)?.lines() {
            let (name, value) = line.split_once('=').unwrap_or((line, ""));
            settings.set(name, value)?;
        }
        session
            .video
            .set_filter(Filter::Denoise(settings.finish()?));
        session.video.reset();
        Ok("null".into())
    })
}

/// Denoises the pixels where they lie, as grey or else RGBA, and answers with what it found in them.
#[unsafe(no_mangle)]
pub extern "C" fn denoise(width: usize, height: usize, is_grey: bool) -> bool {
    answer(|Session { video, pixels, .. }| {
        let lines = Lines::new(
            if is_grey {
                Format::Gray8
            } else {
                Format::Rgba8
            },
            width,
            255,
        );
        video.start_frame(lines, Frame::new(pixels, height, lines.bytes()))?;
        video.filter_in_place(lines, FrameMut::new(pixels, height, lines.bytes()))?;
        let (noise, shot, specks) = (video.noise(), video.shot_noise(), video.specks_mended());
        let [sigma, chroma, gain]: [f64; 3] = [
            noise.sigma.to_num(),
            noise.chroma.to_num(),
            shot.gain.to_num(),
        ];
        Ok(format!(
            r#"{{"sigma":{sigma},"chroma":{chroma},"gain":{gain},"black":{},"specks":{specks}}}"#,
            shot.black
        ))
    })
}

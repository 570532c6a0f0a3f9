//! libjpeg's decoder, made to stop where it would fill a gap with invented pixels.

use std::cell::RefCell;
use std::ffi::c_int;

use anyhow::{Result, bail};
use mozjpeg::{ColorSpace, Decompress};
use mozjpeg_sys::{self as sys, jpeg_common_struct, jpeg_error_mgr};

use crate::limits;

/// Every block of 8x8 pixels takes at least a bit.
const BEST_RATIO: usize = 64 * 8;

const LEFT_OVER: &str =
    "it is damaged: a scan has more data than its picture, so part of the picture is likely wrong";

thread_local! {
    /// Each run of bytes that libjpeg has passed over: its length, and the marker after it.
    static PASSED_OVER: RefCell<Vec<(usize, u8)>> = const { RefCell::new(Vec::new()) };
}

/// What is wrong with a JPEG.
pub struct Damage(pub String);

/// A decoded JPEG: a byte a value, in grey or RGB.
pub struct Decoded {
    pub width: usize,
    pub height: usize,
    pub channels: usize,
    pub bytes: Vec<u8>,
    /// A wrong bit usually puts the decoder out of step, and it then finishes a scan before its data
    /// does. Some cameras also leave data there in frames that are whole.
    pub doubt: Option<&'static str>,
}

/// Damage unwinds, with a [`Damage`]. Without `convert`, three components come out
/// as they are stored. `file` must have no padding between its segments.
pub fn decompress(file: &[u8], convert: bool) -> Result<Decoded> {
    PASSED_OVER.take();
    let decoder = Decompress::builder().with_err(errors()).from_mem(file)?;
    let ((width, height), channels) = (decoder.size(), decoder.components().len());
    limits::check_held(width, height)?;
    limits::check_plausible(width * height, file.len(), BEST_RATIO)?;
    let space = match channels {
        1 => ColorSpace::JCS_GRAYSCALE,
        3 if convert => ColorSpace::JCS_RGB,
        3 => decoder.color_space(),
        4 => bail!("CMYK is not supported; convert it to RGB"),
        _ => bail!("{channels} components are not supported"),
    };
    let (mut started, mut bytes) = (
        decoder.to_colorspace(space)?,
        vec![0u8; width * height * channels],
    );
    started.read_scanlines_into(&mut bytes)?;
    started.finish()?;
    // Cameras pad a scan with zeros.
    let is_padding = |&(len, marker): &(usize, u8)| {
        let mut ends = file
            .windows(len + 2)
            .filter_map(|run| run.strip_suffix(&[0xFF, marker]));
        ends.any(|run| run.iter().all(|&byte| byte == 0))
    };
    let is_whole = PASSED_OVER.take().iter().all(is_padding);
    Ok(Decoded {
        width,
        height,
        channels,
        bytes,
        doubt: (!is_whole).then_some(LEFT_OVER),
    })
}

fn errors() -> jpeg_error_mgr {
    // SAFETY: the structure is numbers and nullable pointers, and `jpeg_std_error` only fills it in.
    let mut errors = unsafe {
        let mut errors = std::mem::zeroed();
        sys::jpeg_std_error(&mut errors);
        errors
    };
    errors.error_exit = Some(stop);
    errors.emit_message = Some(warn);
    errors
}

fn state(common: &jpeg_common_struct) -> &jpeg_error_mgr {
    // SAFETY: libjpeg calls back through this very pointer, so it is valid.
    unsafe { &*common.err }
}

/// Negative levels are warnings, after which libjpeg would carry on. A few of them are harmless.
extern "C-unwind" fn warn(common: &mut jpeg_common_struct, level: c_int) {
    let harmless = [
        sys::JWRN_JFIF_MAJOR,
        sys::JWRN_ADOBE_XFORM,
        sys::JWRN_NOT_SEQUENTIAL,
    ];
    if level < 0 && state(common).msg_code == sys::JWRN_EXTRANEOUS_DATA {
        let [len, marker, ..] = state(common).msg_parm._bindgen_data_;
        PASSED_OVER.with_borrow_mut(|runs| runs.push((len as usize, marker as u8)));
    } else if level < 0 && !harmless.contains(&state(common).msg_code) {
        stop(common);
    }
}

extern "C-unwind" fn stop(common: &mut jpeg_common_struct) {
    let state = state(common);
    let message = match state.msg_code {
        sys::JWRN_HIT_MARKER | sys::JWRN_JPEG_EOF | sys::JWRN_MUST_RESYNC => {
            "the picture is incomplete: some of its data is missing".into()
        }
        sys::JERR_OUT_OF_MEMORY => "out of memory".into(),
        sys::JERR_BAD_PRECISION => "only 8 bits a sample are supported".into(),
        sys::JERR_SOF_UNSUPPORTED => "lossless and hierarchical JPEG are not supported".into(),
        code if (1..=state.last_jpeg_message).contains(&code) => {
            // SAFETY: the table has a C string for each code up to the last.
            let text =
                unsafe { std::ffi::CStr::from_ptr(*state.jpeg_message_table.add(code as usize)) }
                    .to_string_lossy();
            // What follows a `%` would need the message's arguments.
            format!(
                "it is damaged: {}",
                text.split('%')
                    .next()
                    .unwrap_or_default()
                    .trim_end_matches([' ', '=', ':', '(', '0', 'x'])
            )
        }
        code => format!("it is damaged (libjpeg's code {code})"),
    };
    // Unlike a panic, this prints nothing.
    std::panic::resume_unwind(Box::new(Damage(message)));
}

//! Builds with one kernel or one format, named by `HALFWIN_KERNEL` and `HALFWIN_FORMAT`.

use crate::config::FORMATS;
use crate::status::Status;

pub(crate) const KERNEL: Option<u8> = find(
    option_env!("HALFWIN_KERNEL"),
    &["wmc", "mc", "tv", "gc", "gc-tangent", "bernstein"],
);

#[rustfmt::skip]
pub(crate) const FORMAT: Option<u8> = find(option_env!("HALFWIN_FORMAT"), &[
    "gray8", "gray16_le", "gray16_be", "rgb888", "rgba8888", "rgb565_le", "rgb565_be", "yuyv", "uyvy",
    "uv8", "bayer8", "bayer16_le", "bayer16_be", "bayer_raw10", "bayer_raw12", "gray_raw10", "gray_raw12",
]);

const fn find(wanted: Option<&str>, names: &[&str]) -> Option<u8> {
    let (Some(wanted), mut index) = (wanted, 0) else {
        return None;
    };
    while index < names.len() {
        if names[index].eq_ignore_ascii_case(wanted) {
            return Some(index as u8);
        }
        index += 1;
    }
    assert!(
        wanted.is_empty(),
        "the kernel or format is not one of the names listed here"
    );
    None
}

/// `asked`, unless the build has `only` another.
pub(crate) fn admit(asked: u8, only: Option<u8>) -> Result<u8, Status> {
    if only.is_none_or(|only| only == asked) {
        Ok(asked)
    } else {
        Err(Status::Unsupported)
    }
}

/// Admitted settings, with the build's kernel and format as constants, so that no other is linked.
#[inline(always)]
pub(crate) fn pinned(mut config: halfwin::Config) -> halfwin::Config {
    use halfwin::Kernel::*;
    // Spelt out, which also keeps learned kernels and the flow out of a full build.
    config.kernel = match (KERNEL, config.kernel) {
        (Some(1), _) | (None, Mc) => Mc,
        (Some(2), _) | (None, Tv) => Tv,
        (Some(3), _) | (None, Gc) => Gc,
        (Some(4), _) | (None, GcTangent) => GcTangent,
        (Some(5), _) | (None, Bernstein) => Bernstein,
        _ => Wmc,
    };
    if let Some(index) = FORMAT {
        config.format = FORMATS[usize::from(index)];
    }
    config
}

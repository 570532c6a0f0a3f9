//! File formats: known by content on the way in, and by extension on the way out.

use std::path::Path;

use anyhow::{Result, bail, ensure};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Container {
    Png,
    Jpeg,
    Tiff,
    Bmp,
    Pnm,
    Y4m,
    Raw,
}

pub const CAMERA_RAW: &str = "it is a camera raw file, which is not supported; extract its mosaic, as with `dcraw -D -4 -T`, and use --bayer";

/// Enough for every signature below.
pub const SIGNATURE_BYTES: usize = 12;

impl Container {
    pub fn recognise(start: &[u8]) -> Result<Self> {
        let foreign = match start {
            [0x89, b'P', b'N', b'G', ..] => return Ok(Self::Png),
            [b'I', b'I', b'R', b'O' | b'S', ..]
            | [b'I', b'I', b'U', 0, ..]
            | [b'M', b'M', b'O', b'R', ..]
            | [b'F', b'U', b'J', b'I', ..] => bail!("{CAMERA_RAW}"),
            [0xFF, 0xD8, ..] => return Ok(Self::Jpeg),
            [b'I', b'I', 42 | 43, 0, ..] | [b'M', b'M', 0, 42 | 43, ..] => return Ok(Self::Tiff),
            [b'B', b'M', ..] => return Ok(Self::Bmp),
            [b'P', b'2' | b'3' | b'5' | b'6', ..] => return Ok(Self::Pnm),
            _ if start.starts_with(b"YUV4MPEG2") => return Ok(Self::Y4m),
            [] => bail!("it is empty"),
            [0xEF, 0xBB, 0xBF, ..] | [0xFF, 0xFE, ..] | [0xFE, 0xFF, ..] => {
                bail!("it starts with a text byte-order mark; save plain PGM or PPM as ASCII")
            }
            [b'P', b'1' | b'4', ..] => "PBM (1 bit a pixel)",
            [b'P', b'7', ..] => "PAM",
            [b'P', b'f' | b'F', ..] => "PFM (floating point)",
            [b'G', b'I', b'F', b'8', ..] => "GIF",
            [b'R', b'I', b'F', b'F', ..] => "WebP or AVI",
            [_, _, _, _, b'f', b't', b'y', b'p', ..] => "MP4, MOV, HEIC or AVIF",
            [0x1A, 0x45, 0xDF, 0xA3, ..] => "Matroska or WebM",
            _ => bail!(
                "it is not PNG, JPEG, TIFF, BMP, PGM, PPM or Y4M; headerless frames need --raw and --size"
            ),
        };
        bail!("{foreign} is not supported; convert it with ffmpeg to PNG, or pipe it in as Y4M")
    }

    /// The format that `path` asks for. Without an extension, as for `-`, that is the input's.
    pub fn for_output(path: &Path, input: Self) -> Result<Self> {
        let Some(extension) = path.extension() else {
            return Ok(input);
        };
        Ok(
            match extension.to_ascii_lowercase().to_str().unwrap_or_default() {
                "png" => Self::Png,
                "bmp" => Self::Bmp,
                "jpg" | "jpeg" | "mjpg" | "mjpeg" => Self::Jpeg,
                "tif" | "tiff" => Self::Tiff,
                "pgm" | "ppm" | "pnm" => Self::Pnm,
                "y4m" => Self::Y4m,
                _ if input == Self::Raw => Self::Raw,
                _ => bail!(
                    "cannot write {}: the extension must be png, jpg, mjpeg, tif, bmp, pgm, ppm, pnm or y4m",
                    path.display()
                ),
            },
        )
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Png => "PNG",
            Self::Jpeg => "JPEG",
            Self::Tiff => "TIFF",
            Self::Bmp => "BMP",
            Self::Pnm => "PGM/PPM",
            Self::Y4m => "Y4M video",
            Self::Raw => "raw frames",
        }
    }
}

/// Refuses to put colour in a file whose name promises grey.
pub fn check_pgm(path: &Path, channels: usize) -> Result<()> {
    let is_pgm = path
        .extension()
        .is_some_and(|extension| extension.eq_ignore_ascii_case("pgm"));
    ensure!(
        channels < 3 || !is_pgm,
        "cannot write {}: PGM cannot hold colour; use .ppm",
        path.display()
    );
    Ok(())
}

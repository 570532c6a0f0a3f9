//! PNG files as grids.

use std::fs::{self, File};
use std::io::BufReader;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};

use crate::grid::Image;

/// The repository's root.
pub fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR")).parent().unwrap()
}

/// The path of a file in the repository's `data` folder.
pub fn data(name: &str) -> PathBuf {
    root().join("data").join(name)
}

/// A file from the `data` folder, in grey.
pub fn shipped(name: &str) -> Image {
    read_gray(&data(name)).unwrap()
}

/// The colour channels of a PNG of up to 8 bits.
pub fn read(path: &Path) -> Result<Vec<Image>> {
    let context = || format!("cannot read {} as a PNG", path.display());
    let mut decoder = png::Decoder::new(BufReader::new(File::open(path).with_context(context)?));
    decoder.set_transformations(png::Transformations::EXPAND);
    let mut reader = decoder.read_info().with_context(context)?;
    let mut bytes = vec![0; reader.output_buffer_size().with_context(context)?];
    let info = reader.next_frame(&mut bytes).with_context(context)?;
    anyhow::ensure!(
        info.bit_depth == png::BitDepth::Eight,
        "{} has 16 bits a channel, and this needs 8",
        path.display()
    );
    let (width, height) = (info.width as usize, info.height as usize);
    let channels = info.color_type.samples();
    let channel = |c: usize| {
        Image::from_fn(width, height, |x, y| {
            bytes[(y * width + x) * channels + c].into()
        })
    };
    Ok((0..if channels < 3 { 1 } else { 3 }).map(channel).collect())
}

/// A PNG in grey, by the weights of ITU-R BT.601.
pub fn read_gray(path: &Path) -> Result<Image> {
    let mut channels = read(path)?;
    Ok(match &channels[..] {
        [r, g, b] => Image::from_fn(r.width, r.height, |x, y| {
            (299 * r[(x, y)] + 587 * g[(x, y)] + 114 * b[(x, y)] + 500) / 1000
        }),
        _ => channels.remove(0),
    })
}

/// Every PNG in a folder, in grey, in the order of their names.
pub fn read_folder(folder: &Path) -> Result<Vec<Image>> {
    list(folder)?.iter().map(|path| read_gray(path)).collect()
}

/// The channels of each NAME_mean.png in a folder, and those of its noisy NAME_real.png.
pub fn read_pairs(folder: &Path) -> Result<Vec<(Vec<Image>, Vec<Image>)>> {
    let mut pairs = Vec::new();
    for path in list(folder)? {
        if let Some(stem) = path
            .to_str()
            .and_then(|path| path.strip_suffix("_real.png"))
        {
            pairs.push((read(format!("{stem}_mean.png").as_ref())?, read(&path)?));
        }
    }
    anyhow::ensure!(
        !pairs.is_empty(),
        "{} holds no NAME_real.png",
        folder.display()
    );
    Ok(pairs)
}

/// The PNG files in a folder, in the order of their names.
pub fn list(folder: &Path) -> Result<Vec<PathBuf>> {
    let entries =
        fs::read_dir(folder).with_context(|| format!("cannot list {}", folder.display()))?;
    let mut paths = entries
        .map(|entry| Ok(entry?.path()))
        .collect::<Result<Vec<_>>>()?;
    paths.retain(|path| {
        path.extension()
            .is_some_and(|e| e.eq_ignore_ascii_case("png"))
    });
    paths.sort();
    anyhow::ensure!(!paths.is_empty(), "{} holds no PNG files", folder.display());
    Ok(paths)
}

/// Writes one channel as a grey PNG, or three as a colour one.
pub fn write(path: &Path, channels: &[Image]) -> Result<()> {
    let first = &channels[0];
    let mut encoder =
        png::Encoder::new(File::create(path)?, first.width as u32, first.height as u32);
    encoder.set_color(if channels.len() == 1 {
        png::ColorType::Grayscale
    } else {
        png::ColorType::Rgb
    });
    let pixel = |i: usize| channels.iter().map(move |channel| channel.values[i] as u8);
    let bytes: Vec<u8> = (0..first.values.len()).flat_map(pixel).collect();
    Ok(encoder.write_header()?.write_image_data(&bytes)?)
}

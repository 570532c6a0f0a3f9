//! `halfwin denoise --specks` and `--stripes`.

use halfwin::{Denoise, FrameMut, HeapDenoiser, Noise, Preset, Stripes, U28F4};

use crate::support::{Folder, flag, noise, parse_pnm};

/// A field file before and after, as rows, and what the command said.
fn mended(name: &str, flags: &str) -> ([Vec<Vec<f64>>; 2], String) {
    let folder = Folder::with_field(&[name]);
    let (_, said) = folder.says(&format!("denoise {name} out.png {flags}"), &[]);
    let rows = [name, "out.png"].map(|name| {
        let (width, values) = parse_pnm(&folder.as_pnm(name)).remove(0);
        Vec::from_iter(
            values
                .chunks(width)
                .map(|row| row.iter().map(|&value| value.into()).collect()),
        )
    });
    (rows, said)
}

/// The root mean square of the lines' means, each less the mean of its two neighbours'.
fn roughness(means: impl Iterator<Item = f64>) -> f64 {
    let means = Vec::from_iter(means);
    let bends = means
        .windows(3)
        .map(|m| (m[1] - m[0].midpoint(m[2])).powi(2));
    (bends.sum::<f64>() / means.len() as f64).sqrt()
}

#[test]
fn hot_pixels_go_with_or_without_denoising_and_are_counted() {
    let standing_out = |rows: &[Vec<f64>]| {
        let peaks = |row: &Vec<f64>| {
            row.windows(3)
                .filter(|p| p[1] - p[0].max(p[2]) > 35.0)
                .count()
        };
        rows.iter().map(peaks).sum::<usize>()
    };
    let ([before, after], said) = mended("hot-pixels.png", "--specks");
    assert!(standing_out(&before) > 110 && standing_out(&after) <= 2);
    assert!((4.5..5.5).contains(&flag(&said, "--noise")), "{said}");

    let ([before, after], said) = mended("hot-pixels.png", "--specks --noise 0");
    let changed = before
        .concat()
        .iter()
        .zip(after.concat())
        .filter(|&(&old, new)| old != new)
        .count();
    assert!((120..130).contains(&changed) && standing_out(&after) <= 2);
    assert_eq!(said, format!("mended: {changed} specks\n"));
}

#[test]
fn the_stripes_of_columns_and_of_rows_go() {
    for flags in ["--stripes columns", "--stripes both"] {
        let [before, after] = mended("column-stripes.png", flags).0.map(|rows| {
            roughness(
                (0..rows[0].len())
                    .map(|x| rows.iter().map(|row| row[x]).sum::<f64>() / rows.len() as f64),
            )
        });
        assert!(before > 4.0 && after < 0.5, "{flags}: {before} to {after}");
    }
    let [before, after] = mended("row-stripes.png", "--stripes rows").0.map(|rows| {
        roughness(
            rows.iter()
                .map(|row| row.iter().sum::<f64>() / row.len() as f64),
        )
    });
    assert!(before > 3.0 && after < 0.5, "{before} to {after}");
}

#[test]
fn each_plane_of_a_video_keeps_its_own_columns() {
    let (columns, grain) = (noise(3 * 48, 1), noise(9 * 48 * 32, 2));
    let level = |(at, grain): (usize, &u8)| match grain {
        0 => 250,
        _ => 80 + columns[at / (48 * 32) % 3 * 48 + at % 48] / 12 + grain / 64,
    };
    let input = Vec::from_iter(grain.iter().enumerate().map(level));
    let flags = "--raw yuv444p --size 48x32 --noise 1 --specks --stripes columns";
    let (output, said) = Folder::new().says(&format!("denoise - - {flags}"), &input);

    let (mut expected, mut count) = (input, 0);
    for plane in 0..3 {
        let config = Denoise::new(Preset::Best, 48).chroma_plane(plane > 0);
        let mut filter =
            HeapDenoiser::on_heap(config.specks(true).stripes(Stripes::Columns)).unwrap();
        filter.set_noise(Noise::new(U28F4::ONE));
        for pixels in expected.chunks_mut(48 * 32).skip(plane).step_by(3) {
            filter
                .filter_in_place(FrameMut::new(pixels, 32, 48))
                .unwrap();
            count += filter.specks_mended();
        }
    }
    assert!(output == expected && count > 20);
    assert!(
        said.contains(&format!("mended: {count} specks in 3 frames")),
        "{said}"
    );
}

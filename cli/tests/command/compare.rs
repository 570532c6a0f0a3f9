//! `halfwin compare`.

use crate::support::Folder;

#[test]
fn figures_match_their_definitions() {
    let folder = Folder::new();
    folder.write("a.pgm", [&b"P5 16 16 255 "[..], &[100; 256]].concat());
    folder.write("b.pgm", [&b"P5 16 16 255 "[..], &[110; 256]].concat());
    // 20 log10(255 / 10), and (2 * 100 * 110 + 2.55^2) / (100^2 + 110^2 + 2.55^2).
    let report =
        "PSNR: 28.13 dB\nSSIM: 0.9955\nlargest difference: 10\ndiffering values: 256 of 256\n";
    assert_eq!(
        folder.ok("compare a.pgm b.pgm --side-by-side both.ppm"),
        report
    );
    assert!(folder.read("both.ppm").starts_with(b"P6\n"));
    assert!(
        folder
            .ok("compare a.pgm a.pgm")
            .starts_with("PSNR: inf dB\nSSIM: 1.0000\nlargest difference: 0\n")
    );
}

#[test]
fn ssim_of_a_photo_agrees_with_scikit_image() {
    let folder = Folder::new();
    folder.copy("authors/camera.png", "a.png");
    folder.copy("authors/camera-tv-10.png", "b.png");
    // structural_similarity(gaussian_weights=True, use_sample_covariance=False, data_range=255)
    assert!(folder.ok("compare a.png b.png").contains("SSIM: 0.9176\n"));
}

#[test]
fn different_shapes_are_refused() {
    let folder = Folder::new();
    folder.write("a.pgm", "P2 1 1 255 0");
    folder.write("b.pgm", "P2 1 1 4095 0");
    folder.fails(
        "compare a.pgm b.pgm",
        &[],
        "(1x1 grey, maxval 255) with b.pgm (1x1 grey, maxval 4095)",
    );
}

#[test]
fn video_and_stacks_are_compared_frame_by_frame() {
    let folder = Folder::new();
    folder.write("a.y4m", b"YUV4MPEG2 W2 H2\nFRAME\naaaaaaFRAME\naaaaaa");
    folder.write("b.y4m", b"YUV4MPEG2 W2 H2\nFRAME\naaaaaaFRAME\naaaaag");
    // One value of twelve is off by 6: 10 log10(255^2 / 3).
    let report = folder.ok("compare a.y4m b.y4m -o worst.png");
    assert!(
        report.starts_with("PSNR: 43.36 dB")
            && report.ends_with("1 of 12\nframes: 2\nlowest PSNR: 40.35 dB, in frame 2\n"),
        "{report}"
    );
    folder.write("a.pgm", "P2 1 1 255 1 P2 1 1 255 2");
    folder.write("short.pgm", "P2 1 1 255 1");
    folder.ok("filter a.pgm a.tif -n 0");
    assert!(
        folder
            .ok("compare a.pgm a.tif")
            .contains("0 of 2\nframes: 2")
    );
    folder.fails(
        "compare a.tif short.pgm",
        &[],
        "short.pgm ends after 1 frames",
    );
}

#[test]
fn one_wild_pixel_does_not_dim_the_difference() {
    let folder = Folder::new();
    folder.write("a.pgm", [&b"P5 200 10 255 "[..], &[100; 2000]].concat());
    folder.write(
        "b.pgm",
        [&b"P5 200 10 255 "[..], &[105; 1999], &[255]].concat(),
    );
    folder.ok("compare a.pgm b.pgm -o sheet.ppm");
    assert!(folder.read("sheet.ppm").ends_with(&[255; 600]));
}

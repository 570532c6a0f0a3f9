//! The video processor, against the parts that it is made of.

use halfwin::video::{Denoising, Filter, Lines, Processor, VideoError};
use halfwin::{
    Config, Estimator, Format, Frame, FrameError, FrameMut, Kernel, Preset, ShotNoise, U16F16,
};
use halfwin_host_tests::{library, noise, photos};

#[test]
fn threads_never_change_the_measured_noise() {
    let photo = photos::shipped("photos/camera.png");
    let mut settings = Denoising::new(Preset::Fast);
    settings.measure_chroma = true;
    for (format, width, height) in [
        (Format::Gray8, 700, 203),
        (Format::Bayer8, 900, 420),
        (Format::Bayer8, 64, 287),
        (Format::Rgb8, 300, 150),
        (Format::Gray8, 2, 300),
    ] {
        let lines = Lines::new(format, width, 255);
        for sigma in [3.0, 11.0, 40.0] {
            settings.shot = ShotNoise::new(U16F16::from_num(sigma / 100.0), 0);
            let pixels = noise::gaussian(&photo.tile(lines.bytes(), height), sigma, 1).to_u8();
            let frame = Frame::new(&pixels, height, lines.bytes());
            let mut estimator = Estimator::new(lines.denoise(Preset::Fast)).unwrap();
            estimator.push_frame(frame).unwrap();
            let expected = estimator.finish_with(settings.shot);
            for threads in [1, 2, 3] {
                let mut video =
                    Processor::new(Filter::Denoise(settings), threads.try_into().unwrap());
                video.start_frame(lines, frame).unwrap();
                assert_eq!(video.noise(), expected, "{format:?}, {sigma}, {threads}");
            }
        }
    }
}

#[test]
fn fields_are_pictures_of_their_own_and_a_fault_in_either_writes_nothing() {
    let (config, lines) = (
        Config::new(Kernel::Wmc, 9).iterations(2),
        Lines::new(Format::Gray8, 9, 127),
    );
    let mut video = Processor::new(Filter::Kernel(config), 2.try_into().unwrap());
    video.set_interlaced(true);
    let mut rng = fastrand::Rng::with_seed(2);
    for height in [1, 2, 37] {
        let mut input = Vec::from_iter((0..9 * height).map(|_| rng.u8(..128)));
        let mut output = vec![0u8; 9 * height];
        video
            .filter_plane(
                lines,
                Frame::new(&input, height, 9),
                FrameMut::new(&mut output, height, 9),
            )
            .unwrap();
        for first in 0..height.min(2) {
            let field = |pixels: &[u8]| {
                Vec::from_iter(pixels.chunks(9).skip(first).step_by(2).flatten().copied())
            };
            assert_eq!(
                field(&output),
                library::filter_bytes(&config, &field(&input))
            );
        }
        input[9 * height - 1] = 200;
        let before = input.clone();
        let error = video.filter_in_place(lines, FrameMut::new(&mut input, height, 9));
        assert!(
            matches!(error, Err(VideoError::Frame(FrameError::Line { row, .. })) if row == height - 1)
        );
        assert_eq!(input, before);
    }
    let empty = video.filter_in_place(lines, FrameMut::new::<u8>(&mut [], 0, 9));
    assert_eq!(empty, Err(VideoError::Frame(FrameError::Empty)));
}

#[test]
fn two_bands_a_thread_give_the_bits_of_one_stream() {
    let (config, pixels) = (
        Config::new(Kernel::Wmc, 8).iterations(2),
        photos::shipped("photos/camera.png").tile(8, 803).to_u8(),
    );
    let (mut bands, mut output) = (
        halfwin::Bands::new(config, 2.try_into().unwrap()).unwrap(),
        pixels.clone(),
    );
    bands
        .filter_in_place(FrameMut::new(&mut output, 803, 8))
        .unwrap();
    assert_eq!(output, library::filter_bytes(&config, &pixels));
}

#[test]
fn a_panic_in_the_progress_report_spoils_no_later_frame() {
    let (config, pixels) = (
        Config::new(Kernel::Wmc, 8).iterations(2),
        photos::shipped("photos/camera.png").tile(8, 64).to_u8(),
    );
    let mut bands = halfwin::Bands::new(config, 2.try_into().unwrap()).unwrap();
    for line in [5, 60] {
        bands.on_progress(move |done, _| assert_ne!(done, line));
        let mut output = pixels.clone();
        let filter = std::panic::AssertUnwindSafe(|| {
            bands.filter_in_place(FrameMut::new(&mut output, 64, 8))
        });
        assert!(std::panic::catch_unwind(filter).is_err());
        bands.on_progress(|_, _| ());
        bands
            .filter_frame(
                Frame::new(&pixels, 64, 8),
                FrameMut::new(&mut output, 64, 8),
            )
            .unwrap();
        assert_eq!(output, library::filter_bytes(&config, &pixels));
    }
}

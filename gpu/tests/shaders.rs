//! The shaders against the library and the float reference, on whatever adapter there is.

use fastrand::Rng;
use halfwin::{Config, Flow, Kernel};
use halfwin_gpu::{self as gpu, Gpu};
use halfwin_host_tests::float::{self, Ties};
use halfwin_host_tests::{cases, library, noise, photos};

fn open() -> Gpu {
    let gpu = Gpu::open().unwrap();
    println!("on {}", gpu.name);
    gpu
}

#[test]
#[ignore = "needs a GPU, or Mesa's software Vulkan"]
fn the_integer_shader_equals_the_library() {
    let (mut gpu, mut rng) = (open(), Rng::with_seed(50));
    let sizes = [
        (1, 1),
        (1, 7),
        (9, 1),
        (2, 2),
        (16, 16),
        (17, 15),
        (32, 33),
        (33, 32),
        (67, 49),
    ];
    let learned = [Kernel::DENOISE, cases::bank(2, &mut rng)].map(|kernel| Config::new(kernel, 1));
    for base in cases::matrix().chain(learned) {
        for (kind, &(width, height)) in sizes.iter().cycle().take(3 * sizes.len()).enumerate() {
            let config = match kind % 4 {
                0 => cases::with_maxval(base, 65535)
                    .fraction_bits(8)
                    .iterations(7),
                _ => cases::vary(base, &mut rng),
            };
            let image = cases::pattern(rng.usize(..), width, height, config.max_pixel(), &mut rng);
            assert_eq!(
                gpu.filter(&config, &image).unwrap(),
                library::filter(&config, &image),
                "{config:?}"
            );
        }
    }
}

#[test]
#[ignore = "needs a GPU, or Mesa's software Vulkan"]
fn a_4k_frame() {
    let (mut gpu, image) = (
        open(),
        photos::shipped("photos/camera.png").tile(3840, 2160),
    );
    for kernel in [Kernel::Wmc, Kernel::Mc] {
        let config = Config::new(kernel, image.width).iterations(2);
        assert_eq!(
            gpu.filter(&config, &image).unwrap(),
            library::filter(&config, &image)
        );
    }
}

#[test]
#[ignore = "needs a GPU, or Mesa's software Vulkan"]
fn an_image_past_the_limits_is_tiled_or_refused() {
    let (mut gpu, mut rng) = (open(), Rng::with_seed(51));
    // Wider than any adapter dispatches at once.
    let (config, line) = (
        Config::new(Kernel::Wmc, 1).iterations(2),
        cases::pattern(0, 1 << 20, 1, 255, &mut rng),
    );
    assert_eq!(
        gpu.filter(&config, &line).unwrap(),
        library::filter(&config, &line)
    );

    gpu.capacity = 41 * 41;
    let image = cases::pattern(0, 101, 77, 255, &mut rng);
    for config in cases::matrix().take(4).map(|config| config.iterations(3)) {
        assert_eq!(
            gpu.filter(&config, &image).unwrap(),
            library::filter(&config, &image),
            "{config:?}"
        );
    }
    for (config, expected) in [
        (
            Config::new(Kernel::Mc, 1),
            "too small for iterations that reach 40",
        ),
        (
            Config::new(Kernel::Flow(Flow::DENOISE), 1).iterations(1),
            "no flow",
        ),
    ] {
        let message = format!("{:#}", gpu.filter(&config, &image).unwrap_err());
        assert!(message.contains(expected), "{message}");
    }
}

#[test]
#[ignore = "needs a GPU, or Mesa's software Vulkan"]
fn the_f32_shader_matches_the_float_reference() {
    let (mut gpu, mut rng) = (open(), Rng::with_seed(52));
    let photo = noise::gaussian(
        &photos::shipped("authors/camera.png").crop(60, 40, 101, 90),
        5.0,
        1,
    );
    let intensities = photo.map(|pixel| pixel as f32 / 255.0);
    for config in cases::matrix() {
        let name = format!(
            "{} {} {}",
            config.kernel.name(),
            config.sweep.name(),
            config.border.name()
        );
        let report = gpu::one_pass(&mut gpu, &config, &intensities).unwrap();
        println!(
            "{name}: {} near-ties in {} samples, {} flipped",
            report.near_ties,
            photo.values.len(),
            report.flipped
        );
        // Whole pixels tie often. Values off that grid hardly ever do, so there the bound alone must serve.
        let unrounded = gpu::one_pass(&mut gpu, &config, &intensities.map(|_| rng.f32())).unwrap();
        assert!(
            unrounded.largest > 0.0 && unrounded.near_ties < photo.values.len() / 20,
            "{name}: {unrounded:?}"
        );

        if config.is_stable() {
            let found = gpu
                .filter_f32(&config, &intensities)
                .unwrap()
                .map(|value| 255.0 * f64::from(value));
            let psnr = found.psnr(&float::filter(&config, &photo, Ties::Cancel), 255.0);
            assert!(psnr > 45.0, "{name}: {psnr:.1} dB after 10 iterations");
        }
    }
}

#[test]
#[ignore = "needs a GPU, or Mesa's software Vulkan"]
fn the_denoiser_shaders_equal_the_library() {
    let (mut gpu, mut rng) = (open(), Rng::with_seed(53));
    for &format in halfwin::Format::ALL.iter().cycle().take(120) {
        let (job, frame) = halfwin_host_tests::denoise::cases::random(format, 1..40, &mut rng);
        let values = |frame: &[u8]| {
            halfwin_host_tests::formats::unpack_lines(format, job.config.width, frame)
        };
        assert_eq!(
            gpu.denoise(&job, &values(&frame)).unwrap(),
            values(&job.filter_bytes(&frame)),
            "{job:?}"
        );
    }
}

#[test]
#[ignore = "needs a GPU, or Mesa's software Vulkan"]
fn so_do_the_shaders_that_blend_across_frames_and_mend_specks() {
    use halfwin_host_tests::{denoise, formats};
    let (mut gpu, mut rng) = (open(), Rng::with_seed(54));
    for (&format, has_faults) in halfwin::Format::ALL
        .iter()
        .flat_map(|format| [(format, false), (format, true)])
    {
        let (job, frames) = match has_faults {
            true => denoise::cases::random_faults(format, 1..40, &mut rng),
            false => {
                denoise::cases::random_video(format, halfwin::Temporal::Still, 1..40, &mut rng)
            }
        };
        let (values, mut memory) = (
            |frame: &[u8]| formats::unpack_lines(format, job.config.width, frame),
            denoise::Memory::default(),
        );
        for (frame, expected) in frames.iter().zip(job.filter_video(&frames)) {
            assert_eq!(
                gpu.denoise_next(&job, &values(frame), &mut memory).unwrap(),
                values(&expected),
                "{job:?}"
            );
        }
    }
}

//! Every emulated core gives the host's bits.

use fastrand::Rng;
use halfwin::{Config, Kernel, U4F4};
use halfwin_host_tests::{cases, formats, library, photos, qemu};

#[test]
#[ignore = "needs QEMU and the cross-built firmware"]
fn every_core_matches_the_host() {
    let (mut rng, mut jobs) = (Rng::with_seed(40), Vec::new());
    let photo = photos::shipped("authors/camera.png").crop(0, 60, 255, 64);
    for base in cases::matrix() {
        jobs.push((base.width(photo.width).iterations(2), photo.to_u8()));
        for width in (1..=36).chain([65]) {
            let config = cases::vary(base, &mut rng).width(width);
            let image = cases::pattern(
                rng.usize(..),
                width,
                rng.usize(1..12),
                config.max_pixel(),
                &mut rng,
            );
            jobs.push((config, library::to_bytes(&config, &image)));
        }
        for format in qemu::FORMATS {
            let config = base.format(format).width(rng.usize(1..70)).iterations(2);
            jobs.push((config, formats::random(&config, 9, &mut rng)));
        }
    }
    // The default kernel has loops of its own on Cortex-M.
    for (kind, width) in (0..64).map(|round| (round, 1 + round * 3)) {
        let config = Config::new(Kernel::Wmc, width).iterations(3);
        jobs.push((
            config,
            cases::pattern(kind, width, 12, 255, &mut rng).to_u8(),
        ));
    }
    for (kernel, round) in qemu::KERNELS
        .into_iter()
        .flat_map(|kernel| (0..40).map(move |round| (kernel, round)))
    {
        let config = Config::new(kernel, rng.usize(1..40))
            .format(qemu::FORMATS[round % 4])
            .iterations(rng.u16(1..8));
        let config = config.step(U4F4::from_bits(if round % 3 == 0 { 9 } else { 16 }));
        jobs.push((config, formats::random(&config, 9, &mut rng)));
    }
    for (cpu, lanes) in qemu::CPUS
        .iter()
        .zip(["Portable", "Dsp", "Dsp", "Dsp", "Dsp", "Portable", "Neon"])
    {
        let (results, log) = cpu.filter(&jobs).unwrap();
        assert!(
            log.len() == jobs.len() && log[0].contains(lanes),
            "{}: {:?}",
            cpu.name,
            log.first()
        );
        for ((config, frame), result) in jobs.iter().zip(results) {
            assert!(
                result == library::filter_bytes(config, frame),
                "{}: {config:?}",
                cpu.name
            );
        }
    }
}

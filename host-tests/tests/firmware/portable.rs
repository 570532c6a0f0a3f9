//! The portable C has the library's constants and its bits.

use fastrand::Rng;
use halfwin::chain::YCOCG_GAINS;
use halfwin::layer::Layer;
use halfwin::sensor::SPECK;
use halfwin::{Denoise, Preset, ShotNoise};
use halfwin_host_tests::denoise::{Job, cases};
use halfwin_host_tests::portable::{FORMATS, Portable};

#[test]
#[ignore = "needs GCC, its Xtensa twin and QEMU"]
fn it_has_the_bits_of_the_library_on_random_frames() {
    let (mut rng, mut jobs) = (Rng::with_seed(44), Vec::new());
    for &format in FORMATS.iter().cycle().take(1500) {
        let (job, mut frames) = cases::random_faults(format, 1..50, &mut rng);
        let config = Denoise::new(Preset::Fast, job.config.width)
            .format(format)
            .specks(rng.bool());
        jobs.push((
            Job {
                config,
                shot: ShotNoise::NONE,
                ..job
            },
            frames.remove(0),
        ));
    }
    for program in [Portable::sanitised("runner"), Portable::for_xtensa()] {
        for ((job, frame), result) in jobs.iter().zip(program.unwrap().denoise(&jobs).unwrap()) {
            assert!(result == job.filter_bytes(frame), "{job:?}");
        }
    }
}

#[test]
#[ignore = "needs GCC"]
fn its_constants_are_those_of_the_tables() {
    let layers = [Preset::Fast.luma(), Preset::Fast.chroma()].concat();
    let thresholds = layers
        .iter()
        .zip([1, 2, 1, 2])
        .map(|(layer, spacing)| match layer {
            Layer::Quarter(quarter) if quarter.spacing == spacing => quarter.threshold,
            other => panic!("the C has no {other:?}"),
        });
    let lag = Denoise::new(Preset::Fast, 1).latency() as u8;
    let expected = Vec::from_iter(
        thresholds
            .chain([SPECK as u8])
            .chain(YCOCG_GAINS)
            .chain([lag]),
    );
    assert_eq!(
        Portable::sanitised("runner").unwrap().run(&[]).unwrap(),
        expected
    );
}

#[test]
#[ignore = "needs GCC"]
fn it_refuses_bad_arguments() {
    // The program asserts each status, and says nothing unless one is wrong.
    assert_eq!(
        Portable::sanitised("errors").unwrap().run(&[]).unwrap(),
        [0u8; 0]
    );
}

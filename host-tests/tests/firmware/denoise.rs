//! Every emulated core denoises and estimates with the host's bits.

use fastrand::Rng;
use halfwin::{Estimator, Format, Frame, Preset, VideoEstimator};
use halfwin_host_tests::denoise::{Job, cases};
use halfwin_host_tests::{noise, photos, qemu};

#[test]
#[ignore = "needs QEMU and the cross-built firmware"]
fn every_core_denoises_as_the_host_does() {
    let (mut rng, mut jobs) = (Rng::with_seed(41), Vec::new());
    // The smallest board has room for only a few columns of the deepest formats.
    for &format in Format::ALL.iter().cycle().take(400) {
        let widest = if format.line_bytes(4) > 16 { 5 } else { 13 };
        jobs.push(cases::random(format, 1..widest, &mut rng));
    }
    jobs.extend((0..150).map(|_| cases::random(Format::Gray8, 1..100, &mut rng)));
    // `fast` has loops of its own on Cortex-M.
    for &format in [
        Format::Gray8,
        Format::Gray16(halfwin::Endian::Little),
        Format::Rgb8,
    ]
    .iter()
    .cycle()
    .take(300)
    {
        let (mut job, frame) = cases::random(format, 1..90, &mut rng);
        (job.config.preset, job.shot) = (Preset::Fast, halfwin::ShotNoise::NONE);
        jobs.push((job, frame));
    }
    for cpu in qemu::CPUS {
        for ((job, frame), result) in jobs.iter().zip(cpu.denoise(&jobs).unwrap()) {
            assert!(result == job.filter_bytes(frame), "{}: {job:?}", cpu.name);
        }
    }
}

#[test]
#[ignore = "needs QEMU and the cross-built firmware"]
fn every_core_estimates_as_the_host_does() {
    let mut rng = Rng::with_seed(42);
    let mut jobs = Vec::from_iter(
        Format::ALL
            .iter()
            .map(|&format| cases::random(format, 1..120, &mut rng)),
    );
    for sigma in [0.0, 3.0, 20.0] {
        let photo = [noise::gaussian(
            &photos::shipped("photos/camera.png"),
            sigma,
            1,
        )];
        let job = cases::plain(Preset::Fast, 0.0).fitted(&photo);
        jobs.push((job, job.to_bytes(&photo)));
    }
    // Two frames of one scene, in each format.
    for &format in Format::ALL {
        let mut job = cases::plain(Preset::Fast, 0.0);
        job.config = job.config.format(format).width(72);
        let scene = photos::shipped("photos/camera.png").tile(job.config.line_bytes(), 74);
        let frames = [1, 7].map(|seed| noise::gaussian(&scene, 4.0, seed).to_u8());
        jobs.push((job, frames.concat()));
    }
    let still = |(Job { config, shot, .. }, frame): &(Job, Vec<u8>)| {
        let (mut estimator, stride) = (Estimator::new(*config).unwrap(), config.line_bytes());
        estimator
            .push_frame(Frame::new(frame, frame.len() / stride, stride))
            .unwrap();
        estimator.finish_with(*shot)
    };
    let video = |(Job { config, shot, .. }, frame): &(Job, Vec<u8>)| {
        let (mut estimator, stride) = (VideoEstimator::new(*config).unwrap(), config.line_bytes());
        let halves: [_; 2] = frame.split_at(frame.len() / stride / 2 * stride).into();
        halves.map(|half| {
            half.chunks(stride)
                .for_each(|line| estimator.push(line).unwrap());
            estimator.finish_with(*shot)
        })[1]
    };
    let (stills, videos) = (
        Vec::from_iter(jobs.iter().map(still)),
        Vec::from_iter(jobs.iter().map(video)),
    );
    assert!(stills.iter().filter(|noise| noise.sigma > 0).count() > 40);
    assert!(stills.iter().filter(|noise| noise.chroma != 1).count() > 5);
    for cpu in qemu::CPUS {
        assert_eq!(cpu.estimate(&jobs, false).unwrap(), stills, "{}", cpu.name);
        // Its board has 16 KiB.
        if cpu.name != "Cortex-M0" {
            assert_eq!(cpu.estimate(&jobs, true).unwrap(), videos, "{}", cpu.name);
        }
    }
}

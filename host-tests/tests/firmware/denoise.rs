//! Every emulated core denoises and estimates with the host's bits.

use fastrand::Rng;
use halfwin::{Estimator, Format, Frame, Preset, Temporal, VideoEstimator};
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
    // Cortex-M has loops of its own for `fast`, and Helium for these formats too.
    for &format in [
        Format::Gray8,
        Format::Gray16(halfwin::Endian::Little),
        Format::Rgb8,
        Format::Yuyv,
        Format::Uyvy,
        Format::Rgb565(halfwin::Endian::Big),
        Format::Rgb565(halfwin::Endian::Little),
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
fn every_core_mends_and_blends_as_the_host_does() {
    let (mut rng, mut videos) = (Rng::with_seed(43), Vec::new());
    let formats = Format::ALL
        .iter()
        .chain(&[Format::Gray8; 20])
        .chain(&[Format::Gray16(halfwin::Endian::Little); 8]);
    for (index, &format) in formats.cycle().take(320).enumerate() {
        let (job, frames) = match index % 9 {
            0 | 3 | 6 => cases::random_video(format, Temporal::Still, 1..40, &mut rng),
            1 => cases::random_video(format, Temporal::Moving, 1..40, &mut rng),
            _ => cases::random_faults(format, 1..40, &mut rng),
        };
        let frames = Vec::from_iter(frames.into_iter().cycle().take(6));
        let height = frames[0].len() / job.config.line_bytes();
        videos.push((
            (job, frames.concat()),
            height,
            job.stream_video(&frames).0.concat(),
        ));
    }
    for cpu in qemu::CPUS {
        let fitting = videos
            .iter()
            .filter(|((job, _), height, _)| cpu.has_room(job, *height));
        let jobs = Vec::from_iter(fitting.clone().map(|video| video.0.clone()));
        assert!(jobs.len() > if cpu.name == "Cortex-M0" { 40 } else { 310 });
        for (((job, _), _, expected), result) in fitting.zip(cpu.denoise_videos(&jobs, 6).unwrap())
        {
            assert!(result == *expected, "{}: {job:?}", cpu.name);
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

//! What denoising across frames gains, and what it must not cost.

use halfwin::{Denoise, Format, Preset, ShotNoise, Temporal, U16F16};
use halfwin_host_tests::clips::{Clip, denoised};
use halfwin_host_tests::denoise::{Job, cases, interleave};
use halfwin_host_tests::formats::unpack_lines;
use halfwin_host_tests::grid::Image;
use halfwin_host_tests::{float, noise, photos};

const MODES: [Temporal; 2] = [Temporal::Still, Temporal::Moving];

/// Of `still` and of `moving`, in dB over single frames.
fn gains(preset: Preset, clip: &Clip, sigma: f64) -> [f64; 2] {
    let noisy = clip.noisy(sigma);
    let score = |temporal| clip.score(&denoised(preset, temporal, sigma, &noisy));
    let alone = score(Temporal::Off);
    MODES.map(|temporal| score(temporal) - alone)
}

#[test]
fn a_still_scene_is_far_cleaner() {
    for (preset, least) in [(Preset::Fast, 4.7), (Preset::Best, 4.5)] {
        let [still, moving] = gains(preset, &Clip::watch(), 20.0);
        assert!(
            still > least && moving > still - 0.2,
            "{preset:?}: {still}, {moving}"
        );
    }
}

#[test]
fn following_a_thing_does_not_smear_the_ground_behind_it() {
    let [still, moving] = gains(Preset::Fast, &Clip::watch(), 3.0);
    assert!(moving > still - 0.2, "{still}, {moving}");
}

#[test]
fn a_pan_is_followed_and_is_never_the_worse_for_it() {
    for (sigma, speed) in [
        (2.0, [3, 1]),
        (10.0, [1, 0]),
        (10.0, [15, 9]),
        (40.0, [3, 1]),
    ] {
        let [still, moving] = gains(Preset::Fast, &Clip::pan(160, 128, 12, speed), sigma);
        assert!(
            still > -0.05 && moving > still + if sigma < 5.0 { 0.0 } else { 1.0 },
            "{sigma}, {speed:?}: {still}, {moving}"
        );
    }
}

#[test]
fn faint_texture_that_stands_still_is_not_taken_for_motion() {
    let grass = photos::shipped("photos/camera.png").crop(288, 352, 160, 128);
    for (contrast, sigma) in [(1, 10.0), (4, 20.0)] {
        let clip = Clip {
            frames: vec![grass.map(|pixel| pixel * contrast / 4 + 100 / contrast.pow(2)); 16],
            settling: 5,
        };
        let [still, moving] = gains(Preset::Fast, &clip, sigma);
        assert!(moving > still - 0.2, "{still}, {moving}");
    }
}

#[test]
fn a_faint_square_that_jumps_leaves_no_ghost() {
    let clip = Clip::squares(30);
    for (&preset, temporal) in Preset::ALL
        .iter()
        .flat_map(|preset| MODES.map(|mode| (preset, mode)))
    {
        let [kept, trail] = clip.ghosts(&denoised(preset, temporal, 10.0, &clip.noisy(10.0)), 30);
        assert!(
            kept > 0.9 && trail < 0.05,
            "{preset:?}, {temporal:?}: {kept}, {trail}"
        );
    }
}

#[test]
fn a_point_of_light_moves_by_less_than_five_sigmas() {
    let frames = Vec::from_iter((0..20).map(|time| {
        Image::from_fn(80, 20, |x, y| {
            60 + 150 * u32::from((x, y) == (3 * time + 5, 9))
        })
    }));
    let noisy = noise::gaussian_channels(&frames, 4.0, 1);
    for temporal in MODES {
        let found = denoised(Preset::Fast, temporal, 4.0, &noisy);
        for (time, frame) in found.iter().enumerate().skip(1) {
            assert!(
                frame[(3 * time + 5, 9)] > 190 && frame[(3 * time + 2, 9)] < 80,
                "{temporal:?}: {frame:?}"
            );
        }
    }
}

#[test]
fn a_cut_a_flash_and_a_change_of_exposure_cost_next_to_nothing() {
    let [scene, other] = ["photos/camera.png", "photos/coffee.png"]
        .map(|name| photos::shipped(name).crop(150, 80, 200, 160));
    // A change of exposure hardly shows in the shadows, which are then blended once too often.
    let changes = [
        (other, 0.1),
        (scene.map(|pixel| (pixel + 70).min(255)), 0.1),
        (scene.map(|pixel| pixel * 3 / 4), 0.3),
    ];
    for (next, most) in changes {
        let clip = Clip {
            frames: [vec![scene.clone(); 8], vec![next]].concat(),
            settling: 8,
        };
        for sigma in [5.0, 20.0] {
            let gains = gains(Preset::Fast, &clip, sigma);
            assert!(gains.iter().all(|gain| *gain > -most), "{sigma}: {gains:?}");
        }
    }
}

#[test]
fn nothing_sticks_drifts_or_blurs_in_a_thousand_frames() {
    let scene = photos::shipped("photos/camera.png")
        .crop(220, 100, 64, 48)
        .map(|pixel| 30 + pixel / 2);
    for (fade, temporal) in [0, 50]
        .into_iter()
        .flat_map(|fade| MODES.map(|mode| (fade, mode)))
    {
        let frames =
            Vec::from_iter((0..1000).map(|time| scene.map(|pixel| pixel + fade * time / 1000)));
        let clip = Clip {
            frames,
            settling: 0,
        };
        let found = denoised(Preset::Fast, temporal, 6.0, &clip.noisy(6.0));
        let [early, late] = [50..150, 900..1000].map(|times| {
            let [found, truth] =
                [&found, &clip.frames].map(|frames| interleave(&frames[times.clone()]));
            let sum = |image: &Image| {
                image
                    .values
                    .iter()
                    .map(|&pixel| f64::from(pixel))
                    .sum::<f64>()
            };
            (
                found.psnr(&truth, 255.0),
                (sum(&found) - sum(&truth)) / found.values.len() as f64,
            )
        });
        // The mean is about seven frames old, so it lags a fade of a twentieth of a level a frame by 0.35.
        let lag = f64::from(fade) * 0.007;
        assert!(
            late.0 > early.0 - 0.15 && (-lag - 0.05..0.05).contains(&late.1),
            "{fade}, {temporal:?}: {early:?}, {late:?}"
        );

        // Without noise to jog it, the mean must still get all the way.
        let steps = [vec![scene.map(|_| 100); 20], vec![scene.map(|_| 101); 40]].concat();
        assert_eq!(denoised(Preset::Fast, temporal, 6.0, &steps)[59], steps[59]);
    }
}

#[test]
fn colour_does_not_trail_where_only_it_changes() {
    let clip = Clip::squares(40);
    let luma = noise::gaussian_channels(&vec![clip.frames[0].map(|_| 100); 30], 5.0, 77);
    let frames = Vec::from_iter(
        luma.into_iter()
            .zip(clip.noisy(5.0))
            .map(|(luma, chroma)| interleave(&[luma, chroma]).to_u8()),
    );
    let trail = |temporal| {
        let job = Job {
            config: Denoise::new(Preset::Fast, 288)
                .format(Format::Yuyv)
                .temporal(temporal),
            ..cases::plain(Preset::Fast, 5.0)
        };
        let chroma =
            |frame: &Vec<u8>| Image::from_fn(288, 128, |x, y| frame[2 * (288 * y + x) + 1].into());
        clip.ghosts(
            &Vec::from_iter(job.filter_video(&frames).iter().map(chroma)),
            40,
        )
    };
    let alone = trail(Temporal::Off);
    for [kept, trail] in MODES.map(trail) {
        assert!(
            kept > alone[0] - 0.02 && trail < alone[1] + 0.02,
            "{kept}, {trail}; {alone:?}"
        );
    }
}

#[test]
fn shot_noise_is_averaged_in_shadows_and_highlights_alike() {
    let scene = photos::shipped("photos/camera.png")
        .crop(150, 60, 128, 128)
        .map(|pixel| 64 + pixel * pixel / 20);
    let noisy = noise::with_sigma(&scene.tile(128, 128 * 16), 4095, 1, |level| {
        (4.0 * (level - 64.0) + 25.0).sqrt()
    });
    let mut job = cases::plain(Preset::Fast, 5.0);
    (job.config, job.shot) = (
        job.config.maxval(4095),
        ShotNoise::new(U16F16::lit("4"), 64),
    );
    job = job.fitted(std::slice::from_ref(&scene));
    let frames =
        Vec::from_iter((0..16).map(|time| job.to_bytes(&[noisy.crop(0, 128 * time, 128, 128)])));
    let errors = |temporal| {
        let last = Job {
            config: job.config.temporal(temporal),
            ..job
        }
        .filter_video(&frames)
        .remove(15);
        let last = unpack_lines(job.config.format, 128, &last);
        [64..300, 1500..4095].map(|levels| {
            let places = scene.positions().filter(|&at| levels.contains(&scene[at]));
            places
                .map(|at| last[at].abs_diff(scene[at]).pow(2))
                .sum::<u32>()
        })
    };
    let alone = errors(Temporal::Off);
    for found in MODES.map(errors) {
        assert!(
            2 * found[0] < alone[0] && 2 * found[1] < alone[1],
            "{found:?} of {alone:?}"
        );
    }
}

#[test]
fn the_integers_are_as_good_as_real_numbers() {
    let mut clip = Clip::watch();
    (clip.frames, clip.settling) = (
        clip.frames[..12]
            .iter()
            .map(|frame| frame.crop(60, 80, 128, 96))
            .collect(),
        11,
    );
    for (&preset, sigma) in Preset::ALL.iter().zip([12.0, 5.0]) {
        let (noisy, mut job) = (clip.noisy(sigma), cases::plain(preset, sigma));
        job.config = job.config.temporal(Temporal::Still);
        let exact = float::denoise::video(
            &job,
            &Vec::from_iter(noisy.iter().map(|frame| vec![frame.clone()])),
        )
        .remove(11)
        .remove(0);
        let found = denoised(preset, Temporal::Still, sigma, &noisy);
        let (apart, loss) = (
            found[11].psnr(&exact, 255.0),
            exact.map(f64::round).psnr(&clip.frames[11], 255.0) - clip.score(&found),
        );
        assert!(apart > 50.0 && loss < 0.15, "{preset:?}: {apart}, {loss}");
    }
}

//! Broken input is reported, never hangs the core, and leaves the next frame exact.

use fastrand::Rng;
use halfwin::Kernel;
use halfwin_host_tests::cases;
use halfwin_host_tests::verilog::{self, Beat, Bench, Simulator, Stimulus};

use crate::core;

/// The number of beats up to each `tlast`.
fn line_lengths(beats: &[Beat]) -> Vec<usize> {
    beats
        .split_inclusive(|beat| beat.last)
        .map(<[_]>::len)
        .collect()
}

/// Lines of these lengths, in a frame that claims `size`.
fn lines(size: (usize, usize), lengths: &[usize]) -> Vec<Stimulus> {
    let lasts = lengths
        .iter()
        .flat_map(|&len| (1..=len).map(move |x| x == len));
    let beat = |(index, last)| Beat {
        data: 9,
        user: index == 0,
        last,
    };
    lasts
        .enumerate()
        .map(|place| Stimulus {
            beat: beat(place),
            size,
            ..Stimulus::default()
        })
        .collect()
}

#[test]
#[ignore = "needs Verilator"]
fn faults() {
    let cores = [
        core(Kernel::Wmc, 2, 12),
        core(Kernel::Mc, 1, 12),
        core(Kernel::Wmc, 0, 12),
    ];
    let bench = Bench::build(Simulator::Verilator, &cores).unwrap();
    let mut rng = Rng::with_seed(32);
    // Sends `broken` and a good frame, and returns what came before that frame, and the faults.
    let mut send =
        |broken: &[Stimulus], reset: Option<usize>, stall| -> Vec<(Vec<Beat>, Vec<&str>)> {
            let good = [cases::pattern(
                0,
                rng.usize(1..=12),
                rng.usize(1..7),
                255,
                &mut rng,
            )];
            let mut stimulus = [broken, &verilog::frame(&cores[0], &good)].concat();
            (stimulus[broken.len()].reset, stimulus[broken.len()].idle) =
                (reset.is_some(), reset.unwrap_or(0));
            let outcomes = bench.run(&vec![stimulus; cores.len()], stall).unwrap();
            let before = |(core, outcome): (_, verilog::Outcome)| {
                let before = outcome
                    .beats
                    .strip_suffix(&verilog::expected(core, &good)[..]);
                (
                    before
                        .unwrap_or_else(|| panic!("{core:?} after {broken:?}"))
                        .to_vec(),
                    outcome.faults,
                )
            };
            cores.iter().zip(outcomes).map(before).collect()
        };

    let cut = lines((5, 3), &[5, 4])[..7].to_vec();
    for (broken, lengths, faults) in [
        (
            lines((5, 3), &[5, 2, 5]),
            &[5, 2, 5][..],
            &["eol_early"][..],
        ),
        (
            lines((5, 3), &[1, 5, 4]),
            &[1, 5, 4],
            &["eol_early", "eol_early"],
        ),
        (
            lines((5, 3), &[9, 5, 6]),
            &[5, 5, 5],
            &["eol_late", "eol_late"],
        ),
        (lines((5, 3), &[5, 5]), &[5, 5], &["sof_early"]),
        (cut, &[5, 3], &["sof_early"]),
        (lines((5, 2), &[5, 5, 5, 5]), &[5, 5], &["sof_late"]),
        (lines((5, 3), &[5, 5])[1..].to_vec(), &[], &["sof_late"]),
        (lines((0, 3), &[5, 5]), &[], &["bad_size"]),
        (lines((5, 0), &[5, 5]), &[], &["bad_size"]),
        (lines((13, 2), &[13, 13]), &[], &["bad_size"]),
        (lines((0x8005, 2), &[5, 5]), &[], &["bad_size"]),
    ] {
        for stall in [0, 100] {
            for (before, shown) in send(&broken, None, stall) {
                assert_eq!((&line_lengths(&before)[..], &shown[..]), (lengths, faults));
                assert!(
                    before
                        .iter()
                        .enumerate()
                        .all(|(index, beat)| beat.data == 9 && beat.user == (index == 0))
                );
            }
        }
    }

    let frame = lines((6, 4), &[6; 4]);
    for (len, idle) in (1..=frame.len())
        .map(|len| (len, 0))
        .chain((0..160).step_by(3).map(|idle| (frame.len(), idle)))
    {
        assert!(
            send(&frame[..len], Some(idle), 0)
                .iter()
                .all(|(before, shown)| before.is_empty() && shown.is_empty())
        );
    }

    let mut noise = Rng::with_seed(33);
    for round in 0..150 {
        let mut garbage = |_| Stimulus {
            beat: Beat {
                data: noise.u64(..256),
                user: noise.u8(..12) == 0,
                last: noise.u8(..5) == 0,
            },
            size: (noise.usize(..14), noise.usize(..5)),
            ..Stimulus::default()
        };
        let broken: Vec<_> = (0..round).map(&mut garbage).collect();
        for (before, _) in send(&broken, None, round as u8) {
            assert!(
                before.last().is_none_or(|beat| beat.last),
                "every line that comes out is closed"
            );
        }
    }
}

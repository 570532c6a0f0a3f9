//! Every setting gives the library's bits.

use fastrand::Rng;
use halfwin::{Kernel, U4F4};
use halfwin_hdl::Core;
use halfwin_host_tests::grid::Image;
use halfwin_host_tests::verilog::{self, Bench, Simulator};
use halfwin_host_tests::{cases, photos};

use crate::core;

/// Sends each core its frames back to back, at each rate of stalls.
fn check(
    simulator: Simulator,
    cores: &[Core],
    stalls: &[u8],
    mut frames: impl FnMut(&Core) -> Vec<Vec<Image>>,
) {
    let bench = Bench::build(simulator, cores).unwrap();
    for &stall in stalls {
        let frames: Vec<_> = cores.iter().map(&mut frames).collect();
        let both = || cores.iter().zip(&frames);
        let stimuli: Vec<_> = both()
            .map(|(core, frames)| {
                frames
                    .iter()
                    .flat_map(|f| verilog::frame(core, f))
                    .collect()
            })
            .collect();
        for ((core, frames), outcome) in both().zip(bench.run(&stimuli, stall).unwrap()) {
            let mut beats = outcome.beats.iter().copied();
            for frame in frames {
                let expected = verilog::expected(core, frame);
                let found: Vec<_> = beats.by_ref().take(expected.len()).collect();
                let wrong = found
                    .iter()
                    .zip(&expected)
                    .position(|(found, expected)| found != expected);
                assert!(
                    found == expected,
                    "{core:?}, stall {stall}: beat {wrong:?} of {} in {:?}",
                    found.len(),
                    frame[0]
                );
            }
            assert_eq!((beats.count(), outcome.faults), (0, vec![]), "{core:?}");
        }
    }
}

/// Every size up to 4x4, the widest, and some others, in no order.
fn patterns(core: &Core, others: usize, rng: &mut Rng) -> Vec<Vec<Image>> {
    let widest = core.config.width;
    let mut sizes: Vec<_> = (0..16)
        .map(|i| (widest.min(1 + i % 4), 1 + i / 4))
        .chain([(widest, 5)])
        .collect();
    sizes.extend((0..others).map(|_| (rng.usize(1..=widest), rng.usize(1..14))));
    rng.shuffle(&mut sizes);
    let frame = |(width, height)| {
        let kind = if rng.bool() { 0 } else { rng.usize(..) };
        (0..core.channels)
            .map(|_| cases::pattern(kind, width, height, (1 << core.bits) - 1, rng))
            .collect()
    };
    sizes.into_iter().map(frame).collect()
}

#[test]
#[ignore = "needs Verilator"]
fn the_matrix_of_settings() {
    let mut rng = Rng::with_seed(30);
    let mut cores: Vec<_> = cases::matrix()
        .enumerate()
        // Every pair of kernel, sweep and border, and for `wmc` every triple. Each core is slow to compile.
        .filter(|(index, _)| *index < 4 || (index / 4 + index / 2 + index) % 2 == 0)
        .map(|(_, config)| Core::new(config.width(rng.usize(15..=33)).iterations(1)))
        .collect();
    for (index, core) in cores.iter_mut().enumerate() {
        core.bits = [8, 10, 12][index % 3];
        core.config.fraction_bits = index as u8 * 4 % 9;
        core.config.step = U4F4::from_bits(if index % 3 == index / 3 % 3 {
            16
        } else {
            rng.u8(1..16)
        });
    }
    cores.extend([
        core(Kernel::Wmc, 0, 9),
        core(Kernel::Bernstein, 3, 1),
        core(Kernel::Bernstein, 2, 2),
    ]);
    cores.push(core(Kernel::Bernstein, 2, 20));
    let last = cores.len() - 1;
    (cores[last].bits, cores[last].channels) = (10, 3);
    check(Simulator::Verilator, &cores, &[0, 30, 150], |core| {
        patterns(core, 40, &mut rng)
    });
}

#[test]
#[ignore = "needs Verilator"]
fn photos_in_grey_and_colour() {
    let mut cores = [core(Kernel::Wmc, 1, 451), core(Kernel::Wmc, 10, 512)];
    cores[0].channels = 3;
    let (colour, gray) = (
        photos::read(&photos::data("photos/chelsea.png")).unwrap(),
        photos::shipped("authors/camera.png"),
    );
    check(Simulator::Verilator, &cores, &[40], |core| {
        vec![if core.channels == 3 {
            colour.clone()
        } else {
            vec![gray.clone()]
        }]
    });
}

#[test]
#[ignore = "needs Icarus Verilog"]
fn learned_kernels_with_any_weights() {
    let mut rng = Rng::with_seed(32);
    let mut cores =
        [2, 1, 1, 1].map(|layers| core(cases::bank(layers, &mut rng), 2 * layers as u16 - 1, 6));
    (cores[1].config.sweep, cores[2].bits, cores[3].config.step) =
        (halfwin::Sweep::FourColor, 12, U4F4::from_bits(7));
    let idle = Box::leak(Box::new(halfwin::Bank::new(128, &[&[[0; 9]; 4]]).unwrap()));
    let cores = [&cores[..], &[core(Kernel::Learned(idle), 1, 6)]].concat();
    check(Simulator::Icarus, &cores, &[20], |core| {
        patterns(core, 4, &mut rng)
    });
}

#[test]
#[ignore = "needs Icarus Verilog"]
fn no_output_is_unknown_after_one_clock_of_reset() {
    let mut cores = [
        core(Kernel::Wmc, 2, 7),
        core(Kernel::Mc, 1, 6),
        core(Kernel::Tv, 0, 5),
    ];
    cores[1].config.border = halfwin::Border::Keep;
    let mut rng = Rng::with_seed(31);
    check(Simulator::Icarus, &cores, &[60], |core| {
        patterns(core, 1, &mut rng)
    });
}

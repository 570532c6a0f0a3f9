//! The settings and patterns that every implementation is tried on.

use fastrand::Rng;
use halfwin::{Bank, Border, Config, Endian, Format, Kernel, Sweep, U4F4, Weights};

use crate::grid::Image;

/// Every kernel with each sweep and each border, otherwise at the defaults.
pub fn matrix() -> impl Iterator<Item = Config> + Clone {
    Kernel::ALL.iter().flat_map(|&kernel| {
        [Sweep::Simultaneous, Sweep::FourColor]
            .into_iter()
            .flat_map(move |sweep| {
                let config = Config::new(kernel, 1).sweep(sweep);
                [
                    config.border(Border::Replicate),
                    config.border(Border::Keep),
                ]
            })
    })
}

/// What `cargo xtask parity` gives every target, each with its name.
pub fn parity() -> Vec<(&'static str, Config)> {
    let usual = Kernel::ALL
        .iter()
        .map(|&kernel| (kernel.name(), Config::new(kernel, 1).iterations(2)));
    let unusual = Config::new(Kernel::Wmc, 1)
        .sweep(Sweep::FourColor)
        .border(Border::Keep)
        .step(U4F4::from_bits(11))
        .fraction_bits(5);
    let others = [
        ("learned", Config::new(Kernel::DENOISE, 1)),
        ("wmc, no default", unusual.iterations(1)),
    ];
    usual.chain(others).collect()
}

/// A random bank, from feeble weights to the largest allowed, which need not add up to zero.
pub fn bank(layers: usize, rng: &mut Rng) -> Kernel {
    let (divisor, reach) = (
        rng.choice((2..=32).chain([64, 128]).collect::<Vec<_>>())
            .unwrap(),
        rng.choice([1, 6, 6, 40]).unwrap(),
    );
    let layer = |_| {
        let count = rng.choice([4, 8, 16]).unwrap();
        let mut kernel = || loop {
            let weights: Weights = std::array::from_fn(|_| rng.i8(-reach..=reach));
            if Bank::new(2, &[&[weights; 4]]).is_ok() {
                break weights;
            }
        };
        (0..count).map(|_| kernel()).collect()
    };
    let layers: Vec<Vec<_>> = (0..layers).map(layer).collect();
    let bank = Bank::new(
        divisor,
        &layers.iter().map(Vec::as_slice).collect::<Vec<_>>(),
    );
    Kernel::Learned(Box::leak(Box::new(bank.unwrap())))
}

/// `config` for grey pixels up to `maxval`.
pub fn with_maxval(config: Config, maxval: u16) -> Config {
    let format = if maxval > 255 {
        Format::Gray16(Endian::Little)
    } else {
        Format::Gray8
    };
    config.format(format).maxval(maxval)
}

/// `config` with a random step, precision, depth and number of iterations. Half stay in 16 bits.
pub fn vary(config: Config, rng: &mut Rng) -> Config {
    let (maxval, bits) = if rng.bool() {
        rng.choice([(255, 2), (255, 2), (255, 0), (1023, 0), (3, 8), (100, 3)])
            .unwrap()
    } else {
        (
            rng.choice([1, 255, 1023, 4095, 40000, 65535]).unwrap(),
            rng.u8(0..=8),
        )
    };
    let step = if rng.bool() { 16 } else { rng.u8(1..16) };
    with_maxval(config, maxval)
        .fraction_bits(bits)
        .step(U4F4::from_bits(step))
        .iterations(rng.u16(0..=4))
}

/// How many kinds of [`pattern`] there are.
pub const PATTERNS: usize = 8;

/// Noise, or one of the patterns that drive candidates to their limits or into ties.
pub fn pattern(kind: usize, width: usize, height: usize, maxval: u16, rng: &mut Rng) -> Image {
    let max = u32::from(maxval);
    let spike = (rng.usize(..width), rng.usize(..height));
    Image::from_fn(width, height, |x, y| match kind % PATTERNS {
        0 => rng.u32(..=max),
        1 => max * u32::from(rng.bool()),
        2 => max * ((x + y) % 2) as u32,
        3 => max * u32::from((x, y) == spike),
        4 => max * u32::from((x, y) != spike),
        5 => max,
        6 => rng.u32(..=max.min(3)),
        _ => (3 * x + 2 * y + rng.usize(..2)) as u32 % (max + 1),
    })
}

use fastrand::Rng;
use halfwin::{Bank, BankError, Border, Config, Kernel, Simd, Stream, Sweep, Weights};
use halfwin_host_tests::{cases, library, model};

/// Version 1, as a person might write it. Every release must read this as it stands.
const VERSION_1: &str = "# Two layers.\nhalfwin-bank 1\ndivisor 4\n\nlayer\n0 1 0  1 -2 0  0 0 0 # top left\n0 1 0 0 -2 1 0 0 0\n0 0 0 1 -2 0 0 1 0\n\t0 0 0 0 -2 +1 0 1 0\nlayer\n0 2 0 0 -4 0 0 2 0\n0 0 0 2 -4 2 0 0 0\n2 0 0 0 -4 0 0 0 2\n0 0 2 0 -4 0 2 0 0\nend";

#[test]
fn any_bank_matches_the_model_at_every_level() {
    let (mut rng, mut narrow) = (Rng::with_seed(69), 0);
    for round in 0..1500 {
        let kernel = if round % 10 == 0 {
            Kernel::DENOISE
        } else {
            cases::bank(rng.usize(1..4), &mut rng)
        };
        let base = Config::new(kernel, 1)
            .sweep([Sweep::Simultaneous, Sweep::FourColor][round % 2])
            .border([Border::Replicate, Border::Keep][round / 2 % 2]);
        let config = match round % 7 {
            0 => cases::with_maxval(base, 65535).fraction_bits(8),
            _ => cases::vary(base, &mut rng).iterations(rng.u16(..8)),
        };
        let image = cases::pattern(
            rng.usize(..),
            rng.usize(1..70),
            rng.usize(1..9),
            config.max_pixel(),
            &mut rng,
        );
        let expected = model::filter(&config, &image);
        for simd in Simd::available() {
            assert_eq!(
                library::filter(&config.simd(simd), &image),
                expected,
                "{config:?}\n{kernel:?}"
            );
        }
        narrow += usize::from(config.fits_16_bits());
    }
    assert!((300..1200).contains(&narrow));
}

#[test]
fn the_built_in_kernels_are_banks_of_one_layer() {
    let mut rng = Rng::with_seed(70);
    for config in cases::matrix() {
        let table = config.kernel.table(0).unwrap();
        let layer = table
            .candidates
            .repeat(if table.candidates.len() == 2 { 2 } else { 1 });
        let mut learned = config;
        learned.kernel = Kernel::Learned(Box::leak(Box::new(
            Bank::new(table.divisor, &[&layer]).unwrap(),
        )));
        let image = cases::pattern(0, 50, 20, 255, &mut rng);
        assert_eq!(
            library::filter(&learned, &image),
            library::filter(&config, &image)
        );
        assert!(learned.fits_16_bits());
    }
}

#[test]
fn the_shipped_bank_is_small_and_fits_16_bits() {
    const CONFIG: Config = Config::new(Kernel::DENOISE, 3);
    let mut rows = [halfwin::U14F2::ZERO; CONFIG.buffer_len()];
    let mut stream = Stream::new(CONFIG, &mut rows).unwrap();
    assert_eq!(library::stream_lines(&mut stream, 3, &[77; 9]), [77; 9]);
    assert_eq!(CONFIG.latency(), 6);
}

#[test]
fn text_survives_editors_and_a_round_trip() {
    let bank = Bank::parse(VERSION_1).unwrap();
    assert_eq!((bank.layers(), bank.layer(0).divisor), (2, 4));
    assert_eq!(bank.layer(0).candidates[3], [0, 0, 0, 0, -2, 1, 0, 1, 0]);
    assert_eq!(
        bank.layer(usize::MAX).candidates[2],
        [2, 0, 0, 0, -4, 0, 0, 0, 2]
    );
    for text in [
        format!("\u{FEFF}{VERSION_1}\n\n"),
        VERSION_1.replace('\n', " \r\n"),
        bank.to_string(),
    ] {
        assert_eq!(Bank::parse(&text), Ok(bank.clone()));
    }
}

#[test]
fn damaged_text_is_refused_with_its_line() {
    for (from, to, expected) in [
        ("halfwin-bank 1", "P5", "line 2: this is not a bank"),
        ("bank 1", "bank 2", "line 2: this release reads version 1"),
        (
            "divisor 4",
            "divisor 4.0",
            "line 3: expected a line such as",
        ),
        ("divisor 4", "divisor 48", "line 3: the divisor must be"),
        ("divisor 4", "divisor -4", "line 3: the divisor must be"),
        ("+1 0 1 0", "1 0 1", "line 9: a kernel is a line of nine"),
        (
            "+1 0 1 0",
            "1 0 1 0 0",
            "line 9: a kernel is a line of nine",
        ),
        (
            "+1 0 1 0",
            "1 0 128 0",
            "line 9: a kernel is a line of nine",
        ),
        ("+1 0 1 0", "1 0 127 1", "line 5: a kernel could overflow"),
        (
            "0 2 0 0 -4 0 0 2 0\n",
            "",
            "line 10: a layer must have 4, 8 or 16",
        ),
        (
            "\nlayer\n0 2",
            "\nlayer 0 2",
            "line 10: expected `layer` or `end`",
        ),
        ("end", "end\nlayer", "line 16: something follows"),
        ("end", "end now", "line 15: something follows"),
    ] {
        let message = Bank::parse(&VERSION_1.replace(from, to))
            .unwrap_err()
            .to_string();
        assert!(message.starts_with(expected), "{to}: {message}");
    }
    for len in 0..VERSION_1.len() {
        assert!(Bank::parse(&VERSION_1[..len]).is_err(), "cut at {len}");
    }
    // No mutation panics, and whatever is still a bank can be written and read again.
    let mut rng = Rng::with_seed(71);
    for _ in 0..20_000 {
        let mut bytes = VERSION_1.as_bytes().to_vec();
        let (at, byte) = (
            rng.usize(..bytes.len()),
            *rng.choice(b" \n#-0199le\r").unwrap(),
        );
        bytes.splice(
            at..bytes.len().min(at + rng.usize(..3)),
            vec![byte; rng.usize(..4)],
        );
        if let Ok(bank) = Bank::parse(str::from_utf8(&bytes).unwrap()) {
            assert_eq!(Bank::parse(&bank.to_string()), Ok(bank));
        }
    }
}

#[test]
fn limits_are_checked() {
    let full: &[Weights] = &[[64, 64, 0, 0, -128, 0, 0, 0, 0]; 16];
    assert!(Bank::new(128, &[full; 8]).is_ok() && Bank::new(2, &[&full[..4]; 32]).is_ok());
    assert_eq!(Bank::new(128, &[full; 9]), Err(BankError::TooLarge));
    assert_eq!(Bank::new(128, &[]), Err(BankError::Empty));
    assert_eq!(Bank::new(1, &[full]), Err(BankError::Divisor));
    assert_eq!(
        Bank::new(8, &[&[[0, 0, 0, -1, -128, 0, 0, 0, 0]; 4]]),
        Err(BankError::Overflow)
    );
}

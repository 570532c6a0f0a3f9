//! Each flag reaches the library, and a bad one is named.

use halfwin::{Border, Config, Kernel, Sweep, U4F4};

use crate::support::{Folder, PROGRAM, filtered, noise, pnm};

#[test]
fn the_worked_example_comes_out_of_a_plain_pgm() {
    let input =
        b"P2 5 4 255  10 10 10 200 200  10 90 10 200 200  12 10 14 200 120  10 255 10 190 200";
    let expected = [
        10, 10, 15, 196, 200, 10, 11, 31, 182, 198, 10, 37, 53, 174, 186, 11, 88, 100, 182, 192,
    ];
    assert_eq!(
        Folder::new().pipe("filter - - -n 3", input),
        pnm(&Config::new(Kernel::Wmc, 5), &expected)
    );
}

#[test]
fn every_flag_reaches_the_library() {
    let (folder, pixels, mut rng) = (
        Folder::new(),
        noise(37 * 60, 1),
        fastrand::Rng::with_seed(2),
    );
    for &kernel in Kernel::ALL {
        let defaults = Config::new(kernel, 37);
        let input = pnm(&defaults, &pixels);
        let output = folder.pipe(&format!("filter - - -k {}", kernel.name()), &input);
        assert!(output == pnm(&defaults, &filtered(&defaults, &pixels)));

        for sweep in [Sweep::Simultaneous, Sweep::FourColor] {
            for border in [Border::Replicate, Border::Keep] {
                let (n, step, bits, threads) =
                    (rng.u16(1..5), rng.u8(1..=16), rng.u8(..=8), rng.u8(1..5));
                let config = defaults
                    .sweep(sweep)
                    .border(border)
                    .iterations(n)
                    .step(U4F4::from_bits(step))
                    .fraction_bits(bits);
                let words = format!(
                    "filter - - --kernel {} --iterations {n} --sweep {} --border {} --step {} --fraction-bits {bits} --threads {threads}",
                    kernel.name(),
                    sweep.name(),
                    border.name(),
                    f64::from(step) / 16.0
                );
                let output = folder.run(PROGRAM, &words, &input);
                assert!(
                    output.stdout == pnm(&config, &filtered(&config, &pixels)),
                    "{words}"
                );
                assert_eq!(output.stderr.is_empty(), config.is_stable(), "{words}");
            }
        }
    }
}

#[test]
fn bad_flags_are_named() {
    let folder = Folder::new();
    for (flags, expected) in [
        ("--step 0.3", "multiple of 1/16"),
        ("--step 0", "multiple of 1/16"),
        ("--step -1", "multiple of 1/16"),
        ("--step 1.0625", "multiple of 1/16"),
        ("--step nan", "multiple of 1/16"),
        ("-n 10001", "from 0 to 10000"),
        ("-n -1", "from 0 to 10000"),
        ("--fraction-bits 9", "from 0 to 8"),
        ("--threads 0", "--threads"),
        ("-k median", "wmc, mc, tv, gc, gc-tangent, bernstein"),
        ("--raw gray", "--size"),
        ("--raw grey --size 4x4", "the formats are gray"),
        ("--raw gray --size 4", "640x480"),
        ("--raw gray --size 0x4", "outside the limits"),
        (
            "--raw gray --size 4x4 --stride 3",
            "less than a line's 4 bytes",
        ),
        (
            "--raw gray --size 4x4 --bits 10",
            "more than this format's 8",
        ),
        ("--raw raw10 --size 6x4", "multiple of 4"),
        ("--raw rgb24 --size 4x4 --luma-only", "needs a YUV"),
    ] {
        folder.fails(
            &format!("filter - out.pgm {flags}"),
            b"P2 1 1 1 1",
            expected,
        );
    }
    assert!(folder.names().is_empty());
}

#[test]
fn an_unstable_pairing_warns() {
    let folder = Folder::new();
    folder.write("in.pgm", "P2 1 1 1 1");
    folder.warns(
        "filter in.pgm out.pgm -k mc --sweep simultaneous",
        "unstable",
    );
    folder.ok("filter in.pgm out.pgm -k mc --sweep simultaneous --step 1/2");
}

#[test]
fn help_says_which_kernel_suits_what() {
    let help = Vec::from_iter(Folder::new().ok("filter --help").split_whitespace()).join(" ");
    assert!(
        help.contains("salt and pepper") && help.contains("sensor noise"),
        "{help}"
    );
}

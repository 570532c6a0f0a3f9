//! A stream's life: latency, memory, and one frame after another.

use fastrand::Rng;
use halfwin::{Config, Kernel, OwnedStream, Stream, Sweep, U14F2};
use halfwin_host_tests::{cases, library, model};

#[test]
fn the_first_line_comes_after_the_stated_latency() {
    for (base, iterations) in cases::matrix().zip((0..5).cycle()) {
        let config = base.width(7).iterations(iterations);
        let per_iteration = if config.sweep == Sweep::Simultaneous {
            1
        } else {
            4
        };
        assert_eq!(config.latency(), per_iteration * usize::from(iterations));
        let mut stream = Stream::on_heap(config).unwrap();
        for line in 0..30 {
            assert_eq!(
                stream.push(&[1; 7]).unwrap().is_some(),
                line >= config.latency()
            );
        }
        let flushed = std::iter::from_fn(|| stream.flush().map(drop)).count();
        assert_eq!(flushed, config.latency());
    }
}

#[test]
fn memory_is_a_few_rows_an_iteration() {
    for base in cases::matrix() {
        for (width, iterations) in [(320, 0), (320, 1), (1920, 10), (7680, 100)] {
            let per_iteration = if base.sweep == Sweep::Simultaneous {
                2
            } else {
                4
            };
            let rows = per_iteration * usize::from(iterations) + 3;
            let padding = 64;
            assert!(
                base.width(width).iterations(iterations).buffer_len() <= rows * (width + padding)
            );
        }
    }
}

#[test]
fn frames_follow_each_other_whether_finished_or_abandoned() {
    let mut rng = Rng::with_seed(12);
    for base in cases::matrix() {
        let config = base.width(11).iterations(2);
        let mut stream = Stream::on_heap(config).unwrap();
        for _ in 0..30 {
            for _ in 0..rng.usize(..12) {
                stream.push(&[rng.u8(..); 11]).unwrap();
            }
            if rng.bool() {
                stream.flush();
            }
            stream.reset();
            for _ in 0..2 {
                let image = cases::pattern(0, 11, rng.usize(1..14), 255, &mut rng);
                let output = library::stream_lines(&mut stream, 11, &image.to_u8());
                assert_eq!(output, model::filter(&config, &image).to_u8());
            }
            assert_eq!(stream.flush(), None);
        }
    }
}

#[test]
fn taking_the_last_line_ends_the_frame() {
    let mut stream = Stream::on_heap(Config::new(Kernel::Wmc, 1).iterations(2)).unwrap();
    for value in [7, 9] {
        assert_eq!(stream.push(&[value]), Ok(None));
        assert_eq!(stream.flush(), Some(&[value][..]));
    }
}

#[test]
fn an_owned_stream_can_move_in_mid_frame() {
    const CONFIG: Config = Config::new(Kernel::Mc, 37).iterations(2);
    let image = cases::pattern(0, 37, 20, 255, &mut Rng::with_seed(13));
    let input = image.to_u8();
    let mut stream = OwnedStream::<U14F2, { CONFIG.buffer_len() }>::owned(CONFIG).unwrap();
    assert_eq!(stream.push(&input[..37]), Ok(None));
    let output = library::stream_lines(&mut Box::new(stream), 37, &input[37..]);
    assert_eq!(output, model::filter(&CONFIG, &image).to_u8());
}

#[test]
fn a_frame_may_have_millions_of_lines() {
    let config = Config::new(Kernel::Tv, 2).iterations(1);
    let image = cases::pattern(0, 2, (1 << 20) + 99, 255, &mut Rng::with_seed(14));
    assert!(library::filter(&config, &image) == model::filter(&config, &image));
}

#[test]
fn zero_iterations_copy() {
    let mut rng = Rng::with_seed(15);
    for base in cases::matrix() {
        let config = cases::vary(base, &mut rng).iterations(0);
        let image = cases::pattern(0, 9, 5, config.max_pixel(), &mut rng);
        assert_eq!(library::filter(&config, &image), image);
    }
}

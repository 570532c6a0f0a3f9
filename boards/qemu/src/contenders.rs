//! The filters whose cost is measured: one iteration, or the `fast` denoiser, on lines of 320 pixels.
//!
//! `HALFWIN_CONTENDER` picks one at build time, so that an image holds nothing of the others.

use halfwin::{
    Config, Denoise, Denoiser, Endian, Estimator, Format, Kernel, Noise, Preset, Stream, Stripes,
    Temporal, U14F2, U28F4,
};

pub const WIDTH: usize = 320;
const HEIGHT: usize = 240;

const NAME: &str = match option_env!("HALFWIN_CONTENDER") {
    Some(name) => name,
    None => "wmc",
};

const KERNEL: Option<Kernel> = {
    let (mut found, mut index) = (None, 0);
    while index < Kernel::ALL.len() {
        if Kernel::ALL[index].name().eq_ignore_ascii_case(NAME) {
            found = Some(Kernel::ALL[index]);
        }
        index += 1;
    }
    found
};

const CONFIG: Config = Config::new(
    if let Some(kernel) = KERNEL {
        kernel
    } else {
        Kernel::Wmc
    },
    WIDTH,
)
.iterations(1);

/// Lines are 8-bit grey, unless the contender's name says otherwise.
const DENOISE: Denoise = {
    let fast = Denoise::new(Preset::Fast, WIDTH);
    if is("denoise-best") {
        Denoise::new(Preset::Best, WIDTH)
    } else if is("denoise-yuyv") {
        fast.format(Format::Yuyv)
    } else if is("denoise-rgb565") {
        fast.format(Format::Rgb565(Endian::Big))
    } else if is("denoise-specks") {
        fast.specks(true)
    } else if is("denoise-columns") {
        fast.stripes(Stripes::Columns)
    } else if is("denoise-rows") {
        fast.stripes(Stripes::Rows)
    } else if is("denoise-still") {
        fast.temporal(Temporal::Still)
    } else {
        fast
    }
};

pub const LINE_BYTES: usize = DENOISE.line_bytes();

const fn is(name: &str) -> bool {
    NAME.eq_ignore_ascii_case(name)
}

/// Where lines come from and go to.
pub trait Lines {
    /// Called before each frame, with the bytes of memory that the filter keeps. Only the last frame is measured.
    fn memory(&mut self, _bytes: usize) {}
    fn read(&mut self) -> Option<&[u8; LINE_BYTES]>;
    fn write(&mut self, line: &[u8]);
}

/// Filters one frame.
#[inline(never)]
pub fn run(lines: &mut impl Lines) {
    if const { KERNEL.is_some() } {
        halfwin(lines);
    } else if const { DENOISE.remembers() } {
        video(lines);
    } else if const { matches!(NAME.as_bytes().first_chunk(), Some(b"denoise")) } {
        denoise(lines);
    } else if const { is("estimate") } {
        estimate(lines);
    } else if const { is("f32") } {
        plain(lines, f32::from, wmc_f32);
    } else if const { is("median") } {
        plain(lines, |pixel| pixel, median);
    } else {
        lines.memory(0);
        let mut copy = [0; WIDTH];
        while let Some(line) = lines.read() {
            copy.iter_mut()
                .zip(line)
                .for_each(|(to, from)| *to = core::hint::black_box(*from));
            lines.write(&copy);
        }
    }
}

#[inline(always)]
fn halfwin(lines: &mut impl Lines) {
    let mut rows = [U14F2::ZERO; CONFIG.buffer_len()];
    let Ok(mut stream) = Stream::new(CONFIG, &mut rows) else {
        return;
    };
    lines.memory(2 * CONFIG.buffer_len() + size_of_val(&stream));
    while let Some(line) = lines.read() {
        if let Ok(Some(line)) = stream.push(line) {
            lines.write(line);
        }
    }
    while let Some(line) = stream.flush() {
        lines.write(line);
    }
}

#[inline(always)]
fn denoise(lines: &mut impl Lines) {
    let mut rows = [0; DENOISE.buffer_len()];
    let Ok(mut filter) = Denoiser::new(DENOISE, &mut rows) else {
        return;
    };
    filter.set_noise(core::hint::black_box(Noise::new(U28F4::const_from_int(10))));
    lines.memory(2 * DENOISE.buffer_len() + size_of_val(&filter));
    while let Some(line) = lines.read() {
        if let Ok(Some(line)) = filter.push(line) {
            lines.write(line);
        }
    }
    while let Some(line) = filter.flush() {
        lines.write(line);
    }
}

/// Takes two frames, of which the second has a past. The history is not counted as its memory.
#[inline(always)]
fn video(lines: &mut impl Lines) {
    static mut HISTORY: [u8; DENOISE.history_len(HEIGHT)] = [0; _];
    // SAFETY: nothing else names it, and this function is not entered twice at once.
    let history = unsafe {
        core::slice::from_raw_parts_mut((&raw mut HISTORY).cast(), DENOISE.history_len(HEIGHT))
    };
    let mut rows = [0; DENOISE.buffer_len()];
    let Ok(mut filter) = Denoiser::with_history(DENOISE, &mut rows, history) else {
        return;
    };
    filter.set_noise(core::hint::black_box(Noise::new(U28F4::const_from_int(10))));
    for _ in 0..core::hint::black_box(2) {
        lines.memory(2 * DENOISE.buffer_len() + size_of_val(&filter));
        for _ in 0..HEIGHT {
            if let Some(Ok(Some(line))) = lines.read().map(|line| filter.push(line)) {
                lines.write(line);
            }
        }
        while let Some(line) = filter.flush() {
            lines.write(line);
        }
    }
}

/// Its one line of output is the sigma.
#[inline(always)]
fn estimate(lines: &mut impl Lines) {
    let Ok(estimator) = &mut Estimator::new(DENOISE) else {
        return;
    };
    lines.memory(size_of::<Estimator>());
    while let Some(line) = lines.read() {
        _ = estimator.push(line);
    }
    lines.write(&estimator.finish().sigma.to_le_bytes());
}

/// A 3x3 filter as most firmware would write it: three rows, and a function of the window.
#[inline(always)]
fn plain<T: Copy + Default>(lines: &mut impl Lines, load: fn(u8) -> T, filter: fn([T; 9]) -> u8) {
    let (mut storage, mut output) = ([[T::default(); WIDTH + 2]; 3], [0; WIDTH]);
    lines.memory(size_of_val(&storage) + size_of_val(&output));
    let mut rows = storage.each_mut();
    let mut started = false;
    loop {
        let [oldest, above, centre] = rows;
        let line = lines.read();
        match line {
            Some(line) => {
                oldest[1..]
                    .iter_mut()
                    .zip(line)
                    .for_each(|(to, &from)| *to = load(from));
                (oldest[0], oldest[WIDTH + 1]) = (oldest[1], oldest[WIDTH]);
            }
            None => *oldest = *centre,
        }
        let (below, ended) = (oldest, line.is_none());
        if started {
            for (x, pixel) in output.iter_mut().enumerate() {
                let [a, b, c] = [&*above, &*centre, &*below];
                *pixel = filter([
                    a[x],
                    a[x + 1],
                    a[x + 2],
                    b[x],
                    b[x + 1],
                    b[x + 2],
                    c[x],
                    c[x + 1],
                    c[x + 2],
                ]);
            }
            lines.write(&output);
        } else {
            *centre = *below;
        }
        if ended {
            return;
        }
        (rows, started) = ([above, centre, below], true);
    }
}

#[inline(always)]
fn wmc_f32([a, b, c, d, u, e, f, g, h]: [f32; 9]) -> u8 {
    let sums = [
        2.0 * (a + b + f + g) + 4.0 * d,
        2.0 * (b + c + g + h) + 4.0 * e,
        2.0 * (a + c + d + e) + 4.0 * b,
        2.0 * (d + e + f + h) + 4.0 * g,
        2.0 * a + 4.0 * (b + d) + c + f,
        2.0 * c + 4.0 * (b + e) + a + h,
        2.0 * f + 4.0 * (d + g) + a + h,
        2.0 * h + 4.0 * (e + g) + c + f,
    ];
    let mut least = f32::MAX;
    for sum in sums {
        let distance = sum - 12.0 * u;
        if distance.abs() < least.abs() {
            least = distance;
        }
    }
    (u + least * (1.0 / 12.0) + 0.5) as u8
}

/// The middle of: the largest of the rows' minima, the middle of their middles, and the least of
/// their maxima.
#[inline(always)]
fn median([a, b, c, d, u, e, f, g, h]: [u8; 9]) -> u8 {
    let middle = |p: u8, q: u8, r: u8| p.min(q).max(p.max(q).min(r));
    let low = a.min(b).min(c).max(d.min(u).min(e)).max(f.min(g).min(h));
    let high = a.max(b).max(c).min(d.max(u).max(e)).min(f.max(g).max(h));
    middle(
        low,
        middle(middle(a, b, c), middle(d, u, e), middle(f, g, h)),
        high,
    )
}

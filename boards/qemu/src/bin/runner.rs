//! Filters the jobs in the host's file `input` into its file `output`, a line at a time.
//!
//! A job is a serial request, an index into `FORMATS`, one into `KERNELS` that replaces the request's
//! kernel if it is in range, a maxval (low byte first), and the lines.

#![no_std]
#![no_main]

use halfwin::serial::Request;
use halfwin::{Config, Endian, Flow, Format, Kernel, Sample, Simd, Stream};
use semihosting::fs::File;
use semihosting::io::{Read, Write};

const FORMATS: [Format; 4] = [
    Format::Gray8,
    Format::Gray16(Endian::Little),
    Format::Rgb565(Endian::Big),
    Format::Rgb8,
];

const KERNELS: [Kernel; 2] = [Kernel::DENOISE, Kernel::Flow(Flow::DENOISE)];

/// The smallest board has 16 KiB in all.
const MEMORY_BYTES: usize = if cfg!(target_arch = "aarch64") {
    1 << 18
} else {
    12 << 10
};

halfwin_qemu::start!(main);
halfwin_qemu::log_to_host!();

fn main() -> ! {
    let (mut input, mut output) = halfwin_qemu::files();
    let mut memory = [0u32; MEMORY_BYTES / 4];
    let mut header = [0; Request::LEN + 4];
    while input.read_exact(&mut header).is_ok() {
        let [request @ .., format, kernel, low, high] = header;
        let request = Request::from_bytes(&request).expect("a request");
        let config = request
            .settings
            .config(request.width.into())
            .expect("known settings");
        let mut config = config
            .format(FORMATS[usize::from(format)])
            .maxval(u16::from_le_bytes([low, high]));
        config.kernel = *KERNELS.get(usize::from(kernel)).unwrap_or(&config.kernel);
        if config.fits_16_bits() {
            filter::<u16>(
                config,
                request.height,
                bytemuck::cast_slice_mut(&mut memory),
                &mut input,
                &mut output,
            );
        } else {
            filter(config, request.height, &mut memory, &mut input, &mut output);
        }
        let (kernel, sweep, border) = (config.kernel, config.sweep, config.border);
        defmt::info!(
            "{}: {}, {}, {}, {}x{}",
            Simd::best(),
            kernel,
            sweep,
            border,
            request.width,
            request.height
        );
    }
    semihosting::process::exit(0)
}

#[inline(never)]
fn filter<S: Sample>(
    config: Config,
    height: u16,
    rows: &mut [S],
    input: &mut File,
    output: &mut File,
) {
    let mut stream = Stream::new(config, rows).expect("a stream");
    let mut line = [0; 1024];
    let line = &mut line[..config.line_bytes()];
    for _ in 0..height {
        input.read_exact(line).expect("a line");
        output
            .write_all(stream.push(line).expect("a valid line").unwrap_or_default())
            .expect("room on the host");
    }
    while let Some(line) = stream.flush() {
        output.write_all(line).expect("room on the host");
    }
}

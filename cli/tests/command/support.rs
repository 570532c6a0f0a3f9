//! Running the command in a scratch folder.

use std::fs;
use std::io::Write;
use std::path::PathBuf;
use std::process::{Command, Output, Stdio};
use std::thread;

use halfwin::{Config, Endian, Format};
use tempfile::TempDir;

pub const PROGRAM: &str = env!("CARGO_BIN_EXE_halfwin");

pub struct Folder(TempDir);

impl Folder {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, bytes: impl AsRef<[u8]>) {
        fs::write(self.path(name), bytes).unwrap();
    }

    pub fn read(&self, name: &str) -> Vec<u8> {
        fs::read(self.path(name)).unwrap()
    }

    /// Copies a file from the repository's `data` folder.
    pub fn copy(&self, data: &str, name: &str) {
        self.write(
            name,
            fs::read(format!("{}/../data/{data}", env!("CARGO_MANIFEST_DIR"))).unwrap(),
        );
    }

    /// A new folder with some files of `data/field`.
    pub fn with_field(names: &[&str]) -> Self {
        let folder = Self::new();
        names
            .iter()
            .for_each(|name| folder.copy(&format!("field/{name}"), name));
        folder
    }

    /// Runs another program, which must succeed, and returns its standard output.
    pub fn tool(&self, program: &str, words: &str) -> Vec<u8> {
        let output = self.run(program, words, &[]);
        assert!(
            output.status.success(),
            "{program} {words}: {}",
            String::from_utf8_lossy(&output.stderr)
        );
        output.stdout
    }

    pub fn names(&self) -> Vec<String> {
        let entries = fs::read_dir(&self.0).unwrap();
        let mut names: Vec<_> = entries
            .map(|entry| entry.unwrap().file_name().into_string().unwrap())
            .collect();
        names.sort();
        names
    }

    /// `words` are split at spaces.
    pub fn command(&self, program: &str, words: &str) -> Command {
        let mut command = Command::new(program);
        command.args(words.split_whitespace()).current_dir(&self.0);
        command
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(Stdio::piped());
        command
    }

    pub fn run(&self, program: &str, words: &str, input: &[u8]) -> Output {
        let mut child = self
            .command(program, words)
            .spawn()
            .unwrap_or_else(|error| panic!("{program}: {error}"));
        let mut stdin = child.stdin.take().unwrap();
        thread::scope(|scope| {
            // The command may stop reading early.
            scope.spawn(move || drop(stdin.write_all(input)));
            child.wait_with_output().unwrap()
        })
    }

    /// Runs `halfwin`, which must succeed without a word, and returns its standard output.
    pub fn pipe(&self, words: &str, input: &[u8]) -> Vec<u8> {
        let output = self.run(PROGRAM, words, input);
        assert_eq!(String::from_utf8_lossy(&output.stderr), "", "{words}");
        assert!(output.status.success(), "{words}");
        output.stdout
    }

    /// Runs `halfwin`, which must succeed, and returns its standard output and what it said.
    pub fn says(&self, words: &str, input: &[u8]) -> (Vec<u8>, String) {
        let output = self.run(PROGRAM, words, input);
        let said = String::from_utf8(output.stderr).unwrap();
        assert!(output.status.success(), "{words}: {said}");
        (output.stdout, said)
    }

    /// Runs `halfwin` with no input, and returns its standard output as text.
    pub fn ok(&self, words: &str) -> String {
        String::from_utf8(self.pipe(words, &[])).unwrap()
    }

    /// Runs `halfwin`, which must succeed with this warning.
    pub fn warns(&self, words: &str, expected: &str) {
        let output = self.run(PROGRAM, words, &[]);
        let message = String::from_utf8_lossy(&output.stderr);
        assert!(
            output.status.success()
                && message.starts_with("warning: ")
                && message.contains(expected),
            "{words}: {message}"
        );
    }

    /// Runs `halfwin`, which must fail with this message, and returns its standard output.
    pub fn fails(&self, words: &str, input: &[u8], expected: &str) -> Vec<u8> {
        let output = self.run(PROGRAM, words, input);
        let message = String::from_utf8_lossy(&output.stderr);
        assert!(
            matches!(output.status.code(), Some(1 | 2)) && message.contains(expected),
            "{words}: {message}"
        );
        output.stdout
    }

    /// The pixels of a file without alpha, as binary PGM or PPM.
    pub fn as_pnm(&self, name: &str) -> Vec<u8> {
        assert!(
            self.run(PROGRAM, &format!("filter {name} converted.pnm -n 0"), &[])
                .status
                .success()
        );
        self.read("converted.pnm")
    }
}

pub fn noise(len: usize, seed: u64) -> Vec<u8> {
    let mut bytes = vec![0; len];
    fastrand::Rng::with_seed(seed).fill(&mut bytes);
    bytes
}

/// Random 16-bit values up to `maxval`, the high byte first.
pub fn deep_noise(count: usize, maxval: u16) -> Vec<u8> {
    let mut rng = fastrand::Rng::with_seed(maxval.into());
    (0..count)
        .flat_map(|_| rng.u16(..=maxval).to_be_bytes())
        .collect()
}

pub fn pnm(config: &Config, pixels: &[u8]) -> Vec<u8> {
    let kind = if matches!(config.format, Format::Rgb8 | Format::Rgb16(Endian::Big)) {
        6
    } else {
        5
    };
    let (width, height) = (config.width, pixels.len() / config.line_bytes());
    [
        format!("P{kind}\n{width} {height}\n{}\n", config.max_pixel()).as_bytes(),
        pixels,
    ]
    .concat()
}

/// What the library makes of a frame.
pub fn filtered(config: &Config, pixels: &[u8]) -> Vec<u8> {
    let (mut pixels, stride) = (pixels.to_vec(), config.line_bytes());
    let height = pixels.len() / stride;
    let frame = halfwin::FrameMut::new(&mut pixels, height, stride);
    halfwin::Stream::on_heap(*config)
        .unwrap()
        .filter_in_place(frame)
        .unwrap();
    pixels
}

/// The images of a sequence of binary PGM or PPM without comments: each one's width and values.
pub fn parse_pnm(mut bytes: &[u8]) -> Vec<(usize, Vec<u16>)> {
    let mut images = Vec::new();
    while !bytes.is_empty() {
        let fields: Vec<_> = bytes.splitn(5, u8::is_ascii_whitespace).collect();
        let [width, height, maxval] = [1, 2, 3].map(|at| {
            str::from_utf8(fields[at])
                .unwrap()
                .parse::<usize>()
                .unwrap()
        });
        let (size, channels) = (
            1 + usize::from(maxval > 255),
            if fields[0] == b"P6" { 3 } else { 1 },
        );
        let pixels;
        (pixels, bytes) = fields[4].split_at(width * height * channels * size);
        images.push((
            width,
            pixels
                .chunks(size)
                .map(|value| {
                    value
                        .iter()
                        .fold(0, |sum, &byte| sum << 8 | u16::from(byte))
                })
                .collect(),
        ));
    }
    images
}

/// The number that follows `flag` in what the command said.
#[track_caller]
pub fn flag(said: &str, flag: &str) -> f64 {
    let number = said
        .split_whitespace()
        .skip_while(|word| *word != flag)
        .nth(1);
    number
        .and_then(|number| number.parse().ok())
        .unwrap_or_else(|| panic!("no {flag} in {said}"))
}

/// The root of the mean squared difference.
pub fn distance<T: Copy + Into<f64>>(a: &[T], b: &[T]) -> f64 {
    assert_eq!(a.len(), b.len());
    let squares = a
        .iter()
        .zip(b)
        .map(|(&a, &b)| (a.into() - b.into()).powi(2));
    (squares.sum::<f64>() / a.len() as f64).sqrt()
}

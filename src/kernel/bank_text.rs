//! A bank as text: version 1 of the format that docs/learned-kernels.md describes.

use core::error::Error;
use core::fmt;

use super::bank::{Bank, BankError};

/// Why some text is not a [`Bank`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub struct ParseBankError {
    /// Where, counted from 1.
    pub line: usize,
    /// What is wrong there.
    pub message: &'static str,
}

impl fmt::Display for ParseBankError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "line {}: {}", self.line, self.message)
    }
}

impl Error for ParseBankError {}

/// The `?` that a `const fn` lacks.
macro_rules! attempt {
    ($result:expr, $error:ident => $message:expr) => {
        match $result {
            Ok(value) => value,
            Err($error) => return Err($message),
        }
    };
    ($result:expr) => {
        attempt!($result, message => message)
    };
}

impl Bank {
    /// Reads the text that `Display` writes. Comments start with `#`, and lines may end in CR LF.
    pub const fn parse(text: &str) -> Result<Self, ParseBankError> {
        let mut reader = Reader {
            rest: match text.as_bytes() {
                [0xEF, 0xBB, 0xBF, rest @ ..] => rest,
                rest => rest,
            },
            line: 1,
        };
        Ok(attempt!(reader.bank(), message => ParseBankError { line: reader.line, message }))
    }

    /// As [`parse`](Self::parse), for a `const`.
    ///
    /// # Panics
    ///
    /// If the text is not a bank. In a `const`, that is an error at compile time.
    pub const fn lit(text: &str) -> Self {
        match Self::parse(text) {
            Ok(bank) => bank,
            Err(error) => panic!("{}", error.message),
        }
    }
}

impl fmt::Display for Bank {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "halfwin-bank 1\ndivisor {}", self.layer(0).divisor)?;
        for index in 0..self.layers() {
            writeln!(f, "\nlayer")?;
            for [a, b, c, d, u, e, p, g, h] in self.layer(index).candidates {
                writeln!(
                    f,
                    "{a:4} {b:4} {c:4}   {d:4} {u:4} {e:4}   {p:4} {g:4} {h:4}"
                )?;
            }
        }
        writeln!(f, "\nend")
    }
}

struct Reader<'a> {
    rest: &'a [u8],
    line: usize,
}

impl<'a> Reader<'a> {
    const fn bank(&mut self) -> Result<Bank, &'static str> {
        if !matches!(self.first_word(), b"halfwin-bank") {
            return Err("this is not a bank, which starts with `halfwin-bank 1`");
        }
        if !matches!(self.word(), b"1") {
            return Err("this release reads version 1 of the format only");
        }
        let (b"", b"divisor", Some(divisor)) =
            (self.word(), self.first_word(), number(self.word()))
        else {
            return Err("expected a line such as `divisor 64`");
        };
        let mut bank = attempt!(Bank::without_layers(divisor as u32), error => error.message());

        let (b"", mut word) = (self.word(), self.first_word()) else {
            return Err("expected `layer`");
        };
        while matches!(word, b"layer") && self.word().is_empty() {
            word = attempt!(self.layer(&mut bank));
        }
        Err(match word {
            b"" => "the text is cut short: it lacks its last line, `end`",
            b"end" if bank.layers() == 0 => BankError::Empty.message(),
            b"end" if self.first_word().is_empty() => return Ok(bank),
            b"end" => "something follows `end`",
            _ => "expected `layer` or `end` on a line of its own",
        })
    }

    /// Adds a layer. Returns the word that follows it.
    const fn layer(&mut self, bank: &mut Bank) -> Result<&'a [u8], &'static str> {
        let (mut kernels, mut count, start) = ([[0; 9]; 16], 0, self.line);
        let mut word = self.first_word();
        while !matches!(word, b"layer" | b"end" | b"") {
            if count == kernels.len() {
                return Err(BankError::LayerSize.message());
            }
            let mut tap = 0;
            while tap < 9
                && let Some(weight @ -128..=127) = number(word)
            {
                kernels[count][tap] = weight as i8;
                (tap, word) = (tap + 1, self.word());
            }
            if tap < 9 || !word.is_empty() {
                return Err("a kernel is a line of nine whole numbers from -128 to 127");
            }
            (count, word) = (count + 1, self.first_word());
        }
        if !word.is_empty()
            && let Err(error) = bank.add(kernels.split_at(count).0)
        {
            self.line = start;
            return Err(error.message());
        }
        Ok(word)
    }

    /// The line's next word, which is empty at its end.
    const fn word(&mut self) -> &'a [u8] {
        while let [b' ' | b'\t' | b'\r', rest @ ..] = self.rest {
            self.rest = rest;
        }
        let mut len = 0;
        while len < self.rest.len()
            && !matches!(self.rest[len], b' ' | b'\t' | b'\r' | b'\n' | b'#')
        {
            len += 1;
        }
        let (word, rest) = self.rest.split_at(len);
        self.rest = rest;
        word
    }

    /// The next word on this line or a later one, which is empty at the end of the text.
    const fn first_word(&mut self) -> &'a [u8] {
        loop {
            let word = self.word();
            if !word.is_empty() || self.rest.is_empty() {
                return word;
            }
            while let [byte, rest @ ..] = self.rest {
                self.rest = rest;
                if *byte == b'\n' {
                    self.line += !rest.is_empty() as usize;
                    break;
                }
            }
        }
    }
}

const fn number(word: &[u8]) -> Option<i32> {
    match str::from_utf8(word) {
        Ok(word) => match i32::from_str_radix(word, 10) {
            Ok(number) => Some(number),
            Err(_) => None,
        },
        Err(_) => None,
    }
}

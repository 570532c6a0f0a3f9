//! Banks in files.

use std::boxed::Box;
use std::fs::File;
use std::io::{self, ErrorKind, Read};
use std::path::Path;
use std::string::String;
use std::sync::{Mutex, PoisonError};
use std::vec::Vec;

use super::bank::Bank;

const MOST_BYTES: u64 = 1 << 20;

impl Bank {
    /// Reads a file as [`parse`](Self::parse) reads text. One that holds no bank gives
    /// [`ErrorKind::InvalidData`], with the reason.
    ///
    /// A kernel needs its bank for good, so one copy of each different bank is kept until the program ends.
    pub fn read(path: impl AsRef<Path>) -> io::Result<&'static Self> {
        static BANKS: Mutex<Vec<&Bank>> = Mutex::new(Vec::new());
        let mut bytes = Vec::new();
        File::open(path)?
            .take(MOST_BYTES + 1)
            .read_to_end(&mut bytes)?;
        let refused = |why| Err(io::Error::new(ErrorKind::InvalidData, why));
        let bank = match bytes[..] {
            _ if bytes.len() as u64 > MOST_BYTES => {
                return refused("it is over 1 MiB, which no bank is");
            }
            [0xFF, 0xFE, ..] | [0xFE, 0xFF, ..] => {
                return refused("it is UTF-16; save it as UTF-8");
            }
            // Only a comment can hold other than ASCII, so its encoding does not matter.
            _ => Self::parse(&String::from_utf8_lossy(&bytes))
                .map_err(|error| io::Error::new(ErrorKind::InvalidData, error))?,
        };
        let mut banks = BANKS.lock().unwrap_or_else(PoisonError::into_inner);
        let found = banks.iter().copied().find(|&known| *known == bank);
        Ok(found.unwrap_or_else(|| *banks.push_mut(Box::leak(Box::new(bank)))))
    }
}

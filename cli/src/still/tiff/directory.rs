//! TIFF's directories of tags, which EXIF uses too: read as stored, and written back.

use anyhow::{Context, Result, ensure};

use crate::picture::Extra;

pub const SHORT: u16 = 3;
pub const LONG: u16 = 4;
pub const RATIONAL: u16 = 5;
pub const UNDEFINED: u16 = 7;
const LONG8: u16 = 16;

/// Tags that point to a directory of EXIF, GPS or interoperability tags.
const POINTERS: [u32; 3] = [34665, 34853, 40965];

/// Bytes in a value of each type, or 0 for a type that is not known.
fn size_of_kind(kind: u16) -> usize {
    [0, 1, 1, 2, 4, 8, 1, 1, 2, 4, 8, 4, 8, 4, 0, 0, 8, 8, 8]
        .get(usize::from(kind))
        .copied()
        .unwrap_or(0)
}

/// How a file stores its numbers.
#[derive(Clone, Copy)]
pub struct Style {
    pub big_endian: bool,
    /// BigTIFF, whose offsets have 8 bytes.
    pub is_wide: bool,
}

impl Style {
    pub fn number(self, bytes: &[u8]) -> u64 {
        let add = |sum: u64, &byte: &u8| sum << 8 | u64::from(byte);
        if self.big_endian {
            bytes.iter().fold(0, add)
        } else {
            bytes.iter().rfold(0, add)
        }
    }

    pub fn bytes(self, number: u64, size: usize) -> Vec<u8> {
        if self.big_endian {
            number.to_be_bytes()[8 - size..].into()
        } else {
            number.to_le_bytes()[..size].into()
        }
    }

    /// A tag's values, as whole numbers. A fraction gives two.
    pub fn numbers(self, tag: &Extra) -> impl Iterator<Item = u64> {
        let size = if tag.kind == RATIONAL {
            4
        } else {
            size_of_kind(tag.kind).max(1)
        };
        tag.bytes.chunks(size).map(move |bytes| self.number(bytes))
    }

    /// The inverse of [`numbers`](Self::numbers).
    pub fn tag(self, id: u32, kind: u16, numbers: &[u64]) -> Extra {
        let size = if kind == RATIONAL {
            4
        } else {
            size_of_kind(kind)
        };
        let bytes: Vec<_> = numbers
            .iter()
            .flat_map(|&number| self.bytes(number, size))
            .collect();
        Extra {
            kind,
            ..Extra::new(None, id, &bytes)
        }
    }

    pub fn offset_kind(self) -> u16 {
        if self.is_wide { LONG8 } else { LONG }
    }

    fn offset_size(self) -> usize {
        size_of_kind(self.offset_kind())
    }

    /// That of a directory's count of tags.
    fn count_size(self) -> usize {
        if self.is_wide { 8 } else { 2 }
    }

    /// A file's start, for a first directory at `first`.
    pub fn header(self, first: u64) -> Vec<u8> {
        let words: &[u64] = if self.is_wide { &[43, 8, 0] } else { &[42] };
        let mut header = if self.big_endian { b"MM" } else { b"II" }.to_vec();
        header.extend(words.iter().flat_map(|&word| self.bytes(word, 2)));
        header.extend(self.bytes(first, self.offset_size()));
        header
    }

    /// A directory that will lie at the even offset `at`, and then all that it points to. If
    /// `has_next`, another must follow that at once.
    pub fn directory(self, tags: &[Extra], at: u64, has_next: bool) -> Vec<u8> {
        let mut tags: Vec<_> = tags.iter().collect();
        tags.sort_by_key(|tag| tag.id);
        tags.dedup_by_key(|tag| tag.id);
        let size = self.offset_size();
        let after = at + (self.count_size() + tags.len() * (4 + 2 * size) + size) as u64;
        let (mut table, mut rest) = (self.bytes(tags.len() as u64, self.count_size()), Vec::new());
        for tag in tags {
            let (here, mut kind) = (self.bytes(after + rest.len() as u64, size), tag.kind);
            let (count, mut value) = if POINTERS.contains(&tag.id) {
                rest.extend(self.directory(&tag.children, after + rest.len() as u64, false));
                kind = self.offset_kind();
                (1, here)
            } else if tag.bytes.len() > size {
                rest.extend(&tag.bytes);
                (tag.bytes.len() / size_of_kind(kind), here)
            } else {
                (tag.bytes.len() / size_of_kind(kind), tag.bytes.clone())
            };
            value.resize(size, 0);
            rest.resize(rest.len().next_multiple_of(2), 0);
            table.extend(
                [
                    self.bytes(tag.id.into(), 2),
                    self.bytes(kind.into(), 2),
                    self.bytes(count as u64, size),
                    value,
                ]
                .concat(),
            );
        }
        table.extend(self.bytes(
            if has_next {
                after + rest.len() as u64
            } else {
                0
            },
            size,
        ));
        table.extend(rest);
        table
    }
}

/// Reads one directory after another.
pub struct Directories<'a> {
    pub file: &'a [u8],
    pub style: Style,
    next: u64,
    /// Bytes that may still be copied. Tags can share their data, and directories can form a ring.
    budget: usize,
}

impl<'a> Directories<'a> {
    pub fn new(file: &'a [u8]) -> Result<Self> {
        let style = Style {
            big_endian: file.starts_with(b"MM"),
            is_wide: matches!(file, [_, _, 43, 0, ..] | [_, _, 0, 43, ..]),
        };
        let mut directories = Self {
            file,
            style,
            next: 0,
            budget: file.len().saturating_mul(16) + (1 << 16),
        };
        directories.next = directories.number(style.offset_size() as u64, style.offset_size())?;
        Ok(directories)
    }

    pub fn has_next(&self) -> bool {
        self.next != 0
    }

    /// The next directory's tags. The numbers of those that cannot be read are added to `damaged`.
    pub fn read(&mut self, damaged: &mut Vec<u32>) -> Result<Vec<Extra>> {
        let (tags, end) = self.read_at(self.next, 0, damaged)?;
        self.next = self.number(end, self.style.offset_size())?;
        Ok(tags)
    }

    pub fn slice(&self, at: u64, len: u64) -> Result<&'a [u8]> {
        let part = || {
            self.file
                .get(usize::try_from(at).ok()?..)?
                .get(..usize::try_from(len).ok()?)
        };
        part().context("the picture is incomplete: part of it lies past the end of the file")
    }

    fn number(&self, at: u64, size: usize) -> Result<u64> {
        Ok(self.style.number(self.slice(at, size as u64)?))
    }

    fn spend(&mut self, bytes: usize) -> Result<()> {
        self.budget = self
            .budget
            .checked_sub(bytes)
            .context("its directories go round in a circle")?;
        Ok(())
    }

    fn read_at(
        &mut self,
        at: u64,
        depth: usize,
        damaged: &mut Vec<u32>,
    ) -> Result<(Vec<Extra>, u64)> {
        ensure!(depth <= 2, "its directories go round in a circle");
        let (style, size) = (self.style, self.style.offset_size());
        let (count, start) = (
            self.number(at, style.count_size())?,
            at + style.count_size() as u64,
        );
        let table = self.slice(start, count.saturating_mul(4 + 2 * size as u64))?;
        self.spend(table.len() + 16)?;
        let mut tags = Vec::new();
        for entry in table.chunks(4 + 2 * size) {
            let (id, kind) = (
                style.number(&entry[..2]) as u32,
                style.number(&entry[2..4]) as u16,
            );
            let (len, value) = (
                style
                    .number(&entry[4..4 + size])
                    .saturating_mul(size_of_kind(kind) as u64),
                &entry[4 + size..],
            );
            let bytes = if len <= size as u64 {
                Ok(&value[..len as usize])
            } else {
                self.slice(style.number(value), len)
            };
            let (Ok(bytes), 1..) = (bytes, size_of_kind(kind)) else {
                damaged.push(id);
                continue;
            };
            self.spend(bytes.len())?;
            let mut tag = Extra {
                kind,
                ..Extra::new(None, id, bytes)
            };
            if POINTERS.contains(&id) {
                let at = style.numbers(&tag).next().unwrap_or(u64::MAX);
                let Ok((children, _)) = self.read_at(at, depth + 1, damaged) else {
                    damaged.push(id);
                    continue;
                };
                tag.children = children;
            }
            tags.push(tag);
        }
        Ok((tags, start + table.len() as u64))
    }
}

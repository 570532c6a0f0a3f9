//! A file or standard input, with a look at its first bytes.

use std::fs::File;
use std::io::{self, BufRead, BufReader, Cursor, Read};
use std::path::Path;
use std::sync::atomic::{AtomicBool, Ordering};

use anyhow::{Context, Result, ensure};

use crate::container::{Container, SIGNATURE_BYTES};

pub struct Input {
    pub reader: Box<dyn BufRead + Send>,
    pub container: Container,
    /// For messages.
    pub name: String,
    /// Known for a regular file.
    pub len: Option<u64>,
}

pub fn is_dash(path: &Path) -> bool {
    path.as_os_str() == "-"
}

impl Input {
    /// With `raw`, the content is not looked at.
    pub fn open(path: &Path, raw: bool) -> Result<Self> {
        let name = if is_dash(path) {
            "standard input".into()
        } else {
            path.display().to_string()
        };
        let open = || -> Result<_> {
            let (mut source, len): (Box<dyn Read + Send>, _) = if is_dash(path) {
                static IS_TAKEN: AtomicBool = AtomicBool::new(false);
                ensure!(
                    !IS_TAKEN.swap(true, Ordering::Relaxed),
                    "only one input can be -"
                );
                widen_pipe(io::stdin());
                (Box::new(io::stdin()), None)
            } else {
                let file = File::open(path)?;
                let metadata = file.metadata()?;
                (Box::new(file), metadata.is_file().then_some(metadata.len()))
            };
            let mut start = Vec::new();
            if raw {
                return Ok((Container::Raw, Cursor::new(start).chain(source), len));
            }
            source
                .by_ref()
                .take(SIGNATURE_BYTES as u64)
                .read_to_end(&mut start)?;
            Ok((
                Container::recognise(&start)?,
                Cursor::new(start).chain(source),
                len,
            ))
        };
        let (container, source, len) = open().with_context(|| format!("cannot read {name}"))?;
        let reader = Box::new(BufReader::with_capacity(1 << 16, source));
        Ok(Self {
            reader,
            container,
            name,
            len,
        })
    }
}

/// A pipe's usual 64 KiB makes both ends of a video pipeline wait on each other.
#[cfg(target_os = "linux")]
pub fn widen_pipe(pipe: impl std::os::fd::AsFd) {
    // Not a pipe, or not allowed: either way it only runs slower.
    let _ = rustix::pipe::fcntl_setpipe_size(pipe, 1 << 20);
}

#[cfg(not(target_os = "linux"))]
pub fn widen_pipe<T>(_: T) {}

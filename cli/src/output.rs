//! Output that appears whole or not at all.

use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, Once};

use anyhow::{Context, Result, ensure};
use tempfile::TempPath;

use crate::input::{is_dash, widen_pipe};

/// Temporary files to remove on an interrupt.
static UNFINISHED: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());

/// A file is written under a temporary name beside it, and renamed by [`finish`](Self::finish).
/// Pipes and devices are written directly.
pub struct Output {
    writer: BufWriter<File>,
    /// The temporary file, and the path that it replaces.
    pending: Option<(TempPath, PathBuf)>,
    name: String,
}

impl Output {
    pub fn create(path: &Path) -> Result<Self> {
        let name = if is_dash(path) {
            "standard output".into()
        } else {
            path.display().to_string()
        };
        let (file, pending) = open(path).with_context(|| format!("cannot write {name}"))?;
        Ok(Self {
            writer: BufWriter::with_capacity(1 << 16, file),
            pending,
            name,
        })
    }

    pub fn write(&mut self, bytes: &[u8]) -> Result<()> {
        self.writer
            .write_all(bytes)
            .with_context(|| format!("cannot write {}", self.name))
    }

    pub fn flush(&mut self) -> Result<()> {
        self.writer
            .flush()
            .with_context(|| format!("cannot write {}", self.name))
    }

    pub fn finish(mut self) -> Result<()> {
        self.flush()?;
        if let Some((temporary, path)) = self.pending {
            temporary
                .persist(path)
                .with_context(|| format!("cannot write {}", self.name))?;
        }
        Ok(())
    }

    /// After a failure, keeps the first `len` bytes, and says where. No existing file is replaced:
    /// if the output's name is taken, `.partial` is added to it.
    pub fn salvage(mut self, len: u64) -> Option<String> {
        self.flush().ok()?;
        let Some((mut temporary, mut path)) = self.pending else {
            return Some(self.name);
        };
        self.writer.get_ref().set_len(len).ok()?;
        while let Err(refused) = temporary.persist_noclobber(&path) {
            if refused.error.kind() != io::ErrorKind::AlreadyExists {
                return None;
            }
            temporary = refused.path;
            path.as_mut_os_string().push(".partial");
        }
        Some(path.display().to_string())
    }
}

/// Whether `path` leads to standard output, as `-` and `/dev/stdout` do.
pub fn is_standard(path: &Path) -> bool {
    #[cfg(unix)]
    if let (Ok(own), Ok(named)) = (
        standard_output().and_then(|file| file.metadata()),
        fs::metadata(path),
    ) {
        use std::os::unix::fs::MetadataExt;
        return is_dash(path) || (own.dev(), own.ino()) == (named.dev(), named.ino());
    }
    is_dash(path)
}

/// Whether two paths name one place, which need not exist yet.
pub fn is_same(first: &Path, second: &Path) -> bool {
    let place = |path: &Path| {
        let path = std::path::absolute(path).ok()?;
        fs::canonicalize(&path).ok().or_else(|| {
            Some(
                fs::canonicalize(path.parent()?)
                    .ok()?
                    .join(path.file_name()?),
            )
        })
    };
    (is_standard(first) && is_standard(second))
        || place(first).is_some_and(|place_of_first| Some(place_of_first) == place(second))
}

/// Writes a whole file at once.
pub fn save(path: &Path, bytes: &[u8]) -> Result<()> {
    let mut output = Output::create(path)?;
    output.write(bytes)?;
    output.finish()
}

fn open(path: &Path) -> Result<(File, Option<(TempPath, PathBuf)>)> {
    if is_dash(path) {
        widen_pipe(io::stdout());
        return Ok((standard_output()?, None));
    }
    let existing = fs::metadata(path).ok();
    if let Some(existing) = &existing {
        ensure!(!existing.is_dir(), "it is a folder");
        if !existing.is_file() {
            return Ok((File::options().write(true).open(path)?, None));
        }
        ensure!(!existing.permissions().readonly(), "it is read-only");
    }
    // Replace the file that a link points to, not the link.
    let path = fs::canonicalize(path).or_else(|_| std::path::absolute(path))?;
    let folder = path.parent().context("it has no folder")?;
    ensure!(
        folder.is_dir(),
        "the folder {} does not exist",
        folder.display()
    );
    let create = |path: &Path| File::create_new(path);
    let (file, temporary) = tempfile::Builder::new()
        .prefix(".halfwin-")
        .make_in(folder, create)?
        .into_parts();
    remove_on_interrupt(&temporary);
    if let Some(existing) = existing {
        // Some file systems have no permissions to set.
        let _ = file.set_permissions(existing.permissions());
    }
    Ok((file, Some((temporary, path))))
}

/// Standard output without its line buffering, which would search every frame for newlines.
fn standard_output() -> io::Result<File> {
    #[cfg(unix)]
    let owned = std::os::fd::AsFd::as_fd(&io::stdout()).try_clone_to_owned();
    #[cfg(windows)]
    let owned = std::os::windows::io::AsHandle::as_handle(&io::stdout()).try_clone_to_owned();
    owned.map(File::from)
}

fn remove_on_interrupt(path: &Path) {
    static HANDLER: Once = Once::new();
    if let Ok(mut unfinished) = UNFINISHED.lock() {
        unfinished.push(path.to_owned());
    }
    HANDLER.call_once(|| {
        // Without a handler, an interrupt only leaves a hidden file behind.
        let _ = ctrlc::set_handler(|| {
            for path in UNFINISHED.lock().iter().flat_map(|paths| paths.iter()) {
                let _ = fs::remove_file(path);
            }
            std::process::exit(130);
        });
    });
}

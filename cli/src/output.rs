//! Output that appears whole or not at all.

use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, anyhow, ensure};

use crate::input::{is_dash, widen_pipe};
use crate::messages::is_closed_pipe;
use crate::unfinished::{self, Entry};

/// A file is written under a temporary name beside it, and renamed by [`finish`](Self::finish).
/// Pipes and devices are written directly.
pub struct Output {
    writer: BufWriter<File>,
    /// Its place among the [`unfinished::entries`].
    slot: usize,
    name: String,
    written: u64,
}

impl Output {
    pub fn create(path: &Path) -> Result<Self> {
        let name = if is_dash(path) {
            "standard output".into()
        } else {
            path.display().to_string()
        };
        let context = || format!("cannot write {name}");
        let direct = open_direct(path).with_context(context)?;
        let _writing = unfinished::writing();
        let (file, paths) = match direct {
            Some(file) => (file, None),
            None => open_temporary(path)
                .map(|(file, paths)| (file, Some(paths)))
                .with_context(context)?,
        };
        let mut entries = unfinished::entries();
        entries.push(Some(Entry {
            name: name.clone(),
            paths,
            frames: 0,
            len: 0,
        }));
        Ok(Self {
            writer: BufWriter::with_capacity(1 << 16, file),
            slot: entries.len() - 1,
            name,
            written: 0,
        })
    }

    /// Writes something less than a whole frame.
    pub fn put(&mut self, bytes: &[u8]) -> Result<()> {
        let _writing = unfinished::writing();
        self.written += bytes.len() as u64;
        self.writer
            .write_all(bytes)
            .with_context(|| format!("cannot write {}", self.name))
    }

    /// Writes a frame, or the rest of one, and passes it on. It is kept even if the command ends early.
    pub fn write_frame(&mut self, parts: &[&[u8]]) -> Result<()> {
        let _writing = unfinished::writing();
        let written = parts
            .iter()
            .try_for_each(|part| self.writer.write_all(part))
            .and_then(|()| self.writer.flush());
        written.with_context(|| format!("cannot write {}", self.name))?;
        self.written += parts.iter().map(|part| part.len() as u64).sum::<u64>();
        if let Some(entry) = &mut unfinished::entries()[self.slot] {
            (entry.frames, entry.len) = (entry.frames + 1, self.written);
        }
        Ok(())
    }

    /// Has the frames so far removed, and not kept, if the command ends early.
    pub fn disown_frames(&mut self) {
        if let Some(entry) = &mut unfinished::entries()[self.slot] {
            entry.frames = 0;
        }
    }

    pub fn written(&self) -> u64 {
        self.written
    }

    pub fn finish(mut self) -> Result<()> {
        let _writing = unfinished::writing();
        let context = || format!("cannot write {}", self.name);
        self.writer.flush().with_context(context)?;
        let entry = &mut unfinished::entries()[self.slot];
        if let Some((temporary, path)) = entry.as_ref().and_then(|entry| entry.paths.as_ref()) {
            fs::rename(temporary, path).with_context(context)?;
        }
        *entry = None;
        Ok(())
    }

    /// Finishes, or after an error keeps the whole frames, and adds to the error where they are.
    pub fn end(mut self, result: Result<()>) -> Result<()> {
        let error = match result {
            Ok(()) => return self.finish(),
            Err(error) if is_closed_pipe(&error) => return Err(error),
            Err(error) => error,
        };
        let _writing = unfinished::writing();
        // What is still buffered belongs to no whole frame, and must not land after the file is cut.
        let _ = self.writer.flush();
        let entry = unfinished::entries()[self.slot].take();
        Err(
            match entry.and_then(|entry| Some((entry.frames, entry.salvage()?))) {
                Some((frames, place)) => {
                    anyhow!("{error:#}; the whole frames before it ({frames}) are in {place}")
                }
                None => error,
            },
        )
    }
}

impl Drop for Output {
    fn drop(&mut self) {
        if let Some(Entry {
            paths: Some((temporary, _)),
            ..
        }) = unfinished::entries()[self.slot].take()
        {
            let _ = fs::remove_file(temporary);
        }
    }
}

/// For encoders that write as they go.
impl Write for Output {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let _writing = unfinished::writing();
        self.writer
            .write(bytes)
            .inspect(|&count| self.written += count as u64)
    }

    fn flush(&mut self) -> io::Result<()> {
        let _writing = unfinished::writing();
        self.writer.flush()
    }
}

/// Refuses an `output` that would replace one of `inputs` with something else entirely.
pub fn refuse_onto(output: &Path, inputs: &[&Path]) -> Result<()> {
    let is_input = inputs
        .iter()
        .any(|input| !is_dash(input) && !is_dash(output) && is_same(output, input));
    ensure!(
        !is_input,
        "cannot write {}: it is an input, and would be lost",
        output.display()
    );
    Ok(())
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
    output.put(bytes)?;
    output.finish()
}

/// Opens what is not a regular file.
fn open_direct(path: &Path) -> Result<Option<File>> {
    if is_dash(path) {
        widen_pipe(io::stdout());
        return Ok(Some(standard_output()?));
    }
    let Ok(existing) = fs::metadata(path) else {
        return Ok(None);
    };
    ensure!(!existing.is_dir(), "it is a folder");
    if !existing.is_file() {
        return Ok(Some(File::options().write(true).open(path)?));
    }
    ensure!(!existing.permissions().readonly(), "it is read-only");
    Ok(None)
}

/// A new file beside `path`, its name, and the name that it will take.
fn open_temporary(path: &Path) -> Result<(File, (PathBuf, PathBuf))> {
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
        .keep()?;
    if let Ok(existing) = fs::metadata(&path) {
        // Some file systems have no permissions to set.
        let _ = file.set_permissions(existing.permissions());
    }
    Ok((file, (temporary, path)))
}

/// Standard output without its line buffering, which would search every frame for newlines.
fn standard_output() -> io::Result<File> {
    #[cfg(unix)]
    let owned = std::os::fd::AsFd::as_fd(&io::stdout()).try_clone_to_owned();
    #[cfg(windows)]
    let owned = std::os::windows::io::AsHandle::as_handle(&io::stdout()).try_clone_to_owned();
    owned.map(File::from)
}

//! The outputs that are being written, and what becomes of them if the command must end at once.

use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, LazyLock, Mutex, MutexGuard, PoisonError};
use std::thread;
use std::time::{Duration, Instant};

/// One output.
pub struct Entry {
    pub name: String,
    /// The temporary file and the path that it is meant for. A pipe or a device has neither.
    pub paths: Option<(PathBuf, PathBuf)>,
    /// Whole frames so far, and their bytes.
    pub frames: usize,
    pub len: u64,
}

/// Each output has a slot, which is emptied when it is finished or abandoned.
static ENTRIES: Mutex<Vec<Option<Entry>>> = Mutex::new(Vec::new());

/// Held while a frame is being written.
static WRITING: Mutex<()> = Mutex::new(());

/// Set inside the signal handler itself, so before any other thread can react to the same signal.
pub static IS_ENDING: LazyLock<Arc<AtomicBool>> = LazyLock::new(Arc::default);

/// How long a frame may take to go into a pipe that is not being read.
const PATIENCE: Duration = Duration::from_secs(2);

pub fn entries() -> MutexGuard<'static, Vec<Option<Entry>>> {
    ENTRIES.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Keeps a signal from ending the command in the middle of a write. After a signal, it never returns.
pub fn writing() -> MutexGuard<'static, ()> {
    while IS_ENDING.load(Ordering::SeqCst) {
        thread::park();
    }
    WRITING.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Waits for the write in progress, and stops any more from starting.
pub fn stop_writing() {
    IS_ENDING.store(true, Ordering::SeqCst);
    let start = Instant::now();
    let has_file = || {
        entries()
            .iter()
            .flatten()
            .any(|entry| entry.paths.is_some())
    };
    while start.elapsed() < PATIENCE || has_file() {
        if !matches!(
            WRITING.try_lock().map(std::mem::forget),
            Err(std::sync::TryLockError::WouldBlock)
        ) {
            return;
        }
        thread::sleep(Duration::from_millis(2));
    }
}

/// Keeps the whole frames of every output, removes the rest, and has `say` tell where they are.
pub fn settle(entries: &mut [Option<Entry>], say: impl Fn(usize, &str)) {
    for entry in entries.iter_mut().filter_map(Option::take) {
        let frames = entry.frames;
        if let Some(place) = entry.salvage() {
            say(frames, &place);
        }
    }
}

/// As [`settle`], from a thread that may hold any lock itself.
pub fn settle_now(say: impl Fn(usize, &str)) {
    if let Ok(mut entries) = ENTRIES.try_lock() {
        settle(&mut entries, say);
    }
}

impl Entry {
    /// Keeps the whole frames, and says where. No existing file is replaced: if the output's name is
    /// taken, `.partial` is added to it.
    pub fn salvage(self) -> Option<String> {
        let Some((temporary, mut path)) = self.paths else {
            return (self.frames > 0).then_some(self.name);
        };
        if self.frames == 0 {
            let _ = fs::remove_file(temporary);
            return None;
        }
        let shorten = |path: &Path| File::options().write(true).open(path)?.set_len(self.len);
        // From here on, a failure leaves the frames under the temporary name.
        let _: io::Result<()> = shorten(&temporary);
        let mut temporary = tempfile::TempPath::try_from_path(temporary).ok()?;
        temporary.disable_cleanup(true);
        while let Err(refused) = temporary.persist_noclobber(&path) {
            if refused.error.kind() != io::ErrorKind::AlreadyExists {
                return Some(refused.path.display().to_string());
            }
            temporary = refused.path;
            path.as_mut_os_string().push(".partial");
        }
        Some(path.display().to_string())
    }
}

//! Ctrl-C and its kin end the command with every whole frame kept.

use crate::messages::tell;
use crate::unfinished;

fn keep_frames() {
    unfinished::stop_writing();
    unfinished::settle(&mut unfinished::entries(), |frames, place| {
        tell(
            "interrupted",
            format_args!("the whole frames so far ({frames}) are in {place}"),
        );
    });
}

/// Without handlers, a signal only leaves a hidden file behind, so a failure here is passed over.
#[cfg(unix)]
pub fn watch() {
    use signal_hook::consts::{SIGHUP, SIGINT, SIGTERM};
    use signal_hook::{flag, iterator::Signals, low_level};

    // `nohup` and background jobs start with some signals ignored, and mean it.
    let wanted: Vec<_> = [SIGHUP, SIGINT, SIGTERM]
        .into_iter()
        .filter(|&signal| !is_ignored(signal))
        .collect();
    let Ok(mut signals) = Signals::new::<_, i32>([]) else {
        return;
    };
    let handle = signals.handle();
    let watcher = std::thread::Builder::new()
        .stack_size(1 << 18)
        .spawn(move || {
            if let Some(signal) = signals.forever().next() {
                keep_frames();
                // So that a shell or a supervisor sees which signal it was.
                let _ = low_level::emulate_default_handler(signal);
            }
        });
    for signal in wanted.into_iter().filter(|_| watcher.is_ok()) {
        if handle.add_signal(signal).is_ok() {
            let _ = flag::register(signal, unfinished::IS_ENDING.clone());
        }
    }
}

#[cfg(unix)]
fn is_ignored(signal: i32) -> bool {
    // SAFETY: zero is a valid `sigaction`, and with no new action the call only fills it in.
    unsafe {
        let mut action: libc::sigaction = std::mem::zeroed();
        libc::sigaction(signal, std::ptr::null(), &mut action) == 0
            && action.sa_sigaction == libc::SIG_IGN
    }
}

#[cfg(not(unix))]
pub fn watch() {
    let _ = ctrlc::set_handler(|| {
        keep_frames();
        std::process::exit(130);
    });
}

//! What the command says: findings, warnings and errors.

use std::io::{self, Write};

/// The chain of causes, without those that a decoder has already quoted.
pub fn describe(error: &anyhow::Error) -> String {
    let mut causes: Vec<_> = error
        .chain()
        .map(|cause| cause.to_string().trim().to_owned())
        .collect();
    causes.dedup_by(|cause, previous| previous.contains(&*cause));
    causes.join(": ")
}

/// The reader has all it wants, as with `| head`.
pub fn is_closed_pipe(error: &anyhow::Error) -> bool {
    let mut causes = error
        .chain()
        .filter_map(|cause| cause.downcast_ref::<io::Error>());
    causes.any(|cause| cause.kind() == io::ErrorKind::BrokenPipe)
}

/// Prints a command's findings: on standard output, unless an image is going there.
pub fn report(is_taken: bool, text: impl std::fmt::Display) -> anyhow::Result<()> {
    Ok(if is_taken {
        write!(io::stderr(), "{text}")
    } else {
        write!(io::stdout(), "{text}")
    }?)
}

pub fn warn(message: impl std::fmt::Display) {
    tell("warning", message);
}

/// Unlike `eprintln!`, survives a closed standard error.
pub fn tell(kind: &str, message: impl std::fmt::Display) {
    if cfg!(test) {
        // The test harness captures only this.
        return eprintln!("{kind}: {message}");
    }
    let _ = writeln!(io::stderr(), "{kind}: {message}");
}

//! The pictures of the README and the manual.

use anyhow::Result;
use xshell::{Shell, cmd};

const COMMANDS: &[&str] = &[
    "filter noisy.png smoothed.png",
    "compare noisy.png smoothed.png -o before-after.png",
    "filter noisy.png kernels.jpg --contact-sheet",
];

const KEPT: &[&str] = &["before-after.png", "kernels.jpg"];

pub fn run(sh: &Shell) -> Result<()> {
    cmd!(sh, "cargo run --example sample").run()?;
    cmd!(sh, "cargo build --release").run()?;
    let (root, scratch) = (sh.current_dir(), sh.create_temp_dir()?);
    sh.change_dir(scratch.path());
    sh.copy_file(root.join("data/noisy.png"), ".")?;
    for words in COMMANDS.iter().map(|command| command.split(' ')) {
        cmd!(sh, "{root}/target/release/halfwin {words...}").run()?;
    }
    KEPT.iter()
        .try_for_each(|name| Ok(sh.copy_file(name, root.join("docs/pictures"))?))
}

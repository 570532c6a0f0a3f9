//! The pictures of the README and the manual.

use anyhow::Result;
use xshell::{Shell, cmd};

use crate::{tools, workspace};

const COMMANDS: &[&str] = &[
    "filter noisy.png smoothed.png -n 4",
    "compare noisy.png smoothed.png -o before-after.png",
    "filter noisy.png kernels.jpg --contact-sheet",
    "curvature camera.png curvature.png -m h4",
    "solve noisy.png result.png -m tv-l2 --plot energy.png",
    "compare noisy.png result.png -o solved.png",
];

const KEPT: &[&str] = &[
    "denoised.png",
    "before-after.png",
    "kernels.jpg",
    "flow.png",
    "learned.png",
    "curvature.png",
    "energy.png",
    "solved.png",
];

pub fn run(sh: &Shell) -> Result<()> {
    sh.cmd(workspace::program(sh, "report")?)
        .arg("sample")
        .run()?;
    let (halfwin, bin) = (
        workspace::program(sh, "halfwin")?,
        tools::python(sh, "requirements")?,
    );
    let (root, scratch) = (sh.current_dir(), sh.create_temp_dir()?);
    sh.change_dir(scratch.path());
    sh.copy_file(root.join("data/noisy.png"), ".")?;
    sh.copy_file(root.join("data/authors/camera.png"), ".")?;
    for words in COMMANDS.iter().map(|command| command.split(' ')) {
        cmd!(sh, "{halfwin} {words...}").run()?;
    }
    cmd!(
        sh,
        "{bin}/python {root}/xtask/pictures.py {halfwin} {root}/data"
    )
    .run()?;
    KEPT.iter()
        .try_for_each(|name| Ok(sh.copy_file(name, root.join("docs/pictures"))?))
}

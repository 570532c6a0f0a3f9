//! The portable C as a library for Arduino, PlatformIO and ESP-IDF.

use std::path::PathBuf;

use anyhow::{Result, ensure};
use xshell::{Shell, cmd};

use crate::tools;

const VERSION: &str = env!("CARGO_PKG_VERSION");

/// Returns the path of the ZIP.
pub fn pack(sh: &Shell) -> Result<PathBuf> {
    tools::require(sh, &[tools::PYTHON])?;
    let (scratch, zip) = (
        sh.create_temp_dir()?,
        sh.create_dir("target")?
            .join(format!("halfwin-{VERSION}.zip")),
    );
    let folder = scratch.path().join("halfwin");
    cmd!(sh, "cp -R integrations/c99 {folder}").quiet().run()?;
    for licence in ["LICENSE-MIT", "LICENSE-APACHE"] {
        sh.copy_file(licence, &folder)?;
    }
    cmd!(sh, "python3 -m zipfile -c {zip} {folder}")
        .quiet()
        .run()?;
    Ok(zip)
}

/// Builds what is in the ZIP: a sketch for an Uno, whose `int` has 16 bits, and the plain CMake library.
pub fn check(sh: &Shell) -> Result<()> {
    tools::require(sh, &[&tools::ARDUINO[..], &tools::CMAKE].concat())?;
    for manifest in ["library.properties", "library.json", "idf_component.yml"] {
        let text = sh.read_file(format!("integrations/c99/{manifest}"))?;
        ensure!(text.contains(VERSION), "{manifest} has another version");
    }
    let (zip, scratch) = (pack(sh)?, sh.create_temp_dir()?);
    let _inside = sh.push_dir(scratch.path());
    let (libraries, build) = (sh.create_dir("libraries")?, sh.create_dir("build")?);
    cmd!(sh, "python3 -m zipfile -e {zip} {libraries}").run()?;
    let arduino = "-hardware /usr/share/arduino/hardware -hardware /usr/share/arduino-builder -tools /usr/bin -fqbn arduino:avr:uno \
        -warnings all -prefs compiler.cpp.extra_flags=-DDECIMAL_DIG=__DECIMAL_DIG__";
    let arduino = arduino.split_whitespace();
    let built = cmd!(sh, "arduino-builder {arduino...} -libraries {libraries} -build-path {build} libraries/halfwin/examples/Lines/Lines.ino").ignore_status().output()?;
    let said = String::from_utf8_lossy(&[built.stdout, built.stderr].concat()).into_owned();
    // The core has warnings of its own.
    let is_ours = |line: &str| line.contains("libraries/halfwin") && line.contains("warning");
    ensure!(
        built.status.success() && !said.lines().any(is_ours),
        "the sketch does not build cleanly:\n{said}"
    );
    cmd!(
        sh,
        "cmake -S libraries/halfwin -B plain -DCMAKE_C_FLAGS=-Werror"
    )
    .ignore_stdout()
    .run()?;
    Ok(cmd!(sh, "cmake --build plain").ignore_stdout().run()?)
}

//! Static libraries with nothing in them but halfwin.
//!
//! Cargo adds Rust's own `memcpy`, `sqrt`, software floating point and hundreds more. A C program would
//! silently get those in place of its C library's.

use std::fs;
use std::io::Cursor;
use std::path::Path;

use anyhow::{Context, Result, ensure};
use ar_archive_writer::{
    ArchiveKind, DEFAULT_OBJECT_READER, NewArchiveMember, write_archive_to_stream,
};
use object::read::archive::{self, ArchiveFile};
use object::{Architecture, Object};
use xshell::{Shell, cmd};

/// Drops every member but the one that link-time optimisation has put all of halfwin in.
pub fn keep_our_own(path: &Path) -> Result<()> {
    let bytes = fs::read(path)?;
    let file = ArchiveFile::parse(&bytes[..])?;
    let mut members = Vec::new();
    for member in file.members() {
        let member = member?;
        let name = String::from_utf8_lossy(member.name());
        if name.starts_with("halfwin_capi") {
            members.push(NewArchiveMember::new(
                without_stack_note(member.data(&bytes[..])?),
                &DEFAULT_OBJECT_READER,
                name.into_owned(),
            ));
        }
    }
    let kind = match file.kind() {
        archive::ArchiveKind::Bsd | archive::ArchiveKind::Bsd64 => ArchiveKind::Darwin,
        archive::ArchiveKind::Coff => ArchiveKind::Coff,
        _ => ArchiveKind::Gnu,
    };
    let mut own = Cursor::new(Vec::new());
    write_archive_to_stream(&mut own, &members, kind, false, false)?;
    // The path is a link to Cargo's own copy, which must stay as it is.
    fs::remove_file(path)?;
    fs::write(path, own.into_inner())?;
    check(path)
}

/// GCC's objects for a Cortex-M have no `.note.GNU-stack`, and its linker warns of a mixture. The
/// section is empty, so it is enough to give it a name that every linker script knows.
fn without_stack_note(object: &[u8]) -> Vec<u8> {
    const NOTE: &[u8; 16] = b".note.GNU-stack\0";
    let is_arm =
        object::File::parse(object).is_ok_and(|file| file.architecture() == Architecture::Arm);
    let mut object = object.to_vec();
    if let Some(at) = object
        .windows(NOTE.len())
        .rposition(|name| name == NOTE)
        .filter(|_| is_arm)
    {
        object[at..][..9].copy_from_slice(b".comment\0");
    }
    object
}

/// Fails unless a program for a Cortex-M or RV32 links with all of the library, no C library and no warning.
pub fn check_bare(sh: &Shell, compiler: &str, flags: &str, library: &Path) -> Result<()> {
    let (flags, bytes) = (
        flags.split(' ').filter(|flag| flag.starts_with("-m")),
        fs::read(library)?,
    );
    let wanted = exports(&bytes)?
        .into_iter()
        .map(|name| format!("-Wl,-u,{name}"));
    cmd!(sh, "{compiler} {flags...} -Wall -Wextra -Werror -nostdlib -Wl,--gc-sections,--fatal-warnings {wanted...} capi/example/bare.c {library} -lgcc -o target/bare.elf")
        .quiet()
        .run()
        .with_context(|| format!("{} needs more than memcpy, memset and libgcc", library.display()))
}

fn exports(archive: &[u8]) -> Result<Vec<String>> {
    let symbols = ArchiveFile::parse(archive)?
        .symbols()?
        .context("the archive has no index")?;
    // Apple's symbols start with an underscore.
    let name = |name| {
        String::from_utf8_lossy(name)
            .trim_start_matches('_')
            .to_owned()
    };
    symbols.map(|symbol| Ok(name(symbol?.name()))).collect()
}

/// Fails unless every global symbol of the archive is halfwin's.
pub fn check(path: &Path) -> Result<()> {
    let names = exports(&fs::read(path)?)?;
    let (ours, others): (Vec<_>, Vec<_>) =
        names.iter().partition(|name| name.starts_with("halfwin_"));
    ensure!(
        !ours.is_empty(),
        "{} exports nothing of halfwin",
        path.display()
    );
    ensure!(
        others.is_empty(),
        "{} exports {} symbols that are not halfwin's, such as {}",
        path.display(),
        others.len(),
        others[0]
    );
    Ok(())
}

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
                member.data(&bytes[..])?,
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

/// Fails unless every global symbol of the archive is halfwin's.
pub fn check(path: &Path) -> Result<()> {
    let bytes = fs::read(path)?;
    let mut names = Vec::new();
    for symbol in ArchiveFile::parse(&bytes[..])?
        .symbols()?
        .context("the archive has no index")?
    {
        // Apple's symbols start with an underscore.
        names.push(
            String::from_utf8_lossy(symbol?.name())
                .trim_start_matches('_')
                .to_owned(),
        );
    }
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

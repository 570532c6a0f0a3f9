//! No run destroys a file.

use crate::support::Folder;

#[test]
fn input_and_output_may_be_one_file() {
    let folder = Folder::new();
    folder.copy("authors/camera.png", "a.png");
    folder.ok("filter a.png a.pgm -n 0");
    for extension in ["png", "pgm"] {
        folder.ok(&format!("filter a.{extension} b.{extension}"));
        folder.ok(&format!("filter a.{extension} a.{extension}"));
        assert!(folder.read(&format!("a.{extension}")) == folder.read(&format!("b.{extension}")));
    }
}

#[test]
fn a_failure_leaves_the_old_output() {
    let folder = Folder::new();
    for name in ["out.pgm", "out.png"] {
        folder.write(name, "precious");
        folder.fails(
            &format!("filter - {name}"),
            b"P5 4 4 255 short",
            "expected 16 bytes",
        );
        assert_eq!(folder.read(name), b"precious");
    }
    assert_eq!(folder.names(), ["out.pgm", "out.png"]);
    folder.fails("filter - nowhere/out.png", b"P2 1 1 1 1", "does not exist");
}

#[cfg(unix)]
#[test]
fn links_permissions_and_devices_survive() {
    use std::fs;
    use std::os::unix::fs::{PermissionsExt, symlink};

    let folder = Folder::new();
    folder.write("real.pgm", "old");
    fs::set_permissions(folder.path("real.pgm"), fs::Permissions::from_mode(0o640)).unwrap();
    symlink("real.pgm", folder.path("link.pgm")).unwrap();
    folder.pipe("filter - link.pgm", b"P2 1 1 255 65");
    assert!(folder.path("link.pgm").is_symlink());
    assert_eq!(folder.read("real.pgm"), b"P5\n1 1\n255\nA");
    assert_eq!(
        fs::metadata(folder.path("real.pgm"))
            .unwrap()
            .permissions()
            .mode()
            & 0o777,
        0o640
    );
    assert_eq!(
        folder.pipe("filter - /dev/stdout", b"P2 1 1 255 65"),
        b"P5\n1 1\n255\nA"
    );
}

#[test]
fn a_sheet_or_a_map_never_replaces_its_photo() {
    let folder = Folder::new();
    folder.copy("authors/camera.png", "a.png");
    folder.copy("authors/camera.png", "b.png");
    for words in [
        "compare a.png b.png -o a.png",
        "compare b.png a.png -o ./a.png",
        "filter a.png a.png --contact-sheet",
        "curvature a.png a.png",
        "solve b.png a.png -m area-l2 -l 1 --mask a.png",
        "train . -o a.png",
    ] {
        folder.fails(words, &[], "it is an input");
    }
    assert!(folder.read("a.png") == folder.read("b.png"));
}

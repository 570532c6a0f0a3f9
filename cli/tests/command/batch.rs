//! Many files at once.

use crate::support::{Folder, PROGRAM};

#[test]
fn a_bad_file_does_not_stop_the_rest() {
    let folder = Folder::new();
    folder.copy("noisy.png", "a.png");
    folder.write("b.png", "not a picture");
    folder.write("c.pgm", "P2 2 1 255 10 20");
    for command in ["filter -n 1", "denoise --noise 9", "flow -n 1"] {
        let output = folder.run(
            PROGRAM,
            &format!("{command} a.png b.png c.pgm --out-dir new/results"),
            &[],
        );
        let said = String::from_utf8_lossy(&output.stderr);
        assert_eq!(output.status.code(), Some(1));
        for part in [
            "1 of 3: a.png",
            "error: cannot read b.png",
            "3 of 3: c.pgm",
            "1 of 3 files failed",
        ] {
            assert!(said.contains(part), "{said}");
        }
        for name in ["a.png", "c.pgm"] {
            assert!(
                folder.read(&format!("new/results/{name}"))
                    == folder.pipe(&format!("{command} - -"), &folder.read(name))
            );
        }
        assert!(!folder.path("new/results/b.png").exists());
        assert!(
            folder
                .run(
                    PROGRAM,
                    &format!("{command} c.pgm --out-dir new/results"),
                    &[]
                )
                .status
                .success()
        );
    }
}

#[test]
fn no_result_may_replace_another_or_an_input() {
    let folder = Folder::new();
    std::fs::create_dir(folder.path("other")).unwrap();
    for name in ["a.pgm", "b.pgm", "c.pgm", "other/a.pgm"] {
        folder.write(name, "P2 1 1 255 7");
    }
    folder.fails(
        "filter a.pgm other/a.pgm --out-dir out",
        &[],
        "have the same name",
    );
    folder.fails("filter a.pgm --out-dir .", &[], "would be replaced");
    folder.fails("filter - --out-dir out", &[], "has none");
    folder.fails("filter a.pgm b.pgm c.pgm", &[], "use --out-dir");
    folder.fails("filter a.pgm", &[], "name an output");
    assert_eq!(folder.names(), ["a.pgm", "b.pgm", "c.pgm", "other"]);
}

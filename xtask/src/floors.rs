//! Checks that imports run one way: in every crate, and among the files of every folder.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};

use crate::imports::{self, Names};

/// The floors of the larger crates, from the lowest. A module may import only those that stand before it.
const FLOORS: [(&str, &[&str]); 3] = [
    (
        "src",
        &[
            "invariant math sample divider",
            "simd format kernel layer temporal sensor chain noise",
            "error config yuv settings",
            "row codec stripes",
            "stream",
            "frame denoise estimate curvature flow solve serial video",
        ],
    ),
    (
        "hdl/src",
        &[
            "netlist verilog",
            "settings",
            "stream datapath",
            "framing raster",
            "kernel denoise",
            "top",
            "camera serial emit testbench",
        ],
    ),
    (
        "cli/src",
        &[
            "messages unfinished signals memory",
            "limits container input output progress settings",
            "pnm picture filters",
            "still video board train",
            "canvas plot similarity frames filtering",
            "commands fuzz",
        ],
    ),
];

pub fn check(root: &Path) -> Result<()> {
    let files = rust_files(root)?;
    let is_root = |path: &&PathBuf| path.ends_with("lib.rs") || path.ends_with("main.rs");
    let (mut found, mut count) = (Vec::new(), 0);
    for folder in files
        .iter()
        .filter(is_root)
        .filter_map(|path| path.parent())
    {
        let mut sources = BTreeMap::new();
        for path in &files {
            let Ok(inside) = path
                .strip_prefix(folder)
                .map(|path| path.with_extension(""))
            else {
                continue;
            };
            let mut module =
                Names::from_iter(inside.iter().map(|name| name.to_string_lossy().into()));
            module.pop_if(|name| ["lib", "main", "mod"].contains(&name.as_str()));
            if module.first().is_none_or(|name| name != "bin") {
                sources.insert(module, fs::read_to_string(path)?);
            }
        }
        let name = folder.strip_prefix(root)?;
        let floors = FLOORS.iter().find(|(known, _)| name == Path::new(known));
        let faults = faults(&sources, floors.map(|floors| floors.1))
            .with_context(|| format!("in {}", name.display()))?;
        found.extend(
            faults
                .iter()
                .map(|fault| format!("{}: {fault}", name.display())),
        );
        count += usize::from(floors.is_some());
    }
    ensure!(
        count == FLOORS.len(),
        "a crate of xtask/src/floors.rs has moved"
    );
    ensure!(
        found.is_empty(),
        "imports must run one way, as xtask/src/floors.rs has it:\n{}",
        found.join("\n")
    );
    Ok(())
}

fn rust_files(folder: &Path) -> Result<Vec<PathBuf>> {
    let mut files = Vec::new();
    for entry in fs::read_dir(folder)? {
        let (path, name) = entry.map(|entry| (entry.path(), entry.file_name()))?;
        if path.is_dir() && name != "target" && !name.to_string_lossy().starts_with('.') {
            files.extend(rust_files(&path)?);
        } else if path.extension().is_some_and(|extension| extension == "rs") {
            files.push(path);
        }
    }
    Ok(files)
}

fn faults(sources: &BTreeMap<Names, String>, floors: Option<&[&str]>) -> Result<Vec<String>> {
    // Where two paths part, one entry of a folder imports another. The folder's own file is an entry too.
    let arrows = BTreeSet::from_iter(imports::between(sources)?.into_iter().map(|(from, to)| {
        let shared = from
            .iter()
            .zip(&to)
            .take_while(|(from, to)| from == to)
            .count();
        let entry = |path: &Names| match path.get(shared) {
            Some(_) => path[..=shared].join("/"),
            None => [&path[..], &["mod.rs".into()]].concat().join("/"),
        };
        (entry(&from), entry(&to))
    }));
    let leads = |from: &String, goal: &String| {
        let (mut seen, mut pending) = (BTreeSet::new(), vec![from]);
        while let Some(entry) = pending.pop() {
            let next = arrows
                .iter()
                .filter(|arrow| arrow.0 == *entry)
                .map(|arrow| &arrow.1);
            pending.extend(next.filter(|&next| seen.insert(next)));
        }
        seen.contains(goal)
    };
    let circles = arrows.iter().filter(|(from, to)| leads(to, from));
    let mut faults =
        Vec::from_iter(circles.map(|(from, to)| format!("{from} imports {to}, in a circle")));
    if let Some(floors) = floors {
        let place = |name: &str| {
            floors
                .iter()
                .flat_map(|floor| floor.split(' '))
                .position(|known| known == name)
        };
        let homeless = sources
            .keys()
            .filter(|module| module.len() == 1 && place(&module[0]).is_none());
        faults.extend(homeless.map(|module| format!("{} has no floor", module[0])));
        let climbs = arrows
            .iter()
            .filter(|(from, to)| place(from).is_some() && place(from) < place(to));
        faults
            .extend(climbs.map(|(from, to)| format!("{from} imports {to}, which stands above it")));
    }
    Ok(faults)
}

#[cfg(test)]
mod tests {
    /// A file's name is empty for the crate's root.
    fn faults(files: &[(&str, &str)], floors: Option<&[&str]>) -> Vec<String> {
        let module = |name: &str| name.split_terminator('/').map(String::from).collect();
        let sources = files
            .iter()
            .map(|&(name, source)| (module(name), source.into()));
        super::faults(&sources.collect(), floors).unwrap()
    }

    #[test]
    fn every_way_of_climbing_is_found() {
        let found = |source| {
            let files = [
                ("", "pub use high::{Item, Other as Alias};"),
                ("high", ""),
                ("low", ""),
                ("low/part", source),
            ];
            faults(&files, Some(&["low", "high"]))
        };
        for source in [
            "use crate::{low::A, high,};",
            "use super::super::high::*;",
            "use crate::high::{self};",
            "fn f(_: crate::Item) {}",
            "use crate::Alias;",
            "mod inner { fn f() { m!(super::super::super::high::f::<u8>()) } }",
        ] {
            assert_eq!(
                found(source),
                ["low imports high, which stands above it"],
                "{source}"
            );
        }
        for source in [
            "// crate::high",
            "const A: &str = \"crate::high\";",
            "use other::high;",
            "mod tests { use crate::high; }",
        ] {
            assert_eq!(found(source), [""; 0], "{source}");
        }
        assert_eq!(faults(&[("new", "")], Some(&["old"])), ["new has no floor"]);
    }

    #[test]
    fn circles_are_found_inside_folders() {
        let found =
            |own, first, second| faults(&[("a", own), ("a/b", first), ("a/c", second)], None);
        assert_eq!(
            found("pub use c::C;", "use super::C;", "use super::b::B;"),
            [
                "a/b imports a/c, in a circle",
                "a/c imports a/b, in a circle"
            ]
        );
        assert_eq!(
            found("fn f() { b::g() }", "use super::c;", "use super::f;").len(),
            3
        );
        assert_eq!(
            found("pub(crate) use b::B; struct A(B);", "use super::A;", "").len(),
            2
        );
        // Passing a name on is not using it.
        assert_eq!(
            found("pub(crate) use b::B; struct A;", "use super::A;", ""),
            [""; 0]
        );
    }
}

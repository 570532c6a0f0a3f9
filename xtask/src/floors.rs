//! Checks that imports run one way among a crate's top-level modules.

use std::fs;
use std::path::Path;

use anyhow::{Context, Result, ensure};

/// Each crate's floors, from the lowest. A module may import only those that stand before it.
const CRATES: [(&str, &[&str]); 2] = [
    (
        "src",
        &[
            "invariant math sample divider",
            "simd format kernel layer noise",
            "error config yuv",
            "row codec",
            "stream",
            "frame denoise estimate curvature flow solve serial video",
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
    let mut faults = Vec::new();
    for (folder, floors) in CRATES {
        let order: Vec<_> = floors.iter().flat_map(|floor| floor.split(' ')).collect();
        let mut pending = vec![root.join(folder)];
        while let Some(path) = pending.pop() {
            if path.is_dir() {
                for entry in fs::read_dir(path)? {
                    pending.push(entry?.path());
                }
            } else if path.extension().is_some_and(|extension| extension == "rs") {
                let name = path.strip_prefix(root.join(folder))?.with_extension("");
                let module: Vec<_> = name.iter().flat_map(|part| part.to_str()).collect();
                let found = climbs(&order, &module, &fs::read_to_string(&path)?)?;
                faults.extend(
                    found
                        .iter()
                        .map(|name| format!("{} imports {name}", path.display())),
                );
            }
        }
    }
    ensure!(
        faults.is_empty(),
        "a module may import only those before it in xtask/src/floors.rs, by their own names:\n{}",
        faults.join("\n")
    );
    Ok(())
}

/// What the file at `path` imports from its own place in `order` or above. Its tests do not count.
fn climbs(order: &[&str], path: &[&str], source: &str) -> Result<Vec<String>> {
    let path = path.strip_suffix(&["mod"]).unwrap_or(path);
    if matches!(path, ["lib" | "main"]) {
        return Ok(Vec::new());
    }
    let place = order.iter().position(|&name| name == path[0]);
    let place =
        place.with_context(|| format!("{} has no floor in xtask/src/floors.rs", path[0]))?;
    let code: String = source
        .lines()
        .take_while(|line| *line != "mod tests {")
        .filter(|line| !line.trim_start().starts_with("//"))
        .collect();
    let ways_to_root = ["crate::".to_owned(), "super::".repeat(path.len())];
    let names = ways_to_root
        .iter()
        .flat_map(|way| code.split(way.as_str()).skip(1))
        .flat_map(first_names);
    Ok(names
        .filter(|name| !order[..=place].contains(name))
        .map(String::from)
        .collect())
}

/// The first name of the path at the start of `text`, or that of each path in a group.
fn first_names(text: &str) -> Vec<&str> {
    let name = |at: usize| {
        let mut words = text[at..]
            .trim_start()
            .split(|c: char| !c.is_alphanumeric() && c != '_');
        words.next().filter(|word| !word.is_empty())
    };
    if !text.starts_with('{') {
        return vec![name(0).unwrap_or("*")];
    }
    let (mut names, mut depth) = (Vec::new(), 0);
    for (at, c) in text.char_indices() {
        depth += i32::from(c == '{') - i32::from(c == '}');
        match (depth, c) {
            (0, _) => break,
            (1, '{' | ',') => names.extend(name(at + 1)),
            _ => {}
        }
    }
    names
}

#[cfg(test)]
mod tests {
    use super::climbs;

    #[test]
    fn every_way_of_climbing_is_found() {
        let found = |path: &[&str], source| climbs(&["low", "mid", "high"], path, source).unwrap();
        assert!(
            found(
                &["mid"],
                "use crate::{low::{a, high}, mid};\n// crate::high"
            )
            .is_empty()
        );
        assert!(found(&["mid", "part"], "use super::high;").is_empty());
        assert_eq!(
            found(&["mid"], "use crate::{\n low::A,\n high,\n};"),
            ["high"]
        );
        assert_eq!(found(&["mid", "mod"], "use super::high::B;"), ["high"]);
        assert_eq!(
            found(&["low", "part"], "super::super::mid::f(crate::Item)"),
            ["Item", "mid"]
        );
        assert!(climbs(&["low"], &["new"], "").is_err());
    }
}

//! Which of a crate's files import which.

use std::collections::{BTreeMap, BTreeSet};
use std::mem;

use anyhow::{Result, anyhow};
use proc_macro2::{Delimiter, TokenStream, TokenTree};

/// A path from a crate's root, such as that of a module.
pub type Names = Vec<String>;

/// Each import, from one file's module to that of the file which defines the item. A re-export is followed to
/// its source, and is itself an import only if the file also uses the name. Tests do not count.
pub fn between(sources: &BTreeMap<Names, String>) -> Result<BTreeSet<(Names, Names)>> {
    let (mut wanted, mut brought) = (Vec::new(), BTreeMap::new());
    for (module, source) in sources {
        let tokens = source
            .parse()
            .map_err(|error| anyhow!("{module:?}: {error}"))?;
        let mut file = File::default();
        file.scan(tokens, module);
        for Mention {
            within,
            path,
            name,
            is_export,
        } in file.mentions
        {
            let Some(path) = absolute(&within, &path, sources) else {
                continue;
            };
            if !is_export || name.as_ref().is_some_and(|name| file.words.contains(name)) {
                wanted.push((module, path.clone()));
            }
            brought.extend(name.map(|name| ([within, vec![name]].concat(), path)));
        }
    }
    let home = |mut path: Names| loop {
        let len = (0..=path.len())
            .rfind(|&len| sources.contains_key(&path[..len]))
            .unwrap_or(0);
        match path
            .get(..=len)
            .and_then(|item| brought.get(item).filter(|source| *source != item))
        {
            Some(source) => path = [source, &path[len + 1..]].concat(),
            None => break path[..len].to_vec(),
        }
    };
    let imports = wanted
        .into_iter()
        .map(|(module, path)| (module.clone(), home(path)));
    Ok(imports.filter(|(from, to)| from != to).collect())
}

/// `None` for a path that does not start at one of the crate's modules.
fn absolute(
    within: &[String],
    path: &[String],
    sources: &BTreeMap<Names, String>,
) -> Option<Names> {
    let ups = path.iter().take_while(|name| *name == "super").count();
    match path[0].as_str() {
        "crate" => Some(path[1..].to_vec()),
        "self" => Some([within, &path[1..]].concat()),
        _ if ups > 0 || sources.contains_key(&[within, &path[..1]].concat()) => {
            Some([&within[..within.len().checked_sub(ups)?], &path[ups..]].concat())
        }
        _ => None,
    }
}

/// A path, as it is written.
struct Mention {
    within: Names,
    path: Names,
    /// What a `use` calls it.
    name: Option<String>,
    is_export: bool,
}

#[derive(Default)]
struct File {
    mentions: Vec<Mention>,
    /// Every name outside a `use`.
    words: BTreeSet<String>,
}

impl File {
    fn scan(&mut self, tokens: TokenStream, within: &[String]) {
        let tokens = Vec::from_iter(tokens);
        let word = |at: usize| match tokens.get(at) {
            Some(TokenTree::Ident(word)) => word.to_string(),
            Some(TokenTree::Punct(mark)) => mark.to_string(),
            _ => String::new(),
        };
        let mut at = 0;
        while let Some(token) = tokens.get(at) {
            let back = |count: usize| word(at.wrapping_sub(count));
            match token {
                TokenTree::Group(_) if [back(2), back(1)] == ["mod", "tests"] => {}
                TokenTree::Group(body) if back(2) == "mod" => {
                    self.scan(body.stream(), &[within, &[back(1)]].concat())
                }
                TokenTree::Group(group) => self.scan(group.stream(), within),
                TokenTree::Ident(keyword) if keyword == "use" && word(at + 1) != "<" => {
                    let is_export = back(1) == "pub" || back(2) == "pub";
                    let len = (at..tokens.len()).take_while(|&at| word(at) != ";").count();
                    for (path, name) in
                        leaves(tokens[at + 1..at + len].iter().cloned().collect(), &[])
                    {
                        self.mentions.push(Mention {
                            within: within.to_vec(),
                            path,
                            name: Some(name),
                            is_export,
                        });
                    }
                    at += len;
                }
                TokenTree::Ident(_) if back(1) != "mod" => {
                    let mut path = vec![word(at)];
                    self.words.insert(word(at));
                    while word(at + 1) + &word(at + 2) == "::" {
                        at += 3;
                        path.push(word(at));
                    }
                    if path.len() > 1 {
                        self.mentions.push(Mention {
                            within: within.to_vec(),
                            path,
                            name: None,
                            is_export: false,
                        });
                    }
                }
                _ => {}
            }
            at += 1;
        }
    }
}

/// Each path of a `use`, and the name that it gets.
fn leaves(tree: TokenStream, start: &[String]) -> Vec<(Names, String)> {
    let (mut found, mut path, mut alias) = (Vec::new(), start.to_vec(), None);
    let mut tokens = tree.into_iter();
    loop {
        let token = tokens.next();
        match &token {
            Some(TokenTree::Ident(word)) if word == "as" => {
                alias = tokens.next().map(|name| name.to_string())
            }
            Some(TokenTree::Ident(word)) if word == "self" && !path.is_empty() => {
                alias = path.last().cloned()
            }
            Some(TokenTree::Ident(word)) => path.push(word.to_string()),
            Some(TokenTree::Group(group)) if group.delimiter() == Delimiter::Brace => {
                found.extend(leaves(
                    group.stream(),
                    &mem::replace(&mut path, start.to_vec()),
                ));
            }
            Some(TokenTree::Punct(mark)) if mark.as_char() == '*' => path.push("*".into()),
            Some(TokenTree::Punct(mark)) if mark.as_char() != ',' => {}
            _ => {
                let path = mem::replace(&mut path, start.to_vec());
                let name = alias.take().or_else(|| path[start.len()..].last().cloned());
                found.extend(name.map(|name| (path, name)));
            }
        }
        if token.is_none() {
            return found;
        }
    }
}

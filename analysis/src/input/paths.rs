//! Which path an instance was read from.
//!
//! A row does not say. Its file lists all paths, sorted, and has the study's text, whose order the rows
//! keep. Together these tell it, unless rows or instances are absent.

use std::cell::OnceCell;
use std::cmp::Reverse;
use std::collections::HashMap;
use std::path::{Component, Path};

use cacm_results::ResultsFile;
use glob::Pattern;
use toml::Value;

/// The paths that one results file lists.
pub struct Paths<'a> {
    file: &'a ResultsFile,
    /// By the name that an instance gets from its path.
    by_name: HashMap<&'a str, Vec<&'a Path>>,
    /// The words under `instances` in the study's runs, each as the parts of a path from the last to the first.
    patterns: OnceCell<Vec<Vec<String>>>,
}

impl<'a> Paths<'a> {
    pub fn of(file: &'a ResultsFile) -> Paths<'a> {
        let mut by_name = HashMap::<_, Vec<_>>::new();
        for path in file.metadata.instance_files.iter().map(Path::new) {
            // A folder keeps its whole name, and a file loses its extension.
            let (whole, stem) = (path.file_name(), path.file_stem().filter(|_| path.extension().is_some()));
            for name in whole.into_iter().chain(stem).filter_map(|name| name.to_str()) {
                by_name.entry(name).or_default().push(path);
            }
        }
        Paths { file, by_name, patterns: OnceCell::new() }
    }

    /// The paths that give an instance this name.
    pub fn named(&self, name: &str) -> &[&'a Path] {
        self.by_name.get(name).map_or(&[], Vec::as_slice)
    }

    /// The path of each of the so many instances that the rows have under this name, if that is certain.
    pub fn in_row_order(&self, name: &str, instances: usize) -> Option<Vec<String>> {
        let mut paths = self.named(name).to_vec();
        if paths.len() != instances {
            return None;
        }
        if instances > 1 {
            if self.file.is_edited() || !self.file.metadata.missing.is_empty() {
                return None;
            }
            let placed = paths.iter().map(|&path| Some((self.first_mention(path)?, path)));
            let mut placed: Vec<_> = placed.collect::<Option<_>>()?;
            // One pattern gives its paths in the order of their names.
            placed.sort();
            // It starts from one folder. Paths from two, as for `plant` and `../plant`, cannot be told apart.
            if placed.windows(2).any(|pair| pair[0].0.0 == pair[1].0.0 && pair[0].0.1 != pair[1].0.1) {
                return None;
            }
            paths = placed.into_iter().map(|(_, path)| path).collect();
        }
        Some(paths.into_iter().map(|path| path.display().to_string()).collect())
    }

    /// The place of the first pattern that names a path, and the folder that it would start from.
    fn first_mention(&self, path: &'a Path) -> Option<(usize, &'a Path)> {
        let (patterns, parts) =
            (self.patterns.get_or_init(|| patterns(&self.file.metadata.study)), parts(path));
        let fits = |(word, part): (&String, &String)| {
            word == part
                || word.contains(['*', '?', '[']) && Pattern::new(word).is_ok_and(|one| one.matches(part))
        };
        // The study's folder is not known, so a pattern is matched against the path's end. Of `plant` and
        // `south/plant`, the longer is then the one that is meant.
        let fitting = patterns
            .iter()
            .enumerate()
            .filter(|(_, words)| !words.is_empty() && words.iter().zip(&parts).all(fits));
        let (place, words) = fitting.min_by_key(|(_, words)| Reverse(words.len()))?;
        Some((place, path.ancestors().nth(words.len())?))
    }
}

fn patterns(study: &str) -> Vec<Vec<String>> {
    let study: toml::Table = study.parse().unwrap_or_default();
    let runs = study.get("run").and_then(Value::as_array).into_iter().flatten();
    let words = runs.filter_map(|run| run.get("instances")).flat_map(|words| match words {
        Value::Array(words) => words.as_slice(),
        word => std::slice::from_ref(word),
    });
    words.filter_map(Value::as_str).map(|word| parts(Path::new(word))).collect()
}

/// The names in a path from the last, as far back as a `..`.
fn parts(path: &Path) -> Vec<String> {
    let name = |part| if let Component::Normal(name) = part { name.to_str().map(Into::into) } else { None };
    path.components().rev().map_while(name).collect()
}

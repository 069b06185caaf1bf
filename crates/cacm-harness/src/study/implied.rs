//! Finds the code that a command leads to without having it as an argument: the module of
//! `python3 -m`, the scripts within `sh -c` or a wrapper, and the modules that Python files import.
//!
//! It reads words and runs nothing, so it misses a name that is put together at run time. It never
//! takes data, since a script's words do not say whether such a file is read or written.

use std::collections::BTreeSet;
use std::io::Read;
use std::path::{Path, PathBuf};

use cacm_text::has_extension;

use super::executable::{is_code, is_executable, is_tool};

/// Only so much of a script is read.
const MAX_SCRIPT_BYTES: u64 = 1 << 20;

/// The files that `arguments` and `scripts` lead to, in a fixed order. The program runs in `folder`.
pub fn implied_files(arguments: &[String], scripts: &[PathBuf], folder: &Path) -> Vec<PathBuf> {
    let mut search = Search { roots: vec![folder.to_owned()], ..Search::default() };
    search.read_words(&arguments.join(" "));
    scripts.iter().for_each(|script| search.add(script.clone()));
    while let Some(script) = search.unread.pop() {
        search.read_script(&script);
    }
    let was_generated =
        |path: &PathBuf| path.file_name().is_some_and(|name| search.generated.contains(Path::new(name)));
    search.found.iter().filter(|path| !was_generated(path)).cloned().collect()
}

#[derive(Default)]
struct Search {
    /// The folders at which a name may start.
    roots: Vec<PathBuf>,
    found: Vec<PathBuf>,
    /// The files that were found, without links and `..`, so that a ring of imports ends.
    seen: BTreeSet<PathBuf>,
    unread: Vec<PathBuf>,
    /// The names of files that a script makes, as with `> model.py` or `cc -o solver`.
    generated: BTreeSet<PathBuf>,
}

impl Search {
    fn add(&mut self, path: PathBuf) {
        if path.is_file() && path.canonicalize().is_ok_and(|file| self.seen.insert(file)) {
            self.found.push(path.components().collect());
            self.unread.push(path);
        }
    }

    fn add_root(&mut self, folder: PathBuf) {
        if folder.is_dir() && !self.roots.contains(&folder) {
            self.roots.push(folder);
        }
    }

    fn read_script(&mut self, script: &Path) {
        let mut bytes = Vec::new();
        // A file that cannot be read is reported when it is hashed.
        let _ =
            std::fs::File::open(script).and_then(|file| file.take(MAX_SCRIPT_BYTES).read_to_end(&mut bytes));
        if bytes.contains(&0) {
            return;
        }
        let (text, folder) = (String::from_utf8_lossy(&bytes), script.parent().unwrap_or(script));
        // A package's files import from the folder above the package.
        if !folder.join("__init__.py").exists() {
            self.add_root(folder.to_owned());
        }
        let is_python = has_extension(script, "py")
            || text.lines().next().is_some_and(|line| line.starts_with("#!") && line.contains("python"));
        let lines = text.lines().map(|line| line.split(" #").next().unwrap_or_default().trim());
        let code = lines.filter(|line| !line.starts_with('#')).collect::<Vec<_>>().join("\n");
        if is_python { self.read_imports(&code, folder) } else { self.read_words(&code) }
    }

    /// Reads a command line, a shell script or the like.
    fn read_words(&mut self, text: &str) {
        let text = text.replace('>', " > ");
        let words = text.split(|c: char| !c.is_alphanumeric() && !"_-./+>".contains(c));
        let mut previous = "";
        for word in words.filter(|word| !word.is_empty()) {
            let paths: Vec<PathBuf> = self.roots.iter().map(|root| root.join(word)).collect();
            match std::mem::replace(&mut previous, word) {
                ">" | "-o" => self.generated.extend(Path::new(word).file_name().map(PathBuf::from)),
                "cd" | "PYTHONPATH" => self.add_root(paths[0].clone()),
                "-m" | "import" | "from" => {
                    self.add_module(&self.roots.clone(), &format!("{word}.__main__"));
                }
                _ => {
                    // In `$HERE/solver.py`, the part after the variable names the file.
                    let tail = word.split_once('/').map(|(_, tail)| tail).filter(|_| !word.starts_with('/'));
                    let tails = self
                        .roots
                        .iter()
                        .filter_map(|root| Some(root.join(tail.or(word.strip_prefix('/'))?)));
                    let is_own_code = |path: &PathBuf| {
                        let is_started =
                            word.contains('/') && path.extension().is_none() && is_executable(path);
                        (is_code(path) && path.is_file() || is_started) && !is_tool(path)
                    };
                    if let Some(path) = paths.iter().cloned().chain(tails).find(is_own_code) {
                        self.add(path);
                    }
                }
            }
        }
    }

    /// Reads the `import` statements of a Python file in `folder`.
    fn read_imports(&mut self, code: &str, folder: &Path) {
        let mut lines = code.trim_start_matches('\u{feff}').split(['\n', ';']).map(str::trim);
        while let Some(line) = lines.next() {
            let from = line.strip_prefix("from ").and_then(|rest| rest.split_once(" import"));
            let Some((package, names)) = from.or(line.strip_prefix("import ").map(|names| ("", names)))
            else {
                continue;
            };
            let mut names = names.to_owned();
            while names.contains('(') && !names.contains(')') {
                names += lines.next().unwrap_or(")");
            }
            let module = package.trim().trim_start_matches('.');
            let roots = match package.trim().len() - module.len() {
                0 => self.roots.clone(),
                dots => folder.ancestors().skip(dots - 1).take(1).map(Path::to_owned).collect(),
            };
            for name in names.split([',', '(', ')']).filter_map(|name| name.split_whitespace().next()) {
                self.add_module(&roots, &format!("{module}.{name}"));
            }
        }
    }

    /// Adds each file that Python runs on its way to a module such as `planner.search`.
    fn add_module(&mut self, roots: &[PathBuf], module: &str) {
        for mut path in roots.iter().cloned() {
            for part in module.split('.').filter(|part| !part.is_empty() && !part.contains('/')) {
                path.push(part);
                self.add(path.with_extension("py"));
                self.add(path.join("__init__.py"));
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn code_is_found_through_modules_shells_and_imports_and_data_is_not() {
        let folder = tempfile::tempdir().unwrap();
        let files = [
            ("planner.py", "import os, helper as h  # import unused\n"),
            ("helper.py", "import planner\n"),
            ("unused.py", ""),
            ("pack/__init__.py", ""),
            ("pack/__main__.py", "from . import (\n  search,\n  missing)\n"),
            ("pack/search.py", "from pack.moves import swap\n"),
            ("pack/moves.py", ""),
            ("src/model.R", "source('tools.R')\n"),
            ("src/tools.R", ""),
            ("wrap.sh", "# unused.py\necho > made.py; python3 made.py\n\"$HERE/src/tools.R\" data.csv\n"),
            ("made.py", ""),
            ("data.csv", ""),
        ];
        for (name, text) in files {
            let path = folder.path().join(name);
            std::fs::create_dir_all(path.parent().unwrap()).unwrap();
            std::fs::write(path, text).unwrap();
        }
        let cases = [
            ("-B -m planner", "helper.py planner.py"),
            ("-c import helper; helper.main()", "helper.py planner.py"),
            ("-m pack", "pack/__init__.py pack/__main__.py pack/moves.py pack/search.py"),
            ("-c cd src && Rscript model.R ../data.csv", "src/model.R src/tools.R"),
            ("-c sh ./wrap.sh 2>>data.csv", "src/tools.R wrap.sh"),
            ("-m absent", ""),
        ];
        for (arguments, expected) in cases {
            let found = implied_files(&[arguments.to_owned()], &[], folder.path());
            let names = found.iter().map(|path| path.strip_prefix(&folder).unwrap().to_str().unwrap());
            assert_eq!(Vec::from_iter(names.collect::<BTreeSet<_>>()).join(" "), expected, "{arguments}");
        }
    }
}

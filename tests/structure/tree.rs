//! The files of the project, or of a made-up one.

use std::collections::BTreeMap;
use std::fs;

pub const COMMAND: &str = "src/bin/warpler";
pub const BINDING: &str = "bindings/python/src";

/// The text of each file, by its path. Only Rust files are read; the others are empty.
pub struct Tree(pub BTreeMap<String, String>);

impl Tree {
    pub fn real() -> Self {
        let roots = [
            "src",
            "shaders",
            "tests",
            "benches",
            BINDING,
            "bindings/python/python",
            "bindings/python/tests",
        ];
        let mut pending = roots.map(str::to_owned).to_vec();
        let mut files = BTreeMap::new();
        while let Some(folder) = pending.pop() {
            for entry in fs::read_dir(&folder).unwrap().map(Result::unwrap) {
                let name = entry.file_name().into_string().unwrap();
                let path = format!("{folder}/{name}");
                let is_generated = name.starts_with('.') || name == "__pycache__" || name.ends_with(".so");
                if is_generated || path == "tests/data" {
                    continue;
                } else if entry.path().is_dir() {
                    pending.push(path);
                } else {
                    let text = name.ends_with(".rs").then(|| fs::read_to_string(&path).unwrap());
                    files.insert(path, text.unwrap_or_default());
                }
            }
        }
        Self(files)
    }

    pub fn of(files: &[(&str, &str)]) -> Self {
        Self(files.iter().map(|&(path, text)| (path.to_owned(), text.to_owned())).collect())
    }

    /// The Rust files below `folder`, without their unit tests and their lines of comment.
    pub fn code(&self, folder: &str) -> impl Iterator<Item = (&str, String)> {
        let is_test = |path: &str| path.ends_with("/tests.rs") || path.contains("/tests/");
        let files = self
            .0
            .iter()
            .filter(move |(path, _)| is_in(path, folder) && path.ends_with(".rs") && !is_test(path));
        files.map(|(path, text)| {
            let lines = text.split("mod tests {").next().unwrap().lines();
            (
                path.as_str(),
                lines.filter(|line| !line.trim_start().starts_with("//")).collect::<Vec<_>>().join("\n"),
            )
        })
    }

    pub fn library(&self) -> impl Iterator<Item = (&str, String)> {
        self.code("src").filter(|(path, _)| !is_in(path, COMMAND))
    }
}

/// Whether `path` is the folder or module `place`, or is below it.
pub fn is_in(path: &str, place: &str) -> bool {
    path.strip_prefix(place).is_some_and(|rest| rest.is_empty() || rest == ".rs" || rest.starts_with('/'))
}

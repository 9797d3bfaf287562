//! The rules of the source tree that the compiler cannot hold.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::{Path, PathBuf};

const BINARY: &str = "src/bin/warpler";

/// The Rust files below `folder`, but for those that hold only tests.
fn files(folder: &Path) -> Vec<PathBuf> {
    let paths = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    let paths = paths.filter(|path| !path.ends_with("tests"));
    let below = paths.flat_map(|path| if path.is_dir() { files(&path) } else { vec![path] });
    below
        .filter(|path| path.extension().is_some_and(|it| it == "rs") && !path.ends_with("tests.rs"))
        .collect()
}

fn library() -> Vec<PathBuf> {
    files(Path::new("src")).into_iter().filter(|path| !path.starts_with(BINARY)).collect()
}

/// A file without its comments and its unit tests.
fn code(path: &Path) -> String {
    let text = fs::read_to_string(path).unwrap().replace("\r\n", "\n");
    let lines = text.split("mod tests {").next().unwrap().lines();
    lines.filter(|line| !line.trim_start().starts_with("//")).collect::<Vec<_>>().join("\n")
}

/// The first names after each `prefix`, as in `super::a::b` and `super::{a, b::c}`.
fn names_after(code: &str, prefix: &str) -> BTreeSet<String> {
    let first_word =
        |text: &str| text.trim().split(|c: char| !c.is_alphanumeric() && c != '_').next().map(str::to_owned);
    let lists = code.split(prefix).skip(1).map(|rest| match rest.strip_prefix('{') {
        Some(list) => list.split(';').next().unwrap().split(',').collect(),
        None => vec![rest],
    });
    lists.flatten().filter_map(first_word).collect()
}

/// Takes away what uses nothing that is left, or is used by nothing, until only circles remain.
fn circles(mut uses: BTreeMap<String, BTreeSet<String>>) -> Vec<String> {
    loop {
        let before = uses.clone();
        uses.retain(|name, used| {
            used.iter().any(|other| other != name && before.contains_key(other))
                && before.iter().any(|(other, used)| other != name && used.contains(name))
        });
        if uses.len() == before.len() {
            return uses.into_keys().collect();
        }
    }
}

fn stem(path: &Path) -> String {
    path.file_stem().unwrap().to_str().unwrap().to_owned()
}

#[test]
fn no_files_of_a_folder_import_each_other_in_a_circle() {
    let mut folders = BTreeMap::<PathBuf, BTreeMap<_, _>>::new();
    for path in files(Path::new("src")).into_iter().filter(|path| stem(path) != "mod") {
        folders
            .entry(path.parent().unwrap().into())
            .or_default()
            .insert(stem(&path), names_after(&code(&path), "super::"));
    }
    assert!(folders.len() > 10);
    let found: Vec<_> = folders
        .into_iter()
        .map(|(folder, uses)| (folder, circles(uses)))
        .filter(|it| !it.1.is_empty())
        .collect();
    assert_eq!(found, []);
}

#[test]
fn the_library_has_layers() {
    let mut uses = BTreeMap::<String, BTreeSet<String>>::new();
    for path in library().into_iter().filter(|path| stem(path) != "lib") {
        let module = stem(Path::new(path.iter().nth(1).unwrap()));
        uses.entry(module).or_default().extend(names_after(&code(&path), "crate::"));
    }
    assert!(uses["search"].contains("batch"));
    assert_eq!(circles(uses), [""; 0]);
}

#[test]
fn only_bench_uses_internals() {
    let users = files(Path::new(BINARY)).into_iter().filter(|path| code(path).contains("internals"));
    assert_eq!(users.collect::<Vec<_>>(), [Path::new(BINARY).join("bench/workloads.rs")]);
}

#[test]
fn the_library_does_not_print_or_exit_or_name_a_flag() {
    for path in library() {
        // Slurm's flag is none of ours.
        let code = code(&path).replace("sbatch --gpus", "");
        for word in ["print!", "println!", "dbg!", "stdout()", "stderr()", "stdin()", "process::"] {
            assert!(!code.contains(word), "{} has {word}", path.display());
        }
        let flag = code.split("--").skip(1).find(|rest| rest.starts_with(|c: char| c.is_ascii_lowercase()));
        assert_eq!(flag.and_then(|rest| rest.lines().next()), None, "{}", path.display());
        // The table of names holds each spelling once, and so does not grow from call to call.
        assert!(!code.contains("leak") || path.ends_with("term/name.rs"), "{} leaks", path.display());
    }
}

#[test]
fn languages_and_dialects_are_matched_whole() {
    for path in library() {
        for line in code(&path).lines() {
            let is_test = |kind| {
                ["== ", "!= "].iter().any(|sign| line.contains(&format!("{sign}{kind}")))
                    || (line.contains("matches!(") && line.split("matches!(").nth(1).unwrap().contains(kind))
            };
            assert!(!is_test("Language::") && !is_test("Dialect::"), "{}: {line}", path.display());
        }
    }
}

#[test]
fn the_checker_shares_no_code_with_a_prover_or_a_machine() {
    let data_and_parsers = ["certificate", "choice", "error", "options", "syntax", "term"];
    for folder in ["check", "certificate"] {
        for path in files(&Path::new("src").join(folder)) {
            let used = names_after(&code(&path), "crate::");
            let other =
                used.iter().find(|&name| name != folder && !data_and_parsers.contains(&name.as_str()));
            assert_eq!(other, None, "{}", path.display());
        }
    }
}

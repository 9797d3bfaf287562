//! The command line, as a user meets it. Nothing here needs an adapter.

mod certify;
mod check;
mod convert;
mod coq;
mod input;
#[cfg(target_os = "linux")]
mod memory;
mod output;
mod pictures;
mod run;
mod searches;
mod trace;
mod width;

use std::time::Duration;

use serde_json::Value;

struct Ran {
    code: i32,
    out: String,
    err: String,
}

impl Ran {
    fn rows(&self) -> Vec<Value> {
        self.out.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
    }

    /// What stands before the comment of each row of text.
    fn results(&self) -> Vec<&str> {
        self.out.lines().map(|line| line.split('#').next().unwrap().trim()).collect()
    }

    fn notes(&self) -> Vec<&str> {
        self.err.lines().filter(|line| line.starts_with("note: ")).collect()
    }

    /// One field of every JSON row, as text.
    fn column(&self, field: &str) -> Vec<String> {
        let text = |value: &Value| value.as_str().map_or_else(|| value.to_string(), str::to_owned);
        self.rows().iter().map(|row| text(&row[field])).collect()
    }
}

fn warpler_fed(args: &[&str], stdin: impl Into<Vec<u8>>) -> Ran {
    let mut command = assert_cmd::cargo::cargo_bin_cmd!("warpler");
    let output = command.args(args).write_stdin(stdin).timeout(Duration::from_secs(120)).output().unwrap();
    let text = |bytes| String::from_utf8(bytes).unwrap();
    Ran { code: output.status.code().unwrap(), out: text(output.stdout), err: text(output.stderr) }
}

fn warpler(args: &[&str]) -> Ran {
    warpler_fed(args, "")
}

/// `warpler run` on each text as an `-e`, with these options.
fn run_texts(texts: &[&str], options: &[&str]) -> Ran {
    let terms = texts.iter().flat_map(|text| ["-e", text]);
    warpler(&["run"].into_iter().chain(terms).chain(options.iter().copied()).collect::<Vec<_>>())
}

/// Files that last as long as it does.
struct Folder(tempfile::TempDir);

impl Folder {
    fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    fn path(&self, name: &str) -> String {
        self.0.path().join(name).display().to_string()
    }

    fn file(&self, name: &str, content: impl AsRef<[u8]>) -> String {
        std::fs::write(self.path(name), content).unwrap();
        self.path(name)
    }
}

//! Every `warpler` command in the README, the manual and the help works as it is written.
//!
//! The commands of a page run in order, in one folder. Those for the CPU run with every adapter hidden.

use std::path::{Path, PathBuf};
use std::time::Duration;
use std::{env, fs};

use warpler::Backend;

use crate::Suite;

const BINARY: &str = env!("CARGO_BIN_EXE_warpler");

pub fn add(suite: &mut Suite) {
    suite.ignoring_if(!cfg!(unix), |suite| {
        suite.machines("the_manual_is_right", the_manual_is_right);
        suite.machines("each_help_has_examples_that_work", each_help_has_examples_that_work);
        suite.on(Backend::Cpu, "the_manuals_links_lead_somewhere", links_lead_somewhere);
        suite.on(Backend::Cpu, "the_manuals_pictures_are_what_its_commands_draw", pictures_are_current);
    });
}

fn needs_adapter(line: &str) -> bool {
    ["--backend gpu", "--gpus", "--adapter", "warpler bench"].iter().any(|word| line.contains(word))
        || (line.contains("search") && line.contains("--verify"))
}

/// A folder of its own that has the programs.
struct Shell(tempfile::TempDir, Backend);

impl Shell {
    fn new(backend: Backend) -> Self {
        let shell = Self(tempfile::tempdir().unwrap(), backend);
        shell.run(&format!("ln -s '{}/programs' .", env!("CARGO_MANIFEST_DIR")));
        shell
    }

    /// Its output, unless it is not for this backend.
    fn run(&self, line: &str) -> Option<String> {
        let path = format!("{}:{}", Path::new(BINARY).parent().unwrap().display(), env::var("PATH").unwrap());
        let mut bash = assert_cmd::Command::new("bash");
        if self.1 == Backend::Cpu {
            if needs_adapter(line) {
                return None;
            }
            bash.env("WGPU_BACKEND", "noop");
        }
        // A whole benchmark takes minutes.
        let line = line.replace("warpler bench", "warpler bench --seconds 0 --workload tiny");
        bash.args(["-c", &format!("set -e -o pipefail; {line}")]).current_dir(&self.0).env("PATH", path);
        let output = bash.write_stdin("").timeout(Duration::from_secs(300)).output().unwrap();
        assert!(output.status.success(), "{line}: {}", String::from_utf8_lossy(&output.stderr));
        Some(String::from_utf8(output.stdout).unwrap())
    }
}

fn pages() -> impl Iterator<Item = (PathBuf, String)> {
    let manual = fs::read_dir("docs").unwrap().map(|page| page.unwrap().path());
    let manual = manual.filter(|page| page.is_file());
    let others = ["README.md", "CONTRIBUTING.md", "shaders/README.md"].map(PathBuf::from);
    manual.chain(others).map(|page| (page.clone(), fs::read_to_string(page).unwrap()))
}

/// Each command, with its output if the page shows that.
fn commands(page: &str) -> Vec<(&str, Option<&str>)> {
    let mut commands = Vec::new();
    for block in page.split("\n```").skip(1).step_by(2) {
        if let Some(lines) = block.strip_prefix("sh\n") {
            // Other tests have `cargo` and `parallel`.
            let is_ours =
                |line: &&str| ["warpler ", "echo ", "printf "].iter().any(|word| line.starts_with(word));
            commands.extend(lines.lines().filter(is_ours).map(|line| (line, None)));
        } else if let Some(examples) = block.strip_prefix("console\n$ ") {
            let examples =
                examples.split("\n$ ").map(|example| example.split_once('\n').unwrap_or((example, "")));
            commands.extend(examples.map(|(line, output)| (line, Some(output))));
        }
    }
    commands
}

fn the_manual_is_right(backend: Backend) {
    assert_eq!(Shell::new(Backend::Cpu).run("warpler devices --json").unwrap(), "");
    let mut count = 0;
    for (name, page) in pages() {
        let (shell, commands) = (Shell::new(backend), commands(&page));
        let is_wanted = backend == Backend::Cpu || commands.iter().any(|(line, _)| needs_adapter(line));
        for (line, expected) in commands.into_iter().filter(|_| is_wanted) {
            let Some(output) = shell.run(line) else { continue };
            assert_eq!(
                output.trim_end(),
                expected.unwrap_or(output.trim_end()),
                "{}: {line}",
                name.display()
            );
            count += 1;
        }
    }
    assert!(count > if backend == Backend::Cpu { 50 } else { 20 }, "{count}");
}

fn each_help_has_examples_that_work(backend: Backend) {
    for command in
        ["", "run", "search", "merge", "check", "trace", "convert", "bench", "devices", "completions"]
    {
        let shell = Shell::new(backend);
        shell.run("warpler search --size 3 --state shard-0.state");
        let help = Shell::new(Backend::Gpu).run(&format!("warpler {command} --help")).unwrap();
        let examples: Vec<&str> = help.split_once("\nExample").unwrap().1.lines().skip(1).collect();
        assert!(!examples.is_empty(), "{command}");
        for line in examples.into_iter().filter(|line| needs_adapter(line) == (backend == Backend::Gpu)) {
            shell.run(line).unwrap();
        }
    }
}

fn pictures_are_current() {
    let (shell, mut count) = (Shell::new(Backend::Cpu), 0);
    let pages: Vec<String> = pages().map(|(_, page)| page).collect();
    for picture in fs::read_dir("docs/pictures").unwrap().map(Result::unwrap) {
        let name = picture.file_name().into_string().unwrap();
        let mut lines = pages.iter().flat_map(|page| commands(page)).map(|(line, _)| line);
        let line = lines.find(|line| line.ends_with(&format!(" -o {name}"))).expect(&name);
        let drawn = shell.run(&format!("{line}; cat {name}")).unwrap();
        assert_eq!(drawn, fs::read_to_string(picture.path()).unwrap(), "{line}");
        count += 1;
    }
    assert!(count > 0);
}

fn links_lead_somewhere() {
    let anchor = |heading: &str| {
        let heading = heading.trim_start_matches('#').trim().to_lowercase().replace(' ', "-");
        heading.replace(|c: char| !c.is_alphanumeric() && !"-_".contains(c), "")
    };
    let mut count = 0;
    for (name, page) in pages() {
        let prose: String = page.split('`').step_by(2).collect();
        let links = prose.split("](").skip(1).map(|rest| rest.split(')').next().unwrap());
        for link in links.filter(|link| !link.contains("://")) {
            let (file, wanted) = link.split_once('#').unwrap_or((link, ""));
            let target = if file.is_empty() { name.clone() } else { name.with_file_name(file) };
            let has_anchor =
                |text: String| text.lines().any(|line| line.starts_with('#') && anchor(line) == wanted);
            let is_there = if wanted.is_empty() {
                target.exists()
            } else {
                fs::read_to_string(target).is_ok_and(has_anchor)
            };
            assert!(is_there, "{}: {link}", name.display());
            count += 1;
        }
    }
    assert!(count > 100, "{count}");
}

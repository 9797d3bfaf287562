//! The files that a search owns: locks, drafts and shards.

use std::fs;
use std::io::{BufRead, BufReader};
use std::ops::ControlFlow::{Break, Continue};
use std::process::{Child, Command, Stdio};
use std::time::Duration;

use serde_json::Value;
use warpler::search::{Domain, Listed, Request, Search};
use warpler::{Backend, Options, Runner, Steps};

use crate::{Folder, Ran, warpler, warpler_fed};

/// A census that would take years, so that it is part-way whenever it is stopped.
const ENDLESS: &str = "--basis lambda --size 18..60 --fuel 300 --threads 1 --backend cpu";

fn words(folder: &Folder, options: &str) -> Vec<String> {
    format!("search {options}").split(' ').map(|word| word.replace('@', &folder.path(""))).collect()
}

/// `@` stands for the folder.
fn search(folder: &Folder, options: &str) -> Ran {
    warpler(&words(folder, options).iter().map(String::as_str).collect::<Vec<_>>())
}

/// The sum of some columns over the tallies of `@state`, or 0 if there is no such file.
fn saved(folder: &Folder, columns: &[&str]) -> u64 {
    let Ok(text) = fs::read_to_string(folder.path("state")) else { return 0 };
    let state: Value = text.lines().nth(1).unwrap().parse().unwrap();
    let tallies = state["tallies"].as_array().unwrap().iter();
    tallies.flat_map(|tally| columns.iter().map(|&column| tally[column].as_u64().unwrap())).sum()
}

fn counted(folder: &Folder) -> u64 {
    saved(folder, &["halted", "diverges", "unknown"])
}

fn drafts(folder: &Folder) -> usize {
    let names = fs::read_dir(&folder.0).unwrap().map(|entry| entry.unwrap().file_name());
    names.filter(|name| name.to_string_lossy().starts_with(".warpler-")).count()
}

fn claimed(certificates: &str) -> Vec<String> {
    let checked = warpler_fed(&["check", "-"], certificates);
    assert_eq!(checked.code, 0, "{}", checked.err);
    let term = |line: &str| Some(line.parse::<Value>().unwrap()["term"].as_str()?.to_owned());
    certificates.lines().filter_map(term).collect()
}

/// The endless census, with `@state` as its state file. Dropping this kills it, as `kill -9` does.
struct Running(Child);

impl Running {
    fn start(folder: &Folder, options: &str) -> Self {
        let mut command = Command::new(env!("CARGO_BIN_EXE_warpler"));
        command.args(words(folder, &format!("{ENDLESS} --state @state {options}")));
        Self(command.stdout(Stdio::piped()).stderr(Stdio::null()).spawn().unwrap())
    }

    /// Starts it, and waits until it has saved more than it began with.
    fn part_way(folder: &Folder, options: &str) -> Self {
        let before = counted(folder);
        let mut running = Self::start(folder, options);
        while counted(folder) <= before {
            assert_eq!(running.0.try_wait().unwrap(), None);
            std::thread::sleep(Duration::from_millis(5));
        }
        running
    }

    /// Lets it save first, where there is a signal for that.
    fn terminate(mut self) {
        if cfg!(unix) {
            Command::new("sh").args(["-c", &format!("kill -TERM {}", self.0.id())]).status().unwrap();
            assert!(!self.0.wait().unwrap().success());
        }
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        self.0.kill().unwrap();
        self.0.wait().unwrap();
    }
}

fn assert_unfinished(folder: &Folder) {
    let merged = warpler(&["merge", &folder.path("state")]);
    assert!(merged.code == 2 && merged.err.contains("is unfinished"), "{}", merged.err);
}

#[test]
fn a_search_that_is_killed_resumes_to_the_same_result() {
    let (folder, options) = (Folder::new(), "--no-prove --top 3 --format jsonl");
    for stop in [drop, Running::terminate, drop] {
        stop(Running::part_way(&folder, options));
        assert_unfinished(&folder);
    }
    // The last row that is compared has terms from after the last stop.
    let (mut left, mut rows) = (i128::from(counted(&folder)), Vec::new());
    let mut resumed = Running::start(&folder, options);
    let mut lines = BufReader::new(resumed.0.stdout.take().unwrap()).lines();
    while left >= 0 {
        let row: Value = lines.next().unwrap().unwrap().parse().unwrap();
        left -= i128::from(row["total"].as_u64().unwrap());
        rows.push(row);
    }
    drop(resumed);
    let finite = ENDLESS.replace("..60", &format!("..{}", rows.last().unwrap()["size"]));
    assert_eq!(rows, search(&folder, &format!("{finite} {options}")).rows());
}

#[test]
fn a_search_that_is_killed_claims_each_term_once() {
    let folder = Folder::new();
    for _ in 0..3 {
        drop(Running::part_way(&folder, "--certificates @proofs"));
        assert_unfinished(&folder);
    }
    // What follows the bytes that the state counts may end in the middle of a line.
    let state: Value =
        fs::read_to_string(folder.path("state")).unwrap().lines().nth(1).unwrap().parse().unwrap();
    let journal = fs::read_to_string(folder.path("proofs.part")).unwrap();
    let claims = claimed(&journal[..state["certificates"]["bytes"].as_u64().unwrap() as usize]);
    assert!(!claims.is_empty() && claims.len() as u64 == saved(&folder, &["diverges"]));
    assert!(!fs::exists(folder.path("proofs")).unwrap());

    let (mut request, mut options) = (Request::census(Domain::Lambda, 18..=60), Options::default());
    request.fuel = Steps(300);
    request.list = Some(Listed::Diverges);
    options.backend = Backend::Cpu;
    let (mut whole, done) = (Search::new(request).unwrap(), counted(&folder));
    let runner = Runner::new(options).unwrap();
    whole.run_with(&runner, |now| if now.progress().done < done { Continue(()) } else { Break(()) }).unwrap();
    assert!(whole.results().listed().map(|item| item.unwrap().1.term).take(claims.len()).eq(claims));
}

#[test]
fn a_live_job_keeps_others_out_and_a_killed_one_leaves_nothing_after_it_resumes() {
    let (folder, files) = (Folder::new(), "--certificates @proofs -o @out");
    let first = Running::part_way(&folder, files);
    for (second, taken) in [
        (format!("{ENDLESS} --state @state --certificates @proofs"), "state"),
        ("--size 3 --state @other --certificates @proofs".to_owned(), "proofs"),
        ("--size 3 --certificates @proofs".to_owned(), "proofs"),
        ("--size 3 -o @out".to_owned(), "out"),
    ] {
        let ran = search(&folder, &second);
        let refusal = format!("{taken}: another job is writing it");
        assert!(ran.code == 2 && ran.err.contains(&refusal), "{second}: {}", ran.err);
    }
    drop(first);
    let left = drafts(&folder);
    assert!(left >= 3, "{left}");
    assert_eq!((search(&folder, "--size 3 --state @other -o @else").code, drafts(&folder)), (0, left));
    Running::part_way(&folder, files).terminate();
    assert!(drafts(&folder) == 0 || cfg!(not(unix)));
}

#[test]
fn shards_with_one_name_for_their_certificates_write_a_file_each() {
    for with_state in [false, true] {
        let folder = Folder::new();
        for index in 0..2 {
            let state = if with_state { format!(" --state @{index}") } else { String::new() };
            let ran =
                search(&folder, &format!("--size 4 --certificates @proofs.jsonl --shard {index}/2{state}"));
            assert_eq!((ran.code, ran.err.contains("a file of its own")), (0, index == 1), "{}", ran.err);
            assert_eq!(fs::exists(folder.path("proofs.jsonl")).unwrap(), index == 0);
        }
        let joined = [0, 1]
            .map(|index| fs::read_to_string(folder.path(&format!("proofs.shard-{index}.jsonl"))).unwrap());
        let (mut claims, listed) =
            (claimed(&joined.concat()), search(&folder, "--size 4 --list diverges").out);
        let mut listed: Vec<_> = listed.lines().collect();
        claims.sort();
        listed.sort();
        assert!(claims.len() == 16 && claims == listed);
    }
}

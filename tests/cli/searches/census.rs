//! `warpler search` and `merge`: lists, samples, shards and state files.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;

use crate::{Ran, warpler, warpler_fed};

fn search(args: &str) -> Ran {
    warpler(&["search"].into_iter().chain(args.split(' ')).collect::<Vec<_>>())
}

#[test]
fn the_lists_hold_every_term_once_and_run_agrees() {
    for strategy in ["lazy", "normal"] {
        let mut seen = BTreeSet::new();
        for (list, statuses) in
            [("halted", "halted"), ("diverges", "diverges"), ("unknown", "out-of-fuel too-large")]
        {
            let terms =
                search(&format!("--basis BWK --size 6 --fuel 300 --strategy {strategy} --list {list}")).out;
            assert!(!terms.is_empty() && terms.lines().all(|term| seen.insert(term.to_owned())));
            let ran = warpler_fed(
                &["run", "--prove", "--fuel=300", "--no-result", "--format=jsonl", "--strategy", strategy],
                terms,
            );
            assert!(ran.column("status").iter().all(|status| statuses.contains(status)), "{list}");
        }
        assert_eq!(seen.len(), 42 * 729);
    }
}

/// With no fuel every term that has a redex goes to the provers.
#[test]
fn no_prover_fires_on_a_term_that_halts() {
    for (basis, size) in [("SK", "1..9"), ("S", "1..11"), ("SKI", "1..7"), ("BCKW", "1..6")] {
        let limits = "--strategy normal --fuel 10000 --max-size 100000";
        let halting = search(&format!("--basis {basis} --size {size} {limits} --no-prove --list halted")).out;
        let ran = warpler_fed(&["run", "--prove", "--fuel=0", "--no-result"], halting);
        assert!(ran.err.contains("out-of-fuel") && !ran.err.contains("diverges"), "{basis}: {}", ran.err);
    }
}

#[test]
fn champions_are_the_first_of_the_best() {
    let args = "--basis SKW --size 5 --fuel 1k --format jsonl";
    let mut halting = search(&format!("{args} --list halted")).rows();
    halting.sort_by_key(|row| std::cmp::Reverse(row["steps"].as_u64()));
    let row = &search(&format!("{args} --top 20")).rows()[0];
    let top: Vec<_> = row["top_steps"].as_array().unwrap().iter().map(|entry| &entry["term"]).collect();
    assert_eq!(top, halting[..20].iter().map(|row| &row["term"]).collect::<Vec<_>>());
    assert_eq!(&row["max_steps_term"], top[0]);
}

#[test]
fn a_sample_is_uniform_and_depends_only_on_its_seed() {
    let draw = |more: &str| search(&format!("--basis SK --size 4 --sample 40k --list halted {more}")).out;
    let sample = draw("--seed 1");
    assert!(sample == draw("--seed 1 --threads 1 --strategy normal") && sample != draw("--seed 2"));
    let mut counts = BTreeMap::<&str, f64>::new();
    sample.lines().for_each(|term| *counts.entry(term).or_default() += 1.0);
    let chi_square: f64 = counts.values().map(|count| (count - 500.0).powi(2) / 500.0).sum();
    // With 79 degrees of freedom, one seed in a thousand exceeds this.
    assert!(counts.len() == 80 && chi_square < 124.0, "{chi_square}");
}

#[test]
fn refusals() {
    let table = [
        ("--basis SK --size 30", "too many to rank"),
        ("--basis SZ --size 3", "1:2: unknown combinator `Z`"),
        ("--basis SKS --size 3", "given twice"),
        ("--size 0", "--size must be"),
        ("--size 5..3", "--size must be"),
        ("--size 3 --shard 3/3", "I from 0"),
        ("--goal xy", "`=` is missing"),
        ("--basis lambda --goal x=y", "no candidate is given"),
        ("--goal x=WWW", "no normal form"),
    ];
    for (args, message) in table {
        let ran = search(args);
        assert!(ran.code == 2 && ran.err.contains(message), "{args}: {}", ran.err);
    }
}

struct Folder(tempfile::TempDir);

impl Folder {
    fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    fn file(&self, name: impl ToString) -> String {
        self.0.path().join(name.to_string()).display().to_string()
    }

    fn shards(&self, job: &str, count: usize) -> Vec<String> {
        let files: Vec<String> = (0..count).map(|index| self.file(index)).collect();
        for (index, file) in files.iter().enumerate() {
            assert_eq!(search(&format!("{job} --shard {index}/{count} --state {file}")).code, 0);
        }
        files
    }
}

fn merge(files: &[&String]) -> Ran {
    warpler(&["merge"].into_iter().chain(files.iter().map(|file| file.as_str())).collect::<Vec<_>>())
}

#[test]
fn seven_shards_merge_to_the_whole() {
    let jobs = [
        "--size 1..6 --fuel 1k --top 3",
        "--basis SK --size 8 --fuel 1k --list unknown",
        "--goal xyz=xz(yz) --size 1..7 --fuel 300",
        "--basis SK --goal xy=x --size 7 --fuel 100 --top 5",
        "--basis SKQ01 --size 1..5 --fuel 300 --distribution",
        "--basis lambda --size 4..26 --top 2",
        "--size 30 --sample 999 --fuel 300",
    ];
    for job in jobs {
        let folder = Folder::new();
        let merged = merge(&folder.shards(job, 7).iter().rev().collect::<Vec<_>>());
        assert_eq!((merged.code, merged.out), (0, search(job).out), "{job}");
    }
}

#[test]
fn merge_names_what_is_wrong() {
    let (folder, other) = (Folder::new(), Folder::new());
    let (files, strays) = (folder.shards("--size 3", 5), other.shards("--size 3 --fuel 9", 5));
    let ran = merge(&[&strays[1], &files[0], &files[4], &files[4]]);
    assert_eq!((ran.code, ran.out.as_str()), (2, ""));
    for part in [
        &format!("{} is mismatched", strays[1]),
        "fuel 9, not 1000000",
        "shard 4/5 is repeated",
        "missing shards: 1/5 to 3/5",
    ] {
        assert!(ran.err.contains(part), "{part} is not in {}", ran.err);
    }
}

#[test]
fn a_foreign_or_damaged_state_is_refused_and_kept() {
    let folder = Folder::new();
    let file = folder.file("state");
    assert_eq!(search(&format!("--size 4 --state {file}")).code, 0);
    let good = fs::read_to_string(&file).unwrap();
    let table = [
        (good.clone(), "--size 5", "another job: it has size [4,4], not [5,5]"),
        (good.replace("1264", "1265"), "--size 4", "damaged"),
        (good[..good.len() - 9].to_owned(), "--size 4", "damaged"),
        (good.replace("\"version\":4", "\"version\":99"), "--size 4", "version 99"),
        (good.repeat(2), "--size 4", "text after its second line"),
        (good.clone(), "--size 4 --backend reference", "strategy lazy, not normal"),
        ("{}".to_owned(), "--size 4", "not a warpler state file"),
        (String::new(), "--size 4", "it is empty"),
    ];
    for (contents, job, message) in table {
        fs::write(&file, &contents).unwrap();
        let ran = search(&format!("{job} --state {file}"));
        assert!(ran.code == 2 && ran.err.contains(message), "{}", ran.err);
        assert_eq!(fs::read_to_string(&file).unwrap(), contents);
    }
}

/// The files were written part-way through by the first release of their version. They never change.
#[test]
fn stored_states_resume() {
    for file in fs::read_dir("tests/data/states").unwrap() {
        let path = file.unwrap().path();
        if path.extension().is_some_and(|extension| extension == "state") {
            let (folder, job) = (Folder::new(), fs::read_to_string(path.with_extension("job")).unwrap());
            fs::copy(&path, folder.file("state")).unwrap();
            fs::copy(path.with_added_extension("list.part"), folder.file("state.list.part")).ok();
            let resumed = search(&format!("{} --state {}", job.trim(), folder.file("state")));
            assert_eq!((resumed.code, resumed.out), (0, search(job.trim()).out), "{}", resumed.err);
        }
    }
}

#[test]
fn what_cannot_be_done_as_asked_is_refused() {
    let folder = Folder::new();
    let file = folder.file("out");
    let table = [
        ("--basis SK --size 100 --sample 9 --memory 512", "can take 792 bytes to load"),
        ("--basis lambda --size 250 --sample 9 --memory 256", "can take 992 bytes to load"),
        ("--basis SK --goal x=I", "`I` is not in the basis"),
        ("--size 1 --state -", "--state needs a file"),
        (&format!("--size 1 -o {file} --report {file}"), "cannot be the report too"),
    ];
    for (job, message) in table {
        let ran = search(job);
        assert!(ran.code == 2 && ran.err.contains(message), "{job}: {}", ran.err);
    }
}

#[test]
fn the_top_matches_are_the_first_and_all_that_is_kept() {
    let (folder, job) = (Folder::new(), "--basis SK --goal xy=x --size 8 --fuel 100 --format jsonl");
    let (all, top) = (search(job), search(&format!("{job} --top 3 --state {}", folder.file("state"))));
    assert_eq!(top.rows(), all.rows()[..3]);
    assert_eq!(top.err.lines().next(), all.err.lines().next());
    assert_eq!(fs::read_to_string(folder.file("state")).unwrap().matches("\"term\"").count(), 3);
}

#[test]
fn a_memory_limit_is_no_mismatch_with_the_reference() {
    let job = "--basis SK --size 8 --strategy normal --fuel 1k --memory 256";
    let ran = search(&format!("{job} --verify"));
    assert!(ran.code == 0 && ran.err.contains("could not be verified"), "{}", ran.err);
    assert_eq!(ran.out, search(job).out);
}

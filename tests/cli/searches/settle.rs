//! `--settle`: its fields, and results that do not depend on how the work is divided.

use std::fs;

use serde_json::{Value, json};

use crate::{Ran, warpler};

fn command(line: &str) -> Ran {
    warpler(&line.split(' ').collect::<Vec<_>>())
}

#[test]
fn ordinary_rows_gain_an_exact_size() {
    let run =
        |format| warpler(&["run", "--settle", "-e", "S K K (x y)", "-e", "W W W", "--format", format]).out;
    assert_eq!(run("text"), "x y  # halted, 2 steps, size 2\n# diverges\n");
    assert_eq!(
        run("csv").lines().map(|row| row.rsplit(',').next().unwrap()).collect::<Vec<_>>(),
        ["exact_size", "2", ""]
    );
    let rows: Vec<_> =
        run("jsonl").lines().map(|row| row.split_once("\"line\"").unwrap().1.to_owned()).collect();
    assert_eq!(rows, [r#":1,"exact_size":"2"}"#, r#":2,"exact_size":null}"#]);
}

#[test]
fn a_census_with_nothing_open_gains_only_fields() {
    let [plain, settled] =
        ["", " --settle"].map(|flag| command(&format!("search --size 4 --format csv{flag}")).out);
    let [header, row] = plain.lines().collect::<Vec<_>>()[..] else { panic!("{plain}") };
    let largest = row.splitn(8, ',').last().unwrap();
    assert_eq!(settled, format!("{header},max_exact_size,max_exact_size_term\n{row},{largest}\n"));
}

#[test]
fn it_needs_proofs_and_is_part_of_the_job() {
    assert_eq!(command("search --size 3 --settle --no-prove").code, 2);
    let folder = tempfile::tempdir().unwrap();
    let job = format!("search --size 3 --state {}", folder.path().join("state").display());
    command(&job);
    assert!(command(&format!("{job} --settle")).err.contains("it has settle false, not true"));
}

/// Rewrites a state file as another release, or other provers, might have written it.
fn change_state(path: &std::path::Path, change: impl Fn(&mut Value)) {
    let text = fs::read_to_string(path).unwrap();
    let mut lines: Vec<Value> = text.lines().map(|line| line.parse().unwrap()).collect();
    change(&mut lines[1]);
    lines[0]["crc32"] = crc32fast::hash(format!("{}\n", lines[1]).as_bytes()).into();
    fs::write(path, format!("{}\n{}\n", lines[0], lines[1])).unwrap();
}

#[test]
fn mixed_provers_get_a_note_if_terms_are_unknown() {
    for (fuel, notes) in [(1, 1), (1000, 0)] {
        let folder = tempfile::tempdir().unwrap();
        let files = ["0", "1"].map(|name| folder.path().join(name));
        for (index, file) in files.iter().enumerate() {
            command(&format!("search --size 4 --fuel {fuel} --shard {index}/2 --state {}", file.display()));
        }
        let merge = || command(&format!("merge {} {}", files[0].display(), files[1].display())).err;
        assert!(!merge().contains("note"));
        change_state(&files[0], |state| drop(state.as_object_mut().unwrap().remove("provers")));
        assert_eq!(merge().matches("provers of versions 1 and 2").count(), notes);
    }
}

#[test]
fn a_term_without_a_size_makes_the_maximum_a_bound() {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("state");
    command(&format!("search --basis K --size 2 --sample 9 --settle --state {}", file.display()));
    let merge = || command(&format!("merge {} --format jsonl", file.display()));
    assert_eq!(merge().column("max_exact_size"), ["2"]);
    change_state(&file, |state| {
        let tally = &mut state["tallies"][0];
        tally["by_steps"] = json!([7]);
        tally["settled"] = json!(2);
        tally["unmeasured"] = json!(1);
    });
    assert_eq!(merge().column("max_exact_size"), [">=2"]);
    assert!(merge().err.contains("9 halted (2 by proof, 1 of them with no exact size)"));

    change_state(&file, |state| state["tallies"][0]["unmeasured"] = json!(3));
    assert!(merge().err.contains("its counts do not fit its job"));
    change_state(&file, |state| state["tallies"][0]["largest_exact"][0]["exact_size"] = json!("many"));
    assert!(merge().err.contains("an exact size cannot be read"));
}

/// Three applied to itself twice is the numeral 3^27, of 5 * 3^27 + 6 bits.
#[test]
fn a_term_that_no_run_finishes_is_settled() {
    let run = |more| warpler(&["run", "--settle", "--fuel=1k", "-e", r"(\ 1 1 1) \ \ 2 (2 (2 1))", more]);
    assert_eq!(run("--format=text").out, "# halted by proof, size 38127987424941\n");
    let row = json!({
        "index": 0, "status": "halted", "steps": 0, "size": null, "result": null, "line": 1,
        "exact_size": "38127987424941",
    });
    assert_eq!(run("--format=jsonl").rows(), [row]);
    let verified = run("--verify");
    assert!(
        verified.code == 0 && verified.err.contains("1 results could not be verified"),
        "{}",
        verified.err
    );
}

const STARVED: &str = "search --basis lambda --size 20..28 --fuel 6 --format jsonl";

#[test]
fn settled_terms_have_the_sizes_of_their_runs_and_no_steps() {
    let [starved, settled] = ["", " --settle"].map(|flag| command(&format!("{STARVED}{flag}")));
    for field in ["max_steps", "max_steps_term", "max_size", "max_size_term"] {
        assert_eq!(settled.column(field), starved.column(field));
    }
    let whole = STARVED.replace("--fuel 6", "--fuel 1M --settle");
    let (listed, ran) =
        (command(&format!("{STARVED} --settle --list halted")), command(&format!("{whole} --list halted")));
    assert!(listed.column("steps").contains(&"null".to_owned()));
    assert!(
        listed.column("term") == ran.column("term")
            && listed.column("exact_size") == ran.column("exact_size")
    );
    for field in ["halted", "diverges", "max_exact_size", "max_exact_size_term"] {
        assert_eq!(settled.column(field), command(&whole).column(field));
    }
}

#[test]
fn settled_shards_merge_to_the_whole() {
    for job in [format!("{STARVED} --settle --top 4"), format!("{STARVED} --settle --list halted")] {
        let folder = tempfile::tempdir().unwrap();
        let files = ["0", "1", "2"].map(|name| folder.path().join(name).display().to_string());
        for (index, file) in files.iter().enumerate() {
            command(&format!("{job} --shard {index}/3 --threads {} --state {file}", index + 1));
        }
        let (merged, whole) =
            (command(&format!("merge --format jsonl {} {} {}", files[2], files[0], files[1])), command(&job));
        assert!(whole.err.contains("by proof") && merged.out == whole.out, "{job}");
        assert!(whole.err.contains(merged.err.lines().next().unwrap()), "{}", merged.err);
    }
}

#[test]
fn a_proof_of_halting_makes_no_match_and_no_output() {
    for job in [
        "--basis lambda --size 4..24 --goal x=x --fuel 2",
        "--basis SKQ01 --size 1..5 --fuel 1 --distribution",
    ] {
        let [plain, settled] = ["", " --settle"].map(|flag| command(&format!("search {job}{flag}")));
        assert!(plain.out == settled.out && !settled.err.contains("by proof"), "{job}");
    }
    let row = warpler(&["run", "--settle", "--fuel=0", "--lang=skq", "-e", "`0K"]).out;
    assert_eq!(row, "# out-of-fuel, 0 steps\n");
}

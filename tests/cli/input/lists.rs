//! `search --list`: several statuses, and lists that are kept with a state file.

use std::fs;
use std::path::Path;

use crate::{Ran, warpler, warpler_fed};

/// It has terms of each status.
const JOB: &str = "--basis BWK --size 4..5 --fuel 3";

fn search(args: &str) -> Ran {
    warpler(&["search"].into_iter().chain(args.split_whitespace()).collect::<Vec<_>>())
}

fn file(folder: &tempfile::TempDir, name: &str) -> String {
    folder.path().join(name).display().to_string()
}

#[test]
fn several_statuses_interleave_their_own_lists() {
    let rows = |lists: &str| search(&format!("{JOB} --format jsonl {lists}")).rows();
    let all = rows("--list all");
    let only = |statuses: &[&str]| -> Vec<_> {
        all.iter().filter(|row| statuses.iter().any(|&it| row["status"] == it)).cloned().collect()
    };
    assert_eq!(all.len(), 5 * 81 + 14 * 243);
    for status in ["halted", "diverges", "unknown"] {
        assert!(!only(&[status]).is_empty() && only(&[status]) == rows(&format!("--list {status}")));
    }
    assert_eq!(rows("--list unknown --list halted --list unknown"), only(&["halted", "unknown"]));
    assert!(all.iter().all(|row| row["steps"].is_u64() == (row["status"] == "halted")));
}

#[test]
fn one_command_labels_a_sample_as_run_does() {
    let job = "--basis SK --size 20 --sample 500 --fuel 1k --list all";
    let (labels, text) = (search(&format!("{job} --format jsonl")), search(job).out);
    assert!(search(&format!("{job} --format csv")).out.starts_with("size,term,status,steps\n20,"));
    assert!(text.contains("  # halted, ") && text.contains("  # diverges\n"));
    assert_eq!(text, search(&format!("{job} --threads 1")).out);
    let runs = warpler_fed(&["run", "--fuel=1k", "--no-result", "--format=jsonl"], text).rows();
    assert_eq!(runs.len(), 500);
    for (label, run) in labels.rows().iter().zip(runs) {
        assert_eq!(label["steps"].as_u64(), run["steps"].as_u64().filter(|_| run["status"] == "halted"));
    }
}

#[test]
fn finished_shards_are_one_file_each_and_merge_in_order() {
    for job in
        [JOB, "--basis SK --size 12 --sample 900 --fuel 20", "--basis SK --goal xy=yx --fuel 300 --size 3..9"]
    {
        let (folder, job) = (tempfile::tempdir().unwrap(), format!("{job} --list all"));
        let files = ["2", "0", "1"].map(|index| {
            let shard = format!("{job} --shard {index}/3");
            let resumable = format!("{shard} --state {}", file(&folder, index));
            for _ in 0..2 {
                assert_eq!(search(&resumable).out, search(&shard).out);
            }
            file(&folder, index)
        });
        assert_eq!(fs::read_dir(&folder).unwrap().count(), 3);
        let (merged, whole) = (warpler(&["merge", &files[0], &files[1], &files[2]]), search(&job).out);
        assert_eq!((merged.code, &merged.out), (0, &whole), "{}", merged.err);
        if cfg!(unix) {
            let from_windows = fs::read_to_string(&files[0]).unwrap().replace('\n', "\r\n");
            assert_eq!(warpler_fed(&["merge", "/dev/stdin", &files[1], &files[2]], from_windows).out, whole);
        }
    }
}

#[test]
fn a_damaged_list_is_refused_before_a_term_is_printed() {
    let folder = tempfile::tempdir().unwrap();
    let state = file(&folder, "state");
    let job = format!("{JOB} --list all --state {state}");
    search(&job);
    let good = fs::read_to_string(&state).unwrap();
    assert!(
        search(&job.replace("all", "halted"))
            .err
            .contains(r#"list ["halted","diverges","unknown"], not "halted""#)
    );
    let without_list: String = good.split_inclusive('\n').take(2).collect();
    for (contents, message) in [
        (without_list, "is cut short after 0"),
        (good[..good.len() - 9].to_owned(), "is cut short"),
        (good.replace("K K K K K", "K K K K W"), "checksum"),
    ] {
        fs::write(&state, &contents).unwrap();
        for ran in [search(&job), warpler(&["merge", &state])] {
            assert!(ran.code == 2 && ran.out.is_empty() && ran.err.contains(message), "{}", ran.err);
        }
        assert_eq!(fs::read_to_string(&state).unwrap(), contents);
    }
}

#[test]
fn an_unfinished_search_needs_its_draft_and_ignores_what_a_crash_left() {
    let (folder, stored) = (tempfile::tempdir().unwrap(), Path::new("tests/data/states/v4-list"));
    let (state, draft) = (file(&folder, "state"), file(&folder, "state.list.part"));
    let job = fs::read_to_string(stored.with_extension("job")).unwrap();
    fs::copy(stored.with_extension("state"), &state).unwrap();
    let alone = search(&format!("{job} --state {state}"));
    assert!(alone.code == 2 && alone.err.contains("state.list.part cannot be read"), "{}", alone.err);
    assert!(search(&format!("{job} --state {state}.new -o {state}.new.list.part")).err.contains("the draft"));

    fs::write(&draft, fs::read_to_string(stored.with_extension("state.list.part")).unwrap() + "[9,{\"ra")
        .unwrap();
    assert_eq!(search(&format!("{job} --state {state}")).out, search(&job).out);
    assert!(!Path::new(&draft).exists());
}

/// Held, these terms would not fit under the cap.
#[cfg(target_os = "linux")]
#[test]
fn a_list_with_a_state_file_is_not_held() {
    let folder = tempfile::tempdir().unwrap();
    let (warpler, state) = (env!("CARGO_BIN_EXE_warpler"), file(&folder, "state"));
    let job = "--basis SK --size 10 --shard 0/4 --fuel 50 --no-prove --list all --threads 1 --backend cpu";
    let script = format!("ulimit -d 150000 && {warpler} search {job} --state {state} | wc -l");
    let counted = std::process::Command::new("sh").args(["-c", &script]).output().unwrap().stdout;
    assert_eq!(String::from_utf8_lossy(&counted).trim(), "1244672");
}

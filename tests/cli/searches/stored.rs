//! State files that an earlier release has written, and Ctrl-C.

use std::fs;

use crate::warpler;

/// The first release of a version wrote the first and the last shard, and this release writes the one between.
#[test]
fn old_shards_merge_with_new_ones() {
    let folder = tempfile::tempdir().unwrap();
    let new = folder.path().join("new").display().to_string();
    let jobs: Vec<_> =
        fs::read_dir("tests/data/shards").unwrap().map(|entry| entry.unwrap().path()).collect();
    assert!(jobs.len() >= 4);
    for old in jobs {
        let job = fs::read_to_string(old.join("job")).unwrap();
        let search = |more: &[&str]| {
            warpler(&[&["search"], &job.split_whitespace().collect::<Vec<_>>()[..], more].concat())
        };
        let [first, last] = ["0.state", "2.state"].map(|name| old.join(name).display().to_string());
        fs::remove_file(&new).ok();
        search(&["--shard=1/3", "--state", &new]);
        let merged = warpler(&["merge", &first, &new, &last]);
        assert_eq!((merged.code, merged.out), (0, search(&[]).out), "{job}: {}", merged.err);

        // Its file is the same, but for what later versions have added.
        fs::remove_file(&new).unwrap();
        search(&["--shard=0/3", "--state", &new]);
        let [mut ours, theirs] = [&new, &first].map(|path| {
            fs::read_to_string(path).unwrap().lines().nth(1).unwrap().parse::<serde_json::Value>().unwrap()
        });
        if theirs.get("list").is_some() {
            continue;
        }
        ours.as_object_mut().unwrap().remove("provers").unwrap();
        ours.as_object_mut().unwrap().remove("effort");
        ours["job"].as_object_mut().unwrap().remove("settle").unwrap();
        ours.as_object_mut().unwrap().remove("list");
        for line in fs::read_to_string(&new).unwrap().lines().skip(2) {
            let (size, term): (u64, serde_json::Value) = serde_json::from_str(line).unwrap();
            let tally = (size - ours["job"]["size"][0].as_u64().unwrap()) as usize;
            ours["tallies"][tally]["listed"].as_array_mut().unwrap().push(term);
        }
        assert_eq!(ours, theirs);
    }
}

/// The checksum is right, so only the numbers themselves can tell.
#[test]
fn a_state_that_no_search_could_have_written_is_refused() {
    use serde_json::json;

    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("state").display().to_string();
    for (name, field, value) in [
        ("v1-census", "/tallies/0/busiest/0/rank", json!(u64::MAX)),
        ("v1-census", "/tallies/0/largest/0/term", json!("")),
        ("v1-list", "/tallies/0/listed", json!([])),
        ("v3-list", "/tallies/1/listed/1/rank", json!(0)),
    ] {
        let stored = |extension| fs::read_to_string(format!("tests/data/states/{name}.{extension}")).unwrap();
        let mut state: serde_json::Value = stored("state").lines().nth(1).unwrap().parse().unwrap();
        *state.pointer_mut(field).unwrap() = value;
        let body = format!("{state}\n");
        let header = json!({"format": "warpler search state", "version": 3, "crc32": crc32fast::hash(body.as_bytes())});
        fs::write(&path, format!("{header}\n{body}")).unwrap();
        let job = stored("job");
        let ran = warpler(
            &["search", "--state", &path].into_iter().chain(job.split_whitespace()).collect::<Vec<_>>(),
        );
        assert!(ran.code == 2 && ran.err.contains("do not fit its job"), "{field}: {}", ran.err);
    }
}

#[cfg(unix)]
#[test]
fn ctrl_c_saves_and_exits_with_130() {
    use std::io::{BufRead, BufReader};
    use std::process::{Command, Stdio};

    let folder = tempfile::tempdir().unwrap();
    let state = folder.path().join("state").display().to_string();
    let mut command = Command::new(env!("CARGO_BIN_EXE_warpler"));
    command.args([
        "search",
        "--basis=SK",
        "--size=1..20",
        "--format=csv",
        "--backend=cpu",
        "--state",
        &state,
    ]);
    let mut child = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    let mut rows = BufReader::new(child.stdout.take().unwrap()).lines();
    assert!(rows.any(|row| row.unwrap().starts_with("7,16896,")));
    Command::new("sh").args(["-c", &format!("kill -INT {}", child.id())]).status().unwrap();
    let output = child.wait_with_output().unwrap();
    assert!(
        output.status.code() == Some(130) && String::from_utf8_lossy(&output.stderr).contains("resumes from")
    );
    assert!(fs::read_to_string(state).unwrap().contains("\"halted\":16894"));
    assert_eq!(fs::read_dir(&folder).unwrap().count(), 1);
}

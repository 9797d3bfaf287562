//! The commands of `docs/cluster.md`, as they are written there.

use std::path::Path;
use std::time::Duration;
use std::{env, fs};

use crate::warpler;

#[test]
#[ignore = "needs GNU parallel"]
fn the_parallel_one_liner_gives_the_unsharded_result() {
    let doc = include_str!("../../../docs/cluster.md");
    let line = doc.lines().find(|line| line.starts_with("parallel ")).unwrap();
    let search = line.split_once(" warpler ").unwrap().1.split_once(" --shard").unwrap().0;
    let whole = warpler(&search.split(' ').collect::<Vec<_>>());
    assert!(whole.code == 0 && whole.out.lines().count() > 1, "{}", whole.err);

    let folder = tempfile::tempdir().unwrap();
    let binaries = Path::new(env!("CARGO_BIN_EXE_warpler")).parent().unwrap();
    let path = format!("{}:{}", binaries.display(), env::var("PATH").unwrap());
    // The second run resumes from the state files of the first.
    for _ in 0..2 {
        let mut shell = assert_cmd::Command::new("bash");
        shell.args(["-c", line]).current_dir(&folder).env("PATH", &path).env("HOME", folder.path());
        shell.timeout(Duration::from_secs(120)).assert().success().stdout(whole.out.clone());
    }
    assert!(fs::exists(folder.path().join("shard-7.state")).unwrap());
}

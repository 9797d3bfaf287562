//! Formats, files and pipes.

use std::fs;
use std::io::{BufRead, BufReader, Write};
use std::process::{Child, Command, Stdio};

use crate::{Folder, warpler, warpler_fed};

#[test]
fn formats() {
    let run =
        |format| warpler(&["run", "-e", "K a b", "-e", "W W W", "--fuel", "1k", "--format", format]).out;
    assert_eq!(run("text"), "a  # halted, 1 step, size 1\n# out-of-fuel, 1000 steps\n");
    assert_eq!(
        run("csv"),
        "index,status,steps,size,result,line,file,message,input,output,output_hex,cells,exit_code\n0,halted,1,1,a,1,,,,,,,\n1,out-of-fuel,1000,,,2,,,,,,,\n"
    );
    assert_eq!(
        run("jsonl").lines().next(),
        Some(r#"{"index":0,"status":"halted","steps":1,"size":1,"result":"a","line":1}"#)
    );
}

#[test]
fn no_csv_cell_starts_a_formula() {
    let ran = warpler(&["run", "-e", "=1+1", "--format", "csv"]);
    let row = csv::Reader::from_reader(ran.out.as_bytes()).records().next().unwrap().unwrap();
    assert!(row[7].starts_with("'-e:1:1: unexpected"), "{row:?}");
}

#[test]
fn a_file_is_replaced_whole_or_not_at_all() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("out.jsonl").display().to_string();
    fs::write(&path, "old").unwrap();
    // The second input fails only after the first has been written.
    let ran = warpler_fed(&["run", "programs/church.cl", "-", "-o", &path], [0; 64]);
    assert_eq!((ran.code, fs::read_to_string(&path).unwrap().as_str()), (2, "old"));
    assert_eq!(warpler(&["run", "-e", "I a", "-o", &path]).code, 0);
    assert!(fs::read_to_string(&path).unwrap().starts_with(r#"{"index":0"#));
    assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
}

fn piped() -> Child {
    let mut command = Command::new(env!("CARGO_BIN_EXE_warpler"));
    command
        .args(["run", "-"])
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap()
}

#[test]
fn results_stream_and_a_closed_pipe_ends_quietly() {
    let mut child = piped();
    let mut stdin = child.stdin.take().unwrap();
    stdin.write_all(b"K a b\n").unwrap();
    let mut first = String::new();
    BufReader::new(child.stdout.take().unwrap()).read_line(&mut first).unwrap();
    assert!(first.starts_with("a "));
    // A process that another test is starting may hold the pipe open for a moment.
    while stdin.write_all(b"K a b\n").is_ok() {}
    let output = child.wait_with_output().unwrap();
    assert_eq!((output.status.code(), output.stderr), (Some(0), Vec::new()));
}

/// Runs the command with a stdout that nobody reads. Gives its exit code and its stderr.
fn with_closed_stdout(args: &[&str]) -> (i32, String) {
    let (reader, mut writer) = std::io::pipe().unwrap();
    drop(reader);
    while writer.write_all(b"is anyone there?").is_ok() {}
    let ended = Command::new(env!("CARGO_BIN_EXE_warpler")).args(args).stdout(writer).output().unwrap();
    (ended.status.code().unwrap(), String::from_utf8(ended.stderr).unwrap())
}

#[test]
fn a_closed_pipe_costs_no_file() {
    let folder = Folder::new();
    let (state, census) = (folder.path("state"), ["search", "--basis=W", "--size=1..4"]);
    for (command, option) in [
        (&["run", "--prove", "-e", "W W W", "-e", "W W W W"][..], "--certificates"),
        (&census, "--certificates"),
        (&[&census[..], &["--state", &state]].concat(), "--certificates"),
        (&census, "--report"),
    ] {
        let file = folder.file("file", "old");
        let (code, said) = with_closed_stdout(&[command, &[option, &file]].concat());
        assert!(code == 0 && said.contains("stdout was closed; the job goes on"), "{command:?}: {said}");
        if option == "--report" {
            assert!(fs::read_to_string(&file).unwrap().contains("</html>"));
        } else {
            assert!(warpler(&["check", &file]).out.contains(" claims hold"), "{command:?}");
        }
    }
}

#[test]
fn a_closed_pipe_leaves_a_finished_state() {
    let folder = Folder::new();
    let state = folder.path("state");
    assert_eq!(with_closed_stdout(&["search", "--basis=W", "--size=1..4", "--state", &state]).0, 0);
    assert_eq!((warpler(&["merge", &state]).code, fs::read_dir(folder.path("")).unwrap().count()), (0, 1));
}

#[test]
fn a_closed_pipe_changes_no_verdict() {
    assert_eq!(with_closed_stdout(&["trace", "--goal", "x y = y", "-e", "K"]).0, 1);
    assert_eq!(with_closed_stdout(&["trace", "--goal", "x y = x", "-e", "K"]).0, 0);
    assert_eq!(with_closed_stdout(&["trace", "-e", "K )"]).0, 1);
}

#[test]
fn a_name_that_promises_another_format_is_refused() {
    let folder = Folder::new();
    for command in [&["run", "-e", "K"][..], &["search", "--size=1"], &["convert", "--into=tape", "-e", "K"]]
    {
        for name in ["out.parquet", "out.XLSX", "out.npy", "out.csv.zst", "out.npy.gz"] {
            let ran = warpler(&[command, &["-o", &folder.path(name)]].concat());
            assert!(ran.code == 2 && ran.err.contains(".csv, .tsv, .jsonl"), "{name}: {}", ran.err);
        }
    }
    assert_eq!(warpler(&["convert", "--into=svg", "-e", "K", "-o", &folder.path("k.png")]).code, 2);
    assert_eq!(warpler(&["search", "--size=1", "--report", &folder.path("report.pdf")]).code, 2);
    assert_eq!(fs::read_dir(folder.path("")).unwrap().count(), 0);
    assert_eq!(warpler(&["run", "-e", "K", "--format=csv", "-o", &folder.path("out.xls")]).code, 0);
}

#[test]
fn decisions_are_logged_only_on_request() {
    let logged = |flags: &[&str], filter: &str| {
        let mut command = Command::new(env!("CARGO_BIN_EXE_warpler"));
        let ended =
            command.args(flags).args(["-e", "K", "--backend=cpu"]).env("RUST_LOG", filter).output().unwrap();
        assert_eq!(ended.stdout, b"K  # halted, 0 steps, size 1\n");
        ["[INFO ", "[DEBUG "].map(|level| String::from_utf8_lossy(&ended.stderr).contains(level))
    };
    assert_eq!(logged(&["run"], ""), [false, false]);
    assert_eq!(logged(&["run", "-v"], ""), [true, false]);
    assert_eq!(logged(&["-vv", "run"], ""), [true, true]);
    assert_eq!(logged(&["run"], "warpler::job=debug"), [false, true]);
}

#[test]
#[cfg(target_os = "linux")]
fn a_hang_up_ends_a_job_unless_it_is_ignored() {
    for (launcher, signal, code) in [("env", "-HUP", 130), ("nohup", "-HUP", 0), ("nohup", "-TERM", 130)] {
        let folder = Folder::new();
        let mut command = Command::new("env");
        command.args([
            "--default-signal=HUP",
            launcher,
            env!("CARGO_BIN_EXE_warpler"),
            "run",
            "-",
            "--prove",
        ]);
        command.args(["--certificates", &folder.path("proofs")]).stdin(Stdio::piped()).stdout(Stdio::piped());
        let mut child = command.stderr(Stdio::null()).spawn().unwrap();
        let (mut stdin, mut rows) =
            (child.stdin.take().unwrap(), BufReader::new(child.stdout.take().unwrap()).lines());
        // A row shows that the handlers are in place.
        stdin.write_all(b"K a b\n").unwrap();
        rows.next().unwrap().unwrap();
        assert!(
            Command::new("sh")
                .args(["-c", &format!("kill {signal} {}", child.id())])
                .status()
                .unwrap()
                .success()
        );
        if code == 0 {
            let status = fs::read_to_string(format!("/proc/{}/status", child.id())).unwrap();
            let ignored = status.lines().find_map(|line| line.strip_prefix("SigIgn:")).unwrap();
            assert_eq!(u64::from_str_radix(ignored.trim(), 16).unwrap() & 1, 1);
            drop(stdin);
        }
        assert_eq!(child.wait().unwrap().code(), Some(code), "{launcher} {signal}");
        assert_eq!(fs::read_dir(folder.path("")).unwrap().count(), usize::from(code == 0));
    }
}

#[test]
fn no_control_character_reaches_the_terminal() {
    if cfg!(unix) {
        let folder = Folder::new();
        let rows = warpler(&["run", &folder.file("\x1b[2J.cl", "(")]).out;
        assert!(rows.contains("<U+001B>") && !rows.contains('\x1b'), "{rows:?}");
    }
    for args in [
        &["run", "\x1b[2J.cl"][..],
        &["search", "--goal", "x = \x1b[2J"],
        &["search", "--size=1", "--basis=\x1b"],
    ] {
        let said = warpler(args).err;
        assert!(said.contains("<U+001B>") && !said.contains('\x1b'), "{said:?}");
    }
}

//! Formats, files and pipes.

use std::fs;
use std::io::{BufRead, BufReader, Write};
use std::process::{Child, Command, Stdio};

use crate::{warpler, warpler_fed};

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
    stdin.write_all(b"K a b\n").unwrap();
    let output = child.wait_with_output().unwrap();
    assert_eq!((output.status.code(), output.stderr), (Some(0), Vec::new()));
}

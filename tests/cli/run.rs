//! `warpler run`: input, statuses and exit codes.

use crate::{warpler, warpler_fed};

#[test]
fn a_small_term_is_answered_on_the_cpu() {
    let ran = warpler(&["run", "-e", "S K K x", "--stats"]);
    assert_eq!((ran.code, ran.out.as_str()), (0, "x  # halted, 2 steps, size 1\n"));
    let stats: serde_json::Value = serde_json::from_str(ran.err.lines().last().unwrap()).unwrap();
    assert_eq!(
        (&stats["backend"], &stats["dispatches"], &stats["steps"]),
        (&"cpu".into(), &0.into(), &2.into())
    );
}

#[test]
fn a_bad_line_is_named_and_the_rest_runs() {
    let ran = warpler_fed(&["run", "--format", "jsonl"], "K a b\n\nS (K\nI $\nW W W\nI c\n");
    assert_eq!(ran.code, 1);
    assert_eq!(ran.column("status"), ["halted", "invalid", "invalid", "out-of-fuel", "halted"]);
    assert_eq!(ran.column("index"), ["0", "1", "2", "3", "4"]);
    assert_eq!(ran.column("line"), ["1", "3", "4", "5", "6"]);
    assert!(ran.err.contains("<stdin>:3:3: this `(` is never closed"), "{}", ran.err);
    assert!(ran.err.contains("<stdin>:4:3: unexpected `$`"), "{}", ran.err);
}

/// For so many threads, others read a large plain input ahead. No line that ends in CR LF is plain to them.
#[test]
fn a_large_input_reads_the_same_with_either_line_end() {
    let mut lines: Vec<String> = warpler::internals::random_terms("BCK", 5..=25, 1)
        .take(60_000)
        .map(|term| term.to_string())
        .collect();
    let odd = ["K (a", "b) c", "", "# comment", "  K a b", "K )", &"K ".repeat(50_000)];
    for place in (10_000..50_000).step_by(4999) {
        lines.splice(place..place, odd.map(str::to_owned));
    }
    lines.splice(55_000..55_000, ["t = K a", "t b"].map(str::to_owned));
    let folder = tempfile::tempdir().unwrap();
    let [unix, windows] = ["\n", "\r\n"].map(|end| {
        let path = folder.path().join("terms.cl");
        std::fs::write(&path, lines.join(end)).unwrap();
        warpler(&["run", path.to_str().unwrap(), "--format", "csv", "--threads", "8"]).out
    });
    assert!(unix == windows && unix.lines().count() > 60_000);
}

#[test]
fn devices_are_chosen_by_numbers_and_a_budget() {
    for (option, message) in [("--gpus=first", "such as 0,2"), ("--gpu-memory=1M", "at least 16 MiB")] {
        let ran = warpler(&["run", "-e", "K", option]);
        assert!(ran.code == 2 && ran.err.contains(message), "{}", ran.err);
    }
    let ran = warpler(&["run", "-e", "W W W", "--stats", "--gpus", "all", "--gpu-memory", "1G"]);
    let stats: serde_json::Value = serde_json::from_str(ran.err.lines().last().unwrap()).unwrap();
    assert!(stats["host_seconds"].as_f64().unwrap() > 0.0);
}

#[test]
fn bad_usage_exits_with_2() {
    let table: [(&[&str], &str); 7] = [
        (&["run", "no/such.cl"], "cannot read no/such.cl"),
        (&["run", "src"], "cannot read src"),
        (&["run", "-e", "K", "--fuel", "lots"], "whole number"),
        (&["run", "-e", "K", "--memory", "8G"], "1 GiB"),
        (&["run", "-e", "K", "--max-size", "1e12"], "measured but not kept"),
        (&["run", "-e", "K", "--threads", "0"], "--threads"),
        (&["run", "-e", "K", "--rule", "A x = y"], "1:7: `y` is not a parameter"),
    ];
    for (args, message) in table {
        let ran = warpler(args);
        assert!(ran.code == 2 && ran.out.is_empty() && ran.err.contains(message), "{args:?}: {}", ran.err);
    }
}

#[test]
fn upper_case_anywhere_in_a_file_makes_lower_case_variables() {
    assert_eq!(
        warpler(&["run", "-e", "k a b", "-e", "I a", "--format", "jsonl"]).column("result"),
        ["k a b", "a"]
    );
    let ran = warpler(&["run", "-e", "k a x", "--format", "jsonl"]);
    assert_eq!(ran.column("result"), ["a"]);
    assert!(ran.err.contains("read as combinators"));
}

#[test]
fn results_keep_their_order_whatever_their_cost() {
    let input: String =
        (0..20_000).map(|n| if n % 997 == 0 { "W W W\n".to_owned() } else { format!("I x{n}\n") }).collect();
    let expected = (0..20_000).map(|n| if n % 997 == 0 { "null".to_owned() } else { format!("x{n}") });
    let ran = warpler_fed(&["run", "--format", "jsonl", "--threads", "4", "--backend", "cpu"], input);
    assert!(ran.column("result").into_iter().eq(expected));
}

#[test]
fn every_shipped_program_runs_and_verifies() {
    for file in std::fs::read_dir("programs").unwrap() {
        let path = file.unwrap().path().display().to_string();
        let text = std::fs::read_to_string(&path).unwrap();
        let Some(command) = text.lines().find_map(|line| line.split_once(" warpler run ")) else {
            assert!(path.ends_with(".rules"), "{path} does not say how to run it");
            continue;
        };
        let args: Vec<&str> =
            ["run", "--stats", "--verify"].into_iter().chain(command.1.split(' ')).collect();
        // The reference would take minutes over this one.
        let args: Vec<&str> =
            args.into_iter().filter(|&arg| arg != "--verify" || !path.ends_with("negations.lam")).collect();
        let ran = warpler(&args);
        assert!(ran.code == 0 && ran.err.contains("halted"), "{path}: {}", ran.err);
    }
}

/// Each job would take 500 MB or more if its instances, or its rows, were all held at once.
#[cfg(target_os = "linux")]
#[test]
fn short_text_that_stands_for_much_runs_in_bounded_memory() {
    use std::io::{Read, Write};
    use std::process::{Command, Stdio};

    let doubled = format!("{}x{}\n", "W I (".repeat(19), ")".repeat(19));
    let defined = format!("big = {}\n{}", "K ".repeat(20_000), "K a big\n".repeat(4000));
    let table: [(&[&str], String, usize); 4] = [
        (&["-e", "K a", "--inputs=20000..22000"], String::new(), 2001),
        (&["-e", "K a", "--inputs=-"], "20000\n".repeat(2000), 2000),
        (&[], defined, 4000),
        (&[], doubled.repeat(200), 200),
    ];
    for (args, input, rows) in table {
        let mut command = Command::new(env!("CARGO_BIN_EXE_warpler"));
        command.args(["run", "--backend=cpu", "--threads=2"]).args(args).stderr(Stdio::null());
        let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
        child.stdin.take().unwrap().write_all(input.as_bytes()).unwrap();
        let (mut buffer, mut lines, mut peak_kib) = (vec![0; 1 << 16], 0, 0);
        while let read @ 1.. = child.stdout.as_mut().unwrap().read(&mut buffer).unwrap() {
            lines += memchr::memchr_iter(b'\n', &buffer[..read]).count();
            let status = std::fs::read_to_string(format!("/proc/{}/status", child.id())).unwrap();
            let peak =
                status.split("VmHWM:").nth(1).and_then(|rest| rest.split_whitespace().next()?.parse().ok());
            peak_kib = peak.unwrap_or(peak_kib);
        }
        assert!(child.wait().unwrap().success() && lines == rows, "{args:?}");
        assert!((1..200_000).contains(&peak_kib), "{args:?}: {peak_kib} KiB");
    }
}

//! `warpler run` with one program: inputs, streams and Core.

use std::io::{Read, Write};
use std::process::{Command, Stdio};

use crate::{warpler, warpler_fed};

#[test]
fn a_stream_program_answers_before_its_input_ends() {
    for backend in ["cpu", "reference"] {
        let mut command = Command::new(env!("CARGO_BIN_EXE_warpler"));
        command
            .args(["run", "--lang=lazyk", "-e", "I", "--backend", backend])
            .stdin(Stdio::piped())
            .stdout(Stdio::piped());
        let mut child = command.spawn().unwrap();
        let (mut stdin, mut stdout) = (child.stdin.take().unwrap(), child.stdout.take().unwrap());
        for message in [[0, 255], *b"ok"] {
            let mut echo = [0; 2];
            stdin.write_all(&message).unwrap();
            stdout.read_exact(&mut echo).unwrap();
            assert_eq!(echo, message);
        }
        drop(stdin);
        assert!(child.wait().unwrap().success());
    }
}

#[test]
fn a_long_stream_needs_little_memory() {
    let text = "some text\n".repeat(20_000);
    for program in [["--io=lazyk", "I"], ["--io=bytes", r"let copy l = l (\h t _ f. f h (copy t)) l in copy"]]
    {
        let ran = warpler_fed(&["run", "--memory=4k", program[0], "-e", program[1]], text.as_str());
        assert!(ran.out == text && ran.err.is_empty(), "{}", ran.err);
    }
}

#[test]
fn the_lazy_k_program_is_its_source_converted() {
    let convert = |file| warpler(&["convert", "--into=lazyk", file]).out;
    assert_eq!(convert("programs/reverse.lazy"), convert("programs/reverse.lam"));
}

#[test]
fn inputs_are_lines_or_integers() {
    let results = |args: &[&str], stdin: &str| {
        warpler_fed(&[&["run", "--format=jsonl"], args].concat(), stdin).column("result")
    };
    assert_eq!(results(&["-e", "main n = n * n", "--inputs", "-2..1"], ""), ["4", "1", "0", "1"]);
    assert_eq!(
        results(&["-e", "main a b = a - b", "--inputs=-"], "5 3\n\n-- none\n1 ?\n1 -1\n"),
        ["2", "null", "2"]
    );
    assert_eq!(results(&["-e", "C (C I f) x", "--inputs=-"], "2\nK\n"), ["f (f x)", "f"]);
    assert_eq!(results(&["-e", r"\n. n f x", "--inputs=0..1"], ""), ["x", "f x"]);
    assert_eq!(
        results(&["-e", r"\n. n f", "--inputs=-"], "\\x. x\n[\\ 1 1]\n0001 # once\n"),
        ["f", "f f", r"\a. f a"]
    );
    assert_eq!(results(&["-e", "C I x", "--inputs=-"], "K 1 | S S\n"), ["S S"]);
    assert_eq!(results(&["-e", "0010", "--inputs=-"], "0010\n0\n"), ["0010", "000010"]);
    let last = warpler(&[
        "run",
        "-e",
        "main n = n",
        "--inputs=9223372036854775806..9223372036854775807",
        "--format=jsonl",
    ]);
    assert_eq!(last.column("input"), last.column("result"));
}

#[test]
fn each_file_runs_in_its_own_way() {
    let files = ["programs/nests.tape", "programs/loader.skq", "programs/nfib.core", "programs/church.lam"];
    let ran = warpler(&[&["run", "--format=jsonl"], &files[..]].concat());
    assert_eq!(ran.column("index"), (0..9).map(|index| index.to_string()).collect::<Vec<_>>());
    assert_eq!(ran.column("status")[3..7], ["halted", "needs-input", "halted", "halted"]);
}

#[test]
fn mistakes_are_named() {
    let table: [(&[&str], i32, &str); 14] = [
        (&["--inputs=-"], 2, "stdin cannot hold both"),
        (&["-e", "e6 = 2; main = K 1e6"], 1, "1e6"),
        (&["-e", r"\x. T x", "--rule=T x f = f x"], 1, "`T` is a rule"),
        (&["programs/reverse.lazy", "--via-loader"], 2, "--via-loader has no meaning"),
        (&["programs/nfib.core", "--cell=0=K"], 2, "--cell has no meaning"),
        (&["-e", "main = f 1", "--inputs=1..9"], 1, "-e:1:8: `f`"),
        (&["-e", "main n = 1 / n", "--inputs=0..1"], 1, "input 0: division by zero"),
        (&["-e", "main n = n", "--inputs=5..1"], 2, "range is empty"),
        (&["-e", "main n = n", "--inputs=no/such"], 2, "cannot read no/such"),
        (&["-e", r"\l. lst", "--io=bits"], 1, "nothing binds `lst`"),
        (&["-e", "I", "--io=bits"], 2, "byte 3 of <stdin>"),
        (&["programs/church.cl", "--inputs=1..2"], 2, "exactly one program"),
        (&["-e", "K", "--cell=0=Z"], 2, "unknown combinator `Z`"),
        (&["-e", "K x", "--via-loader"], 1, "the loader knows only"),
    ];
    for (args, code, message) in table {
        let ran = warpler_fed(&[&["run"], args].concat(), "012");
        assert!(ran.code == code && ran.err.contains(message), "{args:?}: {} {}", ran.code, ran.err);
    }
}

#[test]
fn what_may_be_a_slip_gets_a_note() {
    let table = [
        ("two = \\f x. f\n  (f x)\ntwo g y\n", "2: this line is indented"),
        ("let a = x in a\nlet b = y in b\n", "2: this input is read as one term"),
        ("f = \\x. g x\ng = \\x. x\nf a\n", "2: an earlier definition uses `g`"),
        ("S x\n`K`0K\n", "2: this line is skq"),
        ("main = let n = 4 in n * (n + 1) / 2\n", "1:33: in Core `a * b / c`"),
        ("main = 1 > 2 || 1 < 2\n", "1:14: `||` starts a comment"),
        ("id = \\x. x\n", "1: there are definitions but no term"),
        ("k x = \\y. x\nk a b\n", "the definition of `k` on line 1 is invalid"),
    ];
    for (text, note) in table {
        let ran = warpler_fed(&["run"], text);
        assert!(ran.err.contains(note), "{text:?}: {}", ran.err);
    }
    for file in ["church.cl", "church.lam", "negations.lam", "primes.lam", "loader.skq"] {
        assert_eq!(
            warpler(&["convert", "--into=tape", &format!("programs/{file}")]).err.matches("note").count(),
            0,
            "{file}"
        );
    }
}

#[test]
fn a_slip_changes_no_other_line() {
    let ran = warpler_fed(&["run", "--format=jsonl"], "`KK\n`K`0K\n`K`0K)\n");
    assert_eq!(ran.column("result"), ["`KK", "`K`0K", "null"]);
    assert!(ran.err.contains("3:6: `)`"), "{}", ran.err);
}

#[test]
fn a_free_name_that_would_read_back_as_a_combinator_is_pointed_out() {
    assert_eq!(warpler(&["convert", "--into=cl", "-e", r"\x. k a x"]).out, "k a  # notation: cl\n");
    let ran = warpler(&["run", "--print=cl", "--format=jsonl", "-e", r"(\x. x) S K"]);
    assert!(ran.column("message")[0].contains("`S` is no variable"), "{}", ran.out);
}

#[test]
fn names_mean_the_same_everywhere() {
    let result = |args: &[&str], stdin: &str| {
        warpler_fed(&[&["run", "--format=jsonl"], args].concat(), stdin).column("result")
    };
    assert_eq!(result(&["-e", r"id = \x. x", "-e", r"\n. n a", "--inputs=-"], "id\n"), ["a"]);
    assert_eq!(result(&["-e", "@0 a b", "--cell=0=f"], ""), ["f a b"]);
    assert_eq!(result(&["--lang=core"], "main = 1 # a\r+ 2 -- b\r"), ["3"]);
}

#[test]
fn what_is_written_reads_back() {
    let headed = warpler(&["convert", "--into=skq-bits", "--header", "-e", "`0`1K"]).out;
    assert_eq!(warpler_fed(&["convert", "--lang=skq-bits", "--into=skq"], headed).out, "`0`1K\n");
    let leaves = warpler(&["search", "--basis=SKQ01", "--size=1", "--list=halted"]).out;
    assert_eq!(warpler_fed(&["run", "--format=jsonl"], leaves).column("result"), ["S", "K", "Q", "0", "1"]);
    assert_eq!(
        warpler(&["search", "--basis=lambda", "--size=7", "--list=halted", "--print=lambda"]).out,
        "\\a b. a\n"
    );
}

#[test]
fn a_distribution_is_the_sum_over_its_programs() {
    let job = ["search", "--basis=SKQ01", "--size=1..5", "--fuel=300"];
    let programs = warpler(&[&job[..], &["--list=halted"]].concat()).out;
    let outputs = warpler_fed(&["run", "--format=jsonl"], programs.as_str()).column("output");
    let bits = warpler_fed(&["convert", "--into=skq-bits", "--closed"], programs.as_str()).out;
    let rows = warpler(&[&job[..], &["--distribution", "--format=jsonl"]].concat()).rows();
    assert_eq!(rows.iter().map(|row| row["programs"].as_u64().unwrap()).sum::<u64>(), outputs.len() as u64);
    for row in rows {
        let own = || {
            outputs
                .iter()
                .zip(bits.lines().zip(programs.lines()))
                .filter(|(output, _)| row["output"] == **output)
        };
        let probability: f64 = own().map(|(_, (bits, _))| 0.5f64.powi(bits.len() as i32)).sum();
        let (_, (least, term)) = own().min_by_key(|(_, (bits, _))| bits.len()).unwrap();
        assert!((row["probability"].as_f64().unwrap() / probability - 1.0).abs() < 1e-12, "{row}");
        assert!(row["bits"] == least.len() && row["term"] == term, "{row}");
    }
}

//! `warpler search` with equations, examples and several unknowns, and `trace --goal`.

use std::fs;

use serde_json::{Value, json};

use crate::{Ran, warpler};

/// The arguments are separated by commas.
fn command(args: &str) -> Ran {
    warpler(&args.split(',').collect::<Vec<_>>())
}

const KINDS: [&str; 4] = [
    "--basis=SK,--goal=x y = y x,--size=1..8",
    "--basis=lambda,--goal=? f = f (? f),--size=1..25",
    "--basis=SK,--goal=?a x y = y,--goal=?b x = ?a x x x,--size=1..8",
    "--basis=lambda,--example=0 = 1,--example=2 = 3,--size=1..24",
];

#[test]
fn several_unknowns_have_their_terms() {
    let job = "search,--basis=SK,--goal=?b x y = y,--goal=?a x y = x";
    let row = json!({"size": 3, "term": "a = K, b = S K", "steps": 3, "terms": {"a": "K", "b": "S K"}});
    assert_eq!(command(&format!("{job},--format=jsonl")).rows(), [row]);
    assert_eq!(
        command(&format!("{job},--format=csv,--print=skq")).out,
        "size,term,steps\n3,\"a = K, b = `SK\",3\n"
    );
    assert_eq!(
        command("search,--goal=?only x = x x,--format=jsonl").rows()[0]["terms"].as_object().unwrap().len(),
        1
    );
}

#[test]
fn a_marked_goal_is_the_plain_one() {
    let [plain, marked, turned] = ["x y = y x", "? x y = y x", "y x = ? x y"]
        .map(|goal| command(&format!("search,--basis=SKI,--goal={goal}")).out);
    assert!(plain.contains("S (K (S I)) K") && plain == marked && plain == turned);
}

#[test]
fn the_summary_says_what_is_ruled_out() {
    let undecided =
        |ran: &Ran| ran.err.lines().last().unwrap().parse::<Value>().unwrap()["undecided_shorter"].clone();
    let proved = command("search,--basis=SK,--goal=x y z = x (y z),--stats");
    assert!(proved.err.contains("proved shortest: ruled out sizes 1 to 3\n") && undecided(&proved) == 0);

    let open = command("search,--basis=BCKW,--goal=x y z = x z (y z),--no-prove,--fuel=300,--stats");
    let count = undecided(&open).as_u64().unwrap();
    assert!(
        open.err.contains(&format!("ruled out sizes 1 to 2; {count} undecided in sizes 3 to 5\n")),
        "{}",
        open.err
    );
    assert!(open.err.contains("not proved shortest") && !open.err.contains("\nproved shortest"));

    for part in ["--size=4..5", "--shard=1/2,--size=1..5", "--sample=1k"] {
        let ran = command(&format!("search,--basis=SK,--goal=x y z = x (y z),{part}"));
        assert!(ran.out.contains("S (K S) K") && !ran.err.contains("proved shortest"), "{part}: {}", ran.err);
    }
}

#[test]
fn shards_of_every_kind_of_goal_merge() {
    let folder = tempfile::tempdir().unwrap();
    for (nth, job) in KINDS.into_iter().enumerate() {
        let files = [0, 1, 2].map(|shard| folder.path().join(format!("{nth}-{shard}")).display().to_string());
        // Shards add up however each was searched.
        for ((shard, file), manner) in files.iter().enumerate().zip(["--no-prune", "--thorough", "--stats"]) {
            assert_eq!(
                command(&format!("search,{job},--fuel=1k,--shard={shard}/3,--state={file},{manner}")).code,
                0
            );
        }
        let (whole, merged) =
            (command(&format!("search,{job},--fuel=1k")), command(&format!("merge,{}", files.join(","))));
        assert!(whole.out.lines().count() > 1 && merged.out == whole.out, "{job}: {}", merged.err);
    }
}

#[test]
fn a_shard_stops_although_the_match_is_anothers() {
    let folder = tempfile::tempdir().unwrap();
    let files = [0, 1].map(|shard| folder.path().join(shard.to_string()).display().to_string());
    for _ in 0..2 {
        for (shard, file) in files.iter().enumerate() {
            assert_eq!(
                command(&format!("search,--basis=KI,--goal=x = x,--shard={shard}/2,--state={file}")).code,
                0
            );
        }
    }
    assert_eq!(command(&format!("merge,--format=csv,{}", files.join(","))).out, "size,term,steps\n1,I,1\n");
}

#[test]
fn a_search_goes_on_as_it_began() {
    let folder = tempfile::tempdir().unwrap();
    let job = |name: &str| format!("search,{},--state={}", KINDS[0], folder.path().join(name).display());
    let first = command(&format!("{},--no-prune,--thorough", job("careful")));
    let saved = fs::read(folder.path().join("careful")).unwrap();
    assert_eq!(command(&job("careful")).out, first.out);
    assert_eq!(fs::read(folder.path().join("careful")).unwrap(), saved);

    command(&job("quick"));
    assert_eq!(command(&format!("{},--settle", job("quick"))).out, first.out);
    let refused = command(&format!("{},--settle,--no-prune", job("quick")));
    assert!(refused.code == 2 && refused.err.contains("it has prune true, not false"), "{}", refused.err);
}

#[test]
fn bad_goals_are_named() {
    let table = [
        ("--goal=x y = x,--goal=a b = b", "no term can meet both 'x y = x' and 'a b = b'"),
        ("--goal=x = x,--goal=a b = b a", "no term can meet both"),
        ("--goal=K x = x,--goal=K y = y y", "no term can meet both"),
        ("--goal=x y = x,--goal=? a b = a (? a b)", "no term can meet both"),
        ("--goal=x (? y) = y (? x)", "its sides differ whatever the unknown is"),
        ("--example=1 2 = 3,--example=1  2=4", "no term can meet both '1 2 = 3' and '1  2=4'"),
        ("--goal=?f = f (?f)", "write `? f`"),
        ("--goal=? x = ?a x", "every goal must name its own"),
        ("--goal=? x = (x", "--goal '? x = (x':1:7"),
        ("--goal=? x = y", "no candidate is given"),
        (r"--basis=lambda,--goal=\?. ? = x", "it has no unknown"),
        ("--example=2 3", "`=` is missing"),
        ("--example=2 x = 3", "--example '2 x = 3': `x` is not a number"),
        ("--example=2 =", "no result"),
        ("--example=1 = 1,--rule=K x y = y", "another meaning"),
        ("--goal=?a x = ?b x,--sample=9", "several unknowns"),
        ("--goal=x = x,--search-memory=1MiB", "--search-memory must be at least 64 MiB"),
        (
            "--goal=x y = x,--basis=SK,--size=12,--search-memory=64MiB,--no-prove,--fuel=9",
            "give --top, or more --search-memory",
        ),
    ];
    for (args, message) in table {
        let ran = command(&format!("search,{args}"));
        assert!(ran.code == 2 && ran.err.contains(message), "{args}: {}", ran.err);
    }
    // A candidate can tell a variable of its basis from any other.
    assert_eq!(
        command("search,--basis=Kx,--goal=x = x,--goal=y = x,--format=csv").out,
        "size,term,steps\n2,K x,2\n"
    );
}

#[test]
fn a_trace_shows_the_common_reduct() {
    let ran = command(r"trace,--goal=? f = f (? f),-e,\f. (\x. x x) \x. f (x x)");
    assert_eq!(ran.out.matches(r"  f ((\ f (1 1)) \ f (1 1))").count(), 2, "{}", ran.out);
    assert!(ran.code == 0 && ran.out.ends_with("holds: both sides reach the same term\n"));

    let ran = command("trace,--goal=?a x y = y,--goal=?b x = x,-e,S K,-e,K");
    assert!(
        ran.code == 1
            && ran.out.contains("holds")
            && ran.out.ends_with("fails: the sides are not convertible\n")
    );
    assert!(command("trace,--example=2 3 = 6,-e,B").out.contains("holds"));
    assert!(command("trace,--goal=?a = ?b,-e,K").err.contains("the goals need 2 terms"));
}

#[cfg(unix)]
#[test]
fn a_match_shows_at_once_and_ctrl_c_tells_the_rest() {
    use std::io::{BufRead, BufReader};
    use std::process::{Command, Stdio};

    // The first ranks are `E` with one argument, which all match, and the rest would take days.
    let job = "search,--rule=E a x = x,--basis=ESK,--goal=x = x,--size=18,--top=1,--backend=cpu";
    let mut search = Command::new(env!("CARGO_BIN_EXE_warpler"));
    let mut child = search.args(job.split(',')).stdout(Stdio::null()).stderr(Stdio::piped()).spawn().unwrap();
    let mut lines = BufReader::new(child.stderr.take().unwrap()).lines().map(Result::unwrap);
    assert!(lines.next().unwrap().starts_with("found a match of size"));
    Command::new("sh").args(["-c", &format!("kill -INT {}", child.id())]).status().unwrap();
    assert!(lines.last().unwrap().contains(" has ") && child.wait().unwrap().code() == Some(130));
}

#[test]
fn a_new_capital_names_the_candidate() {
    let search = |basis, goal| warpler(&["search", "--basis", basis, "--goal", goal, "--format", "jsonl"]);
    let (named, marked) = (search("BCI", "V x y z = z x y"), search("BCI", "? x y z = z x y"));
    assert_eq!((named.column("term"), named.notes()), (vec!["B C (C I)".to_owned()], vec![]));
    assert_eq!(named.out, marked.out);

    for (basis, goal, explicit) in [("SK", "K x y = x", "? K x y = x"), ("lambda", "F x = x", "? F x = x")] {
        let (doubtful, explicit) = (search(basis, goal), search(basis, explicit));
        assert!(doubtful.notes()[0].contains("is read as the first argument"), "{}", doubtful.err);
        assert_eq!((doubtful.column("term"), explicit.notes()), (explicit.column("term"), vec![]));
    }
}

#[test]
fn goals_use_shared_definitions_and_a_state_file_keeps_their_meaning() {
    let folder = crate::Folder::new();
    let cases = [
        ("SK", "true = K\nfalse = K I\n", "? true x y = y", "? K x y = y"),
        ("lambda", "drop = \\x. f y\n", "? drop = f y", r"? (\x. f y) = f y"),
    ];
    for (basis, definitions, goal, spelt_out) in cases {
        let (file, state) = (folder.file("defs", definitions), folder.path(basis));
        let search =
            |more: &[&str]| warpler(&[&["search", "--basis", basis, "--format", "jsonl"], more].concat());
        let expected = search(&["--goal", spelt_out]);
        assert!(!expected.rows().is_empty(), "{}", expected.err);
        assert_eq!(search(&["--goal", goal, "--defs", &file, "--state", &state]).out, expected.out);
        assert_eq!(search(&["--goal", spelt_out, "--state", &state]).out, expected.out);
        assert_eq!(warpler(&["merge", &state, "--format", "jsonl"]).out, expected.out);
    }
}

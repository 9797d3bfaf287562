//! Certificates that were written by hand, and each way to spoil one.

use std::io::Cursor;

use warpler::check::{self, Remark, Summary};

/// A file with each kind of move, of end and of table.
const VERSION_1: &str = include_str!("../data/certificates-v1.jsonl");
const HEADER: &str = r#"{"format":"warpler-certificates","version":1,"rules":""}"#;

fn checked(text: impl Into<Vec<u8>>) -> (Summary, Vec<(u64, String)>) {
    let mut refusals = Vec::new();
    let summary = check::file("text", Cursor::new(text.into()), None, |line, remark| {
        if let Remark::Refused(refusal) = remark {
            refusals.push((line, refusal.to_string()));
        }
    });
    (summary.unwrap(), refusals)
}

#[track_caller]
fn assert_refused(text: impl Into<Vec<u8>>, line: u64, cause: &str) {
    let (summary, refusals) = checked(text);
    assert_eq!(summary.refused, refusals.len() as u64);
    assert!(refusals.first().is_some_and(|it| it.0 == line && it.1.contains(cause)), "{cause}: {refusals:?}");
}

/// Each edit is a line of [`VERSION_1`], a text in it, what replaces that, and why the line is then refused.
fn assert_spoilt(edits: &[(u64, &str, &str, &str)]) {
    for &(line, old, new, cause) in edits {
        let mut lines: Vec<_> = VERSION_1.lines().map(str::to_owned).collect();
        let edited = &mut lines[line as usize - 1];
        assert!(edited.contains(old), "line {line} has no {old}");
        *edited = edited.replacen(old, new, 1);
        assert_refused(lines.join("\n"), line, cause);
    }
}

fn claim(term: &str, target: &str, moves: &str) -> String {
    format!("{HEADER}\n{}", serde_json::json!({ "term": term, "target": target, "moves": moves }))
}

#[test]
fn version_1_is_read_however_it_was_saved() {
    let utf16 = format!("\u{feff}{VERSION_1}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    let windows = format!("\u{feff}{}", VERSION_1.replace('\n', "\r\n \r\n"));
    for (text, copies) in [(VERSION_1.into(), 1), (utf16, 1), (windows.repeat(2).into_bytes(), 2)] {
        let (summary, refusals) = checked(text);
        assert_eq!(refusals, []);
        assert_eq!([summary.normal, summary.head, summary.with_rules], [11, 6, 5].map(|it| it * copies));
    }
    assert_eq!(checked(HEADER), (Summary::default(), vec![]));
}

#[test]
fn a_move_must_be_allowed() {
    for (term, target, moves, cause) in [
        ("W W W", "head", "reduce f", "move 1: there is no redex"),
        ("W W W W", "head", "mark,reduce", "move 2: there is no redex"),
        ("R@0 W", "head", "reduce", "no redex"),
        (r"(\ 1 1) (\ 1 1) x", "head", "reduce", "no redex"),
        ("W W W", "head", "reduce aa", "no such path"),
        ("W W W", "normal", "focus b", "no such path"),
        (r"\ 1", "normal", "focus f", "no such path"),
        ("x (W W W)", "head", "focus a,mark,reduce", "the target `head` needs no argument"),
        (r"\ (\ 1 1) \ 1 1", "head", "focus b,mark,reduce", "the target `head` needs no argument"),
        ("K x (W W W)", "normal", "focus a,mark,reduce", "only a rigid term"),
        (r"(\ x) ((\ 1 1) \ 1 1)", "normal", "focus a,mark,reduce", "only a rigid term"),
        ("@0 (W W W)", "normal", "focus a,mark,reduce", "only a rigid term"),
        ("C (W W W) x y", "normal", "focus ffa,mark,reduce", "the target `head` needs no argument"),
        (r"(\ 1 ((\ 1 1) \ 1 1)) \ x", "normal", "focus fba,mark,reduce", "needs no argument"),
    ] {
        assert_refused(claim(term, target, moves), 2, cause);
    }
}

#[test]
fn a_repeat_needs_the_same_term_and_target_and_progress() {
    for (term, target, moves, cause) in [
        ("W W W", "head", "reduce", "no table and no mark"),
        ("W W W", "head", "mark", "no progress"),
        ("W W W", "head", "mark,reduce,mark,focus", "no progress"),
        ("K x (W W W)", "normal", "mark,reduce a", "no progress"),
        (r"\ (\ 1 1) \ 1 1", "head", "mark,reduce b", "no progress"),
        ("W W K", "head", "mark,reduce", "not the marked one"),
        (r"(\ 1 1 1) \ 1 1 1", "normal", "mark,reduce,focus f", "the last target"),
    ] {
        assert_refused(claim(term, target, moves), 2, cause);
    }
    let tame = claim("W W W", "head", "mark,reduce").replace(r#""rules":"""#, r#""rules":"W x y = x""#);
    assert_refused(tame, 2, "not the marked one");
}

#[test]
fn a_table_must_put_the_term_in_an_endless_set() {
    assert_spoilt(&[
        (11, "1 1 1)", "1)", "the code of another term"),
        (11, r"(\\ 1 1 1) \\ 1 1 1", "W W W", "the code of another term"),
        (11, r#""table":0"#, r#""table":0,"ignored":["a"]"#, "only a table for combinators"),
        (11, r#""table":0"#, r#""table":7"#, "there is no table 7"),
        (14, "normal", "head", "the table is not for `head`"),
        (21, "M* M*", "M* K", "in set 0, which is not endless"),
        (21, r#"["a"]"#, r#"["fa"]"#, "in set 0, which is not endless"),
        (21, r#"["a"]"#, r#"["aaa"]"#, "no such path"),
        (
            21,
            r#"M* M* (x M*)","target":"head","table":0,"ignored":["a"]"#,
            r#"\\ 1","target":"head","table":0"#,
            "lambda",
        ),
        (23, "K (K L)", "K", "in set 1, which is not endless"),
        (23, r#""table":1"#, r#""table":7"#, "there is no table 7"),
        (25, "N y", "N z", "not endless"),
    ]);
}

#[test]
fn sets_must_be_as_they_are_listed() {
    assert_spoilt(&[
        (20, "[null,", "[[],", "set 0 must be any"),
        (20, "[null,[0]", "[null,[1]", "there is no form 1"),
        (20, r#""endless":[2]"#, r#""endless":[3]"#, "there is no set 3"),
        (20, r#""endless":[2]"#, r#""endless":[0]"#, "endless set 0 is any"),
        (20, r#""endless":[2]"#, r#""endless":[1]"#, "endless set 1 is not empty"),
        (24, r#""endless":[2]"#, r#""endless":[2,3]"#, "may be stuck"),
        (24, r#""stuck":[3]"#, r#""stuck":[0]"#, "`stuck` names set 0"),
        (24, "normal", "head", "set 3 may be stuck, and set 2 may not"),
        (13, "normal", "head", "set 3 may be stuck, and set 2 may not"),
    ]);
}

#[test]
fn a_table_for_combinators_must_be_closed() {
    assert_spoilt(&[
        (20, r#"["M*",[]]"#, r#"["M*",[1]]"#, "form 0 is not a combinator that lacks"),
        (20, r#"["M*",[]]"#, r#"["x",[]]"#, "form 0 is not a combinator that lacks"),
        (20, r#"["M*",[]]"#, r#"["K K",[]]"#, "is no combinator and no variable"),
        (20, r#"["M*",1]"#, r#"["M*",2]"#, "leaf `M*`: set 2 lacks the form"),
        (20, r#"["M*",1]"#, r#"["M*",1],["M*",1]"#, "listed twice"),
        (20, r#"["M*",1]"#, r#"["M*",1],["x",2]"#, "it is a variable"),
        (20, r#"["M*",1]"#, r#"["M*",1],["Q",2]"#, "it has no rule"),
        (20, "[1,1,2]", "[1,1,2],[1,1,2]", "listed twice"),
        (20, "[1,1,2]", "[1,1,9]", "there is no set 9"),
        (20, "[1,1,2]", "[1,1,2],[0,1,2]", "the function's set is any"),
        (20, "[1,1,2]", "[1,1,2],[1,0,2]", "for form 0, set 0 is not within set 2"),
        (22, "[1,2,2]", "[1,2,2],[1,1,2]", "set 2 lacks the form"),
        (22, r#"["L",2]"#, r#"["L",1]"#, "leaf `L`: set 0 is not within set 1"),
        (22, r#""endless":[2]"#, r#""endless":[1,2]"#, "form 0 is in an endless set"),
        (24, "[3,2,2]", "[3,2,3]", "set 3 is not within set 2"),
    ]);
}

#[test]
fn a_table_for_lambda_terms_must_be_closed() {
    assert_spoilt(&[
        (10, "[1,0],[2]", "[1,2],[2]", "code 2 uses no earlier code"),
        (10, "[3,3]]", "[3,3,3]]", "column"),
        (10, "[3,3]]", "[]]", "one or two earlier nodes"),
        (10, "[null,[0]", "[null,[0,1]", "there is no form 1"),
        (10, r#""free":0"#, r#""free":2"#, "the free set"),
        (10, r#""free":0"#, r#""leaves":[["K",0]]"#, "fields for combinators"),
        (10, "[1,[1],2,1]", "[1,[],2,1]", "a set for each of its free indices"),
        (10, "[1,[1],2,1]", "[9,[1],2,1]", "closure 1 needs some code"),
        (10, "[1,[1],2,1]", "[1,[1],2,9]", "there is no set 9"),
        (10, "[1,[1],2,1]", "[1,[1],2,null]", "with a passed set"),
        (10, "[1,[1],2,1]", "[0,[1],2,1]", "a closure is an abstraction"),
        (10, "[1,[1],2,1]", "[1,[1],2,1],[1,[1],2,1]", "listed twice"),
        (10, "[1,[1],2,1]", "[1,[1],2,2]", "closure 1: set 1 is not within set 2"),
        (10, "[1,[1],2,1]", "[1,[1],2,0]", "closure 1: set 0 is not within set 2"),
        (10, "[1,[1],2,1]", "[1,[0],2,0]", "the function's set is any"),
        (10, "[3,[],1,null]", "[3,[],2,null]", "it is no form of its set"),
        (13, r#""endless":[2]"#, r#""endless":[1,2]"#, "form 0 is in an endless set, and its body is not"),
    ]);
}

#[test]
fn a_damaged_file_is_refused_at_its_line() {
    assert_spoilt(&[
        (1, r#""version":1"#, r#""version":2,"more":0"#, "version is 2, and this release reads 1"),
        (1, r#""version":1,"#, "", "no `version`"),
        (1, "warpler-certificates", "other", "the format is `other`"),
        (1, r#""rules":"""#, r#""rules":"T x = y""#, "in the rules, at 1:7"),
        (2, "}", "", "cut short"),
        (2, "{", "[", "not a JSON object"),
        (2, "W W W", "W (W W", "in the term, at 1:3"),
        (2, "W W W", "M* W", "unknown combinator"),
        (2, r#""target""#, r#""term":"K","target""#, "duplicate field `term`"),
        (2, r#""target":"head","#, "", "missing field `target`"),
        (2, r#""term":"W W W","#, "", "no `format`, no `term` and no `table`"),
        (2, "head", r"\u001b[2J", "`\u{fffd}[2J` is no target"),
        (2, "moves", "steps", "unknown field `steps`"),
        (2, "reduce", "reduce x", "only the letters f, a and b"),
        (2, "mark", "skip", "a move is"),
        (2, "}", r#","ignored":[""]}"#, "`ignored` needs a `table`"),
        (6, "skq", "core", "Core"),
        (10, r#""table":0"#, r#""table":4096"#, "below 4096"),
    ]);
    assert_refused("", 1, "the file is empty");
    assert_refused([0; 100], 1, "binary data");
    assert_refused(VERSION_1.split_once('\n').unwrap().1, 1, "a header, with the format");
}

#[test]
fn nothing_rests_on_a_refused_line() {
    for spoilt in [r#""stuck":[2,3],"free""#, r#""stuck":"3","free""#] {
        let refusals = checked(VERSION_1.replace(r#""stuck":[3],"free""#, spoilt)).1;
        assert_eq!(refusals[1..], [(14, "its table, on line 13, is refused".to_owned())]);
    }
    let (summary, refusals) = checked(VERSION_1.replace(r#"1,"rules":"M"#, r#"9,"rules":"M"#));
    assert_eq!((summary.refused, summary.with_rules), (9, 0));
    assert_eq!(refusals[8], (25, "its header, on line 17, is refused".to_owned()));
}

#[test]
fn no_prefix_of_a_line_is_accepted() {
    for end in 1..VERSION_1.len() {
        let is_whole = VERSION_1[..end].trim_end().ends_with('}');
        assert_eq!(checked(&VERSION_1[..end]).0.refused, u64::from(!is_whole), "{end}");
    }
}

#[test]
fn size_and_depth_are_bounded() {
    let doubling = format!("{}x{}", "W y (".repeat(40), ")".repeat(40));
    let moves: Vec<_> = (0..40).rev().map(|depth| format!("reduce {}", "a".repeat(depth))).collect();
    assert_refused(claim(&doubling, "normal", &moves.join(",")), 2, "more than 4194304 nodes");
    assert_refused(format!("{HEADER}\n{{{}}}", " ".repeat(64 << 20)), 2, "longer than 64 MiB");
    assert_refused(format!(r#"{{"term":{}"#, "[".repeat(100_000)), 1, "cut short");

    let deep = format!("{}W W W{}", "x (".repeat(200_000), ")".repeat(200_000));
    let moves = format!("focus {},mark,reduce", "a".repeat(200_000));
    assert_eq!(checked(claim(&deep, "normal", &moves)).0.normal, 1);
    assert_refused(claim(&deep, "normal", &"mark,".repeat(11_000)), 2, "units of work");
}

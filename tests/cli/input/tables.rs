//! CSV, TSV, JSON and gzip, in and out.

use std::fs;
use std::io::{Read, Write};

use serde_json::{Value, json};

use crate::{Folder, Ran, run_texts, warpler, warpler_fed};

fn run_file(name: &str, content: impl AsRef<[u8]>, options: &[&str]) -> Ran {
    let folder = Folder::new();
    warpler(&[&["run", &folder.file(name, content)], options].concat())
}

fn zipped(text: &str) -> Vec<u8> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), Default::default());
    encoder.write_all(text.as_bytes()).unwrap();
    encoder.finish().unwrap()
}

#[test]
fn the_column_of_terms_is_found_however_the_table_is_saved() {
    let utf16 =
        |text: &str| format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<u8>>();
    let tables: [(&str, Vec<u8>); 18] = [
        ("a.csv", "term\nK a b\n\\x. x\n".into()),
        ("a.csv", "K a b\n\\x. x\n".into()),
        ("a.csv", "\"K a b\"\n\"\\x. x\"\n".into()),
        ("a.csv", "expression\nK a b\n\\x. x\n".into()),
        ("a.csv", "\u{feff}Id, Term ,,\r\n1, \"K a b\",,\r\n,,,\r\n\r\n2,\"\\x.\r\n x\",,\r\n".into()),
        ("a.csv", "sep=;\nnote;term\n\"a;b\";K a b\n1,5;\\x. x".into()),
        ("a.CSV", "result,term\nx,K a b\nresult,term\n,\\x. x\n".into()),
        ("a.tsv", "id\tterm\n1\tK a b\n2\t\\x. x\n".into()),
        ("a.txt", utf16("id\tterm\r\n1\tK a b\r\n2\t\\x. x\r\n")),
        ("a", "term,id\nK a b,1\n\\x. x,2\n".into()),
        ("a.jsonl", "{\"id\": 1, \"term\": \"K a b\"}\n\n{\"term\": \"\\\\x. x\"}".into()),
        ("a.jsonl", "// saved\n{\"id\": 1, \"term\": \"K a b\"}\n# more\n{\"term\": \"\\\\x. x\"}".into()),
        ("a.ndjson", "{\"e\": \"K a b\"}\n\"\\\\x. x\"\n".into()),
        ("a.json", "[\n  {\n    \"term\": \"K a b\",\n    \"x\": [{\"}\": 1}]\n  },\n  {\"term\": \"\\\\x. x\"}\n]\n".into()),
        ("a.json", "[\"K a b\", \"\\\\x. x\"]".into()),
        ("a.csv.gz", zipped("term\nK a b\n\\x. x\n")),
        ("a.gz", [zipped("K a b\n"), zipped("\\x. x\n")].concat()),
        ("a", zipped("{\"term\": \"K a b\"}\n{\"term\": \"\\\\x. x\"}")),
    ];
    for (name, content) in tables {
        let ran = run_file(name, &content, &[]);
        let shown = String::from_utf8_lossy(&content);
        assert_eq!(
            (ran.results(), ran.notes(), ran.code),
            (vec!["a", r"\a. a"], vec![], 0),
            "{shown}: {}",
            ran.err
        );
    }
}

#[test]
fn a_guess_has_a_note_and_a_doubt_is_refused() {
    let ran = run_file("a.tsv", "id\t\\x. x\nother\tK a b\n", &[]);
    assert!(ran.results() == [r"\a. a", "a"] && ran.notes()[0].contains("column 2"), "{}", ran.err);
    let ran = run_file("a.csv", "My terms,\n,\nid,term\n1,K a b\n", &[]);
    assert!(ran.results() == ["a"] && ran.notes()[0].contains("above the header on line 3"), "{}", ran.err);

    let two = "left,right\nK a b,K b a\n";
    for (name, text) in [("a.csv", two), ("a.jsonl", r#"{"left": "K a b", "right": "K b a"}"#)] {
        for options in [&[][..], &["--column", "middle"]] {
            let ran = run_file(name, text, options);
            assert!(ran.code == 2 && ran.err.contains("`left`, `right`; --column"), "{}", ran.err);
        }
        assert_eq!(run_file(name, text, &["--column", "right"]).results(), ["b"]);
    }
    assert_eq!(warpler_fed(&["run", "--column", "2"], two).results(), ["b"]);
}

#[test]
fn a_bad_row_costs_no_other_its_result() {
    let tables = [
        ("a.csv", "id,term\n1,K a b\n2,\n3,K,x\n4,K (\n5,K b a\n"),
        (
            "a.jsonl",
            "\n{\"term\":\"K a b\"}\n{\"term\":null}\n{\"term\":\"K\n{\"term\":\"K (\"\n{\"term\":\"K b a\"}\n",
        ),
    ];
    for (name, text) in tables {
        let ran = run_file(name, text, &["--format", "jsonl"]);
        assert_eq!(
            (ran.column("result"), ran.code),
            (["a", "null", "null", "null", "b"].map(String::from).to_vec(), 1)
        );
        assert_eq!(ran.column("line"), ["2", "3", "4", "5", "6"]);
    }
    assert!(
        run_file("a.csv", "term\n\"K a b\nK\n", &[])
            .err
            .contains("a.csv:2:1: a quote in this row is never closed")
    );
    let cut = zipped(&"K a b\n".repeat(100_000));
    let ran = run_file("a.cl.gz", &cut[..cut.len() / 2], &[]);
    assert!(ran.code == 2 && ran.err.contains("damaged or cut short"), "{}", ran.err);
}

#[test]
fn echo_repeats_the_input() {
    let table = "id,term,steps,note\n-7,K a b # why,9,=1+1\n8,K (,,\"x,\ny\"\n";
    let rows = run_file("a.csv", table, &["--echo", "--format", "jsonl"]).rows();
    let fields = |row: &Value| json!([row["term"], row["id"], row["steps"], row["input_steps"], row["note"]]);
    assert_eq!(
        rows.iter().map(fields).collect::<Value>(),
        json!([["K a b", "-7", 1, "9", "=1+1"], ["K (", "8", 0, "", "x,\ny"]])
    );
    let out = run_file("a.csv", table, &["--echo", "--format", "csv"]).out;
    assert!(
        out.contains("exit_code,term,id,input_steps,note\n0,halted,1,1,a,2,,,,,,,,K a b,-7,9,'=1+1\n"),
        "{out}"
    );
    let ran = run_file(
        "a.jsonl",
        r#"{"n":123456789012345678901234567890,"term":"K","v":[1, null]}"#,
        &["--echo", "--format", "jsonl"],
    );
    assert!(
        ran.out.ends_with("\"term\":\"K\",\"n\":123456789012345678901234567890,\"v\":[1, null]}\n"),
        "{}",
        ran.out
    );

    assert_eq!(
        run_texts(&["T = C I", "T a (K\n  b)"], &["--echo"]).out,
        "b  # halted, 3 steps, size 1; from T a (K b)\n"
    );
    let many = warpler_fed(&["run", "--echo", "--format", "jsonl"], "K a b\nK b a\n".repeat(20_000));
    assert_eq!(many.column("term").concat(), "K a bK b a".repeat(20_000));
    let folder = Folder::new();
    let pairs = run_texts(&["K a"], &["--apply-to", &folder.file("b", "S K"), "--echo", "--format", "jsonl"]);
    assert_eq!(pairs.column("term"), ["(K a) (S K)"]);
    let inputs = folder.file("n.csv", "n,label\n1k,big\n");
    let ran =
        run_texts(&["main n = n"], &["--inputs", &inputs, "--column", "n", "--echo", "--format", "tsv"]);
    assert!(
        ran.out.contains("\tterm\tlabel\n")
            && ran.out.contains("\t1000\t")
            && ran.out.ends_with("\t1k\tbig\n"),
        "{}",
        ran.out
    );
    let converted =
        warpler_fed(&["convert", "--into", "bcl", "--echo", "--format", "csv"], "id,term\n7,K S\n");
    assert_eq!(converted.out, "index,result,line,message,term,id\n0,10001,2,,K S,7\n");
}

#[test]
fn an_output_is_what_its_name_says() {
    let folder = Folder::new();
    let written = |command: &[&str], name: &str| {
        assert_eq!(warpler(&[command, &["-o", &folder.path(name)]].concat()).code, 0);
        let (mut text, file) = (String::new(), fs::File::open(folder.path(name)).unwrap());
        let mut reader: Box<dyn Read> =
            if name.ends_with(".gz") { Box::new(flate2::read::GzDecoder::new(file)) } else { Box::new(file) };
        reader.read_to_string(&mut text).unwrap();
        text
    };
    let commands: [&[&str]; 3] = [
        &["run", "-e", "K a b", "-e", "K b a"],
        &["convert", "--into", "cl", "-e", "K a", "-e", "K b"],
        &["search", "--basis", "SK", "--size", "1", "--list", "halted"],
    ];
    for command in commands {
        let csv = written(command, "a.csv");
        assert_eq!(
            (written(command, "a.csv.gz"), written(command, "a.tsv")),
            (csv.clone(), csv.replace(',', "\t"))
        );
        let lines: Vec<Value> =
            written(command, "a.jsonl").lines().map(|line| serde_json::from_str(line).unwrap()).collect();
        assert_eq!(serde_json::from_str::<Vec<Value>>(&written(command, "a.json.gz")).unwrap(), lines);
        for name in ["a.csv.gz", "a.tsv", "a.jsonl", "a.json.gz"] {
            let ran = warpler(&["run", &folder.path(name)]);
            assert_eq!((ran.results().len(), ran.code, lines.len()), (2, 0, 2), "{name}");
        }
    }
    assert_eq!(written(&["run", "-e", "# nothing"], "none.json"), "[]\n");
}

#[test]
fn no_output_replaces_an_input() {
    let folder = Folder::new();
    let path = folder.file("a.cl", "T = C I\n");
    let commands: [&[&str]; 6] = [
        &["run", &path],
        &["search", "--goal", "x = x", "--defs", &path],
        &["run", "-e", "K", "--apply-to", &path],
        &["run", "-e", "K", "--defs", &path],
        &["convert", "--into", "tape", &path],
        &["search", "--size", "1", "--rules", &path],
    ];
    for command in commands {
        let ran = warpler(&[command, &["-o", &folder.path("./a.cl")]].concat());
        assert!(ran.code == 2 && ran.err.contains("is an input"), "{command:?}: {}", ran.err);
    }
    assert_eq!(fs::read_to_string(path).unwrap(), "T = C I\n");
}

/// An unnamed column, `count` named ones and then the terms, with one row.
fn wide_table(count: usize, name: impl Fn(usize) -> String) -> String {
    let names: String = (0..count).map(|nth| name(nth) + ",").collect();
    format!(",{names}term\nfirst,{}K a b\n", "7,".repeat(count))
}

#[test]
fn a_long_header_is_read_whole() {
    let plain = wide_table(9000, |nth| format!("name_{nth}"));
    let tables = [
        ("a.csv", plain.clone()),
        ("a.txt", plain.clone()),
        ("a.csv", format!("My terms\n{plain}")),
        ("a.csv", wide_table(9000, |nth| format!("\"name\r\n{nth}\""))),
    ];
    for (nth, (name, table)) in tables.iter().enumerate() {
        let ran = run_file(name, table, &[]);
        assert_eq!((ran.results(), ran.code), (vec!["a"], 0), "{nth}: {}", ran.err);
    }
    let row = &warpler_fed(&["run", "--echo", "--format", "jsonl"], plain).rows()[0];
    assert_eq!([&row["column_1"], &row["name_8999"], &row["result"]], ["first", "7", "a"]);
}

#[test]
fn a_header_or_a_row_past_its_limit_is_refused_for_that() {
    let long = "name".repeat(1_100_000);
    for (table, line) in [(format!("{long},term\n"), 1), (format!("Title\nterm,{long}\n"), 2)] {
        let ran = run_file("a.csv", table + "K,K\n", &[]);
        let cause = format!("line {line} is longer than the limit of 4 MiB for a header");
        assert!(ran.code == 2 && ran.err.contains(&cause), "{}", ran.err);
    }
    let rows = format!("id,term\n{}{}\n2,K b a\n", "1,K a b\n".repeat(8200), ",".repeat(9_000_000));
    let ran = run_file("a.csv", rows, &["--format", "jsonl"]);
    let [.., refused, last] = &ran.rows()[..] else { panic!("{}", ran.err) };
    assert!(
        refused["message"]
            .as_str()
            .unwrap()
            .ends_with("8202:1: this row has more than the limit of 8388608 cells")
    );
    assert_eq!(last["result"], "b");
}

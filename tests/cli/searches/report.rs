//! The `--report` page.

use std::fs;

use crate::warpler;

/// The page that a command writes, and its output. `words` are split at spaces, and `whole` is not.
fn reported(words: &str, whole: &[&str]) -> (String, String) {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("report.html");
    let words: Vec<&str> = words.split(' ').collect();
    let ran = warpler(&[&words, whole, &["--report", path.to_str().unwrap()]].concat());
    assert_eq!(ran.code, 0, "{}", ran.err);
    let page = fs::read_to_string(path).unwrap();
    // The name of SVG's namespace is never fetched.
    let rest = page.replace("http://www.w3.org/2000/svg", "");
    for banned in ["<script", "<link", "<img", "href=", "src=", "url(", "@import", "://", "NaN", "\ninf"] {
        assert!(!rest.contains(banned), "{banned}");
    }
    (page, ran.out)
}

fn page(words: &str) -> String {
    reported(words, &[]).0
}

fn assert_has(page: &str, parts: &[&str]) {
    for part in parts {
        assert!(page.contains(part), "{part} is not in {page}");
    }
}

fn between<'a>(text: &'a str, start: &'a str, end: &'a str) -> impl Iterator<Item = &'a str> {
    text.split(start).skip(1).map(move |rest| rest.split(end).next().unwrap())
}

/// Runs a search, then changes its state file as another program might, and merges it.
fn merged_after(words: &str, change: impl Fn(&mut serde_json::Value)) -> String {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("state");
    let name = path.to_str().unwrap();
    reported(words, &["--state", name]);
    let text = fs::read_to_string(&path).unwrap();
    let mut lines: Vec<serde_json::Value> = text.lines().map(|line| line.parse().unwrap()).collect();
    change(&mut lines[1]);
    lines[0]["crc32"] = crc32fast::hash(format!("{}\n", lines[1]).as_bytes()).into();
    fs::write(&path, format!("{}\n{}\n", lines[0], lines[1])).unwrap();
    reported("merge", &[name]).0
}

#[test]
fn a_census_has_its_rows_and_plots() {
    let (page, csv) = reported("search --basis BCKW --size 1..5 --fuel 1k --format csv", &[]);
    let cell = |cell: &str| cell.split_once('>').unwrap().1.replace(',', "");
    let row = |row| between(row, "<td", "</td>").map(cell).collect::<Vec<_>>().join(",");
    let rows: Vec<String> = between(&page, "<tr>", "</tr>").skip(1).map(row).collect();
    assert_eq!(rows, csv.lines().skip(1).collect::<Vec<_>>());
    assert_has(
        &page,
        &["Halting share", "Distribution of steps", "Most steps", "<h3>Size 5", "Normal form at"],
    );
    assert_eq!(page.matches("<svg").count(), page.matches("<figure>").count());
    assert!(!page.contains("class=\"caveat\""));
}

#[test]
fn a_goal_search_has_its_matches() {
    let (found, _) = reported("search --basis SK --goal", &["x y z = x (y z)"]);
    assert_has(&found, &["<td class=\"term\">S (K S) K</td>", "Candidates by size"]);
    assert_has(&reported("search --basis K --size 1..3 --goal", &["x = x x"]).0, &["No candidate matches"]);
}

#[test]
fn samples_and_shards_say_so() {
    assert_has(&page("search --size 6 --fuel 100 --sample 50 --seed 3"), &["This is a sample: 50", "seed 3"]);
    assert_has(&page("search --size 4 --fuel 100 --shard 1/3"), &["This is shard 1/3 alone"]);
}

#[test]
fn little_or_nothing_is_still_a_page() {
    assert_has(&page("search --size 1"), &["Every term halted", "No champion takes a step"]);
    assert_has(&page("search --basis SK --size 1..2 --shard 8/9"), &["There are no terms"]);
    assert_has(
        &reported("search --basis A --size 2..3 --fuel 9 --rule", &["A x = A x"]).0,
        &["No term halted"],
    );
}

#[test]
fn long_tables_are_cut() {
    assert_has(&page("search --basis SK --size 7 --fuel 100 --top 1200"), &["has 200 more rows"]);
}

#[test]
fn counts_may_sum_past_64_bits() {
    let page = merged_after("search --basis K --size 1..2 --sample 1", |state| {
        state["job"]["sample"]["count"] = u64::MAX.into();
        for tally in state["tallies"].as_array_mut().unwrap() {
            (tally["halted"], tally["by_steps"][0]) = (u64::MAX.into(), u64::MAX.into());
        }
    });
    assert_has(&page, &["36,893,488,147,419,103,230"]);
}

#[test]
fn a_replay_that_explodes_is_cut_off() {
    // Each D doubles the work unless it is shared.
    let rules = format!("D x = x x\nA x = {}I{} x", "D (".repeat(40), ")".repeat(40));
    let (page, _) = reported("search --basis A --size 2 --rule", &[&rules]);
    assert_has(&page, &["Cut off at step", "The search was lazy"]);
    assert!(between(&page, "points=\"", "\"").all(|line| line.split_whitespace().count() <= 401));
}

#[test]
fn names_stay_text() {
    let (page, _) = reported("search --basis B' --size 1..4 --rule", &["B' x y = y x"]);
    assert!(page.contains("Census of B&#39;") && !page.contains("B'"));
    let page = merged_after("search --basis SK --size 3", |state| {
        state["tallies"][0]["busiest"][0]["term"] = "</td><script>&\"".into();
    });
    assert_has(&page, &["&lt;/td&gt;&lt;script&gt;&amp;&quot;", "cannot be read back"]);
}

#[cfg(unix)]
#[test]
fn the_command_on_the_page_writes_the_same_page() {
    for words in [
        "search --basis B',K --size 2..5 --sample 40 --seed 7 --top 3 --no-prove --shard 1/2 --fuel 99 --rule",
        "search --basis B',K --goal x=x --size 1..5 --strategy normal --list halted --memory 1M --rule",
    ] {
        let (page, _) = reported(words, &["B' x y = y x\nC* x = x"]);
        let command = between(&page, "<pre>warpler", "</pre>").next().unwrap().replace("&#39;", "'");
        let mut shell = assert_cmd::Command::new("sh");
        let script = format!("\"$0\"{command} -o /dev/null --report -");
        shell.args(["-c", &script, env!("CARGO_BIN_EXE_warpler")]).assert().success().stdout(page);
    }
}

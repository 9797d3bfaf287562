//! Tables for people fit in 80 columns.

use crate::warpler;

fn printed(command: &str) -> String {
    let ran = warpler(&command.split(' ').collect::<Vec<_>>());
    assert!(ran.code == 0 && ran.out.lines().count() > 1, "{command}: {}", ran.err);
    ran.out
}

#[test]
fn tables_fit() {
    for command in [
        "search --basis SK --size 1..8 --fuel 1k",
        "search --size 5 --fuel 1k --top 3",
        "search --basis lambda --size 4..31 --fuel 3 --settle --top 2",
        "search --basis SK --goal xyz=x(yz)",
        "search --basis SKQ01 --size 1..5 --fuel 300 --distribution",
        "bench --max-batch 10 --seconds 0.01 --workload tiny,proofs",
    ] {
        printed(command).lines().for_each(|line| assert!(line.chars().count() <= 80, "{command}: {line}"));
    }
}

#[test]
fn a_long_term_is_whole_on_a_line_of_its_own() {
    let job = "search --basis SK --size 60 --sample 50 --fuel 100";
    let row = &warpler(&format!("{job} --format jsonl").split(' ').collect::<Vec<_>>()).rows()[0];
    let text = printed(job);
    for field in ["max_steps_term", "max_size_term"] {
        assert!(text.lines().any(|line| row[field] == line.trim()), "{text}");
    }
}

#[test]
fn the_report_limits_the_height_of_no_table() {
    let folder = tempfile::tempdir().unwrap();
    let page = folder.path().join("census.html");
    printed(&format!("search --basis lambda --size 4..24 --report {}", page.display()));
    assert!(!std::fs::read_to_string(page).unwrap().contains("max-height"));
}

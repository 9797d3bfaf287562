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

/// Each declaration of a style sheet, as its selector, its property and its value.
fn declarations(style: &str) -> Vec<[&str; 3]> {
    let rules = style.split('}').filter_map(|rule| rule.rsplit_once('{'));
    let declarations = rules.flat_map(|(selector, block)| {
        let pairs = block.split(';').filter_map(|declaration| declaration.split_once(':'));
        pairs.map(move |(property, value)| [selector, property, value].map(str::trim))
    });
    declarations.collect()
}

/// The selectors of the rules that can cut a box short, or make it scroll down.
fn limited_in_height(style: &str) -> Vec<&str> {
    let limits = |property: &str| {
        let property = property.trim_start_matches("max-");
        ["height", "block-size", "aspect-ratio", "contain", "overflow", "overflow-y"].contains(&property)
    };
    let limiting = declarations(style).into_iter().filter(|[_, property, _]| limits(property));
    limiting.map(|[selector, ..]| selector).collect()
}

#[test]
fn the_report_limits_the_height_of_no_table() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("census.html");
    printed(&format!("search --basis lambda --size 4..24 --report {}", path.display()));
    let page = std::fs::read_to_string(path).unwrap();
    let inside = |tag: &str| -> Vec<&str> {
        let starts = page.split(&format!("<{tag}>")).skip(1).collect::<Vec<_>>();
        starts.into_iter().map(|rest| rest.split_once(&format!("</{tag}>")).unwrap().0).collect()
    };
    assert_eq!(inside("tbody")[0].matches("<tr>").count(), 21, "the census has a row for each size");

    let [style] = inside("style")[..] else { panic!("the page has one style sheet") };
    assert!(!page.contains(" style=") && !page.contains("stylesheet"), "the page has no other styles");
    assert!(page.contains("<div class=\"scroll\"><table>"));
    assert!(declarations(style).contains(&[".scroll", "overflow-x", "auto"]));
    // Only the charts and the dots of their legends have a height.
    assert_eq!(limited_in_height(style), ["svg", ".legend li::before"]);
    assert_eq!(limited_in_height("td { color: red } .scroll { max-height: 640px; }"), [".scroll"]);
}

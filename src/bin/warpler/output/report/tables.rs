//! The census, the matches and the champions, as tables.

use warpler::job::{exact_size, max_exact_size};
use warpler::search::{Entry, Tally};

use super::finished::Report;
use super::html::{Html, grouped, note};

/// A browser labours over a longer table, and the search's own output has every row.
const MOST_ROWS: usize = 1000;

/// A column of the census.
pub(super) struct Count {
    pub name: &'static str,
    pub of: fn(&Tally) -> u64,
}

pub(super) fn counts(report: &Report<'_>) -> Vec<Count> {
    let mut counts = vec![
        Count { name: "total", of: Tally::total },
        Count { name: if report.has_goals() { "matches" } else { "halted" }, of: |tally| tally.halted },
        Count { name: "diverges", of: |tally| tally.diverges },
        Count { name: "unknown", of: |tally| tally.unknown },
    ];
    counts.extend(report.has_goals().then_some(Count { name: "rejected", of: |tally| tally.rejected }));
    counts
}

fn number(count: u64) -> Html {
    Html::text(grouped(count)).inside("td")
}

/// It may have a thousand digits, so it is laid out as a term is.
fn exact_number(size: String) -> Html {
    Html::text(size).inside("td.term")
}

fn term(entry: &Entry) -> Html {
    Html::text(&entry.term).inside("td.term")
}

fn table(columns: &[&str], mut rows: impl Iterator<Item = Html>) -> Html {
    let heading = |name: &&str| {
        Html::text(name).inside(if name.ends_with("term") || name.ends_with("exact size") {
            "th.term"
        } else {
            "th"
        })
    };
    let head = columns.iter().map(heading).collect::<Html>().inside("tr").inside("thead");
    let body = rows.by_ref().take(MOST_ROWS).map(|row| row.inside("tr")).collect::<Html>().inside("tbody");
    let table = (head + body).inside("table").inside("div.scroll");
    match rows.count() {
        0 => table,
        more => table + note(format_args!("The search's output has {} more rows.", grouped(more as u64))),
    }
}

pub(super) fn census(report: &Report<'_>) -> Html {
    let counts = counts(report);
    let mut columns: Vec<&str> = ["size"].into_iter().chain(counts.iter().map(|count| count.name)).collect();
    if !report.has_goals() {
        columns.extend(["most steps", "busiest term", "largest result", "its term"]);
    }
    let has_exact_sizes = report.request().settle && !report.has_goals();
    if has_exact_sizes {
        columns.extend(["largest exact size", "its term"]);
    }
    let exact = |tally: &Tally| {
        let term = tally.largest_exact.first().map_or("–", |entry| &entry.term);
        exact_number(max_exact_size(tally)) + Html::text(term).inside("td.term")
    };
    let champion = |entries: &[Entry], score: fn(&Entry) -> u64| match entries.first() {
        Some(entry) => number(score(entry)) + term(entry),
        None if report.has_goals() => Html::default(),
        None => Html::text("–").inside("td") + Html::text("–").inside("td.term"),
    };
    let rows = report.sizes.iter().map(|(size, tally)| {
        number(size.0)
            + counts.iter().map(|count| number((count.of)(tally))).collect()
            + champion(&tally.busiest, |entry| entry.steps.0)
            + champion(&tally.largest, |entry| entry.size.0)
            + if has_exact_sizes { exact(tally) } else { Html::default() }
    });
    table(&columns, rows)
}

pub(super) fn matches(report: &Report<'_>) -> Html {
    let Some((size, tally)) = report.sizes.iter().find(|(_, tally)| !tally.matches.is_empty()) else {
        return note("No candidate matches.");
    };
    let shown = tally.matches.iter();
    table(&["size", "steps", "term"], shown.map(|entry| number(size.0) + number(entry.steps.0) + term(entry)))
}

fn has_places(report: &Report<'_>) -> bool {
    !report.request().distribution && report.request().top.is_some_and(|top| top >= 2)
}

/// The same as [`champions`], by exact size.
pub(super) fn exact_champions(report: &Report<'_>) -> Html {
    if !has_places(report) || !report.request().settle {
        return Html::default();
    }
    let rows = report.sizes.iter().rev().flat_map(|(size, tally)| {
        (1..).zip(&tally.largest_exact).map(|(place, entry)| {
            number(size.0) + number(place) + exact_number(exact_size(entry).unwrap_or_default()) + term(entry)
        })
    });
    table(&["size", "place", "exact size", "its term"], rows)
}

/// The places that `--top` asks for, largest size first. Without it the census has them all.
pub(super) fn champions(report: &Report<'_>) -> Html {
    if !has_places(report) {
        return Html::default();
    }
    let rows = report.sizes.iter().rev().flat_map(|(size, tally)| {
        (1..).zip(tally.busiest.iter().zip(&tally.largest)).map(|(place, (busiest, largest))| {
            let scores = number(busiest.steps.0) + term(busiest) + number(largest.size.0) + term(largest);
            number(size.0) + number(place) + scores
        })
    });
    table(&["size", "place", "most steps", "busiest term", "largest result", "its term"], rows)
}

//! What the reader of a search's result should know of it.

use crate::job::client::{Level, Reporter};
use crate::model::message::{Message, Setting, message};
use crate::search::{Outlook, Results, Tally};
use crate::term::Size;

/// The closing lines of a complete search.
pub(super) fn summarise(results: &Results, reporter: &Reporter) -> Vec<String> {
    mixed_provers(results).into_iter().for_each(|caveat| reporter.tell(Level::Note, caveat));
    let sum =
        |count: fn(&Tally) -> u64| results.tallies().map(|(_, tally)| u128::from(count(tally))).sum::<u128>();
    let (total, halted, unknown) = (sum(Tally::total), sum(|tally| tally.halted), sum(|tally| tally.unknown));
    if results.request().goals.is_empty() {
        let (diverge, settled) = (sum(|tally| tally.diverges), sum(|tally| tally.settled));
        let by_proof = match sum(|tally| tally.unmeasured) {
            _ if settled == 0 => String::new(),
            0 => format!(" ({settled} by proof)"),
            unmeasured => format!(" ({settled} by proof, {unmeasured} of them with no exact size)"),
        };
        return vec![format!(
            "{total} terms: {halted} halted{by_proof}, {diverge} diverge, {unknown} unknown"
        )];
    }
    let proved = if results.outlook().is_proved_shortest { "proved shortest" } else { "" };
    let lines = [
        format!("{total} candidates: {halted} match, {unknown} undecided"),
        joined([proved, &without_a_match(results)], ": "),
        undecided(results).map(|advice| reporter.word(&advice)).unwrap_or_default(),
    ];
    lines.into_iter().filter(|line| !line.is_empty()).collect()
}

fn joined<const N: usize>(parts: [&str; N], separator: &str) -> String {
    parts.into_iter().filter(|part| !part.is_empty()).collect::<Vec<_>>().join(separator)
}

/// What the undecided candidates mean for the result, and how to decide more of them.
fn undecided(results: &Results) -> Option<Message> {
    let (Outlook { undecided, shortest, .. }, request) = (results.outlook(), results.request());
    let more = match (request.is_thorough(), request.settle || !request.prove) {
        (true, _) => message!(Setting::List, " unknown shows them"),
        (false, false) => message!(Setting::Settle, " spends more on them"),
        (false, true) => message!(Setting::Thorough, " spends the whole limits on each"),
    };
    let meaning = match shortest {
        Some(_) => "shorter candidates met a limit, so the matches are not proved shortest",
        None => "candidates met a limit, and may yet match",
    };
    (undecided > 0).then(|| message!(format!("note: {undecided} {meaning}; "), more))
}

fn sizes((first, last): (Size, Size)) -> String {
    if first == last { format!("size {last}") } else { format!("sizes {first} to {last}") }
}

/// Such as `ruled out sizes 1 to 7; 12 undecided in sizes 8 to 9`. It is empty before the first size is done.
fn without_a_match(results: &Results) -> String {
    let (Outlook { failed_sizes, undecided_sizes, undecided, .. }, request) =
        (results.outlook(), results.request());
    let decided = failed_sizes.map(sizes).map(|sizes| match (request.sample, request.shard.count()) {
        (Some(_), _) => format!("no draw of {sizes} matches"),
        (_, 1) => format!("ruled out {sizes}"),
        _ => format!("this shard has no shortest match of {sizes}"),
    });
    let open = undecided_sizes.map(|open| format!("{undecided} undecided in {}", sizes(open)));
    joined([&decided.unwrap_or_default(), &open.unwrap_or_default()], "; ")
}

/// All that a goal search has shown so far, on one line. It is empty for a census.
pub fn standing(results: &Results) -> String {
    if results.request().goals.is_empty() {
        return String::new();
    }
    let best =
        results.outlook().shortest.map(|(size, entries)| format!("size {size} has {}", entries[0].term));
    joined([&without_a_match(results), &best.unwrap_or_default()], "; ")
}

/// A caveat for a result that provers of several versions have counted. It matters only if terms are unknown.
pub fn mixed_provers(results: &Results) -> Option<String> {
    let versions: Vec<String> = results.prover_versions().map(|version| version.to_string()).collect();
    (versions.len() > 1 && results.tallies().any(|(_, tally)| tally.unknown > 0)).then(|| {
        let versions = versions.join(" and ");
        format!("the provers of versions {versions} counted these terms, so a fresh search may leave fewer unknown")
    })
}

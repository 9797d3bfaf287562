//! What the reader of a search's result should know of it.

use warpler::search::{Results, Tally};

use crate::args::goals;
use crate::failure::say;

pub(super) fn summarise(results: &Results) {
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
        say(format_args!("{total} terms: {halted} halted{by_proof}, {diverge} diverge, {unknown} unknown"));
    } else {
        say(format_args!("{total} candidates: {halted} match, {unknown} undecided"));
        summarise_goals(results);
    }
    if let Some(caveat) = mixed_provers(results) {
        say(format_args!("note: {caveat}"));
    }
}

fn summarise_goals(results: &Results) {
    let (outlook, request, sizes) = (results.outlook(), results.request(), goals::without_a_match(results));
    let proved = outlook.is_proved_shortest.then_some("proved shortest");
    let line =
        proved.into_iter().chain((!sizes.is_empty()).then_some(&*sizes)).collect::<Vec<_>>().join(": ");
    if !line.is_empty() {
        say(line);
    }
    let more = match (request.thorough || request.list.is_some(), request.settle || !request.prove) {
        (true, _) => "--list unknown shows them",
        (false, false) => "--settle spends more on them",
        (false, true) => "--thorough spends the whole limits on each",
    };
    match (outlook.undecided, outlook.shortest) {
        (0, _) => {}
        (shorter, Some(_)) => say(format_args!(
            "note: {shorter} shorter candidates met a limit, so the matches are not proved shortest; {more}"
        )),
        (open, None) => say(format_args!("note: {open} candidates met a limit, and may yet match; {more}")),
    }
}

/// Without unknown terms it does not matter who has counted.
pub(crate) fn mixed_provers(results: &Results) -> Option<String> {
    let versions: Vec<String> = results.prover_versions().map(|version| version.to_string()).collect();
    (versions.len() > 1 && results.tallies().any(|(_, tally)| tally.unknown > 0)).then(|| {
        let versions = versions.join(" and ");
        format!("the provers of versions {versions} counted these terms, so a fresh search may leave fewer unknown")
    })
}

//! The columns of a search's tables.

use warpler::search::{Entry, Request, Tally};

const CENSUS: &[&str] = &[
    "size",
    "total",
    "halted",
    "diverges",
    "unknown",
    "max_steps",
    "max_steps_term",
    "max_size",
    "max_size_term",
];
pub(super) const MAXIMA: &[&str] = &["size", "champion", "value", "term"];
const MATCHES: &[&str] = &["size", "term", "steps"];
const LISTING: &[&str] = &["size", "term", "status", "steps"];
const DISTRIBUTION: &[&str] = &["output", "probability", "programs", "bits", "term"];
const CHAMPIONS: &[&str] = &["size", "by", "place", "steps", "result_size", "term"];

/// Those of the table that is printed first.
pub(crate) fn first(request: &Request) -> Vec<&'static str> {
    match (request.list, request.goals.is_empty()) {
        _ if request.distribution => DISTRIBUTION.into(),
        (Some(_), _) => if_settling(request, LISTING, &["exact_size"]),
        (None, true) => if_settling(request, CENSUS, &["max_exact_size", "max_exact_size_term"]),
        (None, false) => MATCHES.into(),
    }
}

pub(crate) fn champions(request: &Request) -> Vec<&'static str> {
    if_settling(request, CHAMPIONS, &["exact_size"])
}

fn if_settling(request: &Request, columns: &[&'static str], more: &[&'static str]) -> Vec<&'static str> {
    [columns, if request.settle { more } else { &[] }].concat()
}

pub(crate) fn exact_size(entry: &Entry) -> Option<String> {
    entry.exact_size().map(|size| size.to_string())
}

/// With `>=` in front if it is only a lower bound.
pub(crate) fn max_exact_size(tally: &Tally) -> String {
    let bound = if tally.may_have_larger() { ">=" } else { "" };
    format!("{bound}{}", tally.largest_exact.first().and_then(exact_size).as_deref().unwrap_or("0"))
}

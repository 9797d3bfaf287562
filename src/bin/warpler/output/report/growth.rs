//! The champions' size over their reductions, which the reference replays.

use warpler::search::Entry;
use warpler::trace::{Growth, growth};
use warpler::{Size, Status, Strategy};

use super::axis::Scale;
use super::finished::Report;
use super::html::{Html, grouped, note};
use super::plot::{Ink, Mark, Plot, Series};
use crate::failure::Failure;

/// How many of the largest sizes are shown.
const SIZES: usize = 3;

fn caption(replay: &Growth, entry: &Entry) -> String {
    let steps = grouped(replay.steps.0);
    let mut text = match replay.status {
        Status::Halted => format!("Normal form at step {steps}."),
        _ => format!("Cut off at step {steps}, at the report's own limits; the term halts later."),
    };
    if replay.steps != entry.steps {
        text += &format!(" The search counted {}.", grouped(entry.steps.0));
    }
    if replay.stride.0 > 1 {
        text += &format!(" One point for every {} steps.", grouped(replay.stride.0));
    }
    if replay.points.iter().any(|(_, size)| size.0 == u64::MAX) {
        text += " Sizes beyond 2^64 are drawn at 2^64.";
    }
    text
}

fn figure(
    report: &Report<'_>,
    size: Size,
    name: &'static str,
    ink: Ink,
    entry: &Entry,
) -> Result<Html, Failure> {
    let replay = report.results.term(&entry.term).and_then(|term| growth(&term, report.results.options()));
    let points = replay.iter().flat_map(|replay| &replay.points);
    let points = points.map(|(steps, size)| (steps.0 as f64, size.0 as f64)).collect();
    let caption = replay.map(|replay| caption(&replay, entry)).unwrap_or_default();
    Plot {
        title: &format!("Size {}", size.0),
        x: ("leftmost-outermost steps", Scale::Linear),
        y: (&format!("{}, log scale", report.unit()), Scale::Log),
        mark: Mark::Line,
        series: vec![Series { name, ink, points }],
        caption: Html::text(&entry.term).inside("code") + Html::text(caption),
        if_empty: "The champion cannot be read back.",
    }
    .figure()
}

pub(super) fn figures(report: &Report<'_>) -> Result<Html, Failure> {
    let champions = report.sizes.iter().rev().filter_map(|(size, tally)| {
        Some((*size, tally.busiest.first().filter(|entry| entry.steps.0 > 0)?, tally.largest.first()?))
    });
    let mut figures = Vec::new();
    for (size, busiest, largest) in champions.take(SIZES) {
        let both = busiest == largest;
        let name = if both { "busiest term, with the largest result" } else { "busiest term" };
        figures.push(figure(report, size, name, Ink::Blue, busiest)?);
        if !both && largest.steps.0 > 0 {
            figures.push(figure(report, size, "term with the largest result", Ink::Green, largest)?);
        }
    }
    if figures.is_empty() {
        return Ok(note("No champion takes a step."));
    }
    let lazy = " The search was lazy: it shared work, so it may have counted fewer steps.";
    let preface = note(format_args!(
        "The size of the whole term as it is rewritten leftmost-outermost, with nothing shared.{}",
        if report.request().strategy == Strategy::Lazy { lazy } else { "" }
    ));
    Ok(preface + figures.into_iter().collect::<Html>().inside("div.figures"))
}

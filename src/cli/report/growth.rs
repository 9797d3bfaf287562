//! The champions' size over their reductions, which the reference replays.

use super::axis::Scale;
use super::html::{Html, grouped, note};
use super::plot::{Ink, Mark, Plot, Series};
use super::{Report, unit};
use crate::cli::failure::Failure;
use crate::reference::Rewriter;
use crate::search::{Entry, Plan};
use crate::{Bytes, Options, Outcome, Size, Status, Steps};

/// How many of the largest sizes are shown.
const SIZES: usize = 3;

const MOST_POINTS: usize = 400;

// The reference shares no work, so a lazy champion could keep it busy for ever.
const MOST_STEPS: Steps = Steps(200_000);
const MOST_MEMORY: Bytes = Bytes(32 << 20);
const LARGEST_RESULT: Size = Size(10_000_000);

/// The most leaves of rule bodies, or branches of lambda terms, that a replay copies.
const MOST_COPIED: u64 = 4_000_000;

struct Replay {
    points: Vec<(Steps, Size)>,
    /// The steps between points.
    stride: u64,
    steps: Steps,
    status: Status,
}

impl Replay {
    /// `None` if the term cannot be read.
    fn new(plan: &Plan, term: &str) -> Option<Self> {
        let rules = &plan.options.rules;
        let longest_body = rules.0.iter().map(|rule| rule.body.size().0).fold(1, u64::max);
        let options = Options {
            fuel: Some(MOST_STEPS.min(Steps(MOST_COPIED / longest_body))),
            memory: MOST_MEMORY,
            max_size: LARGEST_RESULT,
            keep_results: false,
            ..plan.options.clone()
        };
        let mut rewriter = Rewriter::new(&plan.read(term)?, &options).ok()?;
        let (mut points, mut stride, mut steps) = (Vec::new(), 1, Steps(0));
        let outcome = loop {
            // The length is not known ahead, so the points thin out as they come.
            if points.len() == MOST_POINTS {
                stride *= 2;
                points.retain(|(at, _): &(Steps, Size)| at.0.is_multiple_of(stride));
            }
            if steps.0.is_multiple_of(stride) {
                points.push((steps, rewriter.size()));
            }
            match rewriter.step() {
                Ok(_) => steps.0 += 1,
                Err(outcome) => break outcome,
            }
            if rewriter.copied() > MOST_COPIED {
                break Outcome::stopped(Status::OutOfFuel, steps);
            }
        };
        if points.last().is_none_or(|&(at, _)| at != steps) {
            points.push((steps, outcome.size.unwrap_or_else(|| rewriter.size())));
        }
        Some(Self { points, stride, steps, status: outcome.status })
    }

    fn caption(&self, entry: &Entry) -> String {
        let steps = grouped(self.steps.0);
        let mut text = match self.status {
            Status::Halted => format!("Normal form at step {steps}."),
            _ => format!("Cut off at step {steps}, at the report's own limits; the term halts later."),
        };
        if self.steps.0 != entry.steps {
            text += &format!(" The search counted {}.", grouped(entry.steps));
        }
        if self.stride > 1 {
            text += &format!(" One point for every {} steps.", grouped(self.stride));
        }
        if self.points.iter().any(|(_, size)| size.0 == u64::MAX) {
            text += " Sizes beyond 2^64 are drawn at 2^64.";
        }
        text
    }
}

fn figure(plan: &Plan, size: Size, name: &'static str, ink: Ink, entry: &Entry) -> Result<Html, Failure> {
    let replay = Replay::new(plan, &entry.term);
    let points = replay.iter().flat_map(|replay| &replay.points);
    let points = points.map(|(steps, size)| (steps.0 as f64, size.0 as f64)).collect();
    let caption = replay.map(|replay| replay.caption(entry)).unwrap_or_default();
    Plot {
        title: &format!("Size {}", size.0),
        x: ("leftmost-outermost steps", Scale::Linear),
        y: (&format!("{}, log scale", unit(plan)), Scale::Log),
        mark: Mark::Line,
        series: vec![Series { name, ink, points }],
        caption: Html::text(&entry.term).inside("code") + Html::text(caption),
        if_empty: "The champion cannot be read back.",
    }
    .figure()
}

pub(super) fn figures(report: &Report<'_>) -> Result<Html, Failure> {
    let champions = report.sizes.iter().rev().filter_map(|(size, tally)| {
        Some((*size, tally.busiest.first().filter(|entry| entry.steps > 0)?, tally.largest.first()?))
    });
    let mut figures = Vec::new();
    for (size, busiest, largest) in champions.take(SIZES) {
        let both = busiest.rank == largest.rank;
        let name = if both { "busiest term, with the largest result" } else { "busiest term" };
        figures.push(figure(report.plan, size, name, Ink::Blue, busiest)?);
        if !both && largest.steps > 0 {
            figures.push(figure(report.plan, size, "term with the largest result", Ink::Green, largest)?);
        }
    }
    if figures.is_empty() {
        return Ok(note("No champion takes a step."));
    }
    let lazy = " The search was lazy: it shared work, so it may have counted fewer steps.";
    let preface = note(format_args!(
        "The size of the whole term as it is rewritten leftmost-outermost, with nothing shared.{}",
        if report.plan.job.lazy { lazy } else { "" }
    ));
    Ok(preface + figures.into_iter().collect::<Html>().inside("div.figures"))
}

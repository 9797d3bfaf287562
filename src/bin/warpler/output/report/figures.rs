//! The plots that the tallies alone give.

use warpler::search::Tally;

use super::axis::Scale;
use super::finished::Report;
use super::html::Html;
use super::plot::{Ink, Mark, Plot, Series};
use crate::failure::Failure;

const NO_TERMS: &str = "There are no terms.";
const NONE_HALTED: &str = "No term halted.";

/// A size without a value gets NaN, at which its line breaks.
fn series(report: &Report<'_>, name: &'static str, ink: Ink, value: fn(&Tally) -> Option<f64>) -> Series {
    let points = report.sizes.iter().map(|(size, tally)| (size.0 as f64, value(tally).unwrap_or(f64::NAN)));
    Series { name, ink, points: points.collect() }
}

fn percent(count: u64, tally: &Tally) -> Option<f64> {
    (tally.total() > 0).then(|| 100.0 * count as f64 / tally.total() as f64)
}

fn by_size(
    report: &Report<'_>,
    title: &str,
    y: (&str, Scale),
    series: Vec<Series>,
    caption: &str,
    if_empty: &str,
) -> Result<Html, Failure> {
    let x = (&*format!("size in {}", report.unit()), Scale::Linear);
    Plot { title, x, y, mark: Mark::Line, series, caption: Html::text(caption), if_empty }.figure()
}

pub(super) fn halting(report: &Report<'_>) -> Result<Html, Failure> {
    let halts = by_size(
        report,
        "Halting share by size",
        ("share of the size", Scale::Percent),
        vec![series(report, "halted", Ink::Blue, |tally| percent(tally.halted, tally))],
        if report.request().settle {
            "Terms that reach a normal form within the job's limits, or are proved to have one."
        } else {
            "Terms that reach a normal form within the job's limits."
        },
        NO_TERMS,
    )?;
    let rest = by_size(
        report,
        "The share that did not halt",
        ("share of the size, log scale", Scale::LogPercent),
        vec![
            series(report, "diverges", Ink::Red, |tally| percent(tally.diverges, tally)),
            series(report, "unknown", Ink::Amber, |tally| percent(tally.unknown, tally)),
        ],
        "Divergence is proved. An unknown term met a limit, and may yet halt. Zero has no point.",
        if report.sum(Tally::total) == 0 { NO_TERMS } else { "Every term halted." },
    )?;
    let last = &report.sizes[report.sizes.len().saturating_sub(1)..];
    let mut steps = self::steps(report, "Distribution of steps", "halted", NONE_HALTED)?;
    if let ([(size, _)], 2..) = (last, report.sizes.len()) {
        let title = format!("Distribution of steps, size {} alone", size.0);
        let alone = Report { sizes: last.to_vec(), ..*report };
        steps = steps + self::steps(&alone, &title, "halted", NONE_HALTED)?;
    }
    Ok((halts + rest + steps).inside("div.figures"))
}

fn steps(report: &Report<'_>, title: &str, name: &'static str, if_empty: &str) -> Result<Html, Failure> {
    let bins = report.sizes.iter().map(|(_, tally)| tally.by_steps.len()).max().unwrap_or(0);
    let count = |bin: usize| report.sum(|tally| tally.by_steps.get(bin).copied().unwrap_or(0)) as f64;
    let points = (0..bins).map(|bin| (bin as f64, count(bin))).collect();
    Plot {
        title,
        x: ("steps", Scale::BitLength),
        y: ("terms, log scale", Scale::Log),
        mark: Mark::Bars,
        series: vec![Series { name, ink: Ink::Blue, points }],
        caption: Html::text("The bars count terms that take 0 steps, 1, 2 to 3, 4 to 7, and so on."),
        if_empty,
    }
    .figure()
}

pub(super) fn champions(report: &Report<'_>) -> Result<Html, Failure> {
    let busiest = by_size(
        report,
        "Most steps by size",
        ("steps, log scale", Scale::Log),
        vec![series(report, "busiest term", Ink::Blue, |tally| Some(tally.busiest.first()?.steps.0 as f64))],
        "Among the terms that halted. Zero has no point.",
        "No term halted after a step or more.",
    )?;
    let largest = by_size(
        report,
        "Largest result by size",
        (&format!("{}, log scale", report.unit()), Scale::Log),
        vec![series(report, "largest result", Ink::Green, |tally| {
            Some(tally.largest.first()?.size.0 as f64)
        })],
        "Among the terms that halted.",
        NONE_HALTED,
    )?;
    Ok((busiest + largest).inside("div.figures"))
}

pub(super) fn candidates(report: &Report<'_>) -> Result<Html, Failure> {
    let fates = by_size(
        report,
        "Candidates by size",
        ("candidates, log scale", Scale::Log),
        vec![
            series(report, "rejected", Ink::Green, |tally| Some(tally.rejected as f64)),
            series(report, "diverges", Ink::Red, |tally| Some(tally.diverges as f64)),
            series(report, "unknown", Ink::Amber, |tally| Some(tally.unknown as f64)),
            series(report, "matches", Ink::Blue, |tally| Some(tally.halted as f64)),
        ],
        "A rejected candidate fails a goal. An unknown one met a limit. Zero has no point.",
        NO_TERMS,
    )?;
    let steps = steps(report, "Distribution of steps", "matches", "No candidate matches.")?;
    Ok((fates + steps).inside("div.figures"))
}

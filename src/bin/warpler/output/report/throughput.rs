//! The page that `bench` writes.

use super::axis::Scale;
use super::html::{Html, note};
use super::page::document;
use super::plot::{Ink, Mark, Plot, Series};
use crate::failure::Failure;

/// One workload: for the CPU, the adapter and `auto`, a name and the steps a second at each batch size.
pub(crate) struct Curves<'a> {
    pub title: &'a str,
    pub caption: &'a str,
    pub lines: [(&'static str, Vec<(f64, f64)>); 3],
}

pub(crate) fn throughput_page<'a>(
    notes: &str,
    curves: impl Iterator<Item = Curves<'a>>,
) -> Result<String, Failure> {
    let figure = |Curves { title, caption, lines }| {
        let series = lines
            .into_iter()
            .zip([Ink::Blue, Ink::Red, Ink::Green])
            .map(|((name, points), ink)| Series { name, ink, points });
        Plot {
            title,
            x: ("instances, log scale", Scale::Log),
            y: ("steps a second, log scale", Scale::Log),
            mark: Mark::Line,
            series: series.filter(|series| !series.points.is_empty()).collect(),
            caption: Html::text(caption),
            if_empty: "No step was taken.",
        }
        .figure()
    };
    let figures: Html = curves.map(figure).collect::<Result<_, _>>()?;
    Ok(document(
        "Throughput against batch size",
        notes.lines().map(note).collect::<Html>() + figures.inside("div.figures"),
    ))
}

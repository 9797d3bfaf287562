//! The `--report` page: one HTML file that needs no script and fetches nothing.

mod axis;
mod figures;
mod growth;
mod html;
mod parameters;
mod plot;
mod tables;
mod throughput;

use super::failure::Failure;
use crate::search::{Plan, Shard, State, Tally};
use crate::{Language, Size};
use html::{Html, grouped};
pub(super) use throughput::{Curves, throughput_page};

const HEAD: &str = concat!(
    "<!DOCTYPE html>\n<html lang=\"en\">\n<meta charset=\"utf-8\">\n",
    "<meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n",
    "<meta http-equiv=\"Content-Security-Policy\" content=\"default-src 'none'; style-src 'unsafe-inline'\">\n",
    "<style>\n",
    include_str!("style.css"),
    "</style>\n",
);

/// What the sizes of `plan` count.
fn unit(plan: &Plan) -> &'static str {
    if plan.job.language() == Language::Lambda { "bits" } else { "leaves" }
}

/// The finished sizes of a search, in order.
struct Report<'a> {
    plan: &'a Plan,
    shard: Shard,
    sizes: Vec<(Size, &'a Tally)>,
}

impl Report<'_> {
    fn has_goals(&self) -> bool {
        !self.plan.job.goals.is_empty()
    }

    /// Each size's count fits 64 bits, but their sum need not.
    fn sum(&self, count: impl Fn(&Tally) -> u64) -> u128 {
        self.sizes.iter().map(|(_, tally)| u128::from(count(tally))).sum()
    }

    fn title(&self) -> String {
        let job = &self.plan.job;
        if self.has_goals() {
            format!("Search over {} for {}", job.basis, job.goals.join(" and "))
        } else {
            format!("Census of {}", job.basis)
        }
    }

    /// Why the figures may say less than they seem to.
    fn caveats(&self) -> Html {
        let sample = self.plan.job.sample.map(|sample| {
            format!(
                "This is a sample: {} uniform draws of each size, with seed {}. Counts are of draws, \
                 which may repeat, and the terms shown are only the best of those drawn.",
                grouped(sample.count),
                sample.seed
            )
        });
        let shard = (self.shard != Shard::WHOLE).then(|| {
            format!(
                "This is shard {} alone. Run warpler merge on the state files of all shards for the \
                 whole result.",
                self.shard
            )
        });
        let shorter = self.sum(|tally| if tally.matches.is_empty() { tally.unknown } else { 0 });
        let unproved = (self.has_goals() && self.sum(|tally| tally.halted) > 0 && shorter > 0).then(|| {
            format!(
                "The matches are not proved shortest. Shorter candidates that met a limit: {}.",
                grouped(shorter)
            )
        });
        [sample, shard, unproved].iter().flatten().map(|text| Html::text(text).inside("p.caveat")).collect()
    }

    fn totals(&self) -> Html {
        let tile = |column: &tables::Count| {
            let number = Html::text(grouped(self.sum(column.of))).inside("b");
            (number + Html::text(column.name)).inside("div")
        };
        tables::counts(self).iter().map(tile).collect::<Html>().inside("div.totals")
    }
}

fn section(heading: &str, body: Html) -> Html {
    (Html::text(heading).inside("h2") + body).inside("section")
}

pub(super) fn page(plan: &Plan, state: &State) -> Result<String, Failure> {
    let report = Report { plan, shard: state.shard, sizes: state.finished(plan).collect() };
    let results = if report.has_goals() {
        section("Matches", tables::matches(&report))
            + section("Candidates", tables::census(&report) + figures::candidates(&report)?)
    } else {
        section("Census", tables::census(&report))
            + section("Halting", figures::halting(&report)?)
            + section("Champions", figures::champions(&report)? + tables::champions(&report))
            + section("Champions, step by step", growth::figures(&report)?)
    };
    let job = section("The job", parameters::list(&report) + parameters::command(&report));
    Ok(document(&report.title(), report.caveats() + report.totals() + results + job))
}

fn document(title: &str, body: Html) -> String {
    let footer = Html::text(concat!("Written by warpler ", env!("CARGO_PKG_VERSION"))).inside("footer");
    let main = Html::text(title).inside("h1") + body + footer;
    format!("{HEAD}{}{}</html>\n", Html::text(title).inside("title"), main.inside("main"))
}

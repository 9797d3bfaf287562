//! The `--report` page: one HTML file that needs no script and fetches nothing.

mod axis;
mod figures;
mod finished;
mod growth;
mod html;
mod page;
mod parameters;
mod plot;
mod tables;
mod throughput;

use warpler::job::mixed_provers;
use warpler::search::{Results, Shard};

use crate::failure::Failure;
use finished::Report;
use html::{Html, grouped};
use page::document;
pub(crate) use throughput::{Curves, throughput_page};

impl Report<'_> {
    fn title(&self) -> String {
        let request = self.request();
        if self.has_goals() {
            format!("Search over {} for {}", request.domain, request.goals.join(" and "))
        } else {
            format!("Census of {}", request.domain)
        }
    }

    /// Why the figures may say less than they seem to.
    fn caveats(&self) -> Html {
        let sample = self.request().sample.map(|sample| {
            format!(
                "This is a sample: {} uniform draws of each size, with seed {}. Counts are of draws, \
                 which may repeat, and the terms shown are only the best of those drawn.",
                grouped(sample.count),
                sample.seed
            )
        });
        let shard = (self.request().shard != Shard::WHOLE).then(|| {
            format!(
                "This is shard {} alone. Run warpler merge on the state files of all shards for the \
                 whole result.",
                self.request().shard
            )
        });
        let shorter = self.results.undecided_shorter();
        let unproved = (shorter > 0).then(|| {
            format!(
                "The matches are not proved shortest. Shorter candidates that met a limit: {}.",
                grouped(shorter)
            )
        });
        let settled = Some(self.sum(|tally| tally.settled)).filter(|&settled| settled > 0).map(|settled| {
            format!(
                "Terms that halt by a proof alone: {}. No run finished them, so they count only in \
                 the halted terms and the exact sizes.",
                grouped(settled)
            )
        });
        let mixed = mixed_provers(self.results).map(|caveat| format!("Note: {caveat}."));
        [sample, shard, unproved, settled, mixed]
            .iter()
            .flatten()
            .map(|text| Html::text(text).inside("p.caveat"))
            .collect()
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

pub(crate) fn page(results: &Results) -> Result<String, Failure> {
    let report = Report { results, sizes: results.tallies().collect() };
    let results = if report.has_goals() {
        section("Matches", tables::matches(&report))
            + section("Candidates", tables::census(&report) + figures::candidates(&report)?)
    } else {
        section("Census", tables::census(&report))
            + section("Halting", figures::halting(&report)?)
            + section(
                "Champions",
                figures::champions(&report)? + tables::champions(&report) + tables::exact_champions(&report),
            )
            + section("Champions, step by step", growth::figures(&report)?)
    };
    let job = section("The job", parameters::list(&report) + parameters::command(&report));
    Ok(document(&report.title(), report.caveats() + report.totals() + results + job))
}

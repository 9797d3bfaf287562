//! Prints what a search has found. `search` and `merge` print alike.

use std::path::PathBuf;
use std::sync::Once;

use serde_json::{Value, json};

use super::args::choice;
use super::failure::{Failure, say};
use super::output::{Output, refuse_same_file};
use super::report;
use super::rows::Format;
use super::spelling::Spelling;
use super::summary::name_of;
use super::table::Table;
use crate::search::{Distribution, Entry, Listed, Plan, State, Tally};
use crate::{Notation, Size};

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
const MATCHES: &[&str] = &["size", "term", "steps"];
const LISTING: &[&str] = &["size", "term", "status", "steps"];
const DISTRIBUTION: &[&str] = &["output", "probability", "programs", "bits", "term"];
const CHAMPIONS: &[&str] = &["size", "by", "place", "steps", "result_size", "term"];

#[derive(clap::Args, Debug)]
#[command(next_help_heading = "Output")]
pub(super) struct PrintArgs {
    /// The shape of the output [default: by the extension of -o, else text]
    #[arg(long, value_enum)]
    format: Option<Format>,
    /// Write to a file, which is replaced only when the result is complete
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// The notation of terms [default: cl, debruijn or skq]
    #[arg(long, value_parser = choice::<Notation>(), value_name = "LANG")]
    print: Option<Notation>,
    /// Also write a web page with plots
    #[arg(long, value_name = "FILE.html")]
    report: Option<PathBuf>,
}

pub(super) struct Printer<'a> {
    plan: &'a Plan,
    format: Format,
    notation: Option<Notation>,
    table: Table,
    output: Output,
    report: Option<Output>,
    /// How many sizes have been printed.
    printed: usize,
    /// For the first term that `notation` cannot express.
    remarked: Once,
}

impl PrintArgs {
    /// A state file may hold days of work.
    pub fn refuse_to_overwrite(&self, states: &[PathBuf]) -> Result<(), Failure> {
        let [output, report] = [("the output", &self.output), ("the report", &self.report)]
            .map(|(role, path)| Some((role, path.as_deref()?)));
        for written in output.into_iter().chain(report) {
            states.iter().try_for_each(|state| refuse_same_file(("a state file", state), written))?;
        }
        output.zip(report).map_or(Ok(()), |(output, report)| refuse_same_file(output, report))
    }

    /// Opens the files now, so that a long search does not end in a failure to write.
    pub fn open<'a>(&self, plan: &'a Plan) -> Result<Printer<'a>, Failure> {
        let format = Format::choose(self.format, self.output.as_deref());
        let columns = match (plan.job.list, plan.job.goals.is_empty()) {
            _ if plan.job.distribution => DISTRIBUTION,
            (Some(_), _) => LISTING,
            (None, true) => CENSUS,
            (None, false) => MATCHES,
        };
        Ok(Printer {
            plan,
            format,
            notation: self.print,
            table: Table::new(format, columns),
            output: Output::create(self.output.as_deref())?,
            report: self.report.as_deref().map(|path| Output::create(Some(path))).transpose()?,
            printed: 0,
            remarked: Once::new(),
        })
    }
}

impl Printer<'_> {
    /// A term of the state, in the notation that was asked for.
    fn spell(&self, text: &str) -> String {
        let Some((notation, term)) =
            self.notation.and_then(|notation| Some((notation, self.plan.read(text)?)))
        else {
            return text.to_owned();
        };
        let mut spelt = String::new();
        let spelling =
            Spelling { rules: &self.plan.options.rules, basis: None, max_size: Size(u32::MAX.into()) };
        if let Some(remark) = spelling.write(&term, notation, &mut spelt) {
            self.remarked.call_once(|| say(format_args!("note: for {text}, and maybe others, {remark}")));
        }
        spelt
    }

    fn census_row(&self, size: Size, tally: &Tally) -> Vec<Value> {
        let (busiest, largest) = (tally.busiest.first(), tally.largest.first());
        let counts = [size.0, tally.total(), tally.halted, tally.diverges, tally.unknown].map(Value::from);
        let champions = [
            json!(busiest.map_or(0, |entry| entry.steps)),
            json!(busiest.map(|entry| self.spell(&entry.term))),
            json!(largest.map_or(0, |entry| entry.size)),
            json!(largest.map(|entry| self.spell(&entry.term))),
        ];
        counts.into_iter().chain(champions).collect()
    }

    /// Prints the listed terms that `state` holds, and takes them out of it.
    pub fn drain_listed(&mut self, state: &mut State) -> Result<(), Failure> {
        let Some(status) = self.plan.job.list else { return Ok(()) };
        for (size, tally) in self.plan.sizes().zip(&mut state.tallies) {
            for entries in std::mem::take(&mut tally.listed).chunks(4096) {
                let lines: String = entries.iter().map(|entry| self.listed(size, entry, status)).collect();
                self.output.write(lines)?;
            }
        }
        Ok(())
    }

    fn listed(&mut self, size: Size, entry: &Entry, status: Listed) -> String {
        if self.format == Format::Text {
            return self.spell(&entry.term) + "\n";
        }
        let steps = (status == Listed::Halted).then_some(entry.steps);
        self.table.row(vec![
            json!(size.0),
            json!(self.spell(&entry.term)),
            json!(name_of(&status)),
            json!(steps),
        ])
    }

    /// Prints the rows of the sizes that have been finished since the last call.
    pub fn print_finished(&mut self, state: &State) -> Result<(), Failure> {
        let job = &self.plan.job;
        for (size, tally) in
            state.finished(self.plan).skip(self.printed).filter(|_| job.list.is_none() && !job.distribution)
        {
            self.printed += 1;
            let mut text = String::new();
            if !job.goals.is_empty() {
                for entry in tally.matches.iter().take(job.most_matches()) {
                    text += &self.table.row(vec![
                        json!(size.0),
                        json!(self.spell(&entry.term)),
                        json!(entry.steps),
                    ]);
                }
            } else if job.top.is_some() && self.format == Format::Jsonl {
                let board = |entries: &[Entry]| -> Value {
                    entries.iter().map(|entry| json!({"term": self.spell(&entry.term), "steps": entry.steps, "result_size": entry.size})).collect()
                };
                let extra = [("top_steps", board(&tally.busiest)), ("top_size", board(&tally.largest))];
                text = self.table.json_row(self.census_row(size, tally), &extra);
            } else if job.top.is_none() || self.format == Format::Text {
                text = self.table.row(self.census_row(size, tally));
            }
            self.output.write(text)?;
        }
        Ok(())
    }

    /// Prints the rest of a complete result, and what its reader should know of it.
    pub fn finish(mut self, state: &mut State) -> Result<(), Failure> {
        let job = &self.plan.job;
        self.drain_listed(state)?;
        self.print_finished(state)?;
        if job.distribution {
            self.print_distribution(state)?;
        } else if job.top.is_some()
            && job.goals.is_empty()
            && job.list.is_none()
            && self.format != Format::Jsonl
        {
            self.output.write(if self.format == Format::Text { "\n" } else { "" })?;
            self.table = Table::new(self.format, CHAMPIONS);
            self.print_champions(state)?;
        }
        if self.format == Format::Csv {
            self.output.write(self.table.header())?;
        }
        self.output.finish()?;
        if let Some(mut file) = self.report {
            file.write(report::page(self.plan, state)?)?;
            file.finish()?;
        }
        if job.list.is_some() && self.plan.has_effects() && self.notation.is_none() {
            say("note: run reads these terms as the search did under --lang skq");
        }
        summarise(self.plan, state);
        Ok(())
    }

    /// Over all sizes together, likeliest first.
    fn print_distribution(&mut self, state: &State) -> Result<(), Failure> {
        let mut all = Distribution::default();
        state.finished(self.plan).for_each(|(_, tally)| all.add(tally.outputs.clone(), false));
        let mut outputs: Vec<_> = all.0.into_iter().collect();
        outputs.sort_by(|(_, first), (_, second)| second.probability().total_cmp(&first.probability()));
        for (output, programs) in outputs.into_iter().take(self.plan.job.top.unwrap_or(usize::MAX)) {
            let output =
                if output.is_empty() && self.format == Format::Text { "(none)".to_owned() } else { output };
            let count = u64::try_from(programs.count()).unwrap_or(u64::MAX);
            let cells = vec![
                json!(output),
                json!(programs.probability()),
                json!(count),
                json!(programs.least_bits()),
                json!(self.spell(&programs.term)),
            ];
            self.output.write(self.table.row(cells))?;
        }
        Ok(())
    }

    fn print_champions(&mut self, state: &State) -> Result<(), Failure> {
        for (size, tally) in state.finished(self.plan) {
            for (by, entries) in [("steps", &tally.busiest), ("size", &tally.largest)] {
                for (place, entry) in (1..).zip(entries) {
                    let cells = vec![
                        json!(size.0),
                        json!(by),
                        json!(place),
                        json!(entry.steps),
                        json!(entry.size),
                        json!(self.spell(&entry.term)),
                    ];
                    self.output.write(self.table.row(cells))?;
                }
            }
        }
        Ok(())
    }
}

fn summarise(plan: &Plan, state: &State) {
    let tallies = || state.finished(plan).map(|(_, tally)| tally);
    let sum = |count: fn(&Tally) -> u64| tallies().map(|tally| u128::from(count(tally))).sum::<u128>();
    let (total, halted, unknown) = (sum(Tally::total), sum(|tally| tally.halted), sum(|tally| tally.unknown));
    if plan.job.goals.is_empty() {
        return say(format_args!(
            "{total} terms: {halted} halted, {} diverge, {unknown} unknown",
            sum(|tally| tally.diverges)
        ));
    }
    say(format_args!("{total} candidates: {halted} match, {unknown} undecided"));
    let shorter: u64 = tallies()
        .filter(|tally| tally.matches.is_empty())
        .map(|tally| tally.unknown)
        .fold(0, u64::saturating_add);
    if halted > 0 && shorter > 0 {
        say(format_args!(
            "note: {shorter} shorter candidates met a limit, so the matches are not proved shortest; --list unknown shows them"
        ));
    }
}

//! Prints what a search has found. `search` and `merge` print alike.

pub(super) mod columns;
pub(super) mod summary;

use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, Once, PoisonError};

use serde_json::{Value, json};
use warpler::search::{Entry, Listed, Request, Results, Tally};
use warpler::{Choice, Notation, Printer, Size};

use super::certificates;
use super::destination::{Output, refuse_same_file};
use super::format::{Format, FormatName};
use super::report;
use super::table::Table;
use crate::args::choice;
use crate::failure::{Failure, say};
use crate::wording::worded;
use columns::{exact_size, max_exact_size};
use summary::summarise;

/// A list is written in pieces of about this length.
const BATCH_BYTES: usize = 1 << 16;

#[derive(clap::Args, Debug)]
#[command(next_help_heading = "Output")]
pub(crate) struct PrintArgs {
    /// The shape of the output [default: by the extension of -o, else text]
    #[arg(long, value_enum)]
    format: Option<FormatName>,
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

pub(crate) struct CensusOutput {
    format: Format,
    notation: Option<Notation>,
    table: Table,
    /// The table that follows a census in text, and its rows so far.
    maxima: Table,
    maxima_text: Arc<Mutex<String>>,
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
        for written in self.files() {
            for state in states {
                refuse_same_file(("a state file", state), written)?;
                refuse_same_file(("the draft of a list", &state.with_added_extension("list.part")), written)?;
            }
        }
        self.files()
            .next()
            .zip(self.files().nth(1))
            .map_or(Ok(()), |(output, report)| refuse_same_file(output, report))
    }

    pub fn refuse_to_share(&self, certificates: &Path) -> Result<(), Failure> {
        certificates::refuse_stdout_twice(certificates, self.output.as_deref())?;
        if let Some(report) = &self.report {
            certificates::refuse_stdout_twice(certificates, Some(report))?;
        }
        certificates::refuse_shared(certificates, self.files())
    }

    pub fn files(&self) -> impl Iterator<Item = (&str, &Path)> {
        let files = [("the output", &self.output), ("the report", &self.report)];
        files.into_iter().filter_map(|(role, path)| Some((role, path.as_deref()?)))
    }

    /// Opens the files now, so that a long search does not end in a failure to write.
    pub fn open(&self, request: &Request) -> Result<CensusOutput, Failure> {
        let name = FormatName::choose(self.format, self.output.as_deref());
        let format = name.of_rows();
        Ok(CensusOutput {
            format,
            notation: self.print,
            table: Table::new(format, columns::first(request)),
            maxima: Table::new(Format::Text, columns::MAXIMA.into()),
            maxima_text: Arc::default(),
            output: Output::for_rows(self.output.as_deref(), name)?,
            report: self.report.as_deref().map(|path| Output::create(Some(path))).transpose()?,
            printed: 0,
            remarked: Once::new(),
        })
    }
}

impl CensusOutput {
    /// A candidate of the results, in the notation that was asked for.
    pub fn spell(&self, results: &Results, text: &str) -> String {
        match &results.unknowns(text)[..] {
            [] | [_] => self.spell_term(results, text),
            several => {
                let named =
                    several.iter().map(|(name, text)| format!("{name} = {}", self.spell_term(results, text)));
                named.collect::<Vec<_>>().join(", ")
            }
        }
    }

    /// In JSON Lines, a candidate whose unknowns have names also has each one's term.
    fn candidate_row(&mut self, results: &Results, entry: &Entry, cells: Vec<Value>) -> String {
        let unknowns = results.unknowns(&entry.term);
        if unknowns.is_empty() || self.format != Format::Jsonl {
            return self.table.row(cells);
        }
        let terms = unknowns.into_iter().map(|(name, text)| (name, self.spell_term(results, text)));
        self.table.json_row(cells, &[("terms", terms.collect())])
    }

    fn spell_term(&self, results: &Results, text: &str) -> String {
        let Some((notation, term)) = self.notation.and_then(|notation| Some((notation, results.term(text)?)))
        else {
            return text.to_owned();
        };
        let (mut spelt, printer) =
            (String::new(), Printer::new(&results.request().rules, Size(u32::MAX.into())));
        if let Some(remark) = printer.write_result(&term, notation, &mut spelt) {
            self.remarked
                .call_once(|| say(format_args!("note: for {text}, and maybe others, {}", worded(&remark))));
        }
        spelt
    }

    fn census_row(&self, results: &Results, size: Size, tally: &Tally) -> Vec<Value> {
        let (busiest, largest) = (tally.busiest.first(), tally.largest.first());
        let counts = [size.0, tally.total(), tally.halted, tally.diverges, tally.unknown].map(Value::from);
        let champions = [
            json!(busiest.map_or(0, |entry| entry.steps.0)),
            json!(busiest.map(|entry| self.spell(results, &entry.term))),
            json!(largest.map_or(0, |entry| entry.size.0)),
            json!(largest.map(|entry| self.spell(results, &entry.term))),
        ];
        let exact = results.request().settle.then(|| {
            let term = tally.largest_exact.first().map(|entry| self.spell(results, &entry.term));
            [json!(max_exact_size(tally)), json!(term)]
        });
        counts.into_iter().chain(champions).chain(exact.into_iter().flatten()).collect()
    }

    pub fn print_listed(
        &mut self,
        results: &Results,
        listed: impl Iterator<Item = Result<(Size, Entry), warpler::Error>>,
    ) -> Result<(), Failure> {
        let mut lines = String::new();
        for item in listed {
            let (size, entry) = item?;
            lines += &self.listed_row(results, size, &entry);
            if lines.len() >= BATCH_BYTES {
                self.output.write(std::mem::take(&mut lines))?;
            }
        }
        self.output.write(lines)
    }

    /// In text it is a line that `run` can read.
    fn listed_row(&mut self, results: &Results, size: Size, entry: &Entry) -> String {
        let (request, term, status) = (results.request(), self.spell(results, &entry.term), entry.status);
        let steps = (status == Listed::Halted && !entry.is_settled()).then_some(entry.steps.0);
        if self.format != Format::Text {
            let mut cells = vec![json!(size.0), json!(term), json!(status.name()), json!(steps)];
            cells.extend(request.settle.then(|| json!(exact_size(entry))));
            return self.candidate_row(results, entry, cells);
        }
        match steps {
            _ if request.also_list.is_empty() => term + "\n",
            Some(1) => format!("{term}  # {status}, 1 step\n"),
            Some(steps) => format!("{term}  # {status}, {steps} steps\n"),
            None if entry.is_settled() => format!("{term}  # {status} by proof\n"),
            None => format!("{term}  # {status}\n"),
        }
    }

    /// The champions of a census in text, which has no room for terms beside its counts.
    pub fn unprinted(&self) -> Arc<Mutex<String>> {
        Arc::clone(&self.maxima_text)
    }

    fn keep_maxima(&mut self, results: &Results, size: Size, tally: &Tally) {
        let maxima = [
            tally.busiest.first().map(|entry| ("max_steps", entry.steps.to_string(), entry)),
            tally.largest.first().map(|entry| ("max_size", entry.size.to_string(), entry)),
            tally.largest_exact.first().map(|entry| ("max_exact_size", max_exact_size(tally), entry)),
        ];
        for (name, value, entry) in maxima.into_iter().flatten() {
            let cells =
                vec![json!(size.0), json!(name), json!(value), json!(self.spell(results, &entry.term))];
            *self.maxima_text.lock().unwrap_or_else(PoisonError::into_inner) += &self.maxima.row(cells);
        }
    }

    /// Prints the rows of the sizes that have been finished since the last call.
    pub fn print_finished(&mut self, results: &Results) -> Result<(), Failure> {
        let request = results.request();
        if request.list.is_some() || request.distribution {
            return Ok(());
        }
        for (size, tally) in results.tallies().skip(self.printed) {
            self.printed += 1;
            let mut text = String::new();
            if !request.goals.is_empty() {
                for entry in &tally.matches {
                    let term = self.spell(results, &entry.term);
                    text += &self.candidate_row(
                        results,
                        entry,
                        vec![json!(size.0), json!(term), json!(entry.steps.0)],
                    );
                }
            } else if request.top.is_some() && self.format == Format::Jsonl {
                let champion = |entry: &Entry| {
                    let (term, [steps, size]) = (self.spell(results, &entry.term), scores(entry));
                    let mut fields = json!({"term": term, "steps": steps, "result_size": size});
                    if request.settle {
                        fields["exact_size"] = json!(exact_size(entry));
                    }
                    fields
                };
                let board = |entries: &[Entry]| entries.iter().map(champion).collect::<Value>();
                let mut extra =
                    vec![("top_steps", board(&tally.busiest)), ("top_size", board(&tally.largest))];
                extra.extend(request.settle.then(|| ("top_exact_size", board(&tally.largest_exact))));
                text = self.table.json_row(self.census_row(results, size, tally), &extra);
            } else if request.top.is_none() || self.format == Format::Text {
                text = self.table.row(self.census_row(results, size, tally));
                // The table of `--top` has them too, but does not say if an exact size is only a bound.
                if self.format == Format::Text && (request.top.is_none() || request.settle) {
                    self.keep_maxima(results, size, tally);
                }
            }
            self.output.write(text)?;
        }
        Ok(())
    }

    /// Prints the rest of a complete result, and what its reader should know of it.
    pub fn finish(mut self, results: &Results) -> Result<(), Failure> {
        let request = results.request();
        self.print_listed(results, results.listed())?;
        self.print_finished(results)?;
        let maxima = std::mem::take(&mut *self.maxima_text.lock().unwrap_or_else(PoisonError::into_inner));
        self.output.write(if maxima.is_empty() { maxima } else { format!("\n{maxima}") })?;
        let has_champions = request.top.is_some() && request.goals.is_empty() && request.list.is_none();
        if request.distribution {
            self.print_distribution(results)?;
        } else if has_champions && self.format != Format::Jsonl {
            self.output.write(if self.format == Format::Text { "\n" } else { "" })?;
            self.table = Table::new(self.format, columns::champions(request));
            self.print_champions(results)?;
        }
        if matches!(self.format, Format::Delimited(_)) {
            self.output.write(self.table.header())?;
        }
        self.output.finish()?;
        if let Some(mut file) = self.report {
            file.write(report::page(results)?)?;
            file.finish()?;
        }
        if let Some(notation) =
            results.notation().filter(|_| request.list.is_some() && self.notation.is_none())
        {
            say(format_args!("note: run reads these terms as the search did under --lang {notation}"));
        }
        summarise(results);
        Ok(())
    }

    fn print_distribution(&mut self, results: &Results) -> Result<(), Failure> {
        for output in results.distribution() {
            let is_blank = output.digits.is_empty() && self.format == Format::Text;
            let cells = vec![
                json!(if is_blank { "(none)" } else { &output.digits }),
                json!(output.probability),
                json!(u64::try_from(output.programs).unwrap_or(u64::MAX)),
                json!(output.least_bits),
                json!(self.spell(results, &output.term)),
            ];
            self.output.write(self.table.row(cells))?;
        }
        Ok(())
    }

    fn print_champions(&mut self, results: &Results) -> Result<(), Failure> {
        for (size, tally) in results.tallies() {
            for (by, entries) in
                [("steps", &tally.busiest), ("size", &tally.largest), ("exact_size", &tally.largest_exact)]
            {
                for (place, entry) in (1..).zip(entries) {
                    let (term, [steps, result_size]) = (self.spell(results, &entry.term), scores(entry));
                    let mut cells =
                        vec![json!(size.0), json!(by), json!(place), steps, result_size, json!(term)];
                    cells.extend(results.request().settle.then(|| json!(exact_size(entry))));
                    self.output.write(self.table.row(cells))?;
                }
            }
        }
        Ok(())
    }
}

/// A champion's steps and size, which only a run can give.
fn scores(entry: &Entry) -> [Value; 2] {
    [entry.steps.0, entry.size.0].map(|score| json!((!entry.is_settled()).then_some(score)))
}

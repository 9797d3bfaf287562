//! What a search has found, as tables with the command line's columns.

use arrow_array::Float64Array;
use pyo3::prelude::*;
use warpler::search::{Entry, Listed, Results, Tally};
use warpler::{Choice, Notation, Size};

use crate::column::Column;
use crate::failure::Fallible;
use crate::job::Watch;
use crate::table::Table;
use crate::term_column::{Spelling, TermColumn};

/// How many terms are read between two looks for a cancellation.
const TERMS_BETWEEN_LOOKS: usize = 1 << 12;

#[derive(IntoPyObject)]
pub struct Findings {
    /// A row a size. A search for goals has `matches` in its place.
    census: Option<Table>,
    champions: Option<Table>,
    distribution: Option<Table>,
    listed: Option<Table>,
    matches: Option<Table>,
    proved_shortest: bool,
    undecided: u64,
    ruled_out: Option<u64>,
}

impl Findings {
    pub fn new(results: &Results, notation: Option<Notation>, watch: &Watch) -> Fallible<Self> {
        let (request, outlook, tables) =
            (results.request(), results.outlook(), Tables { results, notation, watch });
        let is_census = request.goals.is_empty();
        if results.prover_versions().len() > 1 && results.tallies().any(|(_, tally)| tally.unknown > 0) {
            watch.note(
                "provers of several versions counted these terms, so a fresh search may leave fewer unknown"
                    .into(),
            );
        }
        Ok(Self {
            census: is_census.then(|| tables.census()).transpose()?,
            champions: is_census.then(|| tables.champions()).transpose()?,
            distribution: request.distribution.then(|| tables.distribution()).transpose()?,
            listed: request.list.map(|_| tables.listed()).transpose()?,
            matches: (!is_census).then(|| tables.matches()).transpose()?,
            proved_shortest: outlook.is_proved_shortest,
            undecided: outlook.undecided,
            ruled_out: outlook.ruled_out.map(|size| size.0),
        })
    }
}

struct Tables<'a> {
    results: &'a Results,
    /// That of terms, if it is not the search's own.
    notation: Option<Notation>,
    watch: &'a Watch,
}

fn exact_size(entry: &Entry) -> Option<String> {
    entry.exact_size().map(|size| size.to_string())
}

/// A score that only a run which halts can give.
fn measured(entry: &Entry, score: u64) -> Option<u64> {
    (entry.status == Listed::Halted && !entry.is_settled()).then_some(score)
}

impl Tables<'_> {
    fn terms<'t>(&self, texts: impl Iterator<Item = Option<&'t str>>) -> Fallible<Column> {
        let (mut terms, mut notations) = (Vec::new(), Vec::new());
        for text in texts {
            if terms.len() % TERMS_BETWEEN_LOOKS == 0 {
                self.watch.go_on()?;
            }
            let term = text.map(|text| self.results.term(text).expect("a search reads its own terms"));
            let own = self.notation.or(self.results.notation()).or(term.as_ref().map(Notation::plainest));
            notations.push(own.unwrap_or(Notation::Cl));
            terms.push(term);
        }
        let spelling = Spelling {
            rules: self.results.request().rules.clone(),
            max_size: Size(u32::MAX.into()),
            is_skq: self.results.notation().is_some_and(Notation::is_skq),
        };
        Ok(Column::Terms(TermColumn::new(terms, notations, spelling)))
    }

    /// The size of each candidate and its term. Unknowns that have names get a column each, such as `?a`.
    fn candidates(&self, entries: &[(Size, &Entry)]) -> Fallible<Table> {
        let (mut table, results) = (Table::default(), self.results);
        let only = |text| match results.unknowns(text)[..] {
            [] => Some(text),
            [(_, only)] => Some(only),
            _ => None,
        };
        table.push("size", Column::counts(entries.iter().map(|(size, _)| size.0)));
        table.push("term", self.terms(entries.iter().map(|(_, entry)| only(entry.term.as_str())))?);
        let names = entries.first().map(|(_, entry)| results.unknowns(&entry.term)).unwrap_or_default();
        for (nth, (name, _)) in names.into_iter().enumerate() {
            let texts = entries.iter().map(|(_, entry)| Some(results.unknowns(&entry.term)[nth].1));
            table.push(format!("?{name}"), self.terms(texts)?);
        }
        Ok(table)
    }

    fn add_scores(&self, table: &mut Table, entries: &[(Size, &Entry)]) {
        let entries = || entries.iter().map(|&(_, entry)| entry);
        table.push("steps", Column::counts(entries().map(|entry| measured(entry, entry.steps.0))));
        table.push(
            "result_size",
            Column::counts(entries().map(|entry| measured(entry, entry.size.0).filter(|&it| it > 0))),
        );
        if self.results.request().settle {
            table.push("exact_size", Column::texts(entries().map(exact_size)));
        }
    }

    fn census(&self) -> Fallible<Table> {
        let (mut table, tallies) = (Table::default(), || self.results.tallies().map(|(_, tally)| tally));
        let counts = |count: fn(&Tally) -> u64| Column::counts(tallies().map(count));
        let best = |board: fn(&Tally) -> &[Entry]| {
            self.terms(tallies().map(|it| Some(board(it).first()?.term.as_str())))
        };
        table.push("size", Column::counts(self.results.tallies().map(|(size, _)| size.0)));
        table.push("total", counts(Tally::total));
        table.push("halted", counts(|tally| tally.halted));
        table.push("diverges", counts(|tally| tally.diverges));
        table.push("unknown", counts(|tally| tally.unknown));
        table.push("max_steps", counts(|tally| tally.busiest.first().map_or(0, |entry| entry.steps.0)));
        table.push("max_steps_term", best(|tally| &tally.busiest)?);
        table.push("max_size", counts(|tally| tally.largest.first().map_or(0, |entry| entry.size.0)));
        table.push("max_size_term", best(|tally| &tally.largest)?);
        if self.results.request().settle {
            let largest = |tally: &Tally| {
                let (size, bound) =
                    (tally.largest_exact.first().and_then(exact_size), tally.may_have_larger());
                Some(format!("{}{}", if bound { ">=" } else { "" }, size.as_deref().unwrap_or("0")))
            };
            table.push("max_exact_size", Column::texts(tallies().map(largest)));
            table.push("max_exact_size_term", best(|tally| &tally.largest_exact)?);
        }
        Ok(table)
    }

    fn champions(&self) -> Fallible<Table> {
        let (mut entries, mut boards, mut places) = (Vec::new(), Vec::new(), Vec::new());
        for (size, tally) in self.results.tallies() {
            for (code, board) in (0..).zip([&tally.busiest, &tally.largest, &tally.largest_exact]) {
                entries.extend(board.iter().map(|entry| (size, entry)));
                boards.extend(board.iter().map(|_| code));
                places.extend(1..=board.len() as u64);
            }
        }
        let mut table = self.candidates(&entries)?;
        table.push("by", Column::labels(boards, ["steps", "size", "exact_size"]));
        table.push("place", Column::counts(places));
        self.add_scores(&mut table, &entries);
        Ok(table)
    }

    fn listed(&self) -> Fallible<Table> {
        let held: Vec<(Size, Entry)> = self.results.listed().collect::<Result<_, _>>()?;
        let entries: Vec<_> = held.iter().map(|(size, entry)| (*size, entry)).collect();
        let code = |(_, entry): &(Size, Entry)| {
            Listed::ALL.iter().take_while(|&&it| it != entry.status).count() as i8
        };
        let mut table = self.candidates(&entries)?;
        table.push(
            "status",
            Column::labels(held.iter().map(code).collect(), Listed::ALL.iter().map(|it| it.name())),
        );
        self.add_scores(&mut table, &entries);
        Ok(table)
    }

    fn matches(&self) -> Fallible<Table> {
        let entries =
            self.results.tallies().flat_map(|(size, tally)| tally.matches.iter().map(move |it| (size, it)));
        let entries: Vec<_> = entries.collect();
        let mut table = self.candidates(&entries)?;
        table.push("steps", Column::counts(entries.iter().map(|(_, entry)| entry.steps.0)));
        Ok(table)
    }

    fn distribution(&self) -> Fallible<Table> {
        let (mut table, outputs) = (Table::default(), self.results.distribution());
        table.push("output", Column::texts(outputs.iter().map(|output| Some(&output.digits))));
        table.push(
            "probability",
            Column::Reals(Float64Array::from_iter_values(outputs.iter().map(|it| it.probability))),
        );
        table.push(
            "programs",
            Column::counts(outputs.iter().map(|output| u64::try_from(output.programs).ok())),
        );
        table.push("bits", Column::counts(outputs.iter().map(|output| u64::from(output.least_bits))));
        table.push("term", self.terms(outputs.iter().map(|output| Some(output.term.as_str())))?);
        Ok(table)
    }
}

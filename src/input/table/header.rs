//! Tells from the start of an input whether it is a table, and where its terms are.

use std::fmt;
use std::io::{self, Cursor};
use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::delimited::{self, Columns};
use super::json::{self, Object};
use crate::input::read::is_blank;
use crate::model::message::{Message, Setting, message};
use crate::syntax::column_names::{USUAL_COLUMNS, is_named};
use crate::syntax::comments::without_comment;
use crate::syntax::count;
use crate::syntax::doubts::is_word;
use crate::syntax::doubts::remark::Remark;
use crate::syntax::error::{LineNumber, quoted};
use crate::syntax::lines::Lines;

/// A header may have so many lines of titles above it.
const HEADER_LINES: usize = 20;

/// What a file's name says it is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum TableKind {
    Csv,
    Tsv,
    Json,
}

impl TableKind {
    pub fn of_extension(extension: &str) -> Option<Self> {
        match extension.to_ascii_lowercase().as_str() {
            "csv" => Some(Self::Csv),
            "tsv" | "tab" => Some(Self::Tsv),
            "jsonl" | "ndjson" | "json" => Some(Self::Json),
            _ => None,
        }
    }
}

#[derive(Clone, Debug)]
pub(super) enum Format {
    Delimited(Columns),
    /// JSON, with the field that is asked for.
    Json(Option<String>),
}

#[derive(Clone, Debug)]
pub(crate) struct Layout {
    pub(super) format: Format,
    /// The names of the columns besides the terms', as far as the start shows them.
    pub others: Vec<Arc<str>>,
    pub(super) remark: Option<(LineNumber, Remark)>,
}

type NumberedLine = (LineNumber, Vec<u8>);

/// A row's first line, and its cells.
type Row = (LineNumber, Vec<String>);

fn lines_of(start: &[u8]) -> io::Result<Vec<NumberedLine>> {
    let (mut lines, mut all) = (Lines::new(Box::new(Cursor::new(start.to_vec()))), Vec::new());
    while lines.fill()? {
        while let Some(line) = lines.next_buffered() {
            all.push((line.number, line.text.unwrap_or_default().to_vec()));
        }
    }
    Ok(all)
}

fn rows(lines: &[NumberedLine], delimiter: u8) -> impl Iterator<Item = Row> {
    let mut splitter = delimited::Splitter::new(delimiter);
    let text = |cell: &[u8]| String::from_utf8_lossy(cell).trim().trim_matches('"').to_owned();
    lines.iter().filter_map(move |(number, line)| {
        let (first, cells) = splitter.push(*number, line)?;
        Some((first, cells.into_iter().map(text).collect::<Vec<_>>()))
            .filter(|(_, cells)| cells.iter().any(|it| !it.is_empty()))
    })
}

pub(super) fn is_json(start: &[u8], kind: Option<TableKind>) -> bool {
    let lines = start.split(|byte| b"\r\n".contains(byte)).skip_while(|line| is_blank(line));
    let mut signs = lines.flatten().filter(|byte| !byte.is_ascii_whitespace());
    match [signs.next(), signs.next()] {
        [Some(b'{'), Some(b'"')] | [Some(b'['), Some(b'{' | b'"')] => true,
        [Some(b'{' | b'[' | b'"'), _] if kind == Some(TableKind::Json) => true,
        [Some(b'['), Some(b']')] => signs.next().is_none(),
        _ => false,
    }
}

impl fmt::Display for Layout {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.format {
            Format::Json(Some(field)) => write!(f, "JSON with its terms in the field {}", quoted(field)),
            Format::Json(None) => f.write_str("JSON with its terms in the usual field"),
            Format::Delimited(Columns { delimiter, names, terms, first, has_header }) => write!(
                f,
                "a table split at {:?}, with its {} on line {} and its terms in column {} of {}, {}",
                char::from(*delimiter),
                if *has_header { "header" } else { "first row" },
                first.0,
                terms + 1,
                names.len(),
                quoted(&names[*terms])
            ),
        }
    }
}

impl Layout {
    /// The line of its header, if it has one.
    pub(super) fn header(&self) -> Option<LineNumber> {
        match &self.format {
            Format::Delimited(columns) => columns.has_header.then_some(columns.first),
            Format::Json(_) => None,
        }
    }

    /// The layout of the table that begins with `start`. `None` if it is no table, or only a column of terms
    /// with no header, which reads as any text does.
    /// `column` is the name or the number of the column of terms.
    pub(super) fn of(
        start: &[u8],
        kind: Option<TableKind>,
        column: Option<&str>,
    ) -> Result<Option<Self>, Message> {
        let is_json = is_json(start, kind);
        let is_asked_for = kind.is_some() || column.is_some();
        // Only its first line can make any other input a table, and most inputs are none.
        let first_line =
            start.trim_ascii_start().split(|byte| b"\r\n".contains(byte)).next().unwrap_or_default();
        let has_usual_name =
            |name: &str| String::from_utf8_lossy(first_line).to_ascii_lowercase().contains(name);
        if !(is_json || is_asked_for || USUAL_COLUMNS.into_iter().any(has_usual_name)) {
            return Ok(None);
        }
        let lines = lines_of(start).unwrap_or_default();
        if is_json {
            return Self::of_json(&lines, column).map(Some);
        }
        let stated = lines.first().and_then(|(_, line)| line.strip_prefix(b"sep=")?.first().copied());
        let delimiters = match (stated, kind) {
            (Some(stated), _) => vec![stated],
            (None, Some(TableKind::Tsv)) => b"\t,;".to_vec(),
            (None, _) => b",;\t".to_vec(),
        };
        let lines = &lines[usize::from(stated.is_some())..];
        match Self::with_header(lines, &delimiters, column, is_asked_for) {
            None if is_asked_for => Self::without_known_header(lines, &delimiters, kind, column),
            found => Ok(found),
        }
    }

    fn of_json(lines: &[NumberedLine], column: Option<&str>) -> Result<Self, Message> {
        let mut splitter = json::Splitter::default();
        lines.iter().for_each(|(number, line)| splitter.push(*number, line));
        let objects =
            splitter.whole.iter().filter_map(|(_, text)| serde_json::from_slice::<Object<'_>>(text).ok());
        let (mut others, mut seen, mut has_terms) = (Vec::new(), FxHashSet::default(), false);
        for object in objects {
            let term = object.term(column);
            has_terms |= term.is_some();
            let names = object
                .0
                .into_iter()
                .enumerate()
                .filter(|&(nth, _)| Some(nth) != term)
                .map(|(_, (name, _))| Arc::from(name));
            others.extend(names.filter(|name| seen.insert(Arc::clone(name))));
        }
        if !has_terms && !others.is_empty() {
            return Err(no_column(&others, column));
        }
        Ok(Self { format: Format::Json(column.map(str::to_owned)), others, remark: None })
    }

    /// Finds the row that names the column of terms.
    fn with_header(
        lines: &[NumberedLine],
        delimiters: &[u8],
        column: Option<&str>,
        is_asked_for: bool,
    ) -> Option<Self> {
        let wanted = column.as_ref().map_or(&USUAL_COLUMNS[..], std::slice::from_ref);
        let is_number = column.is_some_and(|column| column.parse::<usize>().is_ok());
        let candidates = lines.iter().enumerate().filter(|(_, (_, line))| !line.trim_ascii().is_empty());
        candidates.take(if is_asked_for && !is_number { HEADER_LINES } else { 1 }).find_map(|(at, _)| {
            let found =
                delimiters.iter().filter_map(|&delimiter| {
                    let (line, names) =
                        rows(&lines[at..], delimiter).next().filter(|(line, _)| *line == lines[at].0)?;
                    let find = |wanted: &&str| {
                        names
                            .iter()
                            .position(|name| name == wanted)
                            .or_else(|| names.iter().position(|name| is_named(name, wanted)))
                    };
                    let terms = wanted.iter().find_map(find)?;
                    let is_header = if is_number {
                        names[terms..].len() < names.len() && names[0].is_empty()
                    } else {
                        is_asked_for || !names[0].starts_with('#')
                    };
                    (is_header && (is_asked_for || names.iter().all(|name| is_column_name(name))))
                        .then_some((delimiter, (line, names), terms))
                });
            let (delimiter, header, terms) =
                found.reduce(|best, next| if next.1.1.len() > best.1.1.len() { next } else { best })?;
            let is_title =
                |(_, line): &&NumberedLine| !is_blank(line) && !line.iter().all(|&byte| byte == delimiter);
            let remark = lines[..at]
                .iter()
                .find(is_title)
                .map(|(line, _)| (*line, Remark::AboveHeader { header: header.0 }));
            Some(Self::delimited(&lines[at..], delimiter, Some(header), terms, remark))
        })
    }

    fn without_known_header(
        lines: &[NumberedLine],
        delimiters: &[u8],
        kind: Option<TableKind>,
        column: Option<&str>,
    ) -> Result<Option<Self>, Message> {
        let Some(at) = lines.iter().position(|(_, line)| !is_blank(line)) else { return Ok(None) };
        let (lines, code) = (&lines[at..], without_comment(&lines[at].1));
        let has_quotes = lines.iter().any(|(_, line)| line.starts_with(b"\""));
        // Elsewhere a `;` belongs to a `let`, and in a CSV file a tab is a blank.
        let splits = |&delimiter: &u8| match delimiter {
            b';' if code.contains(&b'=') || code.trim_ascii_end().ends_with(b";") => false,
            b'\t' if kind == Some(TableKind::Csv) && column.is_none() => false,
            _ => {
                code.contains(&delimiter)
                    && rows(lines, delimiter).next().is_some_and(|(_, cells)| cells.len() > 1)
            }
        };
        let split_by = delimiters.iter().copied().find(splits);
        let delimiter = split_by.unwrap_or(delimiters[0]);
        let mut rows = rows(lines, delimiter);
        let Some((line, mut first)) = rows.next() else { return Ok(None) };
        first.truncate(if split_by.is_some() { first.len() } else { 1 });
        let second = rows.next().map(|(_, cells)| cells).unwrap_or_default();
        let is_named = |nth: usize| {
            let heads_numbers = second.get(nth).is_some_and(|cell| count::integer(cell).is_some());
            is_label(&first[nth])
                || (heads_numbers
                    && first[nth].starts_with(char::is_lowercase)
                    && is_column_name(&first[nth]))
        };
        let filled: Vec<usize> = (0..first.len()).filter(|&nth| !first[nth].is_empty()).collect();
        let with_terms: Vec<usize> =
            filled.iter().copied().filter(|&nth| !is_named(nth) && is_term(&first[nth])).collect();
        let is_header = filled.iter().any(|&nth| is_named(nth))
            && with_terms.is_empty()
            && !code.contains(&b'=')
            && first.iter().all(|name| is_column_name(name));
        let number = column
            .map(|column| column.parse::<usize>().ok().filter(|number| (1..=first.len()).contains(number)));
        let (terms, remark) = match (number, &filled[..], &with_terms[..]) {
            (Some(Some(number)), ..) => (number - 1, None),
            (None, [_], _) if !is_header && !has_quotes && split_by.is_none() => return Ok(None),
            (None, &[only], _) => (only, None),
            (None, _, &[only]) => (only, Some((line, Remark::GuessedColumn { number: only + 1 }))),
            _ => return Err(no_column(&first.into_iter().map(Arc::from).collect::<Vec<_>>(), column)),
        };
        Ok(Some(Self::delimited(lines, delimiter, is_header.then_some((line, first)), terms, remark)))
    }

    /// `lines` start with the header, if there is one.
    fn delimited(
        lines: &[NumberedLine],
        delimiter: u8,
        header: Option<Row>,
        terms: usize,
        remark: Option<(LineNumber, Remark)>,
    ) -> Self {
        let rows: Vec<Row> = rows(lines, delimiter).collect();
        let given = header.as_ref().map(|(_, names)| names.clone());
        let given = given.unwrap_or_else(|| vec![String::new(); rows[0].1.len()]);
        let has_cells =
            |nth: usize| rows.iter().any(|(_, cells)| cells.get(nth).is_some_and(|cell| !cell.is_empty()));
        let mut seen = FxHashSet::default();
        let name = |(nth, name): (usize, String)| match name.as_str() {
            "" if has_cells(nth) => format!("column_{}", nth + 1).into(),
            "" => Arc::from(""),
            _ if seen.insert(name.clone()) || nth == terms => Arc::from(name),
            _ => format!("{name}_{}", nth + 1).into(),
        };
        let names: Vec<Arc<str>> = given.into_iter().enumerate().map(name).collect();
        let others = names.iter().enumerate().filter(|(nth, name)| *nth != terms && !name.is_empty());
        let others = others.map(|(_, name)| Arc::clone(name)).collect();
        let (first, has_header) = (rows[0].0, header.is_some());
        Self {
            format: Format::Delimited(Columns { delimiter, names, terms, first, has_header }),
            others,
            remark,
        }
    }
}

fn is_column_name(cell: &str) -> bool {
    !cell.contains(['\\', 'λ', '`', '=', '>']) && !cell.starts_with('(')
}

/// Whether `cell` would be an odd term, and a usual name for a column.
fn is_label(cell: &str) -> bool {
    let is_shouted = |word: &str| {
        word.len() > 3 && is_word(&word.to_lowercase()) && !word.chars().all(|c| "SKIBCW".contains(c))
    };
    let mut words = cell.split([' ', '_', '-']);
    let is_short_name = matches!(cell, "id" | "ID" | "Id" | "cl" | "src" | "str" | "txt");
    is_short_name
        || words.next().is_some_and(|word| {
            word.chars().all(char::is_alphanumeric) && (is_word(word) || is_shouted(word))
        })
}

fn is_term(cell: &str) -> bool {
    let is_combinator = |c: char| "SKIBCW".contains(c);
    !is_column_name(cell)
        || (cell.starts_with(is_combinator) && cell.chars().filter(|c| c.is_uppercase()).all(is_combinator))
        || cell.contains(['[', '('])
}

fn no_column(names: &[Arc<str>], column: Option<&str>) -> Message {
    let listed: Vec<String> = names.iter().take(20).map(|name| quoted(name)).collect();
    let wanted = column.map_or_else(|| "`term` or `result`".to_owned(), quoted);
    message!(
        format!("no column is called {wanted}, and the first row has {}; ", listed.join(", ")),
        message!(Setting::Column, " takes the name or the number of the column of terms")
    )
}

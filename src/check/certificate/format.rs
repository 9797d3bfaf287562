//! Version 1 of the file format: JSON Lines of headers, tables and claims.

use std::sync::Arc;

use serde::de::IgnoredAny;
use serde::{Deserialize, Serialize};

use super::table_line::{TableLine, named};
use crate::model::certificate::claim::Certificate;
use crate::model::certificate::proof::{End, Move, Path, Proof, Turn};
use crate::model::certificate::table::Table;
use crate::syntax::Notation;
use crate::system::choice::Choice;
use crate::term::{Language, Node, Rules, Term};

const FORMAT: &str = "warpler-certificates";
const VERSION: u64 = 1;

pub(crate) const MAX_LINE_BYTES: usize = 64 << 20;

/// The most that the lines of the tables in use may add up to.
pub(crate) const MAX_TABLE_BYTES: usize = 128 << 20;

/// The most leaves, applications and abstractions that a term may have, written out.
pub(crate) const MAX_NODES: usize = 1 << 22;

/// What claims call a table. A later table with the same number replaces it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct TableNumber(pub u32);

impl TableNumber {
    pub const LIMIT: u32 = 4096;
}

/// What a line of a file says.
pub(crate) enum Line {
    Header(Rules),
    Table(TableNumber, Table),
    Claim(ClaimLine),
}

/// The fields that tell the kinds of line apart, in any version.
#[derive(Deserialize)]
struct Kind {
    format: Option<String>,
    version: Option<u64>,
    term: Option<IgnoredAny>,
    table: Option<u32>,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct HeaderLine {
    format: String,
    version: u64,
    rules: String,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct ClaimLine {
    term: String,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    notation: Option<String>,
    target: String,
    #[serde(default, skip_serializing_if = "String::is_empty")]
    moves: String,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) table: Option<u32>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    ignored: Vec<String>,
}

/// A line that cannot be read.
pub(crate) struct Unreadable {
    pub cause: String,
    /// Whether it is a header, so that the lines after it have none.
    pub is_header: bool,
    /// The table that it replaces, if that much can be told.
    pub table: Option<TableNumber>,
}

impl Line {
    /// `rules` are those of the last header.
    pub fn read(text: &[u8], rules: Option<&Rules>) -> Result<Self, Unreadable> {
        let other = |cause| Unreadable { cause, is_header: false, table: None };
        if !text.trim_ascii_start().starts_with(b"{") {
            return Err(other("this is not a JSON object, as each line of certificates is".to_owned()));
        }
        match (json::<Kind>(text).map_err(other)?, rules) {
            (Kind { format: Some(format), version, .. }, _) => read_header(text, &format, version)
                .map(Self::Header)
                .map_err(|cause| Unreadable { is_header: true, ..other(cause) }),
            (_, None) => Err(other(format!("a header, with the format `{FORMAT}`, must come first"))),
            (Kind { term: Some(_), .. }, _) => json(text).map(Self::Claim).map_err(other),
            (Kind { table: Some(TableNumber::LIMIT..), .. }, _) => {
                Err(other(format!("a table's number must be below {}", TableNumber::LIMIT)))
            }
            (Kind { table: Some(number), .. }, Some(rules)) => json::<TableLine>(text)
                .and_then(|line| line.read(rules))
                .map(|table| Self::Table(TableNumber(number), table))
                .map_err(|cause| Unreadable { table: Some(TableNumber(number)), ..other(cause) }),
            _ => Err(other("this line has no `format`, no `term` and no `table`".to_owned())),
        }
    }
}

fn json<'a, T: Deserialize<'a>>(text: &'a [u8]) -> Result<T, String> {
    serde_json::from_slice(text).map_err(|error| {
        if error.is_eof() {
            return "the line ends too soon; the file may have been cut short".to_owned();
        }
        let whole = error.to_string();
        let cause = whole.rsplit_once(" at line ").map_or(&*whole, |(cause, _)| cause);
        format!("column {}: {cause:.200}", error.column())
    })
}

fn read_header(text: &[u8], format: &str, version: Option<u64>) -> Result<Rules, String> {
    match version {
        _ if format != FORMAT => Err(format!("the format is `{format:.40}`, and not `{FORMAT}`")),
        None => Err("the header has no `version`".to_owned()),
        Some(VERSION) => {
            json::<HeaderLine>(text)?.rules.parse().map_err(|error| format!("in the rules, at {error}"))
        }
        Some(other) => Err(format!("the format's version is {other}, and this release reads {VERSION}")),
    }
}

impl HeaderLine {
    pub fn new(rules: &Rules) -> Self {
        Self { format: FORMAT.to_owned(), version: VERSION, rules: rules.to_string() }
    }
}

impl ClaimLine {
    /// The line without its table's number.
    pub(crate) fn new(certificate: &Certificate, rules: &Rules) -> Result<Self, String> {
        let (term, notation) = term_text(certificate.term(), rules)?;
        let Proof { moves, end } = certificate.proof();
        Ok(Self {
            term,
            notation: notation.map(|notation| notation.to_string()),
            target: certificate.target().to_string(),
            moves: moves.iter().map(move_text).collect::<Vec<_>>().join(","),
            table: None,
            ignored: match end {
                End::Repeat => Vec::new(),
                End::Table { ignored, .. } => ignored.iter().map(path_text).collect(),
            },
        })
    }

    /// `find` gives the table that has a number now.
    pub fn read(
        &self,
        rules: &Rules,
        find: impl FnOnce(TableNumber) -> Result<Arc<Table>, String>,
    ) -> Result<Certificate, String> {
        let notation = self.notation.as_deref().map(|name| named("notation", name)).transpose()?;
        let term = read_term(&self.term, notation, rules)?;
        let moves = self.moves.split_terminator(',').map(read_move).collect::<Result<_, _>>()?;
        let ignored: Vec<_> = self.ignored.iter().map(|path| read_path(path)).collect::<Result<_, _>>()?;
        let end = match self.table {
            Some(number) => End::Table { table: find(TableNumber(number))?, ignored },
            None if ignored.is_empty() => End::Repeat,
            None => return Err("`ignored` needs a `table`".to_owned()),
        };
        Ok(Certificate::new(term, named("target", &self.target)?, Proof { moves, end }))
    }
}

fn read_term(text: &str, notation: Option<Notation>, rules: &Rules) -> Result<Term, String> {
    notation
        .map_or_else(|| rules.term(text), |notation| rules.term_in(text, Some(notation)))
        .map_err(|error| format!("in the term, at {error}"))
}

/// The term as it prints, and its notation if the text alone would be read as another term.
fn term_text(term: &Term, rules: &Rules) -> Result<(String, Option<Notation>), String> {
    let mut counts: Vec<usize> = Vec::with_capacity(term.pairs().len());
    let count = |node: Node, counts: &[usize]| match node.pair() {
        Some(id) => counts[id.index()],
        None => usize::from(node != Node::LAMBDA),
    };
    for pair in term.pairs() {
        counts.push((1 + count(pair.function, &counts) + count(pair.argument, &counts)).min(MAX_NODES + 1));
    }
    if count(term.root(), &counts) > MAX_NODES {
        return Err(format!("written out, its term has more than {MAX_NODES} nodes"));
    }
    let notation = match term.language() {
        Language::Combinators | Language::Lambda => Notation::plainest(term),
        Language::Core => return Err("Core has no certificates".to_owned()),
    };
    let text = term.to_string();
    let reads_back = |&stated: &Option<Notation>| read_term(&text, stated, rules).as_ref() == Ok(term);
    match [None, Some(notation)].into_iter().find(reads_back) {
        Some(stated) => Ok((text, stated)),
        None => Err(format!("`{text:.60}` does not read back as the same term in `{}`", notation.name())),
    }
}

fn path_text(path: &Path) -> String {
    let letter = |turn: &Turn| match turn {
        Turn::Function => 'f',
        Turn::Argument => 'a',
        Turn::Body => 'b',
    };
    path.0.iter().map(letter).collect()
}

fn read_path(text: &str) -> Result<Path, String> {
    let turn = |letter| match letter {
        'f' => Ok(Turn::Function),
        'a' => Ok(Turn::Argument),
        'b' => Ok(Turn::Body),
        _ => Err(format!("a path has only the letters f, a and b, and this one has {letter:?}")),
    };
    text.chars().map(turn).collect::<Result<_, _>>().map(Path)
}

fn move_text(step: &Move) -> String {
    let (verb, path) = match step {
        Move::Reduce(path) => ("reduce", path),
        Move::Focus(path) => ("focus", path),
        Move::Mark => return "mark".to_owned(),
    };
    if path.0.is_empty() { verb.to_owned() } else { format!("{verb} {}", path_text(path)) }
}

fn read_move(text: &str) -> Result<Move, String> {
    let text = text.trim();
    match text.split_once(' ').unwrap_or((text, "")) {
        ("reduce", path) => read_path(path).map(Move::Reduce),
        ("focus", path) => read_path(path).map(Move::Focus),
        ("mark", "") => Ok(Move::Mark),
        _ => Err(format!("a move is `reduce PATH`, `focus PATH` or `mark`, and not `{text:.40}`")),
    }
}

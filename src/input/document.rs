//! Opens a source, and tells its notation and whether it is a table.

use std::fs::File;
use std::io::{self, Cursor, Read};
use std::path::PathBuf;
use std::sync::Arc;

use log::{debug, info};

use super::read;
use super::read::List;
use super::source::{Content, Reader, Source, extension, is_packed, lines_of, open_text, read_limited};
use super::table::{Layout, START_BYTES, Start, Table, TableKind};
use crate::model::error::Error;
use crate::syntax::{self, Definitions, Notation};
use crate::term::{Io, Rules};

/// How to read an [`Input`](super::Input). Start from [`ReadOptions::default`] and set fields.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct ReadOptions {
    /// The notation of every source. By default a file's extension tells it, or else the content of each term.
    pub notation: Option<Notation>,
    /// The combinators that terms may use besides the built-in ones. The runner needs the same.
    pub rules: Rules,
    /// The names that every source may use besides its own.
    pub definitions: Definitions,
    /// Whether each source is one term, however many lines it has.
    pub whole: bool,
    /// Whether each letter is a name of its own, unless it is part of a name that is defined.
    pub single_letter: bool,
    /// Whether `skq-bits` start with a loader twice. Warpler's own loader is recognised without this.
    pub header: bool,
    /// Makes the input a stream program of this kind. Lazy K is one without this.
    pub io: Option<Io>,
    /// The column of a table that has the terms, by name or by its number from 1. By default it
    /// is `term`, or else `result`, or else the only one.
    pub column: Option<String>,
    /// Whether each row of a batch has an [`echo`](crate::Row::echo) of its input.
    pub echo: bool,
}

/// A source that has been opened, and of which nothing has been taken.
pub(super) struct Document {
    pub name: Arc<str>,
    /// The notation of all its terms; `None` if each tells its own.
    pub notation: Option<Notation>,
    pub content: DocumentContent,
    /// Whether the source is known to have an upper-case letter.
    pub upper_case: bool,
    /// Whether the source is several texts, so that a `let` in the first does not take them all.
    pub is_several: bool,
}

pub(super) enum DocumentContent {
    Text(Reader),
    Table(Reader, Layout),
    List(List),
}

impl DocumentContent {
    /// The content as one text, as a program or definitions are read.
    pub fn into_text(self) -> io::Result<Reader> {
        match self {
            Self::Text(text) | Self::Table(text, _) => Ok(text),
            Self::List(list) => lines_of(list),
        }
    }
}

/// Opens a source once more, if it can be.
type Reopen = Option<Box<dyn Fn() -> io::Result<Reader>>>;

impl Document {
    pub fn open(Source { name, content }: Source, options: &ReadOptions) -> Result<Self, Error> {
        debug!("opening {name}");
        let unreadable = |error| Error::unreadable(&name, &error);
        let named = if let Content::File(path) = &content { extension(path) } else { None };
        let (own_notation, kind) =
            (named.and_then(Notation::of_extension), named.and_then(TableKind::of_extension));
        let is_several = matches!(content, Content::Text { is_several: true, .. });
        let may_be_table = own_notation.is_none() && options.notation != Some(Notation::Core);
        let column = options.column.as_deref().filter(|_| !matches!(content, Content::Text { .. }));
        let mut notation = options.notation.or(own_notation);

        let opened = match content {
            Content::List(list) | Content::Definitions(list) => {
                return Ok(Self::of_list(name, list, notation));
            }
            Content::Text { text, .. } => Ok(open_string(&text)),
            Content::Stream(stream) => decode(stream, None, &mut notation, options.io),
            Content::File(path) => File::open(&path)
                .and_then(|file| decode(Box::new(file), Some(path), &mut notation, options.io)),
        };
        let (text, reopen) = opened.map_err(unreadable)?;
        let mut text = Start::read(text, reopen.is_some()).map_err(unreadable)?;
        let table = if may_be_table { text.layout(&name, kind, column)? } else { None };
        let start = text.bytes();
        let again = || match &reopen {
            Some(reopen) => reopen(),
            None => Ok(Box::new(Cursor::new(start.to_vec())) as Reader),
        };
        let notation = match &table {
            _ if notation.is_some() => notation,
            None => syntax::of_input(start, !options.rules.is_empty()),
            Some(layout) => {
                syntax::of_input(&terms_of(start, layout), !options.rules.is_empty()).filter(|it| it.is_skq())
            }
        };
        let upper_case = match &table {
            _ if !matches!(notation, None | Some(Notation::Cl | Notation::Tape)) => Ok(false),
            None => again().and_then(read::find_upper_case),
            Some(layout) => again().and_then(|text| Table::new(text, layout, false).has_upper_case()),
        };
        // A fault further on is told when the rows before it have been given.
        let upper_case = upper_case.unwrap_or(false);
        let form = if table.is_some() { "a table" } else { "text" };
        match (notation, options.notation, own_notation) {
            (None, ..) => info!("reading {name} as {form}, each term in the notation that it shows"),
            (Some(it), Some(_), _) => info!("reading {name} as {form} in {it}, as was stated"),
            (Some(it), None, Some(_)) => info!("reading {name} as {form} in {it}, by its extension"),
            (Some(it), None, None) => info!("reading {name} as {form} in {it}, by its start"),
        }
        debug!("{name} was {}found to have an upper-case letter", if upper_case { "" } else { "not " });
        let text = text.into_text();
        let content = match table {
            Some(layout) => DocumentContent::Table(text, layout),
            None => DocumentContent::Text(text),
        };
        Ok(Self { name, notation, content, upper_case, is_several })
    }

    fn of_list(name: Arc<str>, list: List, notation: Option<Notation>) -> Self {
        info!("reading {name} as a list of {} items", list.len());
        Self { name, notation, content: DocumentContent::List(list), upper_case: true, is_several: true }
    }
}

fn open_string(text: &str) -> (Reader, Reopen) {
    let text: Arc<[u8]> = text.strip_prefix('\u{feff}').unwrap_or(text).as_bytes().into();
    let reader = move || Box::new(Cursor::new(Arc::clone(&text))) as Reader;
    (reader(), Some(Box::new(move || Ok(reader()))))
}

/// A stream, or the file at `path`, as text. Packed bits become digits, and make the notation `blc`.
fn decode(
    raw: Reader,
    path: Option<PathBuf>,
    notation: &mut Option<Notation>,
    io: Option<Io>,
) -> io::Result<(Reader, Reopen)> {
    let is_named_packed = path.as_deref().is_some_and(is_packed);
    let reopen = path.filter(|path| path.is_file()).map(|path| Box::new(move || open_text(&path)) as _);
    let (start, rest) = syntax::unzipped(raw)?;
    if is_named_packed
        || (*notation == Some(Notation::Blc) && syntax::is_packed(&start, io == Some(Io::Bytes)))
    {
        debug!("the source is packed bits, by its {}", if is_named_packed { "extension" } else { "start" });
        *notation = Some(Notation::Blc);
        let digits = syntax::unpack(&read_limited(Cursor::new(start).chain(rest))?, io.is_some());
        return Ok((Box::new(Cursor::new(digits)), None));
    }
    Ok((syntax::decoded_after(start, rest)?, reopen))
}

/// The first terms in the start of a table, one a line.
fn terms_of(start: &[u8], layout: &Layout) -> Vec<u8> {
    let mut terms = Vec::new();
    let gather = |term: &[u8]| {
        terms.extend([term, b"\n"].concat());
        terms.len() > START_BYTES / 16
    };
    Table::new(Box::new(Cursor::new(start.to_vec())), layout, false).any_term(gather).ok();
    terms
}

//! Opens a source, and tells its notation and whether it is a table.

use std::fs::File;
use std::io::{self, Cursor, Read};
use std::sync::Arc;

use super::read;
use super::read::List;
use super::source::{Content, Reader, Source, extension, is_packed, lines_of, open_text, read_limited};
use super::table::{Layout, Table, TableKind};
use crate::model::error::Error;
use crate::model::message::message;
use crate::syntax::{self, Definitions, Notation};
use crate::term::{Io, Rules};

/// How much of an input is looked at to tell its notation.
const START_BYTES: usize = 64 << 10;

/// How to read an [`Input`](super::Input). Start from [`ReadOptions::default`] and set fields.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct ReadOptions {
    /// By default a file's extension tells it, or else the content of each term.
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
    /// `None` if each term tells its own.
    pub notation: Option<Notation>,
    pub material: Material,
    /// Whether it is known to have an upper-case letter.
    pub upper_case: bool,
    pub is_several: bool,
}

pub(super) enum Material {
    Text(Reader),
    Table(Reader, Layout),
    List(List),
}

impl Material {
    /// All of it as one text, as a program or definitions are read.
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
        if let Content::List(list) | Content::Definitions(list) = content {
            let notation = options.notation;
            return Ok(Self {
                name,
                notation,
                material: Material::List(list),
                upper_case: true,
                is_several: true,
            });
        }
        let unreadable = |error| Error::unreadable(&name, &error);
        let named = if let Content::File(path) = &content { extension(path) } else { None };
        let (own_notation, kind) =
            (named.and_then(Notation::of_extension), named.and_then(TableKind::of_extension));
        let is_several = matches!(content, Content::Text { is_several: true, .. });
        let may_be_table = own_notation.is_none() && options.notation != Some(Notation::Core);
        let column = options.column.as_deref().filter(|_| !matches!(content, Content::Text { .. }));
        let mut notation = options.notation.or(own_notation);

        let (mut text, reopen) = open(content, &mut notation, options.io).map_err(unreadable)?;
        let start = read_start(&mut text, reopen.is_some()).map_err(unreadable)?;
        let table = may_be_table.then(|| Layout::of(&start, kind, column)).transpose();
        let table = table.map_err(|cause| Error::Input(message!(&*name, ": ", cause)))?.flatten();
        let again = || {
            reopen
                .as_ref()
                .map_or_else(|| Ok(Box::new(Cursor::new(start.clone())) as Reader), |reopen| reopen())
        };
        let notation = match &table {
            _ if notation.is_some() => notation,
            None => syntax::of_input(&start, !options.rules.is_empty()),
            Some(layout) => syntax::of_input(&terms_of(&start, layout), !options.rules.is_empty())
                .filter(|it| it.is_skq()),
        };
        let upper_case = match &table {
            _ if !matches!(notation, None | Some(Notation::Cl | Notation::Tape)) => Ok(false),
            None => again().and_then(read::find_upper_case),
            Some(layout) => again().and_then(|text| Table::new(text, layout, false).has_upper_case()),
        };
        // A fault further on is told when the rows before it have been given.
        let upper_case = upper_case.unwrap_or(false);
        let text = Box::new(Cursor::new(start).chain(text));
        let material = match table {
            Some(layout) => Material::Table(text, layout),
            None => Material::Text(text),
        };
        Ok(Self { name, notation, material, upper_case, is_several })
    }
}

/// The content as text. Packed bits become digits, and make the notation `blc`.
fn open(content: Content, notation: &mut Option<Notation>, io: Option<Io>) -> io::Result<(Reader, Reopen)> {
    let (raw, is_named_packed, reopen): (Reader, _, Reopen) = match content {
        Content::Text { text, .. } => {
            let text: Arc<[u8]> = text.strip_prefix('\u{feff}').unwrap_or(&text).as_bytes().into();
            let reader = move || Ok(Box::new(Cursor::new(Arc::clone(&text))) as Reader);
            return Ok((reader()?, Some(Box::new(reader))));
        }
        Content::List(list) | Content::Definitions(list) => (lines_of(list)?, false, None),
        Content::Stream(stream) => (stream, false, None),
        Content::File(path) => {
            let (file, is_named_packed) = (Box::new(File::open(&path)?), is_packed(&path));
            (file, is_named_packed, path.is_file().then(|| Box::new(move || open_text(&path)) as _))
        }
    };
    let (start, rest) = syntax::unzipped(raw)?;
    if is_named_packed
        || (*notation == Some(Notation::Blc) && syntax::is_packed(&start, io == Some(Io::Bytes)))
    {
        *notation = Some(Notation::Blc);
        let digits = syntax::unpack(&read_limited(Cursor::new(start).chain(rest))?, io.is_some());
        return Ok((Box::new(Cursor::new(digits)), None));
    }
    Ok((syntax::decoded_after(start, rest)?, reopen))
}

/// From a pipe it waits for no more than the first line.
pub(super) fn read_start(text: &mut Reader, is_at_hand: bool) -> io::Result<Vec<u8>> {
    let (mut start, mut length) = (vec![0; START_BYTES], 0);
    while length < START_BYTES && (is_at_hand || !start[..length].iter().any(|byte| b"\r\n".contains(byte))) {
        match syntax::read_some(text, &mut start[length..]) {
            Err(error) if length == 0 => return Err(error),
            Ok(0) => break,
            Ok(more) => length += more,
            Err(error) => {
                *text = Box::new(Failed(Some(error)));
                break;
            }
        }
    }
    start.truncate(length);
    Ok(start)
}

/// An error that is held back until what came before it has been read.
struct Failed(Option<io::Error>);

impl Read for Failed {
    fn read(&mut self, _: &mut [u8]) -> io::Result<usize> {
        self.0.take().map_or(Ok(0), Err)
    }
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

//! Several sources as one sequence of blocks, in sections that are each run in one way.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use super::document::{Document, DocumentContent, ReadOptions};
use super::entry::Entry;
use super::read::{Block, ListReader, ReadAhead, ReadMode, ReaderSetup, ReadsBlocks, TextReader};
use super::source::{Source, read_limited};
use super::table::TableReader;
use crate::model::error::Error;
use crate::model::message::Message;
use crate::syntax::{self, EarlierNames, Notation, SyntaxError};
use crate::term::{CoreProgram, Io};

/// What some consecutive sources hold.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Section {
    /// Combinator or lambda terms.
    Terms,
    /// Terms of `skq`, which are meant to be reduced to [`Target::Head`](crate::Target::Head).
    Skq,
    /// One stream program.
    Stream(Io),
    /// One Core program.
    Core,
}

/// Sources that are read in turn, a little at a time. Each has definitions of its own.
///
/// A batch reads ahead of its rows. So after one that has stopped early, or after an error, further
/// reading is an error: it would pass over some terms.
pub struct Input {
    sources: std::vec::IntoIter<Source>,
    pub(super) options: ReadOptions,
    on_note: Box<dyn FnMut(Message) + Send>,
    /// If set, the input ends before a source of another section.
    pub(super) section: Option<Section>,
    /// Whether a source is one term unless it starts with definitions.
    pub(super) is_one_program: bool,
    next: Option<Document>,
    current: Option<(Arc<str>, Box<dyn ReadsBlocks>, Section)>,
    earlier: EarlierNames,
    /// The other columns of the last table to be opened.
    pub(super) columns: Vec<Arc<str>>,
    /// A block that [`Self::entries`] has begun, and the entries of it that are left.
    begun: Option<(NamedBlock, Section, std::vec::IntoIter<Entry>)>,
    /// Whether terms have been read that nobody got.
    pub(super) has_gap: Arc<AtomicBool>,
    /// The length of all sources together, if that is known.
    pub(crate) bytes: Option<u64>,
    pub(super) read_ahead: Arc<ReadAhead>,
}

/// A source's name, and some of its terms.
pub(super) type NamedBlock = (Arc<str>, Block);

/// A source's name, and its program.
type NamedCore = (Arc<str>, Result<CoreProgram, SyntaxError>);

impl std::fmt::Debug for Input {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Input").field("options", &self.options).finish_non_exhaustive()
    }
}

impl Input {
    /// Checks that every file can be read, and reads nothing yet.
    ///
    /// `on_note` hears of text that is valid, but may not mean what its author thinks. Each note starts with its place.
    pub fn open(
        sources: impl IntoIterator<Item = Source>,
        options: ReadOptions,
        on_note: impl FnMut(Message) + Send + 'static,
    ) -> Result<Self, Error> {
        let sources: Vec<Source> = sources.into_iter().collect();
        sources.iter().try_for_each(|source| source.check(options.notation == Some(Notation::Blc)))?;
        Ok(Self {
            bytes: sources.iter().map(Source::bytes).sum(),
            sources: sources.into_iter(),
            options,
            on_note: Box::new(on_note),
            section: None,
            is_one_program: false,
            next: None,
            current: None,
            earlier: EarlierNames::default(),
            columns: Vec::new(),
            begun: None,
            has_gap: Arc::default(),
            read_ahead: Arc::default(),
        })
    }

    /// Says what the next sources hold, for an input that may mix terms and programs. The input then
    /// ends where they do, until this is called again. `None` if nothing is left.
    pub fn next_section(&mut self) -> Result<Option<Section>, Error> {
        self.check_gap()?;
        self.section = match (&self.begun, &self.current) {
            (Some((_, section, _)), _) | (_, Some((.., section))) => Some(*section),
            (None, None) => self.peek()?,
        };
        Ok(self.section)
    }

    /// The names of the columns that the next source has besides its terms, as far as its start shows them.
    pub fn columns(&mut self) -> Result<Vec<Arc<str>>, Error> {
        if self.current.is_none() && self.begun.is_none() {
            self.peek()?;
        }
        Ok(self.columns.clone())
    }

    /// The terms that can be had without waiting, or else waits for one. It is empty at the end.
    pub fn read(&mut self) -> Result<Vec<Entry>, Error> {
        let first = self.next_entry()?;
        Ok(first.into_iter().chain(self.begun.take().into_iter().flat_map(|(.., rest)| rest)).collect())
    }

    /// The terms that are left, one at a time. An error ends them.
    pub fn entries(&mut self) -> impl Iterator<Item = Result<Entry, Error>> {
        let mut has_failed = false;
        std::iter::from_fn(move || {
            let next = if has_failed { None } else { self.next_entry().transpose() };
            next.inspect(|entry| has_failed = entry.is_err())
        })
    }

    fn next_entry(&mut self) -> Result<Option<Entry>, Error> {
        self.check_gap()?;
        if self.begun.is_none()
            && let Some((name, block)) = self.next_block(|section| section != Section::Core)?
            && let Some((.., section)) = self.current
        {
            let entry = |(nth, parsed)| Entry { echo: block.echo(nth).cloned(), ..Entry::new(&name, parsed) };
            let entries: Vec<Entry> = block.parse().enumerate().map(entry).collect();
            self.begun = Some(((name, block), section, entries.into_iter()));
        }
        let Some((.., entries)) = &mut self.begun else {
            return Ok(self.next_core()?.map(|(name, program)| Entry::of_core(name, program)));
        };
        let entry = entries.next();
        self.begun.take_if(|(.., entries)| entries.len() == 0);
        Ok(entry)
    }

    pub(super) fn check_gap(&self) -> Result<(), Error> {
        let cause =
            "this input has lost its place, after an error or a batch that stopped early; open it again";
        if self.has_gap.load(Ordering::Relaxed) { Err(Error::Input(cause.into())) } else { Ok(()) }
    }

    /// Notes that `error` has left a gap.
    pub(super) fn gap(has_gap: &AtomicBool, error: Error) -> Error {
        has_gap.store(true, Ordering::Relaxed);
        error
    }

    /// What the next source holds.
    pub(super) fn peek(&mut self) -> Result<Option<Section>, Error> {
        if self.next.is_none()
            && let Some(source) = self.sources.next()
        {
            let next =
                Document::open(source, &self.options).map_err(|error| Self::gap(&self.has_gap, error))?;
            self.columns = match &next.content {
                DocumentContent::Table(_, layout) => layout.others.clone(),
                DocumentContent::Text(_) | DocumentContent::List(_) => Vec::new(),
            };
            self.next = Some(next);
        }
        Ok(self.next.as_ref().map(|next| match (next.notation, self.options.io) {
            (Some(Notation::Core), _) => Section::Core,
            (_, Some(io)) => Section::Stream(io),
            (Some(Notation::Lazyk), None) => Section::Stream(Io::Lazyk),
            (Some(notation), None) if notation.is_skq() => Section::Skq,
            (_, None) => Section::Terms,
        }))
    }

    /// The next source, if it is of the current section and is `wanted`.
    fn take(&mut self, wanted: impl Fn(Section) -> bool) -> Result<Option<Document>, Error> {
        let next = self.peek()?.filter(|&next| self.section.is_none_or(|section| section == next));
        Ok(self.next.take_if(|_| next.is_some_and(wanted)))
    }

    pub(super) fn next_core(&mut self) -> Result<Option<NamedCore>, Error> {
        let is_between_sources = self.current.is_none();
        let Some(Document { name, content, .. }) =
            self.take(|section| section == Section::Core && is_between_sources)?
        else {
            return Ok(None);
        };
        let text = content
            .into_text()
            .and_then(read_limited)
            .map_err(|error| Self::gap(&self.has_gap, Error::unreadable(&name, &error)))?;
        let program = syntax::parse_core(&text).map(|(program, doubts)| {
            doubts.iter().for_each(|doubt| (self.on_note)(doubt.in_source(&name)));
            program
        });
        Ok(Some((name, program)))
    }

    /// The next block; `None` before a source that is not `wanted`. Core must never be wanted.
    pub(super) fn next_block(
        &mut self,
        wanted: impl Fn(Section) -> bool,
    ) -> Result<Option<NamedBlock>, Error> {
        if let Some(((name, mut block), _, left)) = self.begun.take() {
            block.keep_last(left.len());
            return Ok(Some((name, block)));
        }
        loop {
            if let Some((name, reader, _)) = &mut self.current {
                let block = reader
                    .next_block()
                    .map_err(|error| Self::gap(&self.has_gap, Error::unreadable(&name, &error)))?;
                for remark in reader.builder().take_remarks() {
                    (self.on_note)(remark.in_source(name));
                }
                if let Some(block) = block {
                    return Ok(Some((Arc::clone(name), block)));
                }
                self.earlier = reader.builder().names_for_next(name);
            }
            self.current = None;
            let (Some(section), Some(next)) = (self.peek()?, self.take(&wanted)?) else { return Ok(None) };
            self.current = Some((Arc::clone(&next.name), self.reader(next), section));
        }
    }

    fn reader(&mut self, document: Document) -> Box<dyn ReadsBlocks> {
        let Document { notation, content, upper_case, is_several, name: _ } = document;
        let ReadOptions {
            whole,
            single_letter,
            header,
            io,
            echo,
            rules,
            definitions,
            notation: _,
            column: _,
        } = self.options.clone();
        let mode = ReadMode {
            notation,
            whole,
            single_letter,
            several_texts: is_several,
            one_program: self.is_one_program,
            takes_input: io.is_some(),
            header,
            echo,
            only_definitions: false,
        };
        let setup =
            ReaderSetup { mode, rules, definitions, earlier: std::mem::take(&mut self.earlier), upper_case };
        match content {
            DocumentContent::Table(text, layout) => Box::new(TableReader::new(text, layout, setup)),
            DocumentContent::List(list) => Box::new(ListReader::new(list, setup)),
            DocumentContent::Text(text) => {
                Box::new(TextReader::new(text, setup, Arc::clone(&self.read_ahead)))
            }
        }
    }

    /// The next terms of a batch. A program among them is an error, so that no source is passed over.
    pub(super) fn next_terms(&mut self) -> Result<Option<NamedBlock>, Error> {
        let block = self.next_block(|section| matches!(section, Section::Terms | Section::Skq))?;
        match if block.is_none() { self.take(|_| true)? } else { None } {
            Some(program) => {
                let cause = format!("{} is a program, not a list of terms", program.name);
                Err(Self::gap(&self.has_gap, Error::Input(cause.into())))
            }
            None => Ok(block),
        }
    }
}

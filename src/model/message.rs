//! Messages that mention settings, which each client calls by its own names.

use std::fmt;
use std::ops::Range;

/// A setting that a [`Message`] can mention.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Setting {
    /// [`Options::backend`](crate::Options::backend).
    Backend,
    /// [`Options::target`](crate::Options::target).
    Target,
    /// The memory limit.
    Memory,
    /// The size limit.
    MaxSize,
    /// The user's combinators.
    Rules,
    /// [`ReadOptions::notation`](crate::input::ReadOptions::notation).
    Notation,
    /// [`ReadOptions::whole`](crate::input::ReadOptions::whole).
    Whole,
    /// [`ReadOptions::single_letter`](crate::input::ReadOptions::single_letter).
    SingleLetter,
    /// [`ReadOptions::io`](crate::input::ReadOptions::io).
    Io,
    /// [`Request::domain`](crate::search::Request::domain).
    Domain,
    /// [`Request::sizes`](crate::search::Request::sizes).
    Sizes,
    /// [`Request::goals`](crate::search::Request::goals).
    Goals,
    /// [`Request::sample`](crate::search::Request::sample).
    Sample,
    /// [`Request::list`](crate::search::Request::list).
    List,
    /// [`Request::top`](crate::search::Request::top).
    Top,
    /// [`Request::distribution`](crate::search::Request::distribution).
    Distribution,
    /// [`Request::settle`](crate::search::Request::settle).
    Settle,
    /// [`Request::examples`](crate::search::Request::examples).
    Examples,
    /// [`Options::search_memory`](crate::Options::search_memory).
    SearchMemory,
    /// [`ReadOptions::definitions`](crate::input::ReadOptions::definitions).
    Definitions,
    /// [`ReadOptions::column`](crate::input::ReadOptions::column).
    Column,
    /// [`Options::adapter`](crate::Options::adapter).
    Adapter,
    /// [`Options::gpus`](crate::Options::gpus).
    Gpus,
    /// [`Options::verify`](crate::Options::verify).
    Verify,
    /// [`Options::prove`](crate::Options::prove).
    Prove,
    /// [`Request::prove`](crate::search::Request::prove), turned off.
    NoProve,
    /// [`Request::thorough`](crate::search::Request::thorough).
    Thorough,
    /// [`Sample::seed`](crate::search::Sample::seed).
    Seed,
    /// [`Options::cells`](crate::Options::cells).
    Cells,
    /// [`Options::input_bits`](crate::Options::input_bits).
    InputBits,
    /// What one program runs on.
    Inputs,
    /// The terms that each term is [applied to](crate::Batch::pairs).
    Arguments,
    /// [`Batch::via_loader`](crate::Batch::via_loader).
    ViaLoader,
    /// The file that certificates go to.
    Certificates,
    /// The [`View`](crate::trace::View) of a trace.
    View,
}

impl Setting {
    /// The name of its field, such as `max_size`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Backend => "backend",
            Self::Target => "target",
            Self::Memory => "memory",
            Self::MaxSize => "max_size",
            Self::Rules => "rules",
            Self::Notation => "notation",
            Self::Whole => "whole",
            Self::SingleLetter => "single_letter",
            Self::Io => "io",
            Self::Domain => "domain",
            Self::Sizes => "sizes",
            Self::Goals => "goals",
            Self::Sample => "sample",
            Self::List => "list",
            Self::Top => "top",
            Self::Distribution => "distribution",
            Self::Settle => "settle",
            Self::Examples => "examples",
            Self::SearchMemory => "search_memory",
            Self::Definitions => "definitions",
            Self::Column => "column",
            Self::Adapter => "adapter",
            Self::Gpus => "gpus",
            Self::Verify => "verify",
            Self::Prove => "prove",
            Self::NoProve => "no_prove",
            Self::Thorough => "thorough",
            Self::Seed => "seed",
            Self::Cells => "cells",
            Self::InputBits => "input_bits",
            Self::Inputs => "inputs",
            Self::Arguments => "arguments",
            Self::ViaLoader => "via_loader",
            Self::Certificates => "certificates",
            Self::View => "view",
        }
    }
}

/// The text of an error or a note. It prints each setting as its field's name, and a program with
/// other names for them can reword it.
///
/// ```
/// let error = "Z".parse::<warpler::Term>().unwrap_err().message();
/// assert!(error.to_string().ends_with("and `rules` defines others"));
/// assert!(error.worded(|setting| setting.name().to_uppercase()).ends_with("and RULES defines others"));
/// ```
#[derive(Clone, Debug, Default, Eq)]
pub struct Message {
    text: String,
    /// Where in the text each is mentioned, in order.
    settings: Vec<(Range<usize>, Setting)>,
    /// The text starts with it.
    place: Option<Box<Place>>,
}

impl PartialEq for Message {
    fn eq(&self, other: &Self) -> bool {
        self.text == other.text && self.settings == other.settings
    }
}

/// Where in an input a message points. It prints as `source:line:column: `.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Place {
    /// `None` until the reader has named its input.
    pub source: Option<String>,
    /// From 1.
    pub line: u64,
    /// From 1, in characters.
    pub column: Option<u64>,
}

impl fmt::Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.source.iter().try_for_each(|source| write!(f, "{source}:"))?;
        write!(f, "{}:", self.line)?;
        self.column.iter().try_for_each(|column| write!(f, "{column}:"))?;
        f.write_str(" ")
    }
}

impl Message {
    /// The same, at a line and maybe a column of an input that [`Self::in_source`] names.
    pub(crate) fn at(self, line: u64, column: Option<u64>) -> Self {
        self.placed(Place { source: None, line, column })
    }

    /// The same, after the name of its input.
    pub(crate) fn in_source(self, name: &str) -> Self {
        match self.split_place() {
            Some((place, cause)) => cause.placed(Place { source: Some(name.to_owned()), ..place.clone() }),
            None => Self::from(format!("{name}:")).then(self),
        }
    }

    fn placed(self, place: Place) -> Self {
        let placed = Self::from(place.to_string()).then(self);
        Self { place: Some(place.into()), ..placed }
    }

    /// The place that it starts with, if it has one, and what follows that.
    #[doc(hidden)]
    pub fn split_place(&self) -> Option<(&Place, Self)> {
        let place = self.place.as_deref()?;
        let start = place.to_string().len();
        let settings =
            self.settings.iter().map(|(range, setting)| (range.start - start..range.end - start, *setting));
        Some((place, Self { text: self.text[start..].to_owned(), settings: settings.collect(), place: None }))
    }

    /// The text, with `name` for each setting that it mentions.
    pub fn worded(&self, name: impl Fn(Setting) -> String) -> String {
        let (mut text, mut copied) = (String::new(), 0);
        for (range, setting) in &self.settings {
            text = text + &self.text[copied..range.start] + &name(*setting);
            copied = range.end;
        }
        text + &self.text[copied..]
    }

    /// Whether it speaks of `setting`.
    pub fn mentions(&self, setting: Setting) -> bool {
        self.settings.iter().any(|&(_, own)| own == setting)
    }

    pub(crate) fn as_str(&self) -> &str {
        &self.text
    }

    pub(crate) fn then(mut self, more: impl Into<Self>) -> Self {
        let (more, offset) = (more.into(), self.text.len());
        let moved = |(range, setting): (Range<usize>, _)| (offset + range.start..offset + range.end, setting);
        self.settings.extend(more.settings.into_iter().map(moved));
        self.text += &more.text;
        self
    }
}

/// Joins texts, settings and messages.
macro_rules! message {
    ($first:expr $(, $more:expr)* $(,)?) => {
        $crate::model::message::Message::from($first)$(.then($more))*
    };
}

pub(crate) use message;

impl From<String> for Message {
    fn from(text: String) -> Self {
        Self { text, settings: Vec::new(), place: None }
    }
}

impl From<&str> for Message {
    fn from(text: &str) -> Self {
        text.to_owned().into()
    }
}

impl From<Setting> for Message {
    fn from(setting: Setting) -> Self {
        let text = format!("`{}`", setting.name());
        Self { settings: vec![(0..text.len(), setting)], text, place: None }
    }
}

impl fmt::Display for Message {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.text)
    }
}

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
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Message {
    text: String,
    /// Where in the text each is mentioned, in order.
    settings: Vec<(Range<usize>, Setting)>,
}

impl Message {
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
        Self { text, settings: Vec::new() }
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
        Self { settings: vec![(0..text.len(), setting)], text }
    }
}

impl fmt::Display for Message {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.text)
    }
}

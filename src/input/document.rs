//! Opens a source, and tells its notation.

use std::fs::File;
use std::io::{self, Cursor, Read};
use std::sync::Arc;

use super::source::{Content, Reader, Source, is_packed, open_text, read_limited};
use crate::error::Error;
use crate::syntax::{self, Notation};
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
    /// Whether each source is one term, however many lines it has.
    pub whole: bool,
    /// Whether each letter is a name of its own.
    pub single_letter: bool,
    /// Whether `skq-bits` start with a loader twice. Warpler's own loader is recognised without this.
    pub header: bool,
    /// Makes the input a stream program of this kind. Lazy K is one without this.
    pub io: Option<Io>,
}

/// A source that has been opened, and of which nothing has been taken.
pub(super) struct Document {
    pub name: Arc<str>,
    /// `None` if each term tells its own.
    pub notation: Option<Notation>,
    pub text: Reader,
    /// Whether it is known to have an upper-case letter.
    pub upper_case: bool,
    pub is_several: bool,
}

impl Document {
    pub fn open(Source { name, content }: Source, options: &ReadOptions) -> Result<Self, Error> {
        Self::of(Arc::clone(&name), content, options).map_err(|error| Error::unreadable(name, &error))
    }

    fn of(name: Arc<str>, content: Content, options: &ReadOptions) -> io::Result<Self> {
        let mut notation = options.notation;
        let is_several = matches!(content, Content::Text { is_several: true, .. });
        let (mut text, upper_case): (Reader, _) = match content {
            Content::File(path) if is_packed(&path) => {
                notation = Some(Notation::Blc);
                let digits = syntax::unpack(&read_limited(File::open(&path)?)?, options.io.is_some());
                (Box::new(Cursor::new(digits)), false)
            }
            Content::File(path) => {
                notation = notation.or_else(|| Notation::of_extension(path.extension()?.to_str()?));
                let has_case = matches!(notation, None | Some(Notation::Cl | Notation::Tape));
                (open_text(&path)?, has_case && path.is_file() && syntax::find_upper_case(open_text(&path)?)?)
            }
            Content::Stream(stream) => (syntax::decoded(stream)?, false),
            Content::Text { text, .. } => {
                let text: Arc<[u8]> = text.strip_prefix('\u{feff}').unwrap_or(&text).as_bytes().into();
                let reader = || Box::new(Cursor::new(Arc::clone(&text)));
                (reader(), syntax::find_upper_case(reader())?)
            }
        };
        // One read never waits for more than the first term needs.
        let mut start = vec![0; START_BYTES];
        let length = text.read(&mut start)?;
        start.truncate(length);
        let notation = notation.or_else(|| syntax::of_input(&start, !options.rules.is_empty()));
        let upper_case = upper_case || syntax::find_upper_case(Box::new(Cursor::new(start.clone())))?;
        Ok(Self { name, notation, text: Box::new(Cursor::new(start).chain(text)), upper_case, is_several })
    }
}

//! Where text comes from, and the small inputs that are read whole.

use std::fs::File;
use std::io::{self, Cursor, Read};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::read::List;
use crate::model::error::Error;
use crate::syntax::{self, LineNumber, SyntaxError};
use crate::term::Rules;

pub(super) type Reader = Box<dyn Read + Send>;

/// A file, a text, a list or a stream, with the name that messages call it by. Files and streams may be UTF-8 or
/// UTF-16, and may be compressed by gzip.
pub struct Source {
    pub(super) name: Arc<str>,
    pub(super) content: Content,
}

pub(super) enum Content {
    File(PathBuf),
    /// Several texts are lines of one input, but a `let` in the first does not take them all.
    Text {
        text: String,
        is_several: bool,
    },
    List(List),
    Definitions(List),
    Stream(Reader),
}

impl std::fmt::Debug for Source {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_tuple("Source").field(&self.name).finish()
    }
}

impl Source {
    /// A file. Its extension, or the one before `.gz`, tells its notation or that it is a table.
    pub fn file(path: impl AsRef<Path>) -> Self {
        let path = path.as_ref();
        Self { name: path.display().to_string().into(), content: Content::File(path.to_owned()) }
    }

    /// Text, as a file would hold it.
    pub fn text(name: &str, text: impl Into<String>) -> Self {
        Self { name: name.into(), content: Content::Text { text: text.into(), is_several: false } }
    }

    /// Texts as the lines of one file: a blank one is no term, and an unfinished one goes on in the next.
    /// But a `let` in the first does not make them all one term.
    pub fn texts(name: &str, texts: &[impl AsRef<str>]) -> Self {
        let text = texts.iter().map(AsRef::as_ref).collect::<Vec<_>>().join("\n");
        Self { name: name.into(), content: Content::Text { text, is_several: texts.len() > 1 } }
    }

    /// Items that are each exactly one term, or one input of a program. One that is blank, or is a
    /// definition, is invalid. So the nth row is always the nth item's, and its line is n, from 1.
    ///
    /// Each text is read by itself, as [`str::parse`] reads it: `b` is a variable, whatever the others hold.
    /// The column of a fault counts from the start of its item.
    ///
    /// ```
    /// use warpler::input::{Input, List, ReadOptions, Source};
    ///
    /// let mut list = List::default();
    /// list.push_text("");
    /// list.push_term("K x".parse::<warpler::Term>()?);
    /// let entries = Input::open([Source::list("list", list)], ReadOptions::default(), drop)?.read()?;
    /// assert!(entries[0].term.is_err() && entries[1].term == "K x".parse());
    /// # Ok::<(), warpler::Error>(())
    /// ```
    pub fn list(name: &str, list: List) -> Self {
        Self { name: name.into(), content: Content::List(list) }
    }

    /// Named texts and terms for [`definitions`](super::definitions). Each text may use the names before it.
    /// The line of the nth is n, from 1.
    ///
    /// A term is a value, so no other definition changes it. If the options state a notation of another
    /// language, the term is translated to that language. If it cannot be, a use of its name is an error.
    ///
    /// ```
    /// use warpler::input::{self, Input, List, ReadOptions, Source};
    ///
    /// let mut list = List::default();
    /// list.push_named_text("K", "C K");
    /// list.push_named_term("t", "K".parse::<warpler::Term>()?);
    /// let mut options = ReadOptions::default();
    /// options.definitions = input::definitions([Source::definitions("names", list)], &options, drop)?;
    /// let mut input = Input::open([Source::text("terms", "K t")], options, drop)?;
    /// assert_eq!(input.read()?[0].term, "C K K".parse());
    /// # Ok::<(), warpler::Error>(())
    /// ```
    pub fn definitions(name: &str, list: List) -> Self {
        Self { name: name.into(), content: Content::Definitions(list) }
    }

    /// A pipe, stdin or the like. It is read as far as is needed, so rows can come before it ends.
    pub fn stream(name: &str, stream: impl Read + Send + 'static) -> Self {
        Self { name: name.into(), content: Content::Stream(Box::new(stream)) }
    }

    /// How many items it has, if it is a list.
    pub(crate) fn items(&self) -> Option<u64> {
        if let Content::List(list) = &self.content { Some(list.len() as u64) } else { None }
    }

    pub(crate) fn path(&self) -> Option<&Path> {
        if let Content::File(path) = &self.content { Some(path) } else { None }
    }

    /// The source's name, and its bytes undecoded.
    pub(super) fn raw(self) -> Result<(Arc<str>, Reader), Error> {
        let reader: Reader = match self.content {
            Content::File(path) => {
                Box::new(File::open(path).map_err(|error| Error::unreadable(&self.name, &error))?)
            }
            Content::Text { text, .. } => Box::new(Cursor::new(text)),
            Content::List(list) | Content::Definitions(list) => {
                lines_of(list).map_err(|error| Error::unreadable(&self.name, &error))?
            }
            Content::Stream(stream) => stream,
        };
        Ok((self.name, reader))
    }

    /// The source's length, if that is known without reading it.
    pub(crate) fn bytes(&self) -> Option<u64> {
        match &self.content {
            Content::File(path) if is_zipped(path) => None,
            Content::File(path) => path.metadata().ok().filter(|file| file.is_file()).map(|file| file.len()),
            Content::Text { text, .. } => Some(text.len() as u64),
            Content::List(_) | Content::Definitions(_) | Content::Stream(_) => None,
        }
    }

    /// Refuses a file that cannot be read. A pipe must not be opened twice, and is taken on trust.
    pub(super) fn check(&self, may_be_packed: bool) -> Result<(), Error> {
        let Content::File(path) = &self.content else { return Ok(()) };
        let opened = path.metadata().and_then(|metadata| match metadata.is_file() || metadata.is_dir() {
            true if is_packed(path) || may_be_packed => read_limited(File::open(path)?.take(1)).map(drop),
            true => open_text(path).map(drop),
            false => Ok(()),
        });
        opened.map_err(|error| Error::unreadable(&self.name, &error))
    }

    pub(super) fn whole_text(self) -> Result<(Arc<str>, String), Error> {
        if let Content::Text { text, .. } = self.content {
            return Ok((self.name, text));
        }
        let (name, raw) = self.raw()?;
        let bytes =
            syntax::decoded(raw).and_then(read_limited).map_err(|error| Error::unreadable(&name, &error))?;
        Ok((name, String::from_utf8_lossy(&bytes).into_owned()))
    }
}

/// A list as a text with an item on each line, for what is read whole.
pub(super) fn lines_of(list: List) -> io::Result<Reader> {
    let lines: Result<Vec<_>, _> = list
        .items()
        .map(|(number, item)| item.to_text().map_err(|cause| SyntaxError::of_line(number, cause)))
        .collect();
    Ok(Box::new(Cursor::new(lines.map_err(io::Error::other)?.join(&b'\n'))))
}

pub(super) fn open_text(path: &Path) -> io::Result<Reader> {
    syntax::decoded(File::open(path)?)
}

/// All of `reader`, unless it is longer than a term may be.
pub(super) fn read_limited(reader: impl Read) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    if reader.take(syntax::MAX_TERM_BYTES as u64 + 1).read_to_end(&mut bytes)? > syntax::MAX_TERM_BYTES {
        let most = syntax::MAX_TERM_BYTES >> 20;
        return Err(io::Error::other(format!("it is longer than the limit of {most} MiB")));
    }
    Ok(bytes)
}

/// Whether a file of this name is binary lambda calculus, eight bits to a byte.
pub fn is_packed(path: &Path) -> bool {
    extension(path).is_some_and(|extension| extension.eq_ignore_ascii_case("blc8") || extension == "Blc")
}

/// Whether a file of this name is compressed by gzip.
pub fn is_zipped(path: &Path) -> bool {
    path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("gz"))
}

/// The extension that says what a file holds: `csv` for both `a.csv` and `a.csv.gz`.
pub fn extension(path: &Path) -> Option<&str> {
    if is_zipped(path) { Path::new(path.file_stem()?) } else { path }.extension()?.to_str()
}

/// The digits `0` and `1` as bytes, highest bit first, padded with zeros.
pub fn pack(digits: &[u8]) -> Vec<u8> {
    syntax::pack(digits).collect()
}

/// The bits of a text of `0`, `1` and blanks.
pub fn bits(text: &str) -> Result<Vec<bool>, SyntaxError> {
    Ok(as_bits(&syntax::input_digits(text.as_bytes(), LineNumber(1))?))
}

pub(super) fn as_bits(digits: &[u8]) -> Vec<bool> {
    digits.iter().map(|&digit| digit == b'1').collect()
}

/// The rules of all these sources, one a line. Each may use those of the others.
pub fn rules(sources: impl IntoIterator<Item = Source>) -> Result<Rules, Error> {
    let sources = sources.into_iter().map(Source::whole_text).collect::<Result<Vec<_>, _>>()?;
    let texts: Vec<&str> = sources.iter().map(|(_, text)| text.as_str()).collect();
    syntax::parse_rules(&texts).map_err(|(nth, error)| Error::Input(error.in_source(&sources[nth].0)))
}

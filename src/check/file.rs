//! Checks a file of certificates, a line at a time.

use std::io::{self, Read};
use std::path::Path;

use super::certificate::{Line, MAX_LINE_BYTES, Unreadable};
use super::coq::Development;
use super::refusal::Refusal;
use super::section::Section;
use super::work::Cause;
use crate::model::error::Error;
use crate::model::options::Target;
use crate::syntax::{Lines, decoded};
use crate::term::Rules;

/// What there is to say of a line.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Remark {
    /// The line does not hold, or cannot be read.
    Refused(Refusal),
    /// The line is a header whose rules differ from those before it. A rule may replace a built-in
    /// combinator, and so change what the claims after it mean.
    Rules(Rules),
}

/// How a file has fared.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Summary {
    /// The claims that hold, that a term has no normal form.
    pub normal: u64,
    /// The claims that hold, that a term has no weak head normal form.
    pub head: u64,
    /// How many of these claims are under a header that has rules.
    pub with_rules: u64,
    /// The lines that do not hold.
    pub refused: u64,
}

/// Checks each line of `input`, which errors call `name`. `remark` gets each [`Remark`] with its line, from 1.
///
/// With a folder for `coq`, it also writes a development there that proves the claims that hold.
///
/// ```
/// let text = r#"{"format":"warpler-certificates","version":1,"rules":""}
///     {"term":"W W W","target":"head","moves":"mark,reduce"}"#;
/// let summary = warpler::check::file("text", text.as_bytes(), None, |_, _| {})?;
/// assert_eq!((summary.head, summary.refused), (1, 0));
/// # Ok::<(), warpler::Error>(())
/// ```
pub fn file(
    name: &str,
    input: impl Read + Send + 'static,
    coq: Option<&Path>,
    remark: impl FnMut(u64, Remark),
) -> Result<Summary, Error> {
    let mut reading = Reading { section: Err(None), coq: None, summary: Summary::default(), remark };
    let mut lines = match decoded(input) {
        Ok(text) => Lines::new(text),
        Err(error) if error.kind() == io::ErrorKind::InvalidData => {
            reading.refuse(1, error.to_string());
            return Ok(reading.summary);
        }
        Err(error) => return Err(Error::unreadable(name, &error)),
    };
    reading.coq = coq.map(Development::create).transpose()?;
    while lines.fill().map_err(|error| Error::unreadable(name, &error))? {
        while let Some(line) = lines.next_buffered() {
            match line.text {
                Some(text) => reading.take(line.number.0, text)?,
                None => {
                    reading.refuse(line.number.0, format!("it is longer than {} MiB", MAX_LINE_BYTES >> 20))
                }
            }
        }
    }
    if reading.section.is_err() && reading.summary.refused == 0 {
        reading.refuse(1, "the file is empty, and certificates start with a header".to_owned());
    }
    reading.coq.map_or(Ok(()), Development::finish).map(|()| reading.summary)
}

struct Reading<F> {
    /// The current section; or else the line of the last header, which was refused; or `None` before any header.
    section: Result<Section, Option<u64>>,
    coq: Option<Development>,
    summary: Summary,
    remark: F,
}

impl<F: FnMut(u64, Remark)> Reading<F> {
    fn refuse(&mut self, line: u64, cause: Cause) {
        self.summary.refused += 1;
        (self.remark)(line, Remark::Refused(Refusal::new(cause)));
    }

    fn take(&mut self, line: u64, text: &[u8]) -> Result<(), Error> {
        // Each of the files that have been joined may start with a byte-order mark.
        let text = text.strip_prefix("\u{feff}".as_bytes()).unwrap_or(text);
        if text.trim_ascii().is_empty() {
            return Ok(());
        }
        let rules = self.section.as_ref().ok().map(|section| &section.rules);
        match (Line::read(text, rules), &mut self.section) {
            (Ok(Line::Header(rules)), section) => {
                if section.as_ref().map_or(!rules.is_empty(), |section| section.rules != rules) {
                    (self.remark)(line, Remark::Rules(rules.clone()));
                }
                *section = Ok(Section::new(rules, line));
            }
            (Ok(Line::Table(number, table)), Ok(section)) => section
                .add_table(number, table, line, text.len())
                .unwrap_or_else(|cause| self.refuse(line, cause)),
            (Ok(Line::Claim(claim)), Ok(section)) => match section.check_claim(&claim, line) {
                Ok((certificate, origin)) => {
                    match certificate.target() {
                        Target::Normal => self.summary.normal += 1,
                        Target::Head => self.summary.head += 1,
                    }
                    self.summary.with_rules += u64::from(!section.rules.is_empty());
                    self.coq.iter_mut().try_for_each(|coq| coq.add(&certificate, &section.rules, origin))?;
                }
                Err(cause) => self.refuse(line, cause),
            },
            (Err(Unreadable { cause, is_header: true, .. }), section) => {
                *section = Err(Some(line));
                self.refuse(line, cause);
            }
            (_, &mut Err(Some(header))) => {
                self.refuse(line, format!("its header, on line {header}, is refused"))
            }
            (Err(Unreadable { cause, table, .. }), section) => {
                if let (Ok(section), Some(number)) = (section, table) {
                    section.vacate(number, line);
                }
                self.refuse(line, cause);
            }
            (Ok(_), Err(None)) => unreachable!("without rules, only a header can be read"),
        }
        Ok(())
    }
}

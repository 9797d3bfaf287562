//! `warpler convert --into svg`: draws the one term of an input.

use std::path::Path;

use warpler::input::{Entry, Input, extension};
use warpler::{Notation, Printer};

use super::destination::Output;
use super::format::FormatName;
use crate::failure::{Exit, Failure, say};
use crate::wording::worded;

pub(crate) fn is_picture(path: &Path) -> bool {
    extension(path).is_some_and(|extension| extension.eq_ignore_ascii_case("svg"))
}

/// Writes nothing unless there is a picture.
pub(crate) fn write(input: Input, printer: Printer<'_>, path: Option<&Path>) -> Result<Exit, Failure> {
    let entry = only_entry(input)?;
    if entry.notation == Notation::Core {
        return Err(Failure::usage(format!("{} is a Core program, which has no picture", entry.source)));
    }
    let svg = draw(&entry, printer).map_err(|message| Failure { exit: Exit::BadInstance, message })?;
    let mut output = Output::for_rows(path, FormatName::Text)?;
    output.write(svg)?;
    output.finish()?;
    Ok(Exit::Success)
}

fn only_entry(mut input: Input) -> Result<Entry, Failure> {
    let mut entries = Vec::new();
    while entries.len() < 2
        && let more = input.read()?
        && !more.is_empty()
    {
        entries.extend(more);
    }
    if let Some(Entry { source, line, .. }) = entries.get(1) {
        return Err(Failure::usage(format!(
            "{source}:{line}: this is a second term, and a picture shows one"
        )));
    }
    entries.pop().ok_or_else(|| Failure::usage("there is no term to draw"))
}

/// An error starts with its place.
fn draw(entry: &Entry, printer: Printer<'_>) -> Result<String, String> {
    let entry = entry.without_header();
    let Entry { source, line, term, input, .. } = &*entry;
    let placed = |error: warpler::Error| format!("{source}:{line}: {}", worded(&error.message()));
    let term = term.as_ref().map_err(|error| format!("{source}:{}", worded(&error.message())))?;
    if !input.is_empty() {
        say("note: the bits of input that follow the term are not drawn");
    }
    let translated =
        printer.basis.map(|basis| term.in_basis(basis, printer.rules)).transpose().map_err(placed)?;
    let term = translated.as_ref().unwrap_or(term);
    // A picture's own limit comes first, since to raise `--max-size` would not lift it.
    let svg = term.to_svg().map_err(placed)?;
    if term.size() > printer.max_size {
        return Err(format!("{source}:{line}: this term is larger than --max-size {}", printer.max_size));
    }
    Ok(svg)
}

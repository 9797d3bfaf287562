//! Reads the definitions that several inputs share.

use std::sync::Arc;

use super::document::{Document, ReadOptions};
use super::read::{ListReader, ReadMode, ReaderSetup, ReadsBlocks, TextReader};
use super::source::{Content, Source};
use crate::model::error::Error;
use crate::model::message::{Message, Setting, message};
use crate::syntax::translation::translate;
use crate::syntax::{Definitions, Notation};
use crate::term::{Language, Rules, Term};

/// The definitions of all these sources, after those that `options` has. Each may use the ones before it.
///
/// A definition that cannot be read is an error. A term is passed over, with a note.
///
/// ```
/// use warpler::input::{self, Input, ReadOptions, Source};
///
/// let mut options = ReadOptions::default();
/// options.definitions = input::definitions([Source::text("birds", "T = C I")], &options, drop)?;
/// let mut input = Input::open([Source::text("terms", "T x f")], options, drop)?;
/// assert_eq!(input.read()?[0].term, "C I x f".parse());
/// # Ok::<(), warpler::Error>(())
/// ```
pub fn definitions(
    sources: impl IntoIterator<Item = Source>,
    options: &ReadOptions,
    mut on_note: impl FnMut(Message),
) -> Result<Definitions, Error> {
    let mut definitions = options.definitions.clone();
    for source in sources {
        let name = Arc::clone(&source.name);
        let mut reader = reader(source, options, definitions)?;
        let mut first_term = None;
        while let Some(block) = reader.next_block().map_err(|error| Error::unreadable(&name, &error))? {
            for parsed in block.parse() {
                first_term.get_or_insert(parsed.line);
                parsed.term.map_err(|error| Error::Input(error.in_source(&name)))?;
            }
        }
        reader.builder().take_remarks().into_iter().for_each(|remark| on_note(remark.in_source(&name)));
        if let Some(line) = first_term {
            let note = "this file is read for its definitions, so its terms are passed over";
            on_note(Message::from(note).at(line.0, None).in_source(&name));
        }
        definitions = reader.builder().definitions();
    }
    Ok(definitions)
}

/// Opens `source` to read the definitions that follow `definitions`.
fn reader(
    source: Source,
    options: &ReadOptions,
    definitions: Definitions,
) -> Result<Box<dyn ReadsBlocks>, Error> {
    // Every other notation shows in the text, or has no names.
    let notation = options.notation.filter(|&notation| matches!(notation, Notation::Krivine | Notation::Skq));
    let setup = |notation, upper_case| ReaderSetup {
        mode: ReadMode {
            notation,
            single_letter: options.single_letter,
            only_definitions: true,
            ..ReadMode::default()
        },
        rules: options.rules.clone(),
        definitions,
        upper_case,
        ..ReaderSetup::default()
    };
    if let Content::Definitions(mut list) = source.content {
        let setup = setup(notation, list.has_upper_case());
        list.change_named_terms(|term| translated(term, options.notation?.language(), &options.rules));
        return Ok(Box::new(ListReader::new(list, setup)));
    }
    let own = ReadOptions { notation, rules: options.rules.clone(), ..ReadOptions::default() };
    let Document { name, notation, content, upper_case, .. } = Document::open(source, &own)?;
    if name.ends_with(".core") || name.ends_with(".ifl") {
        let fault = format!("{name} is Core, whose programs have their own definitions; ");
        return Err(Error::Input(message!(
            fault,
            Setting::Definitions,
            " is for combinators and lambda terms"
        )));
    }
    // Definitions alone, with `main` among them, look like Core.
    let notation = notation.filter(|&notation| notation != Notation::Core);
    let text = content.into_text().map_err(|error| Error::unreadable(&name, &error))?;
    Ok(Box::new(TextReader::new(text, setup(notation, upper_case), Arc::default())))
}

/// `term` in `language`, if that is not its own and has a term of the same meaning.
fn translated(term: &Term, language: Language, rules: &Rules) -> Option<Term> {
    let is_possible = term.language() != language && term.misfit_variable(language).is_none();
    is_possible.then(|| translate(term, rules, language, None).ok())?
}

//! What the words of a term mean.

use super::definitions::{DefinitionCount, Dictionary, Meaning};
use super::error::{Fault, quoted};
use super::letter_case::LowerCase;
use super::lexer::{Token, is_letter, is_long};
use crate::model::message::{Setting, message};
use crate::term::{Builder, Builtin, Cell, Effect, Imported, Language, Name, Node, Replaced};

/// The most letters of a defined name that is found among single letters.
const LONGEST_JOINED: usize = 64;

/// Splits `word` before each letter, and gives each part's offset in it.
pub(crate) fn letters(word: &str) -> impl Iterator<Item = (usize, &str)> + Clone {
    split_before(word, |(_, c)| is_letter(c))
}

/// The names in a word of a lambda term. With `single_letter` each letter is one, and each digit
/// too unless it can be a suffix.
pub(crate) fn parts(
    word: &str,
    single_letter: bool,
    digits_apart: bool,
) -> impl Iterator<Item = (usize, &str)> + Clone {
    let digits_apart = digits_apart || word.starts_with(|c: char| c.is_ascii_digit());
    let starts_name = move |c: char| single_letter && (is_letter(c) || (digits_apart && c.is_ascii_digit()));
    split_before(word, move |(at, c)| at == 0 || starts_name(c))
}

fn split_before(
    word: &str,
    starts: impl Fn((usize, char)) -> bool + Clone,
) -> impl Iterator<Item = (usize, &str)> + Clone {
    let mut starts = word.char_indices().filter(move |&at| starts(at)).map(|(at, _)| at).peekable();
    std::iter::from_fn(move || {
        let start = starts.next()?;
        Some((start, &word[start..starts.peek().copied().unwrap_or(word.len())]))
    })
}

pub(super) fn intern(spelling: &str, offset: usize) -> Result<Name, Fault> {
    Name::new(spelling)
        .ok_or_else(|| Fault::new(offset, format!("more than {} different names", Name::LIMIT)))
}

/// The effect that a [`Token::Cell`] spells.
pub(super) fn cell_effect(text: &str, offset: usize) -> Result<Node, Fault> {
    let (action, number) = text.split_once('@').unwrap_or_default();
    let cell = number
        .parse()
        .ok()
        .and_then(Cell::new)
        .ok_or_else(|| Fault::new(offset, "a cell's number must be below 2^24"))?;
    Ok(Node::effect(match action {
        "R" => Effect::Read(cell),
        "P" => Effect::Write(cell),
        _ => Effect::Contents(cell),
    }))
}

/// The names that one term can use.
#[derive(Clone, Copy, Default)]
pub(crate) struct Scope<'a> {
    /// The user rules.
    pub combinators: &'a [Name],
    /// The built-ins to which those rules give another meaning.
    pub replaced: Replaced,
    /// In a rule's body, the only variables allowed.
    pub parameters: Option<&'a [Name]>,
    /// The input's definitions, and how many come before the term.
    pub definitions: Option<(&'a Dictionary, DefinitionCount)>,
    /// In a definition's body, its name.
    pub defining: Option<&'a str>,
    /// In a goal, the name that stands for the candidate.
    pub candidate: Option<&'a str>,
    pub lower_case: LowerCase,
    /// Whether a word is split into its letters, but for the names that are defined.
    pub single_letter: bool,
    /// Whether `Q`, `0` and `1` are effects.
    pub bits: bool,
    /// Whether bits after a `blc` term are its input.
    pub takes_input: bool,
    /// Whether serialised bits start with a loader twice, whatever loader it is.
    pub header: bool,
}

/// A term under construction.
pub(crate) struct Draft {
    pub builder: Builder,
    /// What has been copied from the definitions; `None` if `builder` is their store, which needs no copies.
    pub imported: Option<Imported>,
    /// The digits that follow the term, and are its input.
    pub input: Vec<u8>,
}

impl Default for Draft {
    fn default() -> Self {
        Self { builder: Builder::default(), imported: Some(Imported::default()), input: Vec::new() }
    }
}

impl Scope<'_> {
    /// The nodes that `word`, found at `offset`, stands for.
    pub fn resolve(
        &self,
        word: &str,
        offset: usize,
        draft: &mut Draft,
        nodes: &mut Vec<Node>,
    ) -> Result<(), Fault> {
        nodes.clear();
        if word.starts_with('?') || self.candidate == Some(word) {
            nodes.push(Node::variable(intern(if word.starts_with('?') { word } else { "?" }, offset)?));
            return Ok(());
        }
        if is_long(word) && !self.single_letter {
            if let Some(node) = self.known(word, offset, draft)? {
                nodes.push(node);
                return Ok(());
            }
            if word.contains(char::is_lowercase) && self.has_long_names() {
                let mut cause = message!(
                    quoted(word),
                    " is not defined; to read it as one name a letter, put spaces between the letters"
                );
                if self.parameters.is_none() {
                    cause = message!(cause, " or pass ", Setting::SingleLetter);
                }
                return Err(Fault::new(offset, cause));
            }
        }
        for (at, name) in self.with_defined_names(word, split_before(word, |(at, c)| at == 0 || is_letter(c)))
        {
            let offset = offset + at;
            match self.known(name, offset, draft)? {
                Some(node) => nodes.push(node),
                None if self.bits => {
                    for (at, name) in parts(name, true, true) {
                        let known = self.known(name, offset + at, draft)?;
                        nodes.push(known.map_or_else(|| self.free(name, offset + at), Ok)?);
                    }
                }
                None => nodes.push(self.free(name, offset)?),
            }
        }
        Ok(())
    }

    /// The `parts` of a word, where those that together are a defined name are joined again.
    pub fn with_defined_names<'w>(
        &self,
        word: &'w str,
        parts: impl Iterator<Item = (usize, &'w str)> + Clone,
    ) -> impl Iterator<Item = (usize, &'w str)> {
        let joins = self.single_letter
            && self.definitions.is_some_and(|(dictionary, among)| dictionary.has_long_names(among));
        let mut parts = parts;
        std::iter::from_fn(move || {
            let (start, mut name) = parts.next()?;
            let mut ahead = parts.clone();
            for _ in 1..if joins { LONGEST_JOINED } else { 0 } {
                let Some((at, part)) = ahead.next() else { break };
                if self.meaning(&word[start..at + part.len()]).is_some() {
                    name = &word[start..at + part.len()];
                    parts = ahead.clone();
                }
            }
            Some((start, name))
        })
    }

    /// Whether `spelling` is the name of a definition or a combinator.
    pub fn knows(&self, spelling: &str) -> bool {
        let is_combinator = |name| self.combinators.contains(&name) || Builtin::named(name).is_some();
        self.meaning(spelling).is_some()
            || self.defining == Some(spelling)
            || Name::find(spelling).is_some_and(is_combinator)
    }

    pub fn has_long_names(&self) -> bool {
        let mut names = self.combinators.iter().chain(self.parameters.unwrap_or_default());
        names.any(|name| is_long(name.as_str()))
            || self.definitions.is_some_and(|(dictionary, among)| dictionary.has_long_names(among))
    }

    fn meaning(&self, spelling: &str) -> Option<Meaning> {
        self.definitions.and_then(|(dictionary, among)| dictionary.get(spelling, among))
    }

    pub fn defines_any(&self) -> bool {
        !self.combinators.is_empty()
            || self.definitions.is_some_and(|(definitions, _)| !definitions.is_empty())
    }

    pub fn defines_lambda(&self, spelling: &str) -> bool {
        let is_lambda = |name| matches!(self.meaning(name), Some(Meaning::Term(_, language) | Meaning::Broken(_, language)) if language.has_binders());
        is_lambda(spelling)
            || (self.single_letter
                && self.with_defined_names(spelling, letters(spelling)).any(|(_, name)| is_lambda(name)))
    }

    pub fn lambda_definition(
        &self,
        spelling: &str,
        offset: usize,
        draft: &mut Draft,
    ) -> Result<Option<Node>, Fault> {
        if self.meaning(spelling).is_none() && self.combinators.iter().any(|name| name.as_str() == spelling) {
            let cause = format!(
                "{} is a rule, and lambda terms have none; write `name = term` instead",
                quoted(spelling)
            );
            return Err(Fault::new(offset, cause));
        }
        self.definition(spelling, Language::Lambda, offset, draft)
    }

    fn definition(
        &self,
        spelling: &str,
        wanted: Language,
        offset: usize,
        draft: &mut Draft,
    ) -> Result<Option<Node>, Fault> {
        let (Some(meaning), Some((definitions, _))) = (self.meaning(spelling), self.definitions) else {
            return Ok(None);
        };
        let cause = match (meaning, &mut draft.imported) {
            (Meaning::Term(_, language), _) if language != wanted => {
                format!(
                    "{} is defined in another language; combinators and lambda terms do not mix",
                    quoted(spelling)
                )
            }
            (Meaning::Term(node, _), None) => return Ok(Some(node)),
            (Meaning::Term(node, _), Some(imported)) => {
                return Ok(Some(draft.builder.import(definitions.store.pairs(), node, imported)));
            }
            (Meaning::Broken(line, _), _) => {
                format!("the definition of {} on line {} is invalid", quoted(spelling), line.0)
            }
        };
        Err(Fault::new(offset, cause))
    }

    fn known(&self, spelling: &str, offset: usize, draft: &mut Draft) -> Result<Option<Node>, Fault> {
        if let Some(node) = self.definition(spelling, Language::Combinators, offset, draft)? {
            return Ok(Some(node));
        }
        match Name::find(spelling) {
            Some(name) if self.parameters.is_some_and(|names| names.contains(&name)) => {
                Ok(Some(Node::variable(name)))
            }
            Some(name) if self.combinators.contains(&name) || Builtin::named(name).is_some() => {
                Ok(Some(Node::combinator(name)))
            }
            _ if self.defining == Some(spelling) => {
                let cause =
                    format!("{} is used in its own definition; only a rule may recurse", quoted(spelling));
                Err(Fault::new(offset, cause))
            }
            _ => Ok(None),
        }
    }

    fn free(&self, spelling: &str, offset: usize) -> Result<Node, Fault> {
        match spelling {
            _ if self.candidate == Some(spelling) => return intern("?", offset).map(Node::variable),
            "Q" if self.bits => return Ok(Node::effect(Effect::Input)),
            "0" | "1" if self.bits => return Ok(Node::effect(Effect::Output(spelling == "1"))),
            _ => {}
        }
        if !spelling.starts_with(is_letter) {
            return Err(Token::Number(spelling).unexpected(offset));
        } else if spelling.starts_with(char::is_uppercase) {
            let unknown = format!("unknown combinator {}; B C K W S I are built in, and ", quoted(spelling));
            let mut cause = message!(unknown, Setting::Rules, " defines others");
            if spelling == "Q" {
                cause = message!(cause, "; for the Q that reads a bit, pass ", Setting::Notation, " skq");
            }
            return Err(Fault::new(offset, cause));
        }
        if self.parameters.is_some() {
            let cause = format!("{} is not a parameter; a rule looks like `T x f = f x`", quoted(spelling));
            return Err(Fault::new(offset, cause));
        }
        if let &[letter] = spelling.as_bytes()
            && let Some(builtin) = self.lower_case.builtin(letter)
        {
            return Ok(Node::builtin(builtin));
        }
        intern(spelling, offset).map(Node::variable)
    }
}

//! Other signs and keywords for a lambda, for its dot, and for the `=` of a definition.

use std::ops::Range;

use super::edits::Edits;
use crate::syntax::error::{Fault, Limit};
use crate::syntax::lexer::{Lexer, Token};

/// Each comes before its prefixes. An arrow is left as one, since `x -> x` has no other mark.
const CHARACTERS: [(&str, &str); 20] = [
    ("::=", "="),
    (":=", "="),
    ("≔", "="),
    ("≡", "="),
    ("≝", "="),
    ("≜", "="),
    ("->", "→"),
    ("=>", "→"),
    (":>", "→"),
    ("⇒", "→"),
    ("↦", "→"),
    ("⟶", "→"),
    ("⟼", "→"),
    ("⧴", "→"),
    ("·", "."),
    ("∙", "."),
    ("′", "'"),
    ("’", "'"),
    ("″", "''"),
    ("‴", "'''"),
];

/// Words for a lambda. Each is a name like any other, unless names and a dot follow.
const KEYWORDS: [&str; 5] = ["lambda", "Lambda", "lam", "fun", "fn"];

pub(super) fn has_keyword(text: &str) -> bool {
    let is_start = |pair: &[u8]| matches!(pair, b"am" | b"fu" | b"fn");
    text.as_bytes().windows(2).fold(false, |found, pair| found | is_start(pair))
}

pub(super) fn has_sign(text: &str) -> bool {
    let is_of_lambda = |byte: u8| matches!(byte, 0xce | 0xbb);
    let is_sign =
        |byte| matches!(byte, b':' | b'>' | b',' | b'^' | b'%' | b'/' | 0x80..) & !is_of_lambda(byte);
    text.bytes().fold(false, |found, byte| found | is_sign(byte))
}

pub(super) fn of_characters(text: &str) -> Result<Edits, Fault> {
    let mut edits = Edits::default();
    for (at, _) in text.match_indices(|c: char| matches!(c, ':' | '-' | '=') || !c.is_ascii()) {
        let found = CHARACTERS.iter().find(|(sign, _)| !edits.cover(at) && text[at..].starts_with(sign));
        if let Some(&(sign, plain)) = found {
            edits.add(at..at + sign.len(), plain)?;
        }
    }
    Ok(edits)
}

/// What stands before some names.
#[derive(Clone, Copy, Default, PartialEq)]
enum Opener {
    #[default]
    Start,
    Lambda,
    /// One that is a lambda only if a dot follows its names: `^x.x`.
    Sign(usize),
    Parenthesis(usize),
    Other,
}

/// Names with nothing but commas between them, which may turn out to be binders.
#[derive(Default)]
struct Names<'a> {
    opener: Opener,
    /// The last name so far, with its offset.
    last: Option<(usize, &'a str)>,
    are_several: bool,
    /// The first of the others that is one of [`KEYWORDS`].
    keyword: Option<(usize, &'a str)>,
    commas: Vec<usize>,
}

impl<'a> Names<'a> {
    fn push(&mut self, offset: usize, name: &'a str) {
        let before = self.last.replace((offset, name));
        self.are_several = before.is_some();
        self.keyword = self.keyword.or(before.filter(|(_, name)| KEYWORDS.contains(name)));
    }

    /// Makes them binders, if they are, given the dot, arrow or colon after them.
    fn bind(&self, ending: char, end: Range<usize>, edits: &mut Edits) -> Result<(), Fault> {
        let Some((last, _)) = self.last else { return Ok(()) };
        let lambda = match (self.opener, self.keyword, ending) {
            (Opener::Lambda, _, ':') => return Ok(()),
            (Opener::Lambda, ..) => None,
            (_, Some((at, name)), _) => Some(at..at + name.len()),
            (Opener::Sign(at), _, '.' | '→') => Some(at..at + 1),
            (Opener::Start | Opener::Parenthesis(_), _, '→') if !self.are_several => Some(last..last),
            (.., '→') => {
                let cause = r"an arrow binds the one name that starts a term; for several write `\x y. ..` or `x -> y -> ..`";
                return Err(Fault::new(end.start, cause));
            }
            _ => return Ok(()),
        };
        lambda.map_or(Ok(()), |range| edits.add(range, "\\"))?;
        self.finish(end, edits)
    }

    fn finish(&self, end: Range<usize>, edits: &mut Edits) -> Result<(), Fault> {
        self.commas.iter().try_for_each(|&at| edits.add(at..at + 1, " "))?;
        let is_plain = end.len() == 1 && self.commas.is_empty() && self.opener == Opener::Lambda;
        if is_plain { Ok(()) } else { edits.add(end, ".") }
    }
}

/// `fun x y -> e`, `lambda x, y: e`, `^x.e`, `x => e` and `(x, y) => e` become `\x y. e`.
pub(super) fn of_binders(text: &str) -> Result<Edits, Fault> {
    let (mut lexer, mut run, mut edits) = (Lexer::new(text).for_lambda(), Names::default(), Edits::default());
    while let Some((at, token)) = lexer.next() {
        let opener = match token {
            Token::Word("in") | Token::Symbol('=' | ';') => Opener::Start,
            Token::Word(name) | Token::Number(name) if name != "let" => {
                run.push(at, name);
                continue;
            }
            Token::Symbol(',') if run.last.is_some() => {
                run.commas.push(at);
                Limit::RESPELLINGS.check(run.commas.len(), at)?;
                continue;
            }
            Token::Symbol(ending @ ('.' | '→' | ':')) => {
                run.bind(ending, at..lexer.offset(), &mut edits)?;
                Opener::Start
            }
            Token::Symbol(')') => match run.opener {
                Opener::Parenthesis(open) if run.last.is_some() && lexer.eat('→') => {
                    edits.add(open..open + 1, "\\")?;
                    run.finish(at..lexer.offset(), &mut edits)?;
                    Opener::Start
                }
                _ => Opener::Other,
            },
            Token::Symbol('(') => Opener::Parenthesis(at),
            Token::Symbol('\\') => Opener::Lambda,
            Token::Symbol('^' | '%' | '/') => Opener::Sign(at),
            _ => Opener::Other,
        };
        run = Names { opener, ..Names::default() };
    }
    Ok(edits)
}

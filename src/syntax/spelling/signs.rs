//! Other signs and keywords for a lambda, for its dot, and for the `=` of a definition.

use std::ops::Range;

use super::edits::Edit;
use crate::syntax::error::Fault;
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

/// They are names like any other, unless names and a dot follow.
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

pub(super) fn of_characters(text: &str) -> Vec<Edit> {
    let (mut edits, mut edited) = (Vec::new(), 0);
    for (at, _) in text.match_indices(|c: char| matches!(c, ':' | '-' | '=') || !c.is_ascii()) {
        let found = CHARACTERS.iter().find(|(sign, _)| at >= edited && text[at..].starts_with(sign));
        if let Some(&(sign, plain)) = found {
            edited = at + sign.len();
            edits.push(Edit::new(at..edited, plain));
        }
    }
    edits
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
    names: Vec<(usize, &'a str)>,
    commas: Vec<usize>,
}

impl Names<'_> {
    /// Makes them binders, if they are, given the dot, arrow or colon after them.
    fn bind(&self, ending: char, end: Range<usize>, edits: &mut Vec<Edit>) -> Result<(), Fault> {
        let Some((&(last, _), before)) = self.names.split_last() else { return Ok(()) };
        let keyword = before.iter().find(|(_, name)| KEYWORDS.contains(name));
        let lambda = match (self.opener, keyword, ending) {
            (Opener::Lambda, _, ':') => return Ok(()),
            (Opener::Lambda, ..) => None,
            (_, Some(&(at, name)), _) => Some(at..at + name.len()),
            (Opener::Sign(at), _, '.' | '→') => Some(at..at + 1),
            (Opener::Start | Opener::Parenthesis(_), _, '→') if before.is_empty() => Some(last..last),
            (.., '→') => {
                let cause = r"an arrow binds the one name that starts a term; for several write `\x y. ..` or `x -> y -> ..`";
                return Err(Fault::new(end.start, cause));
            }
            _ => return Ok(()),
        };
        edits.extend(lambda.map(|range| Edit::new(range, "\\")));
        self.finish(end, edits);
        Ok(())
    }

    fn finish(&self, end: Range<usize>, edits: &mut Vec<Edit>) {
        edits.extend(self.commas.iter().map(|&at| Edit::new(at..at + 1, " ")));
        edits.extend(
            (end.len() > 1 || !self.commas.is_empty() || !matches!(self.opener, Opener::Lambda))
                .then(|| Edit::new(end, ".")),
        );
    }
}

/// `fun x y -> e`, `lambda x, y: e`, `^x.e`, `x => e` and `(x, y) => e` become `\x y. e`.
pub(super) fn of_binders(text: &str) -> Result<Vec<Edit>, Fault> {
    let (mut lexer, mut run, mut edits) = (Lexer::new(text).for_lambda(), Names::default(), Vec::new());
    while let Some((at, token)) = lexer.next() {
        run.opener = match token {
            Token::Word("in") | Token::Symbol('=' | ';') => Opener::Start,
            Token::Word(name) | Token::Number(name) if name != "let" => {
                run.names.push((at, name));
                continue;
            }
            Token::Symbol(',') if !run.names.is_empty() => {
                run.commas.push(at);
                continue;
            }
            Token::Symbol(ending @ ('.' | '→' | ':')) => {
                run.bind(ending, at..lexer.offset(), &mut edits)?;
                Opener::Start
            }
            Token::Symbol(')') => match run.opener {
                Opener::Parenthesis(open) if !run.names.is_empty() && lexer.eat('→') => {
                    edits.push(Edit::new(open..open + 1, "\\"));
                    run.finish(at..lexer.offset(), &mut edits);
                    Opener::Start
                }
                _ => Opener::Other,
            },
            Token::Symbol('(') => Opener::Parenthesis(at),
            Token::Symbol('\\') => Opener::Lambda,
            Token::Symbol('^' | '%' | '/') => Opener::Sign(at),
            _ => Opener::Other,
        };
        run.names.clear();
        run.commas.clear();
    }
    Ok(edits)
}

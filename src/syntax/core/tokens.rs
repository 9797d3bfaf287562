//! Core's tokens, and the literals that programs and inputs share.

use crate::syntax::error::{Fault, quoted};
use crate::syntax::lexer::{self, is_lambda, is_letter};
use crate::term::Constructor;

const KEYWORDS: [&str; 6] = ["let", "letrec", "in", "case", "of", "Pack"];

/// Each comes before its prefixes.
const SYMBOLS: [&str; 24] = [
    "->", "<=", "==", "~=", "/=", ">=", "<", ">", "=", "+", "-", "*", "/", "%", "&", "|", "(", ")", "{", "}",
    ",", ";", ".", "\\",
];

/// What a book's type has in their place.
const TYPESET: [(char, &str); 10] = [
    ('→', "->"),
    ('−', "-"),
    ('×', "*"),
    ('∗', "*"),
    ('÷', "/"),
    ('≤', "<="),
    ('≥', ">="),
    ('≠', "~="),
    ('∧', "&"),
    ('∨', "|"),
];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Token<'a> {
    Name(&'a str),
    Digits(&'a str),
    /// A keyword or a symbol.
    Fixed(&'a str),
    /// Digits that run into letters.
    Malformed(&'a str),
    Stray(char),
    End,
}

/// A text, read up to one token.
#[derive(Clone)]
pub(super) struct Tokens<'a> {
    text: &'a str,
    pub current: Token<'a>,
    /// Where the current token starts. The end of the text is placed just after the last token.
    pub offset: usize,
    end: usize,
}

fn prefix(text: &str, belongs: impl Fn(char) -> bool) -> &str {
    &text[..text.find(|c| !belongs(c)).unwrap_or(text.len())]
}

fn after_blanks_and_comments(mut text: &str) -> &str {
    loop {
        text = text.trim_start_matches(|c: char| c.is_whitespace() || matches!(c, '\u{feff}' | '\u{200b}'));
        if !["--", "||", "#"].iter().any(|comment| text.starts_with(comment)) {
            return text;
        }
        text = text.trim_start_matches(|c| c != '\n' && c != '\r');
    }
}

impl<'a> Tokens<'a> {
    pub fn new(text: &'a str) -> Self {
        let mut tokens = Self { text, current: Token::End, offset: 0, end: 0 };
        tokens.advance();
        tokens
    }

    pub fn advance(&mut self) {
        let rest = after_blanks_and_comments(&self.text[self.end..]);
        let Some(first) = rest.chars().next() else {
            self.current = Token::End;
            self.offset = self.end;
            return;
        };
        let (token, length) = if first.is_ascii_digit() {
            let digits = prefix(rest, |c| c.is_ascii_digit());
            // `1e6` is neither a million nor `1 e6`.
            let word = prefix(rest, |c| is_letter(c) || c.is_ascii_digit() || c == '_');
            (if word == digits { Token::Digits(digits) } else { Token::Malformed(word) }, word.len())
        } else if is_letter(first) || first == '_' {
            let word = prefix(rest, |c| {
                is_letter(c) || c.is_ascii_digit() || matches!(c, '_' | '\'' | '′' | '’' | '₀'..='₉')
            });
            (if KEYWORDS.contains(&word) { Token::Fixed(word) } else { Token::Name(word) }, word.len())
        } else if let Some(symbol) = SYMBOLS.into_iter().find(|&symbol| rest.starts_with(symbol)) {
            (Token::Fixed(symbol), symbol.len())
        } else {
            let typeset = TYPESET.iter().find(|(sign, _)| *sign == first).map(|&(_, symbol)| symbol);
            let symbol = typeset.or(is_lambda(first).then_some("\\"));
            (symbol.map_or(Token::Stray(first), Token::Fixed), first.len_utf8())
        };
        self.current = token;
        self.offset = self.text.len() - rest.len();
        self.end = self.offset + length;
    }

    /// The token after the current one.
    pub fn following(&self) -> Token<'a> {
        let mut ahead = self.clone();
        ahead.advance();
        ahead.current
    }

    pub fn is_at(&self, fixed: &str) -> bool {
        self.current == Token::Fixed(fixed)
    }

    pub fn eat(&mut self, fixed: &str) -> bool {
        let found = self.is_at(fixed);
        if found {
            self.advance();
        }
        found
    }

    pub fn expect(&mut self, fixed: &str) -> Result<(), Fault> {
        if self.eat(fixed) { Ok(()) } else { Err(self.expected(&quoted(fixed))) }
    }

    pub fn expected(&self, wanted: &str) -> Fault {
        let found = match self.current {
            Token::Name(text) | Token::Digits(text) | Token::Fixed(text) => quoted(text),
            Token::Stray(stray) => return lexer::Token::Symbol(stray).unexpected(self.offset),
            Token::Malformed(text) => {
                return Fault::new(
                    self.offset,
                    format!("{} is no number: write it in digits alone", quoted(text)),
                );
            }
            Token::End => "the end of the text".to_owned(),
        };
        Fault::new(self.offset, format!("expected {wanted}, found {found}"))
    }

    /// Reads digits, and the `-` before them if there is one.
    pub fn integer(&mut self) -> Result<i64, Fault> {
        let start = self.offset;
        let sign = if self.eat("-") { "-" } else { "" };
        let Token::Digits(digits) = self.current else { return Err(self.expected("a number")) };
        self.advance();
        let magnitude = digits.parse::<i128>().ok();
        let value = magnitude.and_then(|n| i64::try_from(if sign.is_empty() { n } else { -n }).ok());
        value.ok_or_else(|| {
            let shown = quoted(&format!("{sign}{digits}"));
            Fault::new(start, format!("{shown} does not fit a signed 64-bit integer"))
        })
    }

    pub fn tag(&mut self) -> Result<u16, Fault> {
        self.bounded("a tag", u16::MAX)
    }

    /// Reads `Pack{tag,arity}`.
    pub fn constructor(&mut self) -> Result<Constructor, Fault> {
        self.expect("Pack")?;
        self.expect("{")?;
        let tag = self.tag()?;
        self.expect(",")?;
        let arity = self.bounded("an arity", u8::MAX)?;
        self.expect("}")?;
        Ok(Constructor { tag, arity })
    }

    fn bounded<N: std::str::FromStr + std::fmt::Display>(&mut self, what: &str, most: N) -> Result<N, Fault> {
        let Token::Digits(digits) = self.current else { return Err(self.expected(what)) };
        let too_large =
            |_| Fault::new(self.offset, format!("{what} is at most {most}, not {}", quoted(digits)));
        let value = digits.parse().map_err(too_large)?;
        self.advance();
        Ok(value)
    }
}

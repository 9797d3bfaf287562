//! Which statements are definitions, and where one ends that shares its line.

use crate::syntax::comments::without_comment;
use crate::syntax::lexer::{Lexer, Token};
use crate::syntax::spelling::{self, Spelling};

/// Words that other languages put before a definition.
const KEYWORDS: [&str; 5] = ["let", "def", "define", "val", "const"];

/// The name of `name = term`, and where its term starts.
pub(crate) fn definition(text: &str) -> Option<(&str, usize)> {
    let mut lexer = Lexer::new(text).for_lambda();
    let (_, Token::Word(first) | Token::Number(first)) = lexer.next()? else { return None };
    match lexer.next()? {
        (_, Token::Symbol('=')) => Some((first, lexer.offset())),
        (_, Token::Word(name) | Token::Number(name)) if KEYWORDS.contains(&first) && lexer.eat('=') => {
            (first != "let" || !leaves_let(lexer.clone())).then_some((name, lexer.offset()))
        }
        _ => None,
    }
}

/// Whether a `let` that is open has its `in`, or a further binding.
fn leaves_let(lexer: Lexer<'_>) -> bool {
    let mut depth = 1;
    lexer.map(|(_, token)| token).any(|token| {
        depth += i64::from(token == Token::Word("let")) - i64::from(token == Token::Word("in"));
        depth == 0 || (depth == 1 && token == Token::Symbol(';'))
    })
}

/// A line that was meant to define a name, and cannot.
pub(super) struct Attempt<'a> {
    pub name: &'a str,
    /// Whether the line is like `name x y = term`, and not like `name != term`.
    pub has_parameters: bool,
}

pub(super) fn attempted_definition(text: &str) -> Option<Attempt<'_>> {
    let mut tokens = Lexer::new(text).for_lambda().map(|(_, token)| token).peekable();
    let (Token::Word(first) | Token::Number(first)) = tokens.next()? else { return None };
    let mut words = std::iter::from_fn(|| match tokens.next_if(|token| matches!(token, Token::Word(_)))? {
        Token::Word(word) => Some(word),
        _ => None,
    });
    let name = if KEYWORDS.contains(&first) { words.next()? } else { first };
    let has_parameters = words.count() > 0;
    let is_sign =
        matches!(tokens.next()?, Token::Symbol('=' | ':' | '!' | '<' | '~' | '←' | '≠' | '≅' | '≈'));
    let is_let_term = first == "let" && tokens.any(|token| token == Token::Word("in"));
    (is_sign && !is_let_term).then_some(Attempt { name, has_parameters })
}

/// The length of the first statement of `text`, and where the next starts. A `;` may end any
/// statement, but only a definition may have another after it.
pub(super) fn first_statement(text: &str) -> (usize, usize) {
    if text.trim_start().starts_with("(def")
        && let Some(end) = spelling::first_definition_end(text)
    {
        return (end, end);
    }
    let (mut lexer, mut depth, mut defines) = (Lexer::new(text).for_lambda(), 0, false);
    while let Some((at, token)) = lexer.next() {
        match token {
            Token::Symbol('(' | '[') | Token::Word("let") => depth += 1,
            Token::Symbol(')' | ']') | Token::Word("in") => depth -= 1,
            Token::Symbol('=' | '≔' | '≡' | '≝' | '≜') => {
                defines |= depth == 0 && !text[at..].starts_with("=>")
            }
            // LaTeX has `\;` for a space.
            Token::Symbol(';') if text[..at].ends_with('\\') => {}
            Token::Symbol(';') if (defines && depth == 0) || lexer.peek().is_none() => return (at, at + 1),
            _ => {}
        }
    }
    (text.len(), text.len())
}

/// Whether a definition, in any spelling, starts on this line.
pub(crate) fn starts_definition(line: &[u8]) -> bool {
    let line = String::from_utf8_lossy(without_comment(line));
    Spelling::of(&line, false).respell(&line).is_ok_and(|plain| definition(&plain.text).is_some())
}

/// Whether a text is definitions as in ML, `let a = ..` and then `let b = ..`, and not one `let` term.
/// Without `only_definitions` a term must follow them; otherwise it is likelier that an `in` is missing.
pub(super) fn is_list_of_lets(code: &[u8], only_definitions: bool) -> bool {
    let text = String::from_utf8_lossy(code);
    let last = text.trim_end().lines().next_back().unwrap_or_default();
    let ends_with_term = !last.starts_with(char::is_whitespace) && !last.contains('=');
    Lexer::new(&text).peek() == Some(Token::Word("let"))
        && (only_definitions || (ends_with_term && text.trim().contains('\n')))
        && Lexer::new(&text).for_lambda().all(|(_, token)| token != Token::Word("in"))
}

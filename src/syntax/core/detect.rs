//! Tells a Core program from a file of terms, which may also define `main`.

use super::tokens::{Token, Tokens};

/// Whether an input with no stated notation is Core.
pub(crate) fn looks_like_core(text: &str) -> bool {
    if !text.contains("main") {
        return false;
    }
    let (mut defines_main, mut only_core, mut has_term_line) = (false, false, false);
    // How deep in parentheses and `let`s the next line starts, and whether it must continue the last.
    let (mut depth, mut dangling) = (0i64, false);
    let mut definition_indent = None;
    for line in text.trim_start_matches('\u{feff}').split(['\n', '\r']) {
        let tokens = tokens_of(line);
        let Some(last) = tokens.last() else { continue };
        let indent = line.chars().take_while(|c| c.is_whitespace()).count();
        if definition_indent.is_none() && matches!(tokens[0], Token::Fixed("let" | "letrec")) {
            return false;
        }
        if depth <= 0 && !dangling && definition_indent.is_none_or(|outer| indent <= outer) {
            if starts_definition(&tokens) {
                definition_indent = Some(indent);
            } else {
                has_term_line |= defines_main;
            }
        }
        defines_main |= tokens
            .split(|&token| token == Token::Fixed(";"))
            .any(|part| part.first() == Some(&Token::Name("main")) && starts_definition(part));
        for token in &tokens {
            match token {
                Token::Fixed("(" | "let" | "letrec") => depth += 1,
                Token::Fixed(")" | "in") => depth -= 1,
                Token::Fixed("+" | "-" | "/" | "%" | "<" | "<=" | "==" | "~=" | "/=" | ">=" | "&" | "{") => {
                    only_core = true;
                }
                _ => {}
            }
        }
        dangling = matches!(last, Token::Fixed("=" | "|" | "." | "\\" | "->" | "in"));
    }
    defines_main && (only_core || !has_term_line)
}

fn tokens_of(line: &str) -> Vec<Token<'_>> {
    let (mut tokens, mut found) = (Tokens::new(line.split("//").next().unwrap_or(line)), Vec::new());
    while tokens.current != Token::End {
        found.push(tokens.current);
        tokens.advance();
    }
    found
}

fn starts_definition(tokens: &[Token<'_>]) -> bool {
    let names = tokens.iter().take_while(|token| matches!(token, Token::Name(_))).count();
    names > 0 && tokens.get(names) == Some(&Token::Fixed("="))
}

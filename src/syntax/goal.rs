//! What a search is told: its basis, and goals such as `x y z = x z y`.

use super::error::{Fault, LineNumber, SyntaxError};
use super::lexer::{Lexer, Token};
use super::scope::{Draft, Scope, intern};
use super::{Notation, cl, debruijn, detect, lambda};
use crate::term::{Language, Name, Node, Rules, Term};

fn with_scope<T>(
    text: &str,
    rules: &Rules,
    parse: impl FnOnce(&Scope<'_>) -> Result<T, Fault>,
) -> Result<T, SyntaxError> {
    let combinators: Vec<Name> = rules.0.iter().map(|rule| rule.name).collect();
    parse(&Scope { combinators: &combinators, ..Scope::default() })
        .map_err(|fault| fault.locate(text.as_bytes(), LineNumber(1)))
}

/// The leaves of a basis: letters, or names between spaces or commas.
pub(crate) fn parse_basis(text: &str, rules: &Rules) -> Result<Vec<Node>, SyntaxError> {
    with_scope(text, rules, |scope| {
        let (mut leaves, mut nodes) = (Vec::new(), Vec::new());
        for (offset, token) in Lexer::new(text) {
            match token {
                Token::Symbol(',') => continue,
                Token::Word(word) | Token::Number(word) => {
                    Scope { bits: true, ..*scope }.resolve(word, offset, &mut Draft::default(), &mut nodes)?
                }
                _ => return Err(token.unexpected(offset)),
            }
            for &leaf in &nodes {
                if leaves.contains(&leaf) {
                    return Err(Fault::new(offset, "a letter is given twice"));
                }
                leaves.push(leaf);
            }
        }
        if !leaves.iter().any(|leaf| leaf.is_combinator()) {
            return Err(Fault::new(0, "a basis needs a combinator, and those are upper-case"));
        }
        Ok(leaves)
    })
}

/// A goal as it was read. Its unknowns are variables whose names start with `?`.
pub(crate) struct WrittenGoal {
    pub sides: [Term; 2],
    /// Without any `?` in its text, the left side is `?` applied to the arguments that it lists.
    pub has_marks: bool,
}

pub(crate) fn parse_goal(text: &str, language: Language, rules: &Rules) -> Result<WrittenGoal, SyntaxError> {
    with_scope(text, rules, |scope| {
        let equals = text
            .find('=')
            .ok_or_else(|| Fault::new(text.len(), "`=` is missing; a goal looks like `x y = y x`"))?;
        let side = |lexer: Lexer<'_>, head| {
            let (lexer, mut draft) = (lexer.with_unknowns(), Draft::default());
            let root = match detect::notation(lexer.clone(), Some(Notation::Lambda), scope, false) {
                _ if !language.has_binders() => cl::parse_after(head, lexer, scope, &mut draft),
                Notation::Debruijn => debruijn::parse_after(head, lexer, scope, &mut draft),
                _ => lambda::parse_after(head, lexer, scope, &mut draft),
            };
            Ok(draft.builder.finish_as(language, root?))
        };
        let has_marks = Lexer::new(text).any(|(_, token)| token == Token::Symbol('?'));
        let head = if has_marks { None } else { Some(Node::variable(intern("?", 0)?)) };
        let sides = [side(Lexer::new(&text[..equals]), head)?, side(Lexer::from(text, equals + 1), None)?];
        Ok(WrittenGoal { sides, has_marks })
    })
}

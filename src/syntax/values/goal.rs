//! What a search is told: its basis, and goals such as `x y z = x z y`.

use std::ops::Range;

use crate::syntax::definitions::Definitions;
use crate::syntax::error::{Fault, LineNumber, SyntaxError};
use crate::syntax::lexer::{Lexer, Token};
use crate::syntax::notations::lambda::Grouping;
use crate::syntax::notations::{cl, debruijn, lambda};
use crate::syntax::scope::{Draft, Scope, intern, letters};
use crate::syntax::spelling::Spelling;
use crate::syntax::{Notation, detect};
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
    /// If its text marks no candidate, the left side is `?` applied to the arguments that it lists.
    pub has_marks: bool,
    /// What it calls the candidate in place of `?`, as `V x y z = z x y` does.
    pub candidate: Option<String>,
    /// A first argument that may be meant as that name, as `B` in `B x y z = x (y z)`.
    pub doubtful_argument: Option<String>,
}

pub(crate) fn parse_goal(
    text: &str,
    language: Language,
    rules: &Rules,
    definitions: &Definitions,
) -> Result<WrittenGoal, SyntaxError> {
    with_scope(text, rules, |scope| {
        let dictionary = &*definitions.dictionary;
        let scope = Scope { definitions: Some((dictionary, dictionary.count())), ..*scope };
        let (left, right) = sides(text)?;
        let has_question_mark = Lexer::new(text).any(|(_, token)| token == Token::Symbol('?'));
        // In a lambda term a capital is a variable, and so an argument.
        let candidate = (!has_question_mark && !language.has_binders())
            .then(|| candidate(&text[left.clone()], &scope))
            .flatten();
        let (has_marks, scope) = (has_question_mark || candidate.is_some(), Scope { candidate, ..scope });
        let side = |range: Range<usize>, head| {
            parse_side(&text[range.clone()], head, language, &scope)
                .map_err(|fault| Fault { offset: range.start + fault.offset, ..fault })
        };
        let doubtful_argument = capital_before_arguments(&text[left.clone()]).filter(|_| !has_marks);
        let head = if has_marks { None } else { Some(Node::variable(intern("?", 0)?)) };
        Ok(WrittenGoal {
            sides: [side(left, head)?, side(right, None)?],
            has_marks,
            candidate: candidate.map(str::to_owned),
            doubtful_argument: doubtful_argument.map(str::to_owned),
        })
    })
}

fn sides(text: &str) -> Result<(Range<usize>, Range<usize>), Fault> {
    let mut signs = text.match_indices(['=', '≡', '≔']).filter(|&(at, _)| !text[at..].starts_with("=>"));
    let missing = || Fault::new(text.len(), "`=` is missing; a goal looks like `x y = y x`");
    let (at, sign) = signs.next().ok_or_else(missing)?;
    Ok((0..text[..at].trim_end_matches(':').len(), at + sign.len()..text.len()))
}

/// The name that a left side starts with, if it starts with a capital that means nothing yet.
fn candidate<'a>(left: &'a str, scope: &Scope<'_>) -> Option<&'a str> {
    let mut tokens = Lexer::new(left).map(|(_, token)| token);
    let Token::Word(word) = tokens.next()? else { return None };
    let (_, letter) = letters(word).next()?;
    // `Vxyz` lists its arguments, and `Pair x y` does not.
    let name = if matches!(tokens.next(), Some(Token::Word(_) | Token::Symbol('['))) { word } else { letter };
    let is_new = |name| !scope.knows(name);
    (letter.starts_with(char::is_uppercase) && is_new(word) && is_new(letter)).then_some(name)
}

/// The first word, if it starts with a capital and only variables follow it.
fn capital_before_arguments(left: &str) -> Option<&str> {
    let mut tokens = Lexer::new(left).map(|(_, token)| token).peekable();
    let Token::Word(word) = tokens.next()? else { return None };
    let is_variable = |token| matches!(token, Token::Word(name) if name.starts_with(char::is_lowercase));
    (word.starts_with(char::is_uppercase) && tokens.peek().is_some() && tokens.all(is_variable))
        .then_some(word)
}

fn parse_side(text: &str, head: Option<Node>, language: Language, scope: &Scope<'_>) -> Result<Term, Fault> {
    let respelt = Spelling::of(text, false).respell(text)?;
    let (lexer, mut draft) = (Lexer::new(&respelt.text).with_unknowns(), Draft::default());
    let root = match detect::notation(lexer.clone(), Some(Notation::Lambda), scope, false) {
        _ if !language.has_binders() => cl::parse_after(head, lexer, scope, &mut draft),
        Notation::Debruijn => debruijn::parse_after(head, lexer, scope, &mut draft),
        _ => lambda::parse_after(head, lexer, Grouping::Left, scope, &mut draft),
    };
    Ok(draft.builder.finish_as(language, root.map_err(|fault| respelt.restore(fault))?))
}

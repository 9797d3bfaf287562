//! The `groups` notation: a root and named flat groups, as in `[g g] g [\ a 1]`.
//!
//! A lambda reaches to the end of its group. An index counts from where its group is mentioned.

use std::collections::HashMap;

use super::debruijn::{Open, parse_part};
use super::order::innermost_first;
use super::render::FreshNames;
use crate::syntax::error::{Fault, Limit, quoted};
use crate::syntax::lexer::{Lexer, Token};
use crate::syntax::scope::{Draft, Scope};
use crate::term::{Node, Term, View};

pub(crate) fn parse(lexer: Lexer<'_>, scope: &Scope<'_>, draft: &mut Draft) -> Result<Node, Fault> {
    let (mut lexer, mut numbers) = (lexer.for_lambda(), HashMap::new());
    // Each group from just after its bracket.
    let mut groups: Vec<Lexer<'_>> = Vec::new();
    let start = lexer.offset();
    while let Some((offset, token)) = lexer.next() {
        match token {
            Token::Symbol('[') if groups.is_empty() => {}
            Token::Symbol('[') => return Err(Fault::new(offset, "this group needs a name before it")),
            Token::Word(name) if lexer.eat('[') => {
                if numbers.insert(name, groups.len()).is_some() {
                    return Err(Fault::new(offset, format!("{} has a group already", quoted(name))));
                }
            }
            // A name without a group only lists a free variable.
            Token::Word(_) if !groups.is_empty() => continue,
            Token::Word(_) => {
                return Err(Fault::new(offset, "the root group comes first, as in `[g g] g [\\ a 1]`"));
            }
            _ => return Err(token.unexpected(offset)),
        }
        let body = lexer.clone();
        loop {
            match lexer.next() {
                Some((_, Token::Symbol(']'))) => break,

                Some((offset, Token::Symbol('['))) if is_balanced(body.clone()) => {
                    let cause = r"groups do not nest; nested brackets are another tool's notation, whose `[[1 0]]` is `\ \ 2 1` here";
                    return Err(Fault::new(offset, cause));
                }
                Some((_, Token::Symbol('['))) | None => return Err(Fault::unclosed(body.offset() - 1, '[')),
                Some(_) => {}
            }
        }
        groups.push(body);
        Limit::GROUPS.check(groups.len(), offset)?;
    }
    groups.first().ok_or_else(|| Fault::no_term(start))?;

    let mentions_of = |group: &Lexer<'_>| {
        let tokens = group.clone().take_while(|&(_, token)| token != Token::Symbol(']'));
        let mention = |(offset, token)| match token {
            Token::Word(word) => Some((offset, *numbers.get(word)?)),
            _ => None,
        };
        tokens.filter_map(mention).collect()
    };
    let mentions: Vec<Vec<_>> = groups.iter().map(mentions_of).collect();
    let mut built = vec![Open::closed(Node::NONE); groups.len()];
    let scope = Scope { single_letter: false, ..*scope };
    draft.builder.allow_sharing();
    for group in innermost_first(&mentions, 0, |group| groups[group].offset() - 1, "name")? {
        let named = |name: &str| Some(built[*numbers.get(name)?]);
        built[group] = parse_part(None, &mut groups[group].clone(), Some(']'), &scope, draft, named)?;
    }
    match built[0].reach {
        0 => Ok(built[0].node),
        reach => {
            let cause = format!(
                "an index reaches {reach} past the outermost lambda; write a free variable as a name"
            );
            Err(Fault::new(groups[0].offset() - 1, cause))
        }
    }
}

/// Whether the bracket before `rest` is ever closed.
fn is_balanced(mut rest: Lexer<'_>) -> bool {
    let mut depth = 1;
    rest.any(|(_, token)| {
        depth += i64::from(token == Token::Symbol('[')) - i64::from(token == Token::Symbol(']'));
        depth == 0
    })
}

/// What would need parentheses gets a group, as does what is shared, which then stands once.
pub(crate) fn print(term: &Term, out: &mut String) {
    let shared = term.shared_pairs();
    let is_shared =
        |node: Node| shared.as_ref().zip(node.pair()).is_some_and(|(shared, id)| shared[id.index()]);
    let mut names = FreshNames::new(term, "ghijkmnopqrstuvwxyzabcdef");
    let (mut groups, mut numbers) = (vec![term.root()], HashMap::new());
    let mut next = 0;
    while let Some(&group) = groups.get(next) {
        if next > 0 {
            out.extend([" ", names.nth(next - 1), " "]);
        }
        out.push('[');
        // Each part, and whether it is first and last in the group.
        let mut pending = vec![(group, true, true)];
        while let Some((node, first, last)) = pending.pop() {
            out.extend((!first).then_some(' '));
            let inline = node == group || !is_shared(node);
            match term.view(node) {
                View::Apply(function, argument) if inline && first => {
                    pending.extend([(argument, false, last), (function, true, false)]);
                }
                View::Abstract(body) if inline && last => {
                    out.push_str("\\ ");
                    pending.push((body, true, true));
                }
                View::Index(index) => out.push_str(itoa::Buffer::new().format(index.0)),
                View::Free(name) => out.push_str(name.as_str()),
                View::Apply(..) | View::Abstract(_) => {
                    let number = *numbers.entry(node).or_insert(groups.len());
                    groups.extend((number == groups.len()).then_some(node));
                    out.push_str(names.nth(number - 1));
                }
            }
        }
        out.push(']');
        next += 1;
    }
}

//! The `debruijn` notation: `\ 1 \ 1 2`, with indices from 1 and free names.

use crate::model::message::{Setting, message};
use crate::syntax::error::{Fault, Limit, quoted};
use crate::syntax::lexer::{Lexer, Token};
use crate::syntax::scope::{Draft, Scope, intern, parts};
use crate::term::{Builder, DeBruijn, Node};

/// A node, and how many binders it needs around it.
#[derive(Clone, Copy)]
pub(super) struct Open {
    pub node: Node,
    pub reach: u32,
}

impl Open {
    pub fn closed(node: Node) -> Self {
        Self { node, reach: 0 }
    }
}

/// What is around the part being read: each binder and parenthesis, and what stands before it.
#[derive(Default)]
struct Nesting {
    enclosing: Vec<(usize, char, Option<Open>)>,
    so_far: Option<Open>,
    binders: u32,
}

impl Nesting {
    fn add(&mut self, next: Open, builder: &mut Builder) {
        let reach = self.so_far.map_or(0, |before| before.reach).max(next.reach);
        self.so_far =
            Some(Open { node: builder.extend(self.so_far.map(|before| before.node), next.node), reach });
    }

    fn open(&mut self, offset: usize, opener: char) -> Result<(), Fault> {
        self.enclosing.push((offset, opener, self.so_far.take()));
        self.binders += u32::from(opener == '\\');
        Limit::DEPTH.check(self.enclosing.len(), offset)
    }

    fn close_binders(&mut self, builder: &mut Builder) -> Result<(), Fault> {
        while let Some((offset, _, before)) = self.enclosing.pop_if(|(_, opener, _)| *opener == '\\') {
            let body = std::mem::replace(&mut self.so_far, before).ok_or_else(|| no_body(offset))?;
            self.binders -= 1;
            self.add(Open { node: builder.bind(body.node), reach: body.reach.saturating_sub(1) }, builder);
        }
        Ok(())
    }

    fn close_parenthesis(&mut self, offset: usize, builder: &mut Builder) -> Result<(), Fault> {
        self.close_binders(builder)?;
        let (opened, _, before) = self.enclosing.pop().ok_or_else(|| Fault::unopened(offset, '(', ')'))?;
        let inside =
            std::mem::replace(&mut self.so_far, before).ok_or_else(|| Fault::empty(opened, '(', ')'))?;
        self.add(inside, builder);
        Ok(())
    }
}

pub(super) fn no_body(offset: usize) -> Fault {
    Fault::new(offset, "this lambda has no body")
}

fn unbound(offset: usize, digits: &str, binders: u32) -> Fault {
    let fix = match digits.len() {
        1 => message!("write a free variable as a name"),
        _ => {
            message!("if these are several indices, put spaces between them or pass ", Setting::SingleLetter)
        }
    };
    Fault::new(
        offset,
        message!(format!("index {} has only {binders} lambdas around it; ", quoted(digits)), fix),
    )
}

/// Reads the rest of `lexer` as the arguments of `head`, if there is one.
pub(crate) fn parse_after(
    head: Option<Node>,
    lexer: Lexer<'_>,
    scope: &Scope<'_>,
    draft: &mut Draft,
) -> Result<Node, Fault> {
    parse_part(head, &mut lexer.for_lambda(), None, scope, draft, |_| None).map(|open| open.node)
}

/// Reads to the end, or to `closer`. Only a part with a closer may have indices that it does not
/// bind, and `group` gives the names that stand for such parts.
pub(super) fn parse_part(
    head: Option<Node>,
    lexer: &mut Lexer<'_>,
    closer: Option<char>,
    scope: &Scope<'_>,
    draft: &mut Draft,
    group: impl Fn(&str) -> Option<Open>,
) -> Result<Open, Fault> {
    let start = lexer.offset();
    let mut nesting = Nesting { so_far: head.map(Open::closed), ..Nesting::default() };
    while let Some((offset, token)) = lexer.next() {
        match token {
            Token::Symbol(symbol) if Some(symbol) == closer => break,
            Token::Symbol('(') => nesting.open(offset, '(')?,
            Token::Symbol('\\') => {
                lexer.eat('.');
                nesting.open(offset, '\\')?;
            }
            Token::Symbol(')') => nesting.close_parenthesis(offset, &mut draft.builder)?,
            Token::Word(word) | Token::Number(word) => {
                for (at, name) in scope.with_defined_names(word, parts(word, scope.single_letter, true)) {
                    let next = if name.bytes().all(|byte| byte.is_ascii_digit()) {
                        index(
                            name,
                            offset + at,
                            if closer.is_some() { DeBruijn::MAX.0 } else { nesting.binders },
                        )?
                    } else if let Some(group) = group(name) {
                        group
                    } else if let Some(node) = scope.lambda_definition(name, offset + at, draft)? {
                        Open::closed(node)
                    } else {
                        Open::closed(Node::variable(intern(name, offset + at)?))
                    };
                    nesting.add(next, &mut draft.builder);
                    Limit::PAIRS.check(draft.builder.pairs().len(), offset + at)?;
                }
            }
            _ => return Err(token.unexpected(offset)),
        }
    }
    nesting.close_binders(&mut draft.builder)?;
    match nesting.enclosing.last() {
        Some(&(offset, ..)) => Err(Fault::unclosed(offset, '(')),
        None => nesting.so_far.ok_or_else(|| Fault::no_term(start)),
    }
}

fn index(digits: &str, offset: usize, binders: u32) -> Result<Open, Fault> {
    match digits.parse() {
        _ if binders == 0 => {
            Err(Fault::new(offset, format!("nothing defines {}, and no lambda is around it", quoted(digits))))
        }
        Ok(0) => Err(Fault::new(offset, "indices count from 1: add one to each")),
        Ok(reach) if reach <= binders => Ok(Open { node: Node::index(DeBruijn(reach)), reach }),
        _ => Err(unbound(offset, digits, binders)),
    }
}

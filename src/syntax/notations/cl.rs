//! The `cl` notation: `S K (K K) S`, `SK(KK)S`, Wolfram's `s[k][k]`, and backticks.

use crate::model::message::{Setting, message};
use crate::syntax::error::{Fault, Limit};
use crate::syntax::lexer::{Lexer, Token};
use crate::syntax::scope::{Draft, Scope, cell_effect};
use crate::term::{Builder, Node, Shape, Term};

/// Something that has been opened, with what it holds so far.
struct Open {
    opener: char,
    offset: usize,
    so_far: Option<Node>,
}

/// The groups that are open, innermost last, and the outermost group's contents.
struct Nesting {
    open: Vec<Open>,
    root: Option<Node>,
}

impl Nesting {
    fn add(&mut self, mut node: Node, offset: usize, builder: &mut Builder) -> Result<(), Fault> {
        while let Some(Open { opener: '`', so_far: Some(function), .. }) = self.open.last() {
            node = builder.apply(*function, node);
            self.open.pop();
        }
        let so_far = self.open.last_mut().map_or(&mut self.root, |open| &mut open.so_far);
        *so_far = Some(builder.extend(*so_far, node));
        Limit::PAIRS.check(builder.pairs().len(), offset)
    }

    fn close(&mut self, closer: char, offset: usize) -> Result<Node, Fault> {
        let opener = if closer == ')' { '(' } else { '[' };
        match self.open.pop() {
            Some(open) if open.opener == opener => {
                open.so_far.ok_or_else(|| Fault::empty(open.offset, opener, closer))
            }
            Some(open) if open.opener == '`' => Err(unclosed(&open)),
            Some(open) => Err(Fault::new(offset, format!("`{closer}` closes a `{}`", open.opener))),
            None => Err(Fault::unopened(offset, opener, closer)),
        }
    }
}

fn unclosed(open: &Open) -> Fault {
    match open.opener {
        '`' => Fault::new(open.offset, "this backtick needs two terms after it"),
        opener => Fault::unclosed(open.offset, opener),
    }
}

/// Reads a term from the rest of `lexer`.
pub(crate) fn parse(lexer: Lexer<'_>, scope: &Scope<'_>, draft: &mut Draft) -> Result<Node, Fault> {
    parse_after(None, lexer, scope, draft)
}

/// Reads the rest of `lexer` as the arguments of `head`, if there is one.
pub(crate) fn parse_after(
    head: Option<Node>,
    mut lexer: Lexer<'_>,
    scope: &Scope<'_>,
    draft: &mut Draft,
) -> Result<Node, Fault> {
    let mut nesting = Nesting { open: Vec::new(), root: head };
    let mut nodes = Vec::new();
    let start = lexer.offset();
    for (offset, token) in &mut lexer {
        match token {
            Token::Cell(text) => nesting.add(cell_effect(text, offset)?, offset, &mut draft.builder)?,
            Token::Word(word) | Token::Number(word) if scope.bits || token == Token::Word(word) => {
                scope.resolve(word, offset, draft, &mut nodes)?;
                nodes.iter().try_for_each(|&node| nesting.add(node, offset, &mut draft.builder))?;
            }
            Token::Symbol(opener @ ('(' | '[' | '`')) => {
                nesting.open.push(Open { opener, offset, so_far: None });
                Limit::DEPTH.check(nesting.open.len(), offset)?;
            }
            Token::Symbol(closer @ (')' | ']')) => {
                let node = nesting.close(closer, offset)?;
                nesting.add(node, offset, &mut draft.builder)?;
            }
            Token::Symbol('=') => {
                let cause = message!(
                    "unexpected `=`: a definition is `name = term`, and a rule with parameters goes in ",
                    Setting::Rules
                );
                return Err(Fault::new(offset, cause));
            }
            _ => return Err(token.unexpected(offset)),
        }
    }
    match nesting.open.last() {
        Some(open) => Err(unclosed(open)),
        None => nesting.root.ok_or_else(|| Fault::no_term(start)),
    }
}

/// Prints with spaces and the fewest parentheses.
pub(crate) fn print(term: &Term, out: &mut String) {
    // Arguments still to print; `Node::NONE` stands for a closing parenthesis.
    let mut pending = Vec::with_capacity(32);
    let mut node = term.root();
    loop {
        match node.shape() {
            Shape::Application(id) => {
                let pair = term.pair(id);
                pending.push(pair.argument);
                node = pair.function;
                continue;
            }
            Shape::Combinator(name) | Shape::Variable(name) => out.push_str(name.as_str()),
            Shape::Effect(effect) => out.push_str(&effect.to_string()),
            _ => unreachable!("the notation has been checked to fit"),
        }
        node = loop {
            match pending.pop() {
                None => return,
                Some(Node::NONE) => out.push(')'),
                Some(argument) => break argument,
            }
        };
        out.push(' ');
        if node.pair().is_some() {
            out.push('(');
            pending.push(Node::NONE);
        }
    }
}

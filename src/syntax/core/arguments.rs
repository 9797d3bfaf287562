//! Reads one line of an `--inputs` file.

use super::names::Mention;
use super::operators::truth_value;
use super::tokens::{Token, Tokens};
use crate::syntax::count;
use crate::syntax::error::{Fault, Limit};
use crate::term::module::Module;
use crate::term::{Builder, CoreProgram, Language, Name, Node, Shape, Term};

/// The term that applies `main` to the arguments in `text`.
pub(crate) fn parse_arguments(text: &str, program: &CoreProgram) -> Result<Term, Fault> {
    let module = &*program.0;
    let (mut tokens, mut builder) = (Tokens::new(text), Builder::default());
    let mut arguments = Vec::new();
    // For each open parenthesis, its offset and the application inside it so far.
    let mut open: Vec<(usize, Option<Node>)> = Vec::new();
    let starts_with_constructor = tokens.is_at("Pack");
    loop {
        let offset = tokens.offset;
        let node = match tokens.current {
            Token::Digits(_) | Token::Malformed(_) | Token::Fixed("-")
                if let Some((number, end)) = scaled_integer(text, offset) =>
            {
                while tokens.current != Token::End && tokens.offset < end {
                    tokens.advance();
                }
                builder.number(number)
            }
            Token::Digits(_) | Token::Fixed("-") => builder.number(tokens.integer()?),
            Token::Fixed("Pack") => Node::constructor(tokens.constructor()?),
            Token::Name(spelling) => {
                tokens.advance();
                global(Mention { spelling, offset }, module)?
            }
            Token::Fixed("(") => {
                tokens.advance();
                open.push((offset, None));
                Limit::DEPTH.check(open.len(), offset)?;
                continue;
            }
            Token::Fixed(")") => {
                tokens.advance();
                let (opener, inside) = open.pop().ok_or_else(|| Fault::unopened(offset, '(', ')'))?;
                inside.ok_or_else(|| Fault::empty(opener, '(', ')'))?
            }
            Token::End if !arguments.is_empty() || !open.is_empty() => break,
            _ => return Err(tokens.expected("an integer, a `Pack{tag,arity}` or the name of a definition")),
        };
        match open.last_mut() {
            Some((_, inside)) => *inside = Some(builder.extend(*inside, node)),
            None => arguments.push(node),
        }
        Limit::PAIRS.check(builder.pairs().len() + arguments.len(), offset)?;
    }
    if let Some(&(opener, _)) = open.last() {
        return Err(Fault::unclosed(opener, '('));
    }
    // So that the results of one run can be the inputs of another.
    if starts_with_constructor
        && matches!(arguments[0].shape(), Shape::Constructor(head) if usize::from(head.arity) == arguments.len() - 1)
    {
        arguments = vec![builder.group(&arguments)];
    }
    arguments.insert(0, Node::combinator(module[module.main].name));
    let root = builder.group(&arguments);
    Ok(builder.finish_as(Language::Core, root))
}

/// The integer at `offset`, in a form such as `1_000` or `1.5k`, and where it ends.
fn scaled_integer(text: &str, offset: usize) -> Option<(i64, usize)> {
    let is_end = |(at, c): (usize, char)| {
        (at > 0 && !c.is_ascii_alphanumeric() && !"._".contains(c)).then_some(offset + at)
    };
    let end = text[offset..].char_indices().find_map(is_end).unwrap_or(text.len());
    Some((count::integer(&text[offset..end])?, end))
}

fn global(mention: Mention<'_>, module: &Module) -> Result<Node, Fault> {
    let name = Name::find(mention.spelling).filter(|&name| module.globals.iter().any(|it| it.name == name));
    let node = name.map(Node::combinator).or_else(|| truth_value(mention.spelling).map(Node::constructor));
    node.ok_or_else(|| mention.fault("is not defined in the program"))
}

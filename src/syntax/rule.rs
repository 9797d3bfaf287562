//! User rules: `A x y z = x z (y z)`, one a line.

use super::cl;
use super::error::{Fault, LineNumber, SyntaxError, quoted};
use super::lexer::{Lexer, Token};
use super::scope::{Draft, Scope, intern};
use crate::term::{Name, Rule, Rules};

/// A rule up to its `=`. All of these are read before any body, so that rules can use each other.
struct Head<'a> {
    name: Name,
    parameters: Vec<Name>,
    body: Lexer<'a>,
    text: &'a str,
    line: LineNumber,
    source: usize,
}

/// Reads the rules of several sources. An error comes with the position of its source.
pub(crate) fn parse_rules(sources: &[&str]) -> Result<Rules, (usize, SyntaxError)> {
    let mut heads: Vec<Head<'_>> = Vec::new();
    for (source, text) in sources.iter().enumerate() {
        let lines = text.split('\n').flat_map(|line| line.strip_suffix('\r').unwrap_or(line).split('\r'));
        for (text, line) in lines.zip((1..).map(LineNumber)) {
            let mut body = Lexer::new(text);
            if body.peek().is_some() {
                let (name, parameters) = parse_head(&mut body, &heads)
                    .map_err(|fault| (source, fault.locate(text.as_bytes(), line)))?;
                heads.push(Head { name, parameters, body, text, line, source });
            }
        }
    }
    let names: Vec<Name> = heads.iter().map(|head| head.name).collect();
    let rules = heads.iter().map(|head| {
        parse_body(head, &names).map_err(|fault| (head.source, fault.locate(head.text.as_bytes(), head.line)))
    });
    rules.collect::<Result<_, _>>().map(Rules)
}

fn parse_head(lexer: &mut Lexer<'_>, earlier: &[Head<'_>]) -> Result<(Name, Vec<Name>), Fault> {
    let name = match lexer.next() {
        Some((offset, Token::Word(word))) if word.starts_with(char::is_uppercase) => {
            let name = intern(word, offset)?;
            if earlier.iter().any(|head| head.name == name) {
                return Err(Fault::new(offset, format!("{} has a rule already", quoted(word))));
            }
            if earlier.len() == Rules::MAX_RULES {
                return Err(Fault::new(offset, format!("more than {} rules", Rules::MAX_RULES)));
            }
            name
        }
        other => {
            let cause = "a rule starts with an upper-case name, as in `T x f = f x`";
            return Err(Fault::new(other.map_or(0, |(offset, _)| offset), cause));
        }
    };
    let mut parameters = Vec::new();
    loop {
        match lexer.next() {
            Some((_, Token::Symbol('='))) => return Ok((name, parameters)),
            Some((offset, Token::Word(word))) => {
                let parameter = intern(word, offset)?;
                if word.starts_with(char::is_uppercase) {
                    return Err(Fault::new(offset, "a parameter starts with a lower-case letter"));
                }
                if parameters.contains(&parameter) {
                    return Err(Fault::new(offset, format!("{} is a parameter already", quoted(word))));
                }
                if parameters.len() == Rule::MAX_ARITY {
                    return Err(Fault::new(offset, format!("more than {} parameters", Rule::MAX_ARITY)));
                }
                parameters.push(parameter);
            }
            Some((offset, token)) => return Err(token.unexpected(offset)),
            None => {
                return Err(Fault::new(lexer.offset(), "`=` is missing; a rule looks like `T x f = f x`"));
            }
        }
    }
}

fn parse_body(head: &Head<'_>, names: &[Name]) -> Result<Rule, Fault> {
    let scope = Scope { combinators: names, parameters: Some(&head.parameters), ..Scope::default() };
    let mut draft = Draft::default();
    let root = cl::parse(head.body.clone(), &scope, &mut draft)?;
    if draft.builder.pairs().len() >= Rule::MAX_BODY_LEAVES {
        let cause = format!("a rule's body has at most {} leaves", Rule::MAX_BODY_LEAVES);
        return Err(Fault::new(head.body.offset(), cause));
    }
    Ok(Rule { name: head.name, parameters: head.parameters.clone(), body: draft.builder.finish(root) })
}

impl std::fmt::Display for Rules {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.0.iter().try_for_each(|rule| {
            write!(f, "{}", rule.name)?;
            rule.parameters.iter().try_for_each(|parameter| write!(f, " {parameter}"))?;
            writeln!(f, " = {}", rule.body)
        })
    }
}

//! User rules, one a line: `A x y z = x z (y z)`, `Mx = xx`, or Wolfram's `D[x_] :> x[x]`.

use crate::syntax::comments::without_comment;
use crate::syntax::error::{Fault, LineNumber, SyntaxError, quoted};
use crate::syntax::lexer::{Lexer, Token};
use crate::syntax::notations::cl;
use crate::syntax::scope::{Draft, Scope, intern, letters};
use crate::syntax::spelling::{Respelt, with_plain_characters};
use crate::term::{Name, Rule, Rules};

/// A name and one parameter too many.
const ENOUGH_WORDS: usize = Rule::MAX_ARITY + 2;

/// A rule up to its `=`. All of these are read before any body, so that rules can use each other.
struct Head<'a> {
    name: Name,
    parameters: Vec<Name>,
    /// The line in its plain spelling, and where the body starts in that.
    plain: Respelt<'a>,
    body: usize,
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
            let locate = |fault: Fault| (source, fault.locate(text.as_bytes(), line));
            let code = text[..without_comment(text.as_bytes()).len()].trim_end().trim_end_matches([';', ',']);
            let plain = with_plain_characters(code).map_err(locate)?;
            let mut lexer = Lexer::new(&plain.text);
            if lexer.peek().is_some() {
                let (name, parameters) =
                    parse_head(&mut lexer, &heads).map_err(|fault| locate(plain.restore(fault)))?;
                heads.push(Head { name, parameters, body: lexer.offset(), plain, text, line, source });
            }
        }
    }
    let names: Vec<Name> = heads.iter().map(|head| head.name).collect();
    let rules = heads.iter().map(|head| {
        parse_body(head, &names)
            .map_err(|fault| (head.source, head.plain.restore(fault).locate(head.text.as_bytes(), head.line)))
    });
    rules.collect::<Result<_, _>>().map(Rules::new)
}

/// The words of a head, each with its offset. Brackets and commas only lay them out.
fn head_words<'a>(lexer: &mut Lexer<'a>) -> Result<Vec<(usize, &'a str)>, Fault> {
    let (mut words, mut has_brackets) = (Vec::new(), false);
    loop {
        match lexer.next() {
            _ if words.len() == ENOUGH_WORDS => break,
            Some((offset, Token::Word(word)))
                if !words.is_empty() || word.starts_with(char::is_uppercase) =>
            {
                words.push((offset, word.strip_suffix('_').filter(|_| has_brackets).unwrap_or(word)));
            }
            other if words.is_empty() => {
                let cause = "a rule starts with an upper-case name, as in `T x f = f x`";
                return Err(Fault::new(other.map_or(0, |(offset, _)| offset), cause));
            }
            Some((_, Token::Symbol('=' | '→'))) => break,
            // `A (x y)` and `A[x_[y_]]` would be patterns.
            Some((_, Token::Symbol(opener @ ('(' | '[')))) if is_parameter_list(lexer.clone()) => {
                has_brackets = opener == '[';
            }
            Some((_, Token::Symbol(')' | ']' | ','))) if words.len() > 1 => {}
            Some((offset, token)) => return Err(token.unexpected(offset)),
            None => {
                return Err(Fault::new(lexer.offset(), "`=` is missing; a rule looks like `T x f = f x`"));
            }
        }
    }
    // With no parameters, the body could have no variable.
    let has_variable = lexer
        .clone()
        .any(|(_, token)| matches!(token, Token::Word(word) if word.starts_with(char::is_lowercase)));
    Ok(match words[..] {
        [(offset, word)] if has_variable => {
            letters(word).take(ENOUGH_WORDS).map(|(at, letter)| (offset + at, letter)).collect()
        }
        _ => words,
    })
}

/// Whether names with commas between them come next, and then a closing bracket.
fn is_parameter_list(mut lexer: Lexer<'_>) -> bool {
    while let Some((_, Token::Word(_))) = lexer.next() {
        if !lexer.eat(',') {
            return lexer.eat(')') || lexer.eat(']');
        }
    }
    false
}

fn parse_head(lexer: &mut Lexer<'_>, earlier: &[Head<'_>]) -> Result<(Name, Vec<Name>), Fault> {
    let words = head_words(lexer)?;
    let (offset, word) = words[0];
    let (name, mut parameters) = (intern(word, offset)?, Vec::new());
    if earlier.iter().any(|head| head.name == name) {
        return Err(Fault::new(offset, format!("{} has a rule already", quoted(word))));
    }
    if earlier.len() == Rules::MAX_RULES {
        return Err(Fault::new(offset, format!("more than {} rules", Rules::MAX_RULES)));
    }
    for &(offset, word) in &words[1..] {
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
    Ok((name, parameters))
}

fn parse_body(head: &Head<'_>, names: &[Name]) -> Result<Rule, Fault> {
    let scope = Scope { combinators: names, parameters: Some(&head.parameters), ..Scope::default() };
    let mut draft = Draft::default();
    let root = cl::parse(Lexer::from(&head.plain.text, head.body), &scope, &mut draft)?;
    if draft.builder.pairs().len() >= Rule::MAX_BODY_LEAVES {
        let cause = format!("a rule's body has at most {} leaves", Rule::MAX_BODY_LEAVES);
        return Err(Fault::new(head.body, cause));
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

//! Terms and rules as `coq/Lambda.v` and `coq/Combinators.v` spell them.

use crate::term::{Form, Rules, Term};

/// The language of a claim, as the development has it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Calculus {
    Combinator,
    Lambda,
}

impl Calculus {
    pub fn of(term: &Term) -> Self {
        if term.language().has_binders() { Self::Lambda } else { Self::Combinator }
    }
}

fn quoted(name: impl ToString) -> String {
    format!("\"{}\"", name.to_string().replace('"', "\"\""))
}

pub(super) fn term(term: &Term) -> String {
    let variable = match Calculus::of(term) {
        Calculus::Combinator => "Var",
        Calculus::Lambda => "Free",
    };
    let (mut text, mut pending) = (String::new(), vec![Ok(term.form())]);
    while let Some(next) = pending.pop() {
        match next {
            Err(punctuation) => text.push_str(punctuation),
            Ok(Form::Application(function, argument)) => {
                let is_nested = matches!(argument.form(), Form::Application(..));
                let [open, close] = if is_nested { [" @ (", ")"] } else { [" @ ", ""] };
                pending.extend([Err(close), Ok(argument.form()), Err(open), Ok(function.form())]);
            }
            Ok(Form::Abstraction(body)) => pending.extend([Err(")"), Ok(body.form()), Err("Lam (")]),
            Ok(Form::Index(index)) => text += &format!("Var {}", index - 1),
            Ok(Form::Variable(name)) => text += &format!("{variable} {}", quoted(name)),
            Ok(Form::Combinator(name)) => text += &format!("Comb {}", quoted(name)),
            Ok(Form::Effect(effect)) => text += &format!("Comb {}", quoted(effect)),
            Ok(Form::Integer(_) | Form::Constructor { .. } | Form::Omitted) => {
                unreachable!("the checker accepts no claim about Core")
            }
        }
    }
    text
}

/// The user's rules come first, and so replace the built-in ones.
pub(super) fn rules(rules: &Rules) -> String {
    let entries = rules.0.iter().map(|rule| {
        let parameters: Vec<_> = rule.parameters.iter().map(quoted).collect();
        format!("({}, ([{}], {})) ::\n  ", quoted(rule.name), parameters.join("; "), term(&rule.body))
    });
    entries.collect::<String>() + "built_in"
}

/// A comment with the term as warpler prints it. A name such as `C*` must not end the comment.
pub(super) fn comment(term: &Term) -> String {
    let text = term.to_string().replace("*)", "* )").replace("(*", "( *").replace('"', "'");
    let rest = if text.chars().nth(1000).is_some() { " ..." } else { "" };
    format!("(* {text:.1000}{rest} *)")
}

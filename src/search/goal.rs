//! Goals: what a candidate must do.

use super::SearchError;
use crate::options::{Instance, Options};
use crate::term::{Builder, Language, Name, Node, Size, Term};
use crate::{reference, syntax};

/// Stands for the candidate in a goal.
pub(super) const CANDIDATE: Node = Node::variable(Name::opaque(0));

/// The greatest size that the goals' normal forms may have together.
pub(super) const MAX_RESULT: Size = Size(4000);

#[derive(Debug)]
pub(super) struct Goal {
    /// [`CANDIDATE`], applied to the goal's arguments.
    pub question: Term,
    /// A normal form.
    pub answer: Term,
}

impl Goal {
    pub fn parse(text: &str, language: Language, options: &Options) -> Result<Self, SearchError> {
        let refusal = |cause: &dyn std::fmt::Display| SearchError(format!("--goal '{text}':{cause}"));
        let (question, right) =
            syntax::parse_goal(text, language, &options.rules, CANDIDATE).map_err(|error| refusal(&error))?;
        if question.effects().chain(right.effects()).next().is_some() {
            return Err(refusal(&" a goal may have no effects"));
        }
        let options = Options { rules: options.rules.clone(), max_size: MAX_RESULT, ..Options::default() };
        let outcome = reference::run(Instance { term: &right, input: &[] }, &options);
        let cause = format!(
            " its right side reaches no normal form of size {} or less: {}",
            MAX_RESULT.0, outcome.status
        );
        Ok(Self { question, answer: outcome.result.ok_or_else(|| refusal(&cause))? })
    }

    pub fn ask(&self, candidate: &Term) -> Term {
        let mut builder = Builder::default();
        let root = builder.graft(&self.question, |builder, leaf| match leaf {
            CANDIDATE => builder.graft(candidate, |_, leaf| leaf),
            _ => leaf,
        });
        builder.finish_as(candidate.language(), root)
    }
}

/// One term that holds all of `parts` in turn, as the arguments of a variable.
pub(super) fn tuple<'a>(parts: impl Iterator<Item = &'a Term>) -> Term {
    let mut builder = Builder::default();
    let mut root = Node::variable(Name::letter(b't').expect("a letter"));
    let mut language = Language::Combinators;
    for part in parts {
        language = part.language();
        let part = builder.graft(part, |_, leaf| leaf);
        root = builder.apply(root, part);
    }
    builder.finish_as(language, root)
}

//! Goals: what a candidate must do.

use std::fmt;

use rustc_hash::FxHashSet;

use super::request::Request;
use crate::message::{Message, Setting, message};
use crate::options::{Instance, Options};
use crate::term::{Builder, Language, Name, Node, Rules, Shape, Size, Term};
use crate::{reference, syntax};

/// The most groups that the goals' left sides may have together.
const MAX_CONTEXT: usize = 256;

/// Stands for the candidate in a goal.
const CANDIDATE: Node = Node::variable(Name::opaque(0));

/// The greatest size that the goals' normal forms may have together.
const MAX_RESULT: Size = Size(4000);

#[derive(Debug)]
pub(super) struct Goal {
    /// [`CANDIDATE`], applied to the goal's arguments.
    pub question: Term,
    /// A normal form.
    pub answer: Term,
}

/// The goals of a request whose terms have these leaves.
pub(super) fn read_all(request: &Request, leaves: &[Node]) -> Result<Vec<Goal>, Message> {
    let read = |text: &String| {
        let goal = Goal::parse(text, request.domain.language(), &request.rules)
            .and_then(|goal| goal.check_reach(leaves, &request.rules).map(|()| goal));
        goal.map_err(|cause| message!(Setting::Goals, format!(" '{text}':"), cause))
    };
    let goals = request.goals.iter().map(read).collect::<Result<Vec<_>, _>>()?;
    let question_groups: usize = goals.iter().map(|goal| goal.question.pairs().len() + 1).sum();
    let (answer_size, most) = (goals.iter().map(|goal| goal.answer.size().0).sum::<u64>(), MAX_RESULT.0);
    if question_groups > MAX_CONTEXT || answer_size > most {
        return Err(format!(
            "the goals may have {MAX_CONTEXT} parts on the left and a size of {most} on the right, in all"
        )
        .into());
    }
    Ok(goals)
}

/// Its one spelling, with its right side reduced.
impl fmt::Display for Goal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(format!("{} = {}", &self.question.to_string()[1..], self.answer).trim())
    }
}

impl Goal {
    fn parse(text: &str, language: Language, rules: &Rules) -> Result<Self, Message> {
        let (question, right) =
            syntax::parse_goal(text, language, rules, CANDIDATE).map_err(|error| error.message())?;
        if question.effects().chain(right.effects()).next().is_some() {
            return Err(" a goal may have no effects".into());
        }
        let options = Options { rules: rules.clone(), max_size: MAX_RESULT, ..Options::default() };
        let outcome = reference::run(Instance { term: &right, input: &[] }, &options);
        let cause = format!(
            " its right side reaches no normal form of size {} or less: {}",
            MAX_RESULT.0, outcome.status
        );
        Ok(Self { question, answer: outcome.result.ok_or(cause)? })
    }

    /// Refuses an answer with a leaf that no candidate can give, since that search would never end.
    fn check_reach(&self, leaves: &[Node], rules: &Rules) -> Result<(), Message> {
        let bodies = rules.0.iter().flat_map(|rule| rule.body.nodes().filter(|node| node.is_combinator()));
        let at_hand: FxHashSet<Node> =
            self.question.nodes().chain(leaves.iter().copied()).chain(bodies).collect();
        let cause =
            self.answer.nodes().filter(|leaf| !at_hand.contains(leaf)).find_map(|leaf| match leaf.shape() {
                Shape::Variable(name) => {
                    Some(format!(" `{name}` is a free variable that no candidate is given"))
                }
                Shape::Combinator(name) => Some(format!(
                    " `{name}` is not in the basis, so no normal form has it; apply both sides to arguments"
                )),
                _ => None,
            });
        cause.map_or(Ok(()), |cause| Err(cause.into()))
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

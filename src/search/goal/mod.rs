//! Goals: what a candidate must do.

mod contradiction;
mod equation;
mod example;
mod script;
mod unknowns;

use rustc_hash::FxHashSet;

use super::request::Request;
use crate::model::message::{Message, Setting, message};
use crate::syntax::{self, Definitions};
use crate::term::{Node, Rules, Shape, Term};
pub(super) use contradiction::find_contradiction;
pub(super) use equation::Goal;
use equation::MAX_RESULT;
pub(super) use script::compile;
pub(super) use unknowns::Unknowns;

/// The most groups that the sides which are run may have together.
const MAX_CONTEXT: usize = 700;

/// The goals and the examples of a request.
pub(super) fn read_all(request: &Request) -> Result<(Vec<Goal>, Unknowns), Message> {
    let (language, rules) = (request.domain.language(), &request.rules);
    let place = |text: &str| message!(Setting::Goals, format!(" '{text}':"));
    let examples = example::as_goals(&request.examples, language, rules)?;
    let texts: Vec<&String> = request.goals.iter().chain(&examples).collect();
    let none = Definitions::default();
    let parse = |(nth, text): (usize, &&String)| {
        // The letters of an example are its own.
        let definitions = if nth < request.goals.len() { &request.definitions } else { &none };
        syntax::parse_goal(text, language, rules, definitions)
            .map_err(|error| message!(place(text), error.message()))
    };
    let sides = texts.iter().enumerate().map(parse).collect::<Result<Vec<_>, _>>()?;
    let mut candidates = sides.iter().filter_map(|goal| goal.candidate.as_ref());
    if let Some((first, other)) =
        candidates.next().and_then(|first| Some((first, candidates.find(|&it| it != first)?)))
    {
        let fault =
            format!(": nothing defines `{first}` or `{other}`; for several unknowns write `?a` and `?b`");
        return Err(message!(Setting::Goals, fault));
    }
    let unknowns = Unknowns::of(sides.iter().flat_map(|goal| &goal.sides))?;
    let read = |(text, goal): (&&String, _)| {
        Goal::new(goal, &unknowns, rules).map_err(|cause| message!(place(text), cause))
    };
    let goals = texts.iter().zip(sides).map(read).collect::<Result<Vec<_>, _>>()?;

    let groups: usize = goals.iter().flat_map(Goal::open_sides).map(|side| side.pairs().len() + 1).sum();
    let (size, most) =
        (goals.iter().filter_map(Goal::answer).map(|it| it.size().0).sum::<u64>(), MAX_RESULT.0);
    if groups > MAX_CONTEXT || size > most {
        let limits = format!("{MAX_CONTEXT} parts on the left and a size of {most} on the right");
        let fault = format!("the goals may have {limits}, in all");
        return Err(match examples.len() {
            0 => fault.into(),
            _ => message!(fault, "; give ", Setting::Examples, " fewer or smaller numbers"),
        });
    }
    Ok((goals, unknowns))
}

/// Refuses an answer with a leaf that no candidate can give, since that search would never end.
pub(super) fn check_reach(goal: &Goal, leaves: &[Node], rules: &Rules) -> Result<(), Message> {
    let bodies = rules.0.iter().flat_map(|rule| rule.body.nodes().filter(|node| node.is_combinator()));
    let at_hand: FxHashSet<Node> = goal.left.nodes().chain(leaves.iter().copied()).chain(bodies).collect();
    let missing = goal.answer().into_iter().flat_map(Term::nodes).filter(|leaf| !at_hand.contains(leaf));
    let mut causes = missing.filter_map(|leaf| match leaf.shape() {
        Shape::Variable(name) => Some(format!("`{name}` is a free variable that no candidate is given")),
        Shape::Combinator(name) => Some(format!(
            "`{name}` is not in the basis, so no normal form has it; apply both sides to arguments"
        )),
        _ => None,
    });
    causes.next().map_or(Ok(()), |cause| Err(message!(Setting::Goals, format!(" '{}': {cause}", goal.text))))
}

//! Finds goals that nothing can meet, whatever the basis.

use super::equation::Goal;
use super::unknowns::{number, replaced};
use crate::model::message::{Message, Setting, message};
use crate::prove::conversion::{Conversion, Converter, Store};
use crate::term::{Name, Node, Rule, Rules, Shape, Term};

const MOST_WORK: u64 = 100_000;

/// `leaves` are the basis, whose variables a candidate can tell from the others.
pub(in crate::search) fn find_contradiction(
    goals: &[Goal],
    leaves: &[Node],
    rules: &Rules,
) -> Option<Message> {
    let fails = |goal: &Goal, assumed: Option<Rule>| {
        let mut store = Store::new(rules);
        assumed.into_iter().for_each(|rule| store.assume(rule));
        store.begin(MOST_WORK);
        let conversion = Converter::new(&mut store, goal.left.language(), &mut |_| Ok(false))
            .convert([&goal.left, &goal.right]);
        // If memory is refused, the search starts without this warning, and finds no match.
        matches!(conversion, Ok(Conversion::Apart))
    };
    if let Some(goal) = goals.iter().find(|goal| fails(goal, None)) {
        let cause = "no term can meet it, since its sides differ whatever the unknown is";
        return Some(message!(Setting::Goals, format!(" '{}': {cause}", goal.text)));
    }
    let renamed: Vec<_> = goals.iter().map(|goal| renamed(goal, leaves)).collect();
    let differ = |first: usize, second: usize| match (&renamed[first], &renamed[second]) {
        (Some([question, answer]), Some([same, other])) => question == same && answer != other,
        _ => false,
    };
    let mut pairs = (0..goals.len()).flat_map(|first| (0..goals.len()).map(move |second| (first, second)));
    let (first, second) = pairs.find(|&(first, second)| {
        let defined = || as_rule(&goals[first], leaves).is_some_and(|rule| fails(&goals[second], Some(rule)));
        first != second && (differ(first, second) || defined())
    })?;
    Some(format!("no term can meet both '{}' and '{}'", goals[first].text, goals[second].text).into())
}

/// Whether a match does with any term what it does with this leaf.
fn is_general(leaf: Node, leaves: &[Node]) -> bool {
    matches!(leaf.shape(), Shape::Variable(name) if !name.is_opaque()) && !leaves.contains(&leaf)
}

/// A goal such as `x y = y x` says all that its unknown does with that many arguments.
fn as_rule(goal: &Goal, leaves: &[Node]) -> Option<Rule> {
    let body = goal.answer().filter(|answer| answer.nodes().all(|node| node != Node::LAMBDA))?;
    let mut heads = goal.left.heads();
    let name = Name::opaque(number(heads.next()?.0)? as u32);
    let mut parameters = Vec::new();
    for (head, arguments) in heads {
        let Shape::Variable(parameter) = head.shape() else { return None };
        if arguments > 0 || !is_general(head, leaves) || parameters.contains(&parameter) {
            return None;
        }
        parameters.push(parameter);
    }
    Some(Rule { name, parameters, body: body.clone() })
}

/// The question and the answer, with their variables numbered in reading order.
fn renamed(goal: &Goal, leaves: &[Node]) -> Option<[Term; 2]> {
    let order: Vec<Node> =
        goal.left.heads().map(|(head, _)| head).filter(|&it| is_general(it, leaves)).collect();
    let rename = |leaf| order.iter().position(|&it| it == leaf).map_or(leaf, |nth| Node::number(nth as u32));
    Some([&goal.left, goal.answer()?].map(|side| replaced(side, |_, leaf| rename(leaf))))
}

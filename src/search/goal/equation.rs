//! One goal: two sides that a match makes convertible.

use super::unknowns::{self, Unknowns};
use crate::model::message::Message;
use crate::model::options::{Instance, Options};
use crate::reference;
use crate::syntax::WrittenGoal;
use crate::term::{Node, Rules, Shape, Size, Term};

/// The greatest size that the goals' normal forms may have together.
pub(super) const MAX_RESULT: Size = Size(4000);

const MAX_SIDE: Size = Size(10_000_000);

#[derive(Debug)]
pub(in crate::search) struct Goal {
    /// The goal's text, which is the same however it was written.
    pub text: String,
    /// A side that has an unknown.
    pub left: Term,
    pub right: Term,
    /// Whether the right side is a normal form without unknowns, so that a run of the left decides.
    has_answer: bool,
}

impl Goal {
    pub(super) fn new(written: WrittenGoal, unknowns: &Unknowns, rules: &Rules) -> Result<Self, Message> {
        let [mut left, mut right] = written.sides;
        if left.effects().chain(right.effects()).next().is_some() {
            return Err(" a goal may have no effects".into());
        }
        // Definitions that use each other can make a side too large to spell.
        if left.size().max(right.size()) > MAX_SIDE {
            return Err(format!(" written out, a side is larger than {MAX_SIDE}").into());
        }
        let count = |side: &Term| unknowns.hide(side).nodes().filter_map(unknowns::number).count();
        if count(&left) == 0 {
            std::mem::swap(&mut left, &mut right);
        }
        if count(&left) == 0 {
            return Err(" it has no unknown, since a `?` that a lambda binds is a variable".into());
        }
        let mut has_answer = false;
        if count(&right) == 0 {
            let options = Options { rules: rules.clone(), max_size: MAX_RESULT, ..Options::default() };
            let outcome = reference::run(Instance { term: &right, input: &[] }, &options);
            match outcome.result {
                Some(answer) => {
                    right = answer;
                    has_answer = true;
                }
                None if written.has_marks => {}
                None => {
                    let fault =
                        format!("no normal form of size {} or less: {}", MAX_RESULT.0, outcome.status);
                    let fix = "if it need not, write `?` for the candidate";
                    return Err(format!(" its right side reaches {fault}; {fix}").into());
                }
            }
        }
        let text = format!("{left} = {right}");
        // State files have always left out a `?` that only takes arguments.
        let short =
            text.strip_prefix("? ").filter(|rest| has_answer && !rest.contains('?')).map(str::to_owned);
        Ok(Self {
            text: short.unwrap_or(text),
            left: unknowns.hide(&left),
            right: unknowns.hide(&right),
            has_answer,
        })
    }

    pub fn answer(&self) -> Option<&Term> {
        self.has_answer.then_some(&self.right)
    }

    /// The sides that a walk runs.
    pub(super) fn open_sides(&self) -> impl Iterator<Item = &Term> {
        [&self.left].into_iter().chain((!self.has_answer).then_some(&self.right))
    }

    pub fn answers_with_variables(&self) -> bool {
        let is_plain = |node: Node| matches!(node.shape(), Shape::Variable(_) | Shape::Application(_));
        self.answer().is_some_and(|answer| answer.nodes().all(is_plain))
    }

    /// Both sides, with these terms for the unknowns.
    pub fn filled(&self, terms: &[Term]) -> [Term; 2] {
        [&self.left, &self.right].map(|side| unknowns::fill(side, terms))
    }
}

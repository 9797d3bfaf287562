//! How two terms reach a common reduct.

use std::rc::Rc;

use super::store::{Head, Store};
use crate::model::options::Steps;
use crate::prove::budget::{Bounded, Work};
use crate::system::stack;
use crate::term::Node;

#[derive(Debug)]
pub(crate) struct Derivation {
    /// The head steps of each side.
    steps: [usize; 2],
    /// The derivations for the parts of the two head reducts. Empty if those reducts are the same.
    parts: Vec<Rc<Derivation>>,
    pub(super) total: Steps,
}

impl Derivation {
    pub(super) fn new(steps: [usize; 2], parts: Vec<Rc<Self>>) -> Self {
        let own = (steps[0] + steps[1]) as u64;
        let total = Steps(parts.iter().map(|part| part.total.0).fold(own, u64::saturating_add));
        Self { steps, parts, total }
    }

    /// The terms that one side goes through, `start` first.
    pub(super) fn replay(&self, store: &mut Store, start: Node, side: usize) -> Bounded<Vec<Node>> {
        let mut nodes = vec![start];
        for done in 0..self.steps[side] {
            let Head::Reduces(next) = store.step(nodes[done])? else {
                unreachable!("the step was taken before")
            };
            nodes.push(next);
        }
        let last = nodes[self.steps[side]];
        let (head, mut parts) = (store.outline(last).0, store.parts(last));
        for (nth, derivation) in self.parts.iter().enumerate() {
            store.spend(Work(1))?;
            let reducts = stack::try_with_room(|| derivation.replay(store, parts[nth], side));
            for &reduct in &store.guard.note(reducts)??[1..] {
                parts[nth] = reduct;
                nodes.push(store.assemble(head, &parts)?);
            }
        }
        Ok(nodes)
    }
}

/// Parts may nest deeper than a recursion could.
impl Drop for Derivation {
    fn drop(&mut self) {
        while let Some(part) = self.parts.pop() {
            if let Some(mut unshared) = Rc::into_inner(part) {
                self.parts.append(&mut unshared.parts);
            }
        }
    }
}

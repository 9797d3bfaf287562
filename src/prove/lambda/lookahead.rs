//! Guesses what an argument evaluates to, so that it can join the family of its value.
//!
//! With `A = \ 1 \ 2 (2 \ 2)`, the argument `A (\ y)` gives `y`. In a family of its own it would be one level
//! deeper each time round, and be merged with others in the end. A wrong guess costs only precision.

use super::closures::{Closure, Closures, Family};
use crate::prove::budget::{Budget, Work};
use crate::term::{Term, View};

/// The steps for guessing one argument's value, including the guesses that those steps need.
const STEPS: Work = Work(64);

impl Closures {
    /// The family of the closure's guessed value, or else its own. The same closure always gets the same one.
    pub fn family_ahead(&mut self, term: &Term, closure: Closure) -> Family {
        self.guess(term, closure, &mut Budget::new(STEPS))
    }

    fn guess(&mut self, term: &Term, closure: Closure, budget: &mut Budget) -> Family {
        if let View::Index(_) = term.view(closure.code) {
            return self.referent(closure);
        }
        if let Some(&family) = self.guessed.get(&closure) {
            return family;
        }
        let family = self.value(term, closure, budget).unwrap_or_else(|| self.family(closure));
        *self.guessed.entry(closure).or_insert(family)
    }

    /// Evaluates with the first member of each family in place of all.
    fn value(&mut self, term: &Term, mut closure: Closure, budget: &mut Budget) -> Option<Family> {
        let mut arguments = Vec::new();
        loop {
            budget.spend(Work(1)).ok()?;
            closure = match term.view(closure.code) {
                View::Free(_) => return None,
                View::Index(_) => {
                    let family = self.referent(closure);
                    let first = self.first_member(family)?;
                    if arguments.is_empty() {
                        return Some(family);
                    }
                    first
                }
                View::Apply(function, argument) => {
                    arguments.push(self.part(closure, argument));
                    self.part(closure, function)
                }
                View::Abstract(body) => {
                    let Some(argument) = arguments.pop() else { return Some(self.family(closure)) };
                    let argument = self.guess(term, argument, budget);
                    self.enter(closure, body, argument)
                }
            };
        }
    }
}

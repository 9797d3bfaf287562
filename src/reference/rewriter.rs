//! Leftmost-outermost rewriting of trees.
//!
//! A binder is a head whose first argument is its body, so it is a redex when it has a second.

use std::fmt;

use super::finished::Finished;
use super::tree::Tree;
use super::world::World;
use super::{beta, combinator};
use crate::model::options::{Instance, Options, Steps};
use crate::model::outcome::{Cause, Outcome, Status, Stop};
use crate::system::headroom::Reservation;
use crate::term::{Effect, Language, Measure, Name, Node, Port, Shape, Size, Term};

/// What a step rewrites.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Redex {
    Combinator(Name),
    Beta,
    Effect(Effect),
    Port(Port),
}

impl fmt::Display for Redex {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Combinator(name) => f.pad(name.as_str()),
            Self::Beta => f.pad("β"),
            Self::Effect(effect) => f.pad(&effect.to_string()),
            Self::Port(port) => write!(f, "{port:?}"),
        }
    }
}

/// A term part-way to its normal form: what is finished, then `focus arguments`, then the rest.
pub(crate) struct Rewriter<'a> {
    options: &'a Options,
    finished: Finished<'a>,
    focus: Tree,
    /// The focus's arguments, last first.
    arguments: Vec<Tree>,
    /// The arguments of finished heads that are still to be reduced, last first.
    waiting: Vec<Tree>,
    pub(super) steps: Steps,
    copied: u64,
    pub world: World<'a>,
    has_effects: bool,
    reservation: Reservation,
}

fn branch_words(language: Language) -> usize {
    match language {
        Language::Combinators | Language::Core => 2,
        // One beta step can fill the memory, so a branch is charged about what it really takes.
        Language::Lambda => 16,
    }
}

impl<'a> Rewriter<'a> {
    pub fn new(term: &Term, options: &'a Options) -> Result<Self, Outcome> {
        Self::of_instance(Instance { term, input: &options.input_digits() }, options)
    }

    pub fn of_instance(
        Instance { term, input }: Instance<'_>,
        options: &'a Options,
    ) -> Result<Self, Outcome> {
        if let Some(name) = options.rules.undefined_in(term) {
            return Err(Outcome::undefined(name));
        }
        if branch_words(term.language()) * term.pairs().len() > options.limits().words() {
            return Err(Outcome::stopped(Status::OutOfMemory, Steps(0)));
        }
        let (mut reservation, bytes) = (Reservation::default(), Tree::BRANCH_BYTES * term.pairs().len());
        reservation.cover(bytes).map_err(|refused| Outcome::stopped(refused, Steps(0)))?;
        Ok(Self {
            reservation,
            options,
            finished: Finished::new(term.language(), options),
            focus: Tree::from_term(term, Tree::Leaf),
            arguments: Vec::new(),
            waiting: Vec::new(),
            steps: Steps(0),
            copied: 0,
            world: World::new(options, input),
            has_effects: options.gives_effects(term),
        })
    }

    /// Rewrites the leftmost-outermost redex and names it, or gives the outcome.
    pub fn step(&mut self) -> Result<Redex, Outcome> {
        self.rewrite().map_err(|mut outcome| {
            if self.has_effects {
                self.world.add_effects(&mut outcome);
            }
            outcome
        })
    }

    fn rewrite(&mut self) -> Result<Redex, Outcome> {
        let (limits, steps) = (self.options.limits(), self.steps);
        let stopped = |stop: Stop| Outcome::stopped(stop, steps);
        loop {
            let head = self.focus.clone().unwind(&mut self.arguments);
            self.focus = Tree::Leaf(head);
            let branches = branch_words(self.finished.language) * Tree::live_branches();
            if branches + self.arguments.len() + self.waiting.len() > limits.words() {
                return Err(stopped(Status::OutOfMemory.into()));
            }
            self.reservation.cover(self.bytes()).map_err(|refused| stopped(refused.into()))?;
            if let Some(redex) = self.redex(head) {
                let instead = match redex {
                    Redex::Effect(Effect::Input) if self.world.lacks_bit() => {
                        Some(stopped(Status::NeedsInput.into()))
                    }
                    Redex::Port(port) => self.world.stop_at(port, self.arguments.len(), steps),
                    _ => None,
                };
                if let Some(outcome) =
                    instead.or_else(|| (steps == limits.fuel).then(|| stopped(Status::OutOfFuel.into())))
                {
                    return Err(outcome);
                }
                self.steps.0 += 1;
                self.focus = match redex {
                    Redex::Combinator(name) => {
                        combinator::contract(name, &self.options.rules, &mut self.arguments)
                    }
                    Redex::Beta => self.beta().map_err(stopped)?,
                    Redex::Effect(effect) => (self.world.perform(effect, &mut self.arguments))
                        .map_err(|(cause, detail)| Outcome::error(cause, detail, self.steps))?,
                    Redex::Port(port) => self.world.use_port(port, &mut self.arguments),
                };
                return Ok(redex);
            }
            if self.options.io.is_some() {
                return Err(Outcome::error(Cause::MalformedOutput, 0, steps));
            }
            self.finished.push(head, self.arguments.len()).map_err(stopped)?;
            self.waiting.append(&mut self.arguments);
            self.focus = self.waiting.pop().ok_or_else(|| self.finished.halted(steps))?;
        }
    }

    /// What it really holds, apart from the result.
    fn bytes(&self) -> usize {
        let trees = size_of::<Tree>() * (self.arguments.len() + self.waiting.len());
        Tree::BRANCH_BYTES * Tree::live_branches() + trees + self.world.output.len()
    }

    /// The redex at the head, if it may and can be rewritten.
    fn redex(&self, head: Node) -> Option<Redex> {
        let (redex, arity) = match head.shape() {
            Shape::Combinator(name) => (Redex::Combinator(name), self.options.rules.arity(name)?),
            Shape::Lambda => (Redex::Beta, 2),
            Shape::Effect(effect) => (Redex::Effect(effect), effect.arity()),
            Shape::Port(port) => (Redex::Port(port), port.arity()),
            _ => return None,
        };
        (self.arguments.len() >= arity && !self.finished.is_far_enough()).then_some(redex)
    }

    /// Takes the redex's arguments and returns its reduct.
    fn beta(&mut self) -> Result<Tree, Stop> {
        let (rest, before) = (self.arguments.len() - 2, Tree::live_branches());
        let most_branches = self.options.limits().words() / branch_words(Language::Lambda);
        // One step can outgrow the reservation, and then starts again with a larger one.
        let reduct = loop {
            let covered = self.reservation.covered() / Tree::BRANCH_BYTES;
            match beta::contract(&self.arguments[rest + 1], &self.arguments[rest], most_branches.min(covered))
            {
                Err(_) if covered < most_branches => {
                    self.reservation.cover(self.reservation.covered() + 1)?
                }
                reduct => break reduct?,
            }
        };
        self.copied += (Tree::live_branches() - before) as u64;
        self.arguments.truncate(rest);
        Ok(reduct)
    }

    /// How many branches the beta steps have built so far.
    pub fn copied(&self) -> u64 {
        self.copied
    }

    /// The size of the whole term as it stands.
    pub fn size(&self) -> Size {
        let (of_tree, per_argument): (fn(&Tree) -> u64, u64) = match self.finished.language {
            Language::Combinators | Language::Core => (Tree::leaves, 0),
            Language::Lambda => (Tree::bits, Measure::BITS.apply.into()),
        };
        let rest = self.finished.size.0 + per_argument * self.arguments.len() as u64;
        let trees = self.arguments.iter().chain(&self.waiting).chain([&self.focus]);
        Size(trees.map(of_tree).fold(rest, u64::saturating_add))
    }

    /// The whole term as it stands, unless it is larger than `most`. Results must be kept.
    pub fn term(&self, most: Size) -> Option<Term> {
        if self.size() > most {
            return None;
        }
        let mut term = self.finished.builder();
        let mut waiting = self.waiting.clone();
        waiting.push(self.arguments.iter().rev().cloned().fold(self.focus.clone(), Tree::apply));
        while let Some(tree) = waiting.pop() {
            let before = waiting.len();
            let head = tree.unwind(&mut waiting);
            term.push(head, (waiting.len() - before) as u32);
        }
        term.finish(self.finished.language)
    }
}

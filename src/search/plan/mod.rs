//! A request, checked and compiled.

pub(super) mod effort;
mod hole_memory;
pub(super) mod members;
pub(super) mod memory;
mod pruning;
mod questions;
pub(super) mod short_walk;

use std::ops::RangeInclusive;

use super::goal::{self, Goal, Unknowns};
use super::request::{Domain, Listed, Request};
use crate::compile::grammar::Grammar;
use crate::compile::script::Script;
use crate::compile::space::{CANDIDATE_PLACE, Space, WALK_STEPS};
use crate::compile::word::{Group, Word};
use crate::compile::{Dialect, Program};
use crate::machine::mix_bits;
use crate::model::error::Error;
use crate::model::message::{Message, Setting, message};
use crate::model::options::{Options, Target};
use crate::syntax::{self, Notation};
use crate::term::{Effect, Language, Node, Size, Term, serial};
use pruning::Pruning;

/// The largest size, even of a sample.
const MAX_SIZE: u64 = 256;

const MAX_CHAMPIONS: usize = 10_000;

pub(super) struct Plan {
    /// The request, with its leaves, goals, sizes and lists in a canonical form.
    pub request: Request,
    pub sizes: RangeInclusive<u64>,
    /// The options of the walk, and of the runs of its survivors.
    pub options: Options,
    pub program: Program,
    pub goals: Vec<Goal>,
    pub unknowns: Unknowns,
    pub grammar: Grammar,
    pub dialect: Dialect,
    leaves: Vec<Node>,
    pruning: Pruning,
}

impl Plan {
    pub fn new(request: Request) -> Result<Self, Error> {
        Self::checked(request).map_err(Error::Request)
    }

    fn checked(mut request: Request) -> Result<Self, Message> {
        request.order_lists();
        let mut options = request.options();
        let leaves = read_leaves(&mut request)?;
        let dialect = dialect(&request, &leaves)?;
        if dialect.has_effects() {
            options.target = Target::Head;
        }
        let (goals, unknowns) = goal::read_all(&request)?;
        goals.iter().try_for_each(|goal| goal::check_reach(goal, &leaves, &request.rules))?;
        request.definitions = Default::default();
        request.goals = goals.iter().map(|goal| goal.text.clone()).collect();
        request.examples = Vec::new();

        let sizes = request.sizes.as_ref().map_or(1..=MAX_SIZE, |sizes| sizes.start().0..=sizes.end().0);
        if *sizes.start() == 0 || sizes.is_empty() || *sizes.end() > MAX_SIZE {
            return Err(message!(
                Setting::Sizes,
                format!(" must be N or A..B with 1 <= A <= B <= {MAX_SIZE}")
            ));
        } else if request.top.is_some_and(|top| !(1..=MAX_CHAMPIONS).contains(&top)) {
            return Err(message!(Setting::Top, format!(" must be from 1 to {MAX_CHAMPIONS}")));
        } else if request.settle && !request.prove {
            return Err(message!(Setting::Settle, " looks for proofs, and they are turned off"));
        } else if request.sample.is_some() && unknowns.links() > 0 {
            return Err(message!(
                Setting::Sample,
                " draws one term at a time, and the goals have several unknowns"
            ));
        }
        if let Some(largest) = goals.iter().filter_map(Goal::answer).map(Term::size).max() {
            // A longer result is no match, so there is no need to read it to its end.
            options.keep_results = true;
            options.max_size = largest;
        }
        options.check().map_err(|error| error.message())?;

        let program = Program::new(&options);
        let words: Vec<Word> = leaves.iter().map(|&leaf| program.word(leaf)).collect();
        let (last, sampled) = (*sizes.end() as usize, request.sample.is_some());
        let grammar = match request.domain {
            Domain::Combinators(_) => Grammar::combinators(&words, last, sampled),
            Domain::Lambda => Grammar::lambda(last, sampled),
        };
        let grammar = grammar.lists(unknowns.links());
        let pruning = Pruning::new(dialect.language(), &goals, &leaves, &request.rules);
        let mut plan =
            Self { request, sizes, options, program, goals, unknowns, grammar, dialect, leaves, pruning };
        plan.keep_to_ranked_sizes()?;
        plan.check_memory().map(|()| plan)
    }

    /// Sizes that were left open stop where their terms can no longer be ranked.
    fn keep_to_ranked_sizes(&mut self) -> Result<(), Message> {
        if let Some(size) = self.sizes().find(|&size| self.count(size).is_none()) {
            if self.request.sizes.is_some() || size == self.first_size() {
                let fault = format!("size {} has more than 2^64 terms, too many to rank", size.0);
                return Err(message!(
                    fault,
                    "; use a smaller ",
                    Setting::Sizes,
                    ", or ",
                    Setting::Sample,
                    " N"
                ));
            }
            log::debug!("the search must end before size {size}, which has too many terms to rank");
            self.sizes = self.first_size().0..=size.0 - 1;
        }
        self.request.sizes = Some(self.first_size()..=Size(*self.sizes.end()));
        Ok(())
    }

    /// The walk builds only the parts that it looks at, so it could not tell which terms never fit.
    fn check_memory(&self) -> Result<(), Message> {
        let (last, memory) = (*self.sizes.end(), self.request.memory.0);
        let leaves = match self.request.domain {
            Domain::Combinators(_) => last,
            Domain::Lambda => last / 2,
        };
        let needed = size_of::<Group>() as u64 * leaves.saturating_sub(1);
        if needed > memory {
            let fault = format!("a term of size {last} can take {needed} bytes to load, and ");
            return Err(message!(fault, Setting::Memory, format!(" is {memory}")));
        }
        Ok(())
    }

    /// Refuses goals that contradict each other. [`Self::new`] accepts them, since a state file may have them.
    pub fn check_consistency(&self) -> Result<(), Error> {
        let fault = goal::find_contradiction(&self.goals, &self.leaves, &self.request.rules);
        fault.map_or(Ok(()), |fault| Err(Error::Request(fault)))
    }

    /// Whether the shards together try every term that is shorter than their matches.
    pub fn starts_at_the_shortest(&self) -> bool {
        let is_empty = |size| self.grammar.kind_of_size(Size(size)).is_none();
        self.request.sample.is_none() && (1..self.first_size().0).all(is_empty)
    }

    pub fn prunes(&self) -> bool {
        !self.goals.is_empty() && self.why_not_pruned().is_none()
    }

    fn why_not_pruned(&self) -> Option<&'static str> {
        if !self.request.prune {
            Some("that is turned off")
        } else if !self.starts_at_the_shortest() {
            Some("a shorter equal may be among the terms that are left out")
        } else if self.request.fuel.0 < WALK_STEPS {
            Some("a shorter equal might run out of so little fuel")
        } else {
            self.request.lists(Listed::Diverges).then_some("the terms that diverge are listed")
        }
    }

    pub fn log(&self) {
        let Request { ref domain, shard, sample, fuel, prove, settle, .. } = self.request;
        let (first, last) = (self.sizes.start(), self.sizes.end());
        log::info!("searching {domain}, sizes {first} to {last}, shard {shard}");
        log::debug!("fuel {}, prove {prove}, settle {settle}, sample {sample:?}", fuel.0);
        if !self.goals.is_empty() {
            log::debug!("the goals are {:?}", self.request.goals);
            match self.why_not_pruned() {
                Some(cause) => log::info!("not pruning, since {cause}"),
                None => log::info!("pruning the candidates that have a shorter equal"),
            }
            let turn =
                if self.request.is_thorough() { "at once" } else { "in later sweeps, within a budget" };
            log::info!("candidates that run long get their fuel {turn}");
        }
    }

    pub fn language(&self) -> Language {
        self.dialect.language()
    }

    /// Whether a proof of halting says all that is asked: it tells neither a normal form nor an output.
    pub fn accepts_halting_proofs(&self) -> bool {
        self.goals.is_empty() && !self.dialect.has_effects()
    }

    /// The notation of its terms, if their text does not tell it.
    pub fn notation(&self) -> Option<Notation> {
        self.dialect.has_effects().then_some(Notation::Skq)
    }

    /// The text by which a candidate reads back as the search ran it; with several unknowns, `a = K, b = S K`.
    pub fn spell(&self, term: &Term) -> String {
        if self.unknowns.links() > 0 {
            let named = self.unknowns.names().zip(self.unknowns.split(term));
            return named.map(|(name, term)| format!("{name} = {term}")).collect::<Vec<_>>().join(", ");
        }
        self.spell_term(term)
    }

    pub fn spell_term(&self, term: &Term) -> String {
        self.notation().and_then(|notation| term.to_text(notation)).unwrap_or_else(|| term.to_string())
    }

    pub fn first_size(&self) -> Size {
        Size(*self.sizes.start())
    }

    pub fn sizes(&self) -> impl Iterator<Item = Size> + use<> {
        self.sizes.clone().map(Size)
    }

    /// How many terms, or draws, the shard has of a size.
    pub fn share(&self, size: Size) -> u64 {
        self.request.shard.share(self.total(size))
    }

    fn count(&self, size: Size) -> Option<u64> {
        let Some(kind) = self.grammar.kind_of_size(size) else { return Some(0) };
        self.request.sample.map(|sample| sample.count).or(self.grammar.kind(kind).count)
    }

    /// How many terms, or draws, a size of the whole search has.
    pub fn total(&self, size: Size) -> u64 {
        self.count(size).expect("the plan has checked every size")
    }

    /// `None` if there is no term of that size.
    pub fn space(&self, size: Size) -> Option<Space<'_>> {
        let hole = self.grammar.kind_of_size(size)?.hole(CANDIDATE_PLACE);
        let mut context = vec![Group { function: hole, argument: hole }];
        let mut script = Script::default();
        if !self.goals.is_empty() {
            let groups;
            (groups, context[0].function, script) =
                goal::compile(&self.goals, self.unknowns.links(), &self.program);
            context.extend(groups);
        }
        let key = self.request.sample.map_or(0, |sample| mix_bits(mix_bits(sample.seed) ^ size.0));
        Some(Space {
            grammar: &self.grammar,
            image_groups: context.len() + size.0 as usize,
            context,
            script,
            sieve: self
                .prunes()
                .then(|| self.pruning.sieve(self.total(size), &self.grammar, &self.program))
                .flatten(),
            key,
            dialect: self.dialect,
            distribution: self.request.distribution,
        })
    }
}

/// The leaves of the domain, which it puts in their one spelling.
fn read_leaves(request: &mut Request) -> Result<Vec<Node>, Message> {
    let text = match &mut request.domain {
        Domain::Combinators(text) => text,
        Domain::Lambda => return Ok(Vec::new()),
    };
    let leaves = syntax::parse_basis(text, &request.rules)
        .map_err(|error| message!(Setting::Domain, format!(" '{text}':"), error.message()))?;
    *text = leaves.iter().map(|&leaf| Term::tree(Vec::new(), leaf).to_string()).collect::<Vec<_>>().join(" ");
    Ok(leaves)
}

fn dialect(request: &Request, leaves: &[Node]) -> Result<Dialect, Message> {
    let in_rules = request.rules.0.iter().flat_map(|rule| rule.body.effects());
    let effects: Vec<Effect> =
        leaves.iter().filter_map(|leaf| Effect::from_bits(leaf.bits())).chain(in_rules).collect();
    let serialisable = !leaves.is_empty()
        && leaves.iter().all(|&leaf| serial::code(leaf).is_some())
        && request.rules.is_empty();
    if effects.iter().any(|effect| effect.cell().is_some()) {
        Err("a search has no cells, so neither its basis nor its rules may use them".into())
    } else if !effects.is_empty() && request.goals.len() + request.examples.len() > 0 {
        Err("terms with effects are reduced only at the head, so they cannot meet a goal".into())
    } else if request.distribution && (!serialisable || effects.is_empty()) {
        let need = " weighs programs by their bits, so it needs a basis of S, K, Q, 0 and 1, such as SKQ01";
        Err(message!(Setting::Distribution, need))
    } else if request.distribution && (request.sample.is_some() || request.list.is_some()) {
        Err(message!(Setting::Distribution, " takes neither ", Setting::Sample, " nor ", Setting::List))
    } else {
        Ok(match request.domain {
            Domain::Combinators(_) if effects.is_empty() => Dialect::Combinators,
            Domain::Combinators(_) => Dialect::Effects,
            Domain::Lambda => Dialect::Lambda,
        })
    }
}

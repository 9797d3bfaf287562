//! A job, checked and compiled.

use std::ops::RangeInclusive;

use rustc_hash::FxHashSet;

use super::SearchError;
use super::goal::{self, Goal};
use super::job::Job;
use crate::compile::grammar::Grammar;
use crate::compile::space::{CANDIDATE_PLACE, Space};
use crate::compile::word::{Group, Token, Word};
use crate::compile::{Dialect, Program};
use crate::machine::mix;
use crate::options::{Options, Target};
use crate::syntax::{self, Notation};
use crate::term::{Effect, Language, Node, Shape, Size, Term, serial};

/// The largest size, even of a sample.
pub(crate) const MAX_SIZE: u32 = 256;

/// The most groups that the goals' left sides may have together.
const MAX_CONTEXT: usize = 256;

const MAX_CHAMPIONS: usize = 10_000;

pub(crate) struct Plan {
    pub job: Job,
    /// For the walk and for its survivors.
    pub options: Options,
    pub(super) program: Program,
    pub(super) goals: Vec<Goal>,
    grammar: Grammar,
    dialect: Dialect,
}

impl Plan {
    /// Checks `job` and puts it in its one spelling. If it has goals and `open_ended`, its sizes
    /// stop where they can no longer be ranked.
    pub fn new(mut job: Job, open_ended: bool) -> Result<Self, SearchError> {
        let mut options = job.options().map_err(|error| SearchError(format!("the rules:{error}")))?;
        let language = job.language();
        let mut leaves = Vec::new();
        if language == Language::Combinators {
            leaves = syntax::parse_basis(&job.basis, &options.rules)
                .map_err(|error| SearchError(format!("--basis '{}':{error}", job.basis)))?;
            job.basis = leaves
                .iter()
                .map(|&leaf| Term::tree(Vec::new(), leaf).to_string())
                .collect::<Vec<_>>()
                .join(" ");
        }
        let dialect = Self::dialect(&job, &leaves, &options)?;
        if dialect == Dialect::Effects {
            options.target = Target::Head;
        }
        let goals = job
            .goals
            .iter()
            .map(|text| Goal::parse(text, language, &options))
            .collect::<Result<Vec<_>, _>>()?;
        // A search for what no candidate can give would never end.
        for (goal, text) in goals.iter().zip(&job.goals) {
            let bodies =
                options.rules.0.iter().flat_map(|rule| rule.body.nodes().filter(|node| node.is_combinator()));
            let at_hand: FxHashSet<Node> =
                goal.question.nodes().chain(leaves.iter().copied()).chain(bodies).collect();
            for leaf in goal.answer.nodes().filter(|leaf| !at_hand.contains(leaf)) {
                let cause = match leaf.shape() {
                    Shape::Variable(name) => {
                        format!("`{name}` is a free variable that no candidate is given")
                    }
                    Shape::Combinator(name) => format!(
                        "`{name}` is not in the basis, so no normal form has it; apply both sides to arguments"
                    ),
                    _ => continue,
                };
                return Err(SearchError(format!("--goal '{text}': {cause}")));
            }
        }
        let spell =
            |goal: &Goal| format!("{} = {}", &goal.question.to_string()[1..], goal.answer).trim().to_owned();
        job.goals = goals.iter().map(spell).collect();

        let (first, last) = job.size;
        let question_groups: usize = goals.iter().map(|goal| goal.question.pairs().len() + 1).sum();
        let answer_size: u64 = goals.iter().map(|goal| goal.answer.size().0).sum();
        if first == 0 || first > last || last > MAX_SIZE {
            return Err(SearchError(format!("--size must be N or A..B with 1 <= A <= B <= {MAX_SIZE}")));
        } else if question_groups > MAX_CONTEXT || answer_size > goal::MAX_RESULT.0 {
            let most = goal::MAX_RESULT.0;
            return Err(SearchError(format!(
                "the goals may have {MAX_CONTEXT} parts on the left and a size of {most} on the right, in all"
            )));
        } else if job.top.is_some_and(|top| !(1..=MAX_CHAMPIONS).contains(&top)) {
            return Err(SearchError(format!("--top must be from 1 to {MAX_CHAMPIONS}")));
        }
        if let Some(largest) = goals.iter().map(|goal| goal.answer.size()).max() {
            // A longer result is no match, so there is no need to read it to its end.
            (options.keep_results, options.max_size) = (true, largest);
        }
        options.check().map_err(|error| SearchError(error.to_string()))?;

        let program = Program::new(&options);
        let leaves: Vec<Word> = leaves.iter().map(|&leaf| program.word(leaf)).collect();
        let grammar = match language {
            Language::Combinators | Language::Core => {
                Grammar::combinators(&leaves, last as usize, job.sample.is_some())
            }
            Language::Lambda => Grammar::lambda(last as usize, job.sample.is_some()),
        };
        let mut plan = Self { job, options, program, goals, grammar, dialect };
        if let Some(size) = plan.sizes().find(|&size| plan.count(size).is_none()) {
            if !open_ended || size.0 == u64::from(first) {
                let advice = "more than 2^64 terms, too many to rank; use a smaller --size, or --sample N";
                return Err(SearchError(format!("size {} has {advice}", size.0)));
            }
            plan.job.size.1 = size.0 as u32 - 1;
        }
        // The walk builds only the parts that it looks at, so it could not tell which terms never fit.
        let (last, memory) = (plan.job.size.1 as usize, plan.job.memory);
        let needed =
            size_of::<Group>() * if language == Language::Lambda { last / 2 } else { last }.saturating_sub(1);
        if needed as u64 > memory {
            return Err(SearchError(format!(
                "a term of size {last} can take {needed} bytes to load, and --memory is {memory}"
            )));
        }
        Ok(plan)
    }

    fn dialect(job: &Job, leaves: &[Node], options: &Options) -> Result<Dialect, SearchError> {
        let in_rules = options.rules.0.iter().flat_map(|rule| rule.body.effects());
        let effects: Vec<Effect> =
            leaves.iter().filter_map(|leaf| Effect::from_bits(leaf.bits())).chain(in_rules).collect();
        let serialisable = !leaves.is_empty()
            && leaves.iter().all(|&leaf| serial::code(leaf).is_some())
            && options.rules.0.is_empty();
        let refusal = if effects.iter().any(|effect| effect.cell().is_some()) {
            "a search has no cells, so neither its basis nor its rules may use them"
        } else if !effects.is_empty() && !job.goals.is_empty() {
            "terms with effects are reduced only at the head, so they cannot meet a --goal"
        } else if job.distribution && (!serialisable || effects.is_empty()) {
            "--distribution weighs programs by their bits, so it needs a basis of S, K, Q, 0 and 1, such as SKQ01"
        } else if job.distribution && (job.sample.is_some() || job.list.is_some()) {
            "--distribution takes neither --sample nor --list"
        } else {
            let pure =
                if job.language() == Language::Lambda { Dialect::Lambda } else { Dialect::Combinators };
            return Ok(if effects.is_empty() || pure == Dialect::Lambda { pure } else { Dialect::Effects });
        };
        Err(SearchError(refusal.to_owned()))
    }

    /// The text by which `run` reads a candidate back as the search ran it.
    pub(super) fn spell(&self, term: &Term) -> String {
        term.to_text(Notation::Skq)
            .filter(|_| self.dialect == Dialect::Effects)
            .unwrap_or_else(|| term.to_string())
    }

    /// The candidate that [`Self::spell`] gave this text for.
    pub fn read(&self, text: &str) -> Option<Term> {
        self.options
            .rules
            .term_in(text, (self.dialect == Dialect::Effects).then_some(Notation::Skq), false)
            .ok()
    }

    /// Whether its terms are written as `skq`, and reduced only at the head.
    pub fn has_effects(&self) -> bool {
        self.dialect.has_effects()
    }

    fn size_range(&self) -> RangeInclusive<u32> {
        self.job.size.0..=self.job.size.1
    }

    pub fn sizes(&self) -> impl Iterator<Item = Size> + use<> {
        self.size_range().map(|size| Size(size.into()))
    }

    fn count(&self, size: Size) -> Option<u64> {
        let Some(kind) = self.grammar.sizes[size.0 as usize] else { return Some(0) };
        self.job.sample.map(|sample| sample.count).or(self.grammar.kind(kind).count)
    }

    /// How many terms, or draws, a size of the job has.
    pub fn total(&self, size: Size) -> u64 {
        self.count(size).expect("the plan has checked every size")
    }

    /// `None` if there is no term of that size.
    pub(super) fn space(&self, size: Size) -> Option<Space<'_>> {
        let hole = self.grammar.sizes[size.0 as usize]?.hole(CANDIDATE_PLACE);
        let mut context = vec![Group { function: hole, argument: hole }];
        let mut expected = Vec::new();
        if !self.goals.is_empty() {
            let questions = goal::tuple(self.goals.iter().map(|goal| &goal.question));
            let mut groups = vec![context[0]; questions.pairs().len()];
            let root =
                self.program.compile(&questions, &mut groups).expect("a goal's combinators have rules").root;
            // The context's first group comes before the term's.
            let moved = |word: Word| {
                if word.is_opaque() { hole } else { Word(word.0 + u32::from(word.pointee().is_some())) }
            };
            context[0].function = moved(root);
            context.extend(
                groups
                    .iter()
                    .map(|group| Group { function: moved(group.function), argument: moved(group.argument) }),
            );
            let answers = goal::tuple(self.goals.iter().map(|goal| &goal.answer));
            expected.extend(
                answers.heads().map(|(head, arguments)| Token { head: self.program.word(head), arguments }),
            );
        }
        let key = self.job.sample.map_or(0, |sample| mix(mix(sample.seed) ^ size.0));
        Some(Space {
            grammar: &self.grammar,
            image_groups: context.len() + size.0 as usize,
            context,
            expected,
            key,
            dialect: self.dialect,
            distribution: self.job.distribution,
        })
    }
}

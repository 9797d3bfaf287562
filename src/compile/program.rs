//! Terms and rules to tape words, and normal forms back to terms.

use std::hint::select_unpredictable;

use wide::i32x4;

use super::cells::Cells;
use super::core::Globals;
use super::core::instruction::Instruction;
use super::unwound::Unwound;
use super::word::{
    Address, CODE_SHIFT, Code, Group, RULE_ADDRESS_MASK, RULE_ARITY_MASK, TAG_SHIFT, Tag, Token, VALUE_BIT,
    Word,
};
use crate::model::options::{Limits, Options, Steps, Strategy, Target};
use crate::model::outcome::{Effects, Outcome, Status};
use crate::term::built_in::I;
use crate::term::{
    Builtin, DeBruijn, Effect, Io, Language, Name, Node, PairId, PrefixBuilder, Rules, Shape, Term,
};

/// The most groups that a built-in step, a write-back or the collector's own roots can need.
pub(crate) const BUILTIN_RESERVE: usize = 5;

/// Which machine runs an instance. Each is compiled apart, so that none pays for another's features.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Dialect {
    Combinators,
    /// Combinators with cells, `Q`, `0` and `1`.
    Effects,
    /// Combinators with ports.
    Stream,
    Lambda,
    Core,
}

impl Dialect {
    pub fn language(self) -> Language {
        match self {
            Self::Combinators | Self::Effects | Self::Stream => Language::Combinators,
            Self::Lambda => Language::Lambda,
            Self::Core => Language::Core,
        }
    }

    pub fn has_effects(self) -> bool {
        match self {
            Self::Effects | Self::Stream => true,
            Self::Combinators | Self::Lambda | Self::Core => false,
        }
    }
}

/// Whether a term's own groups go on the tape, rather than stay apart as code.
#[inline]
pub(crate) fn image_is_on_tape(language: Language) -> bool {
    match language {
        Language::Combinators | Language::Core => true,
        Language::Lambda => false,
    }
}

/// How a loaded term starts.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Start {
    /// The word for the read head.
    pub root: Word,
    pub dialect: Dialect,
}

/// Everything that the instances of a batch have in common.
///
/// The CPU machine follows the private tables without bounds checks, so only [`Self::new`] writes them.
#[derive(Debug)]
pub(crate) struct Program {
    pub strategy: Strategy,
    pub target: Target,
    pub limits: Limits,
    pub keep_results: bool,
    templates: Vec<Group>,
    /// By the address of their templates.
    unwound: Vec<Option<Unwound>>,
    reserve: usize,
    /// The word of each combinator, by name. The last entry is always [`Word::NONE`].
    combinators: Vec<Word>,
    rule_names: Vec<(Word, Name)>,
    pub io: Option<Io>,
    least_dialect: Dialect,
    cells: Cells,
    code: Vec<Instruction>,
    /// `None` if there is no Core program, or it is too large.
    globals: Option<Globals>,
    /// The word of its `main`.
    pub main: Option<Word>,
}

impl Program {
    /// Panics if a rule or a cell is malformed, or is more than a word can describe.
    pub fn new(options: &Options) -> Self {
        let (code, globals) = options.core.as_ref().and_then(super::core::compile).unzip();
        let mut program = Self {
            strategy: options.strategy,
            target: options.target,
            limits: options.limits(),
            keep_results: options.keep_results,
            templates: Vec::new(),
            unwound: Vec::new(),
            reserve: BUILTIN_RESERVE,
            combinators: Builtin::ALL.map(Word::builtin).to_vec(),
            rule_names: Vec::new(),
            io: options.io,
            least_dialect: match options.io {
                Some(_) => Dialect::Stream,
                None if options.always_has_effects() => Dialect::Effects,
                None => Dialect::Combinators,
            },
            cells: Cells::default(),
            code: code.unwrap_or_default(),
            main: globals
                .as_ref()
                .zip(options.core.as_ref())
                .and_then(|(globals, core)| globals.image(&core.main(&[]), &mut []).ok()),
            globals,
        };
        program.name_rules(&options.rules);
        for rule in &options.rules.0 {
            program.add_template(&rule.parameters, &rule.body);
        }
        program.cells = Cells::new(options, |term| program.add_template(&[], term));
        program
    }

    /// For each rule a header (its number of groups, its root), then the groups of its body.
    #[inline]
    pub fn templates(&self) -> &[Group] {
        &self.templates
    }

    #[inline]
    pub fn unwound(&self, rule: Word) -> Option<&Unwound> {
        self.unwound.get(rule.template().index())?.as_ref()
    }

    /// The free groups that a tape must have before any one action.
    #[inline]
    pub fn reserve(&self) -> usize {
        self.reserve
    }

    /// The dialect of a combinator term that has no effects of its own.
    pub fn least_dialect(&self) -> Dialect {
        self.least_dialect
    }

    pub fn cells(&self) -> &Cells {
        &self.cells
    }

    /// A Core program's code.
    #[inline]
    pub fn code(&self) -> &[Instruction] {
        &self.code
    }

    /// A stream program's rules are the fused combinators. They get words that a table can index,
    /// and the templates start with the rule word of each.
    fn name_rules(&mut self, rules: &Rules) {
        let mut next = Address(if self.io.is_some() { rules.0.len() as u32 } else { 0 });
        for (nth, rule) in (0..).zip(&rules.0) {
            let mut word = Word::rule(rule.parameters.len(), next);
            if self.io.is_some() {
                self.templates.push(Group { function: word, argument: Word::NONE });
                word = Word(Word::FIRST_FUSED.0 + nth);
            }
            let index = rule.name.index() as usize;
            self.combinators.resize(self.combinators.len().max(index + 1), Word::NONE);
            self.combinators[index] = word;
            self.rule_names.push((word, rule.name));
            next.0 += 1 + rule.body.pairs().len() as u32;
        }
        self.combinators.push(Word::NONE);
    }

    /// Returns the word of a rule that has this body.
    fn add_template(&mut self, parameters: &[Name], body: &Term) -> Word {
        let fits_word = parameters.len() <= RULE_ARITY_MASK as usize
            && self.templates.len() <= RULE_ADDRESS_MASK as usize;
        assert!(fits_word && self.check(body).is_ok(), "a rule or a cell is malformed");
        let position = |node: Node| parameters.iter().position(|&name| Node::variable(name) == node);
        let operand = |node: Node| match position(node) {
            Some(position) => {
                let copied = body.nodes().filter(|&other| other == node).nth(1).is_some();
                let share = copied && self.strategy == Strategy::Lazy;
                Word::new(Tag::Slot, position as u32 | if share { VALUE_BIT } else { 0 })
            }
            None => self.word(node),
        };
        let (pairs, word) =
            (body.pairs(), Word::rule(parameters.len(), Address(self.templates.len() as u32)));
        let mut template = vec![Group { function: Word(pairs.len() as u32), argument: operand(body.root()) }];
        template.extend(
            pairs
                .iter()
                .map(|pair| Group { function: operand(pair.function), argument: operand(pair.argument) }),
        );
        if let Some(unwound) = Unwound::new(template[0].argument, &template[1..]) {
            self.unwound.resize(self.templates.len(), None);
            self.unwound.push(Some(unwound));
        }
        self.templates.append(&mut template);
        self.reserve = self.reserve.max(BUILTIN_RESERVE + pairs.len().max(parameters.len()));
        word
    }

    /// Leaves and applications alternate at random, so this avoids branching on which one it has.
    pub fn word(&self, node: Node) -> Word {
        let entry = (node.bits() as usize).min(self.combinators.len() - 1);
        select_unpredictable(node.bits() < Name::LIMIT, self.combinators[entry], Word(node.bits()))
    }

    /// Writes the image of `term` to `groups`, which has one place for each of its pairs. A term that
    /// cannot start gives its outcome instead.
    #[inline]
    pub fn load(&self, term: &Term, groups: &mut [Group]) -> Result<Start, Outcome> {
        let start = self.compile(term, groups)?;
        if 2 * groups.len() > self.limits.words() || groups.len() >> CODE_SHIFT != 0 {
            return Err(Outcome::stopped(Status::OutOfMemory, Steps(0)));
        }
        Ok(start)
    }

    /// The machine that runs `term`, if it can start.
    pub fn dialect_of(&self, term: &Term) -> Option<Dialect> {
        self.load(term, &mut bytemuck::zeroed_vec(term.pairs().len())).ok().map(|start| start.dialect)
    }

    /// Whether no rule has replaced a built-in combinator.
    pub fn has_builtins(&self) -> bool {
        self.combinators.starts_with(&Builtin::ALL.map(Word::builtin))
    }

    /// [`Self::load`] without the memory limit.
    #[inline]
    pub fn compile(&self, term: &Term, groups: &mut [Group]) -> Result<Start, Outcome> {
        match term.language() {
            Language::Combinators => self.compile_combinators(term, groups),
            Language::Lambda => Ok(Start {
                root: super::lambda::compile(term, groups).ok_or_else(Outcome::malformed)?,
                dialect: Dialect::Lambda,
            }),
            Language::Core => Ok(Start {
                root: self.globals.as_ref().ok_or_else(Outcome::without_program)?.image(term, groups)?,
                dialect: Dialect::Core,
            }),
        }
    }

    #[inline]
    fn compile_combinators(&self, term: &Term, groups: &mut [Group]) -> Result<Start, Outcome> {
        // Effects, undefined combinators and malformed terms are all rare, so one flag stands for any.
        let is_usual = |node: Node, word: Word, nth: u32| {
            (node.bits() < Name::LIMIT) & (word != Word::NONE) | is_variable_or_earlier(node, nth)
        };
        let words: &mut [Word] = bytemuck::cast_slice_mut(groups);
        let nodes: &[Node] = bytemuck::cast_slice(term.pairs());
        let root = self.word(term.root());
        let mut usual = is_usual(term.root(), root, nodes.len() as u32);
        if self.rule_names.is_empty() {
            // Without rules a node is its own word.
            words.copy_from_slice(bytemuck::cast_slice(nodes));
            usual &= are_plain(nodes);
        } else {
            for (nth, (word, &node)) in words.iter_mut().zip(nodes).enumerate() {
                *word = self.word(node);
                usual &= is_usual(node, *word, nth as u32);
            }
        }
        let dialect = if usual { self.least_dialect } else { self.unusual_dialect(term)? };
        if self.strategy == Strategy::Lazy
            && let Some(shared) = term.shared_pairs()
        {
            for word in words {
                if word.is_nest() && shared[word.address().index()] {
                    *word = word.as_shared();
                }
            }
        }
        Ok(Start { root, dialect })
    }

    /// The dialect of a combinator term that has effects, unless it is something else that is unusual.
    #[inline(never)]
    fn unusual_dialect(&self, term: &Term) -> Result<Dialect, Outcome> {
        self.check(term)?;
        Ok(if self.io.is_some() { Dialect::Stream } else { Dialect::Effects })
    }

    /// Each pair of a combinator term must refer only to those before it, and each leaf must be known.
    fn check(&self, term: &Term) -> Result<(), Outcome> {
        term.nodes().enumerate().try_for_each(|(nth, node)| match node.shape() {
            Shape::Combinator(name) if self.word(node) == Word::NONE => Err(Outcome::undefined(name)),
            Shape::Combinator(_) | Shape::Variable(_) | Shape::Effect(_) => Ok(()),
            Shape::Application(id) if id.index() < nth / 2 => Ok(()),
            Shape::Port(_) if self.io.is_some() => Ok(()),
            _ => Err(Outcome::malformed()),
        })
    }

    /// Live memory is measured before each step whose number is a multiple of this.
    ///
    /// Fixed moments make the verdict the same on every tape, whenever its collections fall.
    pub fn audit_period(&self) -> Steps {
        Steps((self.limits.words() / (2 * self.reserve)).max(1) as u64)
    }

    /// Live words that end an instance even between audits. No GPU tape is longer.
    pub fn hard_limit_words(&self) -> usize {
        (2 * self.limits.words() + 8 * self.reserve).min(3 << 27)
    }

    /// The leaf that a word stands for, if it is one.
    #[inline]
    pub fn leaf(&self, word: Word) -> Option<Node> {
        if word.has_tag(Tag::Variable) {
            Some(Node::variable(word.name()))
        } else if word.is_code(Code::Index) {
            Some(Node::index(DeBruijn(word.operand() as u32)))
        } else if word.is_rule() {
            let entry = self.rule_names.binary_search_by_key(&word.template(), |(rule, _)| rule.template());
            Some(Node::combinator(self.rule_names[entry.ok()?].1))
        } else if let Some(effect) = Effect::from_bits(word.0) {
            Some(Node::effect(effect))
        } else {
            Builtin::ALL.get(word.0 as usize).copied().map(Node::builtin)
        }
    }

    /// Whether `word` is a leaf of this program's combinator terms that `dialect` can run.
    pub(super) fn has_leaf(&self, word: Word, dialect: Dialect) -> bool {
        let needs_effects = if word.is_rule() {
            self.least_dialect.has_effects()
        } else {
            Effect::from_bits(word.0).is_some()
        };
        (dialect.has_effects() || !needs_effects)
            && !word.has_tag(Tag::Code)
            && self.leaf(word).is_some_and(|leaf| self.word(leaf) == word)
    }

    /// Completes the outcome of an instance that can have effects. `symbol` is the last that a stream
    /// program put together.
    pub fn add_effects(
        &self,
        outcome: &mut Outcome,
        output: Vec<u8>,
        cells: impl Iterator<Item = Group>,
        symbol: u32,
    ) {
        let effects = Effects { output, cells: self.cells.read_back(cells), exit_code: None };
        outcome.add_effects(effects, self.io, symbol);
    }

    /// Returns `None` if the tokens are not those of one whole term.
    pub fn read_back(&self, tokens: &[Token], language: Language) -> Option<Term> {
        let tokens_are_nodes = match language {
            Language::Core => true,
            Language::Combinators | Language::Lambda => false,
        };
        let mut term = PrefixBuilder::with_capacity(tokens.len());
        // For each token, the leaf that it starts at. Only repeats need it, and most results have none.
        let mut starts = Vec::new();
        let mut counted = 0;
        for (nth, token) in tokens.iter().enumerate() {
            if tokens_are_nodes {
                term.push(Node::from_bits(token.head.0), token.arguments);
            } else if token.head.has_tag(Tag::Slot) {
                for earlier in &tokens[starts.len()..nth] {
                    starts.push(counted);
                    counted += if earlier.head.has_tag(Tag::Slot) { earlier.arguments as usize } else { 1 };
                }
                term.repeat(starts.binary_search(&token.head.slot()).ok()?);
            } else {
                term.push(self.leaf(token.head)?, token.arguments);
            }
        }
        term.finish(language)
    }
}

/// Whether the nth of a term's nodes is a variable, or a pair before the one that it is in.
#[inline(always)]
fn is_variable_or_earlier(node: Node, nth: u32) -> bool {
    // As signed numbers, pairs come before all other nodes.
    let own_pair = Node::application(PairId(nth / 2));
    Word(node.bits()).has_tag(Tag::Variable) | (node.bits().cast_signed() < own_pair.bits().cast_signed())
}

/// Whether each of a term's nodes is built in or [`is_variable_or_earlier`], two pairs at a time.
#[inline(always)]
fn are_plain(nodes: &[Node]) -> bool {
    let signed = |node: Node| node.bits().cast_signed();
    let [first, second] = [0, 1].map(|pair| signed(Node::application(PairId(pair))));
    let (mut own_pairs, mut plain) = (i32x4::from_array([first, first, second, second]), i32x4::splat(-1));
    let mut check = |nodes: [Node; 4]| {
        let bits = i32x4::from_array(nodes.map(signed));
        let is_variable = (bits >> TAG_SHIFT).simd_eq(i32x4::splat(Tag::Variable as i32));
        let is_built_in = bits.simd_gt(i32x4::splat(-1)) & bits.simd_lt(i32x4::splat(signed(I) + 1));
        plain &= is_variable | is_built_in | bits.simd_lt(own_pairs);
        own_pairs += i32x4::splat(2);
    };
    let (whole, rest) = nodes.as_chunks();
    whole.iter().copied().for_each(&mut check);
    if let [function, argument] = *rest {
        check([function, argument, I, I]);
    }
    plain.all()
}

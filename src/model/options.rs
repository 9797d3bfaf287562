//! What a run is asked to do.

use std::collections::BTreeMap;
use std::num::NonZeroUsize;

use crate::system::choice::choices;
use crate::term::{Cell, CoreProgram, Effect, Io, Rules, Size, Term};

/// A number of reduction steps.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Steps(pub u64);

impl std::fmt::Display for Steps {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.0.fmt(f)
    }
}

/// An amount of memory.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Bytes(pub u64);

choices! {
    /// The engine that reduces a batch.
    #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
    #[non_exhaustive]
    pub enum Backend {
        /// The CPU, joined by the hardware GPUs when the job repays their start-up
        #[default]
        Auto = "auto",
        /// The tape machine on every core
        Cpu = "cpu",
        /// The tape machine in a shader, on any adapter, software too
        Gpu = "gpu",
        /// Plain rewriting: slow, and independent of the other two
        Reference = "reference",
    }
}

choices! {
    /// Whether the copies of an argument share their work.
    #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
    #[non_exhaustive]
    pub enum Strategy {
        /// Reduce a copied argument once for all its copies
        #[default]
        Lazy = "lazy",
        /// Share nothing, so that steps are the textbook leftmost-outermost count
        Normal = "normal",
    }
}

choices! {
    /// How far to reduce.
    #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
    #[non_exhaustive]
    pub enum Target {
        /// The full normal form
        #[default]
        Normal = "normal",
        /// Weak head normal form: the arguments stay as they are
        Head = "head",
    }
}

/// The adapters to use together.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Gpus {
    /// Every card, or under Slurm those of the job. A machine with none has its first software adapter.
    #[default]
    Granted,
    /// As `Granted`, but a machine with no card has all its software adapters.
    All,
    /// The adapters with these numbers in [`device::list`](crate::runtime::device::list).
    Numbered(Vec<usize>),
}

/// The settings of a [`Runner`](crate::Runner). Start from [`Options::default`] and set fields.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Options {
    /// The engine.
    pub backend: Backend,
    /// Part of the name of the one adapter to use, in place of `gpus`.
    pub adapter: Option<String>,
    /// The adapters to use together; by default every card.
    pub gpus: Gpus,
    /// The most that one adapter is asked to hold, from 16 MiB. By default it suits the adapter.
    pub gpu_memory: Option<Bytes>,
    /// How many CPU threads to use; by default one a core.
    pub threads: Option<NonZeroUsize>,
    /// Whether work is shared.
    pub strategy: Strategy,
    /// How far to reduce.
    pub target: Target,
    /// The most steps an instance may take; by default a million, or a billion if `core` is set.
    pub fuel: Option<Steps>,
    /// The most live memory an instance may hold: 256 MiB by default, 1 GiB at most.
    pub memory: Bytes,
    /// The largest normal form to measure; by default ten million.
    pub max_size: Size,
    /// User-defined combinators.
    pub rules: Rules,
    /// What each instance's cells hold at its start: combinator terms of up to 4096 leaves.
    pub cells: BTreeMap<Cell, Term>,
    /// The bits that `Q` reads in each instance.
    pub input_bits: Vec<bool>,
    /// Set when the instances are stream programs.
    pub(crate) io: Option<Io>,
    /// The program whose supercombinators Core terms use.
    pub core: Option<CoreProgram>,
    /// Whether outcomes carry their normal forms, as they do by default, or only their sizes.
    pub keep_results: bool,
    /// Whether to check every outcome against a second engine, and every proof with the checker.
    pub verify: bool,
    /// Whether to look for proofs of divergence. An instance without effects that has one need not
    /// run to a limit, and reports 0 steps.
    pub prove: bool,
    /// Whether an instance that meets a limit, and has no quick proof, goes to slower provers, which
    /// may also prove that it halts: see [`Outcome::is_settled`](crate::Outcome::is_settled). It implies `prove`.
    pub settle: bool,
    /// Whether each proof of divergence is kept: as an [outcome's](crate::Outcome::certificate), or for a
    /// search's [updates](crate::search::Update::certificates).
    pub certify: bool,
    /// The most that a search holds of tables, candidates and matches: 2 GiB by default, 64 MiB at
    /// least. Each run has `memory` besides. It changes no result.
    pub search_memory: Bytes,
}

/// The largest result that a machine can read back.
pub(crate) const MAX_RESULT: Size = Size(1 << 28);

impl Options {
    /// Whether `term` can have effects, so that its outcome tells of them.
    pub(crate) fn gives_effects(&self, term: &Term) -> bool {
        term.language().has_effects() && (self.always_has_effects() || term.effects().next().is_some())
    }

    pub(crate) fn always_has_effects(&self) -> bool {
        self.io.is_some()
            || !self.cells.is_empty()
            || self.rules.0.iter().any(|rule| rule.body.effects().next().is_some())
    }

    /// Whether the user has chosen adapters, so that a wrong choice is an error even under `auto`.
    pub(crate) fn names_adapters(&self) -> bool {
        self.adapter.is_some() || matches!(self.gpus, Gpus::Numbered(_))
    }

    pub(crate) fn proves(&self) -> bool {
        self.prove || self.settle
    }

    /// Whether a proof may cut a run short. Under `verify`, the whole run is a check on the proof.
    pub(crate) fn proves_early(&self) -> bool {
        self.proves() && !self.verify
    }

    /// [`Self::input_bits`] as an instance's input.
    pub(crate) fn input_digits(&self) -> Vec<u8> {
        self.input_bits.iter().map(|&bit| Effect::digit(bit)).collect()
    }

    pub(crate) fn limits(&self) -> Limits {
        let default = Steps(match (self.io, &self.core) {
            (Some(_), _) => u64::MAX,
            (_, Some(_)) => 1_000_000_000,
            _ => 1_000_000,
        });
        Limits { fuel: self.fuel.unwrap_or(default), memory: self.memory, max_size: self.max_size }
    }
}

impl Default for Options {
    fn default() -> Self {
        Self {
            backend: Backend::default(),
            adapter: None,
            gpus: Gpus::default(),
            gpu_memory: None,
            threads: None,
            strategy: Strategy::default(),
            target: Target::default(),
            fuel: None,
            memory: Bytes(256 << 20),
            max_size: Size(10_000_000),
            rules: Rules::default(),
            cells: BTreeMap::new(),
            input_bits: Vec::new(),
            io: None,
            core: None,
            keep_results: true,
            verify: false,
            prove: false,
            settle: false,
            certify: false,
            search_memory: Bytes(2 << 30),
        }
    }
}

/// The three limits that alone decide a status.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Limits {
    pub fuel: Steps,
    pub memory: Bytes,
    pub max_size: Size,
}

impl Limits {
    /// The memory limit in 32-bit words.
    pub fn words(&self) -> usize {
        (self.memory.0 / 4) as usize
    }
}

/// One thing to run.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Instance<'a> {
    pub term: &'a Term,
    /// Bytes, or the digits `0` and `1`.
    pub input: &'a [u8],
}

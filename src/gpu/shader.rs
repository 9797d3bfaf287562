//! Puts a kernel's WGSL together from `shaders/` and the constants that Rust defines.

use super::constants::constants;
use super::layout::{BatchLane, ProvingLane, STRUCTS, WalkingLane};
use crate::compile::space::Space;
use crate::compile::{Dialect, Program, image_is_on_tape};
use crate::model::options::{Strategy, Target};

macro_rules! shaders {
    ($($file:literal),*) => {
        concat!($(include_str!(concat!("../../shaders/", $file, ".wgsl"))),*)
    };
}

/// What a kernel is specialised for, so that no batch pays for a feature it does not use.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Kernel {
    dialect: Dialect,
    lazy: bool,
    rules: bool,
    driver: Driver,
    probe: Option<Probe>,
}

/// What only a measurement or a test builds into a kernel.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Probe {
    /// Counts the storage words that it moves.
    Meter,
    /// Can leave lanes unsaved, as when a driver aborts a dispatch.
    Abort,
}

/// What a batch kernel can apply a term to.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Arguments {
    None,
    /// The terms of a list that is on the device.
    Listed,
    Numerals,
}

/// Where a kernel's instances come from.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Driver {
    Batch {
        head_only: bool,
        tokens: bool,
        arguments: Arguments,
    },
    Search {
        aim: Aim,
        sampled: bool,
    },
    /// Analyses combinator terms, and reduces none.
    Proofs,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Aim {
    Census,
    Goals,
    Distribution,
}

/// What a dialect brings to a kernel.
#[derive(Clone, Copy, Default)]
struct Features {
    shaders: &'static str,
    /// The dialect has only built-in combinators and rules, so a plain line spells a term and
    /// read-back can repeat.
    is_pure: bool,
    has_ports: bool,
    has_integers: bool,
}

/// Whether a dialect has cells, and bits in and out. A step with either drops the return marks.
pub(crate) fn has_cells(dialect: Dialect) -> bool {
    match dialect {
        Dialect::Effects => true,
        Dialect::Combinators | Dialect::Stream | Dialect::Lambda | Dialect::Core => false,
    }
}

impl Features {
    fn of(dialect: Dialect) -> Self {
        let none = Self::default();
        match dialect {
            Dialect::Combinators => Self {
                shaders: shaders!(
                    "dialects/combinator",
                    "dialects/pure",
                    "dialects/repeats",
                    "dialects/no_integers"
                ),
                is_pure: true,
                ..none
            },
            Dialect::Effects => Self {
                shaders: shaders!(
                    "dialects/combinator",
                    "dialects/effects",
                    "dialects/no_repeats",
                    "dialects/no_integers"
                ),
                ..none
            },
            Dialect::Stream => Self {
                shaders: shaders!(
                    "dialects/combinator",
                    "dialects/ports",
                    "dialects/no_repeats",
                    "dialects/no_integers"
                ),
                has_ports: true,
                ..none
            },
            Dialect::Lambda => Self { shaders: shaders!("dialects/lambda", "dialects/no_integers"), ..none },
            Dialect::Core => Self {
                shaders: shaders!("common/wide", "dialects/integer", "dialects/core", "dialects/instruction"),
                has_integers: true,
                ..none
            },
        }
    }
}

impl Kernel {
    pub const PROOFS: Self = Self {
        dialect: Dialect::Combinators,
        lazy: false,
        rules: false,
        driver: Driver::Proofs,
        probe: None,
    };

    /// Leaves out what makes no difference to the dialect.
    fn new(dialect: Dialect, lazy: bool, rules: bool, driver: Driver) -> Self {
        let (lazy, rules, driver) = match dialect {
            Dialect::Combinators => (lazy, rules, driver),
            Dialect::Effects => (lazy, true, driver),
            Dialect::Stream => {
                (lazy, true, Driver::Batch { head_only: false, tokens: false, arguments: Arguments::None })
            }
            Dialect::Lambda => (lazy, false, driver),
            Dialect::Core => (true, false, driver),
        };
        Self { dialect, lazy, rules, driver, probe: None }
    }

    pub(super) fn with(self, probe: Option<Probe>) -> Self {
        Self { probe, ..self }
    }

    fn of(program: &Program, dialect: Dialect, driver: Driver) -> Self {
        Self::new(dialect, program.strategy == Strategy::Lazy, !program.templates().is_empty(), driver)
    }

    pub fn batch(program: &Program, dialect: Dialect, arguments: Arguments) -> Self {
        Self::of(
            program,
            dialect,
            Driver::Batch {
                head_only: program.target == Target::Head,
                tokens: program.keep_results,
                arguments,
            },
        )
    }

    pub fn search(program: &Program, space: &Space<'_>) -> Self {
        let aim = match (space.has_goals(), space.distribution) {
            (true, _) => Aim::Goals,
            (_, true) => Aim::Distribution,
            _ => Aim::Census,
        };
        Self::of(program, space.dialect, Driver::Search { aim, sampled: space.grammar.sampled })
    }

    pub fn all() -> Vec<Self> {
        let mut kernels = vec![Self::PROOFS];
        for bits in 0..16 {
            let [lazy, rules, first, second] = [1, 2, 4, 8].map(|bit| bits & bit != 0);
            let [batch, pairs, numerals] = [Arguments::None, Arguments::Listed, Arguments::Numerals]
                .map(|arguments| Driver::Batch { head_only: first, tokens: second, arguments });
            let search =
                Driver::Search { aim: if first { Aim::Goals } else { Aim::Census }, sampled: second };
            let aim = if first { Aim::Distribution } else { Aim::Census };
            let kinds = [
                (Dialect::Combinators, batch),
                (Dialect::Combinators, pairs),
                (Dialect::Combinators, numerals),
                (Dialect::Combinators, search),
                (Dialect::Lambda, batch),
                (Dialect::Lambda, pairs),
                (Dialect::Lambda, numerals),
                (Dialect::Lambda, search),
                (Dialect::Effects, batch),
                (Dialect::Effects, Driver::Search { aim, sampled: second && !first }),
                (Dialect::Stream, batch),
                (Dialect::Core, batch),
            ];
            for kernel in kinds.map(|(dialect, driver)| Self::new(dialect, lazy, rules, driver)) {
                kernels.extend((!kernels.contains(&kernel)).then_some(kernel));
            }
        }
        kernels
    }

    /// Such as `combinators lazy batch results`.
    pub fn name(self) -> String {
        let driver = match self.driver {
            Driver::Batch { head_only, tokens, arguments } => {
                let feed = match arguments {
                    Arguments::None => "batch",
                    Arguments::Listed => "pairs",
                    Arguments::Numerals => "numerals",
                };
                [(true, feed), (head_only, "head"), (tokens, "results")]
            }
            Driver::Proofs => return "combinators proofs".to_owned(),
            Driver::Search { aim: Aim::Distribution, sampled } => {
                [(true, "search"), (true, "distribution"), (sampled, "sample")]
            }
            Driver::Search { aim, sampled } => {
                [(true, "search"), (aim == Aim::Goals, "goals"), (sampled, "sample")]
            }
        };
        let own = [
            (self.lazy, "lazy"),
            (!self.lazy, "normal"),
            (self.rules && Features::of(self.dialect).is_pure, "rules"),
        ];
        let features = own.into_iter().chain(driver).filter(|(on, _)| *on).map(|(_, name)| name);
        features.fold(format!("{:?}", self.dialect).to_lowercase(), |name, feature| name + " " + feature)
    }

    /// The bytes that a lane saves between dispatches.
    pub fn lane_bytes(self) -> usize {
        match self.driver {
            Driver::Batch { .. } => size_of::<BatchLane>(),
            Driver::Search { .. } => size_of::<WalkingLane>(),
            Driver::Proofs => size_of::<ProvingLane>(),
        }
    }

    pub fn source(self) -> String {
        let dialect =
            if self.driver == Driver::Proofs { Features::default() } else { Features::of(self.dialect) };
        let has_cells = has_cells(self.dialect);
        let mut switches = vec![
            ("LAZY", self.lazy),
            ("RULES", self.rules),
            ("METERED", self.probe == Some(Probe::Meter)),
            ("ABORTS", self.probe == Some(Probe::Abort)),
            ("IMAGE_ON_TAPE", image_is_on_tape(self.dialect.language())),
            ("MARKS_APART", has_cells),
            ("STREAM", dialect.has_ports),
        ];
        let driver = match self.driver {
            Driver::Batch { head_only, tokens, arguments } => {
                switches.extend([
                    ("LINES", dialect.is_pure && arguments == Arguments::None),
                    ("INTEGERS", dialect.has_integers),
                    ("PAIRS", arguments != Arguments::None),
                    ("NUMERALS", arguments == Arguments::Numerals),
                    ("HEAD_ONLY", head_only),
                    ("TOKENS", tokens),
                    ("REPEATS", self.lazy && dialect.is_pure),
                    ("CELLS", has_cells),
                ]);
                shaders!(
                    "batch/collector",
                    "batch/read_back",
                    "batch/lane",
                    "batch/batch",
                    "batch/intake",
                    "batch/lines",
                    "batch/numerals",
                    "batch/output"
                )
            }
            Driver::Search { aim, sampled } => {
                switches.extend([
                    ("HEAD_ONLY", has_cells),
                    ("REPEATS", false),
                    ("CELLS", false),
                    ("GOALS", aim == Aim::Goals),
                    ("DISTRIBUTION", aim == Aim::Distribution),
                    ("SAMPLED", sampled),
                    ("RECOGNISES", dialect.is_pure && aim == Aim::Census),
                    ("FILLED_FIRST", sampled || has_cells),
                ]);
                shaders!(
                    "common/wide",
                    "search/unrank",
                    "search/sift",
                    "search/walk",
                    "search/s_terms",
                    "common/records",
                    "search/search"
                )
            }
            Driver::Proofs => {
                switches.extend([("HEAD_ONLY", false), ("REPEATS", false), ("CELLS", false)]);
                shaders!("proofs/index", "proofs/outline", "proofs/flow", "common/records", "proofs/proofs")
            }
        };
        let switches = switches.into_iter().map(|(name, on)| format!("const {name} = {on};\n"));
        let saved = ("SAVED_WORDS".to_owned(), self.lane_bytes() as u32 / 4);
        let constants: String = constants()
            .chain([saved])
            .map(|(name, value)| format!("const {name} = {value}u;\n"))
            .chain(switches)
            .collect();
        [
            STRUCTS,
            &constants,
            shaders!("common/word", "common/meter", "common/tape", "common/marks", "common/lanes"),
            dialect.shaders,
            driver,
        ]
        .concat()
    }
}

//! What a run finds out.

use std::collections::BTreeMap;
use std::fmt;

use super::certificate::Certificate;
use super::exact_size::ExactSize;
use super::options::Steps;
use crate::system::headroom::Refused;
use crate::term::{Cell, Io, Name, Port, Size, Term};

/// Why an instance stopped.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Status {
    /// It reached the form that was asked for.
    Halted,
    /// It needed another step when the fuel was spent.
    OutOfFuel,
    /// It held more live memory than allowed.
    OutOfMemory,
    /// Its normal form, if it has one, is larger than allowed.
    TooLarge,
    /// It provably never halts.
    Diverges,
    /// It needed more input than it has.
    NeedsInput,
    /// It did something that has no meaning, such as dividing by zero, or the system refused it memory.
    /// The message says what.
    Error,
    /// It could not be read, or uses a combinator that has no rule.
    Invalid,
}

impl Status {
    /// In the order of their declaration.
    pub(crate) const ALL: [Self; 8] = [
        Self::Halted,
        Self::OutOfFuel,
        Self::OutOfMemory,
        Self::TooLarge,
        Self::Diverges,
        Self::NeedsInput,
        Self::Error,
        Self::Invalid,
    ];

    /// Its name, such as `out-of-fuel`.
    #[inline]
    pub fn as_str(self) -> &'static str {
        match self {
            Self::Halted => "halted",
            Self::OutOfFuel => "out-of-fuel",
            Self::OutOfMemory => "out-of-memory",
            Self::TooLarge => "too-large",
            Self::Diverges => "diverges",
            Self::NeedsInput => "needs-input",
            Self::Error => "error",
            Self::Invalid => "invalid",
        }
    }
}

impl fmt::Display for Status {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.as_str())
    }
}

/// Why an engine cannot go on with an instance.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Stop {
    Limit(Status),
    Refused,
}

impl From<Status> for Stop {
    fn from(status: Status) -> Self {
        Self::Limit(status)
    }
}

impl From<Refused> for Stop {
    fn from(_: Refused) -> Self {
        Self::Refused
    }
}

/// Why an instance is an error.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Cause {
    Overflow,
    DivisionByZero,
    NoAlternative,
    WrongFieldCount,
    NumberApplied,
    DataApplied,
    NotANumber,
    NotData,
    SelfDependent,
    EmptyCell,
    EmptyRegister,
    MalformedOutput,
}

impl Cause {
    pub const ALL: [Self; 12] = [
        Self::Overflow,
        Self::DivisionByZero,
        Self::NoAlternative,
        Self::WrongFieldCount,
        Self::NumberApplied,
        Self::DataApplied,
        Self::NotANumber,
        Self::NotData,
        Self::SelfDependent,
        Self::EmptyCell,
        Self::EmptyRegister,
        Self::MalformedOutput,
    ];

    fn message(self, detail: u32) -> String {
        match self {
            Self::Overflow => "integer overflow: a result does not fit 64 bits".into(),
            Self::DivisionByZero => "division by zero".into(),
            Self::NoAlternative => format!("a case has no alternative for tag <{detail}>"),
            Self::WrongFieldCount => {
                format!("the case alternative <{detail}> names another number of fields than the value has")
            }
            Self::NumberApplied => "a number is applied as a function".into(),
            Self::DataApplied => "a constructor is applied to more arguments than it has fields".into(),
            Self::NotANumber => "an operand of arithmetic or a comparison is not a number".into(),
            Self::NotData => "the subject of a case or a condition is not a constructor value".into(),
            Self::SelfDependent => "a value depends on itself".into(),
            Self::EmptyCell => format!("cell {detail} is empty"),
            Self::EmptyRegister => "the register is empty".into(),
            Self::MalformedOutput => "the output is not a list of the expected form".into(),
        }
    }
}

/// The result of one instance.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Outcome {
    /// Why it stopped.
    pub status: Status,
    /// The steps it took.
    pub steps: Steps,
    /// The size of its result, if its run halted.
    pub size: Option<Size>,
    /// Its result, if its run halted and results are kept.
    pub result: Option<Term>,
    /// What was wrong with it, if anything was.
    pub message: Option<String>,
    /// What it did besides reducing, whatever its status, if it can have effects.
    pub effects: Option<Box<Effects>>,
    pub(crate) proved: Option<Box<Proved>>,
}

/// What a prover has added to an outcome.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Proved {
    Diverges(Certificate),
    Halts(Option<ExactSize>),
}

/// What an instance did besides reducing.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Effects {
    /// What it wrote. Bits are the digits `0` and `1`.
    pub output: Vec<u8>,
    /// What its cells hold at the end. Empty cells are left out.
    pub cells: BTreeMap<Cell, Term>,
    /// What a Lazy K program that halted ended with, less 256.
    pub exit_code: Option<u32>,
}

impl Outcome {
    /// The outcome of a term that no reader makes, and that the machine could not run safely.
    #[cold]
    pub(crate) fn malformed() -> Self {
        Self::invalid("the term is malformed")
    }

    /// Whether it is [`Status::Halted`] by a proof alone, under [`Options::settle`](crate::Options::settle).
    /// No run has finished it, so it has 0 steps, and neither a `size` nor a `result`.
    #[inline]
    pub fn is_settled(&self) -> bool {
        matches!(self.proved.as_deref(), Some(Proved::Halts(_)))
    }

    /// The size of its result, as measured or as proved. A proof of halting may come without one.
    pub fn exact_size(&self) -> Option<ExactSize> {
        match self.proved.as_deref() {
            Some(Proved::Halts(size)) => size.clone(),
            _ => self.size.map(ExactSize::from),
        }
    }

    /// The proof that it diverges, under [`Options::certify`](crate::Options::certify).
    pub fn certificate(&self) -> Option<&Certificate> {
        if let Some(Proved::Diverges(certificate)) = self.proved.as_deref() {
            Some(certificate)
        } else {
            None
        }
    }

    pub(crate) fn halted(steps: Steps, size: Size, result: Option<Term>) -> Self {
        let (status, size) = (Status::Halted, Some(size));
        Self { status, steps, size, result, message: None, effects: None, proved: None }
    }

    #[inline]
    pub(crate) fn stopped(stop: impl Into<Stop>, steps: Steps) -> Self {
        let (status, message) = match stop.into() {
            Stop::Limit(status) => (status, None),
            Stop::Refused => (Status::Error, Some(Refused::MESSAGE.to_owned())),
        };
        Self { status, steps, size: None, result: None, message, effects: None, proved: None }
    }

    /// Whether it says only that the system had no memory for the run.
    #[inline]
    pub(crate) fn is_refused(&self) -> bool {
        self.status == Status::Error && self.message.as_deref() == Some(Refused::MESSAGE)
    }

    pub(crate) fn invalid(message: impl ToString) -> Self {
        Self { message: Some(message.to_string()), ..Self::stopped(Status::Invalid, Steps(0)) }
    }

    /// `detail` is the tag or the cell that some causes name.
    pub(crate) fn error(cause: Cause, detail: u32, steps: Steps) -> Self {
        Self { message: Some(cause.message(detail)), ..Self::stopped(Status::Error, steps) }
    }

    /// A stream program has no result to measure. `symbol` is the last that it put together.
    pub(crate) fn add_effects(&mut self, mut effects: Effects, io: Option<Io>, symbol: u32) {
        self.size = self.size.filter(|_| io.is_none());
        if io == Some(Io::Lazyk) && self.status == Status::Halted {
            effects.exit_code = symbol.checked_sub(Port::END_OF_FILE.into());
        }
        self.effects = Some(Box::new(effects));
    }

    pub(crate) fn without_program() -> Self {
        Self::invalid("a Core term needs its program in the options, of up to 2^23 instructions")
    }

    pub(crate) fn undefined(combinator: Name) -> Self {
        Self::invalid(format!("the combinator `{combinator}` has no rule"))
    }
}

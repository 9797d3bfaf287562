//! The combinators that act on something outside the term.

use std::fmt;

/// The number of one of an instance's cells, below 2^24.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Cell(u32);

impl Cell {
    /// Returns `None` from 2^24 on.
    pub fn new(number: u32) -> Option<Self> {
        (number >> Effect::KIND_SHIFT == 0).then_some(Self(number))
    }

    /// The `n` of `@n`.
    pub fn number(self) -> u32 {
        self.0
    }
}

/// A combinator that acts on something outside the term.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Effect {
    /// `R@n x` copies the cell to the register.
    Read(Cell),
    /// `P@n x` copies the register to the cell.
    Write(Cell),
    /// `@n` is what the cell holds.
    Contents(Cell),
    /// `Q a b` is `a` if the next bit of input is 0, else `b`.
    Input,
    /// `0 x` and `1 x` write their bit.
    Output(bool),
}

impl Effect {
    /// In a node or a word, where the kind starts, above the cell or the bit. Kind 0 is no effect.
    pub(crate) const KIND_SHIFT: u32 = 24;

    pub(crate) const fn bits(self) -> u32 {
        let (kind, operand) = match self {
            Self::Read(cell) => (1, cell.0),
            Self::Write(cell) => (2, cell.0),
            Self::Contents(cell) => (3, cell.0),
            Self::Input => (4, 0),
            Self::Output(bit) => (5, bit as u32),
        };
        kind << Self::KIND_SHIFT | operand
    }

    #[inline]
    pub(crate) const fn from_bits(bits: u32) -> Option<Self> {
        let operand = bits % (1 << Self::KIND_SHIFT);
        Some(match bits >> Self::KIND_SHIFT {
            1 => Self::Read(Cell(operand)),
            2 => Self::Write(Cell(operand)),
            3 => Self::Contents(Cell(operand)),
            4 => Self::Input,
            5 => Self::Output(operand != 0),
            _ => return None,
        })
    }

    pub(crate) const fn cell(self) -> Option<Cell> {
        match self {
            Self::Read(cell) | Self::Write(cell) | Self::Contents(cell) => Some(cell),
            Self::Input | Self::Output(_) => None,
        }
    }

    /// A bit as input and output hold it.
    pub(crate) const fn digit(bit: bool) -> u8 {
        b'0' + bit as u8
    }

    pub(crate) const fn arity(self) -> usize {
        match self {
            Self::Contents(_) => 0,
            Self::Read(_) | Self::Write(_) | Self::Output(_) => 1,
            Self::Input => 2,
        }
    }
}

impl fmt::Display for Effect {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Read(cell) => write!(f, "R@{}", cell.0),
            Self::Write(cell) => write!(f, "P@{}", cell.0),
            Self::Contents(cell) => write!(f, "@{}", cell.0),
            Self::Input => f.write_str("Q"),
            Self::Output(bit) => write!(f, "{}", u8::from(*bit)),
        }
    }
}

//! The combinators that join a stream program to its input and output. No notation has them.

use super::Effect;
use crate::system::choice::choices;

choices! {
    /// How a stream program's input and output are lists.
    #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
    #[non_exhaustive]
    pub enum Io {
        /// Binary lambda calculus: a list of booleans, true for 0
        Bits = "bits",
        /// Binary lambda calculus: a list of bytes, each a list of 8 booleans
        Bytes = "bytes",
        /// Lazy K: an endless list of Church numerals, in which 256 and above is the end
        Lazyk = "lazyk",
    }
}

impl Io {
    /// How many bits make a symbol, if it is made of bits.
    pub(crate) const fn width(self) -> Option<u32> {
        match self {
            Self::Bits => Some(1),
            Self::Bytes => Some(8),
            Self::Lazyk => None,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Port {
    /// The input from this position on, modulo [`Port::POSITIONS`].
    Input(u32),
    /// `n f x` is `f (n-1 f x)`, and `0 f x` is `x`.
    Numeral(u16),
    /// The list of the low `count` bits of `byte`, highest first.
    Bits { count: u8, byte: u8 },
    /// `Count k` adds one to the symbol being written, and goes on as `k`.
    Count,
    /// Appends a bit to the symbol being written, which starts with a 1 so that its length shows.
    Digit(bool),
    /// Writes the symbol.
    Flush,
    /// The output has ended.
    End,
}

impl Port {
    pub const POSITIONS: u32 = 1 << Effect::KIND_SHIFT;
    /// Where the kind of any port but `Input` starts, above its operand.
    pub const KIND_SHIFT: u32 = 16;
    /// The Lazy K numeral that ends a stream.
    pub const END_OF_FILE: u16 = 256;

    /// The bits of its node and its word. The kinds of ports follow those of effects.
    pub const fn bits(self) -> u32 {
        let (kind, operand) = match self {
            Self::Input(position) => return 6 * Self::POSITIONS + position % Self::POSITIONS,
            Self::Numeral(number) => (0, number),
            Self::Bits { count, byte } => (1, u16::from_be_bytes([count, byte])),
            Self::Count => (2, 0),
            Self::Digit(bit) => (3, bit as u16),
            Self::Flush => (4, 0),
            Self::End => (5, 0),
        };
        7 * Self::POSITIONS + (kind << Self::KIND_SHIFT) + operand as u32
    }

    #[inline]
    pub const fn from_bits(bits: u32) -> Option<Self> {
        Some(match (bits / Self::POSITIONS, (bits >> Self::KIND_SHIFT) as u8) {
            (6, _) => Self::Input(bits % Self::POSITIONS),
            (7, 0) => Self::Numeral(bits as u16),
            (7, 1) => Self::Bits { count: (bits >> 8) as u8, byte: bits as u8 },
            (7, 2) => Self::Count,
            (7, 3) => Self::Digit(bits & 1 == 1),
            (7, 4) => Self::Flush,
            (7, 5) => Self::End,
            _ => return None,
        })
    }

    /// What lies under a port that writes. The list `\y. y` takes as many, and then comes to [`Self::End`].
    pub const SPARE_ARGUMENTS: usize = 2;

    pub const fn arity(self) -> usize {
        match self {
            Self::Input(_) | Self::End => 0,
            Self::Bits { .. } | Self::Count | Self::Digit(_) | Self::Flush => 1,
            Self::Numeral(_) => 2,
        }
    }
}

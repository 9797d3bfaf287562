//! The code of a Core program, and the words of its values. The shader gets both from here.
//!
//! | value | word |
//! |---|---|
//! | integer of 28 bits | a variable's |
//! | longer integer | a stuck Nest to (low 28 bits, the rest) |
//! | constructor | an operator's |
//! | data | a stuck Nest to (constructor, fields); the fields are a list whose last stands alone |
//! | supercombinator | code |
//! | application, maybe not yet reduced | a shared Nest |

use bytemuck::NoUninit;

use crate::compile::word::{PAYLOAD_MASK, Tag, Word};
use crate::term::module::Operation;
use crate::term::{Constructor, LIMB_BITS};

/// On an operator: it is a constructor.
pub(crate) const CONSTRUCTOR_BIT: u32 = 1 << 24;

/// The most words that one instruction moves, so that a tick needs no loop.
pub(crate) const MOST_MOVED: u32 = 4;

/// The words that a call leaves on the spine: the base, the mark, and where to return.
pub(crate) const FRAME_WORDS: u32 = 3;

impl Word {
    /// As an operand, the read head. Any other operand is a slot of the spine, from the top, or a value.
    pub const HEAD: Self = Self::MOVED;
    /// What any function is to whoever needed a number or data.
    pub const FUNCTION: Self = Self(9);
    /// A field of a head normal form.
    pub const UNEVALUATED: Self = Self(10);

    /// Takes the low [`LIMB_BITS`] of `bits`.
    pub const fn number(bits: u32) -> Self {
        Self::new(Tag::Variable, bits & PAYLOAD_MASK)
    }

    pub const fn fits_number(value: i64) -> bool {
        matches!(value >> (LIMB_BITS - 1), 0 | -1)
    }

    /// The value of a number word.
    pub const fn small(self) -> i32 {
        (self.0 << (32 - LIMB_BITS)) as i32 >> (32 - LIMB_BITS)
    }

    pub const fn constructor(constructor: Constructor) -> Self {
        Self(CONSTRUCTOR_BIT | constructor.bits())
    }

    pub const fn as_constructor(self) -> Option<Constructor> {
        if self.0 >> 24 == CONSTRUCTOR_BIT >> 24 { Some(Constructor::from_bits(self.0)) } else { None }
    }

    pub const fn boolean(value: bool) -> Self {
        Self::constructor(if value { Constructor::TRUE } else { Constructor::FALSE })
    }
}

/// The place of an instruction in the code.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Place(pub u32);

impl Place {
    /// No instruction: the machine is looking for the value of the read head.
    pub const UNWINDING: Self = Self(u32::MAX);
}

/// `a` and `b` are operands, and `c` is a place unless it says otherwise.
#[derive(Clone, Copy, Debug, PartialEq, Eq, NoUninit)]
#[repr(C)]
pub(crate) struct Instruction {
    pub opcode: Opcode,
    /// An [`Operation`], a [`Link`], a mask of orders, a truth value or a count.
    pub modifier: u8,
    /// How many words to take off the spine once the operands have been read.
    pub pops: u8,
    /// Whether to push the head afterwards.
    pub pushes: u8,
    pub a: Word,
    pub b: Word,
    pub c: u32,
}

macro_rules! opcodes {
    ($($(#[$doc:meta])* $name:ident,)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq, NoUninit)]
        #[repr(u8)]
        pub(crate) enum Opcode { $($(#[$doc])* $name,)* }

        impl Opcode {
            pub const ALL: &[Self] = &[$(Self::$name,)*];
        }
    };
}

opcodes! {
    /// Stands before a function of `c` arguments. The modifier says whether a call is a step.
    Header,
    /// The head becomes `a`.
    Load,
    /// The head becomes a new group of `a` and `b`.
    Pair,
    /// The group of `a` becomes an application of `b` to the head.
    Fill,
    /// The head becomes the constant in word `c` from the end, made of function `a` if it is new.
    Constant,
    /// The head becomes the value of `a`.
    Force,
    /// Goes to `c` if `a` is a short integer.
    SkipIfNumber,
    /// The head must be an integer. It replaces `a` if that is a slot.
    KeepNumber,
    /// The head becomes `a` and `b` combined. With a place `c`, it goes there rather than fail or wait.
    Arithmetic,
    /// The head becomes whether the order of `a` and `b` is in the mask.
    Compare,
    /// Goes to `c` if the order of `a` and `b` is in the mask.
    Branch,
    /// Goes to `c` if the head is the truth value.
    Test,
    /// Goes to `c` unless the head has the tag of constructor `a`. Else the head becomes its fields.
    Match,
    NoMatch,
    /// Pushes the first field of the head, which becomes the rest.
    Field,
    /// Slots `a` and `b` become 0, so that they keep nothing alive.
    Forget,
    /// Leaves a frame that returns to `c`.
    Frame,
    /// Moves so many words, from slot `a` on, `b` words deeper.
    Slide,
    /// Takes a step, moves the top words `b` deeper, and goes to `c`.
    Call,
    /// The head becomes `a`, the top words move `b` deeper, and the machine unwinds.
    Leave,
    Jump,
    /// Pushes an empty word that is no argument of anything.
    Begin,
}

/// What a new group is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Link {
    /// An application that may be a redex.
    Thunk,
    /// An application that lacks arguments.
    Partial,
    /// Data, its fields, or a long integer.
    Value,
}

pub(crate) const ARITHMETIC: [Operation; 5] =
    [Operation::Add, Operation::Subtract, Operation::Multiply, Operation::Divide, Operation::Remainder];

/// For a comparison, a bit for each order that it accepts: less, equal, greater.
pub(crate) fn orders(operation: Operation) -> Option<u8> {
    Some(match operation {
        Operation::Less => 0b001,
        Operation::LessOrEqual => 0b011,
        Operation::Equal => 0b010,
        Operation::Unequal => 0b101,
        Operation::GreaterOrEqual => 0b110,
        Operation::Greater => 0b100,
        _ => return None,
    })
}

impl Instruction {
    pub fn new(opcode: Opcode, a: Word, b: Word) -> Self {
        Self { opcode, modifier: 0, pops: 0, pushes: 0, a, b, c: 0 }
    }

    pub fn on(opcode: Opcode, a: Word) -> Self {
        Self::new(opcode, a, Word::NONE)
    }

    pub fn with(self, modifier: u8) -> Self {
        Self { modifier, ..self }
    }

    pub fn pushing(self, pushes: bool) -> Self {
        Self { pushes: pushes.into(), ..self }
    }
}

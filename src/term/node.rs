//! One position in a term: a leaf, or a reference to a pair.

use std::hint::select_unpredictable;

use bytemuck::{Pod, Zeroable};

use super::{Effect, Name, Port};

/// The combinators that every engine knows.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Builtin {
    B,
    C,
    K,
    W,
    S,
    I,
}

impl Builtin {
    pub const ALL: [Self; 6] = [Self::B, Self::C, Self::K, Self::W, Self::S, Self::I];

    pub const fn name(self) -> Name {
        Name::from_index(self as u32)
    }

    pub fn named(name: Name) -> Option<Self> {
        Self::ALL.get(name.index() as usize).copied()
    }

    pub const fn arity(self) -> usize {
        match self {
            Self::I => 1,
            Self::K | Self::W => 2,
            Self::B | Self::C | Self::S => 3,
        }
    }
}

/// The place of a pair in its term.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct PairId(pub u32);

impl PairId {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// How many binders out a variable is bound, from 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct DeBruijn(pub u32);

impl DeBruijn {
    pub const MAX: Self = Self((1 << 26) - 1);
}

/// `Pack{tag,arity}` in Core.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Constructor {
    pub tag: u16,
    pub arity: u8,
}

impl Constructor {
    pub const FALSE: Self = Self { tag: 1, arity: 0 };
    pub const TRUE: Self = Self { tag: 2, arity: 0 };

    pub const fn bits(self) -> u32 {
        (self.tag as u32) << 8 | self.arity as u32
    }

    pub const fn from_bits(bits: u32) -> Self {
        Self { tag: (bits >> 8) as u16, arity: bits as u8 }
    }
}

/// The bits of an integer that fit one node, or one word of the tape.
pub(crate) const LIMB_BITS: u32 = 28;

/// A [`Node`], unpacked.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Shape {
    Combinator(Name),
    /// A free variable.
    Variable(Name),
    /// A bound variable.
    Index(DeBruijn),
    /// The binder. It occurs only as the function of a pair, whose argument is then its body.
    Lambda,
    Application(PairId),
    Effect(Effect),
    Port(Port),
    /// An integer of up to [`LIMB_BITS`] bits, with its sign.
    Number(i32),
    /// The low bits of a longer integer. It occurs only as the function of a pair, whose argument
    /// is the rest of the integer.
    Limb(u32),
    Constructor(Constructor),
    /// In a Core result, a function.
    Function,
    /// In a Core result that is only a head normal form, a field.
    Unevaluated,
}

/// A [`Shape`] in 32 bits. Variables and applications have the bits of their tape words.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Pod, Zeroable)]
#[repr(transparent)]
pub(crate) struct Node(u32);

const TAG_SHIFT: u32 = 29;
const VARIABLE: u32 = 1;
/// Index 0 is the binder.
const INDEX: u32 = 2;
const NUMBER: u32 = 3;
const APPLICATION: u32 = 4;
const LIMB: u32 = 5;
const CONSTRUCTOR: u32 = 6;
const SPECIAL: u32 = 7;

const LIMB_MASK: u32 = (1 << LIMB_BITS) - 1;

impl Node {
    /// Stands for "nothing yet" where an `Option` would cost a branch.
    pub const NONE: Self = Self(u32::MAX);

    pub const LAMBDA: Self = Self(INDEX << TAG_SHIFT);

    pub const FUNCTION: Self = Self(SPECIAL << TAG_SHIFT);
    pub const UNEVALUATED: Self = Self(SPECIAL << TAG_SHIFT | 1);

    /// Takes the low [`LIMB_BITS`] of `bits`, the last of them as the sign.
    pub const fn number(bits: u32) -> Self {
        Self(NUMBER << TAG_SHIFT | bits & LIMB_MASK)
    }

    pub const fn limb(bits: u32) -> Self {
        Self(LIMB << TAG_SHIFT | bits & LIMB_MASK)
    }

    pub const fn constructor(constructor: Constructor) -> Self {
        Self(CONSTRUCTOR << TAG_SHIFT | constructor.bits())
    }

    pub const fn port(port: Port) -> Self {
        Self(port.bits())
    }

    pub const fn effect(effect: Effect) -> Self {
        Self(effect.bits())
    }

    pub const fn index(index: DeBruijn) -> Self {
        Self(INDEX << TAG_SHIFT | index.0)
    }

    pub const fn combinator(name: Name) -> Self {
        Self(name.index())
    }

    pub const fn builtin(builtin: Builtin) -> Self {
        Self::combinator(builtin.name())
    }

    pub const fn variable(name: Name) -> Self {
        Self(VARIABLE << TAG_SHIFT | name.index())
    }

    pub const fn application(pair: PairId) -> Self {
        Self(APPLICATION << TAG_SHIFT | pair.0)
    }

    pub const fn from_bits(bits: u32) -> Self {
        Self(bits)
    }

    pub const fn bits(self) -> u32 {
        self.0
    }

    pub const fn is_combinator(self) -> bool {
        self.0 >> TAG_SHIFT == 0
    }

    #[inline]
    pub fn shape(self) -> Shape {
        let payload = self.0 & ((1 << TAG_SHIFT) - 1);
        match self.0 >> TAG_SHIFT {
            APPLICATION => Shape::Application(PairId(payload)),
            INDEX if payload == 0 => Shape::Lambda,
            INDEX => Shape::Index(DeBruijn(payload)),
            VARIABLE => Shape::Variable(Name::from_index(payload)),
            NUMBER => Shape::Number((payload << (32 - LIMB_BITS)) as i32 >> (32 - LIMB_BITS)),
            LIMB => Shape::Limb(payload),
            CONSTRUCTOR => Shape::Constructor(Constructor::from_bits(payload)),
            SPECIAL if self == Self::FUNCTION => Shape::Function,
            SPECIAL => Shape::Unevaluated,
            _ if payload < Name::LIMIT => Shape::Combinator(Name::from_index(payload)),
            _ => (Effect::from_bits(payload).map(Shape::Effect))
                .or_else(|| Port::from_bits(payload).map(Shape::Port))
                .unwrap_or(Shape::Unevaluated),
        }
    }

    /// The place of its pair, or for a leaf a number beyond any.
    pub fn pair_or_beyond(self) -> usize {
        self.0.wrapping_sub(APPLICATION << TAG_SHIFT) as usize
    }

    /// How many binders a leaf of a lambda term needs around it, and for any other node `other`. It does not branch.
    #[inline]
    pub fn reach_or(self, other: u32) -> u32 {
        let index = self.0.wrapping_sub(INDEX << TAG_SHIFT);
        let unless_index = select_unpredictable(self.0 >> TAG_SHIFT == VARIABLE, 0, other);
        select_unpredictable((1..1 << TAG_SHIFT).contains(&index), index, unless_index)
    }

    /// The pair that this node refers to, unless it is a leaf.
    pub fn pair(self) -> Option<PairId> {
        (self.0 >> TAG_SHIFT == APPLICATION).then_some(PairId(self.0 % (1 << TAG_SHIFT)))
    }
}

/// A function and its argument.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Pair {
    pub function: Node,
    pub argument: Node,
}

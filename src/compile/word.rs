//! The 32-bit words of the tape. Twin of `shaders/common/word.wgsl`, which gets its constants from here.
//!
//! ```text
//! 31..29  28     27..0
//! tag     VALUE  payload
//! ```

use bytemuck::{Pod, Zeroable};

use crate::term::{Builtin, Fused, Name, Size};

pub(crate) const TAG_SHIFT: u32 = 29;
/// On a group's function word: it is in weak head normal form. On its argument: it is measured.
pub(crate) const VALUE_BIT: u32 = 1 << 28;
pub(crate) const PAYLOAD_MASK: u32 = VALUE_BIT - 1;
/// Turns an owned Nest into a shared one.
pub(crate) const SHARED_BIT: u32 = 1 << TAG_SHIFT;
/// On an operator: a user rule, with its arity above its template's address.
pub(crate) const RULE_BIT: u32 = 1 << 27;
pub(crate) const RULE_ARITY_SHIFT: u32 = 20;
pub(crate) const RULE_ARITY_MASK: u32 = 0x7f;
pub(crate) const RULE_ADDRESS_MASK: u32 = (1 << RULE_ARITY_SHIFT) - 1;

/// On code: where its [`Code`] starts, above its operand.
pub(crate) const CODE_SHIFT: u32 = 26;
/// On a variable: it is a level, a binder that read-back has gone under, counted from the outside.
pub(crate) const LEVEL_BIT: u32 = 1 << 27;

/// The kind of a piece of a lambda term. All but an index have the address of a group of code.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Code {
    Index,
    Application,
    Abstraction,
    /// An abstraction that needs no environment, and so is a value as it stands.
    ClosedAbstraction,
}

/// The kind of a word. The last four are Nests: they point to a group.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Tag {
    /// A built-in combinator, a user rule, or one of the machine's own markers.
    Operator = 0,
    Variable = 1,
    Code = 2,
    /// On the tape, a return mark's saved depth. In a template, a parameter. In a search, a hole.
    Slot = 3,
    /// The only Nest that points to its group, which therefore needs no write-back.
    Owned = 4,
    Shared = 5,
    /// At the read head only: the part of a value that has been written back so far.
    Folding = 6,
    /// Points to a variable with arguments, which no further argument makes a redex.
    Stuck = 7,
}

/// The place of a group on the tape, counted in groups from the left end.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Address(pub u32);

impl Address {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Pod, Zeroable)]
#[repr(transparent)]
pub(crate) struct Word(pub u32);

impl Word {
    pub const B: Self = Self::builtin(Builtin::B);
    pub const C: Self = Self::builtin(Builtin::C);
    pub const K: Self = Self::builtin(Builtin::K);
    pub const W: Self = Self::builtin(Builtin::W);
    pub const S: Self = Self::builtin(Builtin::S);
    pub const I: Self = Self::builtin(Builtin::I);
    /// Heads a one-word group: the word beside it is copied upward in its place.
    pub const ALIAS: Self = Self(6);
    /// Heads a group that the collector has moved; the word beside it is the new address.
    pub const MOVED: Self = Self(7);
    /// No word: the end of the chain of return marks.
    pub const NONE: Self = Self(8);

    /// In a stream program, the first of the [`Fused`] combinators.
    pub const FIRST_FUSED: Self = Self(9);

    pub const fn fused(fused: Fused) -> Self {
        Self(Self::FIRST_FUSED.0 + fused as u32)
    }

    /// In code and in results, the binder.
    pub const LAMBDA: Self = Self::index(0);
    /// A result with more binders around one place is too large.
    pub const MAX_DEPTH: u32 = (1 << CODE_SHIFT) - 1;

    pub const fn code(code: Code, address: Address) -> Self {
        Self::new(Tag::Code, (code as u32) << CODE_SHIFT | address.0)
    }

    pub const fn index(index: u32) -> Self {
        Self::new(Tag::Code, index)
    }

    pub const fn at_level(level: u32) -> Self {
        Self::new(Tag::Variable, LEVEL_BIT | level)
    }

    pub const fn level(self) -> Option<u32> {
        if self.0 >> 27 == Self::at_level(0).0 >> 27 { Some(self.0 % LEVEL_BIT) } else { None }
    }

    pub const fn is_code(self, code: Code) -> bool {
        self.0 >> CODE_SHIFT == Self::code(code, Address(0)).0 >> CODE_SHIFT
    }

    pub const fn is_abstraction(self) -> bool {
        self.0 >> (CODE_SHIFT + 1) == Self::code(Code::Abstraction, Address(0)).0 >> (CODE_SHIFT + 1)
    }

    /// Whether it is code of this kind or a later one, in one comparison. It must not be a slot.
    pub const fn is_code_from(self, code: Code) -> bool {
        self.0.cast_signed() >= Self::code(code, Address(0)).0.cast_signed()
    }

    /// Whether it is code that means nothing without an environment, other than an index.
    pub const fn needs_closure(self) -> bool {
        self.0.wrapping_sub(Self::code(Code::Application, Address(0)).0) < 2 << CODE_SHIFT
    }

    /// An index's number, or other code's address.
    pub const fn operand(self) -> usize {
        (self.0 % (1 << CODE_SHIFT)) as usize
    }

    /// In an image, the group that this word stands for, unless it is a leaf.
    pub fn pointee(self) -> Option<Address> {
        let points = self.is_nest() || self.is_code(Code::Application) || self.is_abstraction();
        points.then(|| if self.is_nest() { self.address() } else { Address(self.operand() as u32) })
    }

    pub const fn new(tag: Tag, payload: u32) -> Self {
        Self((tag as u32) << TAG_SHIFT | payload)
    }

    pub const fn builtin(builtin: Builtin) -> Self {
        Self(builtin as u32)
    }

    pub const fn nest(tag: Tag, address: Address) -> Self {
        Self::new(tag, address.0)
    }

    pub const fn rule(arity: usize, template: Address) -> Self {
        Self(RULE_BIT | (arity as u32) << RULE_ARITY_SHIFT | template.0)
    }

    pub const fn has_tag(self, tag: Tag) -> bool {
        self.0 >> TAG_SHIFT == tag as u32
    }

    pub const fn is_nest(self) -> bool {
        self.0 >> TAG_SHIFT >= Tag::Owned as u32
    }

    pub const fn is_opaque(self) -> bool {
        self.0 / Name::LIMIT == Self::new(Tag::Variable, Name::opaque(0).index()).0 / Name::LIMIT
    }

    pub const fn is_rule(self) -> bool {
        self.0 >> 27 == RULE_BIT >> 27
    }

    pub const fn rule_arity(self) -> usize {
        (self.0 >> RULE_ARITY_SHIFT & RULE_ARITY_MASK) as usize
    }

    pub const fn template(self) -> Address {
        Address(self.0 & RULE_ADDRESS_MASK)
    }

    pub const fn address(self) -> Address {
        Address(self.0 & PAYLOAD_MASK)
    }

    pub const fn name(self) -> Name {
        Name::from_index(self.0 & PAYLOAD_MASK)
    }

    /// A slot's number. On the tape it runs into the VALUE bit, since a spine can be that deep.
    pub const fn slot(self) -> usize {
        (self.0 & (VALUE_BIT | PAYLOAD_MASK)) as usize
    }

    pub const fn with_address(self, address: Address) -> Self {
        Self(self.0 & !PAYLOAD_MASK | address.0)
    }

    /// The word as it must be once it has been copied. Only an owned Nest changes.
    pub const fn as_shared(self) -> Self {
        Self(self.0 | self.0 >> 2 & SHARED_BIT)
    }

    pub const fn is_value(self) -> bool {
        self.0 & VALUE_BIT != 0
    }

    pub const fn as_value(self) -> Self {
        Self(self.0 | VALUE_BIT)
    }

    pub const fn without_value(self) -> Self {
        Self(self.0 & !VALUE_BIT)
    }
}

/// Two words that a Nest points to. Longer groups are chains through `function`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Group {
    pub function: Word,
    pub argument: Word,
}

/// One head of a normal form, in reading order, with its number of arguments. In Core it is a node.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Token {
    pub head: Word,
    pub arguments: u32,
}

impl Token {
    /// Stands for `length` leaves of the result again, from leaf `start` on.
    pub fn repeat(start: Size, length: Size) -> Self {
        Self { head: Word::new(Tag::Slot, start.0 as u32), arguments: length.0 as u32 }
    }
}

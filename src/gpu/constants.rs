//! The constants that Rust defines and the shaders use.

use super::layout::{self, Binding, Job, Meter, Mode, Record, Tally, Verdict, constant_name};
use crate::compile::core::instruction::{self, ARITHMETIC, Link, Opcode, Place};
use crate::compile::grammar;
use crate::compile::word::{self, Code, Tag, Word};
use crate::outcome::Cause;
use crate::term::{Builtin, Cell, Constructor, Effect, Fused, Io, LIMB_BITS, Name, Node, Port};

pub(super) fn constants() -> impl Iterator<Item = (String, u32)> {
    let arities = Builtin::ALL.iter().map(|&builtin| (builtin.arity() as u32) << (4 * builtin as u32));
    let named = [
        ("TAG_SHIFT", word::TAG_SHIFT),
        ("VALUE_BIT", word::VALUE_BIT),
        ("PAYLOAD_MASK", word::PAYLOAD_MASK),
        ("SHARED_BIT", word::SHARED_BIT),
        ("RULE_BIT", word::RULE_BIT),
        ("RULE_ARITY_SHIFT", word::RULE_ARITY_SHIFT),
        ("RULE_ARITY_MASK", word::RULE_ARITY_MASK),
        ("RULE_ADDRESS_MASK", word::RULE_ADDRESS_MASK),
        ("CODE_SHIFT", word::CODE_SHIFT),
        ("LEVEL_BIT", word::LEVEL_BIT),
        ("MAX_DEPTH", Word::MAX_DEPTH),
        ("WORD_LAMBDA", Word::LAMBDA.0),
        ("WORD_ALIAS", Word::ALIAS.0),
        ("WORD_MOVED", Word::MOVED.0),
        ("WORD_NONE", Word::NONE.0),
        ("BUILTIN_ARITIES", arities.sum()),
        ("OPAQUE_BIT", Name::opaque(0).index()),
        ("HOLE_KIND_SHIFT", grammar::HOLE_KIND_SHIFT),
        ("HOLE_PLACE_MASK", grammar::HOLE_PLACE_MASK),
        ("RECORD_TOKEN", layout::RECORD_TOKEN),
        ("RECORD_OUTPUT", layout::RECORD_OUTPUT),
        ("RECORD_CELL", layout::RECORD_CELL),
        ("RECORD_PROGRAM", layout::RECORD_PROGRAM),
        ("CAUSE_SHIFT", layout::CAUSE_SHIFT),
        ("RECORD_UNSETTLED", layout::RECORD_UNSETTLED),
        ("RECORD_SIZE_SHIFT", layout::RECORD_SIZE_SHIFT),
        ("TALLY_WORDS", layout::TALLY_WORDS as u32),
        ("METERS", layout::METERS as u32),
        ("JOB_WORDS", size_of::<Job>() as u32 / 4),
        ("RECORD_WORDS", size_of::<Record>() as u32 / 4),
        ("WORKGROUP_LANES", layout::WORKGROUP_LANES),
    ];
    let codes = [Code::Index, Code::Application, Code::Abstraction, Code::ClosedAbstraction];
    let tags = [
        Tag::Operator,
        Tag::Variable,
        Tag::Code,
        Tag::Slot,
        Tag::Owned,
        Tag::Shared,
        Tag::Folding,
        Tag::Stuck,
    ];
    owned(named)
        .chain(tags.map(|tag| (constant_name("TAG", tag), tag as u32)))
        .chain(Builtin::ALL.map(|builtin| (constant_name("WORD", builtin), Word::builtin(builtin).0)))
        .chain(codes.map(|code| (constant_name("CODE", code), code as u32)))
        .chain(of_effects())
        .chain(of_core())
        .chain(Cause::ALL.map(|cause| (constant_name("CAUSE", cause), cause as u32)))
        .chain(Mode::constants())
        .chain(Verdict::constants())
        .chain(Tally::constants())
        .chain(Meter::constants())
        .chain(Binding::constants())
}

fn owned<const N: usize>(named: [(&str, u32); N]) -> impl Iterator<Item = (String, u32)> {
    named.map(|(name, value)| (name.to_owned(), value)).into_iter()
}

fn of_effects() -> impl Iterator<Item = (String, u32)> {
    let cell = Cell::new(0).expect("a cell");
    let named = [
        ("EFFECT_OPERANDS", 1 << Effect::KIND_SHIFT),
        ("EFFECT_WRITE", Effect::Write(cell).bits()),
        ("EFFECT_CONTENTS", Effect::Contents(cell).bits()),
        ("EFFECT_INPUT", Effect::Input.bits()),
        ("EFFECT_OUTPUT", Effect::Output(false).bits()),
        ("DIGIT_ZERO", Effect::digit(false).into()),
        ("NO_SYMBOL", Port::END_OF_FILE.into()),
        ("PORT_INPUT", Port::Input(0).bits()),
        ("PORT_NUMERAL", Port::Numeral(0).bits()),
        ("PORT_BITS", Port::Bits { count: 0, byte: 0 }.bits()),
        ("PORT_COUNT", Port::Count.bits()),
        ("PORT_FLUSH", Port::Flush.bits()),
        ("PORT_END", Port::End.bits()),
        ("WORD_FIRST_FUSED", Word::FIRST_FUSED.0),
        ("WORD_FUSED_PAIR", Word::fused(Fused::Pair).0),
        ("WORD_FUSED_FALSE", Word::fused(Fused::False).0),
    ];
    owned(named).chain([Io::Bits, Io::Bytes, Io::Lazyk].map(|io| (constant_name("IO", io), io as u32)))
}

fn of_core() -> impl Iterator<Item = (String, u32)> {
    let named = [
        ("LIMB_BITS", LIMB_BITS),
        ("CONSTRUCTOR_BIT", instruction::CONSTRUCTOR_BIT),
        ("MOST_MOVED", instruction::MOST_MOVED),
        ("FRAME_WORDS", instruction::FRAME_WORDS),
        ("UNWINDING", Place::UNWINDING.0),
        ("WORD_HEAD", Word::HEAD.0),
        ("WORD_FUNCTION", Word::FUNCTION.0),
        ("WORD_UNEVALUATED", Word::UNEVALUATED.0),
        ("WORD_FALSE", Word::boolean(false).0),
        ("WORD_TRUE", Word::boolean(true).0),
        ("NODE_NUMBER", Node::number(0).bits()),
        ("NODE_LIMB", Node::limb(0).bits()),
        ("NODE_CONSTRUCTOR", Node::constructor(Constructor::from_bits(0)).bits()),
        ("NODE_FUNCTION", Node::FUNCTION.bits()),
        ("NODE_UNEVALUATED", Node::UNEVALUATED.bits()),
    ];
    owned(named)
        .chain(Opcode::ALL.iter().map(|&opcode| (constant_name("OPCODE", opcode), opcode as u32)))
        .chain([Link::Partial, Link::Value].map(|link| (constant_name("LINK", link), link as u32)))
        .chain(ARITHMETIC.map(|operation| (constant_name("OPERATION", operation), operation as u32)))
}

//! The constants that Rust defines and the shaders use.

use super::layout::{self, Binding, Form, Meter, Mode, SendMode, StopCode, Tally, Topic, constant_name};
use crate::compile::core::instruction::{self, ARITHMETIC, Link, Opcode, Place};
use crate::compile::sieve::{self, Likeness};
use crate::compile::word::{self, Code, Tag, Word};
use crate::compile::{grammar, space};
use crate::model::outcome::Cause;
use crate::prove::{self, SClass, Symbol};
use crate::term::{Builtin, Cell, Constructor, Effect, Fused, Io, LIMB_BITS, Measure, Name, Node, Port};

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
        ("SIZE_OF_LAMBDA", Measure::BITS.lambda),
        ("SIZE_OF_APPLY", Measure::BITS.apply),
        ("SIZE_OF_INDEX_1", Measure::BITS.of_free_variable()),
        ("WORD_LAMBDA", Word::LAMBDA.0),
        ("WORD_ALIAS", Word::ALIAS.0),
        ("WORD_MOVED", Word::MOVED.0),
        ("WORD_NONE", Word::NONE.0),
        ("BUILTIN_ARITIES", arities.sum()),
        ("OPAQUE_BIT", Name::opaque(0).index()),
        ("HOLE_KIND_SHIFT", grammar::HOLE_KIND_SHIFT),
        ("HOLE_PLACE_MASK", grammar::HOLE_PLACE_MASK),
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
        .chain(of_buffers())
        .chain(of_effects())
        .chain(of_core())
        .chain(of_proofs())
        .chain(Cause::ALL.map(|cause| (constant_name("CAUSE", cause), cause as u32)))
        .chain(Mode::constants())
        .chain(StopCode::constants())
        .chain(Form::constants())
        .chain(SendMode::constants())
        .chain(Topic::constants())
        .chain(Tally::constants())
        .chain(layout::CueKind::constants())
        .chain(Meter::constants())
        .chain(Binding::constants())
}

fn owned<const N: usize>(named: [(&str, u32); N]) -> impl Iterator<Item = (String, u32)> {
    named.map(|(name, value)| (name.to_owned(), value)).into_iter()
}

fn of_buffers() -> impl Iterator<Item = (String, u32)> {
    owned([
        ("WORKGROUP_LANES", layout::WORKGROUP_LANES),
        ("REGIONS", layout::REGIONS as u32),
        ("TIERS", layout::TIERS as u32),
        ("UPLOADS", layout::UPLOADS as u32),
        ("PAGE_JOBS", layout::PAGE_JOBS),
        ("RESIDENT_BIT", layout::RESIDENT_BIT),
        ("LETTER_GROUPS", layout::LETTER_GROUPS),
        ("CAUSE_SHIFT", layout::CAUSE_SHIFT),
        ("IN_SLOT_BIT", layout::IN_SLOT_BIT),
        ("PIECE_WORDS", layout::PIECE_WORDS),
        ("TOKEN_ARGUMENTS_SHIFT", layout::TOKEN_ARGUMENTS_SHIFT),
        ("TOKEN_ARGUMENTS_MASK", layout::TOKEN_ARGUMENTS_MASK),
        ("SENT_MARKER", layout::SENT_MARKER),
        ("SENT_SYMBOL", layout::SENT_SYMBOL),
        ("SENT_TOKEN", layout::SENT_TOKEN),
        ("SENT_CELL", layout::SENT_CELL),
        ("TOPIC_SHIFT", layout::TOPIC_SHIFT),
        ("SCORE_SIZE_SHIFT", layout::SCORE_SIZE_SHIFT),
        ("SCORE_STOP_SHIFT", layout::SCORE_STOP_SHIFT),
        ("CLASS_WORK", space::CLASS_WORK as u32),
        ("CANDIDATE_PLACE", space::CANDIDATE_PLACE as u32),
        ("ROW_SHIFT", sieve::ROW_SHIFT),
        ("LIKENESS_HOLE", Likeness::HOLE.0),
        ("LIKENESS_WASTEFUL", Likeness::WASTEFUL.0),
        ("TALLY_WORDS", layout::TALLY_WORDS as u32),
        ("METERS", layout::METERS as u32),
        ("PAGE_WORDS", size_of::<layout::Page>() as u32 / 4),
        ("JOB_GROUPS", size_of::<layout::Job>() as u32 / 8),
        ("SLOT_WORDS", size_of::<layout::Slot>() as u32 / 4),
        ("RECORD_WORDS", size_of::<layout::Record>() as u32 / 4),
    ])
}

fn of_proofs() -> impl Iterator<Item = (String, u32)> {
    owned([
        ("ADDRESS_BITS", prove::ADDRESS_BITS),
        ("MOST_PARTS", prove::MOST_PARTS),
        ("OUTLINE_KEY_MASK", prove::KEY_MASK),
        ("SYMBOL_VARIABLE", Symbol::VARIABLE.0),
        ("CLASSES", prove::CLASSES as u32),
        ("CLASS_S", SClass::S.0.into()),
        ("CLASS_ENDLESS", SClass::ENDLESS.0.into()),
    ])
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
        ("SPARE_ARGUMENTS", Port::SPARE_ARGUMENTS as u32),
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

// Words and their tags. Their constants come from Rust.
//
// Twin: `src/compile/word.rs`

alias Word = u32;
// A function word and an argument word.
alias Group = vec2<u32>;

fn word(tag: u32, payload: u32) -> Word {
    return (tag << TAG_SHIFT) | payload;
}

fn has_tag(w: Word, tag: u32) -> bool {
    return (w >> TAG_SHIFT) == tag;
}

fn is_nest(w: Word) -> bool {
    return (w >> TAG_SHIFT) >= TAG_OWNED;
}

fn is_opaque(w: Word) -> bool {
    return (w & ~(OPAQUE_BIT - 1u)) == word(TAG_VARIABLE, OPAQUE_BIT);
}

fn rule_arity(w: Word) -> u32 {
    return (w >> RULE_ARITY_SHIFT) & RULE_ARITY_MASK;
}

fn address(w: Word) -> u32 {
    return w & PAYLOAD_MASK;
}

fn slot(w: Word) -> u32 {
    return w & (VALUE_BIT | PAYLOAD_MASK);
}

fn with_address(w: Word, at: u32) -> Word {
    return (w & ~PAYLOAD_MASK) | at;
}

// The word as it must be once it has been copied. Only an owned Nest changes.
fn as_shared(w: Word) -> Word {
    return select(w, w | ((w >> 2u) & SHARED_BIT), LAZY);
}

fn is_value(w: Word) -> bool {
    return (w & VALUE_BIT) != 0u;
}

fn without_value(w: Word) -> Word {
    return select(w, w & ~VALUE_BIT, LAZY);
}

// How many arguments make `w` a redex. For anything but a combinator, more than a spine can hold.
fn arity(w: Word) -> u32 {
    let builtin = (BUILTIN_ARITIES >> ((w & 7u) * 4u)) & 15u;
    let rule = RULES && (w & RULE_BIT) != 0u;
    return select(0xffffffffu, select(builtin, rule_arity(w), rule), has_tag(w, TAG_OPERATOR));
}

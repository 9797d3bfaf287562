// Combinators without effects: the dialect that adds nothing.
//
// Twin: `src/machine/combinator/pure.rs`
// Uses: marks, word
// Calls hooks: forget_addresses

alias Own = Measuring;

fn start_language() {
    forget_addresses();
}

// There is no root besides the head and the mark, and a collection ends any measuring.
fn own_root() -> Word {
    return WORD_NONE;
}

fn set_own_root(w: Word) {
    forget_addresses();
}

fn mark_nest(nest: Word) {
    leave_mark(nest);
}

fn is_extra(w: Word) -> bool {
    return false;
}

fn extra_arity(w: Word) -> u32 {
    return 0u;
}

fn step_extra() {}

fn continue_extra() {}

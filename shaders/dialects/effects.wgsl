// Cells, and bits in and out.
//
// Twin: `src/machine/combinator/effects.rs`
// Uses: combinator, lanes, marks, tape, word
// Calls hooks: input_at, pay_for_step, send_entry, send_output

alias Own = Surroundings;

fn start_language() {
    lane.own = Surroundings(WORD_NONE, WORD_NONE, 0u, 0u);
}

fn own_root() -> Word {
    return lane.own.cells;
}

fn set_own_root(w: Word) {
    lane.own.cells = w;
}

fn effect(w: Word) -> u32 {
    return w & ~(EFFECT_OPERANDS - 1u);
}

fn is_extra(w: Word) -> bool {
    return w >= EFFECT_OPERANDS && w < RULE_BIT;
}

fn extra_arity(w: Word) -> u32 {
    return select(select(1u, 2u, w == EFFECT_INPUT), 0u, effect(w) == EFFECT_CONTENTS);
}

// The group stays whole, and the mark stands apart: see `marks.wgsl`. On the CPU it is `leave_mark_apart`.
fn mark_nest(nest: Word) {
    if !has_mark() {
        lane.own.floor = tape_words() - lane.base;
    }
    let link = word(TAG_OWNED, allocate(Group(nest, lane.mark)));
    lane.mark = word(TAG_OWNED, allocate(Group(word(TAG_SLOT, tape_words() - lane.base), link)));
    lane.base = lane.top;
}

fn step_extra() {
    let op = lane.head;
    var bit = 0u;
    if op == EFFECT_INPUT {
        bit = input_at(lane.own.position);
        if bit == NO_SYMBOL {
            finish(STOP_NEEDS_INPUT);
            return;
        }
    }
    if !pay_for_step() {
        return;
    } else if effect(op) == EFFECT_OUTPUT && !send_output(DIGIT_ZERO + (op & 1u)) {
        lane.steps -= 1u;
        return;
    }
    if has_mark() {
        lane.mark = WORD_NONE;
        lane.base = tape_words() - lane.own.floor;
    }
    if op == EFFECT_INPUT || effect(op) == EFFECT_OUTPUT {
        lane.head = argument(bit & 1u);
        lane.top += extra_arity(op);
        lane.own.position += u32(op == EFFECT_INPUT);
    } else if effect(op) == EFFECT_WRITE && lane.own.held == WORD_NONE {
        fail(CAUSE_EMPTY_REGISTER, 0u);
    } else {
        lane.cursor = lane.own.cells;
        lane.mode = MODE_LOOK_UP_HEAD;
    }
}

// Looks at one cell: for the effect at the read head, or to send it at the end.
fn continue_extra() {
    if lane.mode == MODE_SEND_CELLS {
        send_cell();
        return;
    }
    let op = lane.head;
    let link = group(address(lane.cursor));
    let entry = group(address(link.x));
    lane.cursor = link.y;
    if entry.x != EFFECT_CONTENTS + op % EFFECT_OPERANDS {
        return;
    } else if effect(op) == EFFECT_WRITE {
        set_group(address(link.x), Group(entry.x, lane.own.held));
    } else if entry.y == WORD_NONE {
        fail(CAUSE_EMPTY_CELL, op % EFFECT_OPERANDS);
        return;
    } else if effect(op) == EFFECT_CONTENTS {
        begin_template(entry.y);
        return;
    } else {
        lane.own.held = entry.y;
    }
    lane.head = argument(0u);
    lane.top += 1u;
    lane.mode = MODE_RUN;
}

fn send_cell() {
    if lane.own.cells == WORD_NONE {
        lane.mode = MODE_FINISHED;
        return;
    }
    let link = group(address(lane.own.cells));
    let entry = group(address(link.x));
    if send_entry(entry) {
        lane.own.cells = link.y;
    }
}

// The combinator step: fetch, reduce, write back.
//
// Twin: `src/machine/combinator/mod.rs`
// Uses: lanes, marks, meter, tape, word
// Calls hooks: continue_extra, emit, end_measuring, extra_arity, forget_addresses, has_ended_a_group,
//   is_extra, is_hole, mark_nest, passes_over, pay_for_step, repeat, step_extra

// For each rule a header (its number of groups, its root), then the groups of its body.
@group(0) @binding(BINDING_TEMPLATES) var<storage, read> templates: array<Group>;

fn template_group(at: u32) -> Group {
    note(METER_OTHER_READ, 2u);
    return templates[at];
}

// The word for a group that a search has just built at `at`.
fn pointer_to(contents: Group, at: u32) -> Word {
    return word(TAG_OWNED, at);
}

// What entering a Nest has left to do.
struct Entry {
    // The new top of the spine, not yet stored: a step in the same tick would only read it again.
    argument: Word,
    holds_argument: bool,
    // The Nest is still at the read head, for read-back to repeat.
    passed_over: bool,
}

// One tick: enters a Nest, and if that leaves a leaf at the read head, acts on it.
fn reduce() {
    if RULES && lane.mode == MODE_INSTANTIATE {
        instantiate();
        return;
    } else if REPEATS && lane.mode == MODE_MEASURE {
        advance();
        return;
    } else if CELLS && lane.mode != MODE_RUN {
        continue_extra();
        return;
    }
    var entry = Entry();
    if must_enter() {
        entry = enter();
    }
    let op = lane.head;
    let extra = is_extra(op);
    var needed = arity(op);
    if extra {
        needed = extra_arity(op);
    }
    let is_redex = arguments() >= needed && !is_frozen();
    let paid = is_redex && !extra && pay_for_step();
    if paid && !(RULES && (op & RULE_BIT) != 0u) {
        step_builtin(entry);
        return;
    }
    if entry.holds_argument {
        set_argument(0u, entry.argument);
    }
    if RULES && paid {
        // A rule without parameters takes a step each time it is read back, so it is not passed over.
        forget_addresses();
        begin_template(op);
    } else if is_redex && extra {
        step_extra();
    } else if !is_redex && (entry.passed_over || !must_enter()) {
        rest();
    }
}

// The stuck head as part of the result: its word, its arguments, and what it adds to the size.
fn token() -> vec3<u32> {
    if REPEATS && is_nest(lane.head) {
        return repeat();
    }
    return vec3(lane.head, arguments(), 1u);
}

// Turns to the next argument that awaits read-back, or halts.
fn advance() {
    if lane.top == tape_words() {
        finish(STOP_HALTED);
        return;
    }
    if has_ended_a_group() {
        end_measuring();
    }
    // Several groups may end here, and each takes a tick.
    lane.mode = MODE_MEASURE;
    if !has_ended_a_group() {
        lane.mode = MODE_RUN;
        lane.head = argument(0u);
        lane.top += 1u;
        lane.base = lane.top;
    }
}

// The read head can take no step, so it is a value for the newest mark or a part of the result.
fn rest() {
    if has_mark() && !is_hole(lane.head) {
        write_back(Group(WORD_ALIAS, lane.head));
    } else if STREAM {
        // A stream program ends at a port, never in a normal form.
        fail(CAUSE_MALFORMED_OUTPUT, 0u);
    } else {
        emit();
    }
}

// Opens the Nest at the read head, unless read-back can pass it over.
fn enter() -> Entry {
    let nest = lane.head;
    let contents = group(address(nest));
    if passes_over(contents) {
        return Entry(WORD_NONE, false, true);
    }
    if LAZY && contents.x == WORD_ALIAS {
        lane.head = without_value(contents.y);
        return Entry();
    }
    if LAZY && !has_tag(nest, TAG_OWNED) && !is_value(contents.x) && !is_frozen() {
        mark_nest(nest);
    }
    lane.top -= 1u;
    lane.head = without_value(contents.x);
    return Entry(without_value(contents.y), true, false);
}

// All six built-in rules read and write through the same instructions, so lanes do not diverge.
//   B x y z -> x (y z)    C x y z -> x z y    S x y z -> x z (y z)
//   K x y   -> x          W x y   -> x y y    I x     -> x
fn step_builtin(entry: Entry) {
    let op = lane.head;
    lane.head = entry.argument;
    if !entry.holds_argument {
        lane.head = argument(0u);
    }
    if op == WORD_K || op == WORD_I {
        lane.top += select(1u, 2u, op == WORD_K);
        return;
    }
    let y = argument(1u);
    let last = select(2u, 1u, op == WORD_W);
    var z = y;
    if op != WORD_W {
        z = argument(2u);
    }
    if op == WORD_S || op == WORD_W {
        z = as_shared(z);
    }
    var deepest = select(z, y, op == WORD_C);
    if op == WORD_B || op == WORD_S {
        deepest = word(TAG_OWNED, allocate(Group(y, z)));
    }
    if op != WORD_W || deepest != y {
        set_argument(last, deepest);
    }
    if op != WORD_B {
        set_argument(last - 1u, z);
    }
    lane.top += select(last - 1u, last, op == WORD_B);
}

// Applies the term at the read head to a whole term.
fn pass_argument(root: Word) {
    push(root);
}

fn begin_template(rule: Word) {
    lane.head = rule;
    lane.cursor = 0u;
    lane.mode = MODE_INSTANTIATE;
}

// Builds one group of the user rule at the read head, or puts the finished body in its place.
fn instantiate() {
    let header = lane.head & RULE_ADDRESS_MASK;
    let first = lane.next_address - lane.cursor;
    let done = lane.cursor == template_group(header).x;
    let source = template_group(select(header + 1u + lane.cursor, header, done));
    let last = operand(source.y, first);
    if done {
        lane.top += rule_arity(lane.head);
        lane.head = last;
        lane.mode = MODE_RUN;
    } else {
        allocate(Group(operand(source.x, first), last));
        lane.cursor += 1u;
    }
}

// A template's word as it goes on the tape, where the body's groups start at `first`.
fn operand(w: Word, first: u32) -> Word {
    if has_tag(w, TAG_SLOT) {
        // The VALUE bit of a parameter says that the body copies it.
        let value = argument(address(w));
        return select(value, as_shared(value), is_value(w));
    }
    return select(w, w + first, is_nest(w));
}

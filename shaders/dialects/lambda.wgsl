// The lambda step: closures on the tape, over read-only code.
//
// Twin: `src/machine/lambda/mod.rs`
// Uses: lanes, marks, tape, word
// Calls hooks: code, emit, is_hole, pay_for_step

alias Own = Environment;

fn is_code(w: Word, kind: u32) -> bool {
    return (w >> CODE_SHIFT) == (word(TAG_CODE, 0u) >> CODE_SHIFT) + kind;
}

fn is_abstraction(w: Word) -> bool {
    return is_code(w, CODE_ABSTRACTION) || is_code(w, CODE_CLOSED_ABSTRACTION);
}

fn operand(w: Word) -> u32 {
    return w & ((1u << CODE_SHIFT) - 1u);
}

// The word for a group that a search has just built at `at`.
fn pointer_to(contents: Group, at: u32) -> Word {
    return word(TAG_CODE, (select(CODE_APPLICATION, CODE_ABSTRACTION, contents.x == WORD_LAMBDA) << CODE_SHIFT) | at);
}

fn start_language() {
    lane.own.environment = WORD_NONE;
    lane.own.depth = 0u;
}

fn own_root() -> Word {
    return lane.own.environment;
}

fn set_own_root(w: Word) {
    lane.own.environment = w;
}

// One tick. Each part falls through to the next, so a tick usually does two or three of them.
fn reduce() {
    if lane.mode == MODE_RUN {
        if must_enter() {
            enter();
        }
        let head = lane.head;
        if is_code(head, CODE_CLOSED_ABSTRACTION) {
            lane.own.environment = WORD_NONE;
        }
        if is_code(head, CODE_APPLICATION) {
            let contents = code(operand(head));
            lane.head = contents.x;
            suspend(contents.y);
        } else if is_code(head, CODE_INDEX) {
            begin_look_up(head, MODE_LOOK_UP_HEAD);
        } else if is_abstraction(head) && arguments() != 0u && !is_frozen() {
            // (\ body) value -> body, with the value as index 1
            if pay_for_step() {
                lane.top += 1u;
                bind(word_at(lane.side, lane.top - 1u));
            }
        } else if !must_enter() {
            if has_mark() && !is_hole(head) {
                write_back(select(Group(WORD_ALIAS, head), Group(head, lane.own.environment), is_abstraction(head)));
            } else {
                emit();
            }
        }
    }
    if lane.mode == MODE_LOOK_UP_HEAD || lane.mode == MODE_LOOK_UP_ARGUMENT {
        look_up();
    }
}

// The stuck head as part of the result: its word, its arguments, and what it adds to the size.
fn token() -> vec3<u32> {
    var result = vec3(lane.head, arguments(), SIZE_OF_INDEX_1 + SIZE_OF_APPLY * arguments());
    if is_abstraction(lane.head) {
        result = vec3(WORD_LAMBDA, result.y + 1u, result.z - SIZE_OF_INDEX_1 + SIZE_OF_LAMBDA);
    } else if (lane.head & LEVEL_BIT) != 0u {
        let index = lane.own.depth - (lane.head & (LEVEL_BIT - 1u));
        result = vec3(word(TAG_CODE, index), result.y, result.z + index - 1u);
    }
    // No limit allows so much, which keeps levels within their bits.
    return vec3(result.xy, select(result.z, ~0u, lane.own.depth == MAX_DEPTH));
}

// Turns to the next part that awaits read-back, or halts.
fn advance() {
    let more_to_come = lane.top != tape_words();
    var next = WORD_NONE;
    if more_to_come {
        next = argument(0u);
    }
    if is_abstraction(lane.head) {
        // What awaits read-back lies outside this binder, and a slot on the spine keeps its depth.
        if more_to_come && !has_tag(next, TAG_SLOT) {
            push(word(TAG_SLOT, lane.own.depth));
        }
        bind(word(TAG_VARIABLE, LEVEL_BIT | lane.own.depth));
        lane.own.depth += 1u;
    } else if more_to_come {
        if has_tag(next, TAG_SLOT) {
            lane.own.depth = slot(next);
            lane.top += 1u;
            next = argument(0u);
        }
        lane.head = next;
        lane.top += 1u;
    } else {
        finish(STOP_HALTED);
    }
    lane.base = lane.top;
}

// Goes into the abstraction at the read head.
fn bind(value: Word) {
    lane.own.environment = word(TAG_OWNED, allocate(Group(value, lane.own.environment)));
    lane.head = code(operand(lane.head)).y;
}

fn begin_look_up(index: Word, mode: u32) {
    lane.cursor = lane.own.environment;
    lane.own.hops = operand(index);
    lane.mode = mode;
}

// Goes one entry down the environment.
fn look_up() {
    let entry = group(address(lane.cursor));
    lane.cursor = entry.y;
    lane.own.hops -= 1u;
    if lane.own.hops == 0u {
        if lane.mode == MODE_LOOK_UP_HEAD {
            lane.head = entry.x;
        } else {
            push(entry.x);
        }
        lane.mode = MODE_RUN;
    }
}

// Pushes the value of an argument. A variable passes its own on, so that no chain of closures forms.
fn suspend(argument: Word) {
    if is_code(argument, CODE_INDEX) {
        begin_look_up(argument, MODE_LOOK_UP_ARGUMENT);
        return;
    }
    var value = argument;
    if !is_code(argument, CODE_CLOSED_ABSTRACTION) && !has_tag(argument, TAG_VARIABLE) {
        value = word(TAG_SHARED, allocate(Group(argument, lane.own.environment)));
    }
    push(value);
}

// Applies the term at the read head to a whole term.
fn pass_argument(root: Word) {
    suspend(root);
}

// Opens the closure, or the stuck application, at the read head.
fn enter() {
    let nest = lane.head;
    let contents = group(address(nest));
    if LAZY && is_value(contents.x) {
        push(contents.y);
        lane.head = without_value(contents.x);
    } else if LAZY && contents.x == WORD_ALIAS {
        lane.head = contents.y;
    } else {
        if LAZY && !is_abstraction(contents.x) && !is_frozen() {
            leave_mark(nest);
        }
        lane.head = contents.x;
        lane.own.environment = contents.y;
    }
}

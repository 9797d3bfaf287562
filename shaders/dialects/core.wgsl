// Core: finds the value of the read head, and reads values back.
//
// Twin: `src/machine/core/mod.rs`
// Uses: instruction, integer, lanes, marks, tape, wide, word
// Calls hooks: emit, pay_for_step

alias Own = Evaluation;

fn start_language() {
    lane.own.place = 0u;
    lane.own.apart = 0u;
}

fn own_root() -> Word {
    return WORD_NONE;
}

fn set_own_root(w: Word) {}

// Applies `main` to the nth integer from `first`.
fn begin_integer(first: Wide, nth: u32) {
    let argument = store_integer(wide_add(first, Wide(nth, 0u)));
    lane.head = word(TAG_SHARED, allocate(Group(settings.main_word, argument)));
}

// A Core term is applied to integers alone.
fn pass_argument(root: Word) {}

// One tick: an instruction, and if that leaves the function, a look at the read head.
fn reduce() {
    if lane.own.place != UNWINDING {
        execute();
    }
    if lane.own.place == UNWINDING {
        unwind();
    }
}

// The value at the head as part of the result: its node, its fields, and what it adds to the size.
fn token() -> vec3<u32> {
    let first = first_word(lane.head);
    if is_constructor(first) {
        return vec3(NODE_CONSTRUCTOR | (first - CONSTRUCTOR_BIT), fields(first), 1u);
    } else if !has_tag(first, TAG_VARIABLE) {
        return vec3(select(NODE_UNEVALUATED, NODE_FUNCTION, first == WORD_FUNCTION), 0u, 1u);
    }
    return select(vec3(NODE_LIMB | address(first), 1u, 0u), vec3(NODE_NUMBER | address(first), 0u, 1u), first == lane.head);
}

// Turns to the next field that awaits read-back, or halts.
fn advance() {
    var count = token().y;
    if count != 0u {
        lane.head = group(address(lane.head)).y;
    } else if argument(0u) != WORD_NONE {
        count = address(argument(0u));
        lane.head = argument(1u);
        lane.top += 2u;
    } else {
        finish(STOP_HALTED);
    }
    if count > 1u {
        let contents = group(address(lane.head));
        push(contents.y);
        push(number(count - 1u));
        lane.head = contents.x;
    }
    lane.base = lane.top;
}

fn unwind() {
    if is_frozen() {
        lane.head = WORD_UNEVALUATED;
    }
    let head = lane.head;
    if has_tag(head, TAG_SHARED) {
        enter();
        return;
    }
    if has_tag(head, TAG_CODE) {
        let header = instruction_at(address(head));
        if arguments() >= header.w {
            if modifier(header) == 0u || pay_for_step() {
                lane.own.place = address(head) + 1u;
            }
            return;
        }
    } else if fields(head) != 0u && arguments() >= fields(head) {
        construct();
        return;
    }
    let is_function = has_tag(head, TAG_CODE) || has_tag(head, TAG_FOLDING) || fields(head) != 0u;
    if arguments() != 0u && !is_function {
        fail(select(CAUSE_DATA_APPLIED, CAUSE_NUMBER_APPLIED, has_tag(first_word(head), TAG_VARIABLE)), 0u);
    } else if has_mark() {
        write_back(Group(WORD_ALIAS, head));
    } else {
        lane.head = select(head, WORD_FUNCTION, is_function);
        lane.top = lane.base;
        let below = argument(0u);
        if has_tag(below, TAG_SLOT) {
            lane.own.place = slot(below);
            lane.mark = argument(1u);
            lane.base = tape_words() - slot(argument(2u));
            lane.top += FRAME_WORDS;
        } else {
            emit();
        }
    }
}

fn enter() {
    let nest = lane.head;
    let contents = group(address(nest));
    if contents.x == WORD_ALIAS {
        lane.head = contents.y;
    } else if has_tag(contents.x, TAG_SLOT) {
        fail(CAUSE_SELF_DEPENDENT, 0u);
    } else {
        if !is_value(contents.x) {
            leave_mark(nest);
        }
        push(contents.y);
        lane.head = without_value(contents.x);
    }
}

// Joins the last two fields of the constructor at the head, or when one is left makes the data.
fn construct() {
    let count = fields(lane.head);
    let apart = select(lane.own.apart, count, lane.own.apart == 0u);
    var first = lane.head;
    if apart != 1u {
        first = argument(apart - 2u);
    }
    let joined = word(TAG_STUCK, allocate(Group(first, argument(count - 1u))));
    lane.own.apart = apart - 1u;
    if apart == 1u {
        lane.head = joined;
        lane.top += count;
    } else {
        set_argument(count - 1u, joined);
    }
}

// One instruction of a Core program.
//
// Twin: `src/machine/core/instruction.rs`
// Uses: integer, lanes, meter, tape, wide, word
// Calls hooks: pay_for_step

// The bytes of `x` are the opcode, the modifier, the pops and the push. `y`, `z` and `w` are a, b and c.
alias Instruction = vec4<u32>;

@group(0) @binding(BINDING_TEMPLATES) var<storage, read> instructions: array<vec4<u32>>;

fn instruction_at(at: u32) -> Instruction {
    note(METER_OTHER_READ, 4u);
    return instructions[at];
}

fn modifier(instruction: Instruction) -> u32 {
    return (instruction.x >> 8u) & 0xffu;
}

fn is_constructor(w: Word) -> bool {
    return (w & ~(CONSTRUCTOR_BIT - 1u)) == CONSTRUCTOR_BIT;
}

// How many fields the word lacks, if it is a constructor.
fn fields(w: Word) -> u32 {
    return select(0u, w & 0xffu, is_constructor(w));
}

// The constructor of data, the low limb of a long integer, or else the word itself.
fn first_word(value: Word) -> Word {
    if has_tag(value, TAG_STUCK) {
        return group(address(value)).x;
    }
    return value;
}

fn operand(w: Word) -> Word {
    if has_tag(w, TAG_SLOT) {
        return argument(slot(w));
    }
    return select(w, lane.head, w == WORD_HEAD);
}

fn aliased(w: Word) -> Word {
    if has_tag(w, TAG_SHARED) {
        let contents = group(address(w));
        return select(w, contents.y, contents.x == WORD_ALIAS);
    }
    return w;
}

// The value that has been written back for `w`, if one has. An alias leads to one more at most.
fn resolved(w: Word) -> Word {
    return aliased(aliased(w));
}

fn leave_frame(place: u32) {
    push(word(TAG_SLOT, tape_words() - lane.base));
    push(lane.mark);
    push(word(TAG_SLOT, place));
    lane.mark = WORD_NONE;
    lane.base = lane.top;
}

// It takes at most `MOST_MOVED` turns.
fn slide(first: u32, instruction: Instruction) {
    for (var nth = first + min(modifier(instruction), MOST_MOVED); nth > first; nth--) {
        set_argument(nth - 1u + instruction.z, argument(nth - 1u));
    }
}

// Arithmetic and comparisons. Returns whether the instruction is done, rather than put off or given up.
fn calculate(instruction: Instruction, opcode: u32, a: Word, b: Word) -> bool {
    let left = integer(resolved(a));
    let right = integer(resolved(b));
    var result = Integer(Wide(), min(left.cause, right.cause));
    if opcode == OPCODE_ARITHMETIC && result.cause == NO_CAUSE {
        result = arithmetic(modifier(instruction), left.value, right.value);
    }
    if result.cause != NO_CAUSE {
        lane.own.place = instruction.w;
        if opcode != OPCODE_ARITHMETIC || instruction.w == 0u {
            fail(result.cause, 0u);
        }
        return false;
    } else if !pay_for_step() {
        lane.own.place -= 1u;
        return false;
    }
    let holds = is_in_order(modifier(instruction), left.value, right.value);
    if opcode == OPCODE_ARITHMETIC {
        lane.head = store_integer(result.value);
    } else if opcode == OPCODE_COMPARE {
        lane.head = select(WORD_FALSE, WORD_TRUE, holds);
    } else if holds {
        lane.own.place = instruction.w;
    }
    return true;
}

// Tests and matches. Returns whether an alternative has been chosen.
fn examine(instruction: Instruction, opcode: u32) -> bool {
    let found = first_word(lane.head);
    let tag = (found >> 8u) & 0xffffu;
    let is_test = opcode == OPCODE_TEST;
    let wanted = select(instruction.y, select(WORD_TRUE, WORD_FALSE, tag == 1u), is_test);
    if !is_constructor(found) {
        fail(CAUSE_NOT_DATA, 0u);
    } else if (found ^ wanted) > 0xffu {
        lane.own.place = instruction.w;
        if opcode != OPCODE_MATCH {
            fail(CAUSE_NO_ALTERNATIVE, tag);
        }
    } else if found != wanted {
        fail(CAUSE_WRONG_FIELD_COUNT, tag);
    } else {
        if is_test && tag - 1u == modifier(instruction) {
            lane.own.place = instruction.w;
        } else if fields(found) != 0u {
            lane.head = group(address(lane.head)).y;
        }
        return true;
    }
    return false;
}

fn execute() {
    let instruction = instruction_at(lane.own.place);
    let opcode = instruction.x & 0xffu;
    let a = operand(instruction.y);
    let b = operand(instruction.z);
    lane.own.place += 1u;
    var done = true;
    switch opcode {
        case OPCODE_LOAD: {
            lane.head = a;
        }
        case OPCODE_PAIR: {
            let link = modifier(instruction);
            let at = allocate(Group(select(a, a | VALUE_BIT, link == LINK_PARTIAL), b));
            lane.head = word(select(TAG_SHARED, TAG_STUCK, link == LINK_VALUE), at);
        }
        case OPCODE_FILL: {
            set_group(address(a), Group(b, lane.head));
        }
        case OPCODE_CONSTANT: {
            lane.head = word_at(lane.side, tape_words() - instruction.w);
            if lane.head == WORD_NONE {
                lane.head = word(TAG_SHARED, allocate(Group(a, WORD_NONE)));
                set_word_at(lane.side, tape_words() - instruction.w, lane.head);
            }
        }
        case OPCODE_FORCE, OPCODE_FRAME: {
            var place = instruction.w;
            if opcode == OPCODE_FORCE {
                lane.head = resolved(a);
                let waits = has_tag(lane.head, TAG_SHARED) || has_tag(lane.head, TAG_CODE) || fields(lane.head) != 0u;
                place = select(0u, lane.own.place, waits);
                lane.own.place = select(lane.own.place, UNWINDING, waits);
            }
            if place != 0u {
                leave_frame(place);
            }
        }
        case OPCODE_SKIP_IF_NUMBER: {
            lane.own.place = select(lane.own.place, instruction.w, has_tag(a, TAG_VARIABLE));
        }
        case OPCODE_KEEP_NUMBER: {
            if !has_tag(first_word(lane.head), TAG_VARIABLE) {
                fail(CAUSE_NOT_A_NUMBER, 0u);
            } else if has_tag(instruction.y, TAG_SLOT) {
                set_argument(slot(instruction.y), lane.head);
            }
        }
        case OPCODE_ARITHMETIC, OPCODE_COMPARE, OPCODE_BRANCH: {
            done = calculate(instruction, opcode, a, b);
        }
        case OPCODE_TEST, OPCODE_MATCH, OPCODE_NO_MATCH: {
            done = examine(instruction, opcode);
        }
        case OPCODE_FIELD: {
            let contents = group(address(lane.head));
            push(contents.x);
            lane.head = contents.y;
        }
        case OPCODE_FORGET: {
            set_argument(slot(instruction.y), word(TAG_VARIABLE, 0u));
            set_argument(slot(instruction.z), word(TAG_VARIABLE, 0u));
        }
        case OPCODE_SLIDE, OPCODE_CALL, OPCODE_LEAVE: {
            if opcode == OPCODE_CALL && !pay_for_step() {
                lane.own.place -= 1u;
                return;
            }
            slide(select(0u, instruction.y, opcode == OPCODE_SLIDE), instruction);
            if opcode != OPCODE_SLIDE {
                lane.head = select(lane.head, a, opcode == OPCODE_LEAVE);
                lane.own.place = select(instruction.w, UNWINDING, opcode == OPCODE_LEAVE);
                lane.top += instruction.z;
            }
        }
        case OPCODE_BEGIN: {
            push(WORD_NONE);
            lane.base = lane.top;
        }
        default: {
            lane.own.place = instruction.w;
        }
    }
    if done {
        lane.top += (instruction.x >> 16u) & 0xffu;
        if (instruction.x >> 24u) != 0u {
            push(lane.head);
        }
    }
}

// A stream program's ports and fused combinators.
//
// `lane.size` counts the symbols written, and `lane.own.symbol` is the one being put together.
//
// Twin: `src/machine/combinator/ports.rs`
// Uses: combinator, intake, lanes, marks, tape, word
// Calls hooks: input_at, pay_for_step, send_output

alias Own = Writing;

fn start_language() {
    lane.own.symbol = 0u;
}

fn own_root() -> Word {
    return WORD_NONE;
}

fn set_own_root(w: Word) {}

fn mark_nest(nest: Word) {
    leave_mark(nest);
}

fn continue_extra() {}

fn is_extra(w: Word) -> bool {
    return w >= WORD_FIRST_FUSED && w < RULE_BIT;
}

fn port(w: Word) -> u32 {
    return select(w & ~0xffffu, PORT_INPUT, w < PORT_NUMERAL);
}

// The templates start with the rule word of each fused combinator.
fn fused_rule(w: Word) -> Word {
    return template_group(w - WORD_FIRST_FUSED).x;
}

fn extra_arity(w: Word) -> u32 {
    if w < PORT_INPUT {
        return rule_arity(fused_rule(w));
    }
    return select(select(1u, 2u, port(w) == PORT_NUMERAL), 0u, port(w) == PORT_INPUT || w == PORT_END);
}

fn boolean(bit: u32) -> Word {
    return select(WORD_K, WORD_FUSED_FALSE, (bit & 1u) != 0u);
}

fn step_extra() {
    let op = lane.head;
    if op >= PORT_COUNT {
        write_output();
    } else if op >= PORT_INPUT && op < PORT_NUMERAL {
        read_input();
    } else if !pay_for_step() {
        return;
    } else if op < PORT_INPUT {
        begin_template(fused_rule(op));
    } else if op == PORT_NUMERAL {
        lane.head = argument(1u);
        lane.top += 2u;
    } else if port(op) == PORT_NUMERAL {
        lane.head = as_shared(argument(0u));
        lane.top += 1u;
        set_argument(0u, owned(owned(op - 1u, lane.head), argument(0u)));
    } else {
        let count = (op >> 8u) & 0xffu;
        lane.head = argument(0u);
        set_argument(0u, select(op - 0x100u, WORD_FUSED_FALSE, count == 1u));
        push(boolean(op >> (count - 1u)));
    }
}

// Unfolds the input by one symbol. The host leaves input that outruns the positions to the CPU.
fn read_input() {
    let op = lane.head;
    let symbol = input_at(op - PORT_INPUT);
    let ended = symbol == NO_SYMBOL;
    if ended && !input_is_whole() {
        finish(STOP_NEEDS_INPUT);
    } else if pay_for_step() {
        lane.head = WORD_FUSED_FALSE;
        if !ended || settings.io == IO_LAZYK {
            let element = select(boolean(symbol), PORT_BITS + 0x800u + symbol, settings.io == IO_BYTES);
            push(owned(WORD_I, op + u32(!ended)));
            push(select(element, PORT_NUMERAL + symbol, settings.io == IO_LAZYK));
            lane.head = WORD_FUSED_PAIR;
        }
    }
}

fn write_output() {
    let op = lane.head;
    let symbol = lane.own.symbol;
    let flushes = op == PORT_FLUSH;
    let is_whole = symbol >= select(0x100u, 2u, settings.io == IO_BITS);
    let has_wrong_width = settings.io != IO_LAZYK && op != PORT_END && flushes != is_whole;
    // What writes must be all that is left to do, however the marks divide the spine.
    if (op != PORT_END && tape_words() - lane.top != extra_arity(op) + SPARE_ARGUMENTS) || has_wrong_width {
        fail(CAUSE_MALFORMED_OUTPUT, 0u);
    } else if op == PORT_END || (flushes && settings.io == IO_LAZYK && symbol >= NO_SYMBOL) {
        lane.size = symbol;
        finish(STOP_HALTED);
    } else if flushes && lane.size == settings.max_size {
        finish(STOP_TOO_LARGE);
    } else if !pay_for_step() {
        return;
    } else if flushes && !send_output(select(symbol & 0xffu, DIGIT_ZERO + (symbol & 1u), settings.io == IO_BITS)) {
        lane.steps -= 1u;
    } else {
        let longer = select((max(symbol, 1u) << 1u) | (op & 1u), max(symbol, symbol + 1u), op == PORT_COUNT);
        lane.own.symbol = select(longer, 0u, flushes);
        lane.size += u32(flushes);
        lane.head = argument(0u);
        lane.top += 1u;
    }
}

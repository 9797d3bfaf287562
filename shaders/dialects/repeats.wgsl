// Passes over shared groups that have been read back already.
//
// The span of a measured group, as (start, length), is kept at its address on the idle side. While
// it is being measured, the group around it stands in for the length. The CPU measures only the
// innermost, which can take a quadratic time that no other lane should have to wait for.
//
// Twin: `src/machine/repeats.rs`
// Uses: lanes, marks, tape, word

// On the group around another: it ends later, at the top that the idle side has below the inner one's.
const ENDS_LATER = 1u << 31u;

// Whether the Nest at the read head is a whole argument that has been measured. If it is one that
// has not, and may occur again, it is measured now.
fn passes_over(contents: Group) -> bool {
    let repeatable = REPEATS && !has_tag(lane.head, TAG_OWNED) && arguments() == 0u && !has_mark();
    let at = address(lane.head);
    let is_outermost_here = lane.own.top != lane.top;
    if repeatable && !is_value(contents.y) && (is_outermost_here || lane.own.group != at) {
        if is_outermost_here {
            set_word_at(other_side(), lane.top - 1u, lane.own.top);
        }
        write_tape(tape_index(other_side(), at), vec2(lane.size, lane.own.group | select(0u, ENDS_LATER, is_outermost_here)));
        lane.own.group = at;
        lane.own.top = lane.top;
    }
    return repeatable && is_value(contents.y);
}

fn forget_addresses() {
    lane.own.group = 0u;
    lane.own.top = 0u;
}

// The token for the measured Nest at the read head.
fn repeat() -> vec3<u32> {
    let span = read_tape(tape_index(other_side(), address(lane.head)));
    return vec3(word(TAG_SLOT, span.x), span.y, span.y);
}

fn has_ended_a_group() -> bool {
    return REPEATS && lane.top == lane.own.top;
}

// Records the span of the innermost group being measured.
fn end_measuring() {
    let entry = tape_index(other_side(), lane.own.group);
    let open = read_tape(entry);
    set_measured(lane.own.group);
    write_tape(entry, vec2(open.x, lane.size - open.x));
    lane.own.group = open.y & ~ENDS_LATER;
    if open.y >= ENDS_LATER {
        lane.own.top = word_at(other_side(), lane.top - 1u);
    }
}

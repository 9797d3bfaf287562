// Passes over shared groups that have been read back already. See `src/machine/read_back.rs`.
//
// The span of a measured group, as (start, length), is kept at its address on the idle side.

// Whether the Nest at the read head is a whole argument that has been measured. If it is one that
// has not, and may occur again, it is measured now.
fn passes_over(contents: Group) -> bool {
    let repeatable = REPEATS && !has_tag(lane.head, TAG_OWNED) && arguments() == 0u && !has_mark();
    if repeatable && !is_value(contents.y) {
        lane.own = Measuring(address(lane.head), lane.size, lane.top, 0u);
    }
    return repeatable && is_value(contents.y);
}

fn forget_addresses() {
    lane.own.top = 0u;
}

// The token for the measured Nest at the read head.
fn repeat() -> vec3<u32> {
    let span = read_tape(place(other_side(), address(lane.head)));
    return vec3(word(TAG_SLOT, span.x), span.y, span.y);
}

// Records the span of the group being measured, if it has just ended.
fn end_measuring() {
    if REPEATS && lane.top == lane.own.top {
        set_measured(lane.own.group);
        write_tape(place(other_side(), lane.own.group), vec2(lane.own.start, lane.size - lane.own.start));
        forget_addresses();
    }
}

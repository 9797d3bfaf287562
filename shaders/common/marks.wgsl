// Return marks: how the copies of a Nest share its value.
//
// Twin: `src/machine/marks.rs`
// Uses: lanes, tape, word

fn has_mark() -> bool {
    return LAZY && lane.mark != WORD_NONE;
}

// Makes `nest`, whose words the caller has taken, wait for the value of the read head.
fn leave_mark(nest: Word) {
    // If both groups will have one value, one mark for both keeps tail calls in constant space.
    var contents = Group(WORD_ALIAS, lane.mark);
    if !has_mark() || arguments() != 0u {
        contents.x = word(TAG_SLOT, tape_words() - lane.base);
        lane.mark = nest;
        lane.base = lane.top;
    }
    set_group(address(nest), contents);
}

// Returns to the mark before the newest, and gives the group that awaits the value. A mark that an
// effect could drop stands apart from that group: (the previous base, (the group, the previous mark)).
fn take_mark() -> u32 {
    let saved = group(address(lane.mark));
    var link = Group(lane.mark, saved.y);
    if MARKS_APART {
        link = group(address(saved.y));
    }
    lane.base = tape_words() - slot(saved.x);
    lane.mark = link.y;
    return address(link.x);
}

// Whether the read head is a Nest to enter, rather than a value on its way to a mark.
fn must_enter() -> bool {
    let folding = has_tag(lane.head, TAG_FOLDING) || has_tag(lane.head, TAG_STUCK);
    return is_nest(lane.head) && !(folding && has_mark());
}

// Gives the newest return mark the value at the read head, one argument a tick.
// `alone` is what the group becomes if the read head has no arguments.
fn write_back(alone: Group) {
    let count = arguments();
    var at = lane.next_address;
    if count <= 1u {
        at = take_mark();
    } else {
        lane.next_address += 1u;
    }
    var contents = alone;
    if count != 0u {
        let stuck = has_tag(lane.head, TAG_VARIABLE) || has_tag(lane.head, TAG_STUCK);
        let folded = has_tag(lane.head, TAG_FOLDING);
        let function = select(lane.head, word(TAG_SHARED, address(lane.head)), folded);
        contents = Group(function | VALUE_BIT, as_shared(argument(0u)));
        lane.top += 1u;
        lane.head = word(select(select(TAG_SHARED, TAG_FOLDING, count > 1u), TAG_STUCK, stuck), at);
    }
    set_group(at, contents);
}

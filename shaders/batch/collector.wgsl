// Cheney's copying collector, one word a tick.
//
// `lane.cursor` goes through the spine to the right end, then through the new groups from the left.
//
// Twin: `src/machine/collector.rs`
// Uses: lanes, meter, tape, word
// Calls hooks: own_root, set_own_root

fn begin_collection() {
    // The registers are roots too. On the spine they need no case of their own.
    push(lane.head);
    push(lane.mark);
    push(own_root());
    note_atomic();
    atomicAdd(&counters.progress.collections, 1u);
    lane.side = other_side();
    lane.next_address = 0u;
    lane.cursor = lane.top;
    lane.mode = MODE_COLLECT;
}

fn collect() {
    let source = select(lane.side, other_side(), lane.cursor >= lane.top);
    var w = word_at(source, lane.cursor);
    var destination = lane.side;
    var moved_on = 1u;
    if is_nest(w) {
        let old = tape_index(other_side(), address(w));
        let contents = read_tape(old) & Group(~0u, ~VALUE_BIT);
        if contents.x == WORD_ALIAS {
            // The word is replaced where it stands, and evacuated on the next tick.
            w = contents.y;
            destination = source;
            moved_on = 0u;
        } else if contents.x == WORD_MOVED {
            w = with_address(w, contents.y);
        } else {
            let moved = allocate(contents);
            write_tape(old, Group(WORD_MOVED, moved));
            w = with_address(w, moved);
        }
    }
    set_word_at(destination, lane.cursor, w);
    lane.cursor += moved_on;
    if lane.cursor == tape_words() {
        lane.cursor = 0u;
    }
    if lane.cursor == 2u * lane.next_address && lane.cursor < lane.top {
        lane.mode = MODE_COLLECTED;
    }
}

// Takes the registers back from the spine.
fn end_collection() {
    set_own_root(argument(0u));
    lane.mark = argument(1u);
    lane.head = argument(2u);
    lane.top += 3u;
}

// Runs the automaton that decides the terms of S alone, over a class that has survived its walk.
//
// Twin: none
// Uses: lanes, tape, unrank, word
// Calls hooks: code

// On the stop code of a class that the automaton does not prove to diverge.
const UNRECOGNISED = 1u << 30u;

const NO_CLASS = ~0u;

// After the image and the trail.
fn class_index(at: u32) -> u32 {
    return trail_index(4u * settings.image_groups + at);
}

fn class_of(w: Word) -> u32 {
    if is_nest(w) {
        return read_tape(class_index(address(w))).x;
    }
    return select(NO_CLASS, CLASS_S, w == WORD_S);
}

// Gives one group its class. A group comes after its parent, and the first has the candidate's own word.
fn recognise() {
    lane.cursor -= 1u;
    let sides = code(lane.cursor);
    let right = class_of(sides.y);
    if lane.cursor != 0u && right != NO_CLASS && class_of(sides.x) != NO_CLASS {
        let place = class_of(sides.x) * CLASSES + right;
        write_tape(class_index(lane.cursor), Group(table_entry(settings.first_class + place / 4u)[place % 4u], 0u));
        return;
    }
    lane.head = select(lane.head | UNRECOGNISED, STOP_DIVERGES, lane.cursor == 0u && right == CLASS_ENDLESS);
    lane.mode = MODE_FINISHED;
}

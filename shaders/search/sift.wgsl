// Keeps the likeness of each part of a candidate while its holes are filled, and drops a wasteful one.
//
// Twin: `src/machine/walk/sift.rs`
// Uses: lanes, tape, unrank, word

// After the image and the trail, each group has the likenesses of its words, and then its parent.
fn likeness_index(at: u32) -> u32 {
    return trail_index(4u * settings.image_groups + 2u * at);
}

fn parent_index(at: u32) -> u32 {
    return likeness_index(at) + stride();
}

fn has_sieve() -> bool {
    return GOALS && settings.first_filling != 0u;
}

// Gives word `at` of the image a likeness. The lane then goes on in the mode that it has now.
fn begin_sifting(at: u32, likeness: u32) {
    if has_sieve() {
        walk.sifted = at;
        walk.likeness = likeness;
        walk.resumed = lane.mode;
        lane.mode = MODE_SIFT;
    }
}

// Returns the likeness of the word that has just filled `walk.hole`, and takes in its group if it has one.
fn take_filling(is_group: bool) -> u32 {
    if !has_sieve() {
        return LIKENESS_HOLE;
    }
    let filling = table_entry(settings.first_filling + walk.production);
    if is_group {
        write_tape(likeness_index(walk.groups - 1u), Group(filling.y, LIKENESS_HOLE));
        write_tape(parent_index(walk.groups - 1u), Group(walk.hole & HOLE_PLACE_MASK, 0u));
    }
    return filling.x;
}

// Goes one group towards the root, for as long as that changes anything.
fn sift() {
    let at = walk.sifted >> 1u;
    if walk.likeness == LIKENESS_WASTEFUL {
        // The groups above are left as they were, so the next change must go all the way.
        walk.is_stale = 1u;
        lane.steps = 0u;
        finish(STOP_REJECTED);
        return;
    }
    if at >= settings.fixed_groups {
        let old = read_tape(likeness_index(at));
        let sides = select(Group(walk.likeness, old.y), Group(old.x, walk.likeness), (walk.sifted & 1u) != 0u);
        if walk.is_stale != 0u || any(sides != old) {
            write_tape(likeness_index(at), sides);
            let place = (sides.x >> ROW_SHIFT) + (sides.y & ((1u << ROW_SHIFT) - 1u));
            walk.likeness = table_entry(settings.first_class + place / 4u)[place % 4u];
            walk.sifted = read_tape(parent_index(at)).x;
            return;
        }
    }
    walk.is_stale = 0u;
    lane.mode = walk.resumed;
}

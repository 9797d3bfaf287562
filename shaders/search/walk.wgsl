// Runs every class in a range of ranks, for a few steps each.
//
// A lane starts each class from the beginning: saving the machine would cost as many ticks.
//
// Twin: `src/machine/walk/mod.rs`
// Uses: lanes, meter, s_terms, search, sift, tape, unrank, wide, word
// Calls hooks: advance, code, is_hole, reduce, start_language, token

// Starts the term that the image holds, once the size has been shared among its unknowns.
fn restart() {
    if GOALS && walk.groups < settings.fixed_groups {
        open(word_at(image_side(), select(2u * walk.groups - 1u, CANDIDATE_PLACE, walk.groups == settings.context_groups)));
        lane.mode = MODE_CHOOSE_AGAIN;
        return;
    }
    lane.next_address = settings.image_groups;
    lane.steps = 0u;
    lane.size = 0u;
    lane.heads = 0u;
    lane.cursor = 0u;
    walk.output = 1u;
    walk.digest = 0u;
    begin_side();
    lane.mode = select(MODE_RUN, MODE_LOAD, RELOADS);
}

// Follows the cue that comes between two terms. A census runs only the candidate.
fn begin_side() {
    var cue = vec4(word(TAG_SLOT, CANDIDATE_PLACE), 0u, CUE_BEGIN, 0u);
    if GOALS {
        cue = table_entry(settings.first_cue + lane.heads);
        lane.heads += 1u;
    }
    lane.mark = WORD_NONE;
    lane.top = tape_words();
    lane.base = lane.top;
    lane.head = cue.x;
    lane.mode = MODE_RUN;
    start_language();
    if GOALS && cue.z != CUE_ANSWER && walk.digest != 0u {
        finish(STOP_REJECTED);
    } else if cue.z == CUE_END {
        finish(STOP_HALTED);
    }
}

// What a token adds to the digest.
fn folded(next: vec2<u32>, left: u32) -> u32 {
    let bits = (next.x ^ (next.y << 10u) ^ (left << 20u)) * 0x9e3779b9u;
    return (bits ^ (bits >> 15u)) * 0x85ebca6bu;
}

// Copies one group of the image to the tape, where the last class may have overwritten it.
fn reload() {
    set_group(lane.cursor, code(lane.cursor));
    lane.cursor += 1u;
    if lane.cursor == walk.groups {
        lane.mode = MODE_RUN;
    }
}

fn pay_for_step() -> bool {
    if lane.steps == settings.fuel || (GOALS && lane.steps == settings.patience && lane.heads < settings.heard_cue) {
        finish(select(STOP_OUT_OF_FUEL, STOP_WAITING, GOALS && lane.heads < settings.promising_cue));
        return false;
    }
    lane.steps += 1u;
    note(METER_STEPS, 1u);
    return true;
}

// Counts the stuck head and compares it with the goal, or looks up the hole at the read head.
fn emit() {
    if is_hole(lane.head) {
        let filling = word_at(image_side(), lane.head & HOLE_PLACE_MASK);
        // The hole may have been copied while it was open.
        lane.head = as_shared(filling);
        if is_hole(filling) {
            open(filling);
            lane.mode = MODE_CHOOSE;
        }
        return;
    }
    let next = token();
    var folds_left = 0u;
    if GOALS {
        let cue = table_entry(settings.first_cue + lane.heads);
        if cue.z == CUE_FOLD {
            folds_left = cue.x;
            walk.digest ^= folded(next.xy, folds_left);
        } else if any(cue.xy != next.xy) {
            finish(STOP_REJECTED);
            return;
        }
    }
    if next.z > settings.max_size - lane.size {
        finish(STOP_TOO_LARGE);
        return;
    }
    lane.size += next.z;
    lane.heads += u32(GOALS);
    if folds_left != 1u {
        advance();
    }
    if GOALS && (folds_left == 1u || lane.mode == MODE_FINISHED) {
        lane.heads += max(folds_left, 1u) - 1u;
        begin_side();
    }
}

fn begin_filling() {
    lane.cursor = 0u;
    lane.mode = MODE_FILL;
    // The bit that closes a serialised program.
    walk.bits = 1u;
}

// How many bits a word of the image adds to the serialised program.
fn serialised_word_bits(w: Word) -> u32 {
    let leaf = select(select(select(5u, 4u, w == EFFECT_INPUT), 3u, w == WORD_S), 2u, w == WORD_K);
    return select(leaf, u32(is_nest(w)), is_nest(w) || is_hole(w));
}

// Looks at one word of an image that is filled in order before it runs.
fn fill() {
    if lane.cursor == 2u * walk.groups {
        walk.members = Wide(1u, 0u);
        walk.offset = Wide();
        restart();
        return;
    }
    let w = word_at(image_side(), lane.cursor);
    if is_hole(w) && (w & HOLE_PLACE_MASK) == lane.cursor {
        open(w);
        lane.mode = MODE_CHOOSE;
        if DISTRIBUTION {
            return;
        }
    }
    walk.bits += select(0u, serialised_word_bits(w), DISTRIBUTION);
    lane.cursor += 1u;
}

// A bounded piece of the walk. Each part falls through to the next, so a hole rarely costs a tick.
fn tick() {
    if lane.mode == MODE_RUN && room() < settings.reserve_words {
        finish(STOP_OUTGROWN);
    } else if lane.mode < MODE_LOAD {
        reduce();
    } else if RELOADS && lane.mode == MODE_LOAD {
        reload();
    } else if FILLED_FIRST && lane.mode == MODE_FILL {
        fill();
    } else if RECOGNISES && lane.mode == MODE_RECOGNISE {
        recognise();
    } else if lane.mode == MODE_DESCRIBE {
        describe();
    } else if !SAMPLED && lane.mode == MODE_BACKTRACK {
        if unchoose() {
            lane.mode = MODE_CHOOSE_AGAIN;
        } else {
            begin_sifting(walk.hole & HOLE_PLACE_MASK, LIKENESS_HOLE);
        }
    }
    if lane.mode == MODE_CHOOSE || lane.mode == MODE_CHOOSE_AGAIN {
        let groups = walk.groups;
        let filling = choose();
        if is_hole(filling) {
            return;
        }
        let filled = walk.hole & HOLE_PLACE_MASK;
        let likeness = take_filling(walk.groups != groups);
        if FILLED_FIRST && lane.mode == MODE_CHOOSE {
            lane.mode = MODE_FILL;
        } else if FILLED_FIRST {
            begin_filling();
        } else if lane.mode == MODE_CHOOSE_AGAIN {
            restart();
        } else {
            lane.head = as_shared(filling);
            lane.mode = MODE_RUN;
        }
        // A link is no application.
        if groups >= settings.fixed_groups {
            begin_sifting(filled, likeness);
        }
    }
    if GOALS && lane.mode == MODE_SIFT {
        sift();
    }
}

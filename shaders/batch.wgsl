// Where the instances of a batch come from, and where their results go.

@group(0) @binding(BINDING_IMAGES) var<storage, read> images: array<Group>;
@group(0) @binding(BINDING_JOBS) var<storage, read> jobs: array<Job>;
@group(0) @binding(BINDING_LANES) var<storage, read_write> lanes: array<Lane>;

fn restore(index: u32) {
    lane = lanes[index];
}

fn save(index: u32) {
    lanes[index] = lane;
}

// A batch keeps no tallies, and has no holes.
fn flush(tally: u32) {}

fn is_hole(w: Word) -> bool {
    return false;
}

// Gives an idle lane the next instance, or retires it.
fn refill() {
    if !take_job() {
        return;
    }
    note(METER_OTHER_READ, JOB_WORDS);
    let job = jobs[lane.job];
    start(job.root);
    lane.mode = MODE_RUN;
    lane.origin = job.first_group;
    if CELLS {
        set_own_root(job.cells);
    }
    if IMAGE_ON_TAPE && job.groups != 0u {
        lane.cursor = job.groups;
        lane.mode = MODE_LOAD;
    }
}

// A group of the instance's image, which a lambda term reads where it is.
fn code(at: u32) -> Group {
    note(METER_OTHER_READ, 2u);
    return images[lane.origin + at];
}

fn load() {
    allocate(code(lane.free));
    if lane.free == lane.cursor {
        lane.mode = MODE_RUN;
    }
}

// Past its tier's limit a result is only measured, since most that large never end.
fn send_token(words: vec2<u32>) -> bool {
    if !TOKENS || lane.heads >= settings.token_limit {
        return true;
    }
    return send(RECORD_TOKEN, words.x, words.y);
}

// A symbol of the instance's input, which has eight to a group.
fn input_at(position: u32) -> u32 {
    note(METER_OTHER_READ, 1u);
    if position >= jobs[lane.job].input_length {
        return NO_SYMBOL;
    }
    note(METER_OTHER_READ, 3u);
    let symbols = images[jobs[lane.job].input + position / 8u];
    return (select(symbols.x, symbols.y, (position & 4u) != 0u) >> (position % 4u * 8u)) & 0xffu;
}

fn send_output(symbol: u32) -> bool {
    return send(RECORD_OUTPUT, symbol, 0u);
}

fn report() {
    if send(lane.head, lane.steps, lane.size) {
        lane.mode = MODE_IDLE;
    }
}

// Where the ranks of a search come from, and where its tallies, champions and survivors go.
//
// Twin: none
// Uses: lanes, meter, records, s_terms, tape, unrank, walk, wide, word
// Calls hooks: code

@group(0) @binding(BINDING_LANES) var<storage, read_write> lanes: array<WalkingLane>;

var<private> steps_taken: Wide;

// A walk never collects, so the idle side is short.
fn lane_groups() -> u32 {
    return region.capacity + settings.idle_groups;
}

fn restore(index: u32) {
    lane = lanes[index].lane;
    walk = lanes[index].walk;
}

fn save(index: u32) {
    lanes[index] = WalkingLane(lane, walk);
    count(TALLY_STEPS, steps_taken);
}

fn flush(tally: u32) {
    flush_tally(tally);
}

// Gives an idle lane its next range, or its next draw.
fn refill() {
    if walk.done == walk.length {
        if !take_job() {
            return;
        }
        walk.done = 0u;
        note(METER_OTHER_READ, 1u);
        walk.length = jobs[lane.job].count;
    }
    note(METER_OTHER_READ, 2u);
    seek(wide_add(jobs[lane.job].first, Wide(walk.done, 0u)));
    restart();
    if FILLED_FIRST {
        begin_filling();
    }
}

// The terms of a search have no input.
fn input_at(position: u32) -> u32 {
    return NO_SYMBOL;
}

// The output gathers below a leading 1. A longer one is left to the tiers.
fn send_output(symbol: u32) -> bool {
    if DISTRIBUTION {
        walk.output = select(walk.output * 2u + (symbol & 1u), ~0u, walk.output >= (1u << 30u));
    }
    return true;
}

// A search has no cells.
fn send_entry(entry: Group) -> bool {
    return true;
}

// On the stop code of a class whose groups the host has been sent.
const DESCRIBED = 1u << 31u;

// Sends one group of the candidate, or at last the offset, so that the host need not walk it again.
fn describe() {
    let is_done = lane.cursor == walk.groups;
    var words = walk.offset;
    if !is_done {
        words = code(lane.cursor);
    }
    if send_record(select(TOPIC_GROUP, TOPIC_OFFSET, is_done), 0u, words) {
        lane.cursor = max(lane.cursor + 1u, settings.context_groups);
        if is_done {
            lane.head |= DESCRIBED;
            lane.mode = MODE_FINISHED;
        }
    }
}

// Tallies the finished class, or sends it to the host if there is more to find out.
fn report() {
    let remaining = wide_subtract(walk.members, walk.offset);
    let weight = min(select(remaining.x, ~0u, remaining.y != 0u), walk.length - walk.done);
    // In a closed region most lanes are idle, so the host will share out what is left of this job.
    if region.is_open == 0u && walk.done + weight != walk.length {
        if !send_record(TOPIC_REST, 0u, vec2(walk.done + weight, 0u)) {
            return;
        }
        walk.length = walk.done + weight;
    }
    let stop_code = select(lane.head & ~(DESCRIBED | UNRECOGNISED), STOP_OUTGROWN, DISTRIBUTION && walk.output == ~0u);
    let halted = stop_code == STOP_HALTED;
    // A lane's ranks ascend, so a class that only equals its best has lost the tie.
    let scores = vec2(lane.steps, lane.size);
    let champion = halted && any(scores >= max(settings.bars, walk.bars));
    let tallied = ((settings.tallied_stops >> stop_code) & 1u) != 0u;
    // The CPU's walk has a longer tape, and may cut the class finer.
    let is_unwalked = stop_code == STOP_OUTGROWN;
    if RECOGNISES && settings.first_class != 0u && !tallied && !is_unwalked && !halted && lane.head < UNRECOGNISED {
        lane.cursor = walk.groups;
        lane.mode = MODE_RECOGNISE;
        return;
    }
    if !tallied && !is_unwalked && lane.head < DESCRIBED {
        lane.cursor = 0u;
        lane.mode = MODE_DESCRIBE;
        return;
    }
    if DISTRIBUTION && halted && tallied && walk.output != 0u {
        if !send_record(TOPIC_PROGRAM, walk.bits, vec2(walk.done, walk.output)) {
            return;
        }
        walk.output = 0u;
    }
    if !tallied || champion {
        let topic = select(select(TOPIC_UNSETTLED, TOPIC_UNWALKED, is_unwalked), TOPIC_CHAMPION, tallied);
        let score = lane.steps | (lane.size << SCORE_SIZE_SHIFT) | (stop_code << SCORE_STOP_SHIFT);
        if !send_record(topic, score, vec2(walk.done, weight)) {
            return;
        }
        if halted && settings.champions == 1u {
            walk.bars = max(walk.bars, scores + 1u);
        }
    }
    if RECOGNISES && stop_code == STOP_DIVERGES {
        count(TALLY_DIVERGES, Wide(weight, 0u));
    } else if tallied {
        let unhalted = select(TALLY_STOPPED, TALLY_REJECTED, stop_code == STOP_REJECTED);
        count(select(unhalted, TALLY_HALTED + 32u - countLeadingZeros(lane.steps), halted), Wide(weight, 0u));
        steps_taken = wide_add(steps_taken, wide_product(lane.steps, weight));
    }
    // A class is counted at its first rank, so that the sum does not depend on where jobs end.
    if GOALS && !is_unwalked && all(walk.offset == Wide()) {
        count(TALLY_WORK, Wide(CLASS_WORK + lane.steps, 0u));
    }
    walk.done += weight;
    walk.offset = Wide();
    lane.mode = select(MODE_BACKTRACK, MODE_IDLE, SAMPLED || walk.done == walk.length);
}

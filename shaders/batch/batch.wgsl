// The way of a batch's job: from the queue of the first tier, up the others, to its slot.
//
// Twin: none
// Uses: intake, lanes, meter, tape, word

@group(0) @binding(BINDING_JOBS) var<storage, read> pages: array<Page>;
@group(0) @binding(BINDING_LANES) var<storage, read_write> lanes: array<BatchLane>;
// A slot for each job, and then the queue of each tier but the first, whose jobs come in order.
@group(0) @binding(BINDING_SLOTS) var<storage, read_write> slots: array<u32>;

var<private> job_state: JobState;

fn current_page() -> Page {
    note(METER_OTHER_READ, PAGE_WORDS);
    return pages[lane.job / PAGE_JOBS];
}

// Both sides of a tape.
fn lane_groups() -> u32 {
    return 2u * region.capacity;
}

fn restore(index: u32) {
    lane = lanes[index].lane;
    job_state = lanes[index].job_state;
    if lane.mode != MODE_IDLE && pages[lane.job / PAGE_JOBS].form == FORM_CANCELLED {
        lane.head = STOP_DECLINED;
        lane.mode = MODE_FINISHED;
    }
}

fn save(index: u32) {
    lanes[index] = BatchLane(lane, job_state);
    // A stream program's output is wanted while it runs.
    if STREAM && is_working() {
        slots[lane.job * SLOT_WORDS + 3u] = job_state.last_sent;
    }
}

// A batch keeps no tallies, and has no holes.
fn flush(tally: u32) {}

fn is_hole(w: Word) -> bool {
    return false;
}

fn queue_entry(tier: u32, position: u32) -> u32 {
    return (SLOT_WORDS + tier - 1u) * settings.slots + (position & (settings.slots - 1u));
}

// Gives an idle lane the next job of its tier, and begins the job that it has.
fn refill() {
    if lane.mode == MODE_IDLE {
        if !take_job() {
            return;
        }
        lane.job &= settings.slots - 1u;
        if region.tier != 0u {
            note(METER_OTHER_READ, 1u);
            lane.job = slots[queue_entry(region.tier, lane.job)];
        }
        job_state.send_mode = SEND_MODE_SPECULATIVE;
    }
    begin(current_page());
}

fn report() {
    lane.mode = MODE_IDLE;
    if TOKENS && lane.head == STOP_HALTED && job_state.send_mode == SEND_MODE_STOPPED {
        job_state.send_mode = SEND_MODE_IN_FULL;
        lane.mode = MODE_STARTING;
    } else if lane.head == STOP_OUTGROWN && region.tier < settings.last_tier {
        note_atomic();
        note(METER_OTHER_WRITTEN, 1u);
        let tier = region.tier + 1u;
        slots[queue_entry(tier, atomicAdd(&counters.progress.queued[tier], 1u))] = lane.job;
    } else {
        note_atomic();
        note(METER_OTHER_WRITTEN, SLOT_WORDS);
        let slot = lane.job * SLOT_WORDS;
        slots[slot] = lane.head | select(0u, IN_SLOT_BIT, TOKENS && job_state.send_mode == SEND_MODE_IN_SLOT);
        slots[slot + 1u] = lane.steps;
        slots[slot + 2u] = lane.size;
        slots[slot + 3u] = job_state.last_sent;
        atomicAdd(&counters.finished[pages[lane.job / PAGE_JOBS].upload], 1u);
    }
}

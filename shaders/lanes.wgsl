// The entry point: persistent lanes that work for a bounded slice, then save their state.

@group(0) @binding(BINDING_SETTINGS) var<uniform> settings: Settings;
@group(0) @binding(BINDING_COUNTERS) var<storage, read_write> counters: Counters;
@group(0) @binding(BINDING_RECORDS) var<storage, read_write> records: array<Record>;

var<private> lane: Lane;
// The lane can do no more in this dispatch.
var<private> waiting: bool;

var<workgroup> workgroup_rounds: atomic<u32>;
var<workgroup> workgroup_ticks: atomic<u32>;

fn is_working() -> bool {
    return lane.mode >= MODE_RUN;
}

// Whether the head normal form has been reached, so that its arguments are only read back.
fn is_frozen() -> bool {
    return HEAD_ONLY && lane.size != 0u;
}

// The verdict waits in `lane.head` until it is reported.
fn finish(verdict: u32) {
    lane.head = verdict;
    lane.mode = select(MODE_FINISHED, MODE_SEND_CELLS, CELLS);
}

// The tag or the cell that the cause names waits in `lane.size`.
fn fail(cause: u32, detail: u32) {
    lane.size = detail;
    finish(VERDICT_FAILED | (cause << CAUSE_SHIFT));
}

// Takes the next job from the queue, or retires the lane.
fn take_job() -> bool {
    note_atomic();
    lane.job = atomicAdd(&counters.next_job, 1u);
    lane.mode = MODE_RETIRED;
    return lane.job < settings.jobs;
}

// If the host has to empty `records` first, the lane waits for the next dispatch and tries again.
fn send(kind: u32, first: u32, second: u32) -> bool {
    note_atomic();
    let at = atomicAdd(&counters.records, 1u);
    if at >= settings.record_capacity {
        waiting = true;
        return false;
    }
    note(METER_OTHER_WRITTEN, RECORD_WORDS);
    records[at] = Record(lane.job, kind, first, second);
    return true;
}

// Returns the ticks in which the lane worked, and the rounds that it stayed for.
fn work() -> vec2<u32> {
    var ticks = 0u;
    var rounds = 0u;
    // Finished lanes are refilled once a round, not once a tick: that code is long and rarely needed.
    for (; rounds < settings.rounds; rounds++) {
        if lane.mode == MODE_FINISHED {
            report();
        }
        if lane.mode == MODE_IDLE {
            refill();
        }
        if !is_working() || waiting {
            break;
        }
        for (var n = 0u; n < settings.round_ticks && is_working() && !waiting; n++) {
            tick();
            ticks += 1u;
        }
    }
    return vec2(ticks, rounds);
}

@compute @workgroup_size(WORKGROUP_LANES)
fn main(
    @builtin(global_invocation_id) id: vec3<u32>,
    @builtin(workgroup_id) workgroup_id: vec3<u32>,
    @builtin(local_invocation_index) neighbour: u32,
) {
    if id.x < settings.lanes {
        tape_origin = workgroup_id.x * settings.stride * tape_words() + neighbour;
        restore(id.x);
        let done = work();
        save(id.x);
        note(METER_OTHER_READ, SAVED_WORDS);
        note(METER_OTHER_WRITTEN, SAVED_WORDS);
        flush_traffic();
        atomicAdd(&workgroup_ticks, done.x);
        atomicMax(&workgroup_rounds, done.y);
    }
    workgroupBarrier();
    flush(neighbour);
    if neighbour == 0u {
        // A workgroup holds all its lanes for as long as its busiest one stays.
        atomicAdd(&counters.worked_ticks, atomicLoad(&workgroup_ticks));
        atomicAdd(&counters.workgroup_rounds, atomicLoad(&workgroup_rounds));
    }
}

// The entry point: persistent lanes that work for a bounded slice, then save their state.
//
// Twin: none
// Uses: meter, tape
// Calls hooks: flush, lane_groups, refill, report, restore, save, tick

@group(0) @binding(BINDING_SETTINGS) var<uniform> settings: Settings;
@group(0) @binding(BINDING_COUNTERS) var<storage, read_write> counters: Counters;
@group(0) @binding(BINDING_OUTPUT) var<storage, read_write> output: array<u32>;

var<private> region: Region;
var<private> lane: Lane;
// The lane can do no more in this dispatch.
var<private> waiting: bool;

var<workgroup> workgroup_rounds: atomic<u32>;
var<workgroup> workgroup_ticks: atomic<u32>;
var<workgroup> workgroup_saved: atomic<u32>;
var<workgroup> workgroup_busy: atomic<u32>;

fn is_working() -> bool {
    return lane.mode >= MODE_RUN;
}

// Whether the head normal form has been reached, so that its arguments are only read back.
fn is_frozen() -> bool {
    return HEAD_ONLY && lane.size != 0u;
}

// The stop code waits in `lane.head` until it is reported.
fn finish(stop_code: u32) {
    lane.head = stop_code;
    lane.mode = select(MODE_FINISHED, MODE_SEND_CELLS, CELLS);
}

// The tag or the cell that the cause names waits in `lane.size`.
fn fail(cause: u32, detail: u32) {
    lane.size = detail;
    finish(STOP_FAILED | (cause << CAUSE_SHIFT));
}

// Puts the next place of the tier's queue in `lane.job`, or makes the lane wait.
//
// The limit is fixed for the dispatch, so those who pass it can safely take their count back.
fn take_job() -> bool {
    waiting = region.is_open == 0u;
    if !waiting {
        note_atomic();
        lane.job = atomicAdd(&counters.progress.taken[region.tier], 1u);
        waiting = i32(lane.job - settings.ready[region.tier / 4u][region.tier % 4u]) >= 0;
        if waiting {
            atomicSub(&counters.progress.taken[region.tier], 1u);
        }
    }
    return !waiting;
}

// Returns the position of so many words of output. If the host has to fetch some first, the lane waits.
fn reserve_output(words: u32) -> u32 {
    note_atomic();
    let position = atomicAdd(&counters.progress.output, words);
    waiting = i32(position - settings.output_limit) >= 0;
    if waiting {
        atomicSub(&counters.progress.output, words);
    }
    return position;
}

fn write_output_word(position: u32, contents: u32) {
    note(METER_OTHER_WRITTEN, 1u);
    output[position & (settings.output_words - 1u)] = contents;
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
        if lane.mode < MODE_FINISHED {
            refill();
        }
        if waiting {
            break;
        }
        for (var n = 0u; n < settings.round_ticks && is_working() && !waiting; n++) {
            tick();
            ticks += 1u;
        }
    }
    return vec2(ticks, rounds);
}

// Adds the workgroup's counts to the dispatch's. The host trusts a dispatch only if every lane has saved.
fn sign_off(region_index: u32) {
    let ticks = atomicLoad(&workgroup_ticks);
    if atomicAdd(&counters.progress.worked_ticks[0], ticks) > ~ticks {
        atomicAdd(&counters.progress.worked_ticks[1], 1u);
    }
    // A workgroup holds all its lanes for as long as its busiest one stays.
    atomicAdd(&counters.progress.workgroup_rounds, atomicLoad(&workgroup_rounds));
    atomicMax(&counters.progress.longest_rounds, atomicLoad(&workgroup_rounds));
    atomicAdd(&counters.progress.busy[region_index], atomicLoad(&workgroup_busy));
    atomicAdd(&counters.progress.saved_lanes, atomicLoad(&workgroup_saved));
}

@compute @workgroup_size(WORKGROUP_LANES)
fn main(
    @builtin(global_invocation_id) id: vec3<u32>,
    @builtin(workgroup_id) workgroup_id: vec3<u32>,
    @builtin(local_invocation_index) neighbour: u32,
) {
    region = settings.regions[workgroup_id.y];
    if id.x < region.lanes {
        tape_origin = workgroup_id.y * settings.region_groups + workgroup_id.x * stride() * lane_groups() + neighbour;
        let index = workgroup_id.y * settings.region_lanes + id.x;
        restore(index);
        let done = work();
        if !ABORTS || id.x < settings.surviving_lanes {
            save(index);
            atomicAdd(&workgroup_saved, 1u);
        }
        note(METER_OTHER_READ, SAVED_WORDS);
        note(METER_OTHER_WRITTEN, SAVED_WORDS);
        flush_traffic();
        atomicAdd(&workgroup_ticks, done.x);
        atomicMax(&workgroup_rounds, done.y);
        atomicAdd(&workgroup_busy, u32(lane.mode != MODE_IDLE));
    }
    workgroupBarrier();
    flush(neighbour);
    if neighbour == 0u && id.x < region.lanes {
        sign_off(workgroup_id.y);
    }
}

// One instance within the user's limits and its tier's.
//
// Twin: `src/machine/lane.rs`
// Uses: batch, collector, intake, lanes, lines, meter, output, tape
// Calls hooks: reduce, start_language

// Starts an instance on an empty tape.
fn start(fuel: u32) {
    lane.mode = MODE_RUN;
    lane.mark = WORD_NONE;
    lane.side = 0u;
    lane.next_address = 0u;
    lane.top = tape_words();
    lane.base = lane.top;
    lane.steps = 0u;
    lane.size = 0u;
    lane.heads = 0u;
    job_state.fuel = fuel;
    job_state.checkpoint = min(fuel, settings.audit_period);
    job_state.auditing = 0u;
    start_language();
}

// Counts a step, unless the lane has to stop or be audited first.
fn pay_for_step() -> bool {
    if lane.steps != job_state.checkpoint {
        lane.steps += 1u;
        note(METER_STEPS, 1u);
        return true;
    }
    if lane.steps == job_state.fuel {
        finish(STOP_OUT_OF_FUEL);
    } else {
        job_state.checkpoint += min(job_state.fuel - lane.steps, settings.audit_period);
        job_state.auditing = u32(used() > settings.memory_words);
    }
    return false;
}

fn judge_collection() {
    end_collection();
    lane.mode = MODE_RUN;
    if job_state.auditing != 0u && used() > settings.memory_words {
        finish(STOP_OUT_OF_MEMORY);
    } else if room() < max(tape_words() / 4u, settings.reserve_words) {
        finish(STOP_OUTGROWN);
    }
    job_state.auditing = 0u;
}

// A bounded piece of the instance's work. Nothing here loops, so a lane can pause after any tick.
// There is no `else`: each level of nesting holds a lane mask in scalar registers, and Core would spill.
fn tick() {
    if IMAGE_ON_TAPE && (lane.mode == MODE_LOAD || (PAIRS && lane.mode == MODE_LOAD_ARGUMENT)) {
        load();
    }
    if LINES && lane.mode == MODE_READ {
        read_line();
    }
    if lane.mode == MODE_RUN && (room() < settings.reserve_words || job_state.auditing != 0u) {
        begin_collection();
    }
    if lane.mode == MODE_COLLECT {
        collect();
    }
    if lane.mode == MODE_COLLECTED {
        judge_collection();
    }
    if is_working() && lane.mode < MODE_LOAD {
        reduce();
    }
    open_piece_if_wanted();
}

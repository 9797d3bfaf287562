// One instance within the user's limits and its tier's. Twin of `src/machine/lane.rs`.

// Starts an instance on an empty tape.
fn start(root: Word) {
    lane.head = root;
    lane.mark = WORD_NONE;
    lane.side = 0u;
    lane.free = 0u;
    lane.top = tape_words();
    lane.base = lane.top;
    lane.steps = 0u;
    lane.size = 0u;
    lane.heads = 0u;
    lane.checkpoint = min(settings.fuel, settings.audit_period);
    lane.auditing = 0u;
    start_language();
}

// Counts a step, unless the lane has to stop or be audited first.
fn pay_for_step() -> bool {
    if lane.steps != lane.checkpoint {
        lane.steps += 1u;
        note(METER_STEPS, 1u);
        return true;
    }
    if lane.steps == settings.fuel {
        finish(VERDICT_OUT_OF_FUEL);
    } else {
        lane.checkpoint += min(settings.fuel - lane.steps, settings.audit_period);
        lane.auditing = u32(used() > settings.memory_words);
    }
    return false;
}

// Adds the stuck head to the result, and turns to the next part of it.
fn emit() {
    let next = token();
    if next.z > settings.max_size - lane.size || is_opaque(next.x) {
        finish(VERDICT_TOO_LARGE);
    } else if lane.heads == settings.max_heads {
        finish(VERDICT_OUT_OF_HEADS);
    } else if send_token(next.xy) {
        lane.size += next.z;
        lane.heads += 1u;
        advance();
    }
}

fn judge_collection() {
    end_collection();
    lane.mode = MODE_RUN;
    if lane.auditing != 0u && used() > settings.memory_words {
        finish(VERDICT_OUT_OF_MEMORY);
    } else if room() < max(tape_words() / 4u, settings.reserve_words) {
        finish(VERDICT_OUTGROWN);
    }
    lane.auditing = 0u;
}

// A bounded piece of the instance's work. Nothing here loops, so a lane can pause after any tick.
// There is no `else`: each level of nesting holds a lane mask in scalar registers, and Core would spill.
fn tick() {
    if IMAGE_ON_TAPE && lane.mode == MODE_LOAD {
        load();
    }
    if lane.mode == MODE_RUN && (room() < settings.reserve_words || lane.auditing != 0u) {
        begin_collection();
    }
    if lane.mode == MODE_COLLECT {
        collect();
    }
    if lane.mode == MODE_COLLECTED {
        judge_collection();
    }
    if is_working() && lane.mode < MODE_LOAD {
        run();
    }
}

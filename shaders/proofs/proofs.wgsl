// Where the terms to prove come from, and where the verdicts go.
//
// Twin: none
// Uses: flow, lanes, meter, records, tape

// For each symbol its arity and its body, then the body of each term, then the bodies.
@group(0) @binding(BINDING_IMAGES) var<storage, read> code_words: array<u32>;
@group(0) @binding(BINDING_LANES) var<storage, read_write> lanes: array<ProvingLane>;

// There is no dialect to have registers of its own.
alias Own = Measuring;

var<private> analysis: Analysis;

fn code_word(at: u32) -> u32 {
    note(METER_OTHER_READ, 1u);
    return code_words[at];
}

fn arity_of(symbol: u32) -> u32 {
    return code_word(2u * symbol);
}

fn body_of(symbol: u32) -> u32 {
    return code_word(2u * symbol + 1u);
}

// Nothing is ever collected, so there is no idle side.
fn lane_groups() -> u32 {
    return region.capacity;
}

fn restore(index: u32) {
    lane = lanes[index].lane;
    analysis = lanes[index].analysis;
}

fn save(index: u32) {
    lanes[index] = ProvingLane(lane, analysis);
}

fn flush(tally: u32) {
    flush_tally(tally);
}

fn refill() {
    if analysis.done == analysis.length {
        if !take_job() {
            return;
        }
        analysis.done = 0u;
        analysis.length = jobs[lane.job].count;
    }
    begin_analysis(code_word(settings.first_context + jobs[lane.job].first.x + analysis.done));
}

// Most terms are proved, so those are only counted.
fn report() {
    if lane.head == STOP_DIVERGES {
        count(TALLY_DIVERGES, vec2(1u, 0u));
    } else if !send_record(TOPIC_UNSETTLED, 0u, vec2(analysis.done, 1u)) {
        return;
    }
    analysis.done += 1u;
    lane.mode = MODE_IDLE;
}

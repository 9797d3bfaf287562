// What the drivers of a search share: ranges of ranks in, tallies and records out.
//
// Twin: none
// Uses: lanes, tape

@group(0) @binding(BINDING_JOBS) var<storage, read> jobs: array<RankJob>;

// 64-bit counts, each a low word and a high one.
var<workgroup> tallies: array<atomic<u32>, TALLY_WORDS>;

fn count(tally: u32, amount: vec2<u32>) {
    let carry = amount.y + u32(atomicAdd(&tallies[2u * tally], amount.x) > ~amount.x);
    if carry != 0u {
        atomicAdd(&tallies[2u * tally + 1u], carry);
    }
}

// Adds one of the workgroup's tallies to the dispatch's.
fn flush_tally(tally: u32) {
    if 2u * tally < TALLY_WORDS {
        let low = atomicLoad(&tallies[2u * tally]);
        let carry = u32(atomicAdd(&counters.progress.tallies[2u * tally], low) > ~low);
        atomicAdd(&counters.progress.tallies[2u * tally + 1u], atomicLoad(&tallies[2u * tally + 1u]) + carry);
    }
}

// If there is no room, the lane waits for the next dispatch and tries again.
fn send_record(topic: u32, detail: u32, words: vec2<u32>) -> bool {
    let position = reserve_output(RECORD_WORDS);
    if !waiting {
        write_output_word(position, lane.job);
        write_output_word(position + 1u, (topic << TOPIC_SHIFT) | detail);
        write_output_word(position + 2u, words.x);
        write_output_word(position + 3u, words.y);
    }
    return !waiting;
}

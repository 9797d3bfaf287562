// A lane's hash table, which needs no clearing.
//
// The buckets are the first words of the tape. Entries grow down from its end as far as `lane.top`, each
// (key, (value, the older entry of its bucket)). A bucket may hold rubbish, so it counts only if it
// points at an entry of its own.
//
// Twin: none
// Uses: lanes, proofs, tape, word

const STILL_LOOKING = ~0u;

// Two bits and two addresses in a word.
fn triple(kind: u32, left: u32, right: u32) -> u32 {
    return (kind << (2u * ADDRESS_BITS)) | (left << ADDRESS_BITS) | right;
}

fn first(packed: u32) -> u32 {
    return packed >> (2u * ADDRESS_BITS);
}

fn second(packed: u32) -> u32 {
    return third(packed >> ADDRESS_BITS);
}

fn third(packed: u32) -> u32 {
    return packed & ((1u << ADDRESS_BITS) - 1u);
}

fn buckets() -> u32 {
    return 2u * (region.capacity / 8u);
}

fn bucket(key: u32) -> u32 {
    return (((key * 0x9e3779b1u) >> 16u) * buckets()) >> 16u;
}

fn search_for(key: u32, purpose: u32) {
    analysis.key = key;
    analysis.purpose = purpose;
    lane.mode = MODE_OPEN_BUCKET;
}

fn open_bucket() {
    let newest = word_at(0u, bucket(analysis.key));
    let is_entry = newest >= lane.top && newest < region.capacity;
    analysis.newest = select(0u, newest, is_entry && bucket(group(newest).x) == bucket(analysis.key));
    lane.cursor = analysis.newest;
    lane.mode = MODE_PROBE;
}

// Looks at one entry. Returns the key's value, or 0 if it has none.
fn probe() -> u32 {
    if lane.cursor == 0u {
        return 0u;
    }
    let entry = group(lane.cursor);
    lane.cursor = third(entry.y);
    return select(select(STILL_LOOKING, 0u, lane.cursor == 0u), second(entry.y), entry.x == analysis.key);
}

// For the key that was just not found.
fn add_entry(value: u32) {
    lane.top -= 1u;
    set_group(lane.top, Group(analysis.key, triple(0u, value, analysis.newest)));
    set_word_at(0u, bucket(analysis.key), lane.top);
}

// Returns its key.
fn set_entry(at: u32, value: u32) -> u32 {
    let entry = group(at);
    set_group(at, Group(entry.x, triple(0u, value, third(entry.y))));
    return entry.x;
}

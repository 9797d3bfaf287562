// One lane's memory.
//
// A lane has two sides of `region.capacity` groups, and the collector copies between them. On the
// side in use, groups grow from the left end and the spine from the right. The lanes of a workgroup
// are interleaved group by group, so that neighbours at like addresses share cache lines.
//
// Twin: `src/machine/tape.rs`
// Uses: lanes, meter, word

@group(0) @binding(BINDING_TAPES) var<storage, read_write> tapes: array<Group>;

// Where this lane's first group is in `tapes`.
var<private> tape_origin: u32;

// How many lanes have their tapes interleaved.
fn stride() -> u32 {
    return min(region.lanes, WORKGROUP_LANES);
}

// Where group `at` of `side` is in `tapes`.
fn tape_index(side: u32, at: u32) -> u32 {
    return tape_origin + (side + at) * stride();
}

fn tape_words() -> u32 {
    return 2u * region.capacity;
}

fn other_side() -> u32 {
    return region.capacity - lane.side;
}

fn read_tape(index: u32) -> Group {
    note(METER_TAPE_READ, 2u);
    return tapes[index];
}

fn write_tape(index: u32, contents: Group) {
    note(METER_TAPE_WRITTEN, 2u);
    tapes[index] = contents;
}

// The word at `offset` words from the left end of `side`.
fn word_at(side: u32, offset: u32) -> Word {
    note(METER_TAPE_READ, 1u);
    return tapes[tape_index(side, offset >> 1u)][offset & 1u];
}

fn set_word_at(side: u32, offset: u32, w: Word) {
    note(METER_TAPE_WRITTEN, 1u);
    tapes[tape_index(side, offset >> 1u)][offset & 1u] = w;
}

fn group(at: u32) -> Group {
    return read_tape(tape_index(lane.side, at));
}

fn set_measured(at: u32) {
    set_word_at(lane.side, 2u * at + 1u, word_at(lane.side, 2u * at + 1u) | VALUE_BIT);
}

fn set_group(at: u32, contents: Group) {
    write_tape(tape_index(lane.side, at), contents);
}

fn allocate(contents: Group) -> u32 {
    set_group(lane.next_address, contents);
    lane.next_address += 1u;
    return lane.next_address - 1u;
}

// The only Nest to a new group.
fn owned(function: Word, argument: Word) -> Word {
    return word(TAG_OWNED, allocate(Group(function, argument)));
}

// The nth word of the spine, from 0 at the top.
fn argument(n: u32) -> Word {
    return word_at(lane.side, lane.top + n);
}

fn set_argument(n: u32, w: Word) {
    set_word_at(lane.side, lane.top + n, w);
}

fn push(w: Word) {
    lane.top -= 1u;
    set_argument(0u, w);
}

// How many arguments the read head has.
fn arguments() -> u32 {
    return lane.base - lane.top;
}

// The words between the two ends.
fn room() -> u32 {
    return lane.top - 2u * lane.next_address;
}

fn used() -> u32 {
    return tape_words() - room();
}

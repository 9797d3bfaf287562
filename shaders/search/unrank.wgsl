// Builds the term of a rank, a hole at a time.
//
// A walk never collects, so the idle side of the tape holds the trail of choices, two groups each,
// and the image too if running overwrites the one on the tape.
//
// Twin: `src/machine/walk/unrank.rs`
// Uses: lanes, meter, tape, wide, word
// Calls hooks: pointer_to

// The kinds, the productions, the context and the script, one entry each; then the sieve or the classes of S terms.
@group(0) @binding(BINDING_IMAGES) var<storage, read> tables: array<vec4<u32>>;

var<private> walk: Walk;

const RELOADS = LAZY && IMAGE_ON_TAPE;

fn table_entry(at: u32) -> vec4<u32> {
    note(METER_OTHER_READ, 4u);
    return tables[at];
}

fn image_side() -> u32 {
    return select(0u, region.capacity, RELOADS);
}

fn code(at: u32) -> Group {
    return read_tape(tape_index(image_side(), at));
}

fn trail_index(n: u32) -> u32 {
    return tape_index(region.capacity, settings.image_groups + n);
}

fn is_hole(w: Word) -> bool {
    return has_tag(w, TAG_SLOT);
}

fn placed(w: Word, at: u32) -> Word {
    return select(w, w | at, is_hole(w));
}

// SplitMix64's output function.
fn mix_bits(seed: Wide) -> Wide {
    var bits = wide_multiply(seed ^ wide_shift_right(seed, 30u), Wide(0x1ce4e5b9u, 0xbf58476du));
    bits = wide_multiply(bits ^ wide_shift_right(bits, 27u), Wide(0x133111ebu, 0x94d049bbu));
    return bits ^ wide_shift_right(bits, 31u);
}

// Empties the candidate, so that the holes to come are filled for `rank`.
fn seek(rank: Wide) {
    // The context never changes, but for the candidate's own word in its first group.
    let stale = select(1u, settings.context_groups, walk.groups == 0u);
    for (var n = 0u; n < stale; n++) {
        write_tape(tape_index(image_side(), n), table_entry(settings.first_context + n).xy);
    }
    walk.groups = settings.context_groups;
    walk.trail_groups = 0u;
    walk.members = settings.space_count;
    walk.offset = rank;
    if SAMPLED {
        walk.key = mix_bits(wide_add(settings.key, rank));
    }
}

// Begins to fill `hole`, which is open.
fn open(hole: Word) {
    let kind = table_entry(slot(hole) >> HOLE_KIND_SHIFT);
    walk.hole = hole;
    walk.production = kind.x;
    if SAMPLED {
        walk.others = Wide(1u, 0u);
        walk.offset = mix_bits(walk.key ^ Wide(hole & HOLE_PLACE_MASK, 0u));
    } else {
        walk.others = wide_multiply(wide_shift_right(walk.members, kind.y), kind.zw);
    }
}

// Tries one production for the hole. Returns the word that fills it, or the hole to try the next.
fn choose() -> Word {
    let production = table_entry(walk.production);
    let last = (production.z & VALUE_BIT) != 0u;
    walk.members = wide_multiply(walk.others, production.xy);
    if !wide_less(walk.offset, walk.members) && !last {
        walk.offset = wide_subtract(walk.offset, walk.members);
        walk.production += 1u;
        return walk.hole;
    }
    var filling = production.z & ~VALUE_BIT;
    let is_group = production.w != WORD_NONE;
    if is_group {
        let contents = Group(placed(filling, 2u * walk.groups), placed(production.w, 2u * walk.groups + 1u));
        write_tape(tape_index(0u, walk.groups), contents);
        if RELOADS {
            write_tape(tape_index(image_side(), walk.groups), contents);
        }
        filling = pointer_to(contents, walk.groups);
        walk.groups += 1u;
    }
    set_word_at(image_side(), walk.hole & HOLE_PLACE_MASK, filling);
    if !SAMPLED {
        // The two low bits spare `unchoose` a look at the tables.
        write_tape(trail_index(walk.trail_groups), vec2(walk.hole, (walk.production << 2u) | (u32(is_group) << 1u) | u32(last)));
        write_tape(trail_index(walk.trail_groups + 1u), walk.others);
        walk.trail_groups += 2u;
    }
    return filling;
}

// Opens the last hole filled again. Returns whether it has another production to try.
fn unchoose() -> bool {
    walk.trail_groups -= 2u;
    let choice = read_tape(trail_index(walk.trail_groups));
    walk.others = read_tape(trail_index(walk.trail_groups + 1u));
    walk.hole = choice.x;
    walk.production = (choice.y >> 2u) + 1u;
    walk.groups -= (choice.y >> 1u) & 1u;
    set_word_at(image_side(), walk.hole & HOLE_PLACE_MASK, walk.hole);
    return (choice.y & 1u) == 0u;
}

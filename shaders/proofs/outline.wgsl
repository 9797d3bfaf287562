// The hashes by which terms are sorted into families.
//
// Twin: `src/prove/combinator/outline.rs`
// Uses: index, lanes, tape, word

// Two groups of lists, its stage and its leaves, and the hashes of eight depths.
const FAMILY_GROUPS = 7u;

// Four at once.
fn mixed(function: vec4<u32>, argument: vec4<u32>) -> vec4<u32> {
    let spread = (function ^ vec4(0x9e3779b9u)) * 0x85ebca6bu;
    var bits = ((spread << vec4(15u)) | (spread >> vec4(17u))) ^ argument;
    bits = (bits ^ (bits >> vec4(13u))) * 0xc2b2ae35u;
    return bits ^ (bits >> vec4(16u));
}

fn four_hashes(at: u32) -> vec4<u32> {
    return vec4(group(at), group(at + 1u));
}

// Writes the family of a member where the next group goes, in case it is new. Returns its key.
fn draft_family(member: u32) -> u32 {
    var leaves = 1u;
    // Depth 0, depths 1 to 4, and depths 5 to 8.
    var top = third(member) + 1u;
    var upper = vec4(top);
    var lower = upper;
    if second(member) != 0u {
        let function = four_hashes(second(member) + 3u);
        let argument = four_hashes(third(member) + 3u);
        let deeper = four_hashes(third(member) + 5u);
        let skips = settings.outline.z == 2u;
        upper = mixed(function, select(argument, argument.xxyz, skips));
        lower = mixed(four_hashes(second(member) + 5u), select(deeper, vec4(argument.w, deeper.xyz), skips));
        leaves = min(group(second(member) + 2u).y + group(third(member) + 2u).y, settings.outline.x + 1u);
        top = 0u;
        if leaves <= settings.outline.x {
            top = upper.x;
            upper = vec4(top);
            lower = upper;
        }
    }
    let at = lane.next_address;
    set_group(at, Group());
    set_group(at + 1u, Group());
    set_group(at + 2u, Group(0u, leaves));
    set_group(at + 3u, Group(top, upper.x));
    set_group(at + 4u, upper.yz);
    set_group(at + 5u, Group(upper.w, lower.x));
    set_group(at + 6u, lower.yz);
    let depth = settings.outline.y - 1u;
    return select(upper, lower, depth >= 4u)[depth % 4u] & OUTLINE_KEY_MASK;
}

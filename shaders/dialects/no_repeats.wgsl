// Stands for `repeats.wgsl` where a group may read back differently each time.
//
// Twin: none
// Uses: word

fn passes_over(contents: Group) -> bool {
    return false;
}

fn forget_addresses() {}

fn repeat() -> vec3<u32> {
    return vec3(0u);
}

fn has_ended_a_group() -> bool {
    return false;
}

fn end_measuring() {}

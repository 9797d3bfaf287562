// Stands for Core's `begin_integer` in the languages that have no integers.
//
// Twin: none

fn begin_integer(first: vec2<u32>, nth: u32) {}

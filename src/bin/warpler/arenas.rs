//! Keeps glibc's allocator from spending a limited address space on its arenas.
//!
//! It gives each thread one, and each takes 64 MiB of addresses however little it holds. Under `ulimit -v 300000`
//! that leaves no room even for the stacks of a small search.

use std::ffi::c_int;

const M_ARENA_MAX: c_int = -8;

/// So the arenas take at most an eighth.
const BYTES_AN_ARENA: u64 = 512 << 20;

// The standard library has no way to set this, and the variable `MALLOC_ARENA_MAX` is read before `main`.
#[allow(unsafe_code)]
unsafe extern "C" {
    safe fn mallopt(parameter: c_int, value: c_int) -> c_int;
}

fn address_space_limit() -> Option<u64> {
    let limits = std::fs::read_to_string("/proc/self/limits").ok()?;
    limits.split_once("Max address space")?.1.split_whitespace().next()?.parse().ok()
}

/// It must come before the first thread starts.
pub(super) fn fit_to_address_space() {
    if let Some(limit) = address_space_limit() {
        mallopt(M_ARENA_MAX, c_int::try_from(1 + limit / BYTES_AN_ARENA).unwrap_or(c_int::MAX));
    }
}

// Streams a normal form out, a head at a time.
//
// Twin: `src/machine/read_back.rs`
// Uses: lanes, output, word
// Calls hooks: advance, token

// Adds the stuck head to the result, and turns to the next part of it.
fn emit() {
    let next = token();
    if next.z > settings.max_size - lane.size || is_opaque(next.x) {
        finish(STOP_TOO_LARGE);
    } else if send_token(next.xy) {
        lane.size += next.z;
        lane.heads += 1u;
        advance();
    }
}

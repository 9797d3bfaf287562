// What an instance sends besides its stop code. `src/runtime/devices/batch/readout.rs` reads it.
//
// Its words go into pieces of the bank's output, each of which starts with a link to the one before.
//
// Twin: none
// Uses: batch, lanes, word

// The words left in the newest piece. The host fetches a piece once, so a dispatch starts with none.
var<private> piece_room: i32;

const WANTS_PIECE = -1;

fn forget_output() {
    job_state.last_sent = 0u;
    piece_room = 0;
}

// This stands outside the branches that send, where it would spill scalar registers.
fn open_piece_if_wanted() {
    if (TOKENS || CELLS || STREAM) && piece_room == WANTS_PIECE {
        let piece = reserve_output(PIECE_WORDS);
        // Position 0 stands for no piece, so that one is passed over.
        if !waiting && piece != 0u {
            write_output_word(piece, job_state.last_sent);
            job_state.last_sent = piece;
            piece_room = i32(PIECE_WORDS) - 1;
        }
    }
}

// Sends `first`, and with `is_long` also `more`. If there is no room, the lane tries again on its next tick.
fn send(first: u32, is_long: bool, more: vec2<u32>) -> bool {
    let count = select(1u, 3u, is_long);
    piece_room = max(piece_room - i32(count), WANTS_PIECE);
    if piece_room == WANTS_PIECE {
        return false;
    }
    write_output_word(job_state.last_sent + 1u, first);
    if is_long {
        write_output_word(job_state.last_sent + 2u, more.x);
        write_output_word(job_state.last_sent + 3u, more.y);
    }
    job_state.last_sent += count;
    return true;
}

// Past the limit a result is only measured, since most that large never end.
fn send_token(words: vec2<u32>) -> bool {
    if TOKENS && job_state.send_mode == SEND_MODE_SPECULATIVE && lane.heads >= settings.token_limit {
        job_state.send_mode = SEND_MODE_STOPPED;
    }
    if !TOKENS || job_state.send_mode == SEND_MODE_STOPPED {
        return true;
    }
    let taken_bits = SENT_MARKER | (TOKEN_ARGUMENTS_MASK << TOKEN_ARGUMENTS_SHIFT);
    let is_long = (words.x & taken_bits) != 0u || words.y > TOKEN_ARGUMENTS_MASK;
    if !CELLS && !is_long && lane.heads == 0u && words.y == 0u {
        job_state.last_sent = words.x;
        job_state.send_mode = SEND_MODE_IN_SLOT;
        return true;
    }
    return send(select(words.x | (words.y << TOKEN_ARGUMENTS_SHIFT), SENT_TOKEN, is_long), is_long, words);
}

fn send_output(symbol: u32) -> bool {
    return send(SENT_SYMBOL | symbol, false, vec2(0u));
}

fn send_entry(entry: Group) -> bool {
    return send(SENT_CELL, true, entry);
}

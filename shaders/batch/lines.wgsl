// Reads a plain line of combinators onto the tape. On the host `src/syntax/notations/cl_plain.rs` does so.
//
// The read head holds the group so far, and the spine those around it. `lane.cursor` is the next
// byte and `lane.size` the end. A line that is no term is declined, and the host says why.
//
// Twin: none
// Uses: batch, intake, lanes, meter, tape, word

fn begin_reading(upload: u32, bytes: vec2<u32>) {
    job_state.origin = upload;
    lane.cursor = bytes.x;
    lane.size = bytes.y;
    lane.head = WORD_NONE;
    lane.mode = MODE_READ;
}

// Takes one letter or parenthesis, and a space before it.
fn read_line() {
    lane.cursor += u32(image_byte(job_state.origin, lane.cursor) == 0x20u);
    if lane.cursor >= lane.size {
        end_reading();
        return;
    }
    let byte = image_byte(job_state.origin, lane.cursor);
    lane.cursor += 1u;
    if room() < settings.reserve_words {
        finish(STOP_OUTGROWN);
    } else if byte == 0x28u {
        push(lane.head);
        lane.head = WORD_NONE;
    } else if byte != 0x20u {
        read_operand(byte);
    }
}

fn read_operand(byte: u32) {
    note(METER_OTHER_READ, 1u);
    var operand = images[byte / 2u % LETTER_GROUPS][byte % 2u];
    if byte == 0x29u {
        operand = WORD_NONE;
        if arguments() != 0u {
            operand = lane.head;
            lane.head = argument(0u);
            lane.top += 1u;
        }
    }
    if operand == WORD_NONE {
        finish(STOP_DECLINED);
    } else if lane.head == WORD_NONE {
        lane.head = operand;
    } else {
        lane.head = word(TAG_OWNED, allocate(Group(lane.head, operand)));
    }
}

fn end_reading() {
    lane.size = 0u;
    lane.mode = MODE_RUN;
    if lane.head == WORD_NONE || arguments() != 0u {
        finish(STOP_DECLINED);
    } else if 2u * lane.next_address > settings.memory_words {
        finish(STOP_OUT_OF_MEMORY);
    }
}

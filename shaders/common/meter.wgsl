// Counts the storage words that a lane moves. Only a metered kernel keeps any of this code.
//
// Twin: none
// Uses: lanes

var<private> traffic: array<u32, METERS>;

fn note(meter: u32, amount: u32) {
    if METERED {
        traffic[meter] += amount;
    }
}

fn note_atomic() {
    note(METER_OTHER_READ, 1u);
    note(METER_OTHER_WRITTEN, 1u);
}

fn flush_traffic() {
    if METERED {
        for (var meter = 0u; meter < METERS; meter++) {
            atomicAdd(&counters.progress.traffic[meter], traffic[meter]);
        }
    }
}

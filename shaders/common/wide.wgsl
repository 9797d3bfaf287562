// Unsigned 64-bit integers from two words, low first, since not every adapter has them.
//
// Twin: none

alias Wide = vec2<u32>;

fn wide_add(a: Wide, b: Wide) -> Wide {
    let sum = a + b;
    return Wide(sum.x, sum.y + u32(sum.x < a.x));
}

fn wide_subtract(a: Wide, b: Wide) -> Wide {
    return Wide(a.x - b.x, a.y - b.y - u32(a.x < b.x));
}

fn wide_less(a: Wide, b: Wide) -> bool {
    return select(a.y < b.y, a.x < b.x, a.y == b.y);
}

// The whole product of two words.
fn wide_product(a: u32, b: u32) -> Wide {
    let low = vec2(a, b) & vec2(0xffffu);
    let high = vec2(a, b) >> vec2(16u);
    let first = high.x * low.y + ((low.x * low.y) >> 16u);
    let second = low.x * high.y + (first & 0xffffu);
    return Wide(a * b, high.x * high.y + (first >> 16u) + (second >> 16u));
}

// Modulo 2^64.
fn wide_multiply(a: Wide, b: Wide) -> Wide {
    return wide_product(a.x, b.x) + Wide(0u, a.x * b.y + a.y * b.x);
}

fn wide_shift_right(a: Wide, bits: u32) -> Wide {
    let by = bits & 31u;
    let within = Wide((a.x >> by) | ((a.y << 1u) << (31u - by)), a.y >> by);
    return select(within, Wide(within.y, 0u), bits >= 32u);
}

// Core's 64-bit integers, from two words.
//
// Twin: `src/machine/core/integer.rs`
// Uses: tape, wide, word

// A value, or why there is none.
struct Integer {
    value: Wide,
    cause: u32,
}

const NO_CAUSE = ~0u;
const SIGN_SHIFT = 32u - LIMB_BITS;

fn number(bits: u32) -> Word {
    return word(TAG_VARIABLE, bits & PAYLOAD_MASK);
}

fn is_negative(a: Wide) -> bool {
    return i32(a.y) < 0;
}

fn negated_if(a: Wide, negate: bool) -> Wide {
    return select(a, wide_subtract(Wide(), a), negate);
}

// The low `LIMB_BITS` of `bits`, with their sign.
fn small(bits: u32) -> Wide {
    let value = i32(bits << SIGN_SHIFT) >> SIGN_SHIFT;
    return Wide(u32(value), u32(value >> 31u));
}

fn with_limb(rest: Wide, limb: Word) -> Wide {
    return Wide((rest.x << LIMB_BITS) | (limb & PAYLOAD_MASK), (rest.y << LIMB_BITS) | (rest.x >> SIGN_SHIFT));
}

fn without_limb(a: Wide) -> Wide {
    return Wide((a.x >> LIMB_BITS) | (a.y << SIGN_SHIFT), u32(i32(a.y) >> LIMB_BITS));
}

fn integer(w: Word) -> Integer {
    var result = Integer(small(w), select(CAUSE_NOT_A_NUMBER, NO_CAUSE, has_tag(w, TAG_VARIABLE)));
    if has_tag(w, TAG_STUCK) {
        let low = group(address(w));
        if has_tag(low.x, TAG_VARIABLE) {
            var rest = small(low.y);
            if has_tag(low.y, TAG_STUCK) {
                let high = group(address(low.y));
                rest = with_limb(small(high.y), high.x);
            }
            result = Integer(with_limb(rest, low.x), NO_CAUSE);
        }
    }
    return result;
}

fn store_integer(value: Wide) -> Word {
    if all(small(value.x) == value) {
        return number(value.x);
    }
    let high = without_limb(value);
    var rest = number(high.x);
    if any(small(high.x) != high) {
        rest = word(TAG_STUCK, allocate(Group(rest, number(without_limb(high).x))));
    }
    return word(TAG_STUCK, allocate(Group(number(value.x), rest)));
}

// One 16-bit digit of a quotient, and the remainder. `divisor` has its top bit set, and is above `high`.
fn divide_digit(high: u32, digit: u32, divisor: u32) -> vec2<u32> {
    // The guess is at most two too large.
    var guess = min(high / (divisor >> 16u), 0xffffu);
    var left = wide_subtract(Wide((high << 16u) | digit, high >> 16u), wide_product(guess, divisor));
    guess -= u32(is_negative(left));
    left = wide_add(left, Wide(select(0u, divisor, is_negative(left)), 0u));
    guess -= u32(is_negative(left));
    return vec2(guess, left.x + select(0u, divisor, is_negative(left)));
}

// The quotient of unsigned integers, without a loop.
fn wide_divide(a: Wide, b: Wide) -> Wide {
    if (a.y | b.y) == 0u {
        return Wide(a.x / b.x, 0u);
    }
    let short = b.y == 0u;
    let shift = countLeadingZeros(select(b.y, b.x, short));
    // A short divisor takes the high word first. A long one is cut to its top word, for an estimate.
    let divisor = select((b.y << shift) | ((b.x >> 1u) >> (31u - shift)), b.x << shift, short);
    let high = select(0u, a.y / max(b.x, 1u), short);
    let rest = Wide(a.x, a.y - high * b.x);
    let dividend = select(wide_shift_right(a, 1u), wide_multiply(rest, Wide(1u << shift, 0u)), short);
    let first = divide_digit(dividend.y, dividend.x >> 16u, divisor);
    let low = (first.x << 16u) | divide_digit(first.y, dividend.x & 0xffffu, divisor).x;
    if short {
        return Wide(low, high);
    }
    let least = max(low >> (31u - shift), 1u) - 1u;
    return Wide(least + u32(!wide_less(wide_subtract(a, wide_multiply(b, Wide(least, 0u))), b)), 0u);
}

fn arithmetic(operation: u32, left: Wide, right: Wide) -> Integer {
    let signs_differ = is_negative(left) != is_negative(right);
    if operation == OPERATION_ADD || operation == OPERATION_SUBTRACT {
        let adds = operation == OPERATION_ADD;
        let value = select(wide_subtract(left, right), wide_add(left, right), adds);
        let overflows = signs_differ != adds && is_negative(value) != is_negative(left);
        return Integer(value, select(NO_CAUSE, CAUSE_OVERFLOW, overflows));
    }
    let a = negated_if(left, is_negative(left));
    let b = negated_if(right, is_negative(right));
    var magnitude: Wide;
    var overflows = false;
    if operation == OPERATION_MULTIPLY {
        let cross = wide_product(select(a.x, a.y, a.y != 0u), select(b.y, b.x, a.y != 0u));
        magnitude = wide_product(a.x, b.x) + Wide(0u, cross.x);
        overflows = (a.y != 0u && b.y != 0u) || cross.y != 0u || magnitude.y < cross.x;
    } else if all(b == Wide()) {
        return Integer(Wide(), CAUSE_DIVISION_BY_ZERO);
    } else {
        magnitude = wide_divide(a, b);
        // Rounding down takes a negative quotient that is not whole away from zero.
        magnitude = wide_add(magnitude, Wide(u32(signs_differ && any(wide_multiply(magnitude, b) != a)), 0u));
    }
    let value = negated_if(magnitude, signs_differ);
    if operation == OPERATION_REMAINDER {
        return Integer(wide_subtract(left, wide_multiply(value, right)), NO_CAUSE);
    }
    overflows = overflows || (is_negative(value) != signs_differ && any(value != Wide()));
    return Integer(value, select(NO_CAUSE, CAUSE_OVERFLOW, overflows));
}

// Whether the order of two integers is one of those in `mask`.
fn is_in_order(mask: u32, left: Wide, right: Wide) -> bool {
    let sign = Wide(0u, 1u << 31u);
    let order = select(select(2u, 0u, wide_less(left ^ sign, right ^ sign)), 1u, all(left == right));
    return ((mask >> order) & 1u) != 0u;
}

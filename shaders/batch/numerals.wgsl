// Church numerals, made from their numbers. Each is the term that `Term::numeral` builds.
//
// Twin: none
// Uses: intake, word

// A lambda term's numeral is code that is stored nowhere: its address holds its number and its part.
const NUMERAL_PART_SHIFT = 22u;
const NUMERAL_BODY = 0u;
const NUMERAL_INNER = 1u;
const NUMERAL_OUTER = 2u;

fn numeral_word(kind: u32, part: u32, n: u32) -> Word {
    return word(TAG_CODE, (kind << CODE_SHIFT) | RESIDENT_BIT | (part << NUMERAL_PART_SHIFT) | n);
}

fn numeral(n: u32) -> Image {
    if IMAGE_ON_TAPE {
        return Image(0u, 2u * n + 1u, word(TAG_OWNED, 2u * n), WORD_NONE);
    }
    return Image(0u, n + 2u, numeral_word(CODE_CLOSED_ABSTRACTION, NUMERAL_OUTER, n), WORD_NONE);
}

// 0 is K I, and n + 1 is S B n.
fn numeral_group(at: u32) -> Group {
    let successor = select(Group(word(TAG_OWNED, at - 1u), word(TAG_OWNED, at - 2u)), Group(WORD_S, WORD_B), at % 2u == 1u);
    return select(successor, Group(WORD_K, WORD_I), at == 0u);
}

// n is \ \ 2 (2 (.. 1)).
fn numeral_code(at: u32) -> Group {
    let n = at % (1u << NUMERAL_PART_SHIFT);
    let part = (at - RESIDENT_BIT) >> NUMERAL_PART_SHIFT;
    if part == NUMERAL_OUTER {
        return Group(WORD_LAMBDA, numeral_word(select(CODE_ABSTRACTION, CODE_CLOSED_ABSTRACTION, n == 0u), NUMERAL_INNER, n));
    }
    let times = n - u32(part == NUMERAL_BODY);
    let body = select(numeral_word(CODE_APPLICATION, NUMERAL_BODY, times), word(TAG_CODE, 1u), times == 0u);
    return Group(select(WORD_LAMBDA, word(TAG_CODE, 2u), part == NUMERAL_BODY), body);
}

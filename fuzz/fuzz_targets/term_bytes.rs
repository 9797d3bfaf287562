//! Any bytes as a stored term: what opens must store again equal, print, draw and reduce.

#![no_main]

use std::num::NonZeroUsize;
use std::sync::LazyLock;

use warpler::{Backend, Bytes, Choice, Notation, Options, Printer, Rules, Runner, Size, Steps, Term};

/// A few bytes can stand for a term of any size.
const MOST_PRINTED: Size = Size(5000);

static RUNNER: LazyLock<Runner> = LazyLock::new(|| {
    let mut options = Options::default();
    options.backend = Backend::Cpu;
    options.threads = Some(NonZeroUsize::MIN);
    options.fuel = Some(Steps(200));
    options.memory = Bytes(1 << 20);
    options.max_size = MOST_PRINTED;
    options.core = Some("main x = x".parse().unwrap());
    Runner::new(options).unwrap()
});

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Ok(term) = Term::from_bytes(bytes) else { return };
    assert_sound(&term);
    if let Some(result) = &RUNNER.run(&[term]).outcomes[0].result {
        assert_sound(result);
    }
});

fn assert_sound(term: &Term) {
    // The message of `assert_eq!` would write the terms out.
    assert!(Term::from_bytes(&term.to_bytes()).unwrap() == *term);
    let rules = Rules::default();
    let mut text = if term.size() <= MOST_PRINTED { term.to_string() } else { String::new() };
    for &notation in Notation::ALL {
        if let Err(error) = Printer::new(&rules, MOST_PRINTED).write(term, notation, &mut text) {
            text += &error.to_string();
        }
    }
    assert!(!text.contains(char::is_control), "{text:?}");
    if let Ok(svg) = term.to_svg() {
        roxmltree::Document::parse(&svg).unwrap();
    }
}

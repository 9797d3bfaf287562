//! Terms as bytes.

use warpler::internals::{random_lambda_terms, random_terms};
use warpler::{CoreProgram, Language, Notation, Rules, Steps, Term};

use crate::{runner, term};

fn unusual() -> Vec<Term> {
    let program: CoreProgram =
        "main = Pack{2,2} (0 - 9000000000000000000) (Pack{2,2} main2 1); main2 x = x".parse().unwrap();
    let main = program.main(&[]);
    let result = runner(|options| options.core = Some(program)).run(&[main]).outcomes.remove(0).result;
    vec![
        "Swap x y = y x".parse::<Rules>().unwrap().term("Swap (R@7 P@1) @2 é").unwrap(),
        Term::from_text("``Q`0K1", Notation::Skq).unwrap(),
        term(r"\f x. long (f x) x"),
        term("S 1 1 | K K"),
        result.unwrap(),
    ]
}

#[test]
fn a_term_comes_back_and_runs_the_same() {
    let random =
        random_terms("BCKWSIxy", 1..=30, 1).take(500).chain(random_lambda_terms(20, "xy", 2).take(500));
    let (runner, mut terms) = (runner(|options| options.fuel = Some(Steps(100))), unusual());
    terms.extend(random.chain([Term::numeral(1 << 20, Language::Lambda).unwrap()]));
    terms.extend(runner.run(&terms).outcomes.into_iter().filter_map(|outcome| outcome.result));
    let copies: Vec<Term> = terms.iter().map(|term| Term::from_bytes(&term.to_bytes()).unwrap()).collect();
    assert!(copies == terms && runner.run(&copies).outcomes == runner.run(&terms).outcomes);
}

#[test]
fn what_is_shared_is_written_once() {
    let groups: Vec<String> = (1..=100).map(|next| format!("{next} {next}")).collect();
    let huge = Term::from_text(&format!("{} | K K", groups.join(" | ")), Notation::Tape).unwrap();
    assert_eq!(huge.size().0, u64::MAX);
    assert!(huge.to_bytes().len() < 500 && Term::from_bytes(&huge.to_bytes()).unwrap() == huge);
}

#[test]
fn version_1_stays_readable() {
    let stored: [&[u8]; 5] = [
b"\x01\x00\x00\x02\x04Swap\x02\xc3\xa9\x04\xf5\x80\x80\x80\x01\x95\x80\x80\x80\x02\x01\x10\x10\xa5\x80\x80\x80\x03\x10\x12\x10",
b"\x01\x00\x00\x01\x01K\x03\x85\x80\x80\x80\x05\x01\x85\x80\x80\x80\x04\x10\x10\x95\x80\x80\x80\x05\x10",
b"\x01\x01\x00\x01\x04long\x05#\x13\x02\x10\x10\x13\x04\x10\x04\x10\x10",
b"\x01\x00\x01\x02\x01K\x01S\x03\x01\x01\x11\x10\x10 \x10",
b"\x01\x02\x00\x00\x06\x97\xde\xce\xcc\x01\xb6\xf0\xff\xff\x0f\x87\x80\x80\xbe\r\x10\xa8@\x10\xa8@\t\x10\x160\x10\x10",
];
    assert_eq!(stored.map(|bytes| Term::from_bytes(bytes).unwrap()), *unusual());
}

#[test]
fn damaged_bytes_are_refused_or_are_a_sound_term() {
    let runner = runner(|options| options.fuel = Some(Steps(100)));
    let (mut sound, mut refused) = (Vec::new(), 0);
    for bytes in unusual().iter().map(Term::to_bytes) {
        assert!((0..bytes.len()).all(|length| Term::from_bytes(&bytes[..length]).is_err()));
        for (at, byte) in (0..bytes.len()).flat_map(|at| (0..=255).map(move |byte| (at, byte))) {
            match Term::from_bytes(&[&bytes[..at], &[byte], &bytes[at + 1..]].concat()) {
                Ok(term) => sound.push(term),
                Err(_) => refused += 1,
            }
        }
    }
    assert!(
        sound
            .iter()
            .all(|term| !term.to_string().is_empty() && Term::from_bytes(&term.to_bytes()).unwrap() == *term)
    );
    assert!(refused > 1000 && runner.run(&sound).outcomes.len() > 1000);
    assert!(Term::from_bytes(&[2]).unwrap_err().to_string().contains("later warpler"));
}

#[test]
fn a_stored_name_has_only_visible_characters() {
    let stored =
        |name: &str| Term::from_bytes(&[&[1, 1, 0, 1, name.len() as u8], name.as_bytes(), &[0, 2]].concat());
    for name in ["x₁'", "_a*", "?b", "f′’", "größe", "變數", "कि"] {
        assert_eq!(stored(name).unwrap().to_string(), name);
    }
    for name in ["\0", "a\x1b[2J", "\x7f", "a\u{9b}", "a\u{202e}b", "\u{ffff}", "a b", ""] {
        assert!(stored(name).is_err(), "{name:?}");
    }
}

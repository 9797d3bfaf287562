use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64Mcg;

use super::*;
use crate::model::options::{Instance, Options, Target};
use crate::prove::Prover;
use crate::reference;
use crate::term::{Rules, Size, random_lambda_terms, random_terms};

fn terms(seed: u64) -> impl Iterator<Item = Term> {
    random_terms("SKBCWIxy", 2..=9, seed).take(400).chain(random_lambda_terms(12, "xy", seed).take(400))
}

/// The verdict, and each side's reduction if the two meet.
fn convert(left: &Term, right: &Term) -> (Conversion, Option<[Vec<Term>; 2]>) {
    let (mut store, mut prover) = (Store::new(&Rules::default()), Prover::default());
    let mut is_endless =
        |term: &Term| prover.diverges(term, &Options { target: Target::Head, ..Options::default() });
    store.begin(20_000);
    let mut converter = Converter::new(&mut store, left.language(), &mut is_endless);
    let conversion = converter.convert([left, right]).unwrap();
    let Conversion::Meets(derivation) = &conversion else { return (conversion, None) };
    let reductions = converter.reductions([left, right], derivation).unwrap();
    (conversion, reductions)
}

/// Every term that one step anywhere makes of `node`.
fn reducts(store: &mut Store, node: Node) -> Vec<Node> {
    let mut all = Vec::from_iter(match store.step(node).unwrap() {
        Head::Reduces(next) => Some(next),
        _ => None,
    });
    let parts = store.parts(node);
    for nth in 0..parts.len() {
        for reduct in reducts(store, parts[nth]) {
            let changed = [&parts[..nth], &[reduct], &parts[nth + 1..]].concat();
            all.push(store.assemble(store.outline(node).0, &changed).unwrap());
        }
    }
    all
}

fn unbounded() -> Store {
    let mut store = Store::new(&Rules::default());
    store.begin(u64::MAX);
    store
}

#[test]
fn two_reducts_of_a_term_meet_by_single_steps() {
    let (mut random, mut met, mut store) = (Pcg64Mcg::seed_from_u64(1), 0, unbounded());
    for term in terms(1) {
        let [left, right] = [3, 5].map(|steps| {
            let mut node = store.import(&term).unwrap();
            for _ in 0..steps {
                let next = reducts(&mut store, node);
                node = if next.is_empty() { node } else { next[random.random_range(0..next.len())] };
            }
            store.export(node, term.language())
        });
        let (conversion, reductions) = convert(&left, &right);
        assert!(!matches!(conversion, Conversion::Apart), "{left} = {right}");
        let Some([first, second]) = reductions else { continue };
        assert_eq!((&first[0], &second[0], first.last()), (&left, &right, second.last()));
        assert_eq!(conversion.steps(), Some(Steps((first.len() + second.len() - 2) as u64)));
        for step in first.windows(2).chain(second.windows(2)).filter(|step| step[0].size() < Size(300)) {
            let [before, after] = [&step[0], &step[1]].map(|term| store.import(term).unwrap());
            assert!(reducts(&mut store, before).contains(&after), "{} to {}", step[0], step[1]);
        }
        met += 1;
    }
    assert!(met > 780, "{met}");
}

#[test]
fn normal_forms_decide_as_the_reference_does() {
    let options = Options { fuel: Some(Steps(200)), max_size: Size(200), ..Options::default() };
    let normal_form = |term: &Term| reference::run(Instance { term, input: &[] }, &options).result;
    let mut decided = 0;
    for (left, right) in terms(2).zip(terms(3)) {
        let Some((first, second)) = normal_form(&left).zip(normal_form(&right)) else { continue };
        for (other, is_same) in [(&first, true), (&right, first == second)] {
            match convert(&left, other).0 {
                Conversion::Open => continue,
                conversion => assert_eq!(conversion.steps().is_some(), is_same, "{left} = {other}"),
            }
            decided += 1;
        }
    }
    assert!(decided > 1200, "{decided}");
}

#[test]
fn terms_without_normal_forms() {
    let curry = r"(\f. (\x. f (x x)) \x. f (x x))";
    let turing = r"((\x y. y (x x y)) \x y. y (x x y))";
    let table = [
        (format!("{curry} g"), format!("g (g ({curry} g))"), Some(true)),
        (format!("{turing} g"), format!("g ({turing} g)"), Some(true)),
        // They have the same Böhm tree, and no common reduct.
        (format!("{curry} g"), format!("{turing} g"), None),
        (format!("{curry} g"), format!("g (g (h ({curry} g)))"), Some(false)),
        ("W W W".to_owned(), "I (W W W)".to_owned(), Some(true)),
        ("x (W W W)".to_owned(), "x y".to_owned(), Some(false)),
        ("x (W W (W W))".to_owned(), "x y".to_owned(), Some(false)),
        ("W W W".to_owned(), "W I (W I)".to_owned(), None),
        // Only as lambda terms are they the same.
        ("S K K".to_owned(), "S K S".to_owned(), Some(false)),
    ];
    for (left, right, expected) in table {
        let found = match convert(&left.parse().unwrap(), &right.parse().unwrap()).0 {
            Conversion::Open => None,
            conversion => Some(conversion.steps().is_some()),
        };
        assert_eq!(found, expected, "{left} = {right}");
    }
}

#[test]
fn a_derivation_of_any_depth_can_be_dropped() {
    let innermost = Derivation::new([0, 0], Vec::new());
    let derivation = (0..200_000).fold(innermost, |inner, _| Derivation::new([1, 0], vec![inner.into()]));
    assert_eq!(derivation.total, Steps(200_000));
}

#[test]
fn a_refused_prover_leaves_no_verdict() {
    let [left, right] = ["x (W W (B (W W)))", "x y"].map(|text| text.parse().unwrap());
    let mut store = unbounded();
    let conversion =
        Converter::new(&mut store, Language::Combinators, &mut |_| Err(Refused)).convert([&left, &right]);
    assert!(matches!(conversion, Err(Refused)), "{conversion:?}");
}

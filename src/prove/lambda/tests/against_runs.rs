//! Each slow prover, alone, against real runs and the checker.

use num_bigint::BigUint;
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64Mcg;

use super::assert_accepted;
use crate::model::certificate::{End, Proof};
use crate::prove::budget::{Budget, Work};
use crate::prove::guard::Guard;
use crate::prove::lambda::closures::Precision;
use crate::prove::lambda::compact::{Eagerness, Normaliser};
use crate::prove::lambda::flow::Flow;
use crate::prove::lambda::recurrence::{self, Finding, Simplification};
use crate::prove::lambda::store::{Store, TermId};
use crate::prove::lambda::{LambdaProver, measure, table, typing};
use crate::term::{Term, random_lambda_terms};
use crate::{Backend, Options, Runner, Size, Status, Steps, Target};

const WORK: Work = Work(5000);

fn load<'a>(term: &Term, guard: &'a Guard<'a>) -> (Store<'a>, TermId) {
    Store::of(term, WORK, guard).unwrap()
}

/// How many terms had each kind of answer.
#[derive(Debug, Default)]
struct Counts {
    finished: usize,
    /// The finished terms whose size was computed.
    measured: usize,
    typed: usize,
    repeats: usize,
    tables: usize,
}

/// The sizes that each eagerness finds.
fn sizes(term: &Term, guard: &Guard) -> Vec<Option<BigUint>> {
    let size = |eagerness| {
        let (mut store, root) = load(term, guard);
        let compact = Normaliser::new(&mut store, eagerness).normal(root).ok()?;
        Some(measure::bits(&mut store, compact).ok())
    };
    [Eagerness::Unlimited, Eagerness::UpTo(Work(50)), Eagerness::Lazy].into_iter().filter_map(size).collect()
}

/// Whether following the reduction finds that the term halts, and the proofs that it does not.
fn follow(term: &Term, target: Target, simplification: Simplification, guard: &Guard) -> (bool, Vec<Proof>) {
    let (mut store, root) = load(term, guard);
    let (history, goals) = match recurrence::follow(&mut store, root, target, simplification).unwrap() {
        Finding::Halts => return (true, Vec::new()),
        Finding::Repeats(proof) => return (false, vec![proof]),
        Finding::Open(history, goals) => (history, goals),
    };
    store.budget = Budget::new(Work(u32::MAX));
    let mut flow = Flow::default();
    let proofs = goals.iter().take(8).enumerate().filter_map(|(nth, goal)| {
        let reached = store.export(goal.term).unwrap();
        flow.load(&reached)?;
        let precision = Precision { levels: nth % 3, looks_ahead: true, knows_origin: nth % 2 == 0 };
        flow.diverges(&reached, goal.target, precision, Work(2000), guard).then(|| Proof {
            moves: history.moves_to(goal.reached, guard).unwrap(),
            end: table::read(&mut flow, &reached, goal.target),
        })
    });
    (false, proofs.collect())
}

/// What the provers of halting find of a term. It does not depend on the target.
struct Halting {
    sizes: Vec<Option<BigUint>>,
    is_typed: bool,
}

/// The counts for each of the `targets`.
fn compare<const N: usize>(terms: &[Term], targets: [Target; N]) -> [Counts; N] {
    let guard = Guard::default();
    let halting = |term| {
        let (mut store, root) = load(term, &guard);
        Halting { sizes: sizes(term, &guard), is_typed: typing::find_typed_reduct(&mut store, root).is_ok() }
    };
    let halting: Vec<_> = terms.iter().map(halting).collect();
    targets.map(|target| compare_for(terms, &halting, target))
}

fn compare_for(terms: &[Term], halting: &[Halting], target: Target) -> Counts {
    let (backend, fuel, max_size) = (Backend::Cpu, Some(Steps(20_000)), Size(200_000));
    let options = Options { target, backend, fuel, max_size, keep_results: false, ..Options::default() };
    let outcomes = Runner::new(options).unwrap().run(terms).outcomes;
    let (guard, mut quick, mut counts) = (Guard::default(), LambdaProver::default(), Counts::default());
    for (nth, (term, outcome)) in terms.iter().zip(outcomes).enumerate() {
        let finished = outcome.status == Status::Halted;
        let Halting { ref sizes, is_typed } = halting[nth];
        let mut known: Vec<_> = sizes.iter().flatten().cloned().collect();
        counts.measured += usize::from(finished && !known.is_empty());
        known.extend(outcome.size.filter(|_| finished && target == Target::Normal).map(|size| size.0.into()));
        assert!(known.iter().all(|size| *size == known[0]), "{term}: {known:?}");

        let has_head = target == Target::Head && {
            let (mut store, root) = load(term, &guard);
            Normaliser::new(&mut store, Eagerness::Lazy).head(root).is_ok()
        };
        let (ends, mut proofs) =
            follow(term, target, [Simplification::Normalise, Simplification::Shrink][nth % 2], &guard);
        let has_repeat = proofs.iter().any(|proof| proof.end == End::Repeat);
        counts.finished += usize::from(finished);
        counts.typed += usize::from(is_typed);
        counts.repeats += usize::from(has_repeat);
        counts.tables += usize::from(!has_repeat && !proofs.is_empty());

        proofs.extend(quick.proof(term, target, &guard));
        proofs.iter().for_each(|proof| assert_accepted(term, target, proof));
        let halts = finished || !sizes.is_empty() || is_typed || has_head || ends;
        assert!(!halts || proofs.is_empty(), "{term} to {target:?} both halts and diverges");
    }
    counts
}

fn parse_all(texts: impl IntoIterator<Item = String>) -> Vec<Term> {
    texts.into_iter().map(|text| text.parse().unwrap()).collect()
}

/// The terms of so many bits, under so many binders.
fn all_of_size(bits: usize, binders: usize) -> Vec<String> {
    let mut terms = Vec::from_iter((2..binders + 2).contains(&bits).then(|| (bits - 1).to_string()));
    if bits >= 4 {
        terms.extend(all_of_size(bits - 2, binders + 1).iter().map(|body| format!(r"(\ {body})")));
        for left in 2..bits - 3 {
            let arguments = all_of_size(bits - 2 - left, binders);
            for function in all_of_size(left, binders) {
                terms.extend(arguments.iter().map(|argument| format!("({function} {argument})")));
            }
        }
    }
    terms
}

#[test]
fn all_small_terms() {
    let [counts] = compare(&parse_all((4..=23).flat_map(|bits| all_of_size(bits, 0))), [Target::Normal]);
    assert!(counts.finished > 10_000 && counts.repeats > 0, "{counts:?}");
    assert_eq!((counts.measured, counts.typed), (counts.finished, counts.finished));
}

#[test]
fn small_terms_applied_to_themselves() {
    let halves = (10..=20).flat_map(|bits| all_of_size(bits, 0));
    let terms = parse_all(halves.map(|half| format!(r"(\ 1 1 1) {half}")));
    for counts in compare(&terms, [Target::Normal, Target::Head]) {
        assert!(counts.typed > 1000 && counts.repeats > 50 && counts.tables > 5, "{counts:?}");
    }
}

#[test]
fn random_open_terms() {
    let terms: Vec<Term> = random_lambda_terms(24, "ab", 1).take(2000).collect();
    for counts in compare(&terms, [Target::Normal, Target::Head]) {
        assert!(counts.measured * 10 > counts.finished * 9 && counts.repeats > 10, "{counts:?}");
    }
}

/// Numerals, arithmetic, and things to iterate: they copy, drop and bury their arguments, or diverge.
#[rustfmt::skip]
const PIECES: [&str; 24] = [
    r"\ \ 1", r"\ \ 2 1", r"\ \ 2 (2 1)", r"\ \ 2 (2 1)", r"\ \ 2 (2 (2 1))", r"\ \ 2 (2 (2 (2 (2 1))))",
    r"\ \ \ 2 (3 2 1)", r"\ \ \ 3 (2 1)", r"\ \ \ \ 4 2 (3 2 1)", r"\ \ \ 3 (\ \ 1 (2 4)) (\ 2) (\ 1)",
    r"\ 1", r"\ \ 2", r"\ 1 1", r"\ \ 1 2", r"\ \ 2 (1 2)", r"\ \ \ 3 1 2",
    r"\ 2 \ 2 1", r"\ 1 (\ 2 4) \ \ 3", r"\ 3 1 \ 3 2", r"\ a (1 2)", "1", "2", "a", r"(\ 1 1) \ 1 1",
];

fn arithmetic(random: &mut Pcg64Mcg, pieces: u32) -> String {
    if pieces == 1 {
        return format!("({})", PIECES.choose(random).unwrap());
    }
    let left = random.random_range(1..pieces).max(random.random_range(1..pieces));
    format!("({} {})", arithmetic(random, left), arithmetic(random, pieces - left))
}

#[test]
fn random_arithmetic() {
    let mut random = Pcg64Mcg::seed_from_u64(2);
    let terms = parse_all((0..4000).map(|nth| format!(r"\ \ {}", arithmetic(&mut random, 3 + nth % 6))));
    let [counts] = compare(&terms, [Target::Normal]);
    assert!(counts.measured * 20 > counts.finished * 19 && counts.finished > 2000, "{counts:?}");
}

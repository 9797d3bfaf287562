use std::sync::LazyLock;

use super::attempts::{Attempt, Classification, Order, Precision};
use super::cache::ProofCache;
use crate::check::Checker;
use crate::model::certificate::Proof;
use crate::prove::budget::Work;
use crate::prove::guard::Guard;
use crate::prove::{Prover, Settlement};
use crate::term::{Builder, Name, Node, Term, random_terms};
use crate::{Backend, Monitor, Options, Outcome, Rules, Runner, Size, Status, Steps, Target};

const RULES: &str = "Y f = f (Y f)\nM x = x x\nL = L\nV a b c d = d (a c) b\nT = K M\nG x = G (x x)";

fn options(target: Target) -> Options {
    Options { rules: RULES.parse().unwrap(), target, ..Options::default() }
}

/// Checks which targets each term is proved never to reach.
fn check(texts: &[&str], unreachable: &[Target]) {
    for options in [Target::Normal, Target::Head].map(options) {
        for text in texts {
            let proved = Prover::default().diverges(&options.rules.term(text).unwrap(), &options).unwrap();
            assert_eq!(proved, unreachable.contains(&options.target), "{text} to {:?}", options.target);
        }
    }
}

#[test]
fn terms_without_a_weak_head_normal_form() {
    let recurring =
        ["W W W", "W W (W W)", "S I I (S I I)", "S (S K K) (S K K) (S (S K K) (S K K))", "M M", "L"];
    check(&recurring, &[Target::Normal, Target::Head]);
    check(&["W W (B (W W))", "G a"], &[Target::Normal, Target::Head]);
}

#[test]
fn terms_with_only_a_weak_head_normal_form() {
    check(
        &["x y (W I (W I))", "Y f", "Y K", "x (W W W)", "K (W W (B (W W)))", "W W (W (B B))"],
        &[Target::Normal],
    );
}

#[test]
fn the_shortest_s_terms_without_a_normal_form() {
    for text in ["S S S (S S) S S", "S (S S) S S S S"] {
        assert!(Prover::default().diverges(&text.parse().unwrap(), &Options::default()).unwrap(), "{text}");
    }
}

#[test]
fn near_misses_that_halt() {
    check(&["K a (W W W)", "W f (W f x)", "Y (K a)", "S (S (S S S)) S S K", "f (I a) (I a)", "T L a"], &[]);
    // 1107 steps, and a tower of Church numerals.
    check(&["S S (S S) (S S S) S S S", "W (W W) (W B) B"], &[]);
}

#[test]
fn an_opaque_part_may_be_passed_but_not_run() {
    let growing: Term = "W W (B (W W))".parse().unwrap();
    for hole_first in [false, true] {
        let mut builder = Builder::default();
        let (term, hole) = (builder.graft(&growing, |_, leaf| leaf), Node::variable(Name::opaque(0)));
        let root = if hole_first { builder.apply(hole, term) } else { builder.apply(term, hole) };
        assert_eq!(
            Prover::default().diverges(&builder.finish(root), &Options::default()).unwrap(),
            !hole_first
        );
    }
}

static RANDOM_MIX: LazyLock<Vec<Term>> = LazyLock::new(|| {
    let bases = ["S", "SK", "BCKW", "BCKWSIx", "BW", "SKMYVTxy", "WKLG"];
    bases.iter().flat_map(|basis| random_terms(basis, 5..=14, 1).take(600)).collect()
});

/// Each term of [`RANDOM_MIX`] with the outcome of its run.
fn runs(target: Target) -> impl Iterator<Item = (&'static Term, &'static Outcome)> {
    fn run(target: Target) -> Vec<Outcome> {
        let (backend, fuel, max_size) = (Backend::Cpu, Some(Steps(2000)), Size(100_000));
        let options = Options { backend, fuel, max_size, keep_results: false, ..options(target) };
        Runner::new(options).unwrap().run(&RANDOM_MIX[..]).outcomes
    }
    static TO_NORMAL: LazyLock<Vec<Outcome>> = LazyLock::new(|| run(Target::Normal));
    static TO_HEAD: LazyLock<Vec<Outcome>> = LazyLock::new(|| run(Target::Head));
    RANDOM_MIX.iter().zip(match target {
        Target::Normal => TO_NORMAL.iter(),
        Target::Head => TO_HEAD.iter(),
    })
}

/// Asserts that proofs hold. It keeps its checker, which validates a table that many proofs share only once.
fn asserter(options: &Options) -> impl FnMut(&Term, Proof) {
    let (mut checker, target) = (Checker::new(&options.rules), options.target);
    move |term, proof| assert_eq!(checker.check_proof(term, target, &proof), Ok(()), "{term} to {target:?}")
}

/// A coarse analysis merges the most families, so a fault in its rules shows soonest there.
#[test]
fn every_classification_proves_only_what_does_not_halt() {
    for options in [Target::Normal, Target::Head].map(options) {
        let mut cache = ProofCache::new(&options.rules, options.target);
        let mut assert_holds = asserter(&options);
        let (mut proved, mut unfinished) = (0, 0);
        for (nth, (term, outcome)) in runs(options.target).enumerate() {
            let classification =
                [Classification::ByOutline, Classification::ByValue, Classification::Strict][nth % 5 / 2];
            let attempt = |depth| {
                let precision = Precision { whole: nth as u32 % 7, depth, stride: 1 + nth % 3 / 2 };
                Attempt { classification, precision, budget: Work(5000) }
            };
            let body = cache.book.body(term);
            let root = [0, 1, 2, 3, 5, 8]
                .into_iter()
                .find_map(|it| cache.analyse(&body, attempt(it), &Guard::default()));
            unfinished += u32::from(outcome.status != Status::Halted);
            if let Some(root) = root {
                assert_ne!(outcome.status, Status::Halted, "{term} to {:?}", options.target);
                assert_holds(term, cache.proof_as_written(term, &body, root));
                proved += 1;
            }
        }
        assert!(unfinished > 250 && proved * 10 > unfinished * 6, "{proved} of {unfinished}");
    }
}

#[test]
fn what_a_prover_has_learnt_changes_no_proof() {
    for options in [Target::Normal, Target::Head].map(options) {
        let (mut used, mut proved) = (Prover::default(), 0);
        let mut assert_holds = asserter(&options);
        for (nth, term) in RANDOM_MIX.iter().enumerate() {
            let (diverges, proof) =
                (used.diverges(term, &options).unwrap(), used.proof(term, &options).unwrap());
            assert_eq!(diverges, proof.is_some(), "{term}");
            if nth % 3 == 0 {
                assert_eq!(proof, Prover::default().proof(term, &options).unwrap(), "{term}");
                proved += u32::from(diverges);
                proof.into_iter().for_each(|proof| assert_holds(term, proof));
            }
        }
        assert!(proved > 80, "{proved}");
    }
}

#[test]
fn a_term_too_large_to_simplify_has_a_proof() {
    let options = options(Target::Normal);
    let term = options.rules.term(&format!("x{} (S I I (S I I))", " (I y)".repeat(400))).unwrap();
    asserter(&options)(&term, Prover::default().proof(&term, &options).unwrap().unwrap());
}

fn settled(term: &Term) -> Option<Settlement> {
    static OPTIONS: LazyLock<Options> = LazyLock::new(|| options(Target::Normal));
    Prover::default().settle(term, &OPTIONS, &Monitor::default()).unwrap()
}

#[test]
fn computed_sizes_are_those_of_runs() {
    let halted = runs(Target::Normal).filter_map(|(it, run)| Some((it, run.size?)));
    let mut compared = 0;
    for (term, size) in halted {
        assert!(matches!(settled(term), Some(Settlement::Halts(Some(it))) if it == size.into()), "{term}");
        compared += 1;
    }
    assert!(compared > 2000);
}

/// `W B f` is `B f f`, so `W B` doubles a size and adds 1. Here it is applied 64 times to a term of 11 leaves.
#[test]
fn a_normal_form_too_large_to_write_out_has_its_size() {
    let Some(Settlement::Halts(Some(size))) = settled(&"W W (W W (W B))".parse().unwrap()) else { panic!() };
    assert_eq!(size.to_string(), ((12u128 << 64) - 1).to_string());
}

#[test]
fn slow_provers_settle_terms_that_grow_irregularly() {
    for text in ["S (S S) K (S (S S S) (K S))", "S S S (S (S S (K (S K)))) S", "S S S (S (S S)) S (S (K S))"]
    {
        let term = text.parse().unwrap();
        let Some(Settlement::Diverges(proof)) = settled(&term) else { panic!("{text}") };
        asserter(&options(Target::Normal))(&term, proof);
    }
}

#[test]
fn what_a_refusal_has_left_unproved_is_not_remembered() {
    let mut cache = ProofCache::new(&Rules::default(), Target::Normal);
    let quick = "W W (B (W W))".parse().unwrap();
    assert!(!cache.diverges(&quick, Order::Usual, &Guard::refused()));
    assert!(cache.diverges(&quick, Order::Usual, &Guard::default()));
    let endless = "W W (W (B B))".parse().unwrap();
    assert!(cache.settle(&endless, &Guard::refused()).is_none());
    assert!(matches!(cache.settle(&endless, &Guard::default()), Some(Settlement::Diverges(_))));
}

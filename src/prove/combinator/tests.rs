use super::families::Precision;
use super::flow::{Budget, Flow};
use crate::prove::Prover;
use crate::term::{Builder, Name, Node, Term, random_terms};
use crate::{Backend, Options, Runner, Size, Status, Steps, Target};

const RULES: &str = "Y f = f (Y f)\nM x = x x\nL = L\nV a b c d = d (a c) b\nT = K M\nG x = G (x x)";

fn options(target: Target) -> Options {
    Options { rules: RULES.parse().unwrap(), target, ..Options::default() }
}

/// Checks which targets each term is proved never to reach.
fn check(texts: &[&str], unreachable: &[Target]) {
    for options in [Target::Normal, Target::Head].map(options) {
        for text in texts {
            let proved = Prover::default().diverges(&options.rules.term(text).unwrap(), &options);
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
        assert!(Prover::default().diverges(&text.parse().unwrap(), &Options::default()), "{text}");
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
        assert_eq!(Prover::default().diverges(&builder.finish(root), &Options::default()), !hole_first);
    }
}

/// A coarse analysis merges the most families, so a fault in its rules shows soonest there.
#[test]
fn random_terms_are_proved_only_if_they_do_not_halt() {
    let bases = ["S", "SK", "BCKW", "BCKWSIx", "BW", "SKMYVTxy", "WKLG"];
    let terms: Vec<Term> = bases.iter().flat_map(|basis| random_terms(basis, 5..=14, 1).take(1200)).collect();
    for target in [Target::Normal, Target::Head] {
        let (backend, fuel, max_size) = (Backend::Cpu, Some(Steps(2000)), Size(100_000));
        let options = Options { backend, fuel, max_size, keep_results: false, ..options(target) };
        let outcomes = Runner::new(options.clone()).unwrap().run(&terms).outcomes;
        let mut flow = Flow::default();
        let (mut proved, mut unfinished) = (0, 0);
        for (term, outcome) in terms.iter().zip(outcomes) {
            let diverges = [0, 1, 2, 3, 5, 8]
                .into_iter()
                .any(|depth| flow.diverges(term, &options.rules, target, Precision(depth), Budget(5000)));
            let halted = outcome.status == Status::Halted;
            assert!(!(halted && diverges), "{term} to {target:?}");
            (proved, unfinished) = (proved + u32::from(diverges), unfinished + u32::from(!halted));
        }
        assert!(unfinished > 500 && proved * 10 > unfinished * 7, "{proved} of {unfinished} to {target:?}");
    }
}

//! Seeded random terms: the twins agree in every field, and both agree with the reference.

use warpler::internals::{Tuning, random_lambda_terms, random_terms};
use warpler::{Backend, Bytes, Options, Size, Status, Steps, Strategy, Target, Term};

use crate::Suite;
use crate::support::{STRATEGIES, assert_same, on, options, run_tuned, seed, tiny};

const RULES: &str = "A x y z = x z (y z)\nP a b c d e = a (b e) (c e) d\nY f = f (Y f)\nU = S K\nZ a = K";

struct Case {
    name: &'static str,
    letters: &'static str,
    adjust: fn(&mut Options),
    /// A status that the case must meet, besides halting.
    meets: Status,
}

const CASES: [Case; 7] = [
    Case { name: "bckw", letters: "BCKW", adjust: |_| {}, meets: Status::OutOfFuel },
    Case { name: "open", letters: "BCKWSISWxy", adjust: |_| {}, meets: Status::OutOfFuel },
    Case {
        name: "sizes",
        letters: "SKI",
        adjust: |options| options.keep_results = false,
        meets: Status::OutOfFuel,
    },
    Case {
        name: "head",
        letters: "BCKWSIx",
        adjust: |options| options.target = Target::Head,
        meets: Status::OutOfFuel,
    },
    Case {
        name: "rules",
        letters: "APYUZKKWx",
        adjust: |options| options.rules = RULES.parse().unwrap(),
        meets: Status::OutOfFuel,
    },
    Case {
        name: "max_size",
        letters: "SWBx",
        adjust: |options| options.max_size = Size(100),
        meets: Status::TooLarge,
    },
    Case {
        name: "memory",
        letters: "BCKWSx",
        adjust: |options| options.memory = Bytes(400),
        meets: Status::OutOfMemory,
    },
];

impl Case {
    fn set_up(&self, strategy: Strategy, terms: usize) -> (Options, Vec<Term>) {
        let mut options = options(Backend::Cpu, strategy, 300);
        options.max_size = Size(20_000);
        (self.adjust)(&mut options);
        (options, random_terms(self.letters, 1..=30, seed()).take(terms).collect())
    }
}

pub fn add(suite: &mut Suite) {
    suite.machines("agreement::proofs", early_proofs_change_no_outcome);
    for case in &CASES {
        for strategy in STRATEGIES {
            let name = format!("agreement::{}::{strategy:?}", case.name);
            suite.on(Backend::Cpu, &name, move || cpu_agrees(case, strategy));
            suite.gpu(&name, move || gpu_agrees(case, strategy));
        }
    }
}

fn cpu_agrees(case: &Case, strategy: Strategy) {
    let (mut options, terms) = case.set_up(strategy, 4000);
    let cpu = run_tuned(&options, Tuning::default(), &terms).outcomes;
    assert!(
        [Status::Halted, case.meets].iter().all(|&status| cpu.iter().any(|outcome| outcome.status == status))
    );
    options.threads = Some(3.try_into().unwrap());
    assert_same(&terms, &run_tuned(&options, tiny(), &terms).outcomes, &cpu);

    let reference = run_tuned(&on(Backend::Reference, &options), Tuning::default(), &terms).outcomes;
    for (term, (cpu, reference)) in terms.iter().zip(cpu.iter().zip(&reference)) {
        if [cpu, reference].iter().any(|outcome| outcome.status == Status::OutOfMemory) {
            continue;
        }
        if strategy == Strategy::Normal {
            assert_eq!(cpu, reference, "{term}");
        } else if reference.status == Status::Halted && options.target == Target::Normal {
            assert_eq!(
                (cpu.status, cpu.size, &cpu.result),
                (reference.status, reference.size, &reference.result),
                "{term}"
            );
            assert!(cpu.steps <= reference.steps, "{term}");
        }
    }
    options.verify = true;
    assert_eq!(run_tuned(&options, Tuning::default(), &terms).stats.mismatches, 0);
}

fn gpu_agrees(case: &Case, strategy: Strategy) {
    let (options, terms) = case.set_up(strategy, 1500);
    let cpu = run_tuned(&options, Tuning::default(), &terms).outcomes;
    let options = on(Backend::Gpu, &options);

    let roomy = run_tuned(&options, Tuning::default(), &terms);
    assert_same(&terms, &roomy.outcomes, &cpu);
    assert!(roomy.stats.finished_on_gpu >= 1485, "{:?}", roomy.stats);

    let cramped = run_tuned(&options, Tuning { last_tape_groups: 200, ..tiny() }, &terms);
    assert_same(&terms, &cramped.outcomes, &cpu);
    let stats = cramped.stats;
    assert!(stats.device_failure.is_none() && stats.finished_on_gpu >= 750, "{stats:?}");
    assert!(
        stats.gpu_collections > 20 && stats.passes >= 3 && stats.dispatches > 4 * stats.passes,
        "{stats:?}"
    );
}

/// Under `verify` every instance runs to its limit first. Without it, a proof cuts the run short.
fn early_proofs_change_no_outcome(backend: Backend) {
    let lambdas = random_lambda_terms(12, "a", seed()).take(300);
    let terms: Vec<Term> = random_terms("BCKWS", 8..=16, seed()).take(700).chain(lambdas).collect();
    let mut options = options(Backend::Cpu, Strategy::Lazy, 5000);
    options.max_size = Size(5000);
    options.prove = true;
    options.verify = true;
    let late = run_tuned(&options, Tuning::default(), &terms).outcomes;
    assert!(late.iter().filter(|outcome| outcome.status == Status::Diverges).count() > 20);
    options.backend = backend;
    options.verify = false;
    for tuning in [Tuning::default(), tiny()].map(|tuning| Tuning { proof_cost: Steps(200), ..tuning }) {
        assert_same(&terms, &run_tuned(&options, tuning, &terms).outcomes, &late);
    }
    // No engine could spend this much fuel.
    options.fuel = Some(Steps(u64::MAX));
    let endless = ["W W W".parse().unwrap(), r"(\x. x x) \x. x x".parse().unwrap()];
    for outcome in run_tuned(&options, Tuning::default(), &endless).outcomes {
        assert_eq!((outcome.status, outcome.steps), (Status::Diverges, Steps(0)));
    }
}

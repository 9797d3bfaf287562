//! The library's streamed batches and cancellation, on a device.

use std::ops::ControlFlow::Continue;
use std::time::{Duration, Instant};

use warpler::input::{Input, ReadOptions, Source};
use warpler::internals::{Sabotage, Tuning, has_dispatched, has_uploaded, random_terms, tuned_runner};
use warpler::search::{Domain, Request, Search};
use warpler::{Backend, Batch, Io, Runner, Stats, Status, Strategy, Term};

use crate::Suite;
use crate::support::{assert_same, on, options, seed};

/// How long a job may take to reach its device before the test counts it as hung.
const PATIENCE: Duration = Duration::from_secs(120);

pub fn add(suite: &mut Suite) {
    suite.gpu("a_streamed_batch_gives_terms", a_streamed_batch_gives_terms);
    suite.machines("text_is_read_by_its_own_rules", text_is_read_by_its_own_rules);
    suite.gpu("endless_jobs_are_cancelled", || endless_jobs_are_cancelled(None));
    suite.gpu("jobs_on_a_stalled_device_are_cancelled", || {
        endless_jobs_are_cancelled(Some(Sabotage::Stall(0, Duration::from_secs(3600))))
    });
}

fn a_streamed_batch_gives_terms() {
    let options = options(Backend::Gpu, Strategy::Lazy, 50);
    let terms: Vec<Term> = random_terms("BCKWx", 1..=20, seed()).take(5000).collect();
    let text = Source::texts("", &terms.iter().map(Term::to_string).collect::<Vec<_>>());
    let mut input = Input::open([text], ReadOptions::default(), drop).unwrap();
    let runner = Runner::new(options.clone()).unwrap();
    let expected = runner.with_options(on(Backend::Cpu, &options)).unwrap().run(&terms);
    assert_eq!(expected.stats.finished_on_gpu, 0);
    for batch in [Batch::terms(terms.clone()), Batch::read(&mut input)] {
        let mut outcomes = Vec::new();
        let stats = runner.stream(batch, |row| {
            outcomes.push(row.outcome);
            Continue(())
        });
        assert_same(&terms, &outcomes, &expected.outcomes);
        assert_eq!(stats.unwrap().finished_on_gpu, 5000);
    }
}

/// A device reads plain lines itself, and must not take the runner's rules for the input's.
fn text_is_read_by_its_own_rules(backend: Backend) {
    for (of_input, of_runner, halted) in [("T x = x", "", 0), ("", "T x = x", 0), ("T x = x", "T x = x", 100)]
    {
        let (mut reading, mut options) = (ReadOptions::default(), options(backend, Strategy::Lazy, 9));
        reading.rules = of_input.parse().unwrap();
        options.rules = of_runner.parse().unwrap();
        let mut input = Input::open([Source::text("", "T K\n".repeat(100))], reading, drop).unwrap();
        let stats = Runner::new(options).unwrap().stream(Batch::read(&mut input), |_| Continue(())).unwrap();
        assert!(stats.statuses().eq([(if halted > 0 { Status::Halted } else { Status::Invalid }, 100)]));
    }
}

/// Each job is cancelled once the device has it.
fn endless_jobs_are_cancelled(sabotage: Option<Sabotage>) {
    let options = options(Backend::Gpu, Strategy::Lazy, u64::MAX);
    let mut reading = ReadOptions::default();
    reading.io = Some(Io::Bits);
    let mut spin = Input::open([Source::text("", r"(\x. x x) \x. x x")], reading, drop).unwrap();
    let spin = spin.executable(&options).unwrap();
    let jobs: [&dyn Fn(&Runner) -> Stats; 3] = [
        &|runner| {
            runner
                .stream(Batch::terms(std::iter::repeat("W W W".parse().unwrap())), |_| Continue(()))
                .unwrap()
        },
        &|runner| Search::new(Request::census(Domain::Lambda, 60..=60)).unwrap().run(runner).unwrap(),
        &|runner| runner.converse(&spin, Source::text("", ""), &mut std::io::sink()).unwrap().stats,
    ];
    // No dispatch comes back from a stalled device.
    let is_on_device = if sabotage.is_some() { has_uploaded } else { has_dispatched };
    for job in jobs {
        let runner = tuned_runner(options.clone(), Tuning { sabotage, ..Tuning::default() }).unwrap();
        let (monitor, started) = (runner.monitor(), Instant::now());
        std::thread::scope(|threads| {
            threads.spawn(|| {
                while !is_on_device(&runner) && started.elapsed() < PATIENCE {
                    std::thread::sleep(Duration::from_millis(1));
                }
                monitor.cancel();
            });
            assert!(job(&runner).cancelled);
        });
        assert!(is_on_device(&runner));
        if sabotage.is_none() {
            monitor.reset();
            let report = runner.run(&["S K K x".parse().unwrap()]);
            assert_eq!((report.outcomes[0].status, report.stats.finished_on_gpu), (Status::Halted, 1));
        }
    }
}

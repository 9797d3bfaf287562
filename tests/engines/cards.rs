//! The sizes that a card gets, on whatever adapter there is; two adapters at once; and what the log
//! says of them.

use std::path::Path;
use std::sync::Mutex;
use std::time::Duration;

use warpler::internals::{
    HeadStart, Pacing, Sabotage, Tuning, adapters, census, device_memory, random_lambda_terms, random_terms,
    tuned_runner,
};
use warpler::{Backend, Bytes, Gpus, Options, Size, Strategy, Term};

use crate::Suite;
use crate::command::{Command, file};
use crate::support::{assert_same, on, options, run_tuned, seed};

/// Debian's `chromium-common` has a second software adapter.
const SWIFTSHADER: &str = "/usr/lib/chromium/vk_swiftshader_icd.json";

const CARD_LANES: u64 = 1 << 17;

const LOG_TEST: &str = "cards::the_log_explains_a_run";

/// Set in the process that runs [`LOG_TEST`] alone.
const IS_ALONE: &str = "WARPLER_TEST_ALONE";

pub fn add(suite: &mut Suite) {
    suite.gpu("cards::a_large_card_gives_the_results_of_the_cpu", a_large_card);
    suite.gpu("cards::a_search_gets_all_lanes", a_search_gets_all_lanes);
    suite.gpu("cards::idle_lanes_share_the_slow_jobs_of_a_search", idle_lanes_share_slow_jobs);
    suite.gpu("cards::memory_stays_within_the_budget", memory_stays_within_the_budget);
    suite.gpu("cards::a_card_that_refuses_memory_gets_less", a_card_that_refuses_memory);
    suite.gpu("cards::one_runner_serves_several_threads", one_runner_serves_several_threads);
    suite.gpu("cards::a_wrong_choice_is_refused", a_wrong_choice_is_refused);
    suite.gpu(LOG_TEST, the_log_explains_a_run);
    // The loader adds no driver to a list that is given in full.
    let may_add = ["VK_ICD_FILENAMES", "VK_DRIVER_FILES"].iter().all(|name| std::env::var_os(name).is_none());
    let has_two = (may_add && Path::new(SWIFTSHADER).exists()) || adapters() > 1;
    suite.ignoring_if(!has_two, |suite| suite.gpu("cards::two_adapters_share_a_job", two_adapters));
}

fn batch_options() -> Options {
    let mut options = options(Backend::Gpu, Strategy::Lazy, 300);
    options.max_size = Size(5000);
    options
}

fn terms(count: usize) -> Vec<Term> {
    random_terms("BCKW", 5..=25, seed()).take(count).collect()
}

fn on_cpu(options: &Options, terms: &[Term]) -> Vec<warpler::Outcome> {
    run_tuned(&on(Backend::Cpu, options), Tuning::default(), terms).outcomes
}

/// Lanes, memory and the time of a dispatch are a discrete card's.
fn a_large_card() {
    let card = || Tuning { as_large_card: true, ..Tuning::default() };
    let (options, terms) = (batch_options(), terms(150_000));
    let runner = tuned_runner(options.clone(), card()).unwrap();
    let report = runner.run(&terms);
    assert_same(&terms, &report.outcomes, &on_cpu(&options, &terms));
    assert_eq!(report.stats.finished_on_gpu, 150_000);
    assert!((2 << 30..=4 << 30).contains(&device_memory(&runner).0), "{:?}", device_memory(&runner));
    drop(runner);

    let search = |backend, tuning| {
        let options = crate::support::options(backend, Strategy::Normal, 256);
        census(&tuned_runner(options, tuning).unwrap(), "SK", 9).unwrap()
    };
    let ((found, stats), (expected, _)) = (search(Backend::Gpu, card()), search(Backend::Cpu, card()));
    assert_eq!((found, stats.finished_on_gpu), (expected, stats.instances));
}

/// The shard is so short that all its dispatches start before any bank is known to be done.
fn a_search_gets_all_lanes() {
    let job = "search,--basis=SK,--size=14,--strategy=normal,--fuel=16,--no-prove,--shard=0/40000";
    let card = Command::new("card", job).run("gpu");
    card.assert_rows_of(&Command::new("default", job).run("cpu"), job);
    assert_eq!(card.count("dispatched_lanes"), card.count("dispatches") * CARD_LANES, "{}", card.said);
}

/// The size is one chunk and leaves no survivors, so any further pass is of ranks that were handed back.
fn idle_lanes_share_slow_jobs() {
    let search = |backend| {
        let tuning = Tuning { lanes: Some(8192), pacing: Some(Pacing::Ticks(48)), ..Tuning::default() };
        census(&tuned_runner(options(backend, Strategy::Normal, 256), tuning).unwrap(), "SK", 8).unwrap()
    };
    let ((found, stats), (expected, _)) = (search(Backend::Gpu), search(Backend::Cpu));
    assert_eq!((found, stats.finished_on_gpu), (expected, stats.instances));
    assert!(stats.passes >= 2, "{stats:?}");
}

/// A small budget makes every ring wrap, and long tapes take their memory from short ones.
fn memory_stays_within_the_budget() {
    let mut options = batch_options();
    options.gpu_memory = Some(Bytes(16 << 20));
    options.fuel = Some(warpler::Steps(40_000));
    let growing: Term = "S (S (S S S)) S S S".parse().unwrap();
    let mut terms: Vec<Term> = random_terms("BCK", 5..=25, seed()).take(60_000).collect();
    (1..12).for_each(|nth| terms[5000 * nth] = growing.clone());
    let runner = tuned_runner(options.clone(), Tuning { lanes: Some(2048), ..Tuning::default() }).unwrap();
    for _ in 0..2 {
        let report = runner.run(&terms);
        assert_same(&terms, &report.outcomes, &on_cpu(&options, &terms));
        assert!(report.stats.finished_on_gpu == 60_000 && report.stats.passes >= 3, "{:?}", report.stats);
        assert!((8 << 20..=16 << 20).contains(&device_memory(&runner).0));
    }
    assert_eq!(runner.run(&terms[..10]).stats.compilations, 0);
}

fn a_card_that_refuses_memory() {
    let (options, terms) = (batch_options(), terms(3000));
    let limited = |bytes| Tuning { sabotage: Some(Sabotage::LimitMemory(Bytes(bytes))), ..Tuning::default() };
    for (bytes, on_device) in [(30 << 20, 3000), (1 << 20, 0)] {
        let report = run_tuned(&options, limited(bytes), &terms);
        assert_same(&terms, &report.outcomes, &on_cpu(&options, &terms));
        assert_eq!(
            (report.stats.finished_on_gpu, report.stats.device_failure.is_some()),
            (on_device, on_device == 0)
        );
    }
}

fn one_runner_serves_several_threads() {
    let options = batch_options();
    let runner =
        tuned_runner(options.clone(), Tuning { pacing: Some(Pacing::Ticks(500)), ..Tuning::default() })
            .unwrap();
    let lambdas = || random_lambda_terms(12, "a", seed());
    let mixed = terms(2000).into_iter().zip(lambdas()).flat_map(<[Term; 2]>::from).collect();
    std::thread::scope(|threads| {
        for terms in [terms(5000), lambdas().take(3000).collect(), mixed] {
            let (runner, options) = (&runner, &options);
            threads.spawn(move || {
                let report = runner.run(&terms);
                assert_same(&terms, &report.outcomes, &on_cpu(options, &terms));
                assert_eq!(report.stats.finished_on_gpu, terms.len() as u64);
            });
        }
    });
}

fn a_wrong_choice_is_refused() {
    for backend in ["gpu", "auto"] {
        let ran = Command::new("default", "run,-e,K,--gpus=99").run(backend);
        assert!(ran.code == 3 && ran.said.contains("there is no adapter 99; there is: 0 ("), "{}", ran.said);
    }
}

fn two_adapters() {
    let folder = tempfile::tempdir().unwrap();
    let terms = file(&folder, "terms.cl", terms(100_000));
    let jobs = [
        format!("run,{terms},--fuel=300,--max-size=5k"),
        "search,--basis=SK,--size=8..9,--fuel=500,--top=3".into(),
    ];
    for job in jobs {
        let cpu = Command::new("default", &job).run("cpu");
        let on_both = |tuning| {
            let mut command = Command::new(tuning, &format!("{job},--gpus=all"));
            if adapters() < 2 {
                command = command.env("VK_ADD_DRIVER_FILES", SWIFTSHADER);
            }
            let ran = command.run("gpu");
            assert!(ran.stats["adapter"].as_str().is_some_and(|names| names.contains(" + ")), "{}", ran.said);
            ran
        };
        let both = on_both("default");
        both.assert_rows_of(&cpu, &job);
        // The first has every upload until it is lost, which is early. So the second has done the job.
        let second = on_both("is lost");
        assert_eq!(second.code, 3, "{}", second.said);
        assert!(second.rows == cpu.rows && second.said.contains("the device was lost"), "{}", second.said);
        for ran in [both, second] {
            assert!(ran.count("finished_on_gpu") > ran.count("instances") / 2, "{}", ran.said);
        }
    }
}

/// Keeps what the library logs at the level of `-v`.
struct Capture(Mutex<String>);

static CAPTURE: Capture = Capture(Mutex::new(String::new()));

impl log::Log for Capture {
    fn enabled(&self, metadata: &log::Metadata<'_>) -> bool {
        metadata.target().starts_with("warpler")
    }

    fn log(&self, record: &log::Record<'_>) {
        if self.enabled(record.metadata()) {
            *self.0.lock().unwrap() += &format!("{}\n", record.args());
        }
    }

    fn flush(&self) {}
}

/// Takes the log so far. Each of `expected` must be in exactly one line, with any text for each `*`.
fn assert_logged(expected: &[&str]) {
    let log = std::mem::take(&mut *CAPTURE.0.lock().unwrap());
    println!("{log}");
    for pattern in expected {
        let fits = |line: &&str| {
            pattern.split('*').try_fold(*line, |rest, part| Some(rest.split_once(part)?.1)).is_some()
        };
        assert_eq!(log.lines().filter(fits).count(), 1, "{pattern}");
    }
    assert!(log.lines().count() <= 2 * adapters() + 12);
}

fn the_log_explains_a_run() {
    // A process has one logger, which would hear the other tests too.
    if std::env::var_os(IS_ALONE).is_none() {
        let mut alone = assert_cmd::Command::new(std::env::current_exe().unwrap());
        alone.env(IS_ALONE, "1").arg(LOG_TEST).assert().success();
        return;
    }
    log::set_logger(&CAPTURE).unwrap();
    log::set_max_level(log::LevelFilter::Info);
    let mut terms: Vec<Term> = vec!["S K K x".parse().unwrap(); 5000];
    terms.extend(std::iter::repeat_n("x ".repeat(600).parse::<Term>().unwrap(), 3));
    let mut options = batch_options();
    options.gpus = Gpus::Numbered(vec![0]);
    options.gpu_memory = Some(Bytes(64 << 20));
    let faulty = |sabotage| Tuning { sabotage: Some(sabotage), ..Tuning::default() };

    let small = faulty(Sabotage::LimitMemory(Bytes(40 << 20)));
    let tuning = Tuning { lanes: Some(128), first_tape_groups: 50, last_tape_groups: 200, ..small };
    run_tuned(&options, tuning, &terms);
    assert_logged(&[
        "adapter 0: * driver * limits: * MiB a binding",
        "adapter 0 is chosen: it was asked for",
        "device 0 is open, with a budget of 128 lanes and 64 MiB",
        "device 0 has compiled `combinators lazy batch results` in *s",
        "device 0 has refused memory, so its budget is now 32 MiB",
        "device 0 runs `combinators lazy batch results` * 128 lanes* tiers* x 50, * x 200",
        "5003 instances in * with backend gpu * 5000 on devices",
        "device 0 holds 2* MiB",
        "the CPU reduced 3 instances: they outgrew the longest tape",
    ]);

    let runner = tuned_runner(options.clone(), faulty(Sabotage::FailAllocation)).unwrap();
    runner.run(&terms);
    assert_logged(&["device 0 is retired: *size", "the CPU reduced 5003 instances: a device has failed"]);
    census(&runner, "SK", 4).unwrap();
    assert_logged(&["80 instances in * 0 on devices", "the CPU walked 80 terms: a device has failed"]);

    let mut auto = on(Backend::Auto, &batch_options());
    let patient = || Tuning { auto_delay: Duration::MAX, ..Tuning::default() };
    run_tuned(&auto, patient(), &terms[..10]);
    assert_logged(&["the CPU reduced 10 instances: auto keeps small blocks"]);
    census(&tuned_runner(auto.clone(), patient()).unwrap(), "SK", 4).unwrap();
    assert_logged(&["the CPU walked 80 terms: auto had not started a device"]);

    auto.gpus = options.gpus;
    let tuning = Tuning { auto_takes_software: true, head_start: HeadStart::UntilEnd, ..patient() };
    census(&tuned_runner(auto, Tuning { lanes: Some(64), ..tuning }).unwrap(), "SK", 6).unwrap();
    assert_logged(&[
        "device 0 runs `combinators lazy search` * 64 lanes",
        "the CPU walked * terms: auto shares the work",
    ]);
}

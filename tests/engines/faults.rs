//! The way work moves between the device and the CPU, when all is well and when it is not.

use std::time::Duration;

use assert_cmd::cargo::cargo_bin_cmd;
use warpler::internals::{
    HeadStart, Pacing, Sabotage, Tuning, census, random_lambda_terms, random_terms, tuned_runner,
};
use warpler::{Backend, Options, Runner, Size, Stats, Strategy, Term};

use crate::Suite;
use crate::command::{Command, file};
use crate::support::{assert_same, on, options, run_tuned, seed};

pub fn add(suite: &mut Suite) {
    suite.gpu("a_lost_device_loses_no_instance", || survives(Sabotage::LoseDevice(2), "lost"));
    suite.gpu("a_failed_allocation_loses_no_instance", || survives(Sabotage::FailAllocation, "size"));
    suite.gpu("endless_aborts_lose_no_instance", || {
        survives(Sabotage::Abort { seed: 0, one_in: 1 }, "aborted")
    });
    suite.gpu("auto_shares_a_job_with_the_device", auto_shares_a_job);
    suite.gpu("aborted_dispatches_change_no_outcome", aborted_dispatches_change_no_outcome);
    suite.gpu("aborted_dispatches_change_no_tally", aborted_dispatches_change_no_tally);
    suite.gpu("auto_shares_a_search_with_the_device", auto_shares_a_search);
    suite.gpu("races_for_chunks_count_each_rank_once", races_count_each_rank_once);
    suite.gpu("auto_does_not_wait_for_a_stalled_device", auto_does_not_wait);
    suite.gpu("a_mismatch_exits_with_3", a_mismatch_exits_with_3);
    suite.gpu("the_command_line_uses_the_device", the_command_line_uses_the_device);
}

/// A runner whose device is open at once, and under `auto` runs the first block or chunk to its end.
fn runner(backend: Backend, sabotage: Option<Sabotage>) -> (Runner, Options) {
    let mut options = options(backend, Strategy::Lazy, 200);
    options.adapter = Some(String::new());
    options.max_size = Size(5000);
    options.threads = Some(1.try_into().unwrap());
    // A term that uses up its fuel then outlasts the dispatch after which a device is lost.
    let ticks = if matches!(sabotage, Some(Sabotage::LoseDevice(_))) { 32 } else { 256 };
    let tuning = Tuning {
        sabotage,
        auto_delay: Duration::ZERO,
        auto_takes_software: true,
        head_start: HeadStart::UntilEnd,
        pacing: Some(Pacing::Ticks(ticks)),
        ..Tuning::default()
    };
    (tuned_runner(options.clone(), tuning).unwrap(), options)
}

/// Runs a batch, and checks its outcomes against the CPU's.
fn checked_batch(backend: Backend, sabotage: Option<Sabotage>) -> Stats {
    let terms: Vec<Term> = random_terms("BCKW", 5..=20, 3).take(60_000).collect();
    let (runner, options) = runner(backend, sabotage);
    let expected = run_tuned(&on(Backend::Cpu, &options), Tuning::default(), &terms).outcomes;
    let report = runner.run(&terms);
    assert_same(&terms, &report.outcomes, &expected);
    report.stats
}

/// Runs a census again and again on one runner, and checks each against the CPU's.
fn checked_searches(backend: Backend, sabotage: Option<Sabotage>) -> impl Iterator<Item = Stats> {
    let (expected, _) = census(&runner(Backend::Cpu, None).0, "SK", 9).unwrap();
    let (runner, _) = runner(backend, sabotage);
    std::iter::repeat_with(move || {
        let (tallies, stats) = census(&runner, "SK", 9).unwrap();
        assert_eq!(tallies, expected);
        stats
    })
}

fn checked_search(backend: Backend, sabotage: Option<Sabotage>) -> Stats {
    checked_searches(backend, sabotage).next().unwrap()
}

fn survives(sabotage: Sabotage, cause: &str) {
    for backend in [Backend::Auto, Backend::Gpu] {
        for stats in [checked_batch(backend, Some(sabotage)), checked_search(backend, Some(sabotage))] {
            assert!(stats.finished_on_gpu < stats.instances);
            let failure = stats.device_failure.unwrap().to_string();
            assert!(failure.contains(cause), "{failure}");
        }
    }
}

fn aborted_dispatches_change_no_outcome() {
    let lambdas = random_lambda_terms(12, "a", seed()).take(2000);
    let terms: Vec<Term> = random_terms("BCKWSx", 5..=25, seed()).take(10_000).chain(lambdas).collect();
    let options = runner(Backend::Cpu, None).1;
    let expected = run_tuned(&options, Tuning::default(), &terms).outcomes;
    let mut aborted = 0;
    // A device that is unlucky for long is given up, and another takes its place.
    for seed in (0..20).map(|nth| seed().wrapping_add(nth)) {
        let (runner, _) = runner(Backend::Gpu, Some(Sabotage::Abort { seed, one_in: 12 }));
        while aborted < 12 {
            let report = runner.run(&terms);
            assert_same(&terms, &report.outcomes, &expected);
            if let Some(failure) = report.stats.device_failure {
                assert!(failure.to_string().contains("aborted 16 dispatches"), "{failure}");
                break;
            }
            assert_eq!(report.stats.finished_on_gpu, 12_000);
            aborted += report.stats.aborted_dispatches;
        }
        if aborted >= 12 {
            return;
        }
    }
    panic!("no device came through its aborts");
}

fn aborted_dispatches_change_no_tally() {
    let sabotage = Some(Sabotage::Abort { seed: seed(), one_in: 60 });
    // The seed decides which submissions are aborted, and each search makes at least one.
    let stats =
        checked_searches(Backend::Gpu, sabotage).take(2000).find(|stats| stats.aborted_dispatches > 0);
    assert!(stats.as_ref().is_some_and(|stats| stats.finished_on_gpu > 0), "{stats:?}");
}

fn assert_shared(stats: &Stats) {
    assert_eq!((stats.backend, &stats.device_failure), (Backend::Gpu, &None));
    assert!((1..stats.instances).contains(&stats.finished_on_gpu), "{stats:?}");
}

fn auto_shares_a_job() {
    assert_shared(&checked_batch(Backend::Auto, None));
}

fn auto_shares_a_search() {
    assert_shared(&checked_search(Backend::Auto, None));
}

/// Each size is one chunk of the device, for which the CPU races. The device wins the first, the CPU has
/// the second to itself, and either may win the others.
fn races_count_each_rank_once() {
    let job = "search,--basis=lambda,--size=60..160,--sample=1500,--fuel=200,--max-size=2k,--top=2,--threads=1,--gpus=0";
    let auto = Command::new("races", job).run("auto");
    auto.assert_rows_of(&Command::new("default", job).run("cpu"), job);
    assert!((1..auto.count("instances")).contains(&auto.count("finished_on_gpu")), "{}", auto.said);
}

/// The CPU waits until the device has taken work. The device then sleeps for an hour, which is longer than a
/// test's command may take, and so loses every race.
fn auto_does_not_wait() {
    let folder = tempfile::tempdir().unwrap();
    let terms = file(&folder, "terms.cl", random_terms("BCKW", 10..=40, seed()).take(30_000));
    for job in [
        format!("run,{terms},--fuel=30k,--no-result"),
        "search,--basis=lambda,--size=28..33,--fuel=1k".into(),
    ] {
        let auto = Command::new("stalls", &format!("{job},--gpus=0")).run("auto");
        auto.assert_rows_of(&Command::new("default", &job).run("cpu"), &job);
        assert!(auto.count("finished_on_gpu") == 0 && auto.count("bytes_to_gpu") > 0, "{}", auto.said);
    }
}

fn a_mismatch_exits_with_3() {
    let batch = Command::new("miscounts", "run,-e,S K K x,--verify").run("gpu");
    assert_eq!((batch.code, batch.count("mismatches")), (3, 1));
    assert!(
        batch.rows.contains("3 steps, size 1: verification failed: cpu gives halted after 2 steps"),
        "{}",
        batch.rows
    );
    // Under `cpu`, the adapter is the second engine of a lazy search.
    for backend in ["gpu", "cpu"] {
        let search = Command::new("miscounts", "search,--basis=SK,--size=5,--verify").run(backend);
        assert!(search.code == 3 && search.said.contains("a second engine disagrees"), "{}", search.said);
    }
}

fn the_command_line_uses_the_device() {
    let args =
        ["run", "--backend", "gpu", "--verify", "--stats", "-e", "S K K x", "-e", "K )", "-e", "W f a"];
    let output = cargo_bin_cmd!("warpler").args(args).assert().code(1).get_output().clone();
    let results: Vec<&str> = str::from_utf8(&output.stdout)
        .unwrap()
        .lines()
        .map(|row| row.split('#').next().unwrap().trim())
        .collect();
    assert_eq!(results, ["x", "", "f a a"]);
    let stats: serde_json::Value =
        serde_json::from_str(str::from_utf8(&output.stderr).unwrap().lines().last().unwrap()).unwrap();
    assert_eq!((&stats["backend"], &stats["finished_on_gpu"]), (&"gpu".into(), &2.into()));

    let folder = tempfile::tempdir().unwrap();
    let mut bench = cargo_bin_cmd!("warpler");
    bench.current_dir(&folder).args([
        "bench",
        "--max-batch=10",
        "--json=figures.json",
        "--report=plots.html",
    ]);
    let table = String::from_utf8(bench.assert().success().get_output().stdout.clone()).unwrap();
    let read = |name| std::fs::read_to_string(folder.path().join(name)).unwrap();
    let figures: serde_json::Value = read("figures.json").parse().unwrap();
    assert!(table.contains("The results agree") && figures["agree"] == true);
    assert_eq!(table.contains("says nothing of a GPU"), figures["adapter"]["software"] == true);
    assert_eq!(figures["workloads"].as_array().unwrap().len(), read("plots.html").matches("<svg").count());
    cargo_bin_cmd!("warpler")
        .args(["run", "-e", "K", "--backend", "gpu", "--adapter", "no such"])
        .assert()
        .code(3);
}

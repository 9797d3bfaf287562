//! Criterion benchmarks of the library. A software adapter's are labelled as such.

use criterion::{Criterion, Throughput, criterion_group, criterion_main};
use warpler::internals::random_terms;
use warpler::{Backend, Options, Runner, Steps, Strategy, Term};

fn engines(criterion: &mut Criterion, name: &str, terms: &[Term], fuel: Steps) {
    let mut group = criterion.benchmark_group(name);
    group.sample_size(10);
    for backend in [Backend::Cpu, Backend::Gpu] {
        for strategy in [Strategy::Lazy, Strategy::Normal] {
            let mut options = Options::default();
            options.backend = backend;
            options.strategy = strategy;
            options.fuel = Some(fuel);
            options.keep_results = false;
            let Ok(runner) = Runner::new(options) else {
                eprintln!("{name}/{backend:?}: ignored, since there is no adapter");
                continue;
            };
            let stats = runner.run(terms).stats;
            let engine = if stats.software_adapter { "Software".to_owned() } else { format!("{backend:?}") };
            group.throughput(Throughput::Elements(stats.steps.0));
            group.bench_function(format!("{engine}/{strategy:?}"), |bencher| {
                bencher.iter(|| runner.run(terms))
            });
        }
    }
}

fn reduction(criterion: &mut Criterion) {
    let random: Vec<Term> = random_terms("BCKW", 10..=40, 1).take(20_000).collect();
    engines(criterion, "random", &random, Steps(1000));
    let growing = "S(S(SSS))SSS".parse().expect("a term");
    engines(criterion, "long", &[growing], Steps(200_000));
}

fn syntax(criterion: &mut Criterion) {
    let terms: Vec<Term> = random_terms("BCKW", 10..=40, 1).take(1000).collect();
    let texts: Vec<String> = terms.iter().map(Term::to_string).collect();
    let parse = || texts.iter().map(|text| text.parse::<Term>()).collect::<Vec<_>>();
    criterion.bench_function("parse", |bencher| bencher.iter(parse));
    criterion.bench_function("print", |bencher| {
        bencher.iter(|| terms.iter().map(Term::to_string).collect::<Vec<_>>())
    });
}

criterion_group!(benches, reduction, syntax);
criterion_main!(benches);

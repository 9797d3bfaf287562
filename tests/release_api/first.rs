//! A program written against version 0.1.0, which uses all of its public API. It must never need a change.

use std::collections::{BTreeMap, BTreeSet, HashSet};
use std::fmt::{Debug, Display};
use std::hash::Hash;
use std::num::NonZeroUsize;
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::str::FromStr;
use std::time::Duration;

use warpler::{
    Backend, Bytes, Cell, CoreProgram, DeviceError, Effects, Error, Language, Notation, Options, Outcome,
    Report, Rules, Runner, Size, Stats, Status, Steps, Strategy, SyntaxError, Target, Term,
};

fn shared<T: Send + Sync + Unpin + 'static>() {}
fn data<T: Clone + Debug + Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + 'static>() {}
fn value<T: Clone + Debug + Eq + Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + 'static>() {}
fn key<T: Copy + Debug + Eq + Hash + Send + Sync + 'static>() {}
fn number<T: Copy + Default + Ord + Hash + Debug>() {}
fn error<T: std::error::Error + Send + Sync + UnwindSafe + RefUnwindSafe + 'static>() {}
fn parsed<T: FromStr<Err = SyntaxError>>() {}

fn names<T: Display>(values: impl IntoIterator<Item = T>) -> String {
    values.into_iter().map(|value| value.to_string()).collect::<Vec<_>>().join(" ")
}

const _: &[fn()] = &[
    shared::<Runner>,
    data::<(Options, Report, Stats, CoreProgram)>,
    value::<(Term, Rules, Outcome, Effects, SyntaxError, DeviceError)>,
    key::<(Backend, Strategy, Target, Notation, Language, Status, Cell)>,
    number::<(Steps, Bytes, Size)>,
    error::<Error>,
    error::<DeviceError>,
    error::<SyntaxError>,
    parsed::<Term>,
    parsed::<Rules>,
    parsed::<CoreProgram>,
];

#[test]
fn a_batch_with_every_option() -> Result<(), Box<dyn std::error::Error>> {
    let mut options = Options::default();
    options.backend = Backend::Cpu;
    options.adapter = None::<String>;
    options.threads = NonZeroUsize::new(2);
    options.strategy = Strategy::Normal;
    options.target = Target::Normal;
    options.fuel = Some(Steps(100));
    options.memory = Bytes(1 << 20);
    options.max_size = Size(1000);
    options.rules = "T x f = f x".parse::<Rules>()?;
    options.cells = BTreeMap::from([(Cell::new(3).ok_or("no cell")?, "K".parse::<Term>()?)]);
    options.input_bits = vec![true];
    options.core = None::<CoreProgram>;
    (options.keep_results, options.verify, options.prove) = (true, true, false);
    assert_eq!(options.rules.to_string(), "T x f = f x\n");
    let terms: Vec<Term> = vec![options.rules.term("T a @3")?, Term::from_text("``Q`0K`1S", Notation::Skq)?];

    let runner: Runner = Runner::new(options)?;
    let Report { outcomes, stats, .. } = runner.run(&terms);
    let Outcome { status, steps, size, result, message, effects, .. } = outcomes[0].clone();
    assert_eq!((status, steps, size, message), (Status::Halted, Steps(2), Some(Size(2)), None::<String>));
    assert_eq!(result, Some("K a".parse::<Term>()?));
    let effects: Box<Effects> = effects.ok_or("no effects")?;
    assert_eq!(effects.cells.keys().map(|cell| cell.number()).collect::<Vec<u32>>(), [3]);
    assert_eq!(outcomes[1].effects.as_ref().map(|effects| effects.output.clone()), Some(b"1".to_vec()));
    assert_eq!(Effects::default().output, Vec::<u8>::new());

    let Stats {
        backend,
        adapter,
        software_adapter,
        instances,
        steps,
        time,
        lane_occupancy,
        device_failure,
        ..
    } = stats.clone();
    assert_eq!((backend, adapter, software_adapter, instances), (Backend::Cpu, None::<String>, false, 2u64));
    assert_eq!((steps, lane_occupancy, device_failure), (Steps(4), None::<f64>, None::<DeviceError>));
    assert!(time > Duration::ZERO && Stats::default().time == Duration::ZERO);
    let Stats { finished_on_gpu, dispatches, passes, gpu_collections, mismatches, unverified, .. } = stats;
    assert_eq!([finished_on_gpu, dispatches, passes, gpu_collections, mismatches, unverified], [0u64; 6]);
    Ok(())
}

#[test]
fn a_core_program() -> Result<(), Box<dyn std::error::Error>> {
    let program: CoreProgram = "main n = n * n".parse()?;
    let mut options = Options::default();
    options.core = Some(program.clone());
    let result =
        Runner::new(options)?.run(&[program.main(&[12])]).outcomes.remove(0).result.ok_or("no result")?;
    assert_eq!(
        (result.to_string().as_str(), result.language(), result.size()),
        ("144", Language::Core, Size(1))
    );
    Ok(())
}

#[test]
fn names_and_notations() {
    use Notation::*;
    use Status::*;
    let notations = [Cl, Tape, Lambda, Debruijn, Groups, Blc, Skq, SkqBits, Lazyk, Core];
    assert_eq!(names(notations), "cl tape lambda debruijn groups blc skq skq-bits lazyk core");
    let languages = BTreeSet::from(notations.map(Notation::language));
    assert!(languages.into_iter().eq([Language::Combinators, Language::Lambda, Language::Core]));
    let statuses = [Halted, OutOfFuel, OutOfMemory, TooLarge, Diverges, NeedsInput, Error, Invalid];
    assert_eq!(
        names(statuses),
        "halted out-of-fuel out-of-memory too-large diverges needs-input error invalid"
    );
    assert!(statuses.is_sorted() && HashSet::from(statuses.map(Status::as_str)).len() == 8);
    assert_eq!(
        names([Backend::default(), Backend::Cpu, Backend::Gpu, Backend::Reference]),
        "auto cpu gpu reference"
    );
    assert_eq!(names([Strategy::default(), Strategy::Lazy, Strategy::Normal]), "lazy lazy normal");
    assert_eq!(names([Target::default(), Target::Head]), "normal head");
    assert_eq!((Backend::Auto, Rules::default().to_string()), (Backend::default(), String::new()));
    assert_eq!(Term::from_text("0010", Blc).unwrap().to_text(Debruijn).as_deref(), Some(r"\ 1"));
}

#[test]
fn errors() {
    let error: SyntaxError = "K\n (".parse::<Term>().unwrap_err();
    let (line, column, cause): (u64, u64, &str) = (error.line(), error.column(), error.cause());
    assert_eq!(error.to_string(), format!("{line}:{column}: {cause}"));
    assert_eq!((line, column), (2, 2));

    let refusal = |change: fn(&mut Options)| {
        let mut options = Options::default();
        change(&mut options);
        match Runner::new(options).err() {
            Some(Error::MemoryLimit(Bytes(bytes))) => format!("memory {bytes}"),
            Some(Error::SizeLimit(Size(size))) => format!("size {size}"),
            Some(Error::Cell(cell)) => format!("cell {}", cell.number()),
            Some(Error::Threads(cause)) => cause,
            Some(Error::Device(cause)) => Error::from(cause).to_string(),
            _ => String::new(),
        }
    };
    assert_eq!(refusal(|options| options.memory = Bytes(1)), "memory 1");
    assert_eq!(refusal(|options| options.max_size = Size(1 << 40)), "size 1099511627776");
    assert_eq!(refusal(|options| options.cells.extend(Cell::new(7).zip(r"\x. x".parse().ok()))), "cell 7");
    assert!(refusal(|options| options.threads = NonZeroUsize::new(9999)).contains("9999"));
}

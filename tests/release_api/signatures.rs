//! The exact type of each function and field, and the traits of each type. The compiler is the test.

// A signature is spelt out as a caller would see it.
#![allow(clippy::type_complexity)]

use std::collections::BTreeMap;
use std::fmt::{Debug, Display};
use std::hash::Hash;
use std::io::{self, Write};
use std::ops::{ControlFlow, Deref, RangeInclusive};
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::path::Path;
use std::sync::Arc;
use std::time::Duration;

use warpler::check::{self, Refusal, Remark, Summary};
use warpler::device::{self, AdapterInfo, AdapterKind, Adapters};
use warpler::input::{
    self, Arguments, Converted, Definitions, Echo, Executable, Field, Framing, Input, List, ReadOptions,
    Section, Source,
};
use warpler::search::{
    Domain, Entry, Explanation, Listed, Outlook, Output, Request, Results, Sample, Search, Shard, Tally,
    Update,
};
use warpler::trace::{self, Frame, Growth, State, View};
use warpler::{
    AtomicFile, Backend, Basis, Batch, Bytes, Cell, Certificate, CertificateWriter, Choice, CoreProgram,
    DeviceError, Effect, Effects, Error, ExactSize, Form, Gpus, Io, Language, Message, Monitor, Notation,
    Options, Outcome, Pair, Printer, Progress, Report, Row, Rules, Runner, Setting, Size, Stats, Status,
    Steps, Strategy, Subterm, SyntaxError, Target, Term,
};

/// `implement!([A + B] X, Y)` compiles if `X` and `Y` each implement `A` and `B`.
macro_rules! implement {
    ([$($bound:tt)+] $($kind:ty),+) => {
        const _: () = {
            const fn holds<T: $($bound)+>() {}
            $(holds::<$kind>();)+
        };
    };
}

/// `fields!(X { a: A })` compiles if `X` has a public field `a` of exactly the type `A`.
macro_rules! fields {
    ($kind:ty { $($field:ident: $held:ty),+ }) => {
        $(const _: fn($kind) -> $held = |value| value.$field;)+
    };
}

trait Data: Clone + Debug + Send + Sync + Unpin + UnwindSafe + RefUnwindSafe {}
impl<T: Clone + Debug + Send + Sync + Unpin + UnwindSafe + RefUnwindSafe> Data for T {}

type Fallible<T> = Result<T, Error>;

implement!([Data] Adapters, Monitor, Printer<'_>, Form<'_>, Subterm<'_>, Progress, Output, Results);
implement!([Data] Arguments, Converted, input::Entry, Executable, List, ReadOptions);
implement!([Data + Eq] AdapterInfo, Certificate, Message, Refusal, Remark, Summary, Frame, Growth, State);
implement!([Data + Eq] Definitions, Echo, Field, Entry, Explanation, Request, Tally);
implement!([Data + Eq + Hash] Domain, ExactSize, Gpus, Term);
implement!([Data + Eq + Copy] AdapterKind, Framing, Outlook<'_>, Section);
implement!([Data + Eq + Copy + Hash] Basis, Effect, Io, Listed, Pair, Sample, Setting, Shard, View);
implement!([Copy] Printer<'_>, Form<'_>, Subterm<'_>, Progress);
implement!([PartialEq] Output, Progress);
implement!([Ord] AdapterKind, ExactSize);
implement!([Default] Gpus, Message, Monitor, Progress, Summary, Tally);
implement!([Default] Definitions, Echo, Framing, List, ReadOptions);
implement!([Display] AdapterKind, Domain, Effect, ExactSize, Message, Shard, Size, Steps);
implement!([Choice + Display] Backend, Basis, Io, Listed, Notation, Strategy, Target, View);
implement!([Debug + Send + Unpin] Batch<'_>, Input, Source);
implement!([Debug + Send + Sync + Unpin] AtomicFile, CertificateWriter<Vec<u8>>, Row<'_>, Runner, Search);
implement!([Debug + Deref<Target = Results>] Update<'_>);
implement!([std::error::Error] Refusal);
implement!([Write] AtomicFile);
implement!([From<SyntaxError>] Error);
implement!([From<Size>] ExactSize);
implement!([From<CoreProgram>] Executable);
implement!([From<String> + From<Setting> + for<'a> From<&'a str>] Message);

fields!(Options { gpus: Gpus, gpu_memory: Option<Bytes>, settle: bool, certify: bool, search_memory: Bytes });
fields!(Effects { exit_code: Option<u32>, cells: BTreeMap<Cell, Term> });
fields!(Stats {
    host_time: Duration,
    aborted_dispatches: u64,
    unverified_for_memory: u64,
    compilations: u64
});
fields!(Stats {
    worked_ticks: u64,
    longest_ticks: u64,
    dispatched_lanes: u64,
    to_gpu: Bytes,
    from_gpu: Bytes
});
fields!(Stats { second_engine: Option<Backend>, refused_proof: Option<String>, cancelled: bool });
fields!(Progress { done: u64, total: Option<u64>, share_read: Option<f64> });
fields!(Progress { longest_run: Option<Steps>, share_of_fuel: Option<f64> });
fields!(Printer<'static> { rules: &'static Rules, basis: Option<Basis>, max_size: Size });
fields!(Row<'static> { index: u64, source: &'static str, line: u64, notation: Option<Notation> });
fields!(Row<'static> { integer: Option<i64>, pair: Option<Pair>, outcome: Outcome });
fields!(Row<'static> { remark: Option<&'static Message>, refusal: Option<&'static Message> });
fields!(Row<'static> { text: Option<&'static str>, echo: Option<&'static Echo> });
fields!(Pair { function: u64, argument: u64 });
fields!(Summary { normal: u64, head: u64, with_rules: u64, refused: u64 });
fields!(Adapters { all: Vec<AdapterInfo>, chosen: Result<Vec<AdapterInfo>, DeviceError> });
fields!(AdapterInfo { number: usize, name: String, kind: AdapterKind, api: String, driver: String });
fields!(AdapterInfo { pci_address: Option<String>, max_buffer: Bytes, max_binding: Bytes, lanes: u32 });
fields!(AdapterInfo { max_workgroup_lanes: u32, memory: Bytes, is_granted: bool, is_duplicate: bool });
fields!(ReadOptions { notation: Option<Notation>, rules: Rules, definitions: Definitions, whole: bool });
fields!(ReadOptions { single_letter: bool, header: bool, io: Option<Io>, column: Option<String> });
fields!(ReadOptions { echo: bool });
fields!(input::Entry { source: Arc<str>, line: u64, notation: Notation, term: Result<Term, SyntaxError> });
fields!(input::Entry { input: Vec<bool>, core: Option<CoreProgram>, echo: Option<Echo> });
fields!(Converted { text: String, doubt: Option<Message> });
fields!(Echo { term: String, columns: Vec<Field> });
fields!(Field { name: Arc<str>, text: String, is_json: bool });
fields!(Request { domain: Domain, sizes: Option<RangeInclusive<Size>>, goals: Vec<String> });
fields!(Request { examples: Vec<String>, definitions: Definitions, prune: bool, thorough: bool });
fields!(Request { sample: Option<Sample>, shard: Shard, prove: bool, settle: bool, list: Option<Listed> });
fields!(Request { also_list: Vec<Listed>, top: Option<usize>, distribution: bool, rules: Rules });
fields!(Request { strategy: Strategy, fuel: Steps, memory: Bytes, max_size: Size });
fields!(Sample { count: u64, seed: u64 });
fields!(Entry { term: String, status: Listed, steps: Steps, size: Size });
fields!(Tally { halted: u64, diverges: u64, unknown: u64, rejected: u64, settled: u64, unmeasured: u64 });
fields!(Tally { by_steps: Vec<u64>, busiest: Vec<Entry>, largest: Vec<Entry>, largest_exact: Vec<Entry> });
fields!(Tally { matches: Vec<Entry>, listed: Vec<Entry> });
fields!(Output { digits: String, probability: f64, programs: u128, least_bits: u32, term: String });
fields!(Outlook<'static> { ruled_out: Option<Size>, searched: Option<Size>, undecided: u64 });
fields!(Outlook<'static> { shortest: Option<(Size, &'static [Entry])>, is_proved_shortest: bool });
fields!(Outlook<'static> { revisiting: Option<Size> });
fields!(Explanation { goal: String, holds: Option<bool>, sides: [Vec<Term>; 2] });
fields!(Frame { step: u64, action: String, state: State });
fields!(Growth { points: Vec<(Steps, Size)>, stride: Steps, steps: Steps, status: Status });

const _: (Duration, Size, Shard) = (device::AUTO_DELAY, trace::LARGEST_SHOWN, Shard::WHOLE);

const _: fn(&Term, &Term) -> Fallible<Term> = Term::apply;
const _: fn(&Term, &str) -> Fallible<Term> = Term::bind;
const _: fn(i64, Language) -> Fallible<Term> = Term::numeral;
const _: fn(&Term, Language, &Rules) -> Fallible<Term> = Term::translate;
const _: fn(&Term, Basis, &Rules) -> Fallible<Term> = Term::in_basis;
const _: fn(&Term) -> Vec<u8> = Term::to_bytes;
const _: fn(&[u8]) -> Fallible<Term> = Term::from_bytes;
const _: fn(&Term) -> Fallible<String> = Term::to_svg;
const _: fn(&Term) -> Form<'_> = Term::form;
const _: fn(Subterm<'static>) -> Form<'static> = Subterm::form;
const _: fn(Subterm<'static>) -> Option<Term> = Subterm::to_term;
const _: fn(&Rules) -> bool = Rules::is_empty;
const _: fn(&Rules, &str) -> Result<Term, SyntaxError> = Rules::cell_term;
const _: fn(&Term) -> Notation = Notation::plainest;
const _: fn(Notation) -> bool = Notation::is_skq;
const _: fn(Notation, &str, Option<Size>) -> Option<String> = Notation::label;
const _: fn(&'static Rules, Size) -> Printer<'static> = Printer::new;
const _: fn(&Printer<'static>, &Term, Notation, &mut String) -> Fallible<()> = Printer::write;
const _: fn(&Printer<'static>, &Term, Notation, &mut String) -> Option<Message> = Printer::write_result;
const _: fn(&ExactSize) -> Option<Size> = ExactSize::to_size;
const _: fn(&Error) -> Message = Error::message;
const _: fn(&SyntaxError) -> Message = SyntaxError::message;
const _: fn(&Message, fn(Setting) -> String) -> String = Message::worded;
const _: fn(&Message, Setting) -> bool = Message::mentions;
const _: fn(Setting) -> &'static str = Setting::name;
const _: fn(&Path) -> io::Result<AtomicFile> = AtomicFile::create;
const _: fn(&AtomicFile) -> &Path = AtomicFile::draft;
const _: fn(AtomicFile) -> io::Result<()> = AtomicFile::commit;

const _: fn(&Options) -> Fallible<()> = Options::check;
const _: fn(&Runner, Options) -> Fallible<Runner> = Runner::with_options;
const _: fn(&Runner) -> &Options = Runner::options;
const _: fn(&Runner) -> Monitor = Runner::monitor;
const _: fn(&Runner) -> usize = Runner::threads;
const _: fn(&Runner) -> Vec<AdapterInfo> = Runner::adapters;
const _: fn(&Runner) = Runner::never_wait_for_devices;
const _: fn(&Runner, Batch<'_>, fn(Row<'_>) -> ControlFlow<()>) -> Fallible<Stats> = Runner::stream;
const _: fn(&Runner, &Executable, Source, &mut dyn Write) -> Fallible<Report> = Runner::converse;
const _: [fn(&Monitor); 2] = [Monitor::cancel, Monitor::reset];
const _: fn(&Monitor) -> bool = Monitor::is_cancelled;
const _: fn(&Monitor) -> Progress = Monitor::progress;
const _: fn(&Outcome) -> bool = Outcome::is_settled;
const _: fn(&Outcome) -> Option<ExactSize> = Outcome::exact_size;
const _: fn(&Outcome) -> Option<&Certificate> = Outcome::certificate;
const _: fn(&Stats) -> Option<(Status, u64)> = |stats| stats.statuses().next();
const _: fn(&mut Stats, &Stats) = Stats::add_run;
const _: fn() -> Adapters = device::list;
const _: [fn() -> bool; 2] = [device::is_busy, device::is_catching_panic];
const _: fn(&AdapterInfo) -> bool = AdapterInfo::is_software;

const _: fn(Vec<Term>) -> Batch<'static> = Batch::terms;
const _: [fn(&'static mut Input) -> Batch<'static>; 2] = [Batch::read, Batch::via_loader];
const _: fn(&'static mut Input, &'static Arguments) -> Batch<'static> = Batch::pairs;
const _: fn(&'static Executable, RangeInclusive<i64>) -> Batch<'static> = Batch::integers;
const _: [fn(&'static Executable, Source) -> Fallible<Batch<'static>>; 2] = [Batch::lines, Batch::once];
const _: for<'a> fn(&'a Batch<'static>) -> &'a [Arc<str>] = Batch::columns;
const _: fn(Batch<'static>, Option<Notation>) -> Batch<'static> = Batch::printed;

const _: fn(&Certificate) -> &Term = Certificate::term;
const _: fn(&Certificate) -> Target = Certificate::target;
const _: fn(&Certificate, &Rules) -> Result<(), Refusal> = Certificate::check;
const _: fn(io::Sink, &Rules) -> Fallible<CertificateWriter<io::Sink>> = CertificateWriter::new;
const _: fn(&mut CertificateWriter<io::Sink>, &Certificate) -> Fallible<()> = CertificateWriter::write;
const _: fn(CertificateWriter<io::Sink>) -> Fallible<io::Sink> = CertificateWriter::finish;
const _: fn(&str, io::Empty, Option<&Path>, fn(u64, Remark)) -> Fallible<Summary> = check::file;

const _: fn(&str, fn(&str) -> Option<u128>) -> Option<u64> = input::scaled;
const _: [fn(&str) -> Option<u64>; 2] = [input::count, input::bytes];
const _: fn(&str) -> Result<Vec<bool>, SyntaxError> = input::bits;
const _: fn(&[u8]) -> Vec<u8> = input::pack;
const _: [fn(&Path) -> bool; 2] = [input::is_packed, input::is_zipped];
const _: fn(&Path) -> Option<&str> = input::extension;
const _: fn(Vec<Source>) -> Fallible<Rules> = input::rules;
const _: fn(Vec<Source>, &ReadOptions, fn(Message)) -> Fallible<Definitions> = input::definitions;
const _: fn(&Definitions) -> bool = Definitions::is_empty;
const _: fn(String) -> Source = Source::file;
const _: fn(&str, String) -> Source = Source::text;
const _: fn(&str, &[String]) -> Source = Source::texts;
const _: fn(&str, List) -> Source = Source::list;
const _: fn(&str, Box<dyn io::Read + Send>) -> Source = Source::stream;
const _: fn(&mut List, Vec<u8>) = List::push_text;
const _: fn(&mut List, Arc<Term>) = List::push_term;
const _: fn(&List) -> usize = List::len;
const _: fn(&List) -> bool = List::is_empty;
const _: fn(Vec<Source>, ReadOptions, Box<dyn FnMut(Message) + Send>) -> Fallible<Input> = Input::open;
const _: fn(&mut Input) -> Fallible<Option<Section>> = Input::next_section;
const _: fn(&mut Input) -> Fallible<Vec<Arc<str>>> = Input::columns;
const _: fn(&mut Input) -> Fallible<Vec<input::Entry>> = Input::read;
const _: fn(&mut Input) -> Option<Fallible<input::Entry>> = |input| input.entries().next();
const _: fn(&mut Input, &Options) -> Fallible<Executable> = Input::executable;
const _: fn(&input::Entry, Printer<'_>, Option<Notation>, Framing) -> Fallible<Converted> =
    input::Entry::convert;
const _: fn(Input) -> Fallible<Arguments> = Arguments::read;
const _: fn(&Arguments, u64) -> Option<&Echo> = Arguments::echo;
const _: fn(&Executable) -> &str = Executable::source;
const _: fn(&Executable) -> Option<&Message> = Executable::fault;
const _: fn(Executable, &Options) -> Executable = Executable::via_loader;

const _: fn(&str) -> Domain = Domain::combinators;
const _: fn(&Domain) -> Language = Domain::language;
const _: fn(&Domain) -> &'static str = Domain::unit;
const _: fn(u64, u64) -> Sample = Sample::new;
const _: fn(u32, u32) -> Option<Shard> = Shard::new;
const _: [fn(Shard) -> u32; 2] = [Shard::index, Shard::count];
const _: fn(Domain, RangeInclusive<u64>) -> Request = Request::census;
const _: fn(Domain, Vec<String>) -> Request = Request::shortest;
const _: fn(&Request) -> Vec<Message> = Request::doubts;
const _: fn(&Request, Listed) -> bool = Request::lists;
const _: fn(&Request, &[Term]) -> Fallible<Vec<Explanation>> = Request::explain;
const _: fn(Request) -> Fallible<Search> = Search::new;
const _: fn(Request, String) -> Fallible<Search> = Search::resume;
const _: fn(Request, String, &'static str) -> Fallible<Search> = Search::resume_with_certificates;
const _: fn(Request, String, Option<&Path>) -> Fallible<Search> = Search::resume_streaming;
const _: fn(&Search) -> &Results = Search::results;
const _: fn(&mut Search, &Runner) -> Fallible<Stats> = Search::run;
const _: fn(&mut Search, &Runner, fn(Update<'_>) -> ControlFlow<()>) -> Fallible<Stats> = Search::run_with;
const _: fn(&mut Update<'static>) -> Vec<(Size, Vec<Entry>)> = Update::take_listed;
const _: fn(&Update<'_>) -> Option<Certificate> = |update| update.certificates().next();
const _: [fn(&[String]) -> Fallible<Results>; 2] = [Results::merge, Results::merge_streaming];
const _: fn(&Results) -> &Request = Results::request;
const _: fn(&Results) -> &Options = Results::options;
const _: fn(&Results) -> Option<Notation> = Results::notation;
const _: fn(&Results, &str) -> Option<Term> = Results::term;
const _: for<'r, 't> fn(&'r Results, &'t str) -> Vec<(&'r str, &'t str)> = Results::unknowns;
const _: fn(&Results) -> Option<(Size, &Tally)> = |results| results.tallies().next();
const _: fn(&Results) -> Option<Fallible<(Size, Entry)>> = |results| results.listed().next();
const _: fn(&Results) -> (Size, u64) = Results::frontier;
const _: fn(&Results) -> bool = Results::is_complete;
const _: fn(&Results) -> Progress = Results::progress;
const _: fn(&Results) -> u64 = Results::undecided_shorter;
const _: fn(&Results) -> Option<u32> = |results| results.prover_versions().next();
const _: fn(&Results) -> Vec<Output> = Results::distribution;
const _: fn(&Results) -> Outlook<'_> = Results::outlook;
const _: fn(&Entry) -> bool = Entry::is_settled;
const _: fn(&Entry) -> Option<ExactSize> = Entry::exact_size;
const _: fn(&Tally) -> u64 = Tally::total;
const _: fn(&Tally) -> bool = Tally::may_have_larger;

const _: fn(Language) -> &'static [View] = View::of;
const _: fn(&Term, &Options) -> Option<Growth> = trace::growth;
const _: fn(&Term, View, &Options, fn(Frame) -> ControlFlow<()>) -> Fallible<Option<Outcome>> = trace::trace;

const _: fn(Vec<usize>) -> Gpus = Gpus::Numbered;
const _: fn(String) -> Domain = Domain::Combinators;
const _: fn(Io) -> Section = Section::Stream;
const _: fn(Refusal) -> Remark = Remark::Refused;
const _: fn(Rules) -> Remark = Remark::Rules;
const _: fn(Vec<(&'static str, String)>) -> State = State::Parts;
const _: fn(Bytes) -> Error = Error::GpuMemory;
const _: fn(io::ErrorKind, String) -> Error = Error::Io;
const _: [fn(Message) -> Error; 3] = [Error::Input, Error::Term, Error::Request];
const _: fn(String) -> Error = Error::State;
const _: fn() -> Error = || Error::MemoryRefused;

//! `warpler trace`: shows a reduction step by step.

use std::ops::ControlFlow;

use warpler::input::Entry;
use warpler::trace::{Frame, LARGEST_SHOWN, State, View, trace};
use warpler::{Notation, Options, Printer, Status, Target, Term};

use crate::args::goals::GoalArgs;
use crate::args::input::{self, InputArgs, InputsArg};
use crate::args::{EffectArgs, ReductionArgs, choice};
use crate::failure::{Exit, Failure, say};
use crate::output::destination::Output;
use crate::output::record::{EffectFields, Record};
use crate::output::trace_goals;
use crate::wording::worded;

#[derive(clap::Args, Debug)]
#[command(after_help = "Examples:
  warpler trace -e 'B (B W) (B B C) x y z'
  warpler trace --view tape -e 'W f (K a b)'
  warpler trace -e '(\\f x. f (f x)) \\y. y y'
  warpler trace --view groups -e '(\\x. x x) (\\y. y) \\z. z a'
  warpler trace --goal '? f = f (? f)' -e 'B (W W) (B W (B B B))'")]
pub(crate) struct Args {
    /// What to show [default: term; template for Core]
    #[arg(long, value_parser = choice::<View>())]
    view: Option<View>,
    /// How far to reduce [default: normal; head for skq]
    #[arg(long, value_parser = choice::<Target>())]
    to: Option<Target>,
    /// For Core, the integer to apply `main` to; repeatable
    #[arg(long, value_name = "N", allow_hyphen_values = true, value_parser = integer)]
    inputs: Vec<i64>,
    /// The notation of terms [default: the input's; cl for tape and bcl, debruijn for groups and blc]
    #[arg(long, value_parser = choice::<Notation>(), value_name = "LANG")]
    print: Option<Notation>,
    #[command(flatten)]
    goals: GoalArgs,
    #[command(flatten)]
    input: InputArgs,
    #[command(flatten)]
    effects: EffectArgs,
    #[command(flatten)]
    reduction: ReductionArgs,
}

/// `N`, or `N..N` as `run` takes it.
fn integer(text: &str) -> Result<i64, String> {
    match input::inputs_arg(text)? {
        InputsArg::Range(range) if range.start() == range.end() => Ok(*range.start()),
        _ => Err("a trace shows one instance, so it takes one integer".into()),
    }
}

pub(crate) fn main(args: &Args) -> Result<Exit, Failure> {
    let options = args.effects.apply(args.reduction.options(true)?)?;
    let mut reading = args.input.options(&options.rules)?;
    reading.header = args.effects.header;
    let definitions = reading.definitions.clone();
    let mut input = input::open(args.input.sources()?, reading)?;
    if !args.goals.is_empty() {
        if args.view.is_some() || args.to.is_some() || !args.inputs.is_empty() {
            return Err(Failure::usage("a trace of goals takes none of --view, --to and --inputs"));
        }
        return trace_goals::main(&args.goals, definitions, &mut input, &options, args.print);
    }
    let (mut output, mut exit) = (Output::stdout(), Exit::Success);
    for (nth, entry) in input.entries().enumerate() {
        let entry = entry?;
        if !args.inputs.is_empty() && entry.notation != Notation::Core {
            return Err(Failure::usage(
                "trace takes --inputs only for a Core program; apply a term in its text",
            ));
        }
        output.write(if nth > 0 { "\n" } else { "" })?;
        if matches!(args.trace(&entry, options.clone(), &mut output)?, Status::Invalid | Status::Error) {
            exit = Exit::BadInstance;
        }
    }
    Ok(exit)
}

impl Args {
    fn trace(&self, entry: &Entry, mut options: Options, output: &mut Output) -> Result<Status, Failure> {
        let term = match (&entry.term, &entry.core) {
            (Ok(_), Some(program)) => &program.main(&self.inputs),
            (Ok(term), None) => term,
            (Err(error), _) => {
                let cause = format!("{}:{}", entry.source, worded(&error.message()));
                say(format_args!("error: {cause}"));
                return output.write(format!("# invalid: {cause}\n")).map(|()| Status::Invalid);
            }
        };
        let view = self.view(entry, term)?;
        options.target =
            self.to.unwrap_or(if entry.notation.is_skq() { Target::Head } else { Target::Normal });
        options.input_bits.splice(..0, entry.input.iter().copied());
        options.core = entry.core.clone();
        let notation = self.print.unwrap_or(match entry.notation {
            Notation::Tape | Notation::Lazyk | Notation::Bcl => Notation::Cl,
            Notation::Groups | Notation::Blc => Notation::Debruijn,
            Notation::SkqBits => Notation::Skq,
            readable => readable,
        });
        let spell = |term: &Term| {
            let mut text = String::new();
            let remark =
                Printer::new(&options.rules, options.max_size).write_result(term, notation, &mut text);
            (text, remark.as_ref().map(worded))
        };
        let mut written = Ok(());
        let outcome = trace(term, view, &options, |frame| {
            written = output.write(lines(frame, view, |term| spell(term).0));
            if written.is_ok() { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
        })?;
        written?;
        let outcome = outcome.expect("only a failure to write ends a trace early");
        let (result, remark) = outcome.result.as_ref().map(spell).unzip();
        let (remark, mut line) = (remark.flatten(), Vec::new());
        let message = outcome.message.as_deref().or(remark.as_deref());
        let effects = outcome
            .effects
            .as_deref()
            .map(|effects| EffectFields::new(Some(effects), false, Term::to_string));
        let record =
            Record { message, effects: effects.as_ref(), ..Record::new(&outcome, result.as_deref()) };
        record.write_text(&mut line);
        output.write(line).map(|()| outcome.status)
    }

    fn view(&self, entry: &Entry, term: &Term) -> Result<View, Failure> {
        let views = View::of(term.language());
        Some(self.view.unwrap_or(views[0])).filter(|view| views.contains(view)).ok_or_else(|| {
            let own: Vec<String> = views.iter().rev().map(|view| format!("--view {view}")).collect();
            let place = format!("{}:{}", entry.source, entry.line);
            Failure::usage(format!(
                "{place}: the view is for another language; for this one use {}",
                own.join(" or ")
            ))
        })
    }
}

fn lines(Frame { step, action, state, .. }: Frame, view: View, spell: impl Fn(&Term) -> String) -> String {
    let shown = match state {
        State::Term(term) => spell(&term),
        State::Text(text) => text,
        State::Parts(parts) => {
            let parts: String =
                parts.iter().map(|(label, text)| format!("      {label:<6} {text}\n")).collect();
            return format!("{step:>4}  {action}\n{parts}");
        }
        _ => format!("(larger than {})", LARGEST_SHOWN.0),
    };
    match view {
        View::Tape => format!("{step:>4}  {action:<11} {shown}\n"),
        View::Groups => format!("{step:>4}  {action:<20}  {shown}\n"),
        _ => format!("{step:>4}  {action:<2} {shown}\n"),
    }
}

//! `warpler trace`: shows a reduction step by step.

use std::ops::ControlFlow;

use warpler::job::{Cause, Details, EffectFields, ExplainJob, Record, Trace, TraceJob};
use warpler::trace::{Frame, LARGEST_SHOWN, State, View};
use warpler::{Notation, Printer, Status, Target, Term};

use crate::args::input::{self, InputArgs, InputsArg};
use crate::args::search::GoalArgs;
use crate::args::{EffectArgs, ReductionArgs, choice};
use crate::failure::{Exit, Failure, reporter, say};
use crate::output::destination::Output;
use crate::output::{comment, trace_goals};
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
    let mut settings = args.reduction.settings();
    args.effects.apply(&mut settings)?;
    settings.target = args.to;
    settings.print = args.print;
    let terms = args.input.apply(&mut settings)?;
    let (goals, examples) = (args.goals.goal.clone(), args.goals.example.clone());
    if !goals.is_empty() || !examples.is_empty() {
        if args.view.is_some() || args.to.is_some() || !args.inputs.is_empty() {
            return Err(Failure::usage("a trace of goals takes none of --view, --to and --inputs"));
        }
        let mut job = ExplainJob { settings, terms, goals, examples };
        return trace_goals::print(&job.run(&reporter())?, &job.settings);
    }
    let (mut output, mut exit, mut separator) = (Output::stdout(), Exit::Success, "");
    TraceJob { settings, terms, view: args.view, inputs: args.inputs.clone() }.run(&reporter(), |trace| {
        output.write(std::mem::replace(&mut separator, "\n"))?;
        let status = match trace {
            Ok(trace) => print(&trace, &mut output)?,
            Err(fault) => {
                say(format_args!("error: {}", worded(&fault)));
                output.exit_if_closed = Exit::BadInstance;
                output.write(format!("# invalid: {}\n", worded(&fault)))?;
                Status::Invalid
            }
        };
        if matches!(status, Status::Invalid | Status::Error) {
            exit = Exit::BadInstance;
            output.exit_if_closed = exit;
        }
        Ok::<_, Failure>(())
    })?;
    Ok(exit)
}

fn print(trace: &Trace, output: &mut Output) -> Result<Status, Failure> {
    let spell = |term: &Term| {
        let (mut text, printer) = (String::new(), Printer::new(&trace.options.rules, trace.options.max_size));
        let remark = printer.write_result(term, trace.notation, &mut text);
        (text, remark)
    };
    let mut written = Ok(());
    let outcome = trace.run(|frame| {
        written = output.write(lines(frame, trace.view, |term| spell(term).0));
        if written.is_ok() { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
    })?;
    written?;
    let outcome = outcome.expect("only a failure to write ends a trace early");
    let (result, remark) = outcome.result.as_ref().map(spell).unzip();
    let remark = remark.flatten().map(|remark| (Cause::OtherNotation, worded(&remark)));
    let details = Details {
        message: outcome.message.clone().map(|message| (Cause::Failed, message)).or(remark),
        effects: outcome.effects.as_deref().map(|effects| EffectFields::new(effects, false, Term::to_string)),
        ..Details::default()
    };
    let mut line = Vec::new();
    let record = Record { text: result.as_deref(), details: Some(&details), ..Record::new(&outcome) };
    comment::write_line(&record, None, &mut line);
    output.write(line).map(|()| outcome.status)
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

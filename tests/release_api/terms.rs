//! Terms, their texts and their traces, and the names of things.

use std::io::Write;
use std::ops::ControlFlow;

use warpler::search::Listed;
use warpler::trace::{Frame, LARGEST_SHOWN, State, View, growth, trace};
use warpler::{
    AtomicFile, Backend, Basis, Cell, Choice, CoreProgram, Effect, Error, ExactSize, Form, Io, Language,
    Message, Notation, Options, Printer, Rules, Setting, Size, Status, Steps, Term,
};

use crate::{Tested, joined, options, runner, term};

#[test]
fn terms_are_built_and_translated() -> Tested {
    let rules = Rules::default();
    let twice = term("f (f x)").bind("x")?.bind("f")?;
    assert_eq!(twice, Term::numeral(2, Language::Lambda)?);
    assert_eq!(twice.in_basis(Basis::Bckw, &rules)?, term("W B"));
    assert_eq!(term("K").translate(Language::Lambda, &rules)?, term(r"\x y. x"));
    assert_eq!(term("K").apply(&term("x"))?, term("K x"));
    assert_eq!(Term::from_bytes(&twice.to_bytes())?, twice);
    assert!(twice.to_svg()?.contains("<svg") && rules.is_empty());
    assert_eq!(rules.cell_term("K I")?, term("K I"));
    assert!(matches!(Term::numeral(-1, Language::Lambda), Err(Error::Term(_))));
    assert_eq!(ExactSize::from(Size(7)).to_size(), Some(Size(7)));
    Ok(())
}

fn spelt(form: Form<'_>) -> String {
    match form {
        Form::Application(function, argument) => {
            format!("({} {})", spelt(function.form()), spelt(argument.form()))
        }
        Form::Abstraction(body) => format!("λ{}", spelt(body.form())),
        Form::Index(index) => format!("#{}", u32::to_string(&index)),
        Form::Variable(name) => str::to_owned(name) + "?",
        Form::Combinator(name) => str::to_owned(name),
        Form::Effect(effect) => Effect::to_string(&effect),
        Form::Integer(value) => i64::to_string(&value),
        Form::Constructor { tag, arity } => format!("{}/{}", u16::to_string(&tag), u8::to_string(&arity)),
        Form::Omitted => "...".to_owned(),
        _ => unreachable!(),
    }
}

#[test]
fn terms_are_looked_into() -> Tested {
    assert_eq!(spelt(term(r"\x. x y").form()), "λ(#1 y?)");
    assert_eq!(spelt(term("K R@3").form()), "(K R@3)");
    let program: CoreProgram = "main = Pack{2,1} 7".parse()?;
    let report = runner(|options| options.core = Some(program.clone())).run(&[program.main(&[])]);
    assert_eq!(spelt(report.outcomes[0].result.as_ref().unwrap().form()), "(2/1 7)");

    let whole = term("K (S x)");
    let Form::Application(_, argument) = whole.form() else { panic!() };
    assert_eq!(argument.to_term(), Some(term("S x")));
    let cell = Cell::new(3).unwrap();
    let effects = [Effect::Read(cell), Effect::Write(cell), Effect::Contents(cell), Effect::Input];
    assert_eq!(joined(effects.into_iter().chain([Effect::Output(true)])), "R@3, P@3, @3, Q, 1");
    Ok(())
}

#[test]
fn a_printer_writes_any_notation() -> Tested {
    let rules = Rules::default();
    let mut printer = Printer::new(&rules, Size(1000));
    printer.basis = Some(Basis::Sk);
    let mut text = String::new();
    printer.write(&term(r"\x. x"), Notation::Cl, &mut text)?;
    assert_eq!(text, "S K K");
    text.clear();
    assert!(printer.write_result(&term(r"\x. y"), Notation::Blc, &mut text).is_some());
    assert_eq!(text, r"\a. y");
    assert_eq!(term("S K").to_text(Notation::Bcl).as_deref(), Some("10100"));
    assert_eq!(term(r"\f x. f x").to_text(Notation::Krivine).as_deref(), Some(r"\a.\b.(a)b"));
    assert_eq!(Notation::plainest(&term("S K")), Notation::Cl);
    assert!(Notation::SkqBits.is_skq() && !Notation::Cl.is_skq());
    assert_eq!(Notation::Cl.label("S K", Some(Size(2))), None);
    Ok(())
}

#[test]
fn choices_have_names() {
    /// A later release may add values at the end.
    fn begins_with<T: Choice + PartialEq + ToString>(values: &[T], names: &str) {
        assert!(T::ALL.starts_with(values));
        assert_eq!(joined(values.iter().map(|value| value.name())), names);
        for value in values {
            assert!(T::named(&value.to_string().to_uppercase()) == Some(*value) && !value.help().is_empty());
        }
    }
    begins_with(
        &[Backend::Auto, Backend::Cpu, Backend::Gpu, Backend::Reference],
        "auto, cpu, gpu, reference",
    );
    begins_with(&[Basis::Sk, Basis::Ski, Basis::Bckw], "SK, SKI, BCKW");
    begins_with(&[Io::Bits, Io::Bytes, Io::Lazyk], "bits, bytes, lazyk");
    begins_with(&[Listed::Halted, Listed::Diverges, Listed::Unknown], "halted, diverges, unknown");
    begins_with(&[View::Term, View::Tape, View::Groups, View::Template], "term, tape, groups, template");
    assert_eq!(joined(&Notation::ALL[10..12]), "krivine, bcl");

    #[derive(Clone, Copy, Debug, PartialEq)]
    struct Own;
    impl Choice for Own {
        const ALL: &[Self] = &[Own];

        fn name(self) -> &'static str {
            "own"
        }

        fn help(self) -> &'static str {
            "A choice of the caller's"
        }
    }
    assert_eq!((Own::named("OWN"), Own::named("other")), (Some(Own), None));
}

#[test]
fn messages_name_settings() {
    use Setting::*;
    let of_options = [Backend, Target, Memory, MaxSize, Rules, SearchMemory];
    assert_eq!(
        joined(of_options.map(Setting::name)),
        "backend, target, memory, max_size, rules, search_memory"
    );
    let of_reading = [Notation, Whole, SingleLetter, Io, Definitions, Column];
    assert_eq!(
        joined(of_reading.map(Setting::name)),
        "notation, whole, single_letter, io, definitions, column"
    );
    let of_requests = [Domain, Sizes, Goals, Sample, List, Top, Distribution, Settle, Examples];
    assert_eq!(
        joined(of_requests.map(Setting::name)),
        "domain, sizes, goals, sample, list, top, distribution, settle, examples"
    );

    let message = Message::from(MaxSize);
    assert!(message.mentions(MaxSize) && !message.mentions(Top));
    assert_eq!(message.to_string(), "`max_size`");
    assert_eq!(message.worded(|setting| setting.name().to_uppercase()), "MAX_SIZE");
    assert_eq!(Message::from("plain"), Message::from("plain".to_owned()));

    let error = "K (".parse::<Term>().unwrap_err();
    assert!(error.message().to_string().contains("never closed"));
    let error = Error::from(error);
    assert!(matches!(error, Error::Input(_)) && error.message().to_string() == error.to_string());
}

fn frames(term: &Term, view: View, options: &Options) -> Vec<Frame> {
    let mut frames = Vec::new();
    let outcome = trace(term, view, options, |frame| {
        frames.push(frame);
        ControlFlow::Continue(())
    });
    assert_eq!(outcome.unwrap().unwrap().status, Status::Halted);
    frames
}

#[test]
fn traces_show_each_step() -> Tested {
    let plain = Options::default();
    let last = frames(&term("S K K x"), View::Term, &plain).pop().unwrap();
    assert_eq!((last.step, last.action.as_str(), last.state), (2, "K", State::Term(term("x"))));
    assert!(matches!(frames(&term("K a b"), View::Tape, &plain)[0].state, State::Text(_)));
    assert!(matches!(frames(&term(r"(\x. x) y"), View::Groups, &plain)[0].state, State::Text(_)));
    let large = Term::numeral(LARGEST_SHOWN.0 as i64, Language::Lambda)?;
    assert_eq!(frames(&large, View::Term, &plain)[0].state, State::TooLarge);

    let program: CoreProgram = "main = 1 + 2".parse()?;
    let with_core = options(|options| options.core = Some(program.clone()));
    assert_eq!(View::of(Language::Core), [View::Template]);
    let State::Parts(parts) = frames(&program.main(&[]), View::Template, &with_core).remove(0).state else {
        panic!()
    };
    assert_eq!(parts[0].0, "stack");
    assert_eq!(trace(&term("K a b"), View::Term, &plain, |_| ControlFlow::Break(()))?, None);

    let grown = growth(&term("S K K x"), &plain).unwrap();
    assert_eq!((grown.status, grown.steps, grown.stride), (Status::Halted, Steps(2), Steps(1)));
    assert_eq!(grown.points, [(Steps(0), Size(4)), (Steps(1), Size(4)), (Steps(2), Size(1))]);
    Ok(())
}

#[test]
fn an_atomic_file_appears_whole() -> Tested {
    let folder = tempfile::tempdir()?;
    let path = folder.path().join("out");
    let mut file = AtomicFile::create(&path)?;
    file.write_all(b"whole")?;
    assert!(file.draft().exists() && !path.exists());
    file.commit()?;
    assert_eq!(std::fs::read(path)?, b"whole");
    Ok(())
}

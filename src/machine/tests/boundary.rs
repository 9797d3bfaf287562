//! Whatever could break a tape is refused at the machine's boundary.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;

use crate::compile::grammar::{Grammar, KindId};
use crate::compile::script::Script;
use crate::compile::space::{CANDIDATE_PLACE, Space};
use crate::compile::word::{Address, Code, Group, Tag, Word};
use crate::compile::{Dialect, Program};
use crate::machine::{Allowance, Event, Lane, Observer, Snapshot, Walker};
use crate::model::options::Instance;
use crate::term::built_in::{I, K};
use crate::term::module::{Expression, ExpressionId, GlobalId, Local, Module, Supercombinator};
use crate::term::{Builder, DeBruijn, Effect, Name, Node, PairId, Port, Rule};
use crate::{CoreProgram, Language, Options, Outcome, Rules, Size, Status, Term};

fn term(language: Language, pairs: &[(Node, Node)], root: Node) -> Term {
    let mut builder = Builder::default();
    for &(function, argument) in pairs {
        builder.apply(function, argument);
    }
    builder.finish_as(language, root)
}

fn pair(nth: u32) -> Node {
    Node::application(PairId(nth))
}

fn instance(term: &Term) -> Instance<'_> {
    Instance { term, input: &[] }
}

fn run(options: &Options, term: &Term) -> Outcome {
    Lane::new(&Program::new(options), 0).run(instance(term))
}

fn panics<T>(work: impl FnOnce() -> T) -> bool {
    catch_unwind(AssertUnwindSafe(work)).is_err()
}

fn with_rules(rules: Rules) -> Options {
    Options { rules, ..Options::default() }
}

#[test]
fn a_pair_must_refer_to_those_before_it() {
    let core = Options { core: "main x = x".parse().ok(), ..Options::default() };
    let variable = Node::variable(Name::letter(b'x').unwrap());
    let languages = [
        (Language::Combinators, K, Options::default()),
        (Language::Combinators, K, with_rules("T x f = f x".parse().unwrap())),
        (Language::Lambda, variable, Options::default()),
        (Language::Core, Node::limb(1), core),
    ];
    for (language, leaf, options) in languages {
        // The longer chains reach each part of a vectorised loop.
        for length in 1..20 {
            let chain: Vec<_> =
                (0..length).map(|nth| (if nth == 0 { leaf } else { pair(nth - 1) }, leaf)).collect();
            let status = |pairs: &[_], root| run(&options, &term(language, pairs, pair(root))).status;
            assert_ne!(status(&chain, length - 1), Status::Invalid);
            assert_eq!(status(&chain, length), Status::Invalid);
            for (nth, ahead) in (0..length).flat_map(|nth| [0, 1, 1 << 28].map(|ahead| (nth, ahead))) {
                let mut pairs = chain.clone();
                pairs[nth as usize].1 = pair(nth + ahead);
                assert_eq!(status(&pairs, length - 1), Status::Invalid);
            }
        }
    }
}

#[test]
fn a_leaf_must_be_of_its_language() {
    let foreign = [
        Node::from_bits(Word::rule(0, Address(0)).0),
        Node::port(Port::Flush),
        Node::number(3),
        Node::limb(9),
        Node::LAMBDA,
        Node::NONE,
        // The one binder does not reach it.
        Node::index(DeBruijn(2)),
    ];
    for options in [Options::default(), with_rules("T x f = f x".parse().unwrap())] {
        for (language, function) in [(Language::Combinators, I), (Language::Lambda, Node::LAMBDA)] {
            for leaf in foreign {
                for term in [term(language, &[], leaf), term(language, &[(function, leaf)], pair(0))] {
                    assert_eq!(run(&options, &term).status, Status::Invalid, "{language:?} {leaf:?}");
                }
            }
        }
    }
}

#[test]
fn a_rule_must_fit_its_template() {
    let name = Name::letter(b'T').unwrap();
    let is_refused = |arity: usize, root: Node| {
        let rule = Rule { name, parameters: vec![name; arity], body: term(Language::Combinators, &[], root) };
        panics(|| Program::new(&with_rules(Rules::new(vec![rule]))))
    };
    assert!(!is_refused(Rule::MAX_ARITY, K));
    assert!(is_refused(128, K));
    assert!(is_refused(1, pair(0)));
    assert!(is_refused(1, Node::combinator(Name::letter(b'Z').unwrap())));
    // It has the bits of a parameter.
    assert!(is_refused(1, Node::number(1000)));
}

#[test]
fn a_core_variable_must_be_in_scope() {
    let name = Name::new("main").unwrap();
    // `main 0 = let binder = value in body`, with numbers for locals.
    let status = |binder: u32, value: u32, body: u32| {
        let binding = (Local(binder), ExpressionId(0));
        let expressions = vec![
            Expression::Local(Local(value)),
            Expression::Local(Local(body)),
            Expression::Let { recursive: false, bindings: vec![binding], body: ExpressionId(1) },
        ];
        let main = Supercombinator { name, parameters: vec![Local(0)], body: ExpressionId(2) };
        let module = Module { globals: vec![main], main: GlobalId(0), expressions, locals: vec![name; 3] };
        let core = CoreProgram(Arc::new(module));
        run(&Options { core: Some(core.clone()), ..Options::default() }, &core.main(&[7])).status
    };
    assert_eq!(status(1, 0, 1), Status::Halted);
    for refused in [status(1, 0, 2), status(1, 1, 1), status(0, 0, 0)] {
        assert_eq!(refused, Outcome::without_program().status);
    }
}

/// Reads a group that no tape has.
struct Stray;

impl Observer for Stray {
    fn see(&mut self, _: Event, tape: Snapshot<'_>) {
        tape.group(Address(1 << 27));
    }
}

#[test]
fn a_lane_resumes_only_what_has_started_and_is_not_over() {
    let (program, endless) = (Program::new(&Options::default()), "W W W".parse().unwrap());
    let mut lane = Lane::new(&program, 64);
    let resumes = |lane: &mut Lane<'_>| !panics(|| lane.resume(&mut Allowance(1), &mut ()));
    assert!(!resumes(&mut lane));

    lane.start(instance(&endless)).unwrap();
    assert!(resumes(&mut lane) && resumes(&mut lane));
    lane.start(instance(&term(Language::Combinators, &[], pair(0)))).unwrap_err();
    assert!(!resumes(&mut lane));

    lane.start(instance(&endless)).unwrap();
    assert!(panics(|| lane.resume(&mut Allowance(1), &mut Stray)));
    assert!(!resumes(&mut lane));

    assert_eq!(lane.run(instance(&"K x y".parse().unwrap())).status, Status::Halted);
    assert!(!resumes(&mut lane));
}

/// The terms of size 6, in a context of `root` and the groups of `goals`.
fn space<'a>(grammar: &'a Grammar, dialect: Dialect, root: Word, goals: &[(Word, Word)]) -> Space<'a> {
    let hole = grammar.kind_of_size(Size(6)).unwrap().hole(CANDIDATE_PLACE);
    let group = |&(function, argument)| Group { function, argument };
    let context: Vec<_> = [(root, hole)].iter().chain(goals).map(group).collect();
    let image_groups = context.len() + 6;
    Space {
        grammar,
        context,
        image_groups,
        script: Script::default(),
        sieve: None,
        key: 0,
        dialect,
        distribution: false,
    }
}

fn walks(space: &Space<'_>) -> bool {
    let program = Program::new(&Options::default());
    !panics(|| Walker::new(&program, space))
}

#[test]
fn a_space_of_combinators_must_be_well_formed() {
    let grammar = Grammar::combinators(&[Word::S, Word::K], 6, false);
    let nest = |address| Word::nest(Tag::Owned, Address(address));
    let with_leaf = |leaf| space(&grammar, Dialect::Combinators, nest(1), &[(Word::K, leaf)]);
    assert!(walks(&with_leaf(Word::I)));
    let foreign_rule = Word::rule(1, Address(0));
    for leaf in
        [nest(0), nest(1), nest(2), foreign_rule, Word::MOVED, Word::index(1), Word::new(Tag::Slot, 9)]
    {
        assert!(!walks(&with_leaf(leaf)), "{leaf:?}");
    }
    let with_effect = with_leaf(Word(Effect::Input.bits()));
    assert!(!walks(&with_effect) && walks(&Space { dialect: Dialect::Effects, ..with_effect }));
    assert!(!walks(&Space { image_groups: 3, ..with_leaf(Word::I) }));
    assert!(!walks(&Space { dialect: Dialect::Lambda, ..with_leaf(Word::I) }));
    assert!(!walks(&Space {
        grammar: &Grammar::combinators(&[foreign_rule], 6, false),
        ..with_leaf(Word::I)
    }));
}

#[test]
fn a_space_of_lambda_terms_must_be_closed() {
    let grammar = Grammar::lambda(6, false);
    let code = |kind, address| Word::code(kind, Address(address));
    // `\ \ index`, in which the inner binder is code of this kind.
    let with_inner = |kind, index| {
        let goals = [(Word::LAMBDA, Word::index(index)), (Word::LAMBDA, code(kind, 1))];
        space(&grammar, Dialect::Lambda, code(Code::ClosedAbstraction, 2), &goals)
    };
    assert!(walks(&with_inner(Code::Abstraction, 2)) && walks(&with_inner(Code::ClosedAbstraction, 1)));
    for (kind, index) in
        [(Code::Abstraction, 3), (Code::Abstraction, 0), (Code::ClosedAbstraction, 2), (Code::Application, 1)]
    {
        assert!(!walks(&with_inner(kind, index)), "{kind:?} {index}");
    }
    // The first kind is that of index 1.
    let mut open = with_inner(Code::Abstraction, 2);
    open.context[0].argument = KindId::of(Word::new(Tag::Slot, 0)).hole(CANDIDATE_PLACE);
    assert!(!walks(&open));
}

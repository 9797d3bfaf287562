//! Building, viewing and translating terms.

use std::collections::HashSet;

use warpler::internals::{random_lambda_terms, random_terms};
use warpler::{Basis, Choice, CoreProgram, Form, Language, Notation, Printer, Rules, Size, Steps, Term};

use crate::{input, runner, term};

/// Takes a term apart, and builds it again with a name for each bound variable.
fn rebuilt(form: Form<'_>, depth: u32) -> Term {
    let variable = |binder: u32| Term::from_text(&format!("v{binder}"), Notation::Lambda).unwrap();
    match form {
        Form::Application(function, argument) => {
            rebuilt(function.form(), depth).apply(&rebuilt(argument.form(), depth)).unwrap()
        }
        Form::Abstraction(body) => rebuilt(body.form(), depth + 1).bind(&format!("v{depth}")).unwrap(),
        Form::Index(index) => variable(depth - index),
        Form::Variable(name) | Form::Combinator(name) => term(name),
        other => panic!("{other:?}"),
    }
}

#[test]
fn a_result_whose_parts_repeat_is_compared_a_part_at_a_time() {
    let doubled = |leaf: &str| term(&format!("{}{leaf}{}", "W I (".repeat(28), ")".repeat(28)));
    let outcomes =
        runner(|options| options.max_size = Size(1 << 28)).run(&["x", "x", "y"].map(doubled)).outcomes;
    let [first, same, other] = [0, 1, 2].map(|nth| outcomes[nth].result.as_ref().unwrap());
    // Written out, these would take minutes.
    assert!((0..100).all(|_| first == same && first != other));
}

#[test]
fn a_term_is_rebuilt_from_its_forms() {
    for term in
        random_terms("BCKWSIxy", 1..=30, 1).take(500).chain(random_lambda_terms(20, "xy", 2).take(2000))
    {
        assert_eq!(
            rebuilt(term.form(), 0).to_text(Notation::plainest(&term)).unwrap_or(term.to_string()),
            term.to_string()
        );
    }
}

#[test]
fn sharing_changes_neither_binding_nor_hash() {
    let mut shared = input(&["a = \\y. x y\nb = a \\z. a z\nb (\\w. b) x"]).read().unwrap();
    let (shared, plain) = (shared.remove(0).term.unwrap(), r"(\y. x y) (\z. (\y. x y) z)");
    let plain = term(&format!(r"{plain} (\w. {plain}) x"));
    assert_eq!(
        shared.bind("x").unwrap(),
        term(&format!(r"\x. {}", plain.to_text(Notation::Lambda).unwrap()))
    );
    assert_eq!(HashSet::from([shared, plain, term("x"), term("K"), term("K")]).len(), 3);

    let doubling: String = (0..60).map(|nth| format!("t{} = t{nth} t{nth}\n", nth + 1)).collect();
    let huge = input(&[&format!("t0 = \\y. x\n{doubling}t60")]).read().unwrap().remove(0).term.unwrap();
    let bound = huge.bind("x").unwrap();
    assert!(HashSet::from([huge.clone(), bound.clone(), bound]).len() == 2 && huge.size() > Size(1 << 60));
}

#[test]
fn a_part_stands_alone_only_if_it_is_closed() {
    let term = term(r"\a. a \b. b");
    let Form::Abstraction(body) = term.form() else { panic!() };
    let Form::Application(open, closed) = body.form() else { panic!() };
    assert_eq!([body, open, closed].map(|part| part.to_term()), [None, None, Some(crate::term(r"\b. b"))]);
}

#[test]
fn core_results_can_be_viewed_and_applied() {
    let program: CoreProgram = "main n = Pack{2,2} (n * n) main".parse().unwrap();
    let call = program.main(&[]).apply(&Term::numeral(-3_000_000_000, Language::Core).unwrap()).unwrap();
    let result =
        runner(|options| options.core = Some(program)).run(&[call]).outcomes.remove(0).result.unwrap();
    let Form::Application(first, function) = result.form() else { panic!() };
    let Form::Application(pack, square) = first.form() else { panic!() };
    assert!(matches!(
        [pack, square, function].map(|part| part.form()),
        [Form::Constructor { tag: 2, arity: 2 }, Form::Integer(9_000_000_000_000_000_000), Form::Omitted]
    ));
}

#[test]
fn translations_give_the_same_results() {
    let (rules, runner) = (Rules::default(), runner(|options| options.fuel = Some(Steps(100_000))));
    let result = |function: &Term| {
        let applied = function.apply(&term("f")).unwrap().apply(&term("x")).unwrap();
        runner.run(&[applied]).outcomes.remove(0).result.unwrap().to_string()
    };
    for language in [Language::Lambda, Language::Combinators] {
        let three = Term::numeral(3, language).unwrap();
        let in_bases = Basis::ALL.iter().map(|&basis| three.in_basis(basis, &rules).unwrap());
        for translated in in_bases.chain([three.translate(Language::Lambda, &rules).unwrap()]) {
            assert_eq!(result(&translated), "f (f (f x))");
        }
    }
}

#[test]
fn what_cannot_be_built_is_an_error() {
    let (none, core) = (Rules::default(), Term::numeral(1, Language::Core).unwrap());
    let ruled = "T x = x".parse::<Rules>().unwrap().term("T").unwrap();
    let named = |text| Term::from_text(text, Notation::Lambda).unwrap();
    let table = [
        (named("K").apply(&term("S")), "its function is a lambda term"),
        (term("W").apply(&named("foo")), "this argument is a lambda term"),
        (named(r"\x. foo x x").in_basis(Basis::Ski, &none), "`foo` is no variable"),
        (term("K").apply(&term(r"\x. x")), "this argument is a lambda term, and its function is combinators"),
        (core.apply(&term("x")), "its function is Core"),
        (term("K x").bind("x"), "only a lambda term"),
        (Term::numeral(-1, Language::Lambda), "from 0 to 1048576"),
        (ruled.translate(Language::Lambda, &none), "`T` has no rule"),
        (ruled.in_basis(Basis::Sk, &none), "`T` has no rule"),
        (core.translate(Language::Lambda, &none), "Core is not translated"),
        (term("K").translate(Language::Core, &none), "Core is not translated"),
    ];
    for (built, cause) in table {
        let message = built.unwrap_err().to_string();
        assert!(message.contains(cause), "{message}");
    }
    let error =
        Printer::new(&none, Size(2)).write(&term("K K K"), Notation::Cl, &mut String::new()).unwrap_err();
    assert_eq!(error.to_string(), "written out, this term is larger than `max_size` 2");
}

#[test]
fn a_cell_holds_the_term_that_it_is_given_or_refuses_it() {
    let rules: Rules = "T x = x".parse().unwrap();
    let named = |text| Term::from_text(text, Notation::Lambda).unwrap();
    assert_eq!(rules.cell_value(&named("s k")).unwrap(), rules.cell_term("s k").unwrap());
    let shared = rules.cell_value(&rules.term("1 1 | T x").unwrap()).unwrap();
    assert_eq!(shared.to_text(Notation::Tape).unwrap(), "T x 1 | T x");
    let refused = [
        (named("foo"), "this is a lambda term"),
        (named("K"), "this is a lambda term"),
        (Term::numeral(1, Language::Core).unwrap(), "this is Core"),
        ("U x = x".parse::<Rules>().unwrap().term("U").unwrap(), "`U` has no rule"),
        (term(&"K".repeat(4097)), "at most 4096 leaves"),
    ];
    for (term, cause) in refused {
        let message = rules.cell_value(&term).unwrap_err().to_string();
        assert!(message.contains(cause), "{message}");
    }
}

#[test]
fn a_translation_avoids_the_built_ins_that_rules_replace() {
    // Its usual translation has B, C, K, S and I.
    let function = term(r"\f g x y. (\h. h (h f)) (\z. z) (g x x) (y x) ((\a b. a) x y)");
    let translated = |rules: &str| function.translate(Language::Combinators, &rules.parse().unwrap());
    let usual = translated("").unwrap();
    assert!("BCKSI".chars().all(|letter| usual.to_string().contains(letter)), "{usual}");
    for rules in
        ["I x = x S K", "I x y = x y", "I = I", "B x = x x", "C = K\nW = K", "S x = x", "I x = P@0 x"]
    {
        let apply = |function: Term, name| function.apply(&term(name)).unwrap();
        let applied = ["f", "g", "x", "y"].into_iter().fold(translated(rules).unwrap(), apply);
        let outcomes = runner(|options| options.rules = rules.parse().unwrap()).run(&[applied]).outcomes;
        assert_eq!(outcomes[0].result, Some(term("f (g x x) (y x) x")), "{rules}");
    }
    // These rules leave each meaning as it is.
    for rules in
        ["I = S K K", "B = S (K S) K\nK a b = I a", "S x y z = T (y z) (x z)\nT x f = f x", "W x = x"]
    {
        assert_eq!(translated(rules).unwrap(), usual, "{rules}");
    }
    for rules in ["K x y = y", "S x = x\nB x = x"] {
        let message = translated(rules).unwrap_err().to_string();
        assert!(message.contains("a rule gives that name another meaning"), "{message}");
    }
}

#[test]
fn an_application_is_the_same_whichever_side_is_copied() {
    let terms = ["f x", "K", "S (K x) y", r"\x. x y x", "1 1 | K x"].map(term);
    for (function, argument) in terms.iter().flat_map(|it| terms.iter().map(move |other| (it, other))) {
        assert_eq!(function.clone().into_application(argument.clone()).ok(), function.apply(argument).ok());
    }
    // Were each application to copy the term, this would move terabytes.
    let (leaf, start) = (term("K"), term("x"));
    let grow = |inner| leaf.clone().into_application(inner)?.into_application(leaf.clone());
    let chain = (0..500_000).try_fold(start, |inner, _| grow(inner)).unwrap();
    assert_eq!((chain.size(), chain.stored_size()), (Size(1_000_001), 1_000_000));
}

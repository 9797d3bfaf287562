use super::{looks_like_core, parse_arguments, print, symbol_of};
use crate::term::module::{Expression, ExpressionId, Local, Module};
use crate::term::{CoreProgram, Term};

/// Writes every parenthesis, and each local with its number.
fn shown(module: &Module, id: ExpressionId) -> String {
    let local = |local: &Local| format!("{}{}", module.locals[local.0 as usize], local.0);
    let locals = |locals: &[Local]| locals.iter().map(|it| local(it) + " ").collect::<String>();
    let part = |id: &ExpressionId| shown(module, *id);
    match &module[id] {
        Expression::Local(it) => local(it),
        Expression::Global(global) => module[*global].name.to_string(),
        Expression::Number(number) => number.to_string(),
        Expression::Constructor(it) => format!("{{{},{}}}", it.tag, it.arity),
        Expression::Primitive(primitive) => format!("#{}", symbol_of(*primitive)),
        Expression::Apply(function, right) => match &module[*function] {
            Expression::Apply(operator, left) if matches!(module[*operator], Expression::Primitive(_)) => {
                format!("({} {} {})", part(left), &part(operator)[1..], part(right))
            }
            _ => format!("({} {})", part(function), part(right)),
        },
        Expression::Let { bindings, body, .. } => {
            let bindings = bindings.iter().map(|(it, value)| format!("{}={} ", local(it), part(value)));
            format!("[{}in {}]", bindings.collect::<String>(), part(body))
        }
        Expression::Case { subject, alternatives } => {
            let each = alternatives
                .iter()
                .map(|it| format!(" <{}> {}{}", it.tag, locals(&it.fields), part(&it.body)));
            format!("[{}{}]", part(subject), each.collect::<String>())
        }
        Expression::Lambda { parameters, body } => format!("[\\{}{}]", locals(parameters), part(body)),
    }
}

fn printed(term: &Term) -> String {
    let mut text = String::new();
    print(term, &mut text);
    text
}

#[test]
fn expressions_group_and_resolve() {
    for (body, expected) in [
        ("1 + 2 + 3", "(1 + (2 + 3))"),
        ("1 + 2 - 3", "(1 + (2 - 3))"),
        ("1 - 2 - 3 + 4", "(((1 - 2) - 3) + 4)"),
        ("1 * 2 / 3", "(1 * (2 / 3))"),
        ("1 - 2 * 3 % 4", "(1 - ((2 * 3) % 4))"),
        ("1 / 2 % 3 * 4", "(((1 / 2) % 3) * 4)"),
        ("1 - 2 * 3 - 4", "((1 - (2 * 3)) - 4)"),
        ("1 < 2 & 3 /= 4 | 5 | 6", "(((1 < 2) & (3 ~= 4)) | (5 | 6))"),
        ("K 1 2 -3", "(((K 1) 2) - 3)"),
        ("K (-9223372036854775808) Pack{65535,255}", "((K -9223372036854775808) {65535,255})"),
        ("\\x. let x = x; y = x in x", "[\\x0 [x1=x0 y2=x0 in x1]]"),
        ("\\x y -> x", "[\\x0 y1 x0]"),
        ("letrec x = y; y = x; in x", "[x0=y1 y1=x0 in x0]"),
        ("let a = case 1 of <1> -> 2; <2> b -> b; b = 3 in b", "[a0=[1 <1> 2 <2> b1 b1] b2=3 in b2]"),
        ("case 1 of <1> -> case 2 of <1> -> 3; <2> -> 4; f = 5;", "[1 <1> [2 <1> 3 <2> 4]]"),
        ("negate if; if = 1", "(#negate if)"),
        ("1 || one\r\n\t+\u{a0}2 -- two\r\n", "(1 + 2)"),
    ] {
        let program: CoreProgram = format!("\u{feff}main = {body}").parse().unwrap();
        assert_eq!(shown(&program.0, program.0[program.0.main].body), expected, "{body}");
    }
}

#[test]
fn faults_have_a_place_and_a_cause() {
    for (text, expected) in [
        ("", "1:1: the program does not define `main`"),
        ("\u{feff}main = x", "1:8: `x` is not defined"),
        ("main = let x = x in x", "1:16: `x` is not defined"),
        ("main = 1;\r\nmain = 2", "2:1: `main` is defined twice"),
        ("main x x = 1", "1:8: `x` is bound twice"),
        ("main = let a = 1; a = 2 in a", "1:19: `a` is bound twice"),
        ("main = case 1 of <1> -> 1; <1> -> 2", "1:28: this case already has an alternative <1>"),
        ("main = 9223372036854775808", "1:8: `9223372036854775808` does not fit"),
        ("main = Pack{65536,0}", "1:13: a tag is at most 65535"),
        ("main = Pack{1,256}", "1:15: an arity is at most 255"),
        ("main = 1 < 2 < 3", "1:14: comparisons do not chain"),
        ("main = (1;\nf = 2", "1:8: this `(` is never closed"),
        ("main = 1)", "1:9: `)` has no `(`"),
        ("main = 1 +\n\n", "1:11: expected an expression, found the end"),
        ("f = 1\nmain = f", "2:6: expected `;` or the end of the program, found `=`; a `;` goes between"),
        ("main = let f x = x in f", "1:14: a local binding has no parameters"),
        ("main = \\. 1", "1:9: expected a parameter"),
        ("main = - main", "1:8: `-` has no left operand"),
        ("main = 1 ? 2", "1:10: unexpected `?`"),
    ] {
        let error = text.parse::<CoreProgram>().unwrap_err().to_string();
        assert!(error.starts_with(expected), "{text}: {error}");
    }
}

#[test]
fn input_lines_become_arguments() {
    let program: CoreProgram = "main x = x".parse().unwrap();
    for (line, expected) in [
        ("1 -2 (-3)\r", Ok("main 1 (-2) (-3)")),
        ("-9223372036854775808 134217728", Ok("main (-9223372036854775808) 134217728")),
        ("(cons 1 (nil)) K", Ok("main (cons 1 nil) K")),
        ("Pack{2,2} (-1) Pack{1,0}", Ok("main (Pack{2,2} (-1) Pack{1,0})")),
        ("Pack{1,0} 1", Ok("main Pack{1,0} 1")),
        ("(Pack{1,1}) 1", Ok("main Pack{1,1} 1")),
        ("", Err(0)),
        ("1 x", Err(2)),
        ("1 (2", Err(2)),
        ("1 ()", Err(2)),
        ("1)", Err(1)),
        ("1.5", Err(1)),
    ] {
        let read = parse_arguments(line, &program).map(|term| printed(&term)).map_err(|fault| fault.offset);
        assert_eq!(read, expected.map(str::to_owned), "{line}");
    }
}

#[test]
fn deep_inputs_are_read_and_printed() {
    let line = format!("{}1{}", "(I ".repeat(1_000_000), ")".repeat(1_000_000));
    let term = parse_arguments(&line, &"main x = x".parse().unwrap()).unwrap();
    assert!(printed(&term) == format!("main {line}"));
}

#[test]
fn core_is_told_from_term_files() {
    for (text, expected) in [
        ("main = I 3", true),
        ("|| a comment\nid = S K K ; main n =\nid\n  n", true),
        ("main = let a = 1\nin a", true),
        ("main = if (1 < 2)\n3\n4", true),
        ("f = 1\nmain = f", true),
        ("S K K main", false),
        ("# main = 1\nS K", false),
        ("main = S K K # a + b\nmain x", false),
        ("  main = \\x. x\n  main main", false),
        ("let\n  main = \\x. x;\n  in main", false),
    ] {
        assert_eq!(looks_like_core(text), expected, "{text}");
    }
}

//! What needs certificates that no file can hold, or the writer's insides.

use std::io::Cursor;
use std::sync::Arc;

use super::certificate::TableNumber;
use super::certificate::writer::CertificateWriter;
use super::{Checker, Summary, file};
use crate::model::certificate::{
    Application, Certificate, CombinatorTable, End, FormId, Leaf, Members, Move, Partial, Path, Proof, SetId,
    Table, Turn,
};
use crate::model::options::Target;
use crate::syntax::Notation;
use crate::term::{Builder, Name, Node, Rules, Term};

const GROWING: &str = "M x = x x x";

/// A table that proves that `M M` diverges, with spare sets that spell `variant` in binary.
fn table(variant: usize) -> Arc<Table> {
    let m = Node::combinator(Name::letter(b'M').unwrap());
    let giving = |forms| Members::Giving { forms, stuck: false };
    let sets = [Members::Any, giving(vec![FormId(0)]), giving(vec![])];
    let spare = (0..16).map(|bit| if variant >> bit & 1 == 0 { Members::Any } else { giving(vec![]) });
    Arc::new(Table::Combinators(CombinatorTable {
        target: Target::Head,
        forms: vec![Partial { head: m, arguments: vec![] }],
        sets: sets.into_iter().chain(spare).collect(),
        leaves: vec![Leaf { leaf: m, set: SetId(1) }],
        applications: vec![Application { function: SetId(1), argument: SetId(1), result: SetId(2) }],
        endless: vec![SetId(2)],
    }))
}

fn repeat(term: Term, lead: &[Move]) -> Certificate {
    let moves = [lead, &[Move::Mark, Move::Reduce(Path::default())]].concat();
    Certificate::new(term, Target::Normal, Proof { moves, end: End::Repeat })
}

fn written(rules: &Rules, certificates: impl IntoIterator<Item = Certificate>) -> String {
    let mut writer = CertificateWriter::new(Vec::new(), rules).unwrap();
    certificates.into_iter().for_each(|certificate| writer.write(&certificate).unwrap());
    String::from_utf8(writer.finish().unwrap()).unwrap()
}

fn accepted(text: String) -> Summary {
    file("text", Cursor::new(text), None, |line, remark| {
        assert!(matches!(remark, super::Remark::Rules(_)), "{line}: {remark:?}")
    })
    .unwrap()
}

#[test]
fn a_table_in_use_is_written_once_while_others_come_and_go() {
    let rules: Rules = GROWING.parse().unwrap();
    let (term, shared, others) = (rules.term("M M").unwrap(), table(0), TableNumber::LIMIT as usize + 100);
    let tables = (1..=others).flat_map(|variant| {
        let again = if variant % 2 == 0 { Arc::clone(&shared) } else { table(0) };
        [again, table(variant)]
    });
    let claim = |table| {
        let end = End::Table { table, ignored: vec![] };
        Certificate::new(term.clone(), Target::Head, Proof { moves: vec![], end })
    };
    let text = written(&rules, tables.chain([table(1)]).map(claim));
    // The first of the others has been forgotten by the time it is used again.
    assert_eq!(text.lines().filter(|line| line.starts_with(r#"{"table""#)).count(), 1 + others + 1);
    assert_eq!(accepted(text).head, 2 * others as u64 + 1);
}

#[test]
fn a_line_names_the_notation_only_if_the_text_would_be_misread() {
    let skip = [Move::Reduce(Path::default())];
    let plain = repeat("W W W".parse().unwrap(), &[]);
    let effect = repeat(Term::from_text("K (W W W) Q", Notation::Skq).unwrap(), &skip);
    let text = written(&Rules::default(), [plain, effect]);
    let lines: Vec<_> = text.lines().collect();
    assert_eq!(lines[1], r#"{"term":"W W W","target":"normal","moves":"mark,reduce"}"#);
    assert!(lines[2].contains('Q'));
    assert_eq!(accepted(text).normal, 2);

    let variables = repeat(Term::from_text("x y", Notation::Lambda).unwrap(), &[]);
    assert!(written(&Rules::default(), [variables]).contains(r#""term":"x y","notation":"lambda""#));
}

#[test]
fn a_term_that_is_too_large_is_neither_written_nor_checked() {
    let mut builder = Builder::default();
    builder.allow_sharing();
    let root = (0..80).fold(crate::term::built_in::W, |half, _| builder.apply(half, half));
    let huge = repeat(builder.finish(root), &[]);
    let mut writer = CertificateWriter::new(Vec::new(), &Rules::default()).unwrap();
    assert!(writer.write(&huge).unwrap_err().to_string().contains("more than 4194304 nodes"));
    assert!(huge.check(&Rules::default()).unwrap_err().to_string().contains("more than 4194304 nodes"));
    assert_eq!(accepted(String::from_utf8(writer.finish().unwrap()).unwrap()), Summary::default());
}

#[test]
fn an_opaque_variable_may_be_passed_but_is_not_rigid() {
    let (x, mut checker) = (Node::variable(Name::letter(b'x').unwrap()), Checker::new(&Rules::default()));
    let with_hole = |text: &str| {
        let (term, mut builder): (Term, _) = (text.parse().unwrap(), Builder::default());
        let root =
            builder.graft(&term, |_, leaf| if leaf == x { Node::variable(Name::opaque(0)) } else { leaf });
        builder.finish_as(term.language(), root)
    };
    let focus = |turn| [Move::Focus(Path(vec![turn]))];
    for omega in ["W W W", r"(\y. y y) \y. y y"] {
        let (passed, run) = (with_hole(&format!("({omega}) x")), with_hole(&format!("x ({omega})")));
        assert_eq!(checker.check(&repeat(passed, &focus(Turn::Function))), Ok(()));
        assert!(checker.check(&repeat(run, &focus(Turn::Argument))).is_err());
    }
}

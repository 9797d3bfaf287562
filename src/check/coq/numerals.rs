//! Moves and tables as the hexadecimal numerals that `coq/Data.v` and the two checkers read.

use std::collections::HashMap;

use super::statement;
use crate::check::closures::free_indices;
use crate::model::certificate::{
    Code, CombinatorTable, End, FormId, LambdaTable, Members, Move, Path, Proof, SetId, Table, Turn,
};
use crate::model::options::Target;
use crate::term::{Node, Term};

/// Coq recurses on the digits of a numeral.
const NUMERAL_DIGITS: usize = 1000;

/// Numbers and nested lists.
#[derive(Default)]
struct Digits(String);

impl Digits {
    fn number(&mut self, number: u32) {
        match number {
            0..3 => self.0.push(['d', 'e', 'f'][number as usize]),
            _ => self.0.extend([itoa::Buffer::new().format(number), "a"]),
        }
    }

    fn group(&mut self, fields: impl FnOnce(&mut Self)) {
        self.0.push('b');
        fields(self);
        self.0.push('c');
    }

    fn list<T>(&mut self, items: impl IntoIterator<Item = T>, mut each: impl FnMut(&mut Self, T)) {
        self.group(|digits| items.into_iter().for_each(|item| each(digits, item)));
    }

    fn numbers(&mut self, numbers: impl IntoIterator<Item = u32>) {
        self.list(numbers, Self::number);
    }

    fn set_ids(&mut self, sets: &[SetId]) {
        self.numbers(sets.iter().map(|set| set.0));
    }

    fn path(&mut self, path: &Path) {
        self.numbers(path.0.iter().map(|turn| match turn {
            Turn::Function => 0,
            Turn::Argument => 1,
            Turn::Body => 2,
        }));
    }

    /// Without the marks.
    fn moves(&mut self, moves: &[Move]) {
        let kinds = moves.iter().filter_map(|step| match step {
            Move::Reduce(path) => Some((0, path)),
            Move::Focus(path) => Some((1, path)),
            Move::Mark => None,
        });
        self.list(kinds, |digits, (kind, path)| digits.tagged(kind, |digits| digits.path(path)));
    }

    fn tagged(&mut self, tag: u32, rest: impl FnOnce(&mut Self)) {
        self.group(|digits| {
            digits.number(tag);
            rest(digits);
        });
    }

    fn sets(&mut self, target: Target, sets: &[Members], endless: &[SetId], form: impl Fn(FormId) -> u32) {
        self.tagged((target == Target::Head).into(), |digits| {
            digits.list(sets, |digits, set| match set {
                Members::Any => digits.number(0),
                Members::Giving { forms, stuck } => {
                    digits.tagged((*stuck).into(), |digits| digits.numbers(forms.iter().map(|&id| form(id))))
                }
            });
            digits.set_ids(endless);
        });
    }

    fn finish(self) -> String {
        let numerals = self.0.as_bytes().chunks(NUMERAL_DIGITS).map(String::from_utf8_lossy);
        format!("[0x{}]%numeral", numerals.collect::<Vec<_>>().join(";\n  0x"))
    }
}

/// For a repeat, the moves before the last mark and after it. For a table, the moves and the ignored paths.
pub(super) fn proof(Proof { moves, end }: &Proof) -> String {
    let mut digits = Digits::default();
    match end {
        End::Repeat => {
            let (lead, round) = moves.split_at(moves.iter().rposition(|it| *it == Move::Mark).unwrap_or(0));
            digits.moves(lead);
            digits.moves(round);
        }
        End::Table { ignored, .. } => {
            digits.moves(moves);
            digits.list(ignored, Digits::path);
        }
    }
    digits.finish()
}

/// The arguments of `read_table`, for a valid table.
pub(super) fn table(table: &Table) -> String {
    match table {
        Table::Combinators(table) => automaton(table),
        Table::Lambda(table) => closures(table),
    }
}

fn automaton(table: &CombinatorTable) -> String {
    let heads = table.forms.iter().map(|form| form.head);
    let mut alphabet: Vec<Node> = heads.chain(table.leaves.iter().map(|leaf| leaf.leaf)).collect();
    alphabet.sort_unstable();
    alphabet.dedup();
    let letter = |leaf| alphabet.partition_point(|&other| other < leaf) as u32;
    // Coq tells forms apart by their numbers, so one that is listed twice goes by the last.
    let numbers: HashMap<_, _> = table.forms.iter().zip(0..).collect();
    let mut rows = vec![Vec::new(); table.sets.len()];
    for application in &table.applications {
        rows[application.function.0 as usize].push([application.argument, application.result]);
    }

    let mut digits = Digits::default();
    digits.sets(table.target, &table.sets, &table.endless, |form| numbers[&table.forms[form.0 as usize]]);
    digits.list(&table.forms, |digits, form| {
        digits.tagged(letter(form.head), |it| it.set_ids(&form.arguments))
    });
    digits.list(&table.leaves, |digits, leaf| digits.numbers([letter(leaf.leaf), leaf.set.0]));
    digits.list(&rows, |digits, row| digits.list(row, |digits, pair| digits.set_ids(pair)));
    let leaves: Vec<_> =
        alphabet.iter().map(|&leaf| statement::term(&Term::tree(Vec::new(), leaf))).collect();
    format!("[{}] {}", leaves.join("; "), digits.finish())
}

fn closures(table: &LambdaTable) -> String {
    let mut digits = Digits::default();
    digits.sets(table.target, &table.sets, &table.endless, |form| form.0);
    digits.list(&table.code, |digits, code| match *code {
        Code::Free => digits.number(0),
        Code::Index(index) => digits.number(index.0),
        Code::Abstract(body) => digits.numbers([body.0]),
        Code::Apply(function, argument) => digits.numbers([function.0, argument.0]),
    });
    digits.list(free_indices(&table.code).expect("the table is valid"), Digits::numbers);
    digits.list(&table.closures, |digits, closure| {
        digits.tagged(closure.code.0, |digits| {
            digits.set_ids(&closure.bindings);
            [closure.set].iter().chain(&closure.passed).for_each(|set| digits.number(set.0));
        })
    });
    digits.number(table.free.0);
    digits.finish()
}

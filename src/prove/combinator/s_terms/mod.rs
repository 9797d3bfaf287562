//! The tree automaton that decides which terms of `S` alone have a normal form.
//!
//! Johannes Waldmann proved that there is one (*The Combinator S*, 2000). Two terms are of one class
//! if every context of `S`s halts with both or with neither. So reduction never changes a class, and
//! that is all that a checker has to confirm. `tests.rs` learns the classes from runs.

#[cfg(test)]
mod tests;

use std::sync::{Arc, LazyLock};

use crate::model::certificate::{Application, CombinatorTable, FormId, Leaf, Members, Partial, SetId, Table};
use crate::model::options::Target;
use crate::term::built_in::S;

/// A state of the automaton. After the endless one, they are in the order of their least terms.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Class(pub u8);

pub(crate) const CLASSES: usize = 39;

/// How the table spells each class.
const LETTERS: &[u8; CLASSES] = b".ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijkl";

/// A line for each class of function, with a letter for each class of argument.
const TEXT: &str = include_str!("classes.txt");

static APPLICATIONS: [[Class; CLASSES]; CLASSES] = {
    let (mut table, mut read, mut text) = ([[Class::ENDLESS; _]; _], 0, TEXT.as_bytes());
    while let [letter, rest @ ..] = text {
        if !letter.is_ascii_whitespace() {
            let class: &mut Class = &mut table[read / CLASSES][read % CLASSES];
            while LETTERS[class.0 as usize] != *letter {
                class.0 += 1;
            }
            read += 1;
        }
        text = rest;
    }
    table
};

impl Class {
    /// The terms without a normal form.
    pub const ENDLESS: Self = Self(0);
    pub const S: Self = Self(1);

    pub fn all() -> impl Iterator<Item = Self> + Clone {
        (0..CLASSES as u8).map(Self)
    }

    pub fn applied_to(self, argument: Self) -> Self {
        APPLICATIONS[usize::from(self.0)][usize::from(argument.0)]
    }

    /// A term with any other leaf has no class.
    pub fn of_application(function: Option<Self>, argument: Option<Self>) -> Option<Self> {
        Some(function?.applied_to(argument?))
    }

    fn set(self) -> SetId {
        SetId(u32::from(self.0) + 1)
    }
}

/// The automaton as a certificate.
pub(super) fn table() -> Arc<Table> {
    static TABLE: LazyLock<Arc<Table>> = LazyLock::new(|| {
        let pairs = Class::all().flat_map(|first| Class::all().map(move |second| [first, second]));
        let lists = [Vec::new()].into_iter().chain(Class::all().map(|only| vec![only]));
        let lists: Vec<Vec<Class>> = lists.chain(pairs.clone().map(Vec::from)).collect();
        let members = |class: Class| {
            let is_member =
                |given: &[Class]| given.iter().copied().fold(Class::S, Class::applied_to) == class;
            let forms = (0..).map(FormId).zip(&lists).filter(|(_, given)| is_member(given));
            Members::Giving { forms: forms.map(|(form, _)| form).collect(), stuck: false }
        };
        let form =
            |given: &Vec<Class>| Partial { head: S, arguments: given.iter().map(|it| it.set()).collect() };
        let application = |[function, argument]: [Class; 2]| Application {
            function: function.set(),
            argument: argument.set(),
            result: function.applied_to(argument).set(),
        };
        Arc::new(Table::Combinators(CombinatorTable {
            target: Target::Normal,
            forms: lists.iter().map(form).collect(),
            sets: [Members::Any].into_iter().chain(Class::all().map(members)).collect(),
            leaves: vec![Leaf { leaf: S, set: Class::S.set() }],
            applications: pairs.map(application).collect(),
            endless: vec![Class::ENDLESS.set()],
        }))
    });
    Arc::clone(&TABLE)
}

//! A table as a line of a file. Reading one checks its spelling, and nothing of its meaning.

use std::fmt;

use serde::de::{self, SeqAccess, Visitor};
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use crate::model::certificate::table::{
    Application, Closure, Code, CodeId, CombinatorTable, FormId, LambdaTable, Leaf, Members, Partial, SetId,
    Table,
};
use crate::syntax::Notation;
use crate::system::choice::Choice;
use crate::term::{DeBruijn, Node, Rules, Term};

/// A table is for lambda terms if it has `code`.
#[derive(Default, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct TableLine {
    table: u32,
    target: String,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    code: Vec<Code>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    closures: Vec<(u32, Vec<u32>, u32, Option<u32>)>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    forms: Vec<(String, Vec<u32>)>,
    /// The forms of each, or `null` for any.
    sets: Vec<Option<Vec<u32>>>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    stuck: Vec<u32>,
    #[serde(skip_serializing_if = "Option::is_none")]
    free: Option<u32>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    leaves: Vec<(String, u32)>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    applications: Vec<[u32; 3]>,
    endless: Vec<u32>,
}

/// The value that the text of a `field` names.
pub(super) fn named<T: Choice>(field: &str, name: &str) -> Result<T, String> {
    T::named(name).ok_or_else(|| format!("`{name:.40}` is no {field}"))
}

fn numbers(sets: &[SetId]) -> Vec<u32> {
    sets.iter().map(|set| set.0).collect()
}

fn set_ids(numbers: Vec<u32>) -> Vec<SetId> {
    numbers.into_iter().map(SetId).collect()
}

fn leaf_text(leaf: Node) -> String {
    Term::tree(Vec::new(), leaf).to_string()
}

fn read_leaf(text: &str, rules: &Rules) -> Result<Node, String> {
    // Only the second has the effects of bits, and only the first has digits in the names of variables.
    let mut readings = [Notation::Cl, Notation::Skq].into_iter().flat_map(|it| rules.term_in(text, Some(it)));
    let is_this_leaf = |term: &Term| term.pairs().is_empty() && leaf_text(term.root()) == text;
    let leaf = readings.find(is_this_leaf).map(|term| term.root());
    leaf.ok_or_else(|| format!("`{text:.40}` is no combinator and no variable"))
}

impl TableLine {
    pub fn new(number: u32, table: &Table) -> Self {
        let (target, sets, endless, own) = match table {
            Table::Combinators(table) => (table.target, &table.sets, &table.endless, Self::automaton(table)),
            Table::Lambda(table) => (table.target, &table.sets, &table.endless, Self::closures(table)),
        };
        let forms = |set: &Members| match set {
            Members::Any => None,
            Members::Giving { forms, .. } => Some(forms.iter().map(|form| form.0).collect()),
        };
        let stuck = (0..).zip(sets).filter(|(_, set)| matches!(set, Members::Giving { stuck: true, .. }));
        Self {
            table: number,
            target: target.to_string(),
            sets: sets.iter().map(forms).collect(),
            stuck: stuck.map(|(number, _)| number).collect(),
            endless: numbers(endless),
            ..own
        }
    }

    fn automaton(table: &CombinatorTable) -> Self {
        // A leaf that is not listed has set 0, so an opaque one needs no spelling.
        let leaves = table.leaves.iter().filter(|leaf| leaf.set != SetId::ANY);
        let triple = |it: &Application| [it.function.0, it.argument.0, it.result.0];
        Self {
            forms: table.forms.iter().map(|form| (leaf_text(form.head), numbers(&form.arguments))).collect(),
            leaves: leaves.map(|leaf| (leaf_text(leaf.leaf), leaf.set.0)).collect(),
            applications: table.applications.iter().map(triple).collect(),
            ..Self::default()
        }
    }

    fn closures(table: &LambdaTable) -> Self {
        let row = |it: &Closure| (it.code.0, numbers(&it.bindings), it.set.0, it.passed.map(|set| set.0));
        Self {
            code: table.code.clone(),
            closures: table.closures.iter().map(row).collect(),
            free: Some(table.free.0),
            ..Self::default()
        }
    }

    pub fn read(self, rules: &Rules) -> Result<Table, String> {
        let (target, endless) = (named("target", &self.target)?, set_ids(self.endless));
        let sets = read_sets(self.sets, &self.stuck)?;
        let has_closures = !self.code.is_empty() || !self.closures.is_empty() || self.free.is_some();
        let is_automaton = !self.forms.is_empty() || !self.leaves.is_empty() || !self.applications.is_empty();
        if has_closures && is_automaton {
            return Err("the table has fields for combinators, and others for lambda terms".to_owned());
        }
        if has_closures {
            let closure = |(code, bindings, set, passed): (_, _, _, Option<_>)| Closure {
                code: CodeId(code),
                bindings: set_ids(bindings),
                set: SetId(set),
                passed: passed.map(SetId),
            };
            let closures = self.closures.into_iter().map(closure).collect();
            let free = self.free.map_or(SetId::ANY, SetId);
            return Ok(Table::Lambda(LambdaTable { target, code: self.code, closures, sets, free, endless }));
        }
        let forms = self.forms.into_iter().map(|(head, arguments)| {
            read_leaf(&head, rules).map(|head| Partial { head, arguments: set_ids(arguments) })
        });
        let leaves = (self.leaves.into_iter())
            .map(|(leaf, set)| read_leaf(&leaf, rules).map(|leaf| Leaf { leaf, set: SetId(set) }));
        let applications = self.applications.into_iter().map(|triple| {
            let [function, argument, result] = triple.map(SetId);
            Application { function, argument, result }
        });
        Ok(Table::Combinators(CombinatorTable {
            target,
            forms: forms.collect::<Result<_, _>>()?,
            sets,
            leaves: leaves.collect::<Result<_, _>>()?,
            applications: applications.collect(),
            endless,
        }))
    }
}

fn read_sets(forms: Vec<Option<Vec<u32>>>, stuck: &[u32]) -> Result<Vec<Members>, String> {
    let giving =
        |forms: Vec<_>| Members::Giving { forms: forms.into_iter().map(FormId).collect(), stuck: false };
    let mut sets: Vec<_> = forms.into_iter().map(|forms| forms.map_or(Members::Any, giving)).collect();
    for &number in stuck {
        match sets.get_mut(number as usize) {
            Some(Members::Giving { stuck, .. }) => *stuck = true,
            _ => return Err(format!("`stuck` names set {number}, which has no list of forms")),
        }
    }
    Ok(sets)
}

/// An index is a number, a free variable is 0, an abstraction is `[body]` and an application is `[f,a]`.
impl Serialize for Code {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match *self {
            Self::Free => 0.serialize(serializer),
            Self::Index(index) => index.0.serialize(serializer),
            Self::Abstract(body) => [body.0].serialize(serializer),
            Self::Apply(function, argument) => [function.0, argument.0].serialize(serializer),
        }
    }
}

impl<'de> Deserialize<'de> for Code {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_any(CodeVisitor)
    }
}

struct CodeVisitor;

impl<'de> Visitor<'de> for CodeVisitor {
    type Value = Code;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("an index, or a list of one or two earlier nodes")
    }

    fn visit_u64<E: de::Error>(self, number: u64) -> Result<Code, E> {
        match u32::try_from(number).map_err(E::custom)? {
            0 => Ok(Code::Free),
            index => Ok(Code::Index(DeBruijn(index))),
        }
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut parts: A) -> Result<Code, A::Error> {
        let first = CodeId(parts.next_element()?.ok_or_else(|| de::Error::invalid_length(0, &self))?);
        Ok(parts.next_element()?.map_or(Code::Abstract(first), |second| Code::Apply(first, CodeId(second))))
    }
}

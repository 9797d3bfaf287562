//! A state of the machine as text.

use std::collections::{BTreeSet, VecDeque};
use std::fmt;

use super::heap::{Address, Code, HeapNode, Prim};
use super::machine::TemplateMachine;
use crate::syntax::core::symbol_of;
use crate::term::module::Local;

impl fmt::Display for Address {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&format!("#{}", self.0))
    }
}

/// Up to `most` of `items`, and how many are left out.
fn listed(items: impl ExactSizeIterator<Item = impl ToString>, most: usize) -> String {
    let rest = (items.len() > most).then(|| format!("({} more)", items.len() - most));
    items.take(most).map(|item| item.to_string()).chain(rest).collect::<Vec<_>>().join(" ")
}

impl TemplateMachine<'_> {
    /// The labelled lines of the state: stacks have their tops first, and no list is longer than `most`.
    pub fn state(&self, most: usize) -> Vec<(&'static str, String)> {
        let stack = |entries: &[Address]| format!("[{}]", listed(entries.iter().rev(), most));
        let mut lines = vec![("stack", stack(&self.stacks[self.base..]))];
        if !self.dump.is_empty() {
            let end = |nth: usize| self.dump.get(nth + 1).map_or(self.base, |next| next.base);
            let saved =
                (0..self.dump.len()).rev().map(|nth| stack(&self.stacks[self.dump[nth].base..end(nth)]));
            lines.push(("dump", listed(saved, most)));
        }
        if !self.result.fields.is_empty() {
            lines.push(("fields", stack(&self.result.fields)));
        }
        let mut label = "heap";
        let (reached, is_all) = self.reached(most);
        for address in reached {
            lines.push((std::mem::take(&mut label), format!("{address:<4} {}", self.node(address, most))));
        }
        lines.extend((!is_all).then(|| (label, "(and more)".to_owned())));
        lines
    }

    /// The `most` nodes nearest to the top of the stack, and whether the state reaches no other.
    fn reached(&self, most: usize) -> (BTreeSet<Address>, bool) {
        let mut reached = BTreeSet::new();
        for &root in self.stacks.iter().rev().chain(self.result.fields.iter().rev()).take(most + 1) {
            let mut queue = VecDeque::from([root]);
            while let Some(address) = queue.pop_front() {
                if reached.len() == most && !reached.contains(&address) {
                    return (reached, false);
                }
                if reached.insert(address) {
                    queue.extend(self.heap[address].children());
                }
            }
        }
        (reached, self.stacks.len() + self.result.fields.len() <= most + 1)
    }

    fn node(&self, address: Address, most: usize) -> String {
        let module = self.templates.module;
        let names = |locals: &[Local]| listed(locals.iter().map(|it| module.locals[it.0 as usize]), most);
        match &self.heap[address] {
            HeapNode::Ap(function, argument) => format!("NAp {function} {argument}"),
            HeapNode::Ind(target) => format!("NInd {target}"),
            HeapNode::Num(number) => format!("NNum {number}"),
            HeapNode::Data(tag, fields) => format!("NData {tag} [{}]", listed(fields.iter(), most)),
            HeapNode::Hole => format!("NInd {address}"),
            HeapNode::Prim(Prim::Builtin(primitive)) => format!("NPrim {}", symbol_of(*primitive)),
            HeapNode::Prim(Prim::Construct(it)) => format!("NPrim Pack{{{},{}}}", it.tag, it.arity),
            HeapNode::Prim(Prim::Case(case)) => {
                let tags = self.templates.alternatives(*case).iter().map(|it| format!("<{}>", it.tag));
                format!("NPrim case [{}] {}", names(self.templates.free.of(*case)), listed(tags, most))
            }
            HeapNode::Supercomb(code) => {
                let (free, parameters, _) = self.templates.definition(*code);
                let name = if let Code::Global(id) = code { module[*id].name.as_str() } else { "λ" };
                format!("NSupercomb {name} [{}]", names(&[free, parameters].concat()))
            }
        }
    }
}

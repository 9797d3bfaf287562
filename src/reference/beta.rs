//! The beta rule, by substitution in trees of de Bruijn indices.

use std::collections::hash_map::Entry;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::tree::{Branch, Tree};
use crate::model::outcome::Status;
use crate::term::{DeBruijn, Node};

/// The reduct of `(\ body) value`, unless it takes the live branches past `most_branches`.
pub(super) fn contract(body: &Tree, value: &Tree, most_branches: usize) -> Result<Tree, Status> {
    let index = |index| Ok(Tree::Leaf(Node::index(DeBruijn(index))));
    let mut value_under = FxHashMap::default();
    replace_free_indices(body, most_branches, |free, binders| {
        if free.0 > binders + 1 {
            return index(free.0 - 1);
        }
        match value_under.entry(binders) {
            _ if binders == 0 => Ok(value.clone()),
            Entry::Occupied(shifted) => Ok(Tree::clone(shifted.get())),
            Entry::Vacant(place) => {
                let shifted = replace_free_indices(value, most_branches, |free, _| index(free.0 + binders))?;
                Ok(place.insert(shifted).clone())
            }
        }
    })
}

enum CopyStep<'a> {
    Visit(&'a Tree),
    /// Both children have been copied.
    Join(&'a Rc<Branch>),
}

/// A copy of `tree`. `replace` gets each index that is free in it, and the binders around that index.
fn replace_free_indices(
    tree: &Tree,
    most_branches: usize,
    mut replace: impl FnMut(DeBruijn, u32) -> Result<Tree, Status>,
) -> Result<Tree, Status> {
    // A subtree with several parents is copied once, or a few steps could cost exponential time.
    let mut shared_copies: FxHashMap<(*const Branch, u32), Tree> = FxHashMap::default();
    let mut copies = Vec::new();
    let mut pending = vec![(CopyStep::Visit(tree), 0)];
    while let Some((step, binders)) = pending.pop() {
        match step {
            CopyStep::Visit(tree) if tree.reach() <= binders => copies.push(tree.clone()),
            CopyStep::Visit(index @ Tree::Leaf(_)) => copies.push(replace(DeBruijn(index.reach()), binders)?),
            CopyStep::Visit(Tree::Branch(branch)) => {
                match shared_copies.get(&(Rc::as_ptr(branch), binders)) {
                    Some(copy) => copies.push(copy.clone()),
                    None => pending.extend([
                        (CopyStep::Join(branch), binders),
                        (CopyStep::Visit(&branch.function), binders),
                        (CopyStep::Visit(&branch.argument), binders + u32::from(branch.function.is_binder())),
                    ]),
                }
            }
            CopyStep::Join(_) if Tree::live_branches() >= most_branches => return Err(Status::OutOfMemory),
            CopyStep::Join(branch) => {
                let mut child = || copies.pop().expect("both children have been copied");
                let copy = Tree::apply(child(), child());
                if Rc::strong_count(branch) > 1 {
                    shared_copies.insert((Rc::as_ptr(branch), binders), copy.clone());
                }
                copies.push(copy);
            }
        }
    }
    Ok(copies.pop().expect("the root has been copied"))
}

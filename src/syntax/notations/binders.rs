//! The binders of a term with names: which one a name means, and whether that is in doubt.

use rustc_hash::FxHashMap;

use crate::model::message::{Setting, message};
use crate::syntax::error::{Fault, quoted};
use crate::syntax::lexer::is_long;
use crate::syntax::scope::letters;

/// Binders are numbered as they are met.
#[derive(Clone, Copy, Debug)]
pub(super) struct BinderId(u32);

impl BinderId {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

struct Binder<'a> {
    name: &'a str,
    used: bool,
    /// A free name that would be this binder's if each letter were a name.
    rival: Option<(usize, &'a str)>,
}

#[derive(Default)]
pub(super) struct Binders<'a> {
    all: Vec<Binder<'a>>,
    /// The binders in scope, innermost last: by their names, and by each letter of a long name.
    by_name: FxHashMap<&'a str, Vec<BinderId>>,
    by_letter: FxHashMap<&'a str, Vec<BinderId>>,
}

fn innermost(scopes: &FxHashMap<&str, Vec<BinderId>>, name: &str) -> Option<BinderId> {
    scopes.get(name)?.last().copied()
}

fn ambiguous(offset: usize, word: &str, free: &str) -> Fault {
    let (word, free) = (quoted(word), quoted(free));
    let doubt = format!("{word} is read as one name, which leaves {free} free; if it is several, ");
    let fix = message!("put spaces between the letters, or pass ", Setting::SingleLetter);
    Fault::new(offset, message!(doubt, fix, "; else rename one of them"))
}

impl<'a> Binders<'a> {
    pub fn count(&self) -> usize {
        self.all.len()
    }

    pub fn name(&self, id: BinderId) -> &'a str {
        self.all[id.index()].name
    }

    pub fn is_used(&self, id: BinderId) -> bool {
        self.all[id.index()].used
    }

    /// Only a lambda's name could be several: a `let` binds one.
    pub fn open(&mut self, name: &'a str, of_lambda: bool) -> BinderId {
        let id = BinderId(self.all.len() as u32);
        self.all.push(Binder { name, used: false, rival: None });
        self.by_name.entry(name).or_default().push(id);
        if of_lambda && is_long(name) {
            letters(name).for_each(|(_, letter)| self.by_letter.entry(letter).or_default().push(id));
        }
        id
    }

    /// Takes a binder out of scope. A `let` needs no more, since an unused definition is no slip.
    pub fn close(&mut self, id: BinderId) {
        let name = self.all[id.index()].name;
        self.by_name.get_mut(name).and_then(Vec::pop);
        for (_, letter) in letters(name).filter(|_| is_long(name)) {
            self.by_letter.get_mut(letter).and_then(|ids| ids.pop_if(|last| last.0 == id.0));
        }
    }

    /// A binder with a rival is taken for a slip if nothing uses it, or if the use may be one: `\fx.f(fx)`.
    pub fn close_lambda(
        &mut self,
        id: BinderId,
        names_are_spaced: impl FnOnce() -> bool,
    ) -> Result<(), Fault> {
        self.close(id);
        let Binder { name, used, rival } = self.all[id.index()];
        match rival.filter(|_| !used || (is_long(name) && !names_are_spaced())) {
            Some((offset, free)) => Err(ambiguous(offset, if is_long(name) { name } else { free }, free)),
            None => Ok(()),
        }
    }

    pub fn binds(&self, name: &str) -> bool {
        innermost(&self.by_name, name).is_some()
    }

    pub fn find(&mut self, name: &str) -> Option<BinderId> {
        let id = innermost(&self.by_name, name)?;
        self.all[id.index()].used = true;
        Some(id)
    }

    /// Takes note of a name that nothing binds. `\x. xx` is refused at once.
    pub fn admit_free(&mut self, name: &'a str, offset: usize) -> Result<(), Fault> {
        if letters(name).next().is_none_or(|(at, _)| at > 0) {
            return Ok(());
        }
        if letters(name).all(|(_, letter)| innermost(&self.by_name, letter).is_some()) {
            return Err(ambiguous(offset, name, name));
        }
        let owner = |letter| innermost(&self.by_name, letter).or_else(|| innermost(&self.by_letter, letter));
        let owners = letters(name).map(|(_, letter)| owner(letter));
        // A longer word that only happens to hold a bound letter is no slip.
        if letters(name).nth(2).is_none() || owners.clone().all(|owner| owner.is_some()) {
            for id in owners.flatten() {
                self.all[id.index()].rival.get_or_insert((offset, name));
            }
        }
        Ok(())
    }
}

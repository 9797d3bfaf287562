//! Normal forms in a compact notation, for terms whose normal forms are too large to write out.
//!
//! The notation has `f^n x`, and leaves a redex alone when contracting it could make no other: when the
//! argument and the function's body are both *neutral*, that is normal forms with a variable at the head.
//! Every rewrite here is a beta reduction, so whatever order finds a compact form has found the normal form.

use num_bigint::BigUint;
use rustc_hash::{FxHashMap, FxHashSet};

use super::store::{Code, Exponent, Recursive, Store, TermId};
use crate::prove::budget::{Bounded, Exhausted, Work};
use crate::prove::interner::DenseId;

/// How much work may go into normalising an argument before it is known to be needed.
///
/// Numerals stay compact only if they are normalised early, but an argument that diverges may yet be dropped.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Eagerness {
    Unlimited,
    UpTo(Work),
    Lazy,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Class {
    Neutral,
    /// An abstraction in compact form.
    Function,
    Unfinished,
}

/// A rewrite of `f^n x` that takes no longer for a large `n`.
enum Shortcut {
    /// `f` is `\ 1`.
    Identity,
    /// `f` is `\ body`, and ignores its argument.
    Constant(TermId),
    /// `f` is `\ g^m 1`, and `g` ignores the argument.
    Multiple(TermId, Exponent),
    /// `x` is `f^m y`.
    Sum(Exponent, TermId),
}

pub(super) struct Normaliser<'s, 'a> {
    store: &'s mut Store<'a>,
    eagerness: Eagerness,
    /// The class of each term, up to the highest id that has been asked about.
    classes: Vec<Class>,
    heads: FxHashMap<TermId, TermId>,
    normals: FxHashMap<TermId, TermId>,
    too_slow: FxHashSet<TermId>,
}

impl<'a> Recursive<'a> for Normaliser<'_, 'a> {
    fn store(&mut self) -> &mut Store<'a> {
        self.store
    }
}

impl<'s, 'a> Normaliser<'s, 'a> {
    pub fn new(store: &'s mut Store<'a>, eagerness: Eagerness) -> Self {
        let (heads, normals, too_slow) = Default::default();
        Self { store, eagerness, classes: Vec::new(), heads, normals, too_slow }
    }

    /// The compact form of the normal form.
    pub fn normal(&mut self, term: TermId) -> Bounded<TermId> {
        if self.class(term) != Class::Unfinished {
            return Ok(term);
        }
        if let Some(&normal) = self.normals.get(&term) {
            return Ok(normal);
        }
        let normal = self.deeper(|this| {
            let head = this.head(term)?;
            let code = match this.store.code(head) {
                Code::Abstract(body) => Code::Abstract(this.normal(body)?),
                Code::Apply(function, times, argument) => {
                    Code::Apply(this.normal(function)?, times, this.normal(argument)?)
                }
                leaf => leaf,
            };
            // Its parts may have become equal, which opens a shortcut.
            let rebuilt = this.store.add(code);
            this.normal(rebuilt)
        })?;
        self.normals.insert(term, normal);
        Ok(normal)
    }

    /// An abstraction, a neutral term, or a variable with any arguments.
    pub fn head(&mut self, term: TermId) -> Bounded<TermId> {
        let mut passed = Vec::new();
        let mut current = term;
        let head = loop {
            if let Some(&head) = self.heads.get(&current) {
                break head;
            }
            let Code::Apply(function, times, argument) = self.store.code(current) else { break current };
            if self.class(current) == Class::Neutral {
                break current;
            }
            passed.push(current);
            let next = self.deeper(|this| this.step(function, times, argument))?;
            match self.store.body(function) {
                _ if next != current => current = next,
                Some(_) => return Err(Exhausted),
                None => break current,
            }
        };
        self.heads.extend(passed.into_iter().map(|term| (term, head)));
        Ok(head)
    }

    /// Rewrites `function^times argument` once. It stays the same if a variable is at its head.
    fn step(&mut self, function: TermId, times: Exponent, argument: TermId) -> Bounded<TermId> {
        if let Some(shortcut) = self.shortcut(function, argument) {
            return self.take(shortcut, function, times, argument);
        }
        let mut ready = self.head(function)?;
        if times != Exponent::ONCE && self.store.body(ready).is_some() {
            ready = self.prepare(ready)?;
        }
        let (true, Some(body)) = (ready == function, self.store.body(function)) else {
            return Ok(self.store.add(Code::Apply(ready, times, argument)));
        };
        let prepared = self.prepare(argument)?;
        if prepared != argument {
            Ok(self.store.add(Code::Apply(function, times, prepared)))
        } else if times == Exponent::ONCE {
            self.store.substitute(body, argument)
        } else if let Some(halved) = self.halve(function, times, argument)? {
            Ok(halved)
        } else {
            self.unroll(function, body, times, argument)
        }
    }

    /// Contracts the innermost application if that can be normalised, and otherwise the outermost.
    fn unroll(
        &mut self,
        function: TermId,
        body: TermId,
        times: Exponent,
        argument: TermId,
    ) -> Bounded<TermId> {
        let fewer = self.store.times(self.store.number(times) - 1u8)?;
        let first = self.store.apply(function, argument);
        let first = self.prepare(first)?;
        if first == argument {
            Ok(argument)
        } else if self.class(first) != Class::Unfinished {
            Ok(self.store.add(Code::Apply(function, fewer, first)))
        } else {
            let rest = self.store.add(Code::Apply(function, fewer, argument));
            self.store.substitute(body, rest)
        }
    }

    /// Makes `f^2n x` into `(\ f (f 1))^n x`, if that function can be normalised.
    fn halve(&mut self, function: TermId, times: Exponent, mut argument: TermId) -> Bounded<Option<TermId>> {
        let number = self.store.number(times).clone();
        if number < BigUint::from(4u8) {
            return Ok(None);
        }
        let (shifted, two) = (self.store.shift(function, 1)?, self.store.times(2u8.into())?);
        let composed = self.store.add(Code::Apply(shifted, two, TermId::INNERMOST));
        let body = self.prepare(composed)?;
        if body == composed {
            return Ok(None);
        }
        let twice = self.store.add(Code::Abstract(body));
        if twice == function {
            return Ok(Some(self.store.apply(function, argument)));
        }
        if number.bit(0) {
            argument = self.store.apply(function, argument);
        }
        let half = self.store.times(number >> 1)?;
        Ok(Some(self.store.add(Code::Apply(twice, half, argument))))
    }

    /// The normal form, if that is found eagerly, and otherwise the same term.
    fn prepare(&mut self, term: TermId) -> Bounded<TermId> {
        let allowance = match self.eagerness {
            Eagerness::Unlimited => return self.normal(term),
            Eagerness::UpTo(allowance) if !self.too_slow.contains(&term) => allowance,
            Eagerness::UpTo(_) | Eagerness::Lazy => return Ok(term),
        };
        self.eagerness = Eagerness::Unlimited;
        let normal = self.attempt(allowance, |this| this.normal(term));
        self.eagerness = Eagerness::UpTo(allowance);
        Ok(normal?.unwrap_or_else(|| {
            self.too_slow.insert(term);
            term
        }))
    }

    fn shortcut(&self, function: TermId, argument: TermId) -> Option<Shortcut> {
        match self.store.body(function).map(|body| (body, self.store.code(body))) {
            Some((TermId::INNERMOST, _)) => Some(Shortcut::Identity),
            Some((body, _)) if self.store.ignores_innermost(body) => Some(Shortcut::Constant(body)),
            Some((_, Code::Apply(inner, times, TermId::INNERMOST)))
                if self.store.ignores_innermost(inner) =>
            {
                Some(Shortcut::Multiple(inner, times))
            }
            _ => match self.store.code(argument) {
                Code::Apply(inner, times, rest) if inner == function => Some(Shortcut::Sum(times, rest)),
                _ => None,
            },
        }
    }

    fn take(
        &mut self,
        shortcut: Shortcut,
        function: TermId,
        times: Exponent,
        argument: TermId,
    ) -> Bounded<TermId> {
        let number = self.store.number(times);
        let (number, function, argument) = match shortcut {
            Shortcut::Identity => return Ok(argument),
            Shortcut::Constant(body) => return self.store.substitute(body, TermId::FREE),
            Shortcut::Multiple(inner, factor) => {
                (number * self.store.number(factor), self.store.substitute(inner, TermId::FREE)?, argument)
            }
            Shortcut::Sum(more, rest) => (number + self.store.number(more), function, rest),
        };
        let times = self.store.times(number)?;
        Ok(self.store.add(Code::Apply(function, times, argument)))
    }

    fn class(&mut self, term: TermId) -> Class {
        while self.classes.len() <= term.index() {
            self.classes.push(self.classify(TermId(self.classes.len() as u32)));
        }
        self.classes[term.index()]
    }

    fn classify(&self, term: TermId) -> Class {
        let class = |part: TermId| self.classes[part.index()];
        match self.store.code(term) {
            Code::Free | Code::Index(_) => Class::Neutral,
            Code::Abstract(body) if class(body) == Class::Unfinished => Class::Unfinished,
            Code::Abstract(_) => Class::Function,
            Code::Apply(function, _, argument) => {
                let is_inert = match self.store.body(function) {
                    Some(body) => class(body) == Class::Neutral && class(argument) == Class::Neutral,
                    None => class(function) == Class::Neutral && class(argument) != Class::Unfinished,
                };
                let is_finished = is_inert && self.shortcut(function, argument).is_none();
                if is_finished { Class::Neutral } else { Class::Unfinished }
            }
        }
    }
}

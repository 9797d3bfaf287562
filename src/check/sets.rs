//! The sets of a table, and the conditions on them that are the same in both languages.

use super::work::{Cause, Work, require};
use crate::model::certificate::{FormId, Members, SetId};
use crate::model::options::Target;

struct Set {
    /// The set's forms, sorted; `None` for the set of any term.
    forms: Option<Vec<FormId>>,
    is_stuck: bool,
    is_endless: bool,
}

/// The sets of one table. The methods take only sets that have passed [`Sets::require_listed`].
pub(super) struct Sets {
    pub target: Target,
    sets: Vec<Set>,
}

impl Sets {
    /// `form` gives a form's canonical number, or `None` if the id names no form.
    pub fn new(
        target: Target,
        members: &[Members],
        endless: &[SetId],
        form: impl Fn(FormId) -> Option<FormId>,
    ) -> Result<Self, Cause> {
        require!(members.first() == Some(&Members::Any), "set 0 must be any");
        let set = |members: &Members| {
            let Members::Giving { forms, stuck } = members else {
                return Ok(Set { forms: None, is_stuck: false, is_endless: false });
            };
            let forms = forms.iter().map(|&id| form(id).ok_or_else(|| format!("there is no form {}", id.0)));
            let mut forms = forms.collect::<Result<Vec<_>, _>>()?;
            forms.sort_unstable();
            forms.dedup();
            Ok(Set { forms: Some(forms), is_stuck: *stuck, is_endless: false })
        };
        let mut sets = Self { target, sets: members.iter().map(set).collect::<Result<_, Cause>>()? };
        sets.require_listed(endless)?;
        for &id in endless {
            require!(!sets.is_any(id) && !sets.is_stuck(id), "endless set {} is any, or may be stuck", id.0);
            require!(target == Target::Normal || sets.is_empty(id), "endless set {} is not empty", id.0);
            sets.sets[id.0 as usize].is_endless = true;
        }
        Ok(sets)
    }

    pub fn require_listed(&self, ids: &[SetId]) -> Result<(), Cause> {
        let unlisted = ids.iter().find(|id| id.0 as usize >= self.sets.len());
        unlisted.map_or(Ok(()), |id| Err(format!("there is no set {}", id.0)))
    }

    fn get(&self, id: SetId) -> &Set {
        &self.sets[id.0 as usize]
    }

    pub fn is_any(&self, id: SetId) -> bool {
        self.get(id).forms.is_none()
    }

    pub fn is_stuck(&self, id: SetId) -> bool {
        self.get(id).is_stuck
    }

    pub fn is_endless(&self, id: SetId) -> bool {
        self.get(id).is_endless
    }

    pub fn is_empty(&self, id: SetId) -> bool {
        !self.is_any(id) && !self.is_stuck(id) && self.forms(id).is_empty()
    }

    pub fn forms(&self, id: SetId) -> &[FormId] {
        self.get(id).forms.as_deref().unwrap_or_default()
    }

    pub fn has(&self, id: SetId, form: FormId) -> bool {
        self.forms(id).binary_search(&form).is_ok()
    }

    /// The forms of the endless sets.
    pub fn endless_forms(&self) -> impl Iterator<Item = FormId> {
        self.sets.iter().filter(|set| set.is_endless).flat_map(|set| set.forms.iter().flatten().copied())
    }

    pub fn require_within(&self, inner: SetId, outer: SetId, work: &mut Work) -> Result<(), Cause> {
        if inner == outer || self.is_any(outer) {
            return Ok(());
        }
        work.spend(self.forms(inner).len() + self.forms(outer).len())?;
        let mut rest = self.forms(outer).iter();
        let is_within = !self.is_any(inner)
            && (self.is_stuck(outer) || !self.is_stuck(inner))
            && self.forms(inner).iter().all(|form| rest.any(|other| other == form));
        require!(is_within, "set {} is not within set {}", inner.0, outer.0);
        Ok(())
    }

    /// Checks the conditions on an application that do not involve its function's forms. `result` must not be any.
    pub fn require_applicable(&self, function: SetId, argument: SetId, result: SetId) -> Result<(), Cause> {
        require!(!self.is_any(function), "the function's set is any, and set {} is not", result.0);
        let never_finishes = self.target == Target::Normal && self.is_endless(argument);
        require!(
            !self.is_stuck(function) || self.is_stuck(result) || never_finishes,
            "set {} may be stuck, and set {} may not",
            function.0,
            result.0
        );
        Ok(())
    }

    /// Whether the terms of `set` never reach `target`.
    pub fn require_endless(&self, set: SetId, target: Target) -> Result<(), Cause> {
        require!(self.target == Target::Head || target == Target::Normal, "the table is not for `{target}`");
        require!(self.is_endless(set), "the table puts the term in set {}, which is not endless", set.0);
        Ok(())
    }
}

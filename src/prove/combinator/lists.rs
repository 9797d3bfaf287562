//! Many short lists in one vector, so that making and forgetting them costs nothing.

use crate::prove::guard::Footprint;

/// The newest item of a list.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct List(u32);

impl List {
    pub const EMPTY: Self = Self(u32::MAX);
}

pub(super) struct Lists<T>(Vec<(T, List)>);

impl<T> Default for Lists<T> {
    fn default() -> Self {
        Self(Vec::new())
    }
}

impl<T> Footprint for Lists<T> {
    fn bytes(&self) -> usize {
        self.0.bytes()
    }
}

impl<T: Copy> Lists<T> {
    pub fn clear(&mut self) {
        self.0.clear();
    }

    #[inline]
    pub fn push(&mut self, list: &mut List, item: T) {
        self.0.push((item, *list));
        *list = List(self.0.len() as u32 - 1);
    }

    /// Newest first.
    #[inline]
    pub fn iter(&self, mut list: List) -> impl Iterator<Item = T> {
        std::iter::from_fn(move || {
            let &(item, rest) = self.0.get(list.0 as usize)?;
            list = rest;
            Some(item)
        })
    }
}

//! Hash-consing: equal keys get one id, so that comparing them, and remembering facts about them, is cheap.

use std::hash::Hash;
use std::ops::Index;

use rustc_hash::FxHashMap;

use super::guard::Footprint;

/// A place in an [`Interner`]. Ids count up from 0 in the order in which they are made.
pub(super) trait DenseId: Copy {
    fn from_index(index: usize) -> Self;

    fn index(self) -> usize;
}

/// Implements [`DenseId`] for newtypes of `u32`.
macro_rules! dense_ids {
    ($($id:ty),+) => {$(
        impl $crate::prove::interner::DenseId for $id {
            #[inline]
            fn from_index(index: usize) -> Self {
                Self(index as u32)
            }

            #[inline]
            fn index(self) -> usize {
                self.0 as usize
            }
        }
    )+};
}

pub(super) use dense_ids;

/// Gives each distinct key an id, and keeps one value for each id.
pub(super) struct Interner<K, I, V> {
    ids: FxHashMap<K, I>,
    values: Vec<V>,
}

impl<K, I, V> Default for Interner<K, I, V> {
    fn default() -> Self {
        Self { ids: FxHashMap::default(), values: Vec::new() }
    }
}

impl<K: Eq + Hash, I: DenseId, V> Interner<K, I, V> {
    /// The id of `key`. If the key is new, `value` gets it with the values of all earlier ids.
    #[inline]
    pub fn intern(&mut self, key: K, value: impl FnOnce(&K, &[V]) -> V) -> I {
        *self.ids.entry(key).or_insert_with_key(|key| {
            self.values.push(value(key, &self.values));
            I::from_index(self.values.len() - 1)
        })
    }

    /// Makes an id that no key leads to.
    #[inline]
    pub fn push(&mut self, value: V) -> I {
        self.values.push(value);
        I::from_index(self.values.len() - 1)
    }

    /// The values, in the order of their ids.
    #[inline]
    pub fn values(&self) -> &[V] {
        &self.values
    }

    #[inline]
    pub fn clear(&mut self) {
        self.values.clear();
        self.ids.clear();
    }

    /// Frees the spare room of a large hash table, since clearing one takes time in proportion to its room.
    #[inline]
    pub fn shrink(&mut self) {
        self.ids.shrink_to(1 << 10);
    }
}

impl<K, I: DenseId, V> Index<I> for Interner<K, I, V> {
    type Output = V;

    #[inline]
    fn index(&self, id: I) -> &V {
        &self.values[id.index()]
    }
}

impl<K, I, V> Footprint for Interner<K, I, V> {
    fn bytes(&self) -> usize {
        self.ids.bytes() + self.values.bytes()
    }
}

//! Pairs each thing found about a family with each demand on that family, once, whichever comes first.

use std::collections::VecDeque;
use std::hash::Hash;

use rustc_hash::FxHashSet;

use super::families::Family;

pub(super) struct Worklist<Found, Demand> {
    /// By family. Those past `used` are kept for their memory.
    lists: Vec<(Vec<Found>, Vec<Demand>)>,
    used: usize,
    found: FxHashSet<(Family, Found)>,
    demands: FxHashSet<(Family, Demand)>,
    pending: VecDeque<(Found, Demand)>,
}

impl<Found, Demand> Default for Worklist<Found, Demand> {
    fn default() -> Self {
        Self {
            lists: Vec::new(),
            used: 0,
            found: FxHashSet::default(),
            demands: FxHashSet::default(),
            pending: VecDeque::new(),
        }
    }
}

impl<Found: Copy + Eq + Hash, Demand: Copy + Eq + Hash> Worklist<Found, Demand> {
    pub fn clear(&mut self) {
        for (found, demands) in &mut self.lists[..std::mem::take(&mut self.used)] {
            found.clear();
            demands.clear();
        }
        self.found.clear();
        self.demands.clear();
        self.pending.clear();
    }

    pub fn find(&mut self, family: Family, item: Found) {
        if self.found.insert((family, item)) {
            self.make_room(family);
            let (found, demands) = &mut self.lists[family.index()];
            found.push(item);
            self.pending.extend(demands.iter().map(|&demand| (item, demand)));
        }
    }

    /// Returns whether this is the first demand on `family`.
    pub fn demand(&mut self, family: Family, demand: Demand) -> bool {
        self.demands.insert((family, demand)) && {
            self.make_room(family);
            let (found, demands) = &mut self.lists[family.index()];
            demands.push(demand);
            self.pending.extend(found.iter().map(|&item| (item, demand)));
            demands.len() == 1
        }
    }

    pub fn waiting(&self) -> usize {
        self.pending.len()
    }

    pub fn take(&mut self) -> Option<(Found, Demand)> {
        self.pending.pop_front()
    }

    fn make_room(&mut self, family: Family) {
        self.used = self.used.max(family.index() + 1);
        if self.lists.len() < self.used {
            self.lists.resize_with(self.used, Default::default);
        }
    }
}

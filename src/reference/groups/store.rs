//! The groups of one term, and their collector.

use std::collections::VecDeque;
use std::ops::Index;

use crate::model::options::Bytes;
use crate::model::outcome::{Status, Stop};
use crate::system::headroom::{Refused, Reservation};
use crate::term::{DeBruijn, Name};

// About what they really take.
const GROUP_BYTES: u64 = 64;
const SYMBOL_BYTES: u64 = 12;

/// Less garbage than this is not worth a collection.
const LEAST_GARBAGE: Bytes = Bytes(64 << 10);

/// The place of a group in the store. It is used again once the group is dead.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct GroupId(u32);

/// How many groups were made before this one: unlike its id, it is never used again.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(super) struct Serial(u64);

/// A group's name, where it stands in another group.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Mention {
    pub group: GroupId,
    /// Added to the group's free indices, so that it moves under binders without being copied.
    pub shift: u32,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Symbol {
    Lambda,
    Index(DeBruijn),
    Free(Name),
    Group(Mention),
}

impl From<GroupId> for Symbol {
    fn from(group: GroupId) -> Self {
        Self::Group(Mention { group, shift: 0 })
    }
}

/// The symbols of a group from `start` to its end: all of it, or what begins at or follows a binder.
#[derive(Clone, Copy, Debug)]
pub(super) struct Expression {
    pub group: GroupId,
    pub start: usize,
}

impl From<GroupId> for Expression {
    fn from(group: GroupId) -> Self {
        Self { group, start: 0 }
    }
}

#[derive(Default)]
pub(super) struct Group {
    pub symbols: VecDeque<Symbol>,
    /// No index reaches out past more binders than this. Rewriting keeps that true.
    pub reach: u32,
    pub serial: Serial,
}

impl Group {
    pub fn bytes(&self) -> u64 {
        GROUP_BYTES + SYMBOL_BYTES * self.symbols.len() as u64
    }
}

pub(super) struct Store {
    groups: Vec<Group>,
    vacant: Vec<GroupId>,
    next_serial: Serial,
    pub limit: Bytes,
    /// What was live at the last collection, and all that has been written since.
    held: Bytes,
    collect_at: Bytes,
    reservation: Reservation,
}

impl Index<GroupId> for Store {
    type Output = Group;

    fn index(&self, id: GroupId) -> &Group {
        &self.groups[id.0 as usize]
    }
}

impl Store {
    pub fn new(limit: Bytes) -> Self {
        Self {
            groups: Vec::new(),
            vacant: Vec::new(),
            next_serial: Serial(0),
            limit,
            held: Bytes(0),
            reservation: Reservation::default(),
            collect_at: LEAST_GARBAGE.min(limit),
        }
    }

    pub fn add(&mut self, symbols: Vec<Symbol>) -> GroupId {
        let (mut binders, mut reach) = (0, 0);
        for &symbol in &symbols {
            binders += u32::from(symbol == Symbol::Lambda);
            reach = reach.max(self.reach(symbol).saturating_sub(binders));
        }
        let group = Group { symbols: symbols.into(), reach, serial: self.next_serial };
        self.next_serial.0 += 1;
        self.held.0 += group.bytes();
        let id = self.vacant.pop().unwrap_or_else(|| {
            self.groups.push(Group::default());
            GroupId(self.groups.len() as u32 - 1)
        });
        self.groups[id.0 as usize] = group;
        id
    }

    pub fn symbols(&self, expression: Expression) -> impl ExactSizeIterator<Item = Symbol> {
        self[expression.group].symbols.range(expression.start..).copied()
    }

    pub fn head(&self, expression: Expression) -> Symbol {
        self[expression.group].symbols[expression.start]
    }

    pub fn set_head(&mut self, expression: Expression, head: Symbol) {
        self.groups[expression.group.0 as usize].symbols[expression.start] = head;
    }

    pub fn remove_head(&mut self, expression: Expression) {
        self.groups[expression.group.0 as usize].symbols.remove(expression.start);
    }

    pub fn rewrite(&mut self, expression: Expression, symbols: Vec<Symbol>) {
        self.held.0 += SYMBOL_BYTES * symbols.len() as u64;
        let group = &mut self.groups[expression.group.0 as usize];
        group.symbols.truncate(expression.start);
        group.symbols.extend(symbols);
    }

    pub fn reach(&self, symbol: Symbol) -> u32 {
        match symbol {
            Symbol::Index(index) => index.0,
            Symbol::Group(Mention { group, shift }) if self[group].reach > 0 => self[group].reach + shift,
            _ => 0,
        }
    }

    /// `symbol`, moved under so many more binders.
    pub fn shifted(&self, symbol: Symbol, binders: u32) -> Symbol {
        match symbol {
            Symbol::Index(index) => Symbol::Index(DeBruijn(index.0 + binders)),
            Symbol::Group(Mention { group, shift }) if self[group].reach > 0 => {
                Symbol::Group(Mention { group, shift: shift + binders })
            }
            closed => closed,
        }
    }

    /// Makes sure that it can go on growing, and so can what holds `beside` bytes.
    pub fn reserve(&mut self, beside: usize) -> Result<(), Refused> {
        self.reservation.cover(self.held.0 as usize + size_of_val(&self.groups[..]) + beside)
    }

    /// Frees the groups that `root` does not reach, if enough has been written since the last time.
    pub fn collect_if_due(&mut self, root: GroupId) -> Result<(), Stop> {
        if self.held <= self.collect_at {
            return Ok(());
        }
        let live = self.reached_from(root);
        self.vacant.clear();
        self.held = Bytes(0);
        for (id, (group, live)) in (0..).map(GroupId).zip(self.groups.iter_mut().zip(live)) {
            if live {
                group.symbols.shrink_to(2 * group.symbols.len());
                self.held.0 += group.bytes();
            } else {
                *group = Group::default();
                self.vacant.push(id);
            }
        }
        // The next collection waits for as much work as it will cost, unless the limit is near.
        let cost = self.held.0.max(GROUP_BYTES * self.groups.len() as u64 / 2).max(LEAST_GARBAGE.0);
        self.collect_at = Bytes((self.held.0 + cost).min(self.limit.0 + self.limit.0 / 4));
        if self.held > self.limit { Err(Status::OutOfMemory.into()) } else { Ok(()) }
    }

    fn reached_from(&self, root: GroupId) -> Vec<bool> {
        let mut reached = vec![false; self.groups.len()];
        let mut pending = vec![root];
        while let Some(id) = pending.pop() {
            if !std::mem::replace(&mut reached[id.0 as usize], true) {
                pending.extend(self[id].symbols.iter().filter_map(|symbol| match symbol {
                    Symbol::Group(mention) => Some(mention.group),
                    _ => None,
                }));
            }
        }
        reached
    }
}

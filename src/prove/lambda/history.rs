//! What a recursive reducer has done, and the moves of a certificate that do the same.
//!
//! Entering a subterm for good becomes a [`Move::Focus`]. If the subterm is left again, the way into it only
//! prefixes the paths of the redexes that were contracted there.

use crate::model::certificate::{Move, Path, Turn};
use crate::prove::budget::{Bounded, Exhausted};
use crate::prove::guard::Guard;

const MOST_REDUCTIONS: usize = 4000;

#[derive(Clone, Copy)]
enum Event {
    Enter(Turn),
    Leave,
    Reduce,
}

#[derive(Clone, Copy, Default)]
pub(super) struct Position {
    events: usize,
    reductions: usize,
}

#[derive(Default)]
pub(super) struct History {
    events: Vec<Event>,
    reductions: usize,
}

impl History {
    pub fn now(&self) -> Position {
        Position { events: self.events.len(), reductions: self.reductions }
    }

    pub fn rewind(&mut self, to: Position) {
        self.events.truncate(to.events);
        self.reductions = to.reductions;
    }

    pub fn enter(&mut self, turn: Turn) {
        self.events.push(Event::Enter(turn));
    }

    pub fn leave(&mut self) {
        self.events.push(Event::Leave);
    }

    pub fn reduce(&mut self) -> Bounded<()> {
        self.events.push(Event::Reduce);
        self.reductions += 1;
        if self.reductions > MOST_REDUCTIONS { Err(Exhausted) } else { Ok(()) }
    }

    /// The moves from the start to the subterm that was current at `position`.
    pub fn moves_to(&self, position: Position, guard: &Guard) -> Bounded<Vec<Move>> {
        moves(&self.events[..position.events], guard)
    }

    /// All the moves, with a mark at `mark`. The subterm that was current then must not have been left.
    pub fn moves_round(&self, mark: Position, guard: &Guard) -> Bounded<Vec<Move>> {
        let mut all = self.moves_to(mark, guard)?;
        all.push(Move::Mark);
        all.extend(moves(&self.events[mark.events..], guard)?);
        Ok(all)
    }
}

fn moves(events: &[Event], guard: &Guard) -> Bounded<Vec<Move>> {
    let mut never_left = Vec::new();
    for (nth, event) in events.iter().enumerate() {
        match event {
            Event::Enter(_) => never_left.push(nth),
            Event::Leave => drop(never_left.pop()),
            Event::Reduce => {}
        }
    }
    let mut never_left = never_left.into_iter().peekable();
    let (mut moves, mut path) = (Vec::new(), Vec::new());
    let mut path_bytes = 0;
    for (nth, &event) in events.iter().enumerate() {
        match event {
            Event::Enter(turn) if never_left.next_if_eq(&nth).is_some() => match moves.last_mut() {
                Some(Move::Focus(focus)) => focus.0.push(turn),
                _ => moves.push(Move::Focus(Path(vec![turn]))),
            },
            Event::Enter(turn) => path.push(turn),
            Event::Leave => drop(path.pop()),
            Event::Reduce => {
                path_bytes += size_of_val(&path[..]);
                guard.reserve(path_bytes)?;
                moves.push(Move::Reduce(Path(path.clone())));
            }
        }
    }
    Ok(moves)
}

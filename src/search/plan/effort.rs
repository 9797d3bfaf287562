//! Find first, prove later: how much a sweep spends on each candidate, and which sweep comes next.
//!
//! A goal search first only walks each size, and candidates that run long wait. Later sweeps walk a size
//! again and spend more on those. Costs are counted in steps, never timed, so that every engine makes the
//! same sweeps.

use serde::{Deserialize, Serialize};

use super::Plan;
use crate::compile::space::WALK_STEPS;
use crate::model::options::Steps;
use crate::search::tally::Tally;
use crate::term::Size;

/// The fuel of the first runs. Each further depth has 2^4 times as much.
const FIRST_FUEL: u64 = 1 << 13;
const FUEL_SHIFT: u32 = 4;

/// What the quick provers take to find a proof and to find none, in steps of the term's language.
const COMBINATOR_PROOFS: [u64; 2] = [1 << 9, 1 << 16];
const LAMBDA_PROOFS: [u64; 2] = [1 << 11, 1 << 15];
const NO_SLOW_PROOF: u64 = 1 << 21;

/// If one in `LARGE_PART` candidates runs long, in a size of at most `SMALL_SIZE`, the goals themselves are slow.
const SMALL_SIZE: u64 = 256;
const LARGE_PART: u64 = 8;

/// How many times as much a request to settle spends at the end.
const SETTLING: u64 = 64;

/// How far a search has come.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Phase {
    Finding,
    /// The search has been through all its sizes, and has no match.
    Exhausted,
    /// The search has a match, or another shard may have one.
    Proving,
}

impl Phase {
    /// What all later sweeps may cost by now, if the first ones have cost `work`.
    fn budget(self, work: u64, settles: bool) -> u64 {
        match self {
            Self::Finding => (1 << 20) + work / 64,
            _ if settles => Self::Proving.budget(work, false).saturating_mul(SETTLING),
            Self::Exhausted => (1 << 22) + work / 32,
            Self::Proving => (1 << 25) + work / 16,
        }
    }
}

/// How far a sweep follows the candidates that wait.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub(crate) struct Depth(u8);

impl Depth {
    /// The walk drops a candidate early if it has given no right token: see [`short_walk`](super::short_walk).
    pub const SHORT_WALK: Self = Self(0);
    const WALK: Self = Self(1);
    /// The first depth with proofs and runs.
    const RUN: Self = Self(2);
    /// The request's whole limits.
    pub const FULL: Self = Self(u8::MAX);

    /// Whether waiting candidates are only counted. Those that have shown promise still run, but get no proof.
    pub fn defers(self) -> bool {
        self < Self::RUN
    }
}

/// One way through all of a shard's ranks of a size.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Sweep {
    pub size: u64,
    pub depth: Depth,
    pub is_first: bool,
}

/// What has been spent on one size.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct SweepHistory {
    /// The depth of the sweep that made the size's tally.
    pub depth: Depth,
    /// The cost of the first sweep's walk.
    pub work: u64,
    /// The candidates that the first sweep left unknown.
    pub waiting: u64,
    /// The cost of the later sweeps.
    pub spent: u64,
    /// For a small size, the depth of the last sweep whose runs decided a large part of it.
    pub needed: Depth,
}

fn is_much_of_small_size(part: u64, tally: &Tally) -> bool {
    tally.total() <= SMALL_SIZE && part > 0 && part * LARGE_PART >= tally.total()
}

impl SweepHistory {
    pub fn at(depth: Depth) -> Self {
        Self { depth, work: 0, waiting: 0, spent: 0, needed: Depth::SHORT_WALK }
    }

    /// Takes in a later sweep, whose tally replaces the one `before`.
    pub fn follow(&mut self, plan: &Plan, depth: Depth, before: &Tally, after: &Tally) {
        let by_runs = |tally: &Tally| tally.halted + tally.rejected;
        if is_much_of_small_size(by_runs(after).saturating_sub(by_runs(before)), after) {
            self.needed = depth;
        }
        self.depth = depth;
        self.spent = self.spent.saturating_add(self.cost(plan, depth, after.unknown));
    }

    /// The estimated steps of a later sweep that leaves `open` candidates undecided.
    fn cost(&self, plan: &Plan, depth: Depth, open: u64) -> u64 {
        let walk = self.work.saturating_mul(2);
        if depth.defers() {
            return walk;
        }
        let [proof, no_proof] = match (plan.request.prove, plan.language().has_binders()) {
            (false, _) => [COMBINATOR_PROOFS[0], 0],
            (true, true) => LAMBDA_PROOFS,
            (true, false) => COMBINATOR_PROOFS,
        };
        let no_proof = if plan.settles_at(depth) { NO_SLOW_PROOF } else { no_proof };
        let each = plan.fuel_at(depth).0.saturating_add(no_proof);
        let for_each_goal = self.waiting.saturating_mul(proof).saturating_add(open.saturating_mul(each));
        walk.saturating_add(for_each_goal.saturating_mul(plan.goals.len() as u64))
    }
}

impl Plan {
    pub fn first_depth(&self) -> Depth {
        match self.request.fuel.0 {
            _ if self.request.is_thorough() => Depth::FULL,
            // The request has already said how long a candidate is worth following.
            ..=WALK_STEPS => Depth::WALK,
            _ => Depth::SHORT_WALK,
        }
    }

    /// The first depth that has all the fuel. The slow provers come after it.
    fn full_fuel_depth(&self) -> Depth {
        let mut depths = (Depth::RUN.0..u8::MAX).map(Depth);
        depths.find(|&depth| self.fuel_at(depth) == self.request.fuel).expect("the fuel grows past any limit")
    }

    pub fn fuel_at(&self, depth: Depth) -> Steps {
        let factor = 1u64.checked_shl(FUEL_SHIFT * u32::from(depth.0.saturating_sub(Depth::RUN.0)));
        Steps(FIRST_FUEL.saturating_mul(factor.unwrap_or(u64::MAX))).min(self.request.fuel)
    }

    /// What a sweep does, for the log.
    pub fn describe(&self, Sweep { depth, is_first, .. }: Sweep) -> String {
        let effort = match depth {
            Depth::SHORT_WALK => "a short walk".to_owned(),
            Depth::WALK => "a walk".to_owned(),
            _ if self.settles_at(depth) => format!("{} steps and the slow provers", self.fuel_at(depth).0),
            _ => format!("{} steps", self.fuel_at(depth).0),
        };
        format!("{} sweep with {effort}", if is_first { "first" } else { "later" })
    }

    pub fn proves_at(&self, depth: Depth) -> bool {
        self.request.prove && !depth.defers()
    }

    pub fn settles_at(&self, depth: Depth) -> bool {
        self.request.settle && depth > self.full_fuel_depth()
    }

    /// The depth of the next sweep over a size, if one could decide more.
    pub fn deeper(&self, history: &SweepHistory, tally: &Tally) -> Option<Depth> {
        let last = self.full_fuel_depth().0 + u8::from(self.request.settle);
        (tally.unknown > 0 && history.depth.0 < last).then(|| Depth(history.depth.0 + 1))
    }

    /// A sweep that is made at any cost. If the goals' own arguments are slow, so is every match, and no short
    /// walk finds one. So small sizes are swept until most of their candidates are decided. If size 2 needed
    /// runs of 8192 steps for that, every other size gets such runs too.
    pub fn needed_revisit(&self, finished: &[(Size, &Tally, &SweepHistory)]) -> Option<Sweep> {
        // An equation's provers reject too, so there a rejection does not tell of a long run.
        let needed = finished.iter().map(|it| it.2.needed).max().filter(|_| !self.has_equations())?;
        finished.iter().find_map(|&(Size(size), tally, history)| {
            let depth = self.deeper(history, tally).filter(|&depth| !self.settles_at(depth))?;
            (depth <= needed || is_much_of_small_size(tally.unknown, tally)).then_some(Sweep {
                size,
                depth,
                is_first: false,
            })
        })
    }

    /// The cheapest later sweep over the `finished` sizes, unless it would overspend.
    pub fn cheapest_revisit(
        &self,
        finished: &[(Size, &Tally, &SweepHistory)],
        phase: Phase,
    ) -> Option<Sweep> {
        let sum = |part: fn(&SweepHistory) -> u64| {
            finished.iter().map(|it| part(it.2)).fold(0, u64::saturating_add)
        };
        let budget = phase.budget(sum(|it| it.work), self.request.settle);
        // Few stay open after their first proofs and runs. The last size to have had those tells how few.
        let proved = finished.iter().rfind(|(_, _, it)| !it.depth.defers() && it.waiting > 0);
        let (open, of) =
            proved.map_or((0, 0), |(_, tally, it)| (u128::from(tally.unknown), u128::from(it.waiting)));
        let sweeps = finished.iter().filter_map(|&(Size(size), tally, history)| {
            let depth = self.deeper(history, tally)?;
            let guess = (u128::from(tally.unknown) * (2 * open + 1) / (of + 1)).min(tally.unknown.into());
            let open = if depth == Depth::RUN { guess as u64 } else { tally.unknown };
            Some((history.cost(self, depth, open), Sweep { size, depth, is_first: false }))
        });
        let (cost, sweep) = sweeps.min_by_key(|&(cost, _)| cost)?;
        (cost.saturating_add(sum(|it| it.spent)) <= budget).then_some(sweep)
    }
}

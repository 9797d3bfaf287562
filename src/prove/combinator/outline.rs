//! Sorts terms into families by how they are written. Twin of `shaders/proofs/outline.wgsl`.

use super::attempts::Precision;
use super::flow::Family;
use super::rulebook::{Build, Symbol};
use crate::prove::guard::Footprint;
use crate::prove::interner::Interner;

/// A shader has only these bits to tell families apart.
pub(crate) const KEY_MASK: u32 = (1 << 30) - 1;

/// A hash of a term cut off at each depth. A collision only merges two families.
#[derive(Clone, Copy)]
struct Outline {
    /// Leaf count; saturates at `u32::MAX`.
    leaves: u32,
    hashes: [u32; Precision::DEEPEST + 1],
}

#[derive(Default)]
pub(super) struct Outlines(Interner<u32, Family, Outline>);

pub(super) struct ByOutline<'a> {
    families: &'a mut Interner<u32, Family, Outline>,
    precision: Precision,
}

fn mixed(function: u32, argument: u32) -> u32 {
    let bits = (function ^ 0x9e37_79b9).wrapping_mul(0x85eb_ca6b).rotate_left(15) ^ argument;
    let bits = (bits ^ bits >> 13).wrapping_mul(0xc2b2_ae35);
    bits ^ bits >> 16
}

impl Outlines {
    pub fn classifier(&mut self, precision: Precision) -> ByOutline<'_> {
        self.0.clear();
        self.0.shrink();
        ByOutline { families: &mut self.0, precision }
    }
}

impl ByOutline<'_> {
    fn family(&mut self, outline: Outline) -> Family {
        self.families.intern(outline.hashes[self.precision.depth] & KEY_MASK, |_, _| outline)
    }
}

impl Footprint for ByOutline<'_> {
    fn bytes(&self) -> usize {
        self.families.bytes()
    }
}

impl Build for ByOutline<'_> {
    type Part = Family;

    fn leaf(&mut self, symbol: Symbol) -> Family {
        self.family(Outline { leaves: 1, hashes: [symbol.0 + 1; _] })
    }

    fn apply(&mut self, function: Family, argument: Family) -> Family {
        let [function, argument] = [function, argument].map(|side| &self.families[side]);
        let Precision { whole, depth, stride } = self.precision;
        let leaves = function.leaves.saturating_add(argument.leaves);
        let mut hashes = [0; _];
        if leaves <= whole {
            hashes.fill(mixed(function.hashes[0], argument.hashes[0]));
        } else {
            for (depth, hash) in hashes.iter_mut().enumerate().take(depth + 1).skip(1) {
                *hash = mixed(function.hashes[depth - 1], argument.hashes[depth.saturating_sub(stride)]);
            }
        }
        self.family(Outline { leaves, hashes })
    }
}

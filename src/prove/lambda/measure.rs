//! The size in bits of the normal form that a [`compact`](super::compact) form stands for.
//!
//! An index takes a bit more under each binder that it is moved under. So each subterm is measured with the
//! number and the depths of the uses of its free indices, and substitution is then linear in those.

use std::collections::BTreeMap;
use std::rc::Rc;

use num_bigint::BigUint;
use rustc_hash::FxHashMap;

use super::store::{Code, Recursive, Store, TermId};
use crate::prove::budget::{Bounded, Exhausted};
use crate::prove::guard::{Footprint, bytes_of_number};
use crate::term::{DeBruijn, Measure};

/// `compact` must have no free index.
pub(super) fn bits(store: &mut Store, compact: TermId) -> Bounded<BigUint> {
    Ok(measure(store, compact, &mut FxHashMap::default())?.bits.clone())
}

/// The places where one index is used.
#[derive(Clone, Default)]
struct Uses {
    count: BigUint,
    /// The sum of the numbers of binders around them.
    depth: BigUint,
}

impl Uses {
    fn once() -> Self {
        Self { count: 1u8.into(), depth: BigUint::ZERO }
    }
}

#[derive(Clone, Default)]
struct OpenSize {
    /// The size of the term, without its free indices.
    bits: BigUint,
    free: BTreeMap<u32, Uses>,
}

impl OpenSize {
    /// Adds a copy of `part` at each of the `places`.
    fn insert(&mut self, part: &Self, places: &Uses, store: &Store) -> Bounded<()> {
        // Each number of the part grows by the length of the numbers of the places, all in one step.
        let growth = 2 * part.free.len() * bytes_of_number(places.count.bits().max(places.depth.bits()));
        store.guard.reserve(store.bytes() + growth)?;
        self.bits += &places.count * &part.bits;
        for (&index, inner) in &part.free {
            let uses = self.free.entry(index).or_default();
            uses.count += &places.count * &inner.count;
            uses.depth += &places.count * &inner.depth + &places.depth * &inner.count;
        }
        Ok(())
    }

    /// Takes index 1 out, and lowers the others.
    fn without_innermost(&self) -> (Self, Uses) {
        let free = self.free.range(2..).map(|(index, uses)| (index - 1, uses.clone())).collect();
        (Self { bits: self.bits.clone(), free }, self.free.get(&1).cloned().unwrap_or_default())
    }
}

fn measure(
    store: &mut Store,
    term: TermId,
    known: &mut FxHashMap<TermId, Rc<OpenSize>>,
) -> Bounded<Rc<OpenSize>> {
    if let Some(measure) = known.get(&term) {
        return Ok(Rc::clone(measure));
    }
    let mut part = |store: &mut Store, part| store.deeper(|store| measure(store, part, known));
    let measure = match store.code(term) {
        Code::Free => OpenSize { bits: Measure::BITS.of_free_variable().into(), free: BTreeMap::new() },
        Code::Index(index) => OpenSize { bits: BigUint::ZERO, free: [(index, Uses::once())].into() },
        Code::Abstract(body) => {
            let (mut whole, bound) = part(store, body)?.without_innermost();
            whole.bits +=
                bound.count * Measure::BITS.of_index(DeBruijn(1)) + bound.depth + Measure::BITS.lambda;
            whole.free.values_mut().for_each(|uses| uses.depth += &uses.count);
            whole
        }
        Code::Apply(function, times, argument) => {
            // Either way the function is a layer with holes, which is wrapped round the argument.
            let (layer, holes) = match store.body(function) {
                Some(body) => part(store, body)?.without_innermost(),
                None => {
                    let mut layer = OpenSize::clone(&*part(store, function)?);
                    layer.bits += Measure::BITS.apply;
                    (layer, Uses::once())
                }
            };
            let times = store.number(times).clone();
            let (layers, innermost) = nest(store, &holes, &times)?;
            let mut whole = OpenSize::default();
            whole.insert(&layer, &layers, store)?;
            let argument = part(store, argument)?;
            whole.insert(&argument, &innermost, store)?;
            whole
        }
    };
    for number in measure.free.values().flat_map(|uses| [&uses.count, &uses.depth]).chain([&measure.bits]) {
        store.pay_for(number.bits())?;
        store.other_bytes += bytes_of_number(number.bits());
    }
    // A node of a B-tree has room for 11 entries, and is at least half full unless it is the root.
    store.other_bytes += size_of::<OpenSize>() + (11 + 2 * measure.free.len()) * size_of::<(u32, Uses)>();
    Ok(Rc::clone(known.entry(term).or_insert(measure.into())))
}

/// Fills a layer's `holes` with copies of it until it is `times` deep. Returns where all the layers are, and
/// where the holes that are left.
fn nest(store: &mut Store, holes: &Uses, times: &BigUint) -> Bounded<(Uses, Uses)> {
    let (one, Uses { count, depth }) = (BigUint::from(1u8), holes);
    if *times == one || *count == BigUint::ZERO {
        return Ok((Uses::once(), holes.clone()));
    }
    // Level k has count^k layers, whose depths add up to k * count^(k - 1) * depth.
    let (last_level, layers, layer_depths) = if *count == one {
        (one, times.clone(), times * (times - 1u8) / 2u8)
    } else {
        let exponent = u32::try_from(times - 1u8).map_err(|_| Exhausted)?;
        store.pay_for((count - 1u8).bits() * u64::from(exponent))?;
        let last_level = count.pow(exponent);
        let layers = (&last_level * count - 1u8) / (count - 1u8);
        let layer_depths = (times * &last_level - &layers) / (count - 1u8);
        (last_level, layers, layer_depths)
    };
    let innermost = Uses { count: &last_level * count, depth: times * last_level * depth };
    Ok((Uses { count: layers, depth: layer_depths * depth }, innermost))
}

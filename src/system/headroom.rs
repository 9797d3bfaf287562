//! Asks the system for memory before it is needed, so that a refusal is an answer and not an abort.
//!
//! Tapes are allocated fallibly. What grows in many small pieces, as a reference, a prover or a result does,
//! keeps a [`Reservation`] ahead of itself. Neither may take what the rest of the process needs to go on.

use std::sync::Mutex;

use super::lock::lock;

/// What is left for allocations that nobody asks about. Freeing less would make glibc keep large blocks.
const HEADROOM: usize = 33 << 20;

/// An allocation of up to this size is made without asking.
pub(crate) const SMALL_BYTES: usize = 1 << 20;

/// What all reservations may still take.
static RESERVED: Mutex<usize> = Mutex::new(0);

/// The system has no more memory for this process. That says nothing of the term.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Refused;

impl Refused {
    pub const MESSAGE: &str = "the system refused memory before the memory limit was reached";
}

/// Allocates `bytes` and the headroom, and frees them again. No page is touched, so it costs only the call.
fn probe(bytes: usize) -> Result<(), Refused> {
    let mut block = Vec::<u8>::new();
    block.try_reserve_exact(bytes.saturating_add(HEADROOM)).map_err(|_| Refused)?;
    std::hint::black_box(&mut block);
    Ok(())
}

/// Whether `bytes` more could be had now.
pub(crate) fn has_room(bytes: usize) -> bool {
    bytes <= SMALL_BYTES || probe(bytes.saturating_add(*lock(&RESERVED))).is_ok()
}

/// A vector of zeros, if there is room for it. Its pages cost nothing until they are touched.
pub(crate) fn zeroed<T: bytemuck::Zeroable>(length: usize) -> Result<Vec<T>, Refused> {
    let bytes = length.saturating_mul(size_of::<T>());
    let reserved = (bytes > SMALL_BYTES).then(|| lock(&RESERVED));
    reserved.iter().try_for_each(|reserved| probe(bytes.saturating_add(**reserved)))?;
    bytemuck::try_zeroed_vec(length).map_err(|()| Refused)
}

/// Room for something to grow into, which no tape and no other reservation may take.
#[derive(Debug)]
pub(crate) struct Reservation {
    /// The bytes that the owner may hold before it has to ask again.
    covered: usize,
    reserved: usize,
}

impl Default for Reservation {
    fn default() -> Self {
        Self { covered: SMALL_BYTES, reserved: 0 }
    }
}

impl Reservation {
    /// Makes sure that what holds so many bytes can go on growing.
    #[inline]
    pub fn cover(&mut self, held: usize) -> Result<(), Refused> {
        if held <= self.covered { Ok(()) } else { self.extend(held) }
    }

    pub fn covered(&self) -> usize {
        self.covered
    }

    /// Reserves one and a half times `held`. The owner asks again when it has grown by a quarter, and until
    /// then each of its vectors may double once.
    #[cold]
    fn extend(&mut self, held: usize) -> Result<(), Refused> {
        let (mut all, wanted) = (lock(&RESERVED), held.saturating_add(held / 2));
        let with_others = (*all - self.reserved).saturating_add(wanted);
        probe(with_others)?;
        *all = with_others;
        self.reserved = wanted;
        self.covered = held + held / 4;
        Ok(())
    }
}

impl Drop for Reservation {
    #[inline]
    fn drop(&mut self) {
        if self.reserved > 0 {
            *lock(&RESERVED) -= self.reserved;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn what_no_system_has_is_refused() {
        let (mut reservation, too_much) = (Reservation::default(), usize::MAX / 2);
        assert_eq!(reservation.cover(too_much), Err(Refused));
        assert_eq!(reservation.cover(2 * SMALL_BYTES), Ok(()));
        assert!(zeroed::<u8>(too_much).is_err() && !has_room(too_much));
    }
}

//! Provers and checkers that threads borrow, so that what one has learnt outlives a task.

use std::sync::Mutex;

use crate::system::lock::lock;

/// Idle objects. The pool grows to as many as are in use at once.
pub(crate) struct ObjectPool<T>(Mutex<Vec<Box<T>>>);

/// An object that is fetched at its first use, and put back when this is dropped.
pub(crate) struct Loan<'a, T> {
    pool: &'a ObjectPool<T>,
    object: Option<Box<T>>,
}

impl<T> Default for ObjectPool<T> {
    fn default() -> Self {
        Self(Mutex::default())
    }
}

impl<T> ObjectPool<T> {
    pub fn lend(&self) -> Loan<'_, T> {
        Loan { pool: self, object: None }
    }

    /// Frees the objects that are not in use.
    pub fn clear(&self) {
        lock(&self.0).clear();
    }
}

impl<T> Loan<'_, T> {
    pub fn get_or(&mut self, new: impl FnOnce() -> T) -> &mut T {
        self.object.get_or_insert_with(|| {
            let idle = lock(&self.pool.0).pop();
            idle.unwrap_or_else(|| new().into())
        })
    }

    pub fn get(&mut self) -> &mut T
    where
        T: Default,
    {
        self.get_or(T::default)
    }
}

impl<T> Drop for Loan<'_, T> {
    fn drop(&mut self) {
        // A panic may have left its tables half written.
        if let Some(object) = self.object.take().filter(|_| !std::thread::panicking()) {
            lock(&self.pool.0).push(object);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_object_is_kept_for_the_next_loan_and_never_shared() {
        let pool = ObjectPool::<u32>::default();
        *pool.lend().get() = 7;
        let (mut first, mut second) = (pool.lend(), pool.lend());
        assert_eq!((*first.get(), *second.get()), (7, 0));
    }
}

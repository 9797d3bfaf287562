//! Provers and checkers that threads borrow, so that what one has learnt outlives a task.

use std::sync::Mutex;

use crate::system::lock::lock;

/// It grows to as many tools as are in use at once.
pub(crate) struct Toolbox<T>(Mutex<Vec<Box<T>>>);

/// A tool that is fetched at its first use, and put back when this is dropped.
pub(crate) struct Loan<'a, T> {
    toolbox: &'a Toolbox<T>,
    tool: Option<Box<T>>,
}

impl<T> Default for Toolbox<T> {
    fn default() -> Self {
        Self(Mutex::default())
    }
}

impl<T> Toolbox<T> {
    pub fn lend(&self) -> Loan<'_, T> {
        Loan { toolbox: self, tool: None }
    }
}

impl<T> Loan<'_, T> {
    pub fn get_or(&mut self, new: impl FnOnce() -> T) -> &mut T {
        self.tool.get_or_insert_with(|| {
            let idle = lock(&self.toolbox.0).pop();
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
        if let Some(tool) = self.tool.take().filter(|_| !std::thread::panicking()) {
            lock(&self.toolbox.0).push(tool);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_tool_is_kept_for_the_next_loan_and_never_shared() {
        let toolbox = Toolbox::<u32>::default();
        *toolbox.lend().get() = 7;
        let (mut first, mut second) = (toolbox.lend(), toolbox.lend());
        assert_eq!((*first.get(), *second.get()), (7, 0));
    }
}

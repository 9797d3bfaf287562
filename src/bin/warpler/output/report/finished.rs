//! The finished sizes of a search, as a page sees them.

use warpler::Size;
use warpler::search::{Request, Results, Tally};

pub(super) struct Report<'a> {
    pub results: &'a Results,
    /// In order.
    pub sizes: Vec<(Size, &'a Tally)>,
}

impl Report<'_> {
    pub fn request(&self) -> &Request {
        self.results.request()
    }

    pub fn unit(&self) -> &'static str {
        self.request().domain.unit()
    }

    pub fn has_goals(&self) -> bool {
        !self.request().goals.is_empty()
    }

    /// Each size's count fits 64 bits, but their sum need not.
    pub fn sum(&self, count: impl Fn(&Tally) -> u64) -> u128 {
        self.sizes.iter().map(|(_, tally)| u128::from(count(tally))).sum()
    }
}

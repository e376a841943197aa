//! When more work no longer pays. It counts work and never time, so a search that ends this way
//! ends at the same point on any number of threads.

use crate::exact::tuning::auto::{INTERVAL, LEAST_PASSES, LEAST_WORK, NEEDED_FALL};

/// A search gets an allowance of work, and then goes on for as long as its gap falls quickly.
pub struct Patience {
    allowance: f64,
    /// The work and the gap at the last look.
    last: (f64, f64),
    exhausted: bool,
}

impl Patience {
    /// For a market with so many `cells`.
    pub fn for_market(cells: usize) -> Self {
        Self::with_allowance(LEAST_WORK.max(LEAST_PASSES * cells as f64))
    }

    /// With this `allowance` of work, which may be infinite.
    pub fn with_allowance(allowance: f64) -> Self {
        Self { allowance, last: (0.0, f64::INFINITY), exhausted: false }
    }

    /// Takes note of the `gap` after so much `work`. It is infinite while a plan or a bound is missing.
    pub fn review(&mut self, work: f64, gap: f64) {
        let (then, earlier) = self.last;
        if work >= then + INTERVAL * self.allowance {
            self.exhausted |= work >= self.allowance && gap > NEEDED_FALL * earlier;
            self.last = (work, gap);
        }
    }

    /// Whether the search should end.
    pub fn is_exhausted(&self) -> bool {
        self.exhausted
    }
}

#[cfg(test)]
mod tests {
    use super::Patience;

    /// The work at which a search ends, out of an allowance of 1,000, if it ends by 10,000.
    fn end(gap: impl Fn(f64) -> f64) -> Option<f64> {
        let mut patience = Patience::with_allowance(1000.0);
        (0..10_000).map(f64::from).find(|&work| {
            patience.review(work, gap(work));
            patience.is_exhausted()
        })
    }

    #[test]
    fn a_search_ends_after_its_allowance_once_the_gap_falls_slowly() {
        assert_eq!(end(|work| 1.0 / work), Some(1000.0));
        assert_eq!(end(|work| (-work.min(1500.0) / 20.0).exp()), Some(1550.0));
    }

    #[test]
    fn a_search_never_ends_without_a_plan_and_a_bound() {
        assert_eq!(end(|_| f64::INFINITY), None);
    }
}

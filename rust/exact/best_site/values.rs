//! What the search needs to know of its zones: each one's sites from the best down.

use std::cmp::Ordering;

use crate::control::Control;
use crate::problem::Rules;

/// A site, and what a zone is worth when that site is its best.
#[derive(Clone, Copy, Debug)]
pub struct Entry {
    /// The zone's value.
    pub value: f64,
    /// The site.
    pub site: usize,
}

impl Entry {
    /// By falling value, and then by site.
    pub fn best_first(&self, other: &Self) -> Ordering {
        other.value.total_cmp(&self.value).then(self.site.cmp(&other.site))
    }
}

/// Zones that each take the value of their best open site.
///
/// A zone's whole list ends with the *null site*, which is numbered after the real ones and is
/// always open. Its value is the zone's with no site in reach, and no entry's is lower.
pub trait Values: Sync {
    /// For each zone that matters, a key and its [`Values::list`]. None if time ran out.
    fn lists(
        &self,
        listed: &[bool],
        length: usize,
        control: &Control,
    ) -> Option<Vec<(usize, Vec<Entry>)>>;

    /// The zone's best `length` among the `listed` sites, or all of them and the null site if
    /// they are fewer. A longer list starts with the same entries.
    fn list(&self, key: usize, listed: &[bool], length: usize) -> Vec<Entry>;

    /// The zone's value with no site in reach.
    fn unserved(&self, _key: usize) -> f64 {
        0.0
    }

    /// A number for each site, which is the same for sites that are interchangeable.
    fn signatures(&self) -> Vec<u64>;

    /// Whether two sites give every zone the same value, and weigh the same in every row.
    fn are_interchangeable(&self, rules: &Rules, first: usize, second: usize) -> bool;

    /// Whether every value is a whole number, and every sum of them exact.
    fn are_whole(&self) -> bool {
        false
    }
}

/// The best `length` of `row`, in order.
pub fn best_of(row: &mut [Entry], length: usize) -> &[Entry] {
    let count = length.min(row.len());
    if count < row.len() {
        row.select_nth_unstable_by(count, Entry::best_first);
    }
    row[..count].sort_unstable_by(Entry::best_first);
    &row[..count]
}

//! The search under capacities or floors, where a zone does not simply take its best open site.
//!
//! It is a branch and bound on single sites. `docs/access.md` gives its relaxation.

mod bids;
mod relaxation;
mod search;
mod swaps;

use super::charges::Charges;
use super::floors::Floors;
use crate::exact::best_site::Rankings;
use crate::exact::search::Record;
use crate::problem::Fix;

/// What a plan must meet beside its rules.
#[derive(Clone, Copy)]
pub struct Limits<'a> {
    /// One for every site, or empty.
    pub capacities: &'a [f64],
    pub floors: &'a Floors,
    /// The most demand that may make no trip, or one that is out of reach.
    pub most_missed: f64,
}

/// Searches from a `start` until `record` meets its goal, time runs out, or its work reaches
/// `most_work`.
pub fn search<'r>(
    record: &mut Record<'r, Charges<'r>>,
    limits: Limits,
    start: Option<&[usize]>,
    most_work: f64,
) {
    let Record { market: charges, rules, control, .. } = *record;
    let listed: Vec<_> =
        (rules.fixes.iter()).map(|&fix| if fix == Fix::Closed { fix } else { Fix::Free }).collect();
    if let Some(rankings) = Rankings::new(charges, &listed, rules.limit, control) {
        search::Search::new(record, limits, rankings, most_work).run(start);
    }
}

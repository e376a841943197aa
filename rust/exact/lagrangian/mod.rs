//! A bound from blocks of zones (Lagrangian decomposition), for markets that take many sites.
//!
//! Each block chooses its own sites and pays a multiplier for each. Whatever the multipliers, a plan
//! is worth at most the blocks' best profits plus the multipliers of its sites. So the blocks'
//! searches add up, where a search of the whole would multiply them. Blocks start small, and those
//! that disagree most are merged, so that the bound keeps falling. `docs/exact.md` explains it.

mod block;
mod columns;
mod decomposition;
mod dive;
mod frontier;
mod levels;
mod multipliers;
mod partition;
mod plans;
mod pricing;
mod proof;
mod start;
#[cfg(test)]
mod tests;
mod warm_start;

use super::bound::Subproblem;
use super::search::Record;
use crate::problem::{Fix, sites_with};
use block::Source;
use levels::{Ending, Levels};

/// Improves the record, which has a plan, until the search is over or blocks can do no more. Returns
/// what is decided about each site; the plans that disagree with that are set aside.
pub fn search(record: &mut Record) -> Vec<Fix> {
    search_watched(record, |_| {})
}

/// The same, with a call of `watch` after each level.
fn search_watched(record: &mut Record, mut watch: impl FnMut(&mut Levels)) -> Vec<Fix> {
    let (market, mut fixes) = (record.market, record.rules.fixes.clone());
    let Some(subproblem) = Subproblem::settled(&mut fixes, record.rules) else { return fixes };
    let free = sites_with(&fixes, Fix::Free);
    let (open, count, exclusions) = (&subproblem.open, subproblem.count, subproblem.exclusions());
    let source = Source { market, open, free: &free, count, exclusions };
    record.reopen();
    let (mut most_inactive, mut restarts) = (f64::INFINITY, 0);
    while let Some(mut all) =
        start::decompose(record, &source, &subproblem, &fixes, most_inactive, restarts)
    {
        let mut levels = Levels::new(restarts);
        let ending = loop {
            let outcome = levels.advance(record, &mut all, &mut fixes);
            watch(&mut levels);
            if let Some(ending) = outcome.break_value() {
                break ending;
            }
        };
        match ending {
            Ending::Finished => break,
            Ending::SitesWanted(least) if most_inactive == f64::INFINITY && least > 0.0 => {
                most_inactive = 0.5 * least;
            }
            Ending::SitesWanted(_) => most_inactive = f64::NEG_INFINITY,
            Ending::Restart => restarts += 1,
        }
    }
    fixes
}

/// How far `bound` is above the best plan, or the room that the goal leaves if that is more. The
/// search scales its tolerances by this.
fn excess(record: &Record, bound: f64) -> f64 {
    (bound.max(record.cutoff()) - record.value()).max(1e-10 * bound.abs())
}

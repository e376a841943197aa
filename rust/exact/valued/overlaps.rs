//! How much less two sites take from a store together than each takes alone.
//!
//! In a market of fixed size, sites take at least the sum of their own harms less the overlap of
//! each pair, and an overlap only shrinks as others open. So those of the root hold at every node.

use std::collections::HashMap;

use super::load_limits::Survey;
use crate::problem::Fix;

/// So many of a site's largest overlaps are kept. The last of them stands for all smaller ones.
const KEPT: usize = 48;

/// By store, then by site: the other sites with this site's part of their overlap, the largest first.
#[derive(Default)]
pub struct Overlaps(HashMap<usize, Vec<Vec<(usize, f64)>>>);

impl Overlaps {
    /// Compares what the `wanted` stores lose to each site `alone`, and `beside` this `site`. No
    /// plan has it together with any of the rising `conflicts`.
    pub fn learn(
        &mut self,
        site: usize,
        alone: &Survey,
        beside: &Survey,
        conflicts: &[usize],
        wanted: impl Fn(usize) -> bool,
    ) {
        for (before, &store) in alone.stores.iter().enumerate().filter(|pair| wanted(*pair.1)) {
            let Ok(after) = beside.stores.binary_search(&store) else { continue };
            let own = alone.loss(before, site).max(f64::MIN_POSITIVE);
            // The two sites share an overlap in proportion to their harms.
            let part = |&other: &usize| {
                let theirs = alone.loss(before, other).max(f64::MIN_POSITIVE);
                (other, (theirs - beside.loss(after, other)).max(0.0) * (own / (own + theirs)))
            };
            let others =
                beside.sites.iter().filter(|other| conflicts.binary_search(other).is_err());
            let mut parts: Vec<_> = others.map(part).collect();
            parts.sort_by(|a, b| b.1.total_cmp(&a.1));
            parts.truncate(KEPT);
            parts.shrink_to_fit();
            let by_site = self.0.entry(store).or_default();
            by_site.resize(by_site.len().max(site + 1), Vec::new());
            by_site[site] = parts;
        }
    }

    /// Whether the overlaps at `store` were learned.
    pub fn knows(&self, store: usize) -> bool {
        self.0.contains_key(&store)
    }

    /// The most that `site`'s parts can add up to with `count` other free sites.
    pub fn most(&self, store: usize, site: usize, fixes: &[Fix], count: usize) -> f64 {
        let parts = &self.0[&store][site];
        let unlisted = parts.get(KEPT - 1).map_or(0.0, |part| part.1);
        let free = parts.iter().filter(|part| fixes[part.0] == Fix::Free).map(|part| part.1);
        free.chain(std::iter::repeat(unlisted)).take(count).sum()
    }
}

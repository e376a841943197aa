//! How much less two sites take from a store together than each takes alone.
//!
//! In a market of fixed size, sites take at least the sum of their own harms less the overlap of
//! each pair, and an overlap only shrinks as others open. So those of the root hold at every node.

use std::collections::HashMap;

use super::survey::Survey;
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

/// Every pair's overlap at stores that are all open at the root. With it a node needs no pass over
/// the zones for each store.
pub struct PairTable {
    root: Survey,
    /// By the two sites' positions in the root's survey, and then by store.
    overlaps: Vec<f64>,
}

impl PairTable {
    pub fn new(root: Survey) -> Self {
        Self { overlaps: vec![0.0; root.sites.len().pow(2) * root.stores.len()], root }
    }

    /// Takes the survey `beside` the root's site `at` this position, of all its other sites.
    pub fn learn(&mut self, at: usize, beside: &Survey) {
        let (sites, stores) = (self.root.sites.len(), self.root.stores.len());
        for (position, other) in (0..sites).filter(|&other| other != at).enumerate() {
            let changes = beside.loads.changes(position).iter().zip(self.root.loads.changes(other));
            let overlaps = &mut self.overlaps[(at * sites + other) * stores..][..stores];
            for (overlap, (later, first)) in overlaps.iter_mut().zip(changes) {
                *overlap = (later - first).max(0.0);
            }
        }
    }

    /// Whether `plan` has all that is open at the root.
    pub fn covers(&self, plan: &[usize]) -> bool {
        self.root.open.iter().all(|site| plan.contains(site))
    }

    /// The stores.
    pub fn stores(&self) -> &[usize] {
        &self.root.stores
    }

    /// For each of the `free` sites, the least that it takes from each store beside `open`, as a
    /// change of load. One that the root has excluded is in no valid plan, and is said to take all.
    pub fn changes(&self, open: &[usize], free: &[usize]) -> impl Iterator<Item = Vec<f64>> {
        let (sites, stores) = (self.root.sites.len(), self.root.stores.len());
        let position = |site: &usize| self.root.sites.binary_search(site).ok();
        let opened: Vec<_> = open.iter().filter_map(position).collect();
        free.iter().map(position).map(move |at| {
            let Some(at) = at else {
                return self.root.loads.now().iter().map(|now| -now).collect();
            };
            let mut changes = self.root.loads.changes(at).to_vec();
            for first in &opened {
                let overlaps = &self.overlaps[(first * sites + at) * stores..][..stores];
                changes.iter_mut().zip(overlaps).for_each(|(change, overlap)| *change += overlap);
            }
            changes.into_iter().map(|change| change.min(0.0)).collect()
        })
    }
}

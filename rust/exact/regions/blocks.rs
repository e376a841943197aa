//! When and how a region is bounded in blocks.

use std::ops::Range;

use super::region::Region;
use crate::control::Control;
use crate::exact::lagrangian::{Keeper, Split};
use crate::model::Market;

/// With fewer sites to open, a search of the whole region is quicker.
const FEWEST_SITES: usize = 13;
/// A block is sized to open about this many sites of its own.
const SITES_PER_BLOCK: f64 = 2.5;
/// The counts this near to one are bounded along with it.
const NEAR: usize = 2;

/// Whether the average zone reaches under half of `sites`, a rising list.
pub fn is_spread_out(market: &Market, sites: &[usize]) -> bool {
    let (mut pairs, mut zones) = (0, 0);
    for tile in market.tiles() {
        let own =
            tile.sites().iter().filter(|&&site| sites.binary_search(&(site as usize)).is_ok());
        pairs += own.count() * tile.width();
        zones += tile.width();
    }
    2 * pairs < zones * sites.len()
}

impl Region {
    /// Whether `count` sites are better bounded in blocks.
    pub fn splits(&self, count: usize) -> bool {
        self.splittable && count >= FEWEST_SITES
    }

    /// The counts that are bounded in blocks together with `count`.
    pub fn neighbours(&self, count: usize) -> Range<usize> {
        count.saturating_sub(NEAR)..(count + NEAR + 1).min(self.upper.len())
    }

    /// Settles the counts `near` `count`, or finds that blocks cannot. Returns the nodes it took.
    pub(super) fn bound_in_blocks(
        &mut self,
        count: usize,
        near: &[usize],
        floors: &[f64],
        gap: f64,
        control: &Control,
    ) -> u64 {
        let split = self.split.take().or_else(|| {
            let (x, plan) = (&self.bundle.as_ref()?.centre, &self.plans[count]);
            let blocks = (count as f64 / SITES_PER_BLOCK) as usize;
            Some(Split::new(&self.market, &self.sites, &self.required, blocks, x, plan))
        });
        let Some(mut split) = split else {
            self.splittable = false;
            return 0;
        };
        let floors: Vec<_> = near.iter().map(|&near| (near, self.base + floors[near])).collect();
        let most = self.upper.len() - 1;
        let mut keeper = Keeping { region: self, floors: &floors, gap, control };
        let bounds = split.bound(floors.clone(), most, &mut keeper, control);
        self.splittable = bounds.is_some();
        for (upper, bound) in self.upper.iter_mut().zip(bounds.unwrap_or_default()) {
            *upper = upper.min(bound - self.base);
        }
        let nodes = std::mem::take(&mut split.nodes);
        self.split = self.splittable.then_some(split);
        nodes
    }
}

/// A region while blocks work on it.
struct Keeping<'a> {
    region: &'a mut Region,
    floors: &'a [(usize, f64)],
    gap: f64,
    control: &'a Control,
}

impl Keeper for Keeping<'_> {
    fn consider(&mut self, plan: &[usize], improve: bool) {
        if improve {
            self.region.offer_improved(plan, plan.len(), self.control);
        } else {
            self.region.offer(plan);
        }
    }

    fn allowance(&self) -> f64 {
        let Region { base, lower, .. } = &*self.region;
        let enough = |count: usize| (base + lower[count]) * (1.0 + 0.999 * self.gap.min(1.0));
        self.floors.iter().map(|&(count, floor)| enough(count) - floor).fold(0.0, f64::max)
    }
}

//! What opening each site would add.

mod classic;
mod exchange;
mod quick;
mod screen;

use super::value::{PlanState, TileState};
use super::{Scratch, total};
use crate::model::{Choice, Domain, Market, Stretch, Tile, TileJob, Zone};
use crate::simd::Lanes;
use classic::ClassicGains;
use quick::QuickGains;
pub use screen::Screen;

/// A site's gain under one plan.
#[derive(Clone, Copy, Debug)]
pub struct Gain {
    /// What it adds now.
    pub now: f64,
    /// The most it can add to any plan that contains this one.
    pub ceiling: f64,
}

impl PlanState<'_> {
    /// What each of the closed `sites` would add. A site's gain does not depend on the others
    /// asked about, not even in the last bit.
    pub fn gains(&self, sites: &[usize]) -> Vec<f64> {
        self.gains_within(&self.market.tiles_reached(sites), sites)
    }

    /// The same, counting only `tiles`.
    pub fn gains_within(&self, tiles: &[u32], sites: &[usize]) -> Vec<f64> {
        self.sum_over(tiles, sites, 1, |tile, state, slots, scratch, sums| {
            self.add_gains(tile, Gains { state, slots, scratch, sums });
        })
    }

    /// Gains with their ceilings.
    pub fn gains_with_ceilings(&self, sites: &[usize]) -> Vec<Gain> {
        let tiles = self.market.tiles_reached(sites);
        let sums = self.sum_over(&tiles, sites, 2, |tile, state, slots, scratch, sums| {
            let (gains, rises) = sums.split_at_mut(sites.len());
            self.add_gains(tile, Gains { state, slots, scratch, sums: gains });
            if !tile.surely_concave() {
                tile.run(Rises {
                    state,
                    slots,
                    scratch,
                    sums: rises,
                    stretch: tile.shared_stretch(),
                });
            }
        });
        let (gains, rises) = sums.split_at(sites.len());
        gains.iter().zip(rises).map(|(&now, rise)| Gain { now, ceiling: now + rise }).collect()
    }

    /// The derivative of the value in each site's x, at this plan. A zone's part is capped at a
    /// million times its slope in log W, which keeps the sums finite and their order telling.
    pub fn gradient(&self, sites: &[usize]) -> Vec<f64> {
        self.sum_over(&self.market.all_tiles(), sites, 1, |tile, state, slots, scratch, sums| {
            tile.run(Gradient { state, slots, scratch, sums });
        })
    }

    fn add_gains(&self, tile: &Tile, job: Gains) {
        if tile.is_classic() {
            self.market.isa().run(ClassicGains(tile, job));
        } else if quick::applies(tile) {
            let Gains { state, slots, sums, .. } = job;
            self.market.isa().run(QuickGains { tile, state, slots, sums });
        } else {
            tile.run(job);
        }
    }

    /// Runs `add` on each tile with (slot, position in `sites`) pairs and `outputs` sums a site.
    fn sum_over(
        &self,
        tiles: &[u32],
        sites: &[usize],
        outputs: usize,
        add: impl Fn(&Tile, &TileState, &[(usize, usize)], &mut Scratch, &mut [f64]) + Sync,
    ) -> Vec<f64> {
        let finder = SlotFinder::new(self.market, sites);
        let parts = self.market.map_chunks(tiles, |tiles| {
            let mut sums = vec![0.0; outputs * sites.len()];
            let (mut slots, scratch) = (Vec::with_capacity(sites.len()), &mut Scratch::default());
            for &number in tiles {
                let tile = &self.market.tiles()[number as usize];
                if slots.is_empty() || !self.market.is_dense() {
                    finder.slots(tile, &mut slots);
                }
                add(tile, &self.tiles[number as usize], &slots, scratch, &mut sums);
            }
            sums
        });
        total(parts, outputs * sites.len())
    }
}

/// Finds the slots of a list of sites by searching for each, where that is quicker than a table.
enum SlotFinder<'a> {
    /// In a dense market a site is its own slot.
    Same(&'a [usize]),
    Search(&'a [usize]),
    Table(Positions),
}

impl<'a> SlotFinder<'a> {
    fn new(market: &Market, sites: &'a [usize]) -> Self {
        if market.is_dense() {
            Self::Same(sites)
        } else if sites.len() <= 16 {
            Self::Search(sites)
        } else {
            Self::Table(Positions::new(market.sites(), sites))
        }
    }

    fn slots(&self, tile: &Tile, slots: &mut Vec<(usize, usize)>) {
        match self {
            Self::Table(positions) => positions.slots(tile, slots),
            Self::Same(sites) => {
                slots.clear();
                slots.extend(sites.iter().enumerate().map(|(at, &site)| (site, at)));
            }
            Self::Search(sites) => {
                slots.clear();
                slots.extend(
                    sites.iter().zip(0..).filter_map(|(&site, at)| Some((tile.slot(site)?, at))),
                );
            }
        }
    }
}

/// A table of each site's position in a list.
pub(super) struct Positions(Vec<u32>);

impl Positions {
    pub fn new(count: usize, sites: &[usize]) -> Self {
        let mut positions = vec![u32::MAX; count];
        for (position, &site) in sites.iter().enumerate() {
            positions[site] = position as u32;
        }
        Self(positions)
    }

    /// Fills `slots` with a (slot, position in the list) pair for each site that reaches `tile`.
    pub fn slots(&self, tile: &Tile, slots: &mut Vec<(usize, usize)>) {
        slots.clear();
        for (slot, &site) in tile.sites().iter().enumerate() {
            let position = self.0[site as usize];
            if position != u32::MAX {
                slots.push((slot, position as usize));
            }
        }
    }
}

pub(super) struct Gains<'a> {
    pub state: &'a TileState,
    pub slots: &'a [(usize, usize)],
    pub scratch: &'a mut Scratch,
    pub sums: &'a mut [f64],
}

impl TileJob for Gains<'_> {
    type Output = ();

    #[inline(always)]
    fn run<L: Lanes, D: Domain>(self, tile: &Tile, zero: L) {
        let (totals, values) = (&*self.state.totals, &*self.state.values);
        let [surpluses, shares, ..] = &mut self.scratch.0;
        for (at, &(slot, position)) in self.slots.iter().enumerate() {
            let column = tile.column(slot);
            let later = self.slots.get(at + 1).map_or(slot, |pair| pair.0);
            // As one loop, the chain from logarithm to curve is too long for turns to overlap.
            for lane in (0..tile.width()).step_by(L::COUNT) {
                tile.prefetch::<L>(later, lane);
                let total = D::add(zero.load(totals, lane), zero.load(column, lane));
                let choice = D::choice(&tile.zone(zero, lane), total);
                choice.surplus.store(surpluses, lane);
                choice.ours.store(shares, lane);
            }
            let mut sum = zero;
            for lane in (0..tile.width()).step_by(L::COUNT) {
                let (surplus, ours) = (zero.load(surpluses, lane), zero.load(shares, lane));
                let value =
                    tile.zone(zero, lane).value(Choice { surplus, ours, theirs: -ours + 1.0 });
                sum = sum + (value - zero.load(values, lane));
            }
            self.sums[position] += sum.sum();
        }
    }
}

/// How much a gain can still rise.
///
/// Write captured demand as A − D, with D′(W) the sum of its upward bends beyond W. Both are
/// concave, so a gain never passes today's gain under A. That exceeds today's true gain by the
/// rise in D, which is at most D′ V and at most all that D has left. Surplus is concave already.
struct Rises<'a> {
    state: &'a TileState,
    slots: &'a [(usize, usize)],
    scratch: &'a mut Scratch,
    sums: &'a mut [f64],
    stretch: Option<Stretch<f64>>,
}

impl TileJob for Rises<'_> {
    type Output = ();

    #[inline(always)]
    fn run<L: Lanes, D: Domain>(self, tile: &Tile, zero: L) {
        let [slopes, inverses, caps, _] = &mut self.scratch.0;
        let mut rising = false;
        for lane in (0..tile.width()).step_by(L::COUNT) {
            let mut zone = tile.zone(zero, lane);
            let Stretch { low, high } = match self.stretch {
                Some(shared) => {
                    zone = Zone { weight: zero, ..zone };
                    Stretch { low: zero.splat(shared.low), high: zero.splat(shared.high) }
                }
                None => tile.stretch(zero, lane),
            };
            let here = D::to_log(zero.load(&self.state.totals, lane));
            let ahead = here.below(high);
            if zero.any(ahead) {
                rising = true;
                let from = here.max(low).max(high - 300.0);
                let ((at_top, steepest), (at_turn, flattest)) = (zone.at(high), zone.at(from));
                // Slopes are per unit of the total at the inflection, with room for rounding.
                let steepest = steepest * (1.0 + 1e-9);
                let slope = steepest - flattest * (high - from).exp();
                let slope = steepest.pick(low.max(here).below(high - 300.0), slope).max(zero);
                slope.pick(ahead, zero).store(slopes, lane);
                let pivot = D::from_log(high).max(zero.splat(D::TINY));
                D::inverse(pivot).store(inverses, lane);
                let way = -(here - high).min(zero).exp_and_m1().1;
                let left = (steepest * way - (at_top - at_turn) + at_top * 1e-14).max(zero);
                left.pick(ahead, zero).store(caps, lane);
            } else {
                for unused in [&mut *slopes, &mut *inverses, &mut *caps] {
                    zero.store(unused, lane);
                }
            }
        }
        if !rising {
            return;
        }
        for &(slot, position) in self.slots {
            let column = tile.column(slot);
            let mut sum = zero;
            for lane in (0..tile.width()).step_by(L::COUNT) {
                let step = D::product(zero.load(column, lane), zero.load(inverses, lane));
                let step = step.min(zero.splat(1.0));
                sum = sum + (step * zero.load(slopes, lane)).min(zero.load(caps, lane));
            }
            self.sums[position] += sum.sum();
        }
    }
}

struct Gradient<'a> {
    state: &'a TileState,
    slots: &'a [(usize, usize)],
    scratch: &'a mut Scratch,
    sums: &'a mut [f64],
}

impl TileJob for Gradient<'_> {
    type Output = ();

    #[inline(always)]
    fn run<L: Lanes, D: Domain>(self, tile: &Tile, zero: L) {
        let [slopes, inverses, ..] = &mut self.scratch.0;
        for lane in (0..tile.width()).step_by(L::COUNT) {
            let zone = tile.zone(zero, lane);
            let least = D::from_log(zero.splat(-10.0 / zone.nest));
            let total = zero.load(&self.state.totals, lane).max(least);
            zone.value_and_slope(D::choice(&zone, total)).1.store(slopes, lane);
            D::inverse(total).store(inverses, lane);
        }
        for &(slot, position) in self.slots {
            let column = tile.column(slot);
            let mut sum = zero;
            for lane in (0..tile.width()).step_by(L::COUNT) {
                let step = D::product(zero.load(column, lane), zero.load(inverses, lane));
                sum = step.min(zero.splat(1e6)).times_plus(zero.load(slopes, lane), sum);
            }
            self.sums[position] += sum.sum();
        }
    }
}

/// The work of one site's gain, in cells of a classic market.
pub fn gain_work(market: &Market) -> f64 {
    let of_tile = |tile: &Tile| {
        let each = match () {
            () if tile.is_classic() => 1,
            () if quick::applies(tile) => 2,
            () if tile.stores_logs() => 24,
            () => 10,
        };
        tile.sites().len() * (each * tile.width() + 16)
    };
    let cells: usize = market.tiles().iter().map(|tile| of_tile(tile)).sum();
    cells as f64 / market.sites() as f64
}

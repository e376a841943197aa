//! The demand that open stores capture, and how one further site would change it.

mod priced;

use super::PlanState;
use crate::kernels::gains::Positions;
use crate::kernels::total;
use crate::model::{Domain, Tile, TileJob};
use crate::simd::{Buffer, Lanes};

/// The loads of a list of open stores, alone and beside each of a list of closed sites.
#[derive(Clone, Default)]
pub struct Loads {
    stores: usize,
    /// The stores' loads; then for each site their changes and its own load.
    figures: Vec<f64>,
}

impl Loads {
    /// These loads with the `changes` that each of some sites brings. Those sites' own loads are
    /// left at zero.
    #[must_use]
    pub fn with_changes(mut self, changes: impl Iterator<Item = Vec<f64>>) -> Self {
        self.figures.truncate(self.stores);
        changes.for_each(|of_site| self.figures.extend(of_site.into_iter().chain([0.0])));
        self
    }

    /// Each store's load.
    pub fn now(&self) -> &[f64] {
        &self.figures[..self.stores]
    }

    /// The change in each store's load if the site `at` this position opens.
    pub fn changes(&self, at: usize) -> &[f64] {
        &self.figures[self.stores + at * (self.stores + 1)..][..self.stores]
    }

    /// The load of that site itself.
    pub fn own(&self, at: usize) -> f64 {
        self.figures[2 * self.stores + at * (self.stores + 1)]
    }
}

impl PlanState<'_> {
    /// The loads of `stores`, which are open, alone and with each of the closed `sites`.
    pub fn loads(&self, stores: &[usize], sites: &[usize]) -> Loads {
        let (market, count) = (self.market, stores.len());
        let size = count + sites.len() * (count + 1);
        let lists = [self.plan(), stores, sites].map(|list| Positions::new(market.sites(), list));
        let parts = market.map_chunks(&market.all_tiles(), |tiles| {
            let (mut sums, mut slots) = (vec![0.0; size], [const { Vec::new() }; 3]);
            for tile in tiles.iter().map(|&number| &market.tiles()[number as usize]) {
                lists.iter().zip(&mut slots).for_each(|(list, slots)| list.slots(tile, slots));
                tile.run(TileLoads { slots: &slots, count, sums: &mut sums });
            }
            sums
        });
        Loads { stores: count, figures: total(parts, size) }
    }
}

struct TileLoads<'a> {
    /// The slots and positions of the plan's sites, of the stores, and of the closed sites.
    slots: &'a [Vec<(usize, usize)>; 3],
    count: usize,
    sums: &'a mut [f64],
}

impl TileJob for TileLoads<'_> {
    type Output = ();

    /// A store's load is Σ its attraction × the zone's captured demand per unit of attraction.
    /// Logarithms are taken relative to the zone's largest, since a total would round away how
    /// many sites tie under a small nest.
    #[inline(always)]
    fn run<L: Lanes, D: Domain>(self, tile: &Tile, zero: L) {
        let ([open, stores, sites], width) = (self.slots, tile.width());
        let mut room = Buffer::filled((4 + if D::LOGS { stores.len() } else { 0 }) * width, 0.0);
        let (tops, rest) = room.split_at_mut(width);
        let (sums, rest) = rest.split_at_mut(width);
        let (rates, rest) = rest.split_at_mut(width);
        let (changes, relative) = rest.split_at_mut(width);
        for lane in (0..width).step_by(L::COUNT) {
            let (mut top, mut sum) = (zero.splat(D::TINY), zero);
            for &(slot, _) in open.iter().filter(|_| D::LOGS) {
                top = top.max(tile.attractions(zero, slot, lane));
            }
            for &(slot, _) in open {
                sum = sum + plain::<L, D>(tile.attractions(zero, slot, lane), top);
            }
            for (at, &(slot, _)) in stores.iter().enumerate().filter(|_| D::LOGS) {
                let attraction = plain::<L, D>(tile.attractions(zero, slot, lane), top);
                attraction.store(relative, at * width + lane);
            }
            top.store(tops, lane);
            sum.store(sums, lane);
            rate::<L, D>(tile, lane, top, sum).store(rates, lane);
        }
        let column = |at: usize| {
            if D::LOGS { &relative[at * width..][..width] } else { tile.column(stores[at].0) }
        };
        for (at, &(_, position)) in stores.iter().enumerate() {
            self.sums[position] += dot(zero, column(at), rates);
        }
        for &(slot, position) in sites {
            let mut own = zero;
            for lane in (0..width).step_by(L::COUNT) {
                let (attraction, before) =
                    (tile.attractions(zero, slot, lane), zero.load(tops, lane));
                let top = before.max(attraction);
                let kept = if D::LOGS { (before - top).exp() } else { zero.splat(1.0) };
                let added = plain::<L, D>(attraction, top);
                let rate =
                    rate::<L, D>(tile, lane, top, zero.load(sums, lane).times_plus(kept, added));
                own = added.times_plus(rate, own);
                (rate * kept - zero.load(rates, lane)).store(changes, lane);
            }
            let figures = &mut self.sums[self.count + position * (self.count + 1)..];
            figures[self.count] += own.sum();
            // Four stores at a time share the reading of the changes.
            let (fours, rest) = stores.as_chunks::<4>();
            for (number, four) in fours.iter().enumerate() {
                let at = 4 * number;
                let columns = [column(at), column(at + 1), column(at + 2), column(at + 3)];
                let mut dots = [zero; 4];
                for lane in (0..width).step_by(L::COUNT) {
                    let change = zero.load(changes, lane);
                    for (dot, column) in dots.iter_mut().zip(columns) {
                        *dot = zero.load(column, lane).times_plus(change, *dot);
                    }
                }
                for (&(_, position), dot) in four.iter().zip(dots) {
                    figures[position] += dot.sum();
                }
            }
            for (at, &(_, position)) in rest.iter().enumerate() {
                figures[position] += dot(zero, column(4 * fours.len() + at), changes);
            }
        }
    }
}

/// A stored attraction as a plain number; of a logarithm, relative to `top`.
#[inline(always)]
fn plain<L: Lanes, D: Domain>(attraction: L, top: L) -> L {
    if D::LOGS { (attraction - top).exp() } else { attraction }
}

/// The captured demand for each unit of a total whose [`plain`] attractions add up to `sum`.
#[inline(always)]
fn rate<L: Lanes, D: Domain>(tile: &Tile, lane: usize, top: L, sum: L) -> L {
    let zone = tile.zone(sum, lane);
    if tile.is_classic() {
        return zone.demand * (sum + 1.0).moderate_inverse();
    }
    let total = if D::LOGS { D::scale(top, sum).max(sum.splat(D::ZERO)) } else { sum };
    let choice = D::choice(&zone, total);
    let share = if D::LOGS { choice.ours / sum.max(sum.splat(1.0)) } else { choice.theirs };
    zone.demand * zone.expansion(choice)[0] * share
}

#[inline(always)]
fn dot<L: Lanes>(zero: L, first: &[f64], second: &[f64]) -> f64 {
    let mut sum = zero;
    for lane in (0..first.len()).step_by(L::COUNT) {
        sum = zero.load(first, lane).times_plus(zero.load(second, lane), sum);
    }
    sum.sum()
}

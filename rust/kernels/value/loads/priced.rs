//! Cuts on a market's value plus a price for each unit of some open stores' loads.
//!
//! On a classic tile, further attraction v wins the part φ = v / (z + v) of the demand q / z that is
//! not yet ours, and takes the same part of each store's load q V / z. So with prices λ the zone adds
//! φ times one weight, q (1 − Σ λ V) / z. Gain and loss cancel in it before anything is bounded.
//!
//! Where the weight is positive, a lifted cut bounds φ from above. Where it is negative, φ is bounded
//! from below: let the sites join from the weakest, so that at most `count` − 1 weaker ones precede each.

use crate::kernels::cuts::threshold::deepest;
use crate::kernels::gains::Positions;
use crate::kernels::{Cut, PlanState, total};
use crate::model::{Domain, MAX_WIDTH, Tile, TileJob};
use crate::simd::Lanes;

impl<'a> PlanState<'a> {
    /// The deepest cut at each point, on the plans that add at most `count` of the `free` sites.
    /// The `priced` stores are open, their prices are at least zero, and every tile is classic. The
    /// cuts count the changes in the loads, and not the loads as they are.
    pub fn priced_cuts<'s>(
        &'s self,
        priced: (&[usize], &[f64]),
        free: &[usize],
        count: usize,
    ) -> impl Fn(&[f64]) -> Cut + use<'a, 's> {
        let priced = PricedLoads::new(self, priced, free, count);
        move |x| priced.cut(x)
    }
}

/// The cuts of one node under one set of prices.
struct PricedLoads<'a> {
    state: &'a PlanState<'a>,
    tiles: Vec<PricedTile>,
    /// What the zones of negative weight add.
    harm: Cut,
}

struct PricedTile {
    /// The slots and positions of the free sites.
    slots: Vec<(usize, usize)>,
    /// Each zone's weight if it is positive, and otherwise zero.
    weights: [f64; MAX_WIDTH],
}

impl<'a> PricedLoads<'a> {
    fn new(
        state: &'a PlanState<'a>,
        (stores, prices): (&[usize], &[f64]),
        free: &[usize],
        count: usize,
    ) -> Self {
        let market = state.market;
        let lists = [stores, free].map(|list| Positions::new(market.sites(), list));
        let parts = market.map_chunks(&market.all_tiles(), |numbers| {
            let (mut sums, mut priced) = (vec![0.0; free.len() + 1], Vec::new());
            let mut tile_of = |&number: &u32| {
                let tile = &market.tiles()[number as usize];
                let mut own = PricedTile { slots: Vec::new(), weights: [0.0; MAX_WIDTH] };
                lists[0].slots(tile, &mut priced);
                lists[1].slots(tile, &mut own.slots);
                let totals = &state.tiles[number as usize].totals;
                let stores = (&priced[..], prices);
                tile.run(Weigh { totals, stores, count, own: &mut own, sums: &mut sums });
                own
            };
            (numbers.iter().map(&mut tile_of).collect::<Vec<_>>(), sums)
        });
        let (tiles, sums): (Vec<_>, Vec<_>) = parts.into_iter().unzip();
        let mut weights = total(sums, free.len() + 1);
        // The weights are differences, whose rounding follows the size of their terms.
        let constant = state.value() + 1e-12 * weights.pop().unwrap_or_default();
        Self {
            state,
            tiles: tiles.into_iter().flatten().collect(),
            harm: Cut { constant, weights },
        }
    }

    /// The deepest cut at `x`, which has an entry from 0 to 1 for each free site.
    fn cut(&self, x: &[f64]) -> Cut {
        let market = self.state.market;
        let mut parts = market.map_chunks(&market.all_tiles(), |numbers| {
            let (mut sums, mut support) = (vec![0.0; x.len() + 1], Vec::new());
            for number in numbers.iter().map(|&number| number as usize) {
                let (own, totals) = (&self.tiles[number], &self.state.tiles[number].totals);
                let shares = own.slots.iter().map(|&(slot, position)| (slot, x[position]));
                support.clear();
                support.extend(shares.filter(|&(_, x)| x > 0.0));
                market.tiles()[number].run(Lift {
                    totals,
                    own,
                    support: &support,
                    sums: &mut sums,
                });
            }
            sums
        });
        parts.push([&self.harm.weights[..], &[self.harm.constant]].concat());
        let mut weights = total(parts, x.len() + 1);
        Cut { constant: weights.pop().unwrap_or_default(), weights }
    }
}

/// Sets a tile's weights, and adds its harm to `sums`, whose last entry is the size of the terms.
struct Weigh<'a> {
    totals: &'a [f64],
    stores: (&'a [(usize, usize)], &'a [f64]),
    count: usize,
    own: &'a mut PricedTile,
    sums: &'a mut [f64],
}

impl TileJob for Weigh<'_> {
    type Output = ();

    #[inline(always)]
    fn run<L: Lanes, D: Domain>(self, tile: &Tile, zero: L) {
        let Self { totals, stores: (stores, prices), count, own, sums } = self;
        let (mut largest, mut harms) = (vec![zero; count], vec![zero; own.slots.len()]);
        let others = count.saturating_sub(1) as f64;
        for lane in (0..tile.width()).step_by(L::COUNT) {
            let (z, mut priced) = (zero.load(totals, lane) + 1.0, zero);
            for &(slot, at) in stores {
                priced =
                    tile.attractions(zero, slot, lane).times_plus(zero.splat(prices[at]), priced);
            }
            let unserved = tile.zone(zero, lane).demand / z;
            let weight = unserved * (-priced + 1.0);
            sums[sums.len() - 1] += (unserved * (priced + 1.0)).sum();
            weight.max(zero).store(&mut own.weights, lane);
            if !zero.any(weight.below(zero)) {
                continue;
            }
            largest.fill(zero);
            for &(slot, _) in &own.slots {
                let mut next = tile.attractions(zero, slot, lane);
                for kept in &mut largest {
                    (*kept, next) = (kept.max(next), kept.min(next));
                }
            }
            let mut reach = zero;
            for &kept in &largest {
                reach = reach + kept;
            }
            let (reach, weight) = (reach * (1.0 + 1e-12), weight.min(zero));
            for (&(slot, _), harm) in own.slots.iter().zip(&mut harms) {
                let attraction = tile.attractions(zero, slot, lane);
                let before = z + (attraction * others).min(reach - attraction);
                let rise = (z / before) * (attraction / (before + attraction));
                *harm = weight.times_plus(rise, *harm);
            }
        }
        for (&(_, position), harm) in own.slots.iter().zip(harms) {
            sums[position] += harm.sum();
        }
    }
}

/// Adds a tile's lifted cut to `sums`, whose last entry is the constant.
struct Lift<'a> {
    totals: &'a [f64],
    own: &'a PricedTile,
    support: &'a [(usize, f64)],
    sums: &'a mut [f64],
}

impl TileJob for Lift<'_> {
    type Output = ();

    #[inline(always)]
    fn run<L: Lanes, D: Domain>(self, tile: &Tile, zero: L) {
        let Self { totals, own, support, sums } = self;
        let [mut thresholds, mut intercepts, mut slopes] = [[0.0; MAX_WIDTH]; 3];
        let mut constant = zero;
        for lane in (0..tile.width()).step_by(L::COUNT) {
            let (z, weight) = (zero.load(totals, lane) + 1.0, zero.load(&own.weights, lane));
            let threshold = deepest::<L, D>(tile, support, None, zero, lane);
            let (share, rest) = (threshold / (z + threshold), z / (z + threshold));
            threshold.store(&mut thresholds, lane);
            (weight * share * share).store(&mut intercepts, lane);
            (weight * rest / (z + threshold)).store(&mut slopes, lane);
            constant = constant + zero.load(&intercepts, lane);
        }
        sums[sums.len() - 1] += constant.sum();
        for &(slot, position) in &own.slots {
            let mut sum = zero;
            for lane in (0..tile.width()).step_by(L::COUNT) {
                let attraction = tile.attractions(zero, slot, lane);
                let total = attraction + zero.load(totals, lane) + 1.0;
                let alone = zero.load(&own.weights, lane) * (attraction * total.moderate_inverse());
                let large = zero.load(&thresholds, lane).below(attraction);
                let tangent = attraction * zero.load(&slopes, lane);
                sum = sum + (alone - zero.load(&intercepts, lane)).pick(large, tangent);
            }
            sums[position] += sum.sum();
        }
    }
}

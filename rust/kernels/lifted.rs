//! Lifted cuts: linear upper bounds on the value of every plan that adds some free sites.
//!
//! With ĥ a zone's concave envelope of what further attraction v adds, take any τ ≥ 0,
//! b = ĥ′(τ) and a = ĥ(τ) − b τ. Then a plan adds at most a + Σ wᵢ xᵢ, where wᵢ = b Vᵢ if
//! Vᵢ ≤ τ and ĥ(Vᵢ) − a otherwise. Any τ is valid; τ = Σ xᵢ min(Vᵢ, τ) is the deepest at x.

use super::gains::Positions;
use super::reach::reach;
use super::standing::TileStanding;
use super::{Bridge, Standing, total};
use crate::model::{Domain, MAX_WIDTH, Market, Tile, TileJob};
use crate::simd::{Buffer, Lanes};

/// value ≤ `constant` + Σ `weights` · x, over a list of free sites.
#[derive(Clone, Debug)]
pub struct Cut {
    /// It includes the value of the open sites.
    pub constant: f64,
    /// One for each free site.
    pub weights: Vec<f64>,
}

impl Cut {
    /// The right-hand side at `x`.
    pub fn at(&self, x: &[f64]) -> f64 {
        self.constant + self.weights.iter().zip(x).map(|(weight, x)| weight * x).sum::<f64>()
    }
}

#[derive(Clone, Default)]
struct TileTable {
    /// (slot, position among the free sites) pairs.
    slots: Vec<(usize, usize)>,
    /// ĥ(V), in the order of `slots`.
    alone: Buffer,
    /// Each of a bridge's fields for all lanes, where `bridged`.
    bridges: Buffer,
    bridged: bool,
}

const BRIDGE_FIELDS: usize = 7;

impl TileTable {
    #[inline(always)]
    fn bridge<L: Lanes, D: Domain>(&self, zero: L, width: usize, lane: usize) -> Bridge<L> {
        if !self.bridged {
            let none = zero.splat(D::ZERO);
            return Bridge { left: none, right: none, ..Bridge::none(zero) };
        }
        let fields = &*self.bridges;
        Bridge {
            left: zero.load(fields, lane),
            right: zero.load(fields, width + lane),
            left_lift: zero.load(fields, 2 * width + lane),
            right_lift: zero.load(fields, 3 * width + lane),
            intercept: zero.load(fields, 4 * width + lane),
            slope: zero.load(fields, 5 * width + lane),
            inverse_pivot: zero.load(fields, 6 * width + lane),
        }
    }
}

/// The envelopes of one node of a search. Its memory is reused from node to node.
pub struct Relaxation<'a> {
    standing: Standing<'a>,
    tables: Vec<TileTable>,
    free: usize,
}

impl<'a> Relaxation<'a> {
    /// A relaxation with no site open or free.
    pub fn new(market: &'a Market) -> Self {
        let tables = vec![TileTable::default(); market.tiles().len()];
        Self { standing: Standing::new(market, &[]), tables, free: 0 }
    }

    /// Covers the plans made of `open` and at most `count` of the `free` sites.
    pub fn prepare(&mut self, open: &[usize], free: &[usize], count: usize) {
        self.standing.set(open);
        self.free = free.len();
        let (market, standings) = (self.standing.market, &self.standing.tiles);
        let positions = Positions::new(market.sites(), free);
        market.map_chunks_mut(&mut self.tables, |numbers, tables| {
            for (number, table) in numbers.zip(tables) {
                let tile = &market.tiles()[number];
                positions.slots(tile, &mut table.slots);
                if table.alone.len() < table.slots.len() * tile.width() {
                    table.alone = Buffer::filled(table.slots.len() * tile.width(), 0.0);
                }
                if !table.slots.is_empty() {
                    tile.run(Prepare { standing: &standings[number], table, count });
                }
            }
        });
    }

    /// For each free site, the envelopes' rise with it alone.
    pub fn alone(&self) -> Vec<f64> {
        self.cut(&vec![0.0; self.free]).weights
    }

    /// The deepest cut at `x`, which has an entry from 0 to 1 for each free site.
    pub fn cut(&self, x: &[f64]) -> Cut {
        self.cut_within(&self.standing.market.all_tiles(), x)
    }

    /// The same for the value of `tiles` alone.
    pub fn cut_within(&self, tiles: &[u32], x: &[f64]) -> Cut {
        let market = self.standing.market;
        let parts = market.map_chunks(tiles, |tiles| {
            let mut sums = vec![0.0; self.free + 1];
            let mut support = Vec::new();
            for number in tiles.iter().map(|&number| number as usize) {
                let (table, standing) = (&self.tables[number], &self.standing.tiles[number]);
                sums[self.free] += standing.value;
                if !table.slots.is_empty() {
                    support.clear();
                    let shares = table.slots.iter().map(|&(slot, position)| (slot, x[position]));
                    support.extend(shares.filter(|&(_, x)| x > 0.0));
                    let job = Separate { standing, table, support: &support, sums: &mut sums };
                    sums[self.free] += market.tiles()[number].run(job);
                }
            }
            sums
        });
        let mut weights = total(parts, self.free + 1);
        Cut { constant: weights.pop().unwrap_or_default(), weights }
    }
}

struct Prepare<'a> {
    standing: &'a TileStanding,
    table: &'a mut TileTable,
    count: usize,
}

impl TileJob for Prepare<'_> {
    type Output = ();

    #[inline(always)]
    fn run<L: Lanes, D: Domain>(self, tile: &Tile, zero: L) {
        let Self { standing, table, count } = self;
        let width = tile.width();
        table.bridged = false;
        if !tile.surely_concave() {
            if table.bridges.is_empty() {
                table.bridges = Buffer::filled(BRIDGE_FIELDS * width, 0.0);
            }
            let slots: Vec<_> = table.slots.iter().map(|pair| pair.0).collect();
            for lane in (0..width).step_by(L::COUNT) {
                let (stretch, total) =
                    (tile.stretch(zero, lane), zero.load(&standing.totals, lane));
                let from = D::to_log(total);
                let mut bridge = Bridge::none(zero);
                if zero.any(from.below(stretch.high)) {
                    table.bridged = true;
                    let to =
                        D::to_log(D::add(total, reach::<L, D>(tile, &slots, count, zero, lane)));
                    bridge = Bridge::over(&tile.zone(zero, lane), stretch, from, to);
                }
                let Bridge { left, right, left_lift, right_lift, intercept, slope, inverse_pivot } =
                    bridge.in_domain::<D>();
                let fields = [left, right, left_lift, right_lift, intercept, slope, inverse_pivot];
                for (field, lanes) in fields.into_iter().enumerate() {
                    lanes.store(&mut table.bridges, field * width + lane);
                }
            }
        }
        for at in 0..table.slots.len() {
            let column = tile.column(table.slots[at].0);
            for lane in (0..width).step_by(L::COUNT) {
                let total = D::add(zero.load(&standing.totals, lane), zero.load(column, lane));
                let bridge = table.bridge::<L, D>(zero, width, lane);
                let envelope = bridge.at::<D>(&tile.zone(zero, lane), total).0;
                (envelope - zero.load(&standing.values, lane))
                    .store(&mut table.alone, at * width + lane);
            }
        }
    }
}

/// Adds a tile's weights to `sums` and returns its constant.
struct Separate<'a> {
    standing: &'a TileStanding,
    table: &'a TileTable,
    /// (slot, x) for each x above zero.
    support: &'a [(usize, f64)],
    sums: &'a mut [f64],
}

impl TileJob for Separate<'_> {
    type Output = f64;

    #[inline(always)]
    fn run<L: Lanes, D: Domain>(self, tile: &Tile, zero: L) -> f64 {
        let Self { standing, table, support, sums } = self;
        let width = tile.width();
        #[repr(align(64))]
        struct Aligned([[f64; MAX_WIDTH]; 4]);
        let Aligned([thresholds, intercepts, slopes, inverses]) =
            &mut Aligned([[0.0; MAX_WIDTH]; 4]);
        for lane in (0..width).step_by(L::COUNT) {
            deepest::<L, D>(tile, support, zero, lane).store(thresholds, lane);
        }
        let mut constant = zero;
        for lane in (0..width).step_by(L::COUNT) {
            let threshold = zero.load(thresholds, lane);
            let total = D::add(zero.load(&standing.totals, lane), threshold);
            let bridge = table.bridge::<L, D>(zero, width, lane);
            let (envelope, slope) = bridge.at::<D>(&tile.zone(zero, lane), total);
            let inverse = D::inverse(total);
            let rise = envelope - zero.load(&standing.values, lane);
            let intercept = rise - slope * D::product(threshold, inverse);
            constant = constant + intercept;
            intercept.store(intercepts, lane);
            inverse.store(inverses, lane);
            if D::LOGS { slope } else { slope * inverse }.store(slopes, lane);
        }
        for (alone, &(slot, position)) in table.alone.chunks_exact(width).zip(&table.slots) {
            let column = tile.column(slot);
            let mut sum = zero;
            for lane in (0..width).step_by(L::COUNT) {
                let attraction = zero.load(column, lane);
                let step = if D::LOGS {
                    D::product(attraction, zero.load(inverses, lane))
                } else {
                    attraction
                };
                let lifted = zero.load(alone, lane) - zero.load(intercepts, lane);
                let large = zero.load(thresholds, lane).below(attraction);
                sum = sum + lifted.pick(large, step * zero.load(slopes, lane));
            }
            sums[position] += sum.sum();
        }
        constant.sum()
    }
}

/// The largest τ with τ = Σ x min(V, τ), by Newton's method from above.
#[inline(always)]
fn deepest<L: Lanes, D: Domain>(tile: &Tile, support: &[(usize, f64)], zero: L, lane: usize) -> L {
    let tiny = zero.splat(D::TINY);
    let mut threshold = zero.splat(f64::MAX);
    for _ in 0..=support.len() {
        // Logarithms are summed relative to the largest, or a lone small one would underflow.
        let mut top = tiny;
        if D::LOGS {
            for &(slot, _) in support {
                let attraction = zero.load(tile.column(slot), lane);
                top = top.pick(threshold.below(attraction), top.max(attraction));
            }
        }
        let (mut large, mut small) = (zero, zero);
        for &(slot, x) in support {
            let (attraction, x) = (zero.load(tile.column(slot), lane), zero.splat(x));
            let above = threshold.below(attraction);
            let step = if D::LOGS { (attraction - top).exp() } else { attraction };
            large = (large + x).pick(above, large);
            small = small.pick(above, step.times_plus(x, small));
        }
        let room = -large + 1.0;
        let plain = small / room.max(zero.splat(1e-9));
        let next = if D::LOGS { D::scale(top, plain) } else { plain }.max(tiny).min(threshold);
        // A step under a hundredth leaves a far smaller one, and the cut's depth is flat in τ.
        let moving =
            zero.any(next.below(if D::LOGS { threshold - 0.01 } else { threshold * 0.99 }));
        threshold = next;
        if !moving {
            break;
        }
    }
    threshold
}

//! Lifted cuts: linear upper bounds on the value of every plan that adds some free sites.
//!
//! With ĥ a zone's concave envelope of what further attraction v adds, take any τ ≥ 0,
//! b = ĥ′(τ) and a = ĥ(τ) − b τ. Then a plan adds at most a + Σ wᵢ xᵢ, where wᵢ = b Vᵢ if
//! Vᵢ ≤ τ and ĥ(Vᵢ) − a otherwise. Any τ is valid; τ = Σ xᵢ min(Vᵢ, τ) is the deepest at x.

use super::Bridge;
use super::reach::reach;
use super::separate::Separate;
use crate::kernels::gains::Positions;
use crate::kernels::value::{IntegerCurve, PlanState, TileState, ZoneValue};
use crate::kernels::{Scratch, total};
use crate::model::{Domain, Market, Tile, TileJob};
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
pub(super) struct TileTable {
    /// (slot, position among the free sites) pairs.
    pub slots: Vec<(usize, usize)>,
    /// ĥ(V), in the order of `slots`.
    pub alone: Buffer,
    /// Its sum for each slot.
    sums: Vec<f64>,
    /// The state's revision, and the count, that the envelopes hold for.
    made_for: (u64, usize),
    /// Each of a bridge's fields for all lanes, where `bridged`.
    bridges: Buffer,
    bridged: bool,
    integer: Option<IntegerCurve>,
    /// [`IntegerCurve::today`] for each lane.
    todays: Buffer,
}

const BRIDGE_FIELDS: usize = 7;

impl TileTable {
    #[inline(always)]
    pub fn zone_value<L: Lanes>(&self, tile: &Tile, zero: L, lane: usize) -> ZoneValue<L> {
        ZoneValue {
            zone: tile.zone(zero, lane),
            integer: self.integer,
            today: if self.integer.is_some() { zero.load(&self.todays, lane) } else { zero },
            weighted: tile.zone(0.0, 0).weight > 0.0,
        }
    }

    #[inline(always)]
    pub fn bridge<L: Lanes, D: Domain>(&self, zero: L, width: usize, lane: usize) -> Bridge<L> {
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
    state: PlanState<'a>,
    tables: Vec<TileTable>,
    alone: Vec<f64>,
    count: usize,
}

impl<'a> Relaxation<'a> {
    /// A relaxation with no site open or free.
    pub fn new(market: &'a Market) -> Self {
        let tables = vec![TileTable::default(); market.tiles().len()];
        Self { state: PlanState::new(market, &[]), tables, alone: Vec::new(), count: 0 }
    }

    /// Covers the plans made of `open` and at most `count` of the `free` sites.
    pub fn prepare(&mut self, open: &[usize], free: &[usize], count: usize) {
        self.state.set(open);
        self.count = count;
        let (market, states) = (self.state.market, &self.state.tiles);
        let positions = Positions::new(market.sites(), free);
        let parts = market.map_chunks_mut(&mut self.tables, |numbers, tables| {
            let mut sums = vec![0.0; free.len()];
            let mut slots = Vec::new();
            for (number, table) in numbers.zip(tables) {
                let (tile, state) = (&market.tiles()[number], &states[number]);
                positions.slots(tile, &mut slots);
                let count = if tile.surely_concave() { 0 } else { count.min(slots.len()) };
                // Far from the last decisions, a sparse market's tiles are as they were.
                let same_slots =
                    slots.iter().map(|pair| pair.0).eq(table.slots.iter().map(|pair| pair.0));
                std::mem::swap(&mut table.slots, &mut slots);
                if !(same_slots && table.made_for == (state.revision, count)
                    || table.slots.is_empty())
                {
                    table.made_for = (state.revision, count);
                    tile.run(Prepare { state, table, count });
                }
                for (&(_, position), sum) in table.slots.iter().zip(&table.sums) {
                    sums[position] += sum;
                }
            }
            sums
        });
        self.alone = total(parts, free.len());
    }

    /// For each free site, the envelopes' rise with it alone.
    pub fn alone(&self) -> &[f64] {
        &self.alone
    }

    /// The deepest cut at `x`, which has an entry from 0 to 1 for each free site.
    pub fn cut(&self, x: &[f64]) -> Cut {
        let market = self.state.market;
        let free = self.alone.len();
        // An x past the count could put τ beyond the range on which the envelopes hold.
        let shrink = (self.count as f64 / x.iter().sum::<f64>()).min(1.0);
        let parts = market.map_chunks(&market.all_tiles(), |tiles| {
            let mut sums = vec![0.0; free + 1];
            let (mut support, scratch) = (Vec::new(), &mut Scratch::default());
            for number in tiles.iter().map(|&number| number as usize) {
                let (table, state) = (&self.tables[number], &self.state.tiles[number]);
                sums[free] += state.value;
                if !table.slots.is_empty() {
                    support.clear();
                    let shares =
                        table.slots.iter().map(|&(slot, position)| (slot, shrink * x[position]));
                    support.extend(shares.filter(|&(_, x)| x > 0.0));
                    let job =
                        Separate { state, table, support: &support, scratch, sums: &mut sums };
                    sums[free] += market.tiles()[number].run(job);
                }
            }
            sums
        });
        let mut weights = total(parts, free + 1);
        let constant = weights.pop().unwrap_or_default();
        // The constant is a difference of terms of this size, and may be inherited by nodes whose
        // own allowance for rounding is far smaller.
        let size = constant.abs() + weights.iter().zip(x).map(|(w, x)| w.abs() * x).sum::<f64>();
        Cut { constant: constant + 1e-13 * size, weights }
    }
}

struct Prepare<'a> {
    state: &'a TileState,
    table: &'a mut TileTable,
    count: usize,
}

impl TileJob for Prepare<'_> {
    type Output = ();

    #[inline(always)]
    fn run<L: Lanes, D: Domain>(self, tile: &Tile, zero: L) {
        let Self { state, table, count } = self;
        let width = tile.width();
        if table.alone.len() < table.slots.len() * width {
            table.alone = Buffer::filled(table.slots.len() * width, 0.0);
        }
        table.integer = IntegerCurve::of(tile);
        if let Some(curve) = table.integer.filter(|_| table.todays.is_empty()) {
            table.todays = Buffer::filled(width, 0.0);
            for lane in (0..width).step_by(L::COUNT) {
                curve.today(tile.zone(zero, lane).start).store(&mut table.todays, lane);
            }
        }
        table.sums.clear();
        table.bridged = false;
        if !tile.surely_concave() {
            if table.bridges.is_empty() {
                table.bridges = Buffer::filled(BRIDGE_FIELDS * width, 0.0);
            }
            let slots: Vec<_> = table.slots.iter().map(|pair| pair.0).collect();
            for lane in (0..width).step_by(L::COUNT) {
                let (stretch, total) = (tile.stretch(zero, lane), zero.load(&state.totals, lane));
                let from = D::to_log(total);
                let mut bridge = Bridge::none(zero);
                if zero.any(from.below(stretch.high)) {
                    table.bridged = true;
                    let to =
                        D::to_log(D::add(total, reach::<L, D>(tile, &slots, count, zero, lane)));
                    bridge = Bridge::over(&table.zone_value(tile, zero, lane), stretch, from, to);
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
            let mut sum = zero;
            for lane in (0..width).step_by(L::COUNT) {
                let total = D::add(zero.load(&state.totals, lane), zero.load(column, lane));
                let zone_value = table.zone_value(tile, zero, lane);
                let envelope = if table.bridged {
                    table.bridge::<L, D>(zero, width, lane).at::<D>(&zone_value, total).0
                } else {
                    zone_value.at_stored::<D>(total).0
                };
                let rise = envelope - zero.load(&state.values, lane);
                rise.store(&mut table.alone, at * width + lane);
                sum = sum + rise;
            }
            table.sums.push(sum.sum());
        }
    }
}

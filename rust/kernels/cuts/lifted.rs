//! Lifted cuts: linear upper bounds on the value of every plan that adds some free sites.
//!
//! With ĥ a zone's concave envelope of what further attraction v adds, take any τ ≥ 0,
//! b = ĥ′(τ) and a = ĥ(τ) − b τ. Then a plan adds at most a + Σ wᵢ xᵢ, where wᵢ = b Vᵢ if
//! Vᵢ ≤ τ and ĥ(Vᵢ) − a otherwise. Any τ is valid; τ = Σ xᵢ min(Vᵢ, τ) is the deepest at x.

use super::ranges::{RangeTable, Ranges};
use super::separate::{Prepare, Separate, TileTable};
use crate::kernels::gains::Positions;
use crate::kernels::value::PlanState;
use crate::kernels::{Scratch, total};
use crate::model::Market;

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

/// The envelopes of one node of a search. Its memory is reused from node to node.
pub struct Relaxation<'a> {
    state: PlanState<'a>,
    tables: Vec<TileTable>,
    alone: Vec<f64>,
}

impl<'a> Relaxation<'a> {
    /// A relaxation with no site open or free.
    pub fn new(market: &'a Market) -> Self {
        let tables = vec![TileTable::default(); market.tiles().len()];
        Self { state: PlanState::new(market, &[]), tables, alone: Vec::new() }
    }

    /// Covers the plans made of `open` and at most `count` of the `free` sites.
    pub fn prepare(&mut self, open: &[usize], free: &[usize], count: usize) {
        self.prepare_within(open, free, count, None);
    }

    /// The same for only those plans whose totals lie within `ranges`.
    pub fn prepare_within(
        &mut self,
        open: &[usize],
        free: &[usize],
        count: usize,
        ranges: Option<(&RangeTable, &Ranges)>,
    ) {
        self.state.set(open);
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
                let limits = ranges.and_then(|(all, ranges)| all.limits(ranges, number, tile));
                let wanted = limits.is_none().then_some((state.revision, count));
                let unchanged = same_slots && wanted.is_some() && table.made_for == wanted;
                if !unchanged && !table.slots.is_empty() {
                    table.made_for = wanted;
                    tile.run(Prepare { state, table, count, limits: limits.as_ref() });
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
        let parts = market.map_chunks(&market.all_tiles(), |tiles| {
            let mut sums = vec![0.0; free + 1];
            let (mut support, scratch) = (Vec::new(), &mut Scratch::default());
            for number in tiles.iter().map(|&number| number as usize) {
                let (table, state) = (&self.tables[number], &self.state.tiles[number]);
                sums[free] += state.value;
                if !table.slots.is_empty() {
                    support.clear();
                    let shares = table.slots.iter().map(|&(slot, position)| (slot, x[position]));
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

//! The main pass: one tile's part of the deepest cut at a point x.

use super::ranges::Limits;
use super::threshold::{deepest, lifted_weight, tangents};
use super::tile_envelopes::TileEnvelopes;
use crate::kernels::Scratch;
use crate::kernels::value::TileState;
use crate::model::{Domain, Tile, TileJob};
use crate::simd::{Buffer, Lanes};

/// What the cuts of one node need of a tile.
#[derive(Clone, Default)]
pub struct TileTable {
    /// (slot, position among the free sites) pairs.
    pub slots: Vec<(usize, usize)>,
    /// ĥ(V), in the order of `slots`.
    alone: Buffer,
    /// The sum of ĥ(V) − ĥ(0) for each slot.
    pub sums: Vec<f64>,
    /// The state's revision, and the count, that the envelopes hold for. None if they hold only
    /// within narrowed ranges.
    pub made_for: Option<(u64, usize)>,
    envelopes: TileEnvelopes,
}

/// Fills a table for its slots, of which `count` may open.
pub struct Prepare<'a> {
    pub state: &'a TileState,
    pub table: &'a mut TileTable,
    pub count: usize,
    pub limits: Option<&'a Limits>,
}

impl TileJob for Prepare<'_> {
    type Output = ();

    #[inline(always)]
    fn run<L: Lanes, D: Domain>(self, tile: &Tile, zero: L) {
        let Self { state, table, count, limits } = self;
        let width = tile.width();
        if table.alone.len() < table.slots.len() * width {
            table.alone = Buffer::filled(table.slots.len() * width, 0.0);
        }
        let slots: Vec<_> = table.slots.iter().map(|pair| pair.0).collect();
        table.envelopes.renew(tile, state, (&slots, count), limits);
        // Below a narrowed range an envelope lies under the value, and its rise counts from there.
        let mut start = zero;
        for lane in (0..if limits.is_some() { width } else { 0 }).step_by(L::COUNT) {
            let envelope = table.envelopes.at::<L, D>(tile, zero.load(&state.totals, lane), lane).0;
            start = start + (envelope - zero.load(&state.values, lane));
        }
        table.sums.clear();
        for (slot, rises) in slots.into_iter().zip(table.alone.chunks_exact_mut(width)) {
            table.sums.push(
                (table.envelopes.rises::<L, D>(tile, state, slot, rises, zero) - start).sum(),
            );
        }
    }
}

/// Adds a tile's weights to `sums` and returns its constant.
pub struct Separate<'a> {
    pub state: &'a TileState,
    pub table: &'a TileTable,
    /// (slot, x) for each x above zero.
    pub support: &'a [(usize, f64)],
    pub scratch: &'a mut Scratch,
    pub sums: &'a mut [f64],
}

impl TileJob for Separate<'_> {
    type Output = f64;

    #[inline(always)]
    fn run<L: Lanes, D: Domain>(self, tile: &Tile, zero: L) -> f64 {
        let Self { state, table, support, scratch: Scratch(terms), sums } = self;
        let width = tile.width();
        for lane in (0..width).step_by(L::COUNT) {
            deepest::<L, D>(tile, support, None, zero, lane).store(&mut terms[0], lane);
        }
        let constant = tangents::<L, D>(tile, state, &table.envelopes, terms, zero);
        for (at, &(slot, position)) in table.slots.iter().enumerate() {
            let alone = &table.alone[at * width..][..width];
            let column = tile.column(slot);
            let mut sum = zero;
            for lane in (0..width).step_by(L::COUNT) {
                table.alone.prefetch::<L>((at + 3) * width + lane);
                tile.prefetch::<L>(slot + 3, lane);
                let (attraction, rise) = (zero.load(column, lane), zero.load(alone, lane));
                sum = sum + lifted_weight::<L, D>(terms, attraction, rise, lane);
            }
            sums[position] += sum.sum();
        }
        constant
    }
}

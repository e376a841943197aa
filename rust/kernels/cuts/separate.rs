//! The main pass: one tile's part of the deepest cut at a point x.

use super::lifted::TileTable;
use crate::kernels::Scratch;
use crate::kernels::value::TileState;
use crate::model::{Domain, Tile, TileJob};
use crate::simd::Lanes;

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
        let Self { state, table, support, scratch, sums } = self;
        let width = tile.width();
        let [thresholds, intercepts, slopes, inverses] = &mut scratch.0;
        for lane in (0..width).step_by(L::COUNT) {
            deepest::<L, D>(tile, support, zero, lane).store(thresholds, lane);
        }
        let mut constant = zero;
        for lane in (0..width).step_by(L::COUNT) {
            let threshold = zero.load(thresholds, lane);
            let total = D::add(zero.load(&state.totals, lane), threshold);
            let bridge = table.bridge::<L, D>(zero, width, lane);
            let (envelope, slope) = bridge.at::<D>(&table.zone_value(tile, zero, lane), total);
            let inverse = D::inverse(total);
            let rise = envelope - zero.load(&state.values, lane);
            let intercept = rise - slope * D::product(threshold, inverse);
            constant = constant + intercept;
            intercept.store(intercepts, lane);
            inverse.store(inverses, lane);
            if D::LOGS { slope } else { slope * inverse }.store(slopes, lane);
        }
        for (at, &(slot, position)) in table.slots.iter().enumerate() {
            let alone = &table.alone[at * width..][..width];
            let column = tile.column(slot);
            let mut sum = zero;
            for lane in (0..width).step_by(L::COUNT) {
                table.alone.prefetch::<L>((at + 3) * width + lane);
                tile.prefetch::<L>(slot + 3, lane);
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

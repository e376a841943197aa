//! Gains with almost no logarithms or exponentials, for the commonest markets.
//!
//! They have a [`IntegerCurve`]. With one surplus weight for the tile, the zones' logarithms are the
//! logarithm of one product.

use crate::kernels::value::{IntegerCurve, TileState};
use crate::model::{Curve, Tile, Zone};
use crate::simd::{Job, Lanes};

/// The zones in one product.
const FACTORS: usize = 8;
/// How many columns are fetched in advance.
pub const AHEAD: usize = 3;

pub struct QuickGains<'a> {
    pub tile: &'a Tile,
    pub state: &'a TileState,
    pub slots: &'a [(usize, usize)],
    pub sums: &'a mut [f64],
}

/// Whether [`QuickGains`] can take this tile without overflow.
pub fn applies(tile: &Tile) -> bool {
    let unweighted = tile.zone(0.0, 0).weight == 0.0;
    tile.plain().is_some_and(|plain| unweighted || (plain.peak + 1.0) * (FACTORS as f64) < 700.0)
        && IntegerCurve::of(tile).is_some()
}

/// Zones with what their gains need.
#[derive(Clone, Copy)]
struct Zones<L> {
    demand: L,
    today: L,
    total: L,
    theirs: L,
    captured: L,
}

impl Job for QuickGains<'_> {
    type Output = ();

    #[inline(always)]
    fn run<L: Lanes>(self, zero: L) {
        // Each arm is compiled apart, and the default curves' with their power known.
        let Zone { curve, weight, .. } = self.tile.zone(0.0, 0);
        match curve {
            Curve::Exponential { rate: 1.0, .. } => self.add(zero, IntegerCurve(curve, 1), weight),
            Curve::Exponential { rate, .. } => {
                self.add(zero, IntegerCurve(curve, rate as u32), weight);
            }
            Curve::Logistic { slope: 5.0, .. } => self.add(zero, IntegerCurve(curve, 5), weight),
            Curve::Logistic { slope, .. } => {
                self.add(zero, IntegerCurve(curve, slope as u32), weight);
            }
            _ => self.add(zero, IntegerCurve(Curve::Fixed, 0), weight),
        }
    }
}

impl QuickGains<'_> {
    #[inline(always)]
    fn add<L: Lanes>(self, zero: L, curve: IntegerCurve, weight: f64) {
        let Self { tile, state, slots, sums } = self;
        let mut run =
            [Zones { demand: zero, today: zero, total: zero, theirs: zero, captured: zero };
                FACTORS];
        for first in (0..tile.width()).step_by(FACTORS * L::COUNT) {
            let run = &mut run[..FACTORS.min((tile.width() - first) / L::COUNT)];
            for (zones, lane) in run.iter_mut().zip((first..).step_by(L::COUNT)) {
                for &(slot, _) in slots.iter().take(AHEAD) {
                    tile.prefetch::<L>(slot, lane);
                }
                let (zone, total) = (tile.zone(zero, lane), zero.load(&state.totals, lane));
                let today = zero.load(&state.todays, lane);
                let theirs = (total + 1.0).moderate_inverse();
                let captured = curve.captured(today, total);
                *zones = Zones { demand: zone.demand, today, total, theirs, captured };
            }
            for (at, &(slot, position)) in slots.iter().enumerate() {
                let later = slots.get(at + AHEAD).map_or(slot, |pair| pair.0);
                let column = tile.column(slot)[first..].chunks_exact(L::COUNT);
                // `growth` is the product of the factors by which the zones' z rise, less 1.
                let (mut sum, mut growth) = (zero, zero);
                for (step, (zones, lanes)) in run.iter().zip(column).enumerate() {
                    tile.prefetch::<L>(later, first + step * L::COUNT);
                    let attraction = zero.load(lanes, 0);
                    let captured = curve.captured(zones.today, zones.total + attraction);
                    sum = (captured - zones.captured).times_plus(zones.demand, sum);
                    let rise = attraction * zones.theirs;
                    growth = growth.times_plus(rise + 1.0, rise);
                }
                if weight > 0.0 {
                    sum = growth.log_1p().times_plus(zero.splat(weight), sum);
                }
                sums[position] += sum.sum();
            }
        }
    }
}

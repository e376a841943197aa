//! Gains with almost no logarithms or exponentials, for the commonest markets.
//!
//! With a whole-number rate or slope, e^(−rate · y) is a power of the competitors' share. With one
//! surplus weight for the tile, the zones' logarithms are the logarithm of one product.

use super::standing::TileStanding;
use crate::model::{Curve, Plain, Tile, Zone};
use crate::simd::{Job, Lanes};

const LARGEST_POWER: f64 = 8.0;
/// The zones in one product.
const FACTORS: usize = 8;
/// How many columns are fetched in advance.
pub const AHEAD: usize = 3;

pub struct QuickGains<'a> {
    pub tile: &'a Tile,
    pub standing: &'a TileStanding,
    pub slots: &'a [(usize, usize)],
    pub sums: &'a mut [f64],
}

/// Whether [`QuickGains`] can take this tile without overflow.
pub fn applies(tile: &Tile) -> bool {
    let Some(Plain { lowest_start, peak }) = tile.plain() else { return false };
    let whole = |power: f64| power.fract() == 0.0 && power <= LARGEST_POWER;
    let log_total = peak.max(0.0) + 20.0;
    (tile.zone(0.0, 0).weight == 0.0 || (peak + 1.0) * (FACTORS as f64) < 700.0)
        && match tile.zone(0.0, 0).curve {
            Curve::Fixed => true,
            Curve::Exponential { rate, .. } => whole(rate),
            Curve::Logistic { slope, .. } => {
                whole(slope) && slope * log_total.max(-lowest_start) < 340.0
            }
            Curve::Ratio { .. } => false,
        }
}

/// g σ at `total`, given `today`: g with no site open for `Exponential`, and the odds against
/// spending then for `Logistic`.
#[inline(always)]
fn captured<L: Lanes>(curve: Curve, power: u32, today: L, total: L) -> L {
    let z = total + 1.0;
    if let Curve::Logistic { .. } = curve {
        // g = zᵖ / (zᵖ + today) and σ = W / z share one division.
        let mut lower = if power & 1 == 0 { z } else { z.splat(1.0) };
        for _ in 0..(power - 1) / 2 {
            lower = lower * (z * z);
        }
        return total * lower * lower.times_plus(z, today).moderate_inverse();
    }
    let theirs = z.moderate_inverse();
    let ours = total * theirs;
    if let Curve::Fixed = curve {
        return ours;
    }
    // 1 − theirsᵖ as ours · (1 + theirs + …), which keeps a small share's digits.
    let mut lost = ours;
    for _ in 1..power {
        lost = lost.times_plus(theirs, ours);
    }
    lost.times_plus(-today + 1.0, today) * ours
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
            Curve::Exponential { rate: 1.0, .. } => self.add(zero, curve, 1, weight),
            Curve::Exponential { rate, .. } => self.add(zero, curve, rate as u32, weight),
            Curve::Logistic { slope: 5.0, .. } => self.add(zero, curve, 5, weight),
            Curve::Logistic { slope, .. } => self.add(zero, curve, slope as u32, weight),
            _ => self.add(zero, Curve::Fixed, 0, weight),
        }
    }
}

impl QuickGains<'_> {
    #[inline(always)]
    fn add<L: Lanes>(self, zero: L, curve: Curve, power: u32, weight: f64) {
        let Self { tile, standing, slots, sums } = self;
        let mut run =
            [Zones { demand: zero, today: zero, total: zero, theirs: zero, captured: zero };
                FACTORS];
        for first in (0..tile.width()).step_by(FACTORS * L::COUNT) {
            let run = &mut run[..FACTORS.min((tile.width() - first) / L::COUNT)];
            for (zones, lane) in run.iter_mut().zip((first..).step_by(L::COUNT)) {
                for &(slot, _) in slots.iter().take(AHEAD) {
                    tile.prefetch::<L>(slot, lane);
                }
                let (zone, total) = (tile.zone(zero, lane), zero.load(&standing.totals, lane));
                let (odds, minus_g) = (zone.start * -f64::from(power)).exp_and_m1();
                let today = if matches!(curve, Curve::Logistic { .. }) { odds } else { -minus_g };
                let theirs = (total + 1.0).moderate_inverse();
                let captured = captured(curve, power, today, total);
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
                    let captured = captured(curve, power, zones.today, zones.total + attraction);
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

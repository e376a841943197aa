//! Captured demand with no logarithm or exponential: with a whole-number rate or slope,
//! e^(−rate · y) is a power of the competitors' share.

use crate::model::{Choice, Curve, Plain, Tile};
use crate::simd::Lanes;

const LARGEST_POWER: f64 = 8.0;

/// A curve, and its rate or slope.
#[derive(Clone, Copy)]
pub struct IntegerCurve(pub Curve, pub u32);

impl IntegerCurve {
    /// The curve of a plain tile, if its power is whole and cannot overflow there.
    #[inline(always)]
    pub fn of(tile: &Tile) -> Option<Self> {
        let Plain { lowest_start, peak } = tile.plain()?;
        let (curve, log_total) = (tile.zone(0.0, 0).curve, peak.max(0.0) + 20.0);
        let power = match curve {
            Curve::Fixed => 0.0,
            Curve::Exponential { rate, .. } => rate,
            Curve::Logistic { slope, .. } if slope * log_total.max(-lowest_start) < 340.0 => slope,
            _ => return None,
        };
        (power.fract() == 0.0 && power <= LARGEST_POWER).then_some(Self(curve, power as u32))
    }

    /// With no site open: g for `Exponential`, and the odds against spending for `Logistic`.
    #[inline(always)]
    pub fn today<L: Lanes>(self, start: L) -> L {
        let (odds, minus_g) = (start * -f64::from(self.1)).exp_and_m1();
        if matches!(self.0, Curve::Logistic { .. }) { odds } else { -minus_g }
    }

    /// g and g′ at `total`, where customers make `choice`.
    #[inline(always)]
    pub fn expansion<L: Lanes>(self, today: L, total: L, choice: Choice<L>) -> (L, L) {
        let Self(curve, power) = self;
        let (z, Choice { ours, theirs, .. }) = (total + 1.0, choice);
        match curve {
            Curve::Exponential { rate, .. } => {
                let (mut lost, mut kept) = (ours, theirs);
                for _ in 1..power {
                    (lost, kept) = (lost.times_plus(theirs, ours), kept * theirs);
                }
                (lost.times_plus(-today + 1.0, today), (-today + 1.0) * kept * rate)
            }
            Curve::Logistic { slope, .. } => {
                let mut raised = z;
                for _ in 1..power {
                    raised = raised * z;
                }
                let inverse = (raised + today).moderate_inverse();
                (raised * inverse, raised * inverse * (today * inverse) * slope)
            }
            _ => (z.splat(1.0), z.splat(0.0)),
        }
    }

    /// g σ at `total`.
    #[inline(always)]
    pub fn captured<L: Lanes>(self, today: L, total: L) -> L {
        let Self(curve, power) = self;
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
}

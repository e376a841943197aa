//! Where a zone's value is convex.
//!
//! For the four curves the convex totals form at most one stretch. Under the plain logit that is
//! proved for all but `Logistic` (see `docs/exact.md`); the test below scans the other cases.

use super::{Choice, Curve, Zone};
use crate::simd::{LOG_ZERO, Lanes};

const SCAN_POINTS: usize = 24;
const PEAK_STEPS: usize = 24;
const EDGE_STEPS: usize = 60;
/// The logarithm of a surplus that is as good as none.
const LOG_NO_SURPLUS: f64 = -300.0;

/// The inflections of a zone's value, as log W: it is convex between them and concave elsewhere.
/// Both are [`LOG_ZERO`] for a concave zone, and `low` alone for one that starts out convex.
#[derive(Clone, Copy, Debug)]
pub struct Stretch<L> {
    /// Where it turns convex.
    pub low: L,
    /// Where it turns concave for good.
    pub high: L,
}

impl<L: Lanes> Zone<L> {
    /// Finds the inflections numerically.
    #[inline(always)]
    pub fn convex_stretch(&self) -> Stretch<L> {
        let zero = self.demand.splat(0.0);
        let none = zero.splat(LOG_ZERO);
        let end = -self.start + self.curve.concave_from().max(LOG_ZERO);
        let possible = zero.both(zero.below(end), zero.below(self.demand));
        if !zero.any(possible) {
            return Stretch { low: none, high: none };
        }
        let least = zero.splat(LOG_NO_SURPLUS).exp();
        let end = end.max(least);
        let (peak, convexity) = self.most_convex(least, end);
        let convex = zero.both(possible, zero.below(convexity));
        if !zero.any(convex) {
            return Stretch { low: none, high: none };
        }
        let from_start = self.convexity(least);
        let mut low = none;
        if zero.any(zero.both(convex, from_start.below(zero))) {
            low = self.edge(peak, least).pick(from_start.below(zero), none);
        }
        Stretch { low: low.pick(convex, none), high: self.edge(peak, end).pick(convex, none) }
    }

    /// The sign of f″ as a number from −1 to 1, on one scale however small the terms are.
    #[inline(always)]
    fn convexity(&self, surplus: L) -> L {
        let (convex, concave) = self.bends(Choice::from_surplus(surplus));
        // Far below a logistic midpoint both terms vanish; the flat stretch joins the convex one.
        let floor = self.demand * 1e-280 + 1e-305;
        (convex + floor - concave) / (convex + floor + concave)
    }

    /// A scan of the surplus up to `end`, then a finer look around its best point.
    #[inline(always)]
    fn most_convex(&self, least: L, end: L) -> (L, L) {
        let begin = match self.curve {
            // Lower down, g only shrinks by a constant factor per step, and f″ with it.
            Curve::Logistic { slope, .. } => (end - (12.0 + slope.ln()) / slope).max(least),
            _ => least,
        };
        let mut step = (end - begin) * (1.0 / SCAN_POINTS as f64);
        let mut best = (begin, self.convexity(begin));
        for point in 1..SCAN_POINTS {
            best = self.better(best, begin + step * point as f64);
        }
        for _ in 0..PEAK_STEPS {
            step = step * 0.5;
            let centre = best.0;
            best = self.better(best, (centre - step).max(least));
            best = self.better(best, (centre + step).min(end));
        }
        best
    }

    #[inline(always)]
    fn better(&self, (surplus, convexity): (L, L), other: L) -> (L, L) {
        let found = self.convexity(other);
        (other.pick(convexity.below(found), surplus), found.max(convexity))
    }

    /// The inflection between a convex surplus and a concave one, as log W.
    #[inline(always)]
    fn edge(&self, convex: L, concave: L) -> L {
        let (mut inside, mut outside) = (convex.log(), concave.log());
        for _ in 0..EDGE_STEPS {
            let middle = (inside + outside) * 0.5;
            let beyond = self.convexity(middle.exp()).below(middle.splat(0.0));
            outside = middle.pick(beyond, outside);
            inside = inside.pick(beyond, middle);
        }
        let choice = Choice::from_surplus(outside.exp());
        (choice.surplus + choice.ours.log()) * (1.0 / self.nest)
    }
}

#[cfg(test)]
mod tests {
    use crate::model::{Curve, Zone};

    fn zone(curve: Curve, demand: f64, weight: f64) -> Zone<f64> {
        Zone { demand, weight, start: curve.start(0.0), curve, nest: 1.0 }
    }

    #[test]
    fn inflections_match_known_values() {
        let (exponential, ratio) = (Curve::exponential(1.0, 1.0), Curve::Ratio { half: 1.0 });
        let logistic = Curve::Logistic { slope: 5.0, midpoint: 4.0 };
        for (zone, low, high) in [
            (zone(exponential, 1.0, 0.0), 1.0, 1.5),
            (zone(exponential, 1.0, 1.0), 1.0, 1.162),
            (zone(exponential, 100.0, 1.0), 1.0, 1.494),
            (zone(exponential, 1.0, 2.0), 1.0, 1.0),
            (zone(ratio, 1.0, 0.0), 1.0, 1.422),
            (zone(ratio, 1.0, 1.0), 1.0, 1.123),
            (zone(logistic, 1000.0, 1.0), 7.657, 50.455),
        ] {
            let stretch = zone.convex_stretch();
            assert!((1.0 + stretch.low.exp() - low).abs() < 1e-3, "{zone:?} {stretch:?}");
            assert!((1.0 + stretch.high.exp() - high).abs() < 1e-3, "{zone:?} {stretch:?}");
        }
    }

    #[test]
    fn a_dense_scan_finds_no_other_inflection() {
        let mut random = fastrand::Rng::with_seed(2);
        for _ in 0..6000 {
            let steep = 10f64.powf(random.f64() * 3.2 - 1.2);
            let curve = [
                Curve::exponential(steep, [1.0, random.f64()][random.usize(..2)]),
                Curve::Ratio { half: steep },
                Curve::Logistic { slope: steep, midpoint: random.f64() * 12.0 - 2.0 },
            ][random.usize(..3)];
            let weight = [0.0, 10f64.powf(random.f64() * 8.0 - 6.0)][random.usize(..2)];
            let nest = [1.0, 0.999, 0.1 + 0.9 * random.f64()][random.usize(..3)];
            let zone = Zone { nest, ..zone(curve, 1.0, weight) };
            let stretch = zone.convex_stretch();
            for point in 0..3000 {
                let log_total = (f64::from(point) * 0.01 - 15.0) / nest;
                let choice = zone.choice(log_total);
                let slack = 1e-9 * zone.value_and_slope(choice).1 + 1e-200;
                let sign =
                    if (stretch.low..stretch.high).contains(&log_total) { 1.0 } else { -1.0 };
                assert!(
                    sign * zone.curvature(choice) >= -slack,
                    "{zone:?} {stretch:?} {log_total}"
                );
            }
        }
    }

    #[test]
    fn derivatives_match_differences() {
        for curve in [
            Curve::Fixed,
            Curve::exponential(0.7, 0.9),
            Curve::Ratio { half: 2.0 },
            Curve::Logistic { slope: 3.0, midpoint: 1.0 },
        ] {
            let zone = Zone { nest: 0.6, ..zone(curve, 5.0, 0.3) };
            for log_total in [-3.0, 0.2, 4.0] {
                let [before, here, after] =
                    [-1e-4, 0.0, 1e-4].map(|step| zone.at(log_total + step));
                assert!(((after.0 - before.0) / 2e-4 - here.1).abs() < 1e-7);
                let curvature = (after.1 - before.1) / 2e-4 - here.1;
                assert!((curvature - zone.curvature(zone.choice(log_total))).abs() < 1e-7);
            }
        }
    }
}

//! Where a zone's value is convex.
//!
//! For every curve and nest, f″ has the sign of a function E that is concave in our odds
//! x = W^λ (`docs/bounds.md` proves it). So there is at most one convex stretch, and from any
//! point outside it the slope of E tells on which side it lies. Bisection cannot miss it.

use super::{Choice, Curve, Zone};
use crate::simd::{LOG_ZERO, Lanes};

/// Enough to narrow the logarithm of any surplus to its last bit.
const HALVINGS: usize = 60;
/// The logarithm of a surplus that is as good as none.
const LOG_NO_SURPLUS: f64 = -620.0;

/// The inflections of a zone's value, as log W: it is convex between them and concave elsewhere.
/// Both are [`LOG_ZERO`] for a concave zone, and `low` alone for one that starts out convex.
#[derive(Clone, Copy, Debug)]
pub struct Stretch<L> {
    /// Where it turns convex.
    pub low: L,
    /// Where it turns concave for good.
    pub high: L,
}

/// E and dE/dx, each times some positive factor.
#[derive(Clone, Copy)]
struct Convexity<L> {
    level: L,
    trend: L,
}

impl<L: Lanes> Zone<L> {
    /// Finds the inflections.
    #[inline(always)]
    pub fn convex_stretch(&self) -> Stretch<L> {
        let zero = self.demand.splat(0.0);
        let none = zero.splat(LOG_ZERO);
        let end = -self.start + self.curve.concave_from().max(LOG_ZERO);
        let possible = zero.both(zero.below(end), zero.below(self.demand));
        if !zero.any(possible) {
            return Stretch { low: none, high: none };
        }
        let log_weight = self.weight.log() - self.demand.log();
        let least = zero.splat(LOG_NO_SURPLUS);
        let end = end.log().max(least);

        // A lane stays at the first convex point that it meets.
        let (mut left, mut right) = (least, end);
        let mut level = zero;
        for _ in 0..HALVINGS {
            let middle = (left + right) * 0.5;
            let found = self.convexity(log_weight, middle);
            level = found.level.pick(possible, zero.splat(1.0));
            let (inside, falling) = (zero.below(level), found.trend.below(zero));
            left = left.pick(inside, left.pick(falling, middle));
            right = right.pick(inside, middle.pick(falling, right));
            if !zero.any(level.below(zero.splat(f64::MIN_POSITIVE))) {
                break;
            }
        }
        let convex = zero.both(possible, zero.below(level));
        if !zero.any(convex) {
            return Stretch { low: none, high: none };
        }
        let inside = (left + right) * 0.5;
        let starts_concave = zero.both(convex, self.convexity(log_weight, least).level.below(zero));
        let mut low = none;
        if zero.any(starts_concave) {
            low = self.edge(log_weight, inside, left).pick(starts_concave, none);
        }
        Stretch { low, high: self.edge(log_weight, inside, right).pick(convex, none) }
    }

    /// The inflection between a convex log surplus and a concave one, as log W.
    #[inline(always)]
    fn edge(&self, log_weight: L, mut inside: L, mut outside: L) -> L {
        for _ in 0..HALVINGS {
            let middle = (inside + outside) * 0.5;
            let beyond = self.convexity(log_weight, middle).level.below(middle.splat(0.0));
            outside = middle.pick(beyond, outside);
            inside = inside.pick(beyond, middle);
        }
        let choice = Choice::from_surplus(outside.exp());
        (choice.surplus + choice.ours.log()) * (1.0 / self.nest)
    }

    /// `log_weight` is log(α / q).
    #[inline(always)]
    fn convexity(&self, log_weight: L, log_surplus: L) -> Convexity<L> {
        let choice = Choice::from_surplus(log_surplus.exp());
        match self.curve {
            Curve::Logistic { slope, .. } => self.logistic_convexity(slope, log_weight, choice),
            _ => self.saturating_convexity(log_weight, choice),
        }
    }

    /// α / q from its logarithm, capped where it already outweighs every other term.
    #[inline(always)]
    fn relative_weight(&self, log_weight: L) -> L {
        let zero = log_weight.splat(0.0);
        log_weight.min(zero.splat(400.0)).exp().pick(zero.below(self.weight), zero)
    }

    /// For `Exponential` and `Ratio`, whose stretch ends before x reaches e − 1.
    #[inline(always)]
    fn saturating_convexity(&self, log_weight: L, choice: Choice<L>) -> Convexity<L> {
        let (nest, apart) = (self.nest, 1.0 - self.nest);
        let one = log_weight.splat(1.0);
        let (x, theirs) = (choice.ours / choice.theirs, choice.theirs);
        let [g, rise, turn] = self.expansion(choice);
        let per_rise = one / rise;
        let (spent, decay) = (g * per_rise, -turn * per_rise);
        let weight = self.relative_weight(log_weight) * per_rise;
        // Under `Ratio`, −g″/g′ falls at half of its own square.
        let easing = if matches!(self.curve, Curve::Ratio { .. }) { 0.5 } else { 0.0 };
        let (bend, mixed) = (decay * x * nest, x * (1.0 + nest) + apart);
        Convexity {
            level: x * (-bend - x + (3.0 * nest - 1.0))
                - mixed * spent
                - weight * (x + 1.0) * (x + apart),
            trend: bend * (decay * choice.ours * easing - 2.0) - x * 2.0 + (3.0 * nest - 1.0)
                - spent * (1.0 + nest)
                - mixed * theirs * (decay * spent + 1.0)
                - weight * (x * 2.0 + (1.0 + apart) + (x + apart) * decay),
        }
    }

    /// In powers of the odds of spending, so that nothing cancels or vanishes far below the
    /// midpoint, and in shares, so that nothing overflows.
    #[inline(always)]
    fn logistic_convexity(&self, slope: f64, log_weight: L, choice: Choice<L>) -> Convexity<L> {
        let (nest, apart) = (self.nest, 1.0 - self.nest);
        let Choice { surplus, ours, theirs } = choice;
        let log_odds = ((surplus + self.start) * slope).min(surplus.splat(80.0));
        let odds = log_odds.exp();
        let weight = self.relative_weight(log_weight - log_odds) * (odds + 1.0) * (odds + 1.0);
        let (square, cross, nested) = (ours * ours, ours * theirs, theirs * theirs * apart);
        let growth = square * (slope * slope.mul_add(nest, -1.0));
        let braking = square * (slope * (slope * nest + 1.0));
        let linear = slope * (3.0 * nest - 1.0) - (1.0 + nest);
        let first = braking + cross * (1.0 + nest - linear) + nested * 2.0;
        let second = cross * (1.0 + nest) + nested;
        let (saturation, pace) = (ours * nest + apart, ours * slope);
        let steepening = saturation * (ours * (odds + 1.0) + pace * (odds * 2.0 - 1.0));
        Convexity {
            level: growth + cross * linear
                - nested
                - odds * (first + odds * second)
                - weight * (odds + 1.0) * saturation,
            trend: growth + nested
                - odds * (braking - nested * 2.0 + pace * first)
                - odds * odds * (pace * second * 2.0 - nested)
                - weight * (steepening - theirs * (odds + 1.0) * apart),
        }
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
    fn a_stretch_far_below_the_midpoint_is_found() {
        // f grows like W^(1 + 5e-6) there. The inflections are from 60-digit arithmetic.
        let curve = Curve::Logistic { slope: 1.5, midpoint: 30.0 };
        let stretch = Zone { nest: 0.66667, ..zone(curve, 1.0, 0.0) }.convex_stretch();
        assert!((stretch.low - 15.013_227).abs() < 1e-6, "{stretch:?}");
        assert!((stretch.high - 32.100_606).abs() < 1e-6, "{stretch:?}");
    }

    #[test]
    fn the_trend_leads_to_the_stretch_from_both_sides() {
        let mut random = fastrand::Rng::with_seed(3);
        let mut sides = [0, 0];
        for _ in 0..3000 {
            let nest = [1.0, 0.3 + 0.7 * random.f64()][random.usize(..2)];
            let steep = (1.0 + 10f64.powf(random.f64() * 10.0 - 7.0)) / nest;
            let curve = [
                Curve::exponential(steep, 1.0 - 0.1 * random.f64()),
                Curve::Ratio { half: 1.0 / steep },
                Curve::Logistic { slope: steep, midpoint: random.f64() * 40.0 },
            ][random.usize(..3)];
            let weight = [0.0, 10f64.powf(random.f64() * -20.0)][random.usize(..2)];
            let zone = Zone { nest, ..zone(curve, 1.0, weight) };
            let end = curve.concave_from() - zone.start;
            if end <= 0.0 {
                continue;
            }
            let found: Vec<_> = (1..400)
                .map(|at| zone.convexity(weight.ln(), (end * (f64::from(at) / 400.0).powi(3)).ln()))
                .collect();
            let Some(convex) = found.iter().position(|point| point.level > 0.0) else { continue };
            assert!(zone.convex_stretch().high > -1e3, "{zone:?}");
            for (at, point) in found.iter().enumerate().filter(|entry| entry.1.level <= 0.0) {
                assert_eq!(point.trend < 0.0, at > convex, "{zone:?} {at}");
                sides[usize::from(at > convex)] += 1;
            }
        }
        assert!(sides.iter().all(|&count| count > 10_000), "{sides:?}");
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

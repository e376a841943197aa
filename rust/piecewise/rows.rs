//! A zone's row: a linear bound on its gain that is deepest at given x, and exact if x is a plan.
//!
//! A concave outline gets the lifted cut of [`crate::kernels::Relaxation`]. Any other gets the
//! deeper of two: the lifted cut of its envelope, or that of A less Edmonds' bound on D, which
//! gives each site the rise in D when it joins those before it in some order.

use super::outline::Outline;
use super::point::{Point, log_sum};
use super::split::Split;
use crate::kernels::{Bridge, ZoneValue};
use crate::model::Logs;
use crate::simd::LOG_ZERO;

/// The gain of a group of zones ≤ `constant` + Σ weight · x.
#[derive(Clone, Debug, Default)]
pub struct GroupRow {
    /// The bound with no free site open.
    pub constant: f64,
    /// Positions among the free sites, with their weights.
    pub terms: Vec<(usize, f64)>,
}

/// A site as one zone sees it.
#[derive(Clone, Copy)]
pub(super) struct Offer {
    pub position: usize,
    pub attraction: f64,
    pub x: f64,
}

pub(super) struct ZoneRows {
    pub outline: Outline,
    /// The zone's value with the open sites alone.
    base: f64,
    convex: Option<Box<(Split, Bridge<f64>)>>,
}

impl ZoneRows {
    pub fn new(outline: Outline) -> Self {
        let reach = outline.reach;
        let convex = Split::of(&outline).map(|split| {
            let bridge =
                Bridge::over(&ZoneValue::of(reach.zone), reach.stretch, reach.from, reach.to);
            Box::new((split, bridge.in_domain::<Logs>()))
        });
        Self { outline, base: reach.zone.at(reach.from).0, convex }
    }

    /// Adds the row's weights to `weights` and returns its constant. `offers` come by falling x.
    /// Every term is raised by `margin` times the numbers that it was rounded from.
    pub fn add(&self, offers: &[Offer], margin: f64, weights: &mut [f64]) -> f64 {
        let outline = &self.outline;
        let support = &offers[..offers.partition_point(|offer| offer.x > 0.0)];
        let lifting = Lifting { zone: self, threshold: deepest(support), margin };
        let mut add = |offer: &Offer, weight: f64| weights[offer.position] += weight;
        let Some((split, bridge)) = self.convex.as_deref() else {
            return lifting.cut(|total| outline.at(total), offers, &mut add);
        };
        let upper = |total| split.upper(outline, total);
        let envelope = |log_total| {
            let (value, slope) = bridge.at::<Logs>(&ZoneValue::of(outline.reach.zone), log_total);
            Point { log_total, value, slope }
        };
        let (mut by_split, mut by_envelope) = (0.0, 0.0);
        let constants = (
            lifting.cut(upper, support, |offer, weight| by_split += weight * offer.x),
            lifting.cut(envelope, support, |offer, weight| by_envelope += weight * offer.x),
        );
        self.edmonds(split, support, margin, |offer, weight| by_split += weight * offer.x);
        // On a tie the envelope is the better bound at other plans.
        if constants.1 + by_envelope <= constants.0 + by_split {
            return lifting.cut(envelope, offers, &mut add);
        }
        self.edmonds(split, offers, margin, &mut add);
        lifting.cut(upper, offers, &mut add)
    }

    /// The weights of a bound on −D.
    fn edmonds(
        &self,
        split: &Split,
        offers: &[Offer],
        margin: f64,
        mut add: impl FnMut(&Offer, f64),
    ) {
        let (mut total, mut before) = (self.outline.reach.from, 0.0);
        for offer in offers {
            if total >= self.outline.ends[1] {
                break;
            }
            total = log_sum(total, offer.attraction);
            let after = split.lower(&self.outline, total);
            add(offer, before - after + margin * (after.abs() + self.base));
            before = after;
        }
    }
}

struct Lifting<'a> {
    zone: &'a ZoneRows,
    /// log τ.
    threshold: f64,
    margin: f64,
}

impl Lifting<'_> {
    /// Hands out the weights of a concave function's lifted cut, and returns its constant.
    fn cut(
        &self,
        concave: impl Fn(f64) -> Point,
        offers: &[Offer],
        mut add: impl FnMut(&Offer, f64),
    ) -> f64 {
        let Self { zone, threshold, margin } = *self;
        let reach = &zone.outline.reach;
        let with = |attraction| log_sum(reach.from, attraction).min(reach.to);
        let mut touch = Point { log_total: reach.from, value: zone.base, slope: 0.0 };
        // Past the range the function is not defined, and any τ is valid.
        let threshold = threshold.min(reach.to + (-(reach.from - reach.to).exp_m1()).ln());
        if threshold > LOG_ZERO {
            touch = concave(with(threshold));
        }
        let rise = |attraction: f64| touch.slope * (attraction - touch.log_total).exp();
        let intercept = touch.value - if threshold > LOG_ZERO { rise(threshold) } else { 0.0 };
        for offer in offers {
            let weight = if offer.attraction <= threshold {
                rise(offer.attraction) * (1.0 + margin)
            } else {
                concave(with(offer.attraction)).value * (1.0 + margin) - intercept
            };
            add(offer, weight);
        }
        intercept - zone.base + margin * touch.value
    }
}

/// The logarithm of the largest τ with τ = Σ x min(V, τ).
fn deepest(support: &[Offer]) -> f64 {
    let mut sorted: Vec<_> = support.iter().map(|offer| (offer.attraction, offer.x, 0.0)).collect();
    sorted.sort_by(|a, b| b.0.total_cmp(&a.0));
    // Σ x V over each site and the weaker ones, in units of its own V.
    let (mut weaker, mut sum) = (LOG_ZERO, 0.0);
    for (attraction, x, rest) in sorted.iter_mut().rev() {
        sum = *x + sum * (weaker - *attraction).exp();
        (weaker, *rest) = (*attraction, sum);
    }
    let mut room = 1.0;
    for (attraction, x, rest) in sorted {
        if rest >= room {
            return attraction + (rest / room).ln();
        }
        room -= x;
    }
    LOG_ZERO
}

//! A block's part of a row: a linear bound on F over a node's plans that is deepest at given x.
//!
//! It is the lifted cut of [`crate::kernels::Relaxation`], for F's envelope. Where the envelope is
//! F, the row is exact if x is a plan. With at most one site left to choose it is exact everywhere.
//!
//! Only a site that attracts a zone more than τ needs F evaluated. The zones of a block agree on
//! which those are, so no table has to be made for each node.

use std::marker::PhantomData;
use std::slice::from_ref;

use super::block::{Attractions, Block};
use super::column::Column;
use super::envelope::Envelopes;
use super::outline::Outline;
use crate::model::Domain;
use crate::simd::{Job, Lanes, WIDEST};

/// The largest attractions are tracked one by one up to this many.
const TRACKED: usize = 12;
/// The search for τ ends at a step of this part; the row's depth is flat around the best τ.
const LAST_STEP: f64 = 3e-3;
/// A smaller total than this has underflowed, and cannot be divided by.
const SMALLEST: f64 = f64::MIN_POSITIVE;

/// A node's sites as one block numbers them.
#[derive(Default)]
pub(super) struct Slots {
    pub open: Vec<usize>,
    /// Each free site's slot, its place in the row and its x.
    pub free: Vec<(usize, usize, f64)>,
    /// The slots and x of those with an x above zero.
    pub support: Vec<(usize, f64)>,
}

/// What all blocks share in one pass.
#[derive(Clone, Copy)]
pub(super) struct Pass {
    /// The most free sites that may open. The x add up to no more.
    pub count: usize,
    /// Whether the envelopes were last made for another node.
    pub moved: bool,
    /// Every term is raised by this times the numbers that it was rounded from.
    pub margin: f64,
}

/// Adds a block's weights to `weights`, and returns its constant.
pub(super) struct AddRow<'a, D> {
    pub block: &'a mut Block,
    /// The block that comes next. Half of a pass would otherwise go to waiting for memory.
    pub next: Option<&'a Block>,
    pub slots: &'a Slots,
    pub pass: Pass,
    pub weights: &'a mut [f64],
    pub domain: PhantomData<D>,
}

impl<D: Domain> Job for AddRow<'_, D> {
    type Output = f64;

    #[inline(always)]
    fn run<L: Lanes>(self, zero: L) -> f64 {
        let Self { block, next, slots, pass, weights, .. } = self;
        let Block { attractions, outlines, envelopes, .. } = block;
        let (mut constant, raised, single) = (zero, 1.0 + pass.margin, pass.count <= 1);
        for lane in (0..WIDEST).step_by(L::COUNT) {
            let (outline, zones) = (outlines.lanes(zero, lane), Zones { attractions, zero, lane });
            let ahead = if let Some(next) = next { &next.attractions } else { &*attractions };
            let mut from = block.start.get(zero, lane);
            for &slot in &slots.open {
                from = D::add(from, zones.attraction(slot));
                ahead.prefetch::<L>(slot, lane);
            }
            if pass.moved && !single {
                let range = zones.range::<D>(&outline, from, slots, pass.count);
                if !envelopes.fit(&outline, range, lane) {
                    let mut columns = [Column::default(); 2];
                    columns[0].set(range[0], lane);
                    columns[1].set(range[1], lane);
                    envelopes.renew(outlines, &columns, lane, D::LOGS);
                }
            }
            let bridges =
                if !single && envelopes.any(zero, lane) { Some(&*envelopes) } else { None };
            let bound = Bound { outline, bridges, single, lane };

            if let Some(next) = next {
                Column::prefetch::<L>(from_ref(&next.start), lane);
                Column::prefetch::<L>(from_ref(&next.base), lane);
                next.outlines.prefetch::<L>(lane);
                next.envelopes.prefetch::<L>(lane, bridges.is_some());
            }

            let least = zero.splat(if D::LOGS { D::TINY } else { D::ZERO });
            let threshold = if single { least } else { zones.deepest::<D>(&slots.support, least) };
            let total = D::add(from, threshold);
            let (touch, slope) = bound.at::<D>(total, true);
            let inverse = D::inverse(if D::LOGS { total } else { total.max(zero.splat(SMALLEST)) });
            let intercept = touch - slope * D::product(threshold, inverse);
            constant = constant + (intercept - block.base.get(zero, lane) + touch * pass.margin);
            let slope = slope * raised;
            for &(slot, place, x) in &slots.free {
                ahead.prefetch::<L>(slot, lane);
                let attraction = zones.attraction(slot);
                let (mut weight, large) =
                    (slope * D::product(attraction, inverse), threshold.below(attraction));
                if zero.any(large) {
                    let alone = bound.at::<D>(D::add(from, attraction), x > 0.0).0;
                    weight = (alone * raised - intercept).pick(large, weight);
                }
                weights[place] += weight.sum();
            }
        }
        constant.sum()
    }
}

/// F's envelope, or F itself if a `single` site is left to choose.
struct Bound<'a, L> {
    outline: Outline<'a, L>,
    bridges: Option<&'a Envelopes>,
    single: bool,
    lane: usize,
}

impl<L: Lanes> Bound<'_, L> {
    /// The height and slope at a stored total. Unless `exact`, a little more: that
    /// is enough for a site whose x is zero.
    #[inline(always)]
    fn at<D: Domain>(&self, total: L, exact: bool) -> (L, L) {
        let zero = total.splat(0.0);
        let (mut bridge, mut outside) = ((zero, zero), zero.splat(1.0));
        if let Some(bridges) = self.bridges {
            bridge = bridges.bridge::<L, D>(total, self.lane);
            outside = zero.pick(bridges.covers(total, self.lane), outside);
        }
        let outside = zero.below(outside);
        if !zero.any(outside) {
            return bridge;
        }
        let (value, slope) = self.outline.at_stored::<D>(total, exact, self.single);
        (value.pick(outside, bridge.0), slope.pick(outside, bridge.1))
    }
}

/// The attractions of one vector of zones.
#[derive(Clone, Copy)]
struct Zones<'a, L> {
    attractions: &'a Attractions,
    zero: L,
    lane: usize,
}

impl<L: Lanes> Zones<'_, L> {
    #[inline(always)]
    fn attraction(&self, slot: usize) -> L {
        self.attractions.get(self.zero, slot, self.lane)
    }

    /// The least log total, and at least the greatest, from the stored total `from` on.
    #[inline(always)]
    fn range<D: Domain>(
        &self,
        outline: &Outline<L>,
        from: L,
        slots: &Slots,
        count: usize,
    ) -> [L; 2] {
        let (zero, end) = (self.zero, outline.edge(3));
        let start = D::to_log(from).max(outline.edge(0));
        if !zero.any(start.max(outline.edge(1)).below(outline.edge(2))) {
            return [start, end];
        }
        // What drops out of the tracked sites counts in full, but at most `count` of them.
        let mut largest = [zero.splat(D::ZERO); TRACKED];
        let (tracked, mut rest) = (count.min(TRACKED), zero.splat(D::ZERO));
        for &(slot, ..) in &slots.free {
            let mut carried = self.attraction(slot);
            for kept in &mut largest[..tracked] {
                (*kept, carried) = (kept.max(carried), kept.min(carried));
            }
            if count > TRACKED {
                rest = D::add(rest, carried);
            }
        }
        if count > TRACKED {
            rest = rest.min(D::scale(largest[TRACKED - 1], zero.splat((count - TRACKED) as f64)));
        }
        let mut to = D::add(from, rest);
        for &kept in &largest[..tracked] {
            to = D::add(to, kept);
        }
        [start, D::to_log(to).min(end).max(start)]
    }

    /// The largest stored τ with τ = Σ x min(V, τ), from above. It never passes Σ x V, which keeps
    /// it inside the node's range.
    #[inline(always)]
    fn deepest<D: Domain>(&self, support: &[(usize, f64)], least: L) -> L {
        let zero = self.zero;
        let mut threshold = zero.splat(f64::MAX);
        for _ in 0..=support.len() {
            // Logarithms are summed in units of the largest term.
            let mut unit = least;
            if D::LOGS {
                for &(slot, _) in support {
                    let attraction = self.attraction(slot);
                    unit = unit.pick(threshold.below(attraction), unit.max(attraction));
                }
            }
            let (mut room, mut sum) = (zero.splat(1.0), zero);
            for &(slot, x) in support {
                let attraction = self.attraction(slot);
                let large = threshold.below(attraction);
                let term = if D::LOGS { (attraction - unit).exp() } else { attraction };
                room = (room - x).pick(large, room);
                sum = sum.pick(large, term.times_plus(zero.splat(x), sum));
            }
            let next = sum / room.max(zero.splat(1e-9));
            let next = if D::LOGS { D::scale(unit, next) } else { next }.max(least).min(threshold);
            let near = if D::LOGS { threshold - LAST_STEP } else { threshold * (1.0 - LAST_STEP) };
            threshold = next;
            if !zero.any(next.below(near)) {
                break;
            }
        }
        threshold
    }
}

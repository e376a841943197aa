//! Coarse markets that overstate every plan, made by merging similar zones.
//!
//! Captured demand is concave in Wᵖ for a power p that the curve gives. By Jensen's inequality and
//! then Minkowski's, zones are therefore worth at most one zone that has their whole demand and,
//! for each site, the demand-weighted p-mean of their attractions. Surplus merges the same way with
//! p = 1 and its own weights. The clustering only decides how tight this is.

mod cluster;

use std::ops::Range;

use rayon::prelude::*;

use crate::control::Control;
use crate::exact::tuning::aggregate::{COARSEST, MOST_LEVELS, REFINEMENT};
use crate::kernels::{PowerSums, sample_totals};
use crate::model::{Curve, Market, Segment, Utility};
use crate::problem::{Fix, Rules};
use cluster::{FEATURES, Point, split};

/// A *term* is one zone's captured demand or its surplus. Terms of one kind can merge.
#[derive(Clone, Copy, PartialEq)]
struct Kind {
    /// None for surplus.
    curve: Option<Curve>,
    nest: f64,
}

impl Kind {
    fn power(self) -> f64 {
        self.curve.map_or(1.0, |curve| (curve.concave_power() * self.nest).max(1.0))
    }
}

#[derive(Clone, Copy)]
struct Term {
    tile: u32,
    lane: u32,
    weight: f64,
    start: f64,
}

/// Merged zones of one kind.
struct Merged {
    kind: Kind,
    /// The end of each one's range of points.
    ends: Vec<usize>,
    starts: Vec<f64>,
    sums: PowerSums,
}

/// Ever finer mergings of `market`; none where it is small or sparse.
pub fn coarse_markets(market: &Market, rules: &Rules, control: &Control) -> Vec<Market> {
    let zones = market.cells() / market.sites().max(1);
    let sizes = std::iter::successors(Some(COARSEST), |size| Some(size * REFINEMENT));
    let sizes: Vec<_> =
        sizes.take_while(|size| size * REFINEMENT <= zones).take(MOST_LEVELS).collect();
    let free = rules.fixes.iter().filter(|&&fix| fix == Fix::Free).count();
    // A merged zone would have each site at its nearest member's attraction, which bounds nothing.
    let blends = !market.tiles().iter().any(|tile| tile.is_best_site());
    if blends && market.is_dense() && rules.limit > 1 && free > 2 {
        merged_to(market, &sizes, control)
    } else {
        Vec::new()
    }
}

/// `market` merged to about each of the rising `sizes`.
pub fn merged_to(market: &Market, sizes: &[usize], control: &Control) -> Vec<Market> {
    let Some(&finest) = sizes.last() else { return Vec::new() };
    let (kinds, terms, mut points) = terms_by_kind(market);
    if points.is_empty() || control.should_stop() {
        return Vec::new();
    }
    let roots: Vec<_> = kinds.iter().map(|entry| entry.1.clone()).collect();
    let cuts = split(&mut points, &roots, finest);
    if control.should_stop() {
        return Vec::new();
    }
    let ends_within = |range: &Range<usize>, size: usize| {
        let mut ends: Vec<_> =
            cuts.iter().take(size).copied().filter(|cut| range.contains(cut)).collect();
        ends.sort_unstable();
        ends.push(range.end);
        ends
    };
    let levels_of_kind = |(kind, range): &(Kind, Range<usize>)| -> Vec<Market> {
        let mut merged =
            Merged::new(market, *kind, &terms, &points, range.start, ends_within(range, finest));
        let mut build = |&size: &usize| {
            merged = merged.coarsened(ends_within(range, size));
            merged.market(market)
        };
        sizes.iter().rev().filter_map(&mut build).collect()
    };
    let parts: Vec<_> = kinds.par_iter().map(levels_of_kind).collect();
    let level = |at: usize| {
        Some(Market::joined(
            &parts.iter().map(|levels| levels.get(at)).collect::<Option<Vec<_>>>()?,
        ))
    };
    (0..sizes.len()).rev().map(level).collect::<Option<_>>().unwrap_or_default()
}

/// The terms of one kind, each with its features and its weight in the clustering.
type Group = (Kind, Vec<Term>, Vec<([f32; FEATURES], f64)>);
type Kinds = Vec<(Kind, Range<usize>)>;

/// The terms that are worth anything, a point for each, and the range of both that each kind has.
fn terms_by_kind(market: &Market) -> (Kinds, Vec<Term>, Vec<Point>) {
    let samples = sample_totals::<FEATURES>(market);
    let mut groups: Vec<Group> = Vec::new();
    for (number, (tile, samples)) in market.tiles().iter().zip(&samples).enumerate() {
        let first = tile.zone(0.0, 0);
        for curve in [Some(first.curve), None] {
            let kind = Kind { curve, nest: first.nest };
            let at = groups.iter().position(|group| group.0 == kind).unwrap_or_else(|| {
                groups.push((kind, Vec::new(), Vec::new()));
                groups.len() - 1
            });
            for (lane, sample) in samples.iter().enumerate() {
                let zone = tile.zone(0.0, lane);
                let (weight, start, sensitivity) = match curve {
                    Some(_) => (zone.demand, zone.start, sample.sensitivity * kind.power()),
                    None => (zone.weight, 0.0, 0.25),
                };
                if weight > 0.0 {
                    let mut features = sample.log_totals;
                    // A merged zone takes the highest start, an error of the first order.
                    features[0] += 8.0 * start.clamp(-1e6, 1e6) as f32;
                    groups[at].1.push(Term {
                        tile: number as u32,
                        lane: lane as u32,
                        weight,
                        start,
                    });
                    groups[at].2.push((features, weight * sensitivity));
                }
            }
        }
    }
    let heaviest = groups
        .iter()
        .flat_map(|group| &group.2)
        .fold(f64::MIN_POSITIVE, |most, point| most.max(point.1));
    let (mut kinds, mut terms, mut points) = (Vec::new(), Vec::new(), Vec::new());
    for (kind, members, placed) in groups.into_iter().filter(|group| !group.1.is_empty()) {
        kinds.push((kind, terms.len()..terms.len() + members.len()));
        let point = |((features, weight), id)| Point {
            features,
            weight: (weight / heaviest + 1e-12f64) as f32,
            id,
        };
        points.extend(placed.into_iter().zip(terms.len() as u32..).map(point));
        terms.extend(members);
    }
    (kinds, terms, points)
}

impl Merged {
    fn new(
        market: &Market,
        kind: Kind,
        terms: &[Term],
        points: &[Point],
        first: usize,
        ends: Vec<usize>,
    ) -> Self {
        let mut starts = vec![f64::NEG_INFINITY; ends.len()];
        let mut members = vec![Vec::new(); market.tiles().len()];
        for (cluster, (from, &to)) in
            [first].into_iter().chain(ends.iter().copied()).zip(&ends).enumerate()
        {
            for term in points[from..to].iter().map(|point| terms[point.id as usize]) {
                starts[cluster] = starts[cluster].max(term.start);
                members[term.tile as usize].push((term.lane as usize, cluster, term.weight));
            }
        }
        Self {
            kind,
            sums: PowerSums::new(market, &members, ends.len(), kind.power()),
            ends,
            starts,
        }
    }

    /// Merges further, keeping only the boundaries `ends`.
    fn coarsened(&self, ends: Vec<usize>) -> Self {
        let parents: Vec<_> =
            self.ends.iter().map(|end| ends.partition_point(|other| other < end)).collect();
        let mut starts = vec![f64::NEG_INFINITY; ends.len()];
        for (&parent, &start) in parents.iter().zip(&self.starts) {
            starts[parent] = starts[parent].max(start);
        }
        Self { kind: self.kind, sums: self.sums.grouped(&parents, ends.len()), ends, starts }
    }

    fn market(&self, original: &Market) -> Option<Market> {
        let Kind { curve, nest } = self.kind;
        let (weights, zeros) = (self.sums.weights(), &vec![0.0; self.ends.len()][..]);
        let (demand, weight) = if curve.is_some() { (weights, zeros) } else { (zeros, weights) };
        let values = &self.sums.log_means(nest);
        let segment = Segment {
            utility: Utility::Dense { values, shape: (zeros.len(), original.sites()) },
            demand,
            weight,
            log_rivals: zeros,
            offset: &self.starts,
            curve: curve.map_or(Curve::Fixed, Curve::at_origin),
            nest,
        };
        segment.build(original.isa()).ok()
    }
}

#[cfg(test)]
mod tests {
    use super::merged_to;
    use crate::control::Control;
    use crate::kernels::PlanState;
    use crate::simd::Isa;
    use crate::testing::{random_market, subsets};

    #[test]
    fn merged_markets_overstate_every_plan_and_the_coarser_more() {
        for (seed, &isa) in (0..1500).zip(Isa::available().iter().cycle()) {
            let market = random_market(seed, 2 + seed as usize % 11, 4, isa);
            let merged = merged_to(&market, &[0, 4], &Control::default());
            assert_eq!(merged.len(), 2);
            for plan in subsets(&[0, 1, 2, 3]) {
                let [coarse, fine, whole] = [&merged[0], &merged[1], &market]
                    .map(|level| PlanState::new(level, &plan).value());
                let allowance = 1.0 + market.rounding();
                assert!(
                    whole <= fine.min(coarse) * allowance + 1e-300
                        && fine <= coarse * allowance + 1e-14,
                    "seed {seed}: {coarse} {fine} {whole}"
                );
            }
        }
    }
}

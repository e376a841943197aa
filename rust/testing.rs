//! Seeded random markets for the tests.

use fastrand::Rng;

use crate::model::{Curve, Market, Segment, Utility};
use crate::simd::Isa;

/// A market of any curve, range and nest. One seed gives one market, whatever the `isa`.
pub fn random_market(seed: u64, zones: usize, sites: usize, isa: Isa) -> Market {
    let mut random = Rng::with_seed(seed);
    let mut pick = |choices: &[f64]| choices[random.usize(..choices.len())];
    let (scale, level) = (pick(&[1.0, 4.0, 12.0, 60.0, 6000.0]), pick(&[-4.0, 0.0, 3.0]));
    let (steep, nest) = (pick(&[0.3, 1.0, 1.7, 5.0, 20.0]), pick(&[1.0, 1.0, 1.0, 0.9, 0.3]));
    let (surplus, offsets, unreachable) =
        (pick(&[0.0, 0.01, 1.0]), pick(&[0.0, 0.5]), pick(&[0.0, 0.4]));
    let curve = match seed % 4 {
        0 => Curve::Fixed,
        1 => Curve::exponential(steep, 1.0),
        2 => Curve::Ratio { half: steep },
        _ => Curve::Logistic { slope: steep, midpoint: pick(&[1.0, 4.0, scale / 4.0]) },
    };
    let mut draw =
        |count: usize, most: f64| -> Vec<f64> { (0..count).map(|_| random.f64() * most).collect() };
    let mut values = draw(zones * sites, scale);
    for (value, chance) in values.iter_mut().zip(draw(zones * sites, 1.0)) {
        *value =
            if chance < unreachable { f64::NEG_INFINITY } else { *value - scale / 2.0 + level };
    }
    let segment = Segment {
        utility: Utility::Dense { values: &values, shape: (zones, sites) },
        demand: &draw(zones, 10.0),
        weight: &draw(zones, surplus),
        log_rivals: &draw(zones, 1.0),
        offset: &draw(zones, offsets),
        curve,
        nest,
    };
    segment.build(isa).expect("the utilities are sound")
}

/// Every set of `sites`, by rising bit mask.
pub fn subsets(sites: &[usize]) -> impl Iterator<Item = Vec<usize>> {
    let members = move |mask: usize| (0..sites.len()).filter(move |at| mask >> at & 1 == 1);
    (0..1 << sites.len()).map(move |mask| members(mask).map(|at| sites[at]).collect())
}

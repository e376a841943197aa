//! Seeded random markets for the tests.

use fastrand::Rng;

use crate::kernels::PlanState;
use crate::model::{Curve, Market, Segment, Utility};
use crate::problem::{Fix, Rules};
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

/// A sparse market of `count` towns with `each` sites. Some zones also reach the next town.
pub fn towns(seed: u64, count: usize, each: usize) -> Market {
    let mut random = Rng::with_seed(seed);
    let (zones, width) = (32 * count, each * count);
    let (mut starts, mut columns) = (vec![0], Vec::new());
    for zone in 0..zones {
        let linked = zone % 32 >= 16 && seed >> (zone / 32 % 2) & 1 == 1;
        let first = zone / 32 * each;
        let end = (first + each * (1 + usize::from(linked))).min(width);
        columns.extend((first..end).filter_map(|site| i32::try_from(site).ok()));
        starts.extend(i64::try_from(columns.len()));
    }
    let values: Vec<_> = columns.iter().map(|_| 5.0 * random.f64() - 4.0).collect();
    let curves =
        [Curve::Fixed, Curve::exponential(1.0, 1.0), Curve::Logistic { slope: 3.0, midpoint: 1.0 }];
    let segment = Segment {
        utility: Utility::Sparse { starts: &starts, columns: &columns, values: &values, width },
        demand: &(0..zones).map(|_| 10.0 * random.f64()).collect::<Vec<_>>(),
        weight: &vec![0.0; zones],
        log_rivals: &vec![0.0; zones],
        offset: &vec![0.0; zones],
        curve: curves[seed as usize % 3],
        nest: 1.0,
    };
    segment.build(Isa::best()).expect("the utilities are sound")
}

/// A dense market on a square, in which attraction falls with the square of the distance.
pub fn city(seed: u64, zones: usize, sites: usize) -> Market {
    let mut random = Rng::with_seed(seed);
    let places: Vec<_> = (0..zones + sites).map(|_| [random.f64(), random.f64()]).collect();
    let utility =
        |a: &[f64; 2], b: &[f64; 2]| -2.0 * (a[0] - b[0]).hypot(a[1] - b[1]).max(0.01).ln();
    let row = |zone| places[zones..].iter().map(move |site| utility(zone, site));
    let values: Vec<_> = places[..zones].iter().flat_map(row).collect();
    let segment = Segment {
        utility: Utility::Dense { values: &values, shape: (zones, sites) },
        demand: &(0..zones).map(|_| 1.0 + random.f64()).collect::<Vec<_>>(),
        weight: &vec![0.0; zones],
        log_rivals: &vec![3.0; zones],
        offset: &vec![0.0; zones],
        curve: Curve::Fixed,
        nest: 1.0,
    };
    segment.build(Isa::best()).expect("the utilities are sound")
}

/// A count, and by chance each of: fixed sites, costs, a budget, exclusions and a lower limit.
pub fn random_rules(seed: u64, market: &Market) -> Rules {
    let (mut random, sites) = (Rng::with_seed(!seed), market.sites());
    let mut rules = Rules::new(sites, random.usize(2..sites - 2));
    let chances: [bool; 6] = std::array::from_fn(|_| random.f64() < 0.3);
    for (site, fix) in [Fix::Open, Fix::Closed].into_iter().enumerate() {
        rules.fixes[site] = if chances[site] { fix } else { Fix::Free };
    }
    if chances[2] {
        let scale = PlanState::new(market, &(0..sites).collect::<Vec<_>>()).value();
        rules.costs = (0..sites).map(|_| 0.2 * scale * random.f64()).collect();
    }
    if chances[3] {
        let terms: Vec<_> = (0..sites).map(|site| (site, 0.5 + random.f64())).collect();
        rules.add(&terms, f64::NEG_INFINITY, 3.0);
    }
    for first in (0..sites - 2).step_by(2).filter(|_| chances[4]) {
        rules.add(&[0, 1, 2].map(|next| (first + next, 1.0)), f64::NEG_INFINITY, 1.0);
    }
    if chances[5] {
        rules.add(&[2, 5, 7].map(|site| (site, 1.0)), 2.0, f64::INFINITY);
    }
    rules
}

/// Every plan that `rules` allow.
pub fn allowed_plans(rules: &Rules) -> impl Iterator<Item = Vec<usize>> {
    let sites: Vec<_> = (0..rules.fixes.len()).collect();
    subsets(&sites).filter(|plan| rules.allows(plan)).collect::<Vec<_>>().into_iter()
}

/// Every set of `sites`, by rising bit mask.
pub fn subsets(sites: &[usize]) -> impl Iterator<Item = Vec<usize>> {
    let members = move |mask: usize| (0..sites.len()).filter(move |at| mask >> at & 1 == 1);
    (0..1 << sites.len()).map(move |mask| members(mask).map(|at| sites[at]).collect())
}

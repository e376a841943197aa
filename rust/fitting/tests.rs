use super::*;
use crate::geo::Districts;
use crate::model::{Curve, Utility};

const ZONES: usize = 7;
const SITES: usize = 3;
const PLACES: usize = 5;
const CLASSES: Classes = Classes { of_place: &[0, 1, 0, 1, 0], count: 2 };
const FEATURE: [f64; PLACES] = [0.3, -1.0, 2.0, 0.5, 1.0];

fn sets() -> ChoiceSets {
    let mut random = fastrand::Rng::with_seed(1);
    let mut nearness: Vec<f64> = (0..ZONES * PLACES).map(|_| -3.0 * random.f64()).collect();
    nearness[4] = f64::NEG_INFINITY;
    let (ours, theirs) = nearness.split_at(ZONES * SITES);
    let districts = Districts { zones: vec![0, 1, -1, 0, 1, 1, 0], places: vec![0, 1, -1, 1, 0] };
    let sides = [(ours, SITES), (theirs, PLACES - SITES)]
        .map(|(values, width)| Utility::Dense { values, shape: (ZONES, width) });
    ChoiceSets::new(sides, &[districts])
}

/// `point` has two betas, a gain and the feature's coefficient.
fn flows(sets: &ChoiceSets, point: [f64; 4], customers: Customers<'_>) -> Flows {
    let betas: Vec<f64> = CLASSES.of_place.iter().map(|&class| point[class]).collect();
    let levels = FEATURE.map(|value| value * point[3]);
    let parameters = Parameters { levels: &levels, betas: &betas, gains: &point[2..3] };
    Flows::new(sets, parameters, customers, 0.0)
}

const PLAIN: Customers = Customers {
    demand: &[3.0, 1.0, 4.0, 0.0, 5.0, 9.0, 2.0],
    outside: &[f64::NEG_INFINITY; ZONES],
    reference: None,
    curve: Curve::Fixed,
    nest_scale: 1.0,
};

#[test]
fn all_demand_is_captured_however_steep_the_decay() {
    for beta in [0.0, 1.0, 1e4] {
        let total: f64 = flows(&sets(), [beta, beta, 0.5, 1.0], PLAIN).captured().iter().sum();
        assert!((total - 24.0).abs() < 1e-12, "{beta}: {total}");
    }
}

#[test]
fn slopes_match_finite_differences() {
    let (sets, point) = (sets(), [0.7, 1.3, 0.4, 0.8]);
    let curve = Curve::exponential(1.0, 0.4);
    let nested = Customers { outside: &[-1.0; ZONES], curve, nest_scale: 0.5, ..PLAIN };
    for customers in [PLAIN, nested, Customers { reference: Some(&[-2.0; ZONES]), ..nested }] {
        let slopes = flows(&sets, point, customers).slopes(&sets, CLASSES, &FEATURE);
        for parameter in 0..point.len() {
            let [below, above] = [-1e-6, 1e-6].map(|step| {
                let mut moved = point;
                moved[parameter] += step;
                flows(&sets, moved, customers)
            });
            for place in 0..PLACES {
                let expected = (above.captured()[place] - below.captured()[place]) / 2e-6;
                assert!((slopes[4 * place + parameter] - expected).abs() < 1e-7);
            }
        }
    }
}

#[test]
fn sums_are_the_transpose_of_means() {
    let flows = flows(&sets(), [0.7, 1.3, 0.4, 0.8], PLAIN);
    let weights: Vec<f64> = (0..2 * ZONES).map(|at| (at as f64).sin()).collect();
    let dot = |a: &[f64], b: &[f64]| -> f64 { a.iter().zip(b).map(|(x, y)| x * y).sum() };
    let difference = dot(&flows.means(&FEATURE), &weights) - dot(&flows.sums(&weights), &FEATURE);
    assert!(difference.abs() < 1e-12);
}

#[test]
fn overlaps_match_the_means_of_single_places() {
    let flows = flows(&sets(), [0.7, 1.3, 0.4, 0.8], PLAIN);
    let mut overlaps = [0.0; PLACES * PLACES];
    flows.add_overlaps(0.0, &mut overlaps);
    let shares = |place: usize| flows.means(&[0, 1, 2, 3, 4].map(|at| f64::from(at == place)));
    for (row, column) in [(0, 0), (2, 1)] {
        let (first, second) = (shares(row), shares(column));
        let terms = flows.zones().zip(first.iter().zip(&second).step_by(2));
        let expected: f64 = terms.map(|(flow, (a, b))| flow.spent[0] * a * b).sum();
        assert!((overlaps[row * PLACES + column] - expected).abs() < 1e-12);
    }
}

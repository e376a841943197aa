use std::f64::consts::PI;

use super::space::arcsine;
use super::*;

const DISTANCE: Decay = Decay { beta: 1.0, power: false, min_distance: 0.0, cutoff: f64::INFINITY };

fn dense(space: Space, decay: Decay, zones: &[[f64; 2]], places: &[[f64; 2]]) -> Vec<f64> {
    let mut utilities = vec![0.0; zones.len() * places.len()];
    Trips::new(space, decay, places, &vec![0.0; places.len()]).fill_dense(zones, &mut utilities);
    utilities
}

#[test]
fn arcsine_matches_the_standard_library() {
    for step in 0..=100_000 {
        let x = f64::from(step) / 100_000.0;
        assert!((arcsine(x) - x.asin()).abs() <= 1e-15 * x.asin(), "{x}");
    }
}

#[test]
fn great_circles_cross_the_date_line_and_reach_the_poles() {
    let places = [[179.0, 0.0], [-179.0, 0.0], [12.0, 90.0], [-1.0, 0.0]];
    let found = dense(Space::Sphere, DISTANCE, &[[179.0, 0.0]], &places);
    assert_eq!(found[0], 0.0);
    for (utility, angle) in found.iter().zip([0.0, PI / 90.0, PI / 2.0, PI]) {
        assert!((utility + angle * EARTH_RADIUS).abs() <= 1e-7 * angle * EARTH_RADIUS);
    }
}

#[test]
fn the_index_finds_what_a_full_scan_finds() {
    let mut random = fastrand::Rng::with_seed(1);
    // Whole coordinates put many pairs exactly at the planar cutoff.
    let mut scatter = |count: usize| -> Vec<[f64; 2]> {
        let mut place = || [random.i32(-180..=180), random.i32(-90..=90)].map(f64::from);
        (0..count).map(|_| place()).collect()
    };
    let (zones, places) = (scatter(150), scatter(200));
    let levels = vec![0.0; places.len()];
    for (space, cutoff) in [(Space::Plane, 25.0), (Space::Sphere, 900.0), (Space::Sphere, 30_000.0)]
    {
        let decay = Decay { beta: 0.01, cutoff, ..DISTANCE };
        let trips = Trips::new(space, decay, &places, &levels);
        let starts = trips.row_starts(&zones);
        let pairs = starts[zones.len()];
        let (mut columns, mut values) = (vec![0; pairs], vec![0.0; pairs]);
        trips.fill_sparse(&zones, &starts, &mut columns, &mut values);
        let totals = trips.log_totals(&zones);
        let all = dense(space, decay, &zones, &places);
        for (zone, row) in all.chunks(places.len()).enumerate() {
            let reached = (0..).zip(row).filter(|(_, v)| v.is_finite());
            let stored = (starts[zone]..starts[zone + 1]).map(|k| (columns[k], &values[k]));
            assert!(reached.eq(stored));
            let total: f64 = row.iter().map(|v| v.exp()).sum();
            assert!((totals[zone].exp() - total).abs() <= 1e-12 * total);
        }
    }
}

#[test]
fn an_interrupted_pass_measures_nothing() {
    let control = crate::control::Control::default();
    let (points, decay) = ([[0.0, 0.0], [1.0, 0.0]], Decay { cutoff: 5.0, ..DISTANCE });
    let trips = Trips::new(Space::Plane, decay, &points, &[0.0; 2]).stopped_by(&control);
    assert_eq!(trips.row_starts(&points), [0, 2, 4]);
    control.interrupt();
    assert_eq!(trips.row_starts(&points), [0, 0, 0]);
    assert!(trips.log_totals(&points).iter().all(|total| total.is_nan()));
    let mut utilities = [7.0; 4];
    trips.fill_dense(&points, &mut utilities);
    assert_eq!(utilities, [7.0; 4]);
}

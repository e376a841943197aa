use super::value::IntegerCurve;
use super::{PlanState, Relaxation, ZoneValue, evaluate};
use crate::model::{Curve, Zone};
use crate::simd::Isa;
use crate::testing::{random_market, subsets};

const FREE: [usize; 6] = [1, 2, 3, 4, 5, 6];

/// What every kernel gives on one market, with the tolerance to compare it by.
fn outputs(seed: u64, isa: Isa) -> Vec<(Vec<f64>, f64)> {
    let market = random_market(seed, 150, 7, isa);
    let state = PlanState::new(&market, &[0]);
    let mut relaxation = Relaxation::new(&market);
    relaxation.prepare(&[0], &FREE, 3);
    let x = [0.9, 0.0, 0.4, 0.7, 0.2, 0.8];
    let outcome = evaluate(&market, &[0], &[2, 5]);
    vec![
        (vec![state.value(), outcome.objective], 1e-12),
        (outcome.rows, 1e-11),
        (outcome.totals.to_vec(), 1e-11),
        (outcome.sites.concat(), 1e-11),
        ([vec![state.value()], state.gains(&FREE)].concat(), 1e-11),
        (state.gradient(&FREE), 1e-10),
        (state.gains_with_ceilings(&FREE).iter().map(|gain| gain.ceiling).collect(), 1e-8),
        // Its searches run until all lanes of a vector are done, so they end a little apart.
        (vec![relaxation.cut(&x).at(&x)], 1e-3),
    ]
}

#[test]
fn every_vector_path_matches_the_portable_one() {
    let paths = Isa::available();
    for seed in 0..200 {
        let portable = outputs(seed, paths[0]);
        for &isa in &paths[1..] {
            for (at, ((found, _), (wanted, tolerance))) in
                outputs(seed, isa).iter().zip(&portable).enumerate()
            {
                let size = wanted.iter().fold(1e-12, |most: f64, value| most.max(value.abs()));
                let close =
                    found.iter().zip(wanted).all(|(a, b)| (a - b).abs() <= tolerance * size);
                assert!(close, "seed {seed}, {isa:?}, output {at}: {found:?} {wanted:?}");
            }
        }
    }
}

#[test]
fn whole_curves_match_the_general_formula() {
    let mut random = fastrand::Rng::with_seed(5);
    for round in 0..20_000 {
        let power = random.u32(1..=8);
        let (curve, start) = match round % 3 {
            0 => (Curve::Fixed, 0.0),
            1 => (Curve::exponential(power.into(), 1.0), [0.0, 1e-9, 0.7, 50.0][random.usize(..4)]),
            _ => {
                (Curve::Logistic { slope: power.into(), midpoint: 0.0 }, random.f64() * 40.0 - 30.0)
            }
        };
        let weight = [0.0, 0.3][random.usize(..2)];
        let zone = Zone { demand: 2.0, weight, start, curve, nest: 1.0 };
        let integer = IntegerCurve(curve, power);
        let zone_value = ZoneValue {
            zone,
            integer: Some(integer),
            today: integer.today(start),
            weighted: weight > 0.0,
        };
        let log_total = random.f64() * 100.0 - 60.0;
        let (found, wanted) = (zone_value.at(log_total), zone.at(log_total));
        for (found, wanted) in [(found.0, wanted.0), (found.1, wanted.1)] {
            assert!((found - wanted).abs() <= 1e-12 * wanted, "{zone:?} {found} {wanted}");
        }
    }
}

#[test]
fn cuts_lie_above_every_plan() {
    let mut random = fastrand::Rng::with_seed(3);
    for (seed, &isa) in (0..12_000).zip(Isa::available().iter().cycle()) {
        // With few zones, one zone's fault cannot hide in the others' slack.
        let market = random_market(seed, random.usize(1..3), 7, isa);
        let (open, count) = (&[0][..random.usize(..2)], random.usize(1..5));
        let mut relaxation = Relaxation::new(&market);
        relaxation.prepare(open, &FREE, count);
        let point = |_| [0.0, 0.0, 1.0, random.f64()][random.usize(..4)];
        let cut = relaxation.cut(&FREE.map(point));
        for plan in subsets(&FREE).filter(|plan| plan.len() <= count) {
            let value = PlanState::new(&market, &[open, &plan].concat()).value();
            let bound = cut.at(&FREE.map(|site| f64::from(plan.contains(&site))));
            assert!(
                value <= bound * (1.0 + market.rounding()) + 1e-190,
                "seed {seed}: {value} {bound}"
            );
        }
    }
}

#[test]
fn ceilings_lie_above_every_later_gain() {
    for seed in 0..3000 {
        let market = random_market(seed, 1 + seed as usize / 4 % 2, 7, Isa::best());
        let open = &[0][..seed as usize / 8 % 2];
        let ceiling = PlanState::new(&market, open).gains_with_ceilings(&[6])[0].ceiling;
        for plan in subsets(&FREE[..5]) {
            let later = PlanState::new(&market, &[open, &plan].concat());
            let gain = later.gains(&[6])[0];
            assert!(
                gain <= ceiling + 1e-11 * (later.value() + gain),
                "seed {seed}: {gain} {ceiling}"
            );
        }
    }
}

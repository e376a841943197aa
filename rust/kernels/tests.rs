use super::value::IntegerCurve;
use super::{Contenders, PlanState, RangeTable, Ranges, Relaxation, Screen, ZoneValue, evaluate};
use crate::model::{Curve, Zone};
use crate::simd::Isa;
use crate::testing::{city, random_market, subsets, towns};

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

#[test]
fn cuts_on_narrowed_ranges_hold_for_every_plan_that_reaches_the_level() {
    let (sites, mut tighter, mut emptied) = (9, 0, 0);
    let free: Vec<_> = (1..sites).collect();
    for (seed, &isa) in (0..1200).zip(Isa::available().iter().cycle()) {
        let market =
            if seed % 5 == 0 { towns(seed, 3, 3) } else { random_market(seed, 20, sites, isa) };
        let (mut random, count) = (fastrand::Rng::with_seed(seed), 2 + seed as usize % 6);
        let open = &[0][..usize::from(seed % 3 == 0)];
        let value = |plan: &[usize]| PlanState::new(&market, &[open, plan].concat()).value();
        let scale = value(&free) * random.choice([0.0, 0.1, 0.3]).unwrap();
        let costs: Vec<_> = (0..sites).map(|_| scale * random.f64()).collect();
        let paid = |plan: &[usize]| plan.iter().map(|&site| costs[site]).sum::<f64>();
        let mut plans: Vec<_> = (subsets(&free).filter(|plan| plan.len() <= count))
            .map(|plan| (value(&plan) - paid(&plan), plan))
            .collect();
        plans.sort_by(|a, b| b.0.total_cmp(&a.0));
        plans.truncate(1 + seed as usize % 7);
        let x: Vec<_> =
            free.iter().map(|site| 0.05 + 0.9 * f64::from(plans[0].1.contains(site))).collect();

        let (table, mut ranges) = (RangeTable::new(&market), Ranges::default());
        let (mut relaxation, mut heights) = (Relaxation::new(&market), Vec::new());
        for _ in 0..4 {
            relaxation.prepare_within(open, &free, count, Some((&table, &ranges)));
            let mut cut = relaxation.cut(&x);
            heights.push(cut.at(&x));
            cut.weights.insert(0, 0.0);
            cut.weights[1..].iter_mut().zip(&costs[1..]).for_each(|(weight, cost)| *weight -= cost);
            let size =
                cut.constant.abs() + cut.weights.iter().map(|weight| weight.abs()).sum::<f64>();
            cut.constant += market.rounding() * size + 1e-290;
            for (profit, plan) in &plans {
                let bound = cut.constant + plan.iter().map(|&site| cut.weights[site]).sum::<f64>();
                assert!(*profit <= bound, "seed {seed}: {plan:?} {profit} {bound}");
            }
            let level = plans[plans.len() - 1].0;
            let contenders = Contenders { open, free: &free, count, cut: &cut, level };
            assert!(table.narrow(&market, &mut ranges, contenders).is_some(), "seed {seed}");
            let beyond = Contenders { level: 3.0 * size + 1e-200, ..contenders };
            emptied += usize::from(table.narrow(&market, &mut ranges.clone(), beyond).is_none());
        }
        tighter += usize::from(heights[3] < 0.999 * heights[0]);
    }
    assert!(tighter > 100 && emptied == 4 * 1200, "{tighter} tighter, {emptied} emptied");
}

#[test]
fn screened_gains_are_near_the_true_ones() {
    let (market, sites) = (city(0, 300, 20), [0, 3, 4, 11, 19]);
    let mut screen = Screen::new(&market, &sites).expect("the market is classic");
    let state = PlanState::new(&market, &[2, 7]);
    for (out, left) in [(None, &[2, 7][..]), (Some(7), &[2])] {
        let exact = PlanState::new(&market, left).gains(&sites);
        for (rough, exact) in screen.gains(&state, out).into_iter().zip(exact) {
            assert!((rough / exact - 1.0).abs() < 1e-5, "{rough} {exact}");
        }
    }
    assert!(Screen::new(&random_market(1, 20, 20, Isa::best()), &sites).is_none());
}

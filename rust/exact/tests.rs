//! Small markets forced through each search, against enumeration.

use super::search::{Patience, Record};
use super::{Goal, Solution, aggregate, lagrangian, search_tree, solve, tree};
use crate::control::Control;
use crate::kernels::PlanState;
use crate::model::Market;
use crate::problem::{Fix, Rules};
use crate::simd::Isa;
use crate::testing::{allowed_plans, city, random_market, random_rules, towns};

const SITES: usize = 9;
const GOAL: Goal = Goal::within(1e-7);

/// The worst plan and the best objective. None if the rules allow no plan.
fn extremes(market: &Market, rules: &Rules) -> Option<(Vec<usize>, f64)> {
    let mut plans: Vec<_> =
        allowed_plans(rules).map(|plan| (objective(market, rules, &plan), plan)).collect();
    plans.sort_by(|a, b| b.0.total_cmp(&a.0));
    let best = plans.first()?.0;
    Some((plans.pop()?.1, best))
}

fn objective(market: &Market, rules: &Rules, plan: &[usize]) -> f64 {
    market.baseline() + PlanState::new(market, plan).value() - rules.cost(plan)
}

fn assert_proved(market: &Market, rules: &Rules, found: &Solution, best: f64, seed: u64) {
    let plan = found.plan.as_deref().expect("there is a plan");
    let scale = market.baseline().abs() + PlanState::new(market, plan).value() + best.abs();
    let reached = objective(market, rules, plan);
    assert!(rules.allows(plan), "seed {seed}");
    assert!(found.bound >= best - 1e-13 * scale, "seed {seed}: {} {best}", found.bound);
    assert!(
        found.bound <= reached + 2e-7 * scale + 1e-290,
        "seed {seed}: {} {reached}",
        found.bound
    );
}

#[test]
fn blocks_prove_the_best_plan_from_the_worst() {
    let (mut searched, mut settled, mut handed_over) = (0, 0, 0);
    for seed in 0..160 {
        let market = if seed % 5 == 0 {
            towns(seed, 3, 3)
        } else {
            random_market(seed, 70, SITES, Isa::best())
        };
        let rules = random_rules(seed, &market);
        let Some((worst, best)) = extremes(&market, &rules) else { continue };
        let control = Control::default();
        let mut record = Record::new(&market, &rules, GOAL, &control);
        record.offer_sites(&worst);
        let mut undecided = rules.clone();
        undecided.fixes = lagrangian::search(&mut record);
        searched += usize::from(record.nodes > 0);
        if record.is_over() {
            settled += usize::from(record.nodes > 0);
        } else {
            handed_over += 1;
            search_tree(&mut record, &undecided, f64::INFINITY);
        }
        assert_proved(&market, &rules, &record.conclude().unwrap(), best, seed);
        assert!(control.progress().bound >= Some(best - 1e-12 * best.abs()), "seed {seed}");
    }
    assert!(searched > 60 && settled > 30 && handed_over > 5, "{searched} {settled} {handed_over}");
}

#[test]
fn threads_change_nothing_in_blocks() {
    let market = towns(3, 12, 8);
    let rules = Rules::new(market.sites(), 20);
    let [one, four] = [1, 4].map(|threads| {
        let pool =
            rayon::ThreadPoolBuilder::new().num_threads(threads).build().expect("threads start");
        let control = Control::default();
        let mut record = Record::new(&market, &rules, Goal::within(1e-4), &control);
        record.offer_sites(&[]);
        pool.install(|| lagrangian::search(&mut record));
        let found = record.conclude().unwrap();
        (found.plan, found.bound, found.nodes)
    });
    assert!(one.2 > 0);
    assert_eq!(one, four);
}

#[test]
fn the_tree_proves_the_best_plan_through_merged_zones() {
    let mut narrowed = 0;
    for seed in 0..150 {
        let (market, control) = (random_market(seed, 40, SITES, Isa::best()), Control::default());
        let rules = random_rules(seed, &market);
        let Some((_, best)) = extremes(&market, &rules) else {
            assert!(
                solve(&market, &rules, GOAL, None, &control).unwrap().plan.is_none(),
                "seed {seed}"
            );
            continue;
        };
        let merged = aggregate::merged_to(&market, &[2, 12], &control);
        assert!(merged.len() == 2 && merged[0].tiles()[0].rows().len() < 40, "seed {seed}");
        let mut record = Record::new(&market, &rules, GOAL, &control);
        assert!(tree::search(&mut record, &rules, &merged, f64::INFINITY) || record.is_over());
        narrowed += usize::from(record.narrowed > 0);
        assert_proved(&market, &rules, &record.conclude().unwrap(), best, seed);
    }
    assert!(narrowed > 20, "{narrowed}");
}

#[test]
fn a_search_that_runs_out_of_patience_keeps_a_valid_bound_on_any_number_of_threads() {
    let (market, rules) = (city(1, 400, 90), Rules::new(90, 16));
    let searched = |threads: usize, allowance: f64| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        let control = Control::default();
        let mut record = Record::new(&market, &rules, GOAL, &control);
        record.patience = Patience::with_allowance(allowance);
        pool.install(|| super::search_tree_and_blocks(&mut record));
        assert!(record.patience.is_exhausted() && !control.cut_short());
        assert!(record.work >= allowance && record.bound() > record.cutoff());
        (record.value(), record.bound(), record.work)
    };
    let (early, late) = (searched(1, 2e7), searched(1, 6e8));
    assert_eq!(late, searched(3, 6e8));
    assert!(late.0 <= late.1 && late.1 < early.1 && early.0 <= late.0);
}

#[test]
fn a_level_that_is_enough_gets_a_yes_or_a_no_whatever_the_gap() {
    for seed in 0..200 {
        let (market, control) = (random_market(seed, 30, SITES, Isa::best()), Control::default());
        let rules = random_rules(seed, &market);
        let Some((_, best)) = extremes(&market, &rules) else { continue };
        for step in [-1e-6, 1e-6] {
            let level = best + step * (best.abs() + market.baseline().abs() + 1e-200);
            let goal = Goal { floor: level, enough: level, ..Goal::within(0.5) };
            let found = solve(&market, &rules, goal, None, &control).unwrap();
            let reached = objective(&market, &rules, &found.plan.unwrap());
            assert!(found.bound >= best - 1e-12 * best.abs(), "seed {seed}");
            assert!(if step < 0.0 { reached >= level } else { found.bound < level }, "seed {seed}");
        }
        assert!(!control.cut_short());
    }
}

#[test]
fn a_search_with_no_time_keeps_its_start_unless_the_rules_forbid_it() {
    for seed in 0..100 {
        let market = random_market(seed, 30, SITES, Isa::best());
        let rules = random_rules(seed, &market);
        let Some((_, best)) = extremes(&market, &rules) else { continue };
        let optimum = solve(&market, &rules, Goal::within(0.0), None, &Control::default());
        let from = |start: &[usize]| {
            solve(&market, &rules, GOAL, Some(start), &Control::with_limit(0.0)).unwrap().plan
        };
        let kept = objective(&market, &rules, &from(&optimum.unwrap().plan.unwrap()).unwrap());
        assert!(kept >= best - 1e-9 * (best.abs() + market.baseline().abs()), "seed {seed}");
        let all: Vec<_> = (0..SITES).collect();
        assert!(from(&all).is_none_or(|plan| rules.allows(&plan)), "seed {seed}");
    }
}

#[test]
fn a_bound_below_a_plan_that_it_covers_is_an_error_and_is_never_published() {
    let (market, rules) = (towns(0, 3, 3), Rules::new(SITES, 3));
    let value = PlanState::new(&market, &[1, 4]).value();
    let outcome = |step: &dyn Fn(&mut Record)| {
        let control = Control::default();
        let mut record = Record::new(&market, &rules, GOAL, &control);
        record.offer_sites(&[1, 4]);
        step(&mut record);
        assert!(control.progress().bound.is_none_or(|bound| bound >= value));
        record.conclude().map(|found| found.bound).ok()
    };
    assert_eq!(outcome(&|record| record.tighten(value * (1.0 - 1e-14))), Some(value));
    assert_eq!(outcome(&|record| record.tighten(value * (1.0 - 1e-8))), None);
    let better_plan_later = |record: &mut Record| {
        record.tighten(value);
        record.offer_sites(&[1, 4, 7]);
    };
    assert_eq!(outcome(&better_plan_later), None);
    for (open, covers) in [(4, true), (5, false)] {
        let mut node = rules.fixes.clone();
        node[open] = Fix::Open;
        assert_eq!(outcome(&|record| record.check(0.99 * value, &node)).is_none(), covers);
    }
}

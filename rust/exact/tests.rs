//! Small markets forced through each search, against enumeration.

use super::{Goal, Solution, aggregate, lagrangian, regions, search_blocks, solve, tree};
use crate::control::Control;
use crate::kernels::PlanState;
use crate::model::Market;
use crate::rules::Rules;
use crate::simd::Isa;
use crate::testing::{allowed_plans, random_market, random_rules, towns};

const SITES: usize = 9;
const GOAL: Goal = Goal { gap: 1e-7, floor: f64::NEG_INFINITY };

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
        let start = Solution { plan: Some(worst), bound: f64::INFINITY, nodes: 0 };
        let (alone, remaining) =
            lagrangian::solve(&market, &rules, GOAL, start.clone(), &Control::default());
        searched += usize::from(alone.nodes > 0);
        if remaining.is_none() {
            settled += usize::from(alone.nodes > 0);
            assert_proved(&market, &rules, &alone, best, seed);
        } else {
            handed_over += 1;
            let control = Control::default();
            assert_proved(
                &market,
                &rules,
                &search_blocks(&market, &rules, GOAL, start, &control),
                best,
                seed,
            );
            assert!(control.progress().bound >= Some(best - 1e-12 * best.abs()), "seed {seed}");
        }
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
        let start = Solution { plan: Some(Vec::new()), bound: f64::INFINITY, nodes: 0 };
        let goal = Goal { gap: 1e-4, ..GOAL };
        let found =
            pool.install(|| lagrangian::solve(&market, &rules, goal, start, &Control::default()).0);
        (found.plan, found.bound, found.nodes)
    });
    assert!(one.2 > 0);
    assert_eq!(one, four);
}

#[test]
fn regions_prove_the_best_plan() {
    for seed in 0..100 {
        let (market, rules) = (towns(seed, 3, 3), Rules::new(SITES, 1 + seed as usize % 6));
        let best = extremes(&market, &rules).expect("there is a plan").1;
        let found = regions::solve(&market, &rules, GOAL, true, &Control::default());
        let (found, is_final) = found.expect("regions take it");
        assert!(is_final, "seed {seed}");
        assert_proved(&market, &rules, &found, best, seed);
    }
}

#[test]
fn the_tree_proves_the_best_plan_through_merged_zones() {
    for seed in 0..150 {
        let (market, control) = (random_market(seed, 40, SITES, Isa::best()), Control::default());
        let rules = random_rules(seed, &market);
        let Some((_, best)) = extremes(&market, &rules) else {
            assert!(solve(&market, &rules, GOAL, &control).plan.is_none(), "seed {seed}");
            continue;
        };
        let merged = aggregate::merged_to(&market, &[2, 12], &control);
        assert!(merged.len() == 2 && merged[0].tiles()[0].rows().len() < 40, "seed {seed}");
        let levels = [&merged[0], &merged[1], &market];
        let found = tree::Search::new(&levels, &rules, GOAL, &control, &|_| {})
            .run(None, &mut tree::Pseudocosts::new(SITES));
        assert_proved(&market, &rules, &found, best, seed);
    }
}

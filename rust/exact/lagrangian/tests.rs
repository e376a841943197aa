//! Tolled searches and bounds from blocks, against enumeration.

use fastrand::Rng;

use super::{Keeper, Split};
use crate::control::Control;
use crate::exact::Goal;
use crate::exact::tree::Search;
use crate::kernels::PlanState;
use crate::model::Market;
use crate::rules::Rules;
use crate::simd::Isa;
use crate::testing::{random_market, subsets};

const SITES: usize = 8;

/// The best value that it has been shown with at most `count` free sites.
struct Best<'a> {
    market: &'a Market,
    required: &'a [usize],
    count: usize,
    value: f64,
}

impl Keeper for Best<'_> {
    fn consider(&mut self, plan: &[usize], _: bool) {
        if plan.len() <= self.count {
            let value = PlanState::new(self.market, &[self.required, plan].concat()).value();
            self.value = self.value.max(value);
        }
    }

    fn allowance(&self) -> f64 {
        self.value * 1.001
    }
}

#[test]
fn a_search_with_tolls_finds_the_most_profitable_plan() {
    let free: Vec<_> = (1..SITES).collect();
    for seed in 0..300 {
        let market = random_market(seed, 20, SITES, Isa::best()).region(&[0]);
        let value = |plan: &[usize]| PlanState::new(&market, &[&[0], plan].concat()).value();
        let (mut random, scale) = (Rng::with_seed(seed), value(&free));
        let mut rules = Rules::among(SITES, &[0], &free, free.len());
        rules.costs = (0..SITES).map(|site| site.min(1) as f64).collect();
        rules.costs.iter_mut().for_each(|cost| *cost *= scale * (0.3 * random.f64() - 0.05));
        let profit = |plan: Vec<usize>| value(&plan) - rules.cost(&plan);
        let best = subsets(&free).map(profit).fold(f64::NEG_INFINITY, f64::max);

        let (levels, control) = ([&market], Control::default());
        let goal = Goal { gap: 1e-9, floor: f64::NEG_INFINITY };
        let found = Search::new(&levels, &rules, goal, &control, &|_| {}).run(Some(&[0]));
        let plan = found.plan.expect("the start is a plan");
        assert!(profit(plan[1..].to_vec()) >= best - 1e-8 * scale, "seed {seed}");
        assert!(found.bound >= best - 1e-13 * scale, "seed {seed}");
        assert!(found.bound <= best + 1e-8 * scale, "seed {seed}");
    }
}

#[test]
fn blocks_bound_every_count() {
    let (mut settled, markets) = (0, 120);
    for seed in 0..markets {
        // Each part is one tile, with tastes and a scale of its own.
        let parts = [0, 1, 2].map(|part| random_market(seed + 400 * part, 6, SITES, Isa::best()));
        let market = Market::joined(&parts.each_ref()).region(&[0, 1, 2]);
        let (required, free) = (&[0][..seed as usize % 2], (1..SITES).collect::<Vec<_>>());
        let count = 2 + seed as usize % 3;
        let mut keeper = Best { market: &market, required, count, value: 0.0 };
        let mut split = Split::new(&market, &free, required, 3, &[0.4; SITES - 1], &free[..count]);
        let Some(bounds) = split.bound(vec![(count, 0.0)], 5, &mut keeper, &Control::default())
        else {
            continue;
        };
        settled += 1;
        assert!(bounds[count] <= keeper.allowance(), "seed {seed}");
        for plan in subsets(&free).filter(|plan| plan.len() <= 5) {
            let value = PlanState::new(&market, &[required, &plan].concat()).value();
            assert!(bounds[plan.len()..].iter().all(|&bound| bound >= value), "seed {seed}");
        }
    }
    assert!(settled >= markets * 9 / 10, "only {settled} were settled");
}

//! The parts of a certificate, each against enumeration.

use fastrand::Rng;

use super::block::{Block, Source};
use super::decomposition::{Decomposition, Role};
use super::levels::Levels;
use super::proof::Proof;
use super::search_watched;
use crate::control::Control;
use crate::exact::bound::{Candidates, DenseAscent, Subproblem};
use crate::exact::search::{Goal, Record, Solution};
use crate::exact::tuning::levels::{COSTLY_NODES, RESTARTS};
use crate::kernels::PlanState;
use crate::model::{Curve, Market, Segment, Utility};
use crate::problem::{Fix, Rules, sites_with};
use crate::simd::Isa;
use crate::testing::{allowed_plans, city, random_market, random_rules, subsets};

const SITES: usize = 8;

#[test]
fn a_dense_certificate_holds_for_every_plan_of_its_node() {
    let free: Vec<_> = (1..SITES).collect();
    for (seed, &isa) in (0..400).zip(Isa::available().iter().cycle()) {
        let (market, mut random) = (random_market(seed, 20, SITES, isa), Rng::with_seed(seed));
        let value = |plan: &[usize]| PlanState::new(&market, &[&[0], plan].concat()).value();
        let costs: Vec<_> =
            (0..SITES).map(|_| value(&free) * (0.3 * random.f64() - 0.05)).collect();
        let mut x: Vec<_> = (0..SITES).map(|_| (random.f64() - 0.4).max(0.0)).collect();
        x[0] = 0.0;
        let (mut candidates, count) = (Candidates::at(&x), 1 + seed as usize % 5);
        candidates.remove(0);
        let mut rules = Rules::new(SITES, count + 1);
        rules.costs.clone_from(&costs);
        for first in (1..SITES - 2).filter(|_| seed % 7 < 3) {
            rules.add(&[0, 1, 2].map(|next| (first + next, 1.0)), f64::NEG_INFINITY, 1.0);
        }
        let mut ascent = DenseAscent::new(&market, rules.priced(), market.rounding());
        let target = [f64::MIN, 0.5 * value(&free), f64::MAX][seed as usize % 3];
        let certificate = ascent.bound(&[0], &candidates, count, None, target);
        assert!(certificate.bound.is_finite(), "seed {seed}");
        for plan in subsets(&free).filter(|plan| plan.len() <= count && rules.allows(plan)) {
            let paid = costs[0] + plan.iter().map(|&site| costs[site]).sum::<f64>();
            let profit = value(&plan) - paid;
            for (site, &weight) in ascent.sites.iter().zip(&certificate.weights) {
                let bound = certificate.either_way(weight)[usize::from(plan.contains(site))];
                assert!(profit <= bound + 1e-300, "seed {seed}: {plan:?} {profit} {bound}");
            }
        }
    }
}

/// Sixteen zones that find the sites nearly alike, but for their `utilities`.
fn alike(utilities: &[f64]) -> Market {
    let (zones, mut random) = (16, Rng::with_seed(0));
    let cells = utilities.iter().cycle().take(zones * utilities.len());
    let values: Vec<_> = cells.map(|utility| utility + 0.1 * random.f64()).collect();
    let segment = Segment {
        utility: Utility::Dense { values: &values, shape: (zones, utilities.len()) },
        demand: &vec![1.0; zones],
        weight: &vec![0.0; zones],
        log_rivals: &vec![0.0; zones],
        offset: &vec![0.0; zones],
        curve: Curve::Fixed,
        nest: 1.0,
    };
    segment.build(Isa::best()).expect("the utilities are sound")
}

#[test]
fn a_node_climbs_from_a_point_that_uses_only_far_sites() {
    let (near, sites) = (10, 14);
    let utilities: Vec<_> = (0..sites).map(|site| if site < near { 1.0 } else { -12.0 }).collect();
    let (market, mut rules) = (alike(&utilities), Rules::new(sites, sites));
    rules.costs = (0..sites).map(|site| f64::from(site < near)).collect();
    let profit = |plan: Vec<usize>| PlanState::new(&market, &plan).value() - rules.cost(&plan);
    let best = allowed_plans(&rules).map(profit).fold(0.0, f64::max);
    let x: Vec<_> = (0..sites).map(|site| if site < near { 1e-12 } else { 0.5 }).collect();
    let mut ascent = DenseAscent::new(&market, rules.priced(), market.rounding());
    let bound = ascent.bound(&[], &Candidates::at(&x), sites, None, 1.05 * best).bound;
    assert!(best <= bound && bound <= 1.05 * best, "{bound} {best}");
}

#[test]
fn a_node_climbs_when_only_the_sites_outside_its_working_set_keep_it_above_the_target() {
    let sites = 300;
    let market = alike(&vec![1.0; sites]);
    let mut rules = Rules::new(sites, sites);
    rules.costs = vec![4.0; sites];
    // Each site alone earns nearly 8, and no plan earns more. The first cut adds them all up.
    let (nowhere, target) = (Candidates::at(&vec![0.0; sites]), 1000.0);
    let mut ascent = DenseAscent::new(&market, rules.priced(), market.rounding());
    assert!(ascent.bound(&[], &nowhere, sites, None, f64::MAX).bound > 2.0 * target);
    assert!(ascent.bound(&[], &nowhere, sites, None, target).bound <= target);
}

/// The highest profit that the block's own rules allow.
fn best_profit(block: &Block) -> f64 {
    let profit =
        |plan: Vec<usize>| PlanState::new(&block.market, &plan).value() - block.charged(&plan);
    allowed_plans(&block.rules).map(profit).fold(f64::NEG_INFINITY, f64::max)
}

#[test]
fn blocks_and_their_coordinator_bound_every_plan() {
    let (control, mut merges, mut exclusions) = (Control::default(), 0, 0);
    let (mut narrowed, mut dominated) = (0, 0);
    for seed in 0..150 {
        // Each part has a curve, a nest and a scale of its own.
        let parts = [0, 1].map(|part| random_market(seed + 401 * part, 12, SITES, Isa::best()));
        let market = Market::joined(&parts.each_ref()[..=seed as usize % 2]);
        let rules = random_rules(seed, &market);
        let mut fixes = rules.fixes.clone();
        let Some(subproblem) = Subproblem::settled(&mut fixes, &rules) else { continue };
        let (free, open, count) =
            (sites_with(&fixes, Fix::Free), &subproblem.open, subproblem.count);
        if free.len() < 3 || count == 0 {
            continue;
        }
        let source = Source {
            market: &market,
            open,
            free: &free,
            count,
            exclusions: subproblem.exclusions(),
        };
        let gains = PlanState::new(&market, open).gains_with_ceilings(&free);
        let ceilings: Vec<_> = gains.iter().map(|gain| gain.ceiling * (1.0 + 1e-9)).collect();
        let mut roles = vec![Role::Active; free.len()];
        roles[0] = Role::Inactive;
        let mut first = f64::INFINITY;
        let report = |bound: f64| first = first.min(bound);
        let around = (&free[1..], &[][..]);
        let mut all =
            Decomposition::new(&source, &subproblem, (roles, &ceilings), around, &control, report)
                .expect("nothing stops it");
        let value = |plan: Vec<usize>| PlanState::new(&market, &plan).value() - rules.cost(&plan);
        let best = allowed_plans(&rules).map(value).fold(f64::NEG_INFINITY, f64::max);
        let scale = PlanState::new(&market, &(0..SITES).collect::<Vec<_>>()).value();
        assert!(first.is_finite() && first >= best - 1e-13 * scale, "seed {seed}");
        for _ in 0..2 {
            all.iterate(0.01 * scale, &control);
            let profits: f64 = all.blocks.iter().map(best_profit).sum();
            let last_term = all.coordinator.certificate(&all.blocks, market.rounding()).bound;
            assert!(profits + last_term >= best - 1e-13 * scale, "seed {seed}");

            // With only the empty column known, the search itself must cover the best one.
            all.blocks.iter_mut().for_each(|block| block.mix([(Vec::new(), 1.0)].into_iter()));
            let mut proof = Proof::new(&all.blocks, 1e-6 * scale, market.rounding());
            while proof.advance(&mut all.blocks, &control) {
                assert!(proof.bound() >= profits - 1e-13 * scale, "seed {seed}");
            }
            assert!(proof.bound() <= profits + 1e-5 * scale + 1e-300, "seed {seed}");
            narrowed += usize::from(proof.efforts().any(|effort| effort.narrowed > 0));
            dominated += usize::from(proof.efforts().any(|effort| effort.dominated > 0));
            exclusions +=
                usize::from(all.blocks.iter().any(|block| !block.rules.rows().is_empty()));
            if all.blocks.len() > 1 {
                all.regroup(&[[0, 1]], 0.01 * scale, &control);
                merges += 1;
            }
        }
    }
    assert!(merges > 100 && exclusions > 20, "{merges} merges, {exclusions} with exclusions");
    assert!(narrowed > 40 && dominated > 3, "{narrowed} narrowed, {dominated} dominated");
}

/// The blocks' answer, from the plan with no sites.
fn searched(market: &Market, rules: &Rules, gap: f64, watch: impl FnMut(&mut Levels)) -> Solution {
    let control = Control::default();
    let mut record = Record::new(market, rules, Goal::within(gap), &control);
    record.offer_sites(&[]);
    search_watched(&mut record, watch);
    record.conclude().expect("the bound holds")
}

/// Checks the bounds at this `gap` of the first four small cities in which some level `took_path`.
/// Rounding decides which those are.
fn assert_valid_bounds(gap: f64, took_path: impl Fn(&mut Levels) -> bool) {
    let rules = Rules::new(30, 8);
    let solved = |seed: u64| {
        let (market, mut taken) = (city(seed, 128, 30), false);
        let watch = |levels: &mut Levels| taken |= took_path(levels);
        let found = searched(&market, &rules, gap, watch);
        taken.then_some((seed, market, found.bound))
    };
    let found: Vec<_> = (0..200).filter_map(solved).take(4).collect();
    assert_eq!(found.len(), 4);
    for (seed, market, bound) in found {
        // So few candidates go to the tree, which other tests hold against enumeration.
        let best =
            crate::exact::solve(&market, &rules, Goal::within(1e-9), None, &Control::default())
                .unwrap()
                .plan;
        let best = PlanState::new(&market, &best.expect("there is a plan")).value();
        assert!(bound >= best, "seed {seed}");
    }
}

#[test]
fn a_level_that_just_misses_the_goal_is_retried_and_keeps_its_bound_valid() {
    assert_valid_bounds(1e-4, |levels| levels.retries > 0);
}

#[test]
fn two_costly_blocks_that_fall_short_start_again_and_keep_the_bound_valid() {
    assert_valid_bounds(1e-9, |levels| {
        // A small city's proofs are seldom costly by themselves.
        levels.nodes = COSTLY_NODES;
        assert!(levels.restarts <= RESTARTS);
        levels.restarts > 0
    });
}

#[test]
fn a_long_list_gets_the_thorough_search_for_plans_and_a_short_one_does_not() {
    for (sites, is_long) in [(400, true), (40, false)] {
        let (market, rules) = (city(0, 128, sites), Rules::new(sites, 3));
        let mut thorough = false;
        let watch = |levels: &mut Levels| thorough |= levels.plans.thorough;
        let found = searched(&market, &rules, 1e-7, watch);
        assert_eq!(thorough, is_long);

        // Every plan is a pair and the best third site.
        let (all, mut best): (Vec<_>, f64) = ((0..sites).collect(), 0.0);
        for (first, second) in all.iter().flat_map(|&a| (a + 1..sites - 1).map(move |b| (a, b))) {
            let state = PlanState::new(&market, &[first, second]);
            let gains = state.gains_with_ceilings(&all[second + 1..]);
            best = gains.iter().map(|gain| state.value() + gain.now).fold(best, f64::max);
        }
        let value = PlanState::new(&market, &found.plan.expect("it starts from a plan")).value();
        assert!(found.bound >= best && value >= best * (1.0 - 1e-12), "{value} {best}");
    }
}

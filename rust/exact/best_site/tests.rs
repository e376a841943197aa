use fastrand::Rng;

use super::search_market;
use crate::control::Control;
use crate::exact::search::{Goal, Record, Solution};
use crate::model::{Curve, Market, Segment, Utility};
use crate::problem::{Fix, Rules};
use crate::simd::Isa;

const EXACT: Goal = Goal::within(1e-9);

fn solve(market: &Market, rules: &Rules, goal: Goal, control: &Control) -> Option<Solution> {
    let mut record = Record::new(market, rules, goal, control);
    search_market(&mut record).then(|| record.conclude().unwrap())
}

/// A market, and each zone's value under each site by a formula of its own.
fn market(random: &mut Rng, zones: usize, sites: usize, nest: f64) -> (Market, Vec<Vec<f64>>) {
    // Few levels of utility make ties, and relaxations that are far from whole.
    let (levels, unreachable) = ([1, 3, 1000][random.usize(..3)], [0.0, 0.7][random.usize(..2)]);
    let mut utility = |_| match f64::from(random.u32(..levels)) / f64::from(levels) {
        _ if random.f64() < unreachable => f64::NEG_INFINITY,
        level => 4.0 * level - 1.0,
    };
    let mut values: Vec<_> = (0..zones * sites).map(&mut utility).collect();
    if random.bool() {
        values.chunks_mut(sites).for_each(|row| row[sites - 1] = row[0]);
    }
    let demand: Vec<_> = (0..zones).map(|_| f64::from(random.u32(..4))).collect();
    let weight = [0.0, 0.3][random.usize(..2)];
    let segment = Segment {
        utility: Utility::Dense { values: &values, shape: (zones, sites) },
        demand: &demand,
        weight: &vec![weight; zones],
        log_rivals: &vec![0.0; zones],
        offset: &vec![0.0; zones],
        curve: Curve::Ratio { half: 1.0 },
        nest,
    };
    let worth = |(row, demand): (&[f64], &f64)| {
        let value = |odds: f64| {
            let surplus = odds.ln_1p();
            demand * surplus / (surplus + 1.0) * odds / (1.0 + odds) + weight * surplus
        };
        row.iter().map(|utility| value(utility.exp())).collect()
    };
    let table = values.chunks(sites).zip(&demand).map(worth).collect();
    (segment.build(Isa::best()).unwrap(), table)
}

fn rules(random: &mut Rng, sites: usize) -> Rules {
    let fix = |_| *[Fix::Open, Fix::Closed].get(random.usize(..25)).unwrap_or(&Fix::Free);
    let fixes = (0..sites).map(fix).collect();
    let mut rules = Rules::with_fixes(fixes, [random.usize(..6), sites][random.usize(..2)]);
    if let Some(scale) = [None, Some(1.0), Some(4.0), Some(60.0)][random.usize(..4)] {
        let spread = [0.0, 0.2, 1.2][random.usize(..3)];
        rules.costs = (0..sites).map(|_| scale * (1.0 - spread * random.f64())).collect();
    }
    for _ in 0..random.usize(..3) {
        let weight = |site| (site, f64::from(random.i32(-1..4)));
        let terms: Vec<_> = (0..sites).map(weight).filter(|term| term.1 != 0.0).collect();
        let limit = f64::from(random.u32(..8));
        let (lower, upper) = [(-1e9, limit), (limit, 1e9), (limit, limit)][random.usize(..3)];
        rules.add(&terms, lower, upper);
    }
    rules
}

fn value(table: &[Vec<f64>], rules: &Rules, plan: &[usize]) -> f64 {
    let best = |row: &Vec<f64>| plan.iter().map(|&site| row[site]).fold(0.0, f64::max);
    table.iter().map(best).sum::<f64>() - rules.cost(plan)
}

/// The best value among the plans that add sites from `next` on.
fn optimum(table: &[Vec<f64>], rules: &Rules, plan: &mut Vec<usize>, next: usize) -> Option<f64> {
    let mut best = rules.allows(plan).then(|| value(table, rules, plan));
    for site in next..if plan.len() < rules.limit { rules.fixes.len() } else { 0 } {
        plan.push(site);
        best = best.into_iter().chain(optimum(table, rules, plan, site + 1)).reduce(f64::max);
        plan.pop();
    }
    best
}

#[test]
fn the_search_agrees_with_enumeration() {
    let (mut branched, mut infeasible, mut losing) = (0, 0, 0);
    for seed in 0..1500 {
        let random = &mut Rng::with_seed(seed);
        // The wide markets outgrow the first length of the zones' lists,.
        let sites = if seed % 10 == 0 { 45 } else { random.usize(1..=11) };
        let zones = random.usize(1..40);
        let (market, table) = market(random, zones, sites, 0.0);
        let mut rules = rules(random, sites);
        if sites > 11 {
            rules.limit = rules.limit.min(3);
        }
        let gap = [1e-9, 1e-9, 0.05][random.usize(..3)];
        let found = solve(&market, &rules, Goal { gap, ..EXACT }, &Control::default()).unwrap();
        let Some(best) = optimum(&table, &rules, &mut Vec::new(), 0) else {
            assert_eq!(found.plan, None, "seed {seed}");
            infeasible += 1;
            continue;
        };
        let plan = found.plan.unwrap_or_else(|| panic!("seed {seed} has a plan"));
        let reached = value(&table, &rules, &plan);
        assert!(rules.allows(&plan), "seed {seed}");
        assert!(found.bound >= best - 1e-13 * (100.0 + best.abs()), "seed {seed}");
        assert!(found.bound - reached <= gap * reached.abs() + 1e-8, "seed {seed}");
        branched += usize::from(found.nodes > 2);
        losing += usize::from(best < 0.0);
    }
    assert!(branched > 50 && infeasible > 50 && losing > 50, "{branched} {infeasible} {losing}");
}

#[test]
fn a_search_that_is_cut_short_keeps_a_valid_bound() {
    let mut stopped = 0;
    for seed in 0..40 {
        let random = &mut Rng::with_seed(seed);
        let (market, table) = market(random, 60, 12, 0.0);
        let rules = Rules::new(12, 3);
        let control = Control::with_limit(0.0);
        let found = solve(&market, &rules, EXACT, &control).unwrap();
        let best = optimum(&table, &rules, &mut Vec::new(), 0).unwrap();
        assert!(found.bound >= best * (1.0 - 1e-13), "seed {seed}");
        stopped += usize::from(control.cut_short() && found.plan.is_some());
    }
    assert!(stopped > 20);
}

#[test]
fn the_exact_method_comes_here_only_where_every_segment_asks() {
    let random = &mut Rng::with_seed(3);
    let (best_site, nested) = (market(random, 30, 9, 0.0).0, market(random, 30, 9, 0.5).0);
    let (rules, control) = (Rules::new(9, 3), Control::default());
    let own = solve(&best_site, &rules, EXACT, &control).unwrap();
    let general = crate::exact::solve(&best_site, &rules, EXACT, None, &control).unwrap();
    assert_eq!((own.plan, own.nodes), (general.plan, general.nodes));
    assert!(solve(&Market::joined(&[&best_site, &nested]), &rules, EXACT, &control).is_none());
}

//! The best of two plans, district by district.
//!
//! In a sparse market two plans differ in groups of sites that share no zone with one another. Each
//! group gains or loses on its own, so a plan that is worse as a whole can still improve the other.

use std::collections::BTreeMap;

use super::Plan;
use crate::kernels::PlanState;
use crate::problem::Rules;

/// The best allowed plan among `first`, `second` and a mix of the two. `state` is left at any plan.
pub fn recombined(state: &mut PlanState, rules: &Rules, first: Plan, second: Plan) -> Plan {
    let (better, worse) =
        if second.value > first.value { (second, first) } else { (first, second) };
    if state.market().is_dense() {
        return better;
    }
    // For each size of plan, the highest gain and the sites that change for it.
    let mut by_size = BTreeMap::from([(better.sites.len(), (0.0, Vec::new()))]);
    let groups = state.market().linked_groups(&toggled(&better.sites, &worse.sites), usize::MAX);
    for group in groups.into_iter().flatten() {
        state.set(&toggled(&better.sites, &group));
        let changed = Plan::of(state, rules);
        for (size, (gain, sites)) in by_size.clone() {
            let size = size + changed.sites.len() - better.sites.len();
            let gain = gain + changed.value - better.value;
            if by_size.get(&size).is_none_or(|known| gain > known.0) {
                by_size.insert(size, (gain, [&sites[..], &group].concat()));
            }
        }
    }
    let mut gaining: Vec<_> = by_size.into_values().filter(|entry| entry.0 > 0.0).collect();
    gaining.sort_by(|a, b| b.0.total_cmp(&a.0));
    let mut mixes = gaining.iter().map(|entry| toggled(&better.sites, &entry.1));
    let Some(sites) = mixes.find(|sites| rules.allows(sites)) else { return better };
    state.set(&sites);
    Some(Plan::of(state, rules)).filter(|mix| mix.value > better.value).unwrap_or(better)
}

/// The sites that are in just one of the two lists, rising.
fn toggled(plan: &[usize], sites: &[usize]) -> Vec<usize> {
    let mut all = [plan, sites].concat();
    all.sort_unstable();
    all.chunk_by(|a, b| a == b).filter(|run| run.len() == 1).map(|run| run[0]).collect()
}

#[cfg(test)]
mod tests {
    use fastrand::Rng;

    use super::{Plan, PlanState, Rules, recombined};
    use crate::testing::{subsets, towns};

    #[test]
    fn the_mix_takes_each_town_from_the_plan_that_serves_it_better() {
        let (count, each, mut improved) = (5, 4, 0);
        // With these seeds no zone reaches two towns.
        for seed in (0..200).step_by(4) {
            let (market, mut random) = (towns(seed, count, each), Rng::with_seed(seed));
            let mut rules = Rules::new(count * each, 6);
            let plan =
                |sites: &[usize], rules: &Rules| Plan::of(&PlanState::new(&market, sites), rules);
            if seed % 8 == 0 {
                let unit = plan(&[0], &rules).value;
                rules.costs = (0..count * each).map(|_| unit * random.f64()).collect();
            }
            let [first, second] = [6, 5].map(|size| {
                let mut sites: Vec<_> = (0..count * each).collect();
                random.shuffle(&mut sites);
                plan(&sites[..size], &rules)
            });
            let mix = |taken: Vec<usize>| -> Vec<usize> {
                let of = |site: &usize| taken.contains(&(site / each));
                let kept = first.sites.iter().copied().filter(|site| !of(site));
                kept.chain(second.sites.iter().copied().filter(of)).collect()
            };
            let all: Vec<_> = (0..count).collect();
            let mixes = subsets(&all).map(mix).filter(|sites| sites.len() <= 6);
            let best = mixes.map(|sites| plan(&sites, &rules).value).fold(f64::MIN, f64::max);
            let parents = first.value.max(second.value);
            let found = recombined(&mut PlanState::new(&market, &[]), &rules, first, second);
            assert!((found.value - best).abs() <= 1e-9 * best.abs(), "seed {seed}");
            improved += usize::from(found.value > parents);
        }
        assert!(improved > 25);
    }
}

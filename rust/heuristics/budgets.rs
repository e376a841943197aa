//! How much of the budgets each site uses, so that a heuristic can weigh gains against it.

use crate::problem::{Fix, Rules};

/// The ways worth trying to measure a site's use of the limits: by the budgets alone, and half by
/// the count. None if no row is a budget, which is one that charges sites unequally.
pub fn usages(rules: &Rules) -> Vec<Vec<f64>> {
    let mut usage = vec![0.0; rules.fixes.len()];
    for row in rules.rows() {
        let terms = || row.terms.iter().filter(|term| rules.fixes[term.0] == Fix::Free);
        let first = terms().next().map(|term| term.1);
        if terms().all(|term| term.1 >= 0.0) && terms().any(|term| Some(term.1) != first) {
            let limit = row.limit.max(f64::MIN_POSITIVE);
            terms().for_each(|&(site, weight)| usage[site] += (weight / limit).min(1.0));
        }
    }
    let most = usage.iter().copied().fold(0.0, f64::max);
    if most == 0.0 {
        return Vec::new();
    }
    let by_count = (rules.limit < usage.len()).then(|| 1.0 / rules.limit.max(1) as f64);
    // A free site must still rank by its gain.
    let added = [1e-6 * most].into_iter().chain(by_count);
    added.map(|added| usage.iter().map(|usage| usage + added).collect()).collect()
}

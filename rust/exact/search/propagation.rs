//! What the rules decide at a node.

use crate::problem::{Fix, Row, Rules};

/// Fixes each site that the count or a single row decides, until there is none. False if no plan
/// agrees with `fixes`.
pub fn propagate(fixes: &mut [Fix], rules: &Rules) -> bool {
    let mut changed = true;
    while std::mem::take(&mut changed) {
        let open = fixes.iter().filter(|&&fix| fix == Fix::Open).count();
        if open > rules.limit {
            return false;
        }
        if open == rules.limit {
            fixes.iter_mut().filter(|fix| **fix == Fix::Free).for_each(|fix| *fix = Fix::Closed);
        }
        for row in rules.rows() {
            let slack = slack(row, fixes);
            if slack < 0.0 {
                return false;
            }
            for &(site, weight) in &row.terms {
                if fixes[site] == Fix::Free && weight.abs() > slack {
                    fixes[site] = if weight > 0.0 { Fix::Closed } else { Fix::Open };
                    changed = true;
                }
            }
        }
    }
    true
}

/// What is left of the row's limit if every free site is decided in the row's favour.
fn slack(row: &Row, fixes: &[Fix]) -> f64 {
    let least = |&(site, weight): &(usize, f64)| match fixes[site] {
        Fix::Open => weight,
        Fix::Free => weight.min(0.0),
        Fix::Closed => 0.0,
    };
    row.limit - row.terms.iter().map(least).sum::<f64>()
}

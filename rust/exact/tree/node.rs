//! A node of the search: the sites decided so far, and what its parent learned.

use super::pseudocosts::Branch;
use crate::exact::bound::{Bundle, Subproblem};
use crate::rules::{Fix, Row, Rules, sites_with};

/// The plans that agree with `fixes`.
#[derive(Clone)]
pub struct Node {
    pub fixes: Vec<Fix>,
    /// The free sites as of the last [`Node::settle`]; the bundle's vectors follow this list.
    pub free: Vec<usize>,
    pub bundle: Bundle,
    /// On the value of these plans.
    pub bound: f64,
    /// Which market to bound on; 0 is the coarsest.
    pub level: usize,
    /// The branch that made it, until its effect has been seen.
    pub branch: Option<Branch>,
}

impl Node {
    /// Draws the rules' consequences, and drops the decided sites from the bundle. None if no plan
    /// is left.
    pub fn settle(&mut self, rules: &Rules) -> Option<Subproblem> {
        while propagate(&mut self.fixes, rules)? {}
        self.bundle.restrict(&self.free.iter().map(|&site| self.fixes[site]).collect::<Vec<_>>());
        self.free.retain(|&site| self.fixes[site] == Fix::Free);

        let open = sites_with(&self.fixes, Fix::Open);
        let mut rows = Vec::new();
        for (number, (row, limit)) in rules.rows().iter().zip(rules.room(&open)).enumerate() {
            let placed = |&(site, weight)| Some((self.free.binary_search(&site).ok()?, weight));
            let terms: Vec<(usize, f64)> = row.terms.iter().filter_map(placed).collect();
            if terms.iter().map(|term| term.1.max(0.0)).sum::<f64>() > limit {
                rows.push((number, Row { terms, limit }));
            }
        }
        let free = self.free.len();
        let by_one = (0..rows.len()).map(|at| free - left_out(&rows[at..=at], free));
        let by_all = free - left_out(&rows, free);
        let count = by_one.fold(by_all.min(rules.limit - open.len()), usize::min);
        let costs = self.free.iter().filter_map(|&site| rules.costs.get(site).copied()).collect();
        Some(Subproblem { paid: rules.cost(&open), open, count, rows, costs })
    }
}

/// Fixes the sites that a single rule decides. Returns whether any was, or None on a conflict.
fn propagate(fixes: &mut [Fix], rules: &Rules) -> Option<bool> {
    let open = fixes.iter().filter(|&&fix| fix == Fix::Open).count();
    if rules.limit.checked_sub(open)? == 0 {
        fixes.iter_mut().filter(|fix| **fix == Fix::Free).for_each(|fix| *fix = Fix::Closed);
    }
    let mut changed = false;
    for row in rules.rows() {
        let least = |&(site, weight): &(usize, f64)| match fixes[site] {
            Fix::Open => weight,
            Fix::Free => weight.min(0.0),
            Fix::Closed => 0.0,
        };
        let slack = row.limit - row.terms.iter().map(least).sum::<f64>();
        if slack < 0.0 {
            return None;
        }
        for &(site, weight) in &row.terms {
            if fixes[site] == Fix::Free && weight.abs() > slack {
                fixes[site] = if weight > 0.0 { Fix::Closed } else { Fix::Open };
                changed = true;
            }
        }
    }
    Some(changed)
}

/// How many free sites must stay closed, counting each site under the first row that has it.
fn left_out(rows: &[(usize, Row)], free: usize) -> usize {
    let mut counted = vec![false; if rows.len() > 1 { free } else { 0 }];
    let mut closed = 0;
    for (_, row) in rows.iter().filter(|(_, row)| row.terms.iter().all(|term| term.1 >= 0.0)) {
        let fresh = |term: &&(usize, f64)| {
            counted.get_mut(term.0).is_none_or(|seen| !std::mem::replace(seen, true))
        };
        let mut weights: Vec<_> = row.terms.iter().filter(fresh).map(|term| term.1).collect();
        weights.sort_unstable_by(f64::total_cmp);
        let mut used = 0.0;
        for weight in weights {
            used += weight;
            closed += usize::from(used > row.limit);
        }
    }
    closed
}

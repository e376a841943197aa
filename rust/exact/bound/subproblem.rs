//! The choice that is left at a node.

use crate::exact::search::propagate;
use crate::kernels::Cut;
use crate::problem::{Fix, Row, Rules, sites_with};

/// What the rules leave of a node.
pub struct Subproblem {
    pub open: Vec<usize>,
    /// The most free sites that can still open.
    pub count: usize,
    /// The rows that can still bind, by number, over positions in the list of free sites.
    pub rows: Vec<(usize, Row)>,
    /// The free sites' costs, if there are any, and the open sites' together.
    pub costs: Vec<f64>,
    pub paid: f64,
}

impl Subproblem {
    /// `cut` less the costs.
    pub fn charge(&self, mut cut: Cut) -> Cut {
        cut.constant -= self.paid;
        cut.weights.iter_mut().zip(&self.costs).for_each(|(weight, cost)| *weight -= cost);
        cut
    }

    /// The sets of free sites, by position, of which some row lets at most one open.
    pub fn exclusions(&self) -> Vec<Vec<usize>> {
        let exclusive =
            |row: &&Row| row.terms.iter().all(|term| 2.0 * term.1 > row.limit && term.1 > 0.0);
        let rows = self.rows.iter().map(|entry| &entry.1).filter(exclusive);
        rows.map(|row| row.terms.iter().map(|term| term.0).collect()).collect()
    }

    /// Draws the rules' consequences in `fixes`. None if no plan is left.
    pub fn settled(fixes: &mut [Fix], rules: &Rules) -> Option<Self> {
        propagate(fixes, rules).then_some(())?;
        let (open, sites) = (sites_with(fixes, Fix::Open), sites_with(fixes, Fix::Free));
        let mut rows = Vec::new();
        for (number, (row, limit)) in rules.rows().iter().zip(rules.room(&open)).enumerate() {
            let placed = |&(site, weight)| Some((sites.binary_search(&site).ok()?, weight));
            let terms: Vec<(usize, f64)> = row.terms.iter().filter_map(placed).collect();
            if terms.iter().map(|term| term.1.max(0.0)).sum::<f64>() > limit {
                rows.push((number, Row { terms, limit }));
            }
        }
        let free = sites.len();
        let by_one = (0..rows.len()).map(|at| free - left_out(&rows[at..=at], free));
        let by_all = free - left_out(&rows, free);
        let count = by_one.fold(by_all.min(rules.limit - open.len()), usize::min);
        let costs = sites.iter().filter_map(|&site| rules.costs.get(site).copied()).collect();
        Some(Self { paid: rules.cost(&open), open, count, rows, costs })
    }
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

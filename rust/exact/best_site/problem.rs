//! The rules as the search reads them.

use super::values::Values;
use crate::problem::{Fix, Row, Rules, sites_with};

/// What is fixed for the whole search.
pub struct Problem<'a> {
    pub rules: &'a Rules,
    /// The rules' own, with needless sites closed.
    pub fixes: Vec<Fix>,
    /// One for each site.
    pub costs: Vec<f64>,
    /// The site count is the last of them, if it can bind.
    pub rows: Vec<Row>,
    /// The relative error that sums and zone values stay below.
    pub rounding: f64,
    /// Whether every plan's value is a whole number.
    pub is_whole: bool,
}

impl<'a> Problem<'a> {
    pub fn new(values: &dyn Values, rules: &'a Rules, rounding: f64) -> Self {
        let sites = 0..rules.fixes.len();
        let mut rows = rules.rows().to_vec();
        if rules.limit < sites.len() {
            let terms = sites.clone().map(|site| (site, 1.0)).collect();
            rows.push(Row { terms, limit: rules.limit as f64 });
        }
        let costs: Vec<_> = sites.map(|site| rules.cost_of(site)).collect();
        let is_whole = values.are_whole() && costs.iter().all(|&cost| cost == 0.0);
        Self { rules, fixes: without_copies(values, rules), costs, rows, rounding, is_whole }
    }

    /// The highest value that a plan under this `bound` can have.
    pub fn attainable(&self, bound: f64) -> f64 {
        if self.is_whole { bound.floor() } else { bound }
    }

    /// The highest bound under which no plan beats `cutoff`.
    pub fn target(&self, cutoff: f64) -> f64 {
        if self.is_whole { (cutoff.floor() + 1.0).next_down() } else { cutoff }
    }
}

/// The rules' fixes, with each site closed that an identical one can always replace. Otherwise the
/// relaxation would answer every branch by moving to the copy.
fn without_copies(values: &dyn Values, rules: &Rules) -> Vec<Fix> {
    let (signatures, cost) = (values.signatures(), |site: usize| rules.cost_of(site));
    let replaces = |kept: usize, copy: usize| {
        cost(copy) >= 0.0
            && rules.rows_of(copy).iter().all(|term| term.1 >= 0.0)
            && values.are_interchangeable(rules, kept, copy)
    };
    let mut fixes = rules.fixes.clone();
    let mut free = sites_with(&fixes, Fix::Free);
    free.sort_by(|&a, &b| signatures[a].cmp(&signatures[b]).then(cost(a).total_cmp(&cost(b))));
    for alike in free.chunk_by(|&a, &b| signatures[a] == signatures[b]) {
        let mut kept = Vec::new();
        for &site in alike {
            // Looking back a short way keeps this linear where many sites are merely alike.
            if kept.iter().rev().take(8).any(|&other| replaces(other, site)) {
                fixes[site] = Fix::Closed;
            } else {
                kept.push(site);
            }
        }
    }
    fixes
}

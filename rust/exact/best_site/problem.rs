//! The rules as the search reads them.

use crate::model::Market;
use crate::rules::{Fix, Row, Rules, sites_with};

/// What is fixed for the whole search.
pub struct Problem<'a> {
    pub rules: &'a Rules,
    /// The rules' own, with needless sites closed.
    pub fixes: Vec<Fix>,
    pub baseline: f64,
    /// One for each site.
    pub costs: Vec<f64>,
    /// The site count is one of them.
    pub rows: Vec<Row>,
    /// The relative error that sums and zone values stay below.
    pub rounding: f64,
}

impl<'a> Problem<'a> {
    pub fn new(market: &Market, rules: &'a Rules) -> Self {
        let sites = 0..rules.fixes.len();
        let mut rows = rules.rows().to_vec();
        if rules.limit < sites.len() {
            let terms = sites.clone().map(|site| (site, 1.0)).collect();
            rows.push(Row { terms, limit: rules.limit as f64 });
        }
        let costs = sites.map(|site| rules.cost(&[site])).collect();
        let fixes = without_copies(market, rules);
        Self { rules, fixes, baseline: market.baseline(), costs, rows, rounding: market.rounding() }
    }
}

/// The rules' fixes, with each site closed that an identical one can always replace. Otherwise the
/// relaxation would answer every branch by moving to the copy.
fn without_copies(market: &Market, rules: &Rules) -> Vec<Fix> {
    let mut sums = vec![0u64; market.sites()];
    for tile in market.tiles() {
        for (slot, &site) in tile.sites().iter().enumerate() {
            let sum = &mut sums[site as usize];
            let mix = |sum: u64, value: &f64| sum.rotate_left(5).wrapping_add(value.to_bits());
            *sum = tile.column(slot)[..8].iter().fold(*sum, mix);
        }
    }
    let cost = |site: usize| rules.cost(&[site]);
    let replaces = |kept: usize, copy: usize| {
        let same_column = |&number: &u32| {
            let tile = &market.tiles()[number as usize];
            let column = |site| tile.slot(site).map(|slot| tile.column(slot));
            column(kept) == column(copy)
        };
        cost(copy) >= 0.0
            && rules.rows_of(copy).iter().all(|term| term.1 >= 0.0)
            && rules.rows_of(kept) == rules.rows_of(copy)
            && market.tiles_reached(&[kept, copy]).iter().all(same_column)
    };
    let mut fixes = rules.fixes.clone();
    let mut free = sites_with(&fixes, Fix::Free);
    free.sort_by(|&a, &b| sums[a].cmp(&sums[b]).then(cost(a).total_cmp(&cost(b))));
    for alike in free.chunk_by(|&a, &b| sums[a] == sums[b]) {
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

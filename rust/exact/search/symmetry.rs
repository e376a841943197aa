//! Sites that nothing tells apart. Of these, a search need only open the earliest.

use crate::kernels::PlanState;
use crate::model::Market;
use crate::problem::{Fix, Rules, sites_with};

/// Whether two sites attract every zone alike and weigh the same in every row. Costs may differ.
pub fn interchangeable(market: &Market, rules: &Rules, a: usize, b: usize) -> bool {
    let same_column = |&number: &u32| {
        let tile = &market.tiles()[number as usize];
        let column = |site| tile.slot(site).map(|slot| tile.column(slot));
        column(a) == column(b)
    };
    rules.rows_of(a) == rules.rows_of(b) && market.tiles_reached(&[a, b]).iter().all(same_column)
}

/// For each site, the earliest free site that is identical to it in the market and the rules.
/// `coarse` is any merging of `market`; it finds the candidates cheaply.
pub fn representatives(market: &Market, coarse: &Market, rules: &Rules) -> Vec<usize> {
    let free = sites_with(&rules.fixes, Fix::Free);
    let mut ranked: Vec<_> =
        PlanState::new(coarse, &[]).gains(&free).into_iter().zip(free).collect();
    ranked.sort_by(|a, b| a.0.total_cmp(&b.0));
    let identical = |a: usize, b: usize| {
        rules.cost_of(a) == rules.cost_of(b) && interchangeable(market, rules, a, b)
    };
    let mut first: Vec<_> = (0..market.sites()).collect();
    for alike in ranked.chunk_by(|a, b| a.0 == b.0) {
        let mut distinct = Vec::new();
        for &(_, site) in alike {
            // Looking back a short way keeps this linear where many sites are merely alike.
            match distinct.iter().rev().take(16).find(|&&other| identical(other, site)) {
                Some(&other) => first[site] = other,
                None => distinct.push(site),
            }
        }
    }
    first
}

//! What the rules decide, and which site to branch on.

use crate::rules::{Fix, Row};

/// Fixes the sites that a single row decides. Returns false if no plan is left.
pub fn propagate(fixes: &mut [Fix], rows: &[Row]) -> bool {
    let mut changed = true;
    while std::mem::take(&mut changed) {
        for row in rows {
            let least = |&(site, weight): &(usize, f64)| match fixes[site] {
                Fix::Open => weight,
                Fix::Free => weight.min(0.0),
                Fix::Closed => 0.0,
            };
            let slack = row.limit - row.terms.iter().map(least).sum::<f64>();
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

/// A decision on a site that the relaxation opened by `x`, when it was worth `value`.
#[derive(Clone, Copy)]
pub struct Branch {
    pub site: usize,
    pub opened: bool,
    pub x: f64,
    pub value: f64,
}

impl Branch {
    pub fn fix(self) -> Fix {
        if self.opened { Fix::Open } else { Fix::Closed }
    }

    fn distance(self) -> f64 {
        if self.opened { 1.0 - self.x } else { self.x }.max(0.05)
    }
}

/// How far closing and opening each site has lowered the relaxation, for a unit of x.
pub struct Pseudocosts(Vec<[Option<f64>; 2]>);

impl Pseudocosts {
    pub fn new(sites: usize) -> Self {
        Self(vec![[None; 2]; sites])
    }

    pub fn learn(&mut self, branch: Branch, value: f64) {
        let fall = (branch.value - value).max(0.0) / branch.distance();
        let known = &mut self.0[branch.site][usize::from(branch.opened)];
        *known = Some(known.map_or(fall, |old| f64::midpoint(old, fall)));
    }

    /// The product of the two ways' expected falls, once both have been seen.
    pub fn score(&self, ways: [Branch; 2], least: f64) -> Option<f64> {
        let fall = |way: Branch| Some(self.0[way.site][usize::from(way.opened)]? * way.distance());
        Some((fall(ways[0])? / least + 1.0) * (fall(ways[1])? / least + 1.0))
    }
}

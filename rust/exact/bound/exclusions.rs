//! Multipliers for rows of "at most one" in a node's relaxation.

use super::projection::falling_root;
use crate::problem::Row;

const ABSENT: usize = usize::MAX;

pub struct Exclusions<'a> {
    rows: &'a [Row],
    /// The latest multipliers, and their mean over a node's passes.
    prices: [Vec<f64>; 2],
    /// The rows with two or more working sites, and the positions of those.
    live: Vec<(usize, Vec<usize>)>,
    positions: Vec<usize>,
}

impl<'a> Exclusions<'a> {
    /// Each of `rows` lets at most one of its sites open, out of so many `sites`.
    pub fn new(rows: &'a [Row], sites: usize) -> Self {
        let positions = vec![ABSENT; if rows.is_empty() { 0 } else { sites }];
        Self { rows, prices: [0; 2].map(|_| vec![0.0; rows.len()]), live: Vec::new(), positions }
    }

    /// Keeps the multipliers of the rows that can bind among the `working` sites.
    pub fn restrict(&mut self, working: &[usize]) {
        if self.rows.is_empty() {
            return;
        }
        self.positions.fill(ABSENT);
        working.iter().enumerate().for_each(|(at, &site)| self.positions[site] = at);
        self.live.clear();
        for (number, row) in self.rows.iter().enumerate() {
            let members = row.terms.iter().map(|term| self.positions[term.0]);
            let members: Vec<_> = members.filter(|&at| at != ABSENT).collect();
            if members.len() > 1 {
                self.live.push((number, members));
            } else {
                self.prices.iter_mut().for_each(|prices| prices[number] = 0.0);
            }
        }
    }

    /// Takes the latest multipliers off the working sites' `weights`, and returns their sum.
    pub fn charge_working(&self, weights: &mut [f64]) -> f64 {
        let charge = |(row, members): &(usize, Vec<usize>)| {
            for &at in members {
                weights[at] -= self.prices[0][*row];
            }
            self.prices[0][*row]
        };
        self.live.iter().map(charge).sum()
    }

    /// Gives the latest multipliers this `share` of the mean.
    pub fn average(&mut self, share: f64) {
        let [latest, mean] = &mut self.prices;
        self.live.iter().for_each(|&(row, _)| mean[row] += share * (latest[row] - mean[row]));
    }

    /// Adds the mean multipliers to `costs`, which has an entry for every site. Returns their sum.
    pub fn charge_mean(&self, costs: &mut [f64]) -> f64 {
        let charge = |&(row, _): &(usize, Vec<usize>)| {
            let price = self.prices[1][row].max(0.0);
            self.rows[row].terms.iter().for_each(|term| costs[term.0] += price);
            price
        };
        self.live.iter().map(charge).sum()
    }

    /// Changes each multiplier in turn so that its row holds once `x` is clipped. `x` has paid the
    /// latest ones, and moves by `step` times its scale for a unit more.
    pub fn project(&mut self, x: &mut [f64], scales: &[f64], step: f64) {
        for (row, members) in &self.live {
            let paid = self.prices[0][*row];
            let excess = |price: f64| {
                members.iter().fold((-1.0, 0.0), |(sum, slope), &at| {
                    let moved = x[at] - (price - paid) * step * scales[at];
                    (
                        sum + moved.max(0.0),
                        slope + if moved > 0.0 { step * scales[at] } else { 0.0 },
                    )
                })
            };
            let highest =
                || paid + members.iter().map(|&at| x[at] / (step * scales[at])).fold(0.0, f64::max);
            let price = falling_root(excess, highest, paid, 1e-3);
            for &at in members {
                x[at] -= (price - paid) * step * scales[at];
            }
            self.prices[0][*row] = price;
        }
    }
}

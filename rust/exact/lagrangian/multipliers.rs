//! The blocks' multipliers, found by ADMM over their columns. Only speed rests on them.
//!
//! The *coordinator* is the last term of the bound: it earns the blocks' multipliers for the sites
//! that it opens, pays their costs, and alone keeps the rules' rows.

use rayon::prelude::*;

use super::block::Block;
use crate::exact::bound::{Certificate, Subproblem, falling_root};
use crate::exact::tuning::admm::AVERAGING;
use crate::problem::Row;

/// Each vector but the prices has an entry for each place.
#[derive(Clone)]
pub struct Coordinator {
    count: usize,
    /// The count's row, then the rules'.
    rows: Vec<Row>,
    prices: Vec<f64>,
    mean_prices: Vec<f64>,
    /// What a site earns apart from the blocks: the most that it can add if none has it, less its cost.
    pub credits: Vec<f64>,
    /// The open sites' costs.
    paid: f64,
    /// The consensus.
    pub x: Vec<f64>,
    pub mean_x: Vec<f64>,
    /// The blocks' penalties together; zero for a site that no block has.
    pub penalties: Vec<f64>,
    /// How fast each x follows its net earnings.
    scales: Vec<f64>,
}

impl Coordinator {
    pub fn new(subproblem: &Subproblem, x: Vec<f64>) -> Self {
        let counting = Row {
            terms: (0..x.len()).map(|at| (at, 1.0)).collect(),
            limit: subproblem.count as f64,
        };
        let mut rows: Vec<_> = [counting]
            .into_iter()
            .chain(subproblem.rows.iter().map(|entry| entry.1.clone()))
            .collect();
        for row in &mut rows {
            row.terms.sort_unstable_by_key(|term| term.0);
        }
        Self {
            count: subproblem.count,
            prices: vec![0.0; rows.len()],
            mean_prices: vec![0.0; rows.len()],
            rows,
            credits: (0..x.len()).map(|at| -subproblem.costs.get(at).unwrap_or(&0.0)).collect(),
            paid: subproblem.paid,
            mean_x: x.clone(),
            x,
            penalties: Vec::new(),
            scales: Vec::new(),
        }
    }

    /// Takes note of the penalties of a new set of blocks.
    pub fn meet(&mut self, blocks: &[Block]) {
        self.penalties = summed(blocks, vec![0.0; self.x.len()], |block| &block.penalties);
        let usual = self.penalties.iter().fold(1e-280, |most: f64, &own| most.max(own));
        let scale =
            |&penalty: &f64| 1.0 / if penalty > 0.0 { penalty.max(1e-12 * usual) } else { usual };
        self.scales = self.penalties.iter().map(scale).collect();
    }

    /// Never opens this place again.
    pub fn close(&mut self, place: usize) {
        (self.credits[place], self.x[place], self.mean_x[place]) = (0.0, 0.0, 0.0);
        for row in &mut self.rows {
            if let Ok(at) = row.terms.binary_search_by_key(&place, |term| term.0) {
                row.terms[at].1 = 0.0;
            }
        }
    }

    /// One step of ADMM.
    pub fn step(&mut self, blocks: &mut [Block]) {
        blocks.par_iter_mut().for_each(|block| block.approach(&self.x));
        let mut wanted = self.credits.clone();
        for block in &*blocks {
            let terms = block.multipliers.iter().zip(&block.penalties).zip(&block.columns.point);
            for (&place, ((multiplier, penalty), point)) in block.places.iter().zip(terms) {
                wanted[place] += multiplier + penalty * point;
            }
        }
        self.deduct(&self.prices, &mut wanted);
        for (place, wanted) in wanted.iter_mut().enumerate() {
            *wanted *= self.scales[place];
            *wanted += if self.penalties[place] > 0.0 { 0.0 } else { self.x[place] };
        }
        for _ in 0..if self.rows.len() > 1 { 2 } else { 1 } {
            for (row, price) in self.rows.iter().zip(&mut self.prices).rev() {
                *price = meet_row(row, *price, &self.scales, &mut wanted);
            }
        }
        self.x.iter_mut().zip(wanted).for_each(|(x, wanted)| *x = wanted.clamp(0.0, 1.0));
        for (mean, now) in [(&mut self.mean_prices, &self.prices), (&mut self.mean_x, &self.x)] {
            mean.iter_mut().zip(now).for_each(|(mean, now)| *mean += AVERAGING * (now - *mean));
        }
        blocks.par_iter_mut().for_each(|block| block.update_multipliers(&self.x));
    }

    fn deduct(&self, prices: &[f64], earnings: &mut [f64]) {
        for (row, price) in self.rows.iter().zip(prices).filter(|pair| *pair.1 > 0.0) {
            row.terms.iter().for_each(|&(place, weight)| earnings[place] -= price * weight);
        }
    }

    /// What each site earns beyond all its prices, at the mean or the latest multipliers.
    pub fn reduced_costs(&self, blocks: &[Block], mean: bool) -> Vec<f64> {
        let mut earnings = summed(blocks, self.credits.clone(), |block| {
            if mean { &block.mean } else { &block.multipliers }
        });
        self.deduct(if mean { &self.mean_prices } else { &self.prices }, &mut earnings);
        earnings
    }

    /// How far to raise each site's multipliers, in penalties, so that it just breaks even. That
    /// never raises the bound, and leaves the blocks fewer near ties. A site whose reduced cost is
    /// well past `kept` keeps that much, so that a certificate can fix it.
    pub fn spread(&self, blocks: &[Block], mean: bool, kept: f64) -> Vec<f64> {
        let spread = |(reduced, scale): (f64, &f64)| {
            let kept = if reduced.abs() > 1.5 * kept { kept.copysign(reduced) } else { 0.0 };
            (kept - reduced) * scale
        };
        self.reduced_costs(blocks, mean).into_iter().zip(&self.scales).map(spread).collect()
    }

    /// The bound on every plan, given that the blocks' profits at their charges add up to at
    /// most zero. Their true bounds are to be added.
    pub fn certificate(&self, blocks: &[Block], rounding: f64) -> Certificate {
        let mut weights = summed(blocks, self.credits.clone(), |block| &block.charges);
        let mut sizes: Vec<_> = self.credits.iter().map(|credit| credit.abs()).collect();
        for block in blocks {
            block.places.iter().zip(&block.charges).for_each(|(&at, cost)| sizes[at] += cost.abs());
        }
        let (mut constant, mut size) = (-self.paid, self.paid.abs());
        // The certificate takes the count exactly, so it needs no price for it.
        for (row, price) in self.rows.iter().zip(&self.mean_prices).skip(1) {
            (constant, size) = (constant + price * row.limit, size + price * row.limit.abs());
            for &(place, weight) in &row.terms {
                weights[place] -= price * weight;
                sizes[place] += price * weight.abs();
            }
        }
        size += Certificate::new(0.0, sizes, self.count, 0.0).bound;
        Certificate::new(constant + rounding * size, weights, self.count, rounding)
    }

    /// The value of the blocks' mixes, corrected for their disagreement at their charges.
    pub fn mixed_value(&self, blocks: &[Block]) -> f64 {
        let of_block = |block: &Block| {
            let terms = block.charges.iter().zip(&block.columns.point).zip(&block.places);
            block.columns.value()
                - terms.map(|((own, point), &place)| own * (point - self.x[place])).sum::<f64>()
        };
        let credited: f64 = self.credits.iter().zip(&self.x).map(|(credit, x)| credit * x).sum();
        blocks.iter().map(of_block).sum::<f64>() + credited - self.paid
    }
}

/// `sums` with each block's `terms` added at their places.
fn summed(blocks: &[Block], mut sums: Vec<f64>, terms: impl Fn(&Block) -> &[f64]) -> Vec<f64> {
    for block in blocks {
        block.places.iter().zip(terms(block)).for_each(|(&place, term)| sums[place] += term);
    }
    sums
}

/// The least price at which `wanted`, once clipped, meets `row`. It has paid `price` so far.
fn meet_row(row: &Row, price: f64, scales: &[f64], wanted: &mut [f64]) -> f64 {
    let excess = |new: f64| {
        let (mut sum, mut slope) = (-row.limit, 0.0);
        for &(place, weight) in &row.terms {
            let moved = wanted[place] - (new - price) * weight * scales[place];
            let kept = moved.clamp(0.0, 1.0);
            sum += weight * kept;
            slope += if kept == moved { weight * weight * scales[place] } else { 0.0 };
        }
        (sum, slope)
    };
    let terms = || row.terms.iter().filter(|term| term.1 != 0.0);
    let highest = || {
        let spent = |&(at, weight): &(usize, f64)| {
            (wanted[at] - f64::from(weight < 0.0)) / (weight * scales[at])
        };
        price + terms().map(spent).fold(0.0, f64::max)
    };
    let tolerance = 1e-6 * terms().next().map_or(1.0, |term| term.1.abs());
    let new = falling_root(excess, highest, price, tolerance);
    if new != price {
        terms()
            .for_each(|&(place, weight)| wanted[place] -= (new - price) * weight * scales[place]);
    }
    new
}

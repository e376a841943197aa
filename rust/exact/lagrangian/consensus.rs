//! The costs, found by ADMM over the choices that the blocks have met. Only speed rests on them.

use rayon::prelude::*;

use super::block::Block;
use super::scope::Scope;
use crate::control::Control;
use crate::rules::Fix;

/// The steps of ADMM between two searches for better choices.
const STEPS: usize = 30;
const HALVINGS: usize = 45;

/// Vectors have an entry for each of the region's free sites.
pub struct Consensus {
    blocks: Vec<Block>,
    /// The point that the blocks are drawn to.
    x: Vec<f64>,
    /// The blocks' pulls together.
    pulls: Vec<f64>,
    rounding: f64,
}

/// An x and each block's costs, to come back to.
pub struct Position(Vec<f64>, Vec<Vec<f64>>);

impl Consensus {
    pub fn new(blocks: Vec<Block>, x: Vec<f64>, rounding: f64) -> Self {
        let mut consensus = Self { blocks, x, pulls: Vec::new(), rounding };
        consensus.pulls = consensus.summed(|block, at| block.mix.pulls[at]);
        consensus
    }

    pub fn x(&self) -> &[f64] {
        &self.x
    }

    pub fn pulls(&self) -> &[f64] {
        &self.pulls
    }

    pub fn position(&self) -> Position {
        Position(self.x.clone(), self.blocks.iter().map(|block| block.mix.costs.clone()).collect())
    }

    /// Goes back to a position, with costs that make every block follow `fixes`.
    pub fn resume(&mut self, Position(x, costs): Position, fixes: &[Fix]) {
        self.x = x;
        for (block, costs) in self.blocks.iter_mut().zip(costs) {
            block.mix.costs = costs;
            block.follow(fixes);
        }
    }

    /// For each site, the sum of `term` over its places in the blocks.
    fn summed(&self, term: impl Fn(&Block, usize) -> f64) -> Vec<f64> {
        let mut sums = vec![0.0; self.x.len()];
        for block in &self.blocks {
            block.places.iter().enumerate().for_each(|(at, &place)| sums[place] += term(block, at));
        }
        sums
    }

    /// Improves the costs, and returns the estimate.
    pub fn adjust(&mut self, scope: &Scope) -> f64 {
        (0..STEPS).for_each(|_| self.step(scope));
        self.estimate(scope)
    }

    /// Lets each block look for better choices, and returns the estimate.
    pub fn explore(&mut self, scope: &Scope) -> f64 {
        self.blocks.par_iter_mut().with_max_len(1).for_each(|block| block.explore(&self.x));
        self.estimate(scope)
    }

    /// How far the bounds would pass their floors if no block had a better choice left.
    fn estimate(&self, scope: &Scope) -> f64 {
        let sums = self.best_sums(scope, self.blocks.iter().map(|block| block.mix.best().0).sum());
        scope.excess(|count| sums[count]).0
    }

    fn best_sums(&self, scope: &Scope, profits: f64) -> Vec<f64> {
        scope.best_sums(profits, &self.summed(|block, at| block.mix.costs[at]))
    }

    fn step(&mut self, scope: &Scope) {
        for Block { places, mix, .. } in &mut self.blocks {
            mix.approach(&places.iter().map(|&place| self.x[place]).collect::<Vec<_>>());
        }
        let wishes =
            self.summed(|Block { mix, .. }, at| mix.pulls[at] * mix.point[at] + mix.costs[at]);
        let wanted = |price: f64| {
            wishes.iter().zip(&self.pulls).zip(&scope.fixes).map(move |((wish, pull), &fix)| {
                match fix {
                    Fix::Free if *wish > price => ((wish - price) / pull).min(1.0),
                    fix => f64::from(fix == Fix::Open),
                }
            })
        };
        // The price of a site at which the blocks want as many as the rest of the market gives up.
        let (mut low, mut high) = (0.0, wishes.iter().copied().fold(0.0, f64::max));
        for _ in 0..HALVINGS {
            let price = f64::midpoint(low, high);
            let offered = scope.excess(|count| price * count as f64).1;
            *if wanted(price).sum::<f64>() > offered as f64 { &mut low } else { &mut high } = price;
        }
        self.x = wanted(high).collect();
        for Block { places, mix, .. } in &mut self.blocks {
            for (at, &place) in places.iter().enumerate() {
                mix.costs[at] += mix.pulls[at] * (mix.point[at] - self.x[place]);
            }
        }
    }

    /// The positions of the sites that the blocks want most, rising.
    pub fn favourites(&self) -> Vec<usize> {
        let mut order: Vec<_> = (0..self.x.len()).collect();
        order.sort_by(|&a, &b| self.x[b].total_cmp(&self.x[a]));
        order.truncate(self.x.iter().sum::<f64>().round() as usize);
        order.sort_unstable();
        order
    }

    /// Searches every block, to within `slack` in all. Returns a bound for each count from zero,
    /// and the nodes that it took.
    pub fn certify(&mut self, scope: &Scope, slack: f64, control: &Control) -> (Vec<f64>, u64) {
        let each = 0.9 * slack / self.blocks.len() as f64;
        // One block can sink the attempt, so those that did so last time go first.
        let (suspects, others): (Vec<_>, _) =
            self.blocks.iter_mut().partition(|block| block.suspect);
        let mut found = Vec::new();
        for blocks in [suspects, others] {
            let search = |block: &mut Block| (block.certify(each, slack, control), block.suspect);
            let (bounds, suspect): (Vec<_>, Vec<_>) =
                blocks.into_par_iter().with_max_len(1).map(search).unzip();
            found.extend(bounds);
            if suspect.contains(&true) {
                found.push((f64::INFINITY, 0));
                break;
            }
        }
        // A block's search allows for rounding in values less costs, which can be far smaller
        // than either.
        let costs: f64 = self.summed(|block, at| block.mix.costs[at].abs()).iter().sum();
        let size = costs + found.iter().map(|entry| entry.0.abs()).sum::<f64>();
        let profits = found.iter().map(|entry| entry.0).sum::<f64>() + 2.0 * self.rounding * size;
        let bounds = if profits.is_finite() {
            self.best_sums(scope, profits)
        } else {
            vec![f64::INFINITY; scope.counts.end]
        };
        (bounds, found.iter().map(|entry| entry.1).sum())
    }
}

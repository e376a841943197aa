//! A large region as blocks of zones that costs bring to agree (Lagrangian decomposition).
//!
//! Each block chooses its own sites and pays a cost for each. For any costs, a plan is worth at most
//! the blocks' best profits plus the costs of its sites. So the blocks' searches add up, where a
//! search of the whole would multiply them. Where no costs are good enough, this module branches.

mod block;
mod consensus;
mod mix;
mod partition;
mod scope;
#[cfg(test)]
mod tests;

use rayon::prelude::*;

use crate::control::Control;
use crate::kernels::PlanState;
use crate::model::Market;
use crate::rules::Fix;
use block::Block;
use consensus::Consensus;
use scope::Scope;

/// Past this many branches, blocks are taken to be the wrong tool.
const MOST_BRANCHES: usize = 40;
const MOST_ROUNDS: usize = 60;
/// The estimate has stalled when this many rounds move it by less than this part of its excess.
const RECENT: usize = 4;
const STALLED: f64 = 0.3;

/// Who keeps the best plans.
pub trait Keeper {
    /// Tries `plan`, after exchanges if `improve`.
    fn consider(&mut self, plan: &[usize], improve: bool);
    /// How far a bound may pass its count's floor and still be good enough.
    fn allowance(&self) -> f64;
}

pub struct Split {
    free: Vec<usize>,
    consensus: Consensus,
    /// The nodes of the blocks' searches so far.
    pub nodes: u64,
}

impl Split {
    /// At most `blocks` blocks. `x` is a point near the optimum, and `plan` a good plan.
    pub fn new(
        market: &Market,
        free: &[usize],
        required: &[usize],
        blocks: usize,
        x: &[f64],
        plan: &[usize],
    ) -> Self {
        let groups =
            partition::partition(&PlanState::new(market, &[required, plan].concat()), free, blocks);
        let block = |tiles: Vec<u32>| Block::new(market.region(&tiles), free, required, x, plan);
        let blocks = groups.into_par_iter().map(block).collect();
        let consensus = Consensus::new(blocks, x.to_vec(), market.rounding());
        Self { free: free.to_vec(), consensus, nodes: 0 }
    }

    /// A bound for each count up to `most`, good enough at the counts that `floors` lists. None if
    /// it was stopped or gave up.
    pub fn bound(
        &mut self,
        floors: Vec<(usize, f64)>,
        most: usize,
        keeper: &mut impl Keeper,
        control: &Control,
    ) -> Option<Vec<f64>> {
        let mut bounds = vec![f64::NEG_INFINITY; most + 1];
        let root = Scope { fixes: vec![Fix::Free; self.free.len()], counts: 0..most + 1, floors };
        let mut waiting = vec![(root, self.consensus.position())];
        let mut branches = 0;
        while let Some((scope, position)) = waiting.pop() {
            self.consensus.resume(position, &scope.fixes);
            if let Some(found) = self.settle(&scope, keeper, control) {
                scope.counts.for_each(|count| bounds[count] = bounds[count].max(found[count]));
                continue;
            }
            branches += 1;
            if branches > MOST_BRANCHES || control.should_stop() {
                return None;
            }
            let halves = scope.halves(self.consensus.x(), self.consensus.pulls())?;
            waiting.extend(halves.map(|half| (half, self.consensus.position())));
        }
        Some(bounds)
    }

    /// Works on the costs until they give bounds that are good enough, or clearly never will.
    fn settle(
        &mut self,
        scope: &Scope,
        keeper: &mut impl Keeper,
        control: &Control,
    ) -> Option<Vec<f64>> {
        let mut estimates = Vec::new();
        let mut improved = Vec::new();
        while estimates.len() < MOST_ROUNDS && !control.should_stop() {
            let before = self.consensus.adjust(scope);
            let estimate = self.consensus.explore(scope);
            let plan: Vec<_> =
                self.consensus.favourites().into_iter().map(|at| self.free[at]).collect();
            keeper.consider(&plan, false);
            // Once the blocks find little that is new, the excess may be a better plan's.
            let surprise = estimate - before;
            if surprise < 0.2 * (before - keeper.allowance()) && !improved.contains(&plan) {
                keeper.consider(&plan, true);
                improved.push(plan);
            }
            let slack = keeper.allowance() - estimate;
            if slack > surprise {
                let (bounds, nodes) = self.consensus.certify(scope, slack, control);
                self.nodes += nodes;
                if scope.excess(|count| bounds[count]).0 <= keeper.allowance() {
                    return Some(bounds);
                }
            }
            estimates.push(estimate);
            if let Some(recent) = estimates.last_chunk::<RECENT>() {
                let spread =
                    recent.iter().fold(0.0, |most: f64, other| most.max((other - estimate).abs()));
                if spread.max(surprise) < -STALLED * slack {
                    break;
                }
            }
        }
        None
    }
}

//! The search, level by level: multipliers, a better plan, a certificate, and larger blocks.

use std::ops::ControlFlow::{self, Break, Continue};

use super::decomposition::{Decomposition, Estimate, Role};
use super::dive::Effort;
use super::excess;
use super::partition::pairs_to_merge;
use super::plans::PlanSearch;
use super::proof::Proof;
use crate::exact::bound::Certificate;
use crate::exact::search::Record;
use crate::exact::tuning::levels::{
    CONVEX_GROWTH, COSTLY_NODES, FIRST_NOISE, GROWTH, IN_SIGHT, LAST_SLACK, MOST_ROUNDS, NOISE,
    NOISY, OUTGROWN, PRUNED, RESTARTS, RETRIES, SETTLING, SLACK, STALLED, SURPRISE,
};
use crate::problem::Fix;

/// What a level's proof is for.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Attempt {
    /// It gives up once it finds that the multipliers were poor.
    First,
    /// The same blocks again, with new multipliers.
    Second,
    /// No merging is left, so it goes for the lowest bound and for fixing sites.
    Last,
}

/// Why a set of blocks gets no further level.
pub enum Ending {
    /// The search is over, or blocks can do no more.
    Finished,
    /// The consensus wants inactive sites, of which this is the least credit.
    SitesWanted(f64),
    /// The last two blocks are costly and cannot reach the goal. Other borders often can.
    Restart,
}

/// What one level hands to the next.
pub struct Levels {
    attempt: Attempt,
    pub plans: PlanSearch,
    /// Of the largest proof so far.
    proof_work: f64,
    /// Of the last proof.
    pub nodes: u64,
    /// The estimate at the last merge.
    before: f64,
    /// Merges in a row that hardly lowered it.
    stalls: usize,
    /// How often these blocks were tried again after just missing the goal.
    pub retries: usize,
    /// How often the search has started again from other blocks.
    pub restarts: usize,
}

impl Levels {
    pub fn new(restarts: usize) -> Self {
        Self {
            attempt: Attempt::First,
            plans: PlanSearch::default(),
            proof_work: 0.0,
            nodes: 0,
            before: f64::INFINITY,
            stalls: 0,
            retries: 0,
            restarts,
        }
    }

    /// Runs one level.
    pub fn advance(
        &mut self,
        record: &mut Record,
        all: &mut Decomposition,
        fixes: &mut [Fix],
    ) -> ControlFlow<Ending> {
        let before = record.work;
        let estimate = settle(record, all, self.proof_work);
        let settling = record.work - before;
        if record.is_over() {
            return Break(Ending::Finished);
        }
        let wanted =
            |&at: &usize| all.roles[at] == Role::Inactive && all.coordinator.mean_x[at] > 0.05;
        let credits = (0..all.roles.len()).filter(wanted).map(|at| all.coordinator.credits[at]);
        if let Some(least) = credits.reduce(f64::min) {
            return Break(Ending::SitesWanted(least));
        }
        // A sparse market's first certificate is quick, and often meets the goal by itself.
        let bound_first = self.proof_work == 0.0 && !record.market.is_dense();
        let plan_work = self.proof_work + 3.0 * all.round_work();
        if !bound_first {
            self.plans.run(record, all, plan_work, excess(record, estimate.bound));
        }
        let falls_short = all.blocks.len() == 2 && estimate.least > record.cutoff();
        let merging_helped = self.attempt == Attempt::First && self.stalls == 0;
        if falls_short && merging_helped && self.nodes >= COSTLY_NODES && self.restarts < RESTARTS {
            return Break(Ending::Restart);
        }
        let (efforts, surprised) = certify(record, all, fixes, estimate, self.attempt, settling);
        self.nodes = efforts.iter().map(|one| one.nodes).sum();
        if bound_first && !record.is_over() {
            self.plans.run(record, all, plan_work, excess(record, estimate.bound));
        }
        if record.is_over() || self.attempt == Attempt::Last {
            return Break(Ending::Finished);
        }
        let (gap, work) =
            (excess(record, estimate.bound), efforts.iter().map(|one| one.work).sum());
        self.proof_work = f64::max(self.proof_work, work);
        let mut pairs = Vec::new();
        // These blocks promised the goal, and better multipliers cost far less than larger blocks.
        let near_miss = goal_in_sight(record, estimate) && self.retries < RETRIES;
        if surprised || near_miss {
            self.attempt = Attempt::Second;
            self.retries += usize::from(!surprised);
        } else {
            self.retries = 0;
            let growth = if record.market.is_concave() { GROWTH } else { CONVEX_GROWTH };
            let budget = growth * (work + 5.0 * all.round_work());
            pairs = pairs_to_merge(&all.blocks, &all.coordinator, &efforts, budget);
            self.stalls =
                if self.before - estimate.bound < STALLED * gap { self.stalls + 1 } else { 0 };
            self.before = estimate.bound;
            // A consensus that is a plan may only need steadier multipliers.
            let exhausted = self.stalls >= if pairs.is_empty() { 1 } else { 3 };
            self.attempt = if exhausted { Attempt::Last } else { Attempt::First };
        }
        all.regroup(&pairs, gap, record.control);
        Continue(())
    }
}

/// Whether the estimate is far enough below the cutoff for a proof to go for the goal.
fn goal_in_sight(record: &Record, estimate: Estimate) -> bool {
    record.cutoff() - estimate.bound > IN_SIGHT * (record.cutoff() - record.value())
}

/// Improves the multipliers until little is left to gain from them. They get at least a fixed part
/// of the work that the last proof took, since the next will take more.
fn settle(record: &mut Record, all: &mut Decomposition, proof_work: f64) -> Estimate {
    let gap = excess(record, record.bound().min(all.known_bound()));
    let mut estimate = all.iterate(gap, record.control);
    let (fewest, mut bounds) =
        ((SETTLING * proof_work / all.round_work()) as usize, vec![estimate.bound]);
    let tolerance = if proof_work == 0.0 { FIRST_NOISE } else { NOISE };
    while bounds.len() < MOST_ROUNDS && !record.is_over() {
        estimate = all.iterate(excess(record, estimate.least.min(record.bound())), record.control);
        record.add_work(all.take_work());
        bounds.push(estimate.bound);
        let (noise, gap) = (estimate.bound - estimate.least, excess(record, estimate.bound));
        // While columns are missing the estimate is too low, and rises as they are found.
        let steady = bounds.last_chunk::<4>().is_some_and(|recent| {
            recent.iter().all(|bound| (bound - estimate.bound).abs() < 2.0 * STALLED * gap)
        });
        let enough = estimate.bound + noise <= f64::midpoint(record.value(), record.cutoff());
        let settled = noise < tolerance * gap || steady;
        if (settled && bounds.len() >= fewest) || (enough && 3 * bounds.len() >= fewest) {
            break;
        }
    }
    record.log(format_args!(
        "{} rounds of multipliers for {} blocks on {} sites; expected: {}",
        bounds.len(),
        all.blocks.len(),
        all.sites(Role::Active).len(),
        parts_of_gap(record, estimate.least, estimate.bound)
    ));
    estimate
}

/// Searches the blocks, and fixes the sites that the certificate decides. Returns what each block
/// took, and whether it calls for new multipliers. The present ones took `settling` work.
fn certify(
    record: &mut Record,
    all: &mut Decomposition,
    fixes: &mut [Fix],
    estimate: Estimate,
    attempt: Attempt,
    settling: f64,
) -> (Vec<Effort>, bool) {
    let (rounding, gap) = (record.market.rounding(), excess(record, estimate.bound));
    let (room, spare) = (record.cutoff() - record.value(), record.cutoff() - estimate.bound);
    let part = if attempt == Attempt::Last { LAST_SLACK } else { SLACK };
    // Where the goal is in sight, it pays to search for it and not to merge.
    let slack = if goal_in_sight(record, estimate) { spare } else { part * gap };
    all.charge_for_proof(if attempt == Attempt::Last {
        1.2 * (gap + slack)
    } else {
        f64::INFINITY
    });
    let mut certificate = all.coordinator.certificate(&all.blocks, rounding);
    let pruned = if goal_in_sight(record, estimate) { 0.5 * PRUNED } else { PRUNED };
    let mut proof = Proof::new(&all.blocks, pruned * slack.min(gap), rounding);
    let (nodes, work, mut surprised) = (record.nodes, record.work, false);
    while !record.is_over() && proof.advance(&mut all.blocks, record.control) {
        record.nodes = nodes + proof.efforts().map(|effort| effort.nodes).sum::<u64>();
        record.work = work + proof.efforts().map(|effort| effort.work).sum::<f64>();
        record.tighten(proof.bound() + certificate.bound);
        let known = proof.best() + certificate.bound;
        if record.cutoff() - known <= 0.5 * IN_SIGHT * room {
            surprised = attempt == Attempt::First && known - estimate.bound > SURPRISE * gap;
            // A proof that outgrows the work on its multipliers deserves better ones.
            let outgrown = attempt == Attempt::First
                && record.work - work > OUTGROWN * settling
                && known - estimate.least > NOISY * (known - record.value());
            // Beside a gap that has grown, the slack that was planned would be wasted work.
            let slack = slack.max(part * (known - record.value()));
            let stale = excess(record, record.bound()) > 3.0 * excess(record, known);
            if (surprised && !stale) || proof.bound() - proof.best() <= slack {
                break;
            }
            if outgrown && proof.bound() - proof.best() > 2.0 * slack {
                surprised = true;
                break;
            }
        }
    }
    record.narrowed += proof.efforts().map(|effort| effort.narrowed).sum::<u64>();
    record.log(format_args!(
        "certificate: {}, searches {:.4}%",
        parts_of_gap(record, estimate.least, proof.best() + certificate.bound),
        record.percent(proof.bound() - proof.best())
    ));
    certificate.bound += proof.bound();
    record.check(certificate.bound, fixes);
    fix_by_reduced_costs(record, all, fixes, &certificate);
    record.add_work(all.take_work());
    (proof.efforts().collect(), surprised)
}

/// For the log: how far the blocks' mixes lie above the best plan, and their best columns above that.
fn parts_of_gap(record: &Record, mixes: f64, columns: f64) -> String {
    let parts = [mixes - record.value(), columns - mixes].map(|part| record.percent(part));
    format!("disagreement {:.4}%, multipliers {:.4}%", parts[0], parts[1])
}

/// Fixes each site as the best plan has it, where the other choice is below the cutoff.
fn fix_by_reduced_costs(
    record: &mut Record,
    all: &mut Decomposition,
    fixes: &mut [Fix],
    certificate: &Certificate,
) {
    for (place, (&site, &weight)) in all.source.free.iter().zip(&certificate.weights).enumerate() {
        let [if_closed, if_open] = certificate.either_way(weight);
        let in_best = record.plan().is_some_and(|plan| plan.binary_search(&site).is_ok());
        let other = if in_best { if_closed } else { if_open };
        if fixes[site] == Fix::Free && record.prunes(other) {
            fixes[site] = if in_best { Fix::Open } else { Fix::Closed };
            if !in_best {
                all.roles[place] = Role::Closed;
                all.coordinator.close(place);
            }
        }
    }
}

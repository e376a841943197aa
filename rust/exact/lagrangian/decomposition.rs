//! The blocks and their coordinator, from their first multipliers to settled ones.

use std::mem::take;

use rayon::prelude::*;

use super::block::{Block, Source};
use super::multipliers::Coordinator;
use super::partition;
use super::pricing::{choose_working_set, find_columns};
use super::warm_start::warm_start;
use crate::control::Control;
use crate::exact::bound::Subproblem;
use crate::exact::tuning::admm::{
    CLOSING_SEARCHES, ITERATIONS, MOVE_TOLERANCE, PENALTY, SEARCHES, SLOW_PENALTY, STEPS, SUPPORT,
};
use crate::exact::tuning::plans::LONG_LIST;

/// What is decided about a free site, for speed or by proof.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Role {
    /// Too weak to matter so far. No block has it, and it is credited with its ceiling.
    Inactive,
    /// The blocks that it reaches have it.
    Active,
    /// It is in no plan that matters.
    Closed,
}

pub struct Decomposition<'a> {
    pub source: &'a Source<'a>,
    pub blocks: Vec<Block>,
    pub coordinator: Coordinator,
    /// For each place.
    pub roles: Vec<Role>,
    rounding: f64,
}

/// How good the multipliers are, in values.
#[derive(Clone, Copy)]
pub struct Estimate {
    /// The bound that they give if local search has missed no column.
    pub bound: f64,
    /// About the lowest that any multipliers give.
    pub least: f64,
}

impl<'a> Decomposition<'a> {
    /// Blocks around `seeds`, with multipliers found from near `plan`. `report` gets the bounds met on
    /// the way. `ceilings` has an entry for each place. None if stopped.
    pub fn new(
        source: &'a Source<'a>,
        subproblem: &Subproblem,
        (roles, ceilings): (Vec<Role>, &[f64]),
        (seeds, plan): (&[usize], &[usize]),
        control: &Control,
        report: impl FnMut(f64),
    ) -> Option<Self> {
        let mut active = vec![false; source.market.sites()];
        for (&site, role) in source.free.iter().zip(&roles) {
            active[site] = *role == Role::Active;
        }
        let chosen = source.places(plan);
        let spread = chosen.len().max(1) as f64 / active.iter().filter(|&&is| is).count() as f64;
        let mut x: Vec<_> = source
            .free
            .iter()
            .map(|&site| if active[site] { 0.5 * spread.min(1.0) } else { 0.0 })
            .collect();
        for &place in &chosen {
            x[place] += 0.5;
        }

        let block = |zones: Vec<_>| {
            (!control.should_stop()).then(|| {
                let places = partition::places_reaching(source, &zones, &active);
                Block::new(source, zones, places)
            })
        };
        let groups = partition::by_seeds(source, seeds, &active, control)?;
        let blocks: Option<Vec<_>> = groups.into_par_iter().with_max_len(1).map(block).collect();
        let mut blocks = blocks?;

        let mut coordinator = Coordinator::new(subproblem, x);
        for (place, role) in roles.iter().enumerate() {
            match role {
                Role::Inactive => coordinator.credits[place] += ceilings[place],
                Role::Closed => coordinator.close(place),
                Role::Active => {}
            }
        }
        let rounding = source.market.rounding();
        // The first multipliers ignore the rows, so under rows the plan's size stands in for them.
        let count = if subproblem.rows.is_empty() { source.count } else { chosen.len().max(1) };
        if !warm_start(&mut blocks, &mut coordinator, (count, rounding), control, report) {
            return None;
        }
        let is_long = active.iter().filter(|&&is| is).count() > LONG_LIST;
        let penalty = if source.market.is_dense() && !is_long { PENALTY } else { SLOW_PENALTY };
        blocks.par_iter_mut().for_each(|block| {
            block.choose_penalties(penalty);
            block.learn(&source.exclusions);
            block.mix([(chosen.clone(), 1.0)].into_iter());
        });
        coordinator.meet(&blocks);
        Some(Self { source, blocks, coordinator, roles, rounding })
    }

    /// Sets the blocks' charges for a certificate whose gap is expected to be `gap`.
    pub fn charge_for_proof(&mut self, gap: f64) {
        let spread = self.coordinator.spread(&self.blocks, true, gap);
        self.blocks.par_iter_mut().for_each(|block| block.charge_mean(&spread));
    }

    /// The bound at the blocks' charges if local search has missed no column.
    pub fn known_bound(&self) -> f64 {
        let profits: f64 = self.blocks.iter().map(Block::profit).sum();
        profits + self.coordinator.certificate(&self.blocks, self.rounding).bound
    }

    /// One round of ADMM and local search. `gap` is about how far the bound is from the best plan.
    pub fn iterate(&mut self, gap: f64, control: &Control) -> Estimate {
        let (support, tolerance) =
            (self.support(), MOVE_TOLERANCE * gap / self.blocks.len() as f64);
        let spread = self.coordinator.spread(&self.blocks, true, f64::INFINITY);
        self.blocks
            .par_iter_mut()
            .for_each(|block| choose_working_set(block, &support, &spread, tolerance));
        for iteration in 0..ITERATIONS {
            for _ in (0..STEPS).take_while(|_| !control.should_stop()) {
                self.coordinator.step(&mut self.blocks);
            }
            if control.should_stop() {
                break;
            }
            let spread = self.coordinator.spread(&self.blocks, false, f64::INFINITY);
            let x = &self.coordinator.x;
            self.blocks.par_iter_mut().with_max_len(1).for_each(|block| {
                if iteration % 5 == 0 || !block.columns.is_single() {
                    block.charge_augmented(x, &spread);
                    find_columns(block, SEARCHES, control);
                }
            });
        }
        self.charge_for_proof(f64::INFINITY);
        self.blocks.par_iter_mut().with_max_len(1).for_each(|block| {
            let searches = if block.columns.is_single() { SEARCHES } else { CLOSING_SEARCHES };
            find_columns(block, searches, control);
        });
        Estimate { bound: self.known_bound(), least: self.coordinator.mixed_value(&self.blocks) }
    }

    /// The blocks' work on multipliers and columns since the last call.
    pub fn take_work(&mut self) -> f64 {
        let of_block = |block: &mut Block| take(&mut block.work) + take(&mut block.swaps.work);
        self.blocks.iter_mut().map(of_block).sum()
    }

    /// About the work of one round, in which a search makes three sweeps.
    pub fn round_work(&self) -> f64 {
        let of_block = |block: &Block| {
            let sweep = 2.5 * (block.swaps.sites().len() * block.zones.len()) as f64 + 1e5;
            let searches = (ITERATIONS * SEARCHES + CLOSING_SEARCHES) as f64;
            3.0 * sweep * if block.columns.is_single() { 0.2 * searches } else { searches }
        };
        self.blocks.iter().map(of_block).sum()
    }

    /// Whether the consensus opens each place, in part or whole.
    pub fn support(&self) -> Vec<bool> {
        self.coordinator.mean_x.iter().map(|&x| x > SUPPORT).collect()
    }

    /// The sites with one role.
    pub fn sites(&self, role: Role) -> Vec<usize> {
        let sites = self.source.free.iter().zip(&self.roles);
        sites.filter(|pair| *pair.1 == role).map(|pair| *pair.0).collect()
    }

    /// Makes one block of each of `pairs`, and drops the closed sites from all.
    pub fn regroup(&mut self, pairs: &[[usize; 2]], gap: f64, control: &Control) {
        let spread = self.coordinator.spread(&self.blocks, true, f64::INFINITY);
        let mut old: Vec<_> = take(&mut self.blocks).into_iter().map(Some).collect();
        let mut groups: Vec<Vec<_>> = pairs
            .iter()
            .map(|pair| pair.iter().filter_map(|&at| old[at].take()).collect())
            .collect();
        groups.extend(old.into_iter().flatten().map(|block| vec![block]));
        let support = self.support();
        let tolerance = MOVE_TOLERANCE * gap / groups.len() as f64;
        let (x, no_spread) = (&self.coordinator.mean_x, vec![0.0; support.len()]);
        let closed = |place: usize| self.roles[place] == Role::Closed;
        let regrouped = |parts: Vec<Block>| {
            if parts.len() == 1 && !parts[0].places.iter().any(|&place| closed(place))
                || control.should_stop()
            {
                return parts;
            }
            let mut block = partition::joined(self.source, &parts, closed);
            choose_working_set(&mut block, &support, &spread, tolerance);
            // A new block's mix must come near the consensus before it may move the multipliers.
            for _ in 0..if parts.len() > 1 { ITERATIONS } else { 1 } {
                block.approach(x);
                block.charge_augmented(x, &no_spread);
                find_columns(&mut block, SEARCHES, control);
            }
            vec![block]
        };
        let blocks: Vec<_> = groups.into_par_iter().with_max_len(1).map(regrouped).collect();
        self.blocks = blocks.into_iter().flatten().collect();
        self.coordinator.meet(&self.blocks);
    }
}

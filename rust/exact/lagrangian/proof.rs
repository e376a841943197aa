//! The searches of all blocks at one set of multipliers, with the work going where it lowers the
//! sum of their bounds most.

use rayon::prelude::*;

use super::block::Block;
use super::dive::Effort;
use super::frontier::Frontier;
use super::pricing::follow;
use crate::control::Control;
use crate::exact::tuning::dives::{MOST_BYTES, MOST_BYTES_WITH_RANGES, PART};

pub struct Proof {
    frontiers: Vec<Frontier>,
    rounding: f64,
}

impl Proof {
    /// The blocks' bounds will never need to be within less than `slack` of their best, together.
    pub fn new(blocks: &[Block], slack: f64, rounding: f64) -> Self {
        let each = slack / blocks.len() as f64;
        Self {
            frontiers: blocks.iter().map(|block| Frontier::new(block, each)).collect(),
            rounding,
        }
    }

    /// On the blocks' profits together.
    pub fn bound(&self) -> f64 {
        let bounds = self.frontiers.iter().map(Frontier::bound);
        bounds.map(|bound| bound + self.rounding * bound.abs()).sum()
    }

    /// The best known profits together.
    pub fn best(&self) -> f64 {
        self.frontiers.iter().map(|frontier| frontier.best).sum()
    }

    /// What each block has taken so far.
    pub fn efforts(&self) -> impl Iterator<Item = Effort> {
        self.frontiers.iter().map(|frontier| frontier.effort)
    }

    /// One round of dives. False if there is nothing left to search.
    pub fn advance(&mut self, blocks: &mut [Block], control: &Control) -> bool {
        let most = self.frontiers.iter().map(Frontier::urgency).fold(0.0, f64::max);
        let bytes: usize = self.frontiers.iter().map(|frontier| frontier.bytes).sum();
        let has_ranges = blocks.iter().any(|block| !block.table.is_empty());
        let most_bytes = if has_ranges { MOST_BYTES_WITH_RANGES } else { MOST_BYTES };
        let part = if bytes > most_bytes { 1.0 } else { PART };
        let mut dives = Vec::new();
        for (at, frontier) in self.frontiers.iter_mut().enumerate() {
            if most > 0.0 && frontier.urgency() >= 0.5 * most {
                dives.extend(frontier.dives(part).into_iter().map(|dive| (at, dive)));
            }
        }
        if dives.is_empty() {
            return false;
        }
        dives.par_iter_mut().with_max_len(1).for_each(|(at, dive)| {
            dive.run(&blocks[*at], self.rounding, control);
        });
        let mut leads = vec![Vec::new(); blocks.len()];
        for (at, dive) in dives {
            leads[at].extend(self.frontiers[at].absorb(dive));
        }
        let found = blocks.iter_mut().zip(&mut self.frontiers).zip(leads);
        let found: Vec<_> = found.filter(|entry| !entry.1.is_empty()).collect();
        found.into_par_iter().for_each(|((block, frontier), leads)| {
            for column in leads {
                follow(block, column, control);
            }
            frontier.best = frontier.best.max(block.profit());
            block.columns.trim(&block.charges);
        });
        true
    }
}

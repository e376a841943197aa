//! A bound on one block's profit that falls for as long as it is worked on: a branch and bound
//! that keeps its open nodes, and dives from the highest.

use std::cmp::Ordering;
use std::collections::BinaryHeap;

use super::block::Block;
use super::columns::Column;
use super::dive::{Dive, Effort, Node};
use crate::exact::bound::Candidates;
use crate::exact::tuning::dives::{MOST, WORK};

impl Ord for Node {
    fn cmp(&self, other: &Self) -> Ordering {
        self.bound.total_cmp(&other.bound)
    }
}

impl PartialOrd for Node {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Node {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Node {}

/// The search of one block at its charges.
pub struct Frontier {
    waiting: BinaryHeap<Node>,
    /// The best known profit.
    pub best: f64,
    /// Nodes within this of the best are never needed again.
    slack: f64,
    /// The highest bound of those.
    pruned: f64,
    pub effort: Effort,
    /// Of the waiting nodes.
    pub bytes: usize,
}

impl Frontier {
    pub fn new(block: &Block, slack: f64) -> Self {
        let candidates = Candidates::at(&block.columns.point);
        let root = Node::root(block.places.len(), candidates);
        let (bytes, best, effort) = (root.bytes(), block.profit(), Effort::default());
        Self { waiting: [root].into(), best, slack, pruned: f64::NEG_INFINITY, effort, bytes }
    }

    /// No choice has a higher profit.
    pub fn bound(&self) -> f64 {
        self.waiting.peek().map_or(self.pruned, |node| node.bound.max(self.pruned)).max(self.best)
    }

    /// About how far a unit of work would lower the bound, whose excess falls as a power of the work.
    pub fn urgency(&self) -> f64 {
        let floor = self.pruned.max(self.best + self.slack);
        let reducible = self.waiting.peek().map_or(0.0, |node| (node.bound - floor).max(0.0));
        reducible / (self.effort.work + WORK)
    }

    /// Dives from the highest nodes, which aim to take `part` off the excess.
    pub fn dives(&mut self, part: f64) -> Vec<Dive> {
        let (best, floor) = (self.best, self.best + self.slack);
        let target = (best + (1.0 - part) * (self.bound() - best)).max(floor).min(f64::MAX);
        let count = (2 + (self.effort.work / (8.0 * WORK)) as usize).min(MOST);
        let mut dives = Vec::new();
        for at in 0..count * MOST {
            if self.waiting.peek().is_none_or(|node| node.bound <= target) {
                break;
            }
            if at < count {
                dives.push(Dive { target, floor, best, pruned: self.pruned, ..Dive::default() });
            }
            if let Some(node) = self.waiting.pop() {
                self.bytes -= node.bytes();
                dives[at % count].stack.insert(0, node);
            }
        }
        dives
    }

    /// Takes back a dive's nodes, and returns the best choices that it met.
    pub fn absorb(&mut self, dive: Dive) -> impl Iterator<Item = Column> + use<> {
        (self.best, self.pruned) = (self.best.max(dive.best), self.pruned.max(dive.pruned));
        self.effort.work += dive.effort.work;
        self.effort.narrowed += dive.effort.narrowed;
        self.effort.dominated += dive.effort.dominated;
        self.effort.nodes += dive.effort.nodes;
        for node in dive.stack.into_iter().chain(dive.left) {
            self.bytes += node.bytes();
            self.waiting.push(node);
        }
        dive.leads.into_iter().map(|entry| entry.1)
    }
}

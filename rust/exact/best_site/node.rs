//! The nodes that wait to be searched.

use std::cmp::Ordering;
use std::collections::BinaryHeap;
use std::rc::Rc;

use super::tuning::MOST_BYTES;
use crate::exact::search::Branch;
use crate::problem::Fix;

/// The plans that agree with `fixes`. Nodes are ordered by their bounds.
pub struct Node<Start> {
    /// What is decided.
    pub fixes: Vec<Fix>,
    /// On the value of these plans.
    pub bound: f64,
    /// The multipliers to begin from.
    pub start: Rc<Start>,
    /// How it came from its parent.
    pub branch: Option<Branch>,
}

impl<Start> Node<Start> {
    /// This node with one more decision.
    #[must_use]
    pub fn child(&self, branch: Branch) -> Self {
        let mut fixes = self.fixes.clone();
        fixes[branch.site] = branch.fix();
        Self { fixes, bound: self.bound, start: self.start.clone(), branch: Some(branch) }
    }

    /// Takes over what has been learnt of an `ancestor` since. False if that leaves no plan.
    pub fn inherits(&mut self, ancestor: &Self) -> bool {
        self.bound = self.bound.min(ancestor.bound);
        self.fixes.iter_mut().zip(&ancestor.fixes).all(|(own, &known)| {
            *own = if *own == Fix::Free { known } else { *own };
            known == Fix::Free || known == *own
        })
    }
}

impl<Start> Ord for Node<Start> {
    fn cmp(&self, other: &Self) -> Ordering {
        self.bound.total_cmp(&other.bound)
    }
}

impl<Start> PartialOrd for Node<Start> {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl<Start> PartialEq for Node<Start> {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl<Start> Eq for Node<Start> {}

/// The open nodes: by highest bound, or depth first where a plan or memory is lacking.
pub struct Queue<Start> {
    waiting: BinaryHeap<Node<Start>>,
    /// These come before any that wait.
    stack: Vec<Node<Start>>,
    most_waiting: usize,
}

impl<Start> Queue<Start> {
    /// For nodes whose fixes and multipliers take about so many `bytes`.
    pub fn new(bytes: usize) -> Self {
        let most_waiting = MOST_BYTES / (bytes + size_of::<Node<Start>>());
        Self { waiting: BinaryHeap::new(), stack: Vec::new(), most_waiting }
    }

    /// Adds a node. If `next`, it is the next one out.
    pub fn push(&mut self, node: Node<Start>, next: bool) {
        if next || self.waiting.len() >= self.most_waiting {
            self.stack.push(node);
        } else {
            self.waiting.push(node);
        }
    }

    /// Takes the next node out.
    pub fn pop(&mut self) -> Option<Node<Start>> {
        self.stack.pop().or_else(|| self.waiting.pop())
    }

    /// Drops every node.
    pub fn clear(&mut self) {
        self.stack.clear();
        self.waiting.clear();
    }

    /// Whether no node is left.
    pub fn is_empty(&self) -> bool {
        self.stack.is_empty() && self.waiting.is_empty()
    }

    /// The highest of their bounds.
    pub fn bound(&self) -> f64 {
        let bounds = self.stack.iter().chain(self.waiting.peek()).map(|node| node.bound);
        bounds.fold(f64::NEG_INFINITY, f64::max)
    }
}

//! A node that waits to be searched.

use std::cmp::Ordering;
use std::rc::Rc;

use super::branching::Branch;
use super::multipliers::Multipliers;
use crate::rules::Fix;

/// The plans that agree with `fixes`. Nodes are ordered by their bounds.
pub struct Node {
    pub fixes: Vec<Fix>,
    pub bound: f64,
    pub start: Rc<Multipliers>,
    pub branch: Option<Branch>,
}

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

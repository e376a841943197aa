//! A node of the search: the sites decided so far, and what its parent learned.

use std::sync::Arc;

use crate::exact::bound::Bundle;
use crate::exact::search::Branch;
use crate::kernels::{Cut, Ranges};
use crate::problem::Fix;

/// The plans that agree with `fixes`.
#[derive(Clone)]
pub struct Node {
    pub fixes: Vec<Fix>,
    /// The free sites as of the last [`Node::drop_decided`]; the bundle's vectors follow this list.
    pub free: Vec<usize>,
    pub bundle: Bundle,
    /// On the value of these plans.
    pub bound: f64,
    /// Which market to bound on; 0 is the coarsest.
    pub level: usize,
    /// The branch that made it, until its effect has been seen.
    pub branch: Option<Branch>,
    /// The zones' totals on that market, in those of these plans that are as good as the best.
    pub ranges: Ranges,
    /// The parent's certificate, if the objective narrows ranges by it.
    pub cut: Option<Arc<Cut>>,
}

impl Node {
    /// Drops the decided sites from the list and the bundle.
    pub fn drop_decided(&mut self) {
        self.bundle.restrict(&self.free.iter().map(|&site| self.fixes[site]).collect::<Vec<_>>());
        self.free.retain(|&site| self.fixes[site] == Fix::Free);
    }
}

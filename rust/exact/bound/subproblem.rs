//! The choice that is left at a node.

use crate::kernels::Cut;
use crate::rules::Row;

/// What the rules leave of a node.
#[derive(Default)]
pub struct Subproblem {
    pub open: Vec<usize>,
    /// The most free sites that can still open.
    pub count: usize,
    /// The rows that can still bind, by number, over positions in the list of free sites.
    pub rows: Vec<(usize, Row)>,
    /// The free sites' costs, if there are any, and the open sites' together.
    pub costs: Vec<f64>,
    pub paid: f64,
}

impl Subproblem {
    /// `cut` less the costs.
    pub fn charge(&self, mut cut: Cut) -> Cut {
        cut.constant -= self.paid;
        cut.weights.iter_mut().zip(&self.costs).for_each(|(weight, cost)| *weight -= cost);
        cut
    }
}

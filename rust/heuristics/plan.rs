//! A plan with its worth.

use crate::kernels::PlanState;
use crate::problem::Rules;

/// A plan and its value less its costs.
#[derive(Clone, Debug)]
pub struct Plan {
    /// The open sites, rising.
    pub sites: Vec<usize>,
    /// What they are worth.
    pub value: f64,
}

impl Plan {
    /// The plan of `state`.
    pub fn of(state: &PlanState, rules: &Rules) -> Self {
        Self { sites: state.plan().to_vec(), value: state.value() - rules.cost(state.plan()) }
    }
}

//! The rules of a problem.

use pyo3::exceptions::{PyFloatingPointError, PyKeyboardInterrupt};
use pyo3::prelude::*;

use super::arrays::{Floats, Positions, positions, require};
use super::threads::watched;
use crate::control::Control;
use crate::exact;
use crate::model::Market;
use crate::problem::{Fix, Rules};

/// Starts, columns, weights, lower limits and upper limits.
type Block<'py> = (Positions<'py>, Positions<'py>, Floats<'py>, Floats<'py>, Floats<'py>);

#[pyclass(frozen, name = "Rules", module = "footfall._core")]
pub struct PyRules(Rules);

impl PyRules {
    /// The rules, if they are about the sites of `market`.
    pub fn of(&self, market: &Market) -> PyResult<&Rules> {
        self.over(market.sites())
    }

    /// The rules, if they are about so many `sites`.
    pub fn over(&self, sites: usize) -> PyResult<&Rules> {
        require(self.0.fixes.len() == sites, "the rules are for another market")?;
        Ok(&self.0)
    }
}

#[pymethods]
impl PyRules {
    /// `costs` is what each open site takes from the objective. A `FloatingPointError` holds the
    /// number of a block whose weights span too many digits.
    #[new]
    #[pyo3(signature = (sites, limit, required, excluded, blocks, costs=None))]
    fn new(
        sites: usize,
        limit: usize,
        required: Positions<'_>,
        excluded: Positions<'_>,
        blocks: Vec<Block<'_>>,
        costs: Option<Floats<'_>>,
    ) -> PyResult<Self> {
        let mut rules = Rules::new(sites, limit);
        if let Some(costs) = costs {
            rules.costs = costs.as_array().to_vec();
            let sound = rules.costs.iter().all(|cost| cost.is_finite());
            require(sound && rules.costs.len() == sites, "each site needs a finite cost")?;
        }
        for (listed, fix) in [(required, Fix::Open), (excluded, Fix::Closed)] {
            for site in positions(&listed, sites)? {
                rules.fixes[site] = fix;
            }
        }
        for (block, (starts, columns, weights, lower, upper)) in blocks.into_iter().enumerate() {
            let terms: Vec<_> = positions(&columns, sites)?
                .into_iter()
                .zip(weights.as_array().iter().copied())
                .collect();
            let starts = positions(&starts, terms.len() + 1)?;
            require(starts.is_sorted(), "the rows' starts must rise")?;
            for ((ends, &lower), &upper) in
                starts.windows(2).zip(lower.as_array()).zip(upper.as_array())
            {
                rules.add(&terms[ends[0]..ends[1]], lower, upper);
            }
            if rules.is_blurred() {
                return Err(PyFloatingPointError::new_err(block));
            }
        }
        Ok(Self(rules))
    }

    /// Whether the plan of exactly `sites` meets every rule.
    fn allows(&self, sites: Positions<'_>) -> PyResult<bool> {
        Ok(self.0.allows(&positions(&sites, self.0.fixes.len())?))
    }

    /// Whether it can be proved within `seconds` that no plan meets the rules.
    fn is_infeasible(&self, py: Python<'_>, seconds: f64) -> PyResult<bool> {
        let control = Control::with_limit(seconds);
        let plan = watched(py, (1, 0), &control, None, || exact::any_plan(&self.0, &control))??;
        if control.interrupted() {
            return Err(PyKeyboardInterrupt::new_err(()));
        }
        Ok(plan.is_none() && !control.cut_short())
    }
}

//! The native methods.

use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;

use super::arrays::{NewPositions, Positions, new_positions, positions};
use super::market::PyMarket;
use super::rules::PyRules;
use super::threads::{is_brief, passes, watched};
use crate::control::Control;
use crate::exact::{self, Goal, LowBound};
use crate::heuristics::{best_greedy, local_search_from};
use crate::kernels::PlanState;
use crate::problem::{Fix, sites_with};

/// So many passes over a small market end long before the first report is due.
const BRIEF_ROUNDS: usize = 20;

/// The plan if there is one, the bound if there is one, why the method stopped early, its nodes.
type Outcome<'py> = (Option<NewPositions<'py>>, Option<f64>, Option<&'static str>, u64);

impl From<LowBound> for PyErr {
    fn from(fault: LowBound) -> Self {
        PyRuntimeError::new_err(fault.to_string())
    }
}

/// `goal` is the relative gap, and the objective below which no plan is of interest. `start` has
/// all open sites of a plan to begin from; greedy ignores it, and so do the others if the rules do
/// not allow it. `enough` and `auto` are those of [`Goal`], and only the exact search reads them.
#[pyfunction]
#[pyo3(signature = (market, rules, method, goal, seconds, threads, report, *, start=None, enough=None, auto=false))]
#[allow(clippy::too_many_arguments)]
pub fn solve<'py>(
    market: &Bound<'py, PyMarket>,
    rules: &PyRules,
    method: &str,
    goal: (f64, f64),
    seconds: f64,
    threads: usize,
    report: Py<PyAny>,
    start: Option<Positions<'py>>,
    enough: Option<f64>,
    auto: bool,
) -> PyResult<Outcome<'py>> {
    let (py, market) = (market.py(), &market.get().0);
    let rules = rules.of(market)?;
    let control = Control::with_limit(seconds);
    let goal = Goal { gap: goal.0, floor: goal.1, enough: enough.unwrap_or(f64::INFINITY), auto };
    let mut start = start.map(|start| positions(&start, market.sites())).transpose()?;
    if let Some(start) = &mut start {
        start.sort_unstable();
        start.dedup();
    }
    let work = || -> Result<_, LowBound> {
        if method == "exact" {
            let found = exact::solve(market, rules, goal, start.as_deref(), &control)?;
            return Ok((found.plan, Some(found.bound), found.nodes));
        }
        let mut state = PlanState::new(market, &sites_with(&rules.fixes, Fix::Open));
        let found = if method == "greedy" {
            best_greedy(&mut state, rules, &control)
        } else {
            local_search_from(&mut state, start.as_deref(), rules, &control)
        };
        Ok((found.then(|| state.plan().to_vec()), None, 0))
    };
    // Greedy makes at most one pass for each site that it opens.
    let brief = method == "greedy"
        && is_brief(market.cells() + market.sites())
        && rules.limit <= BRIEF_ROUNDS;
    let (plan, bound, nodes) = if brief {
        passes(py, market.cells(), work)??
    } else {
        watched(py, (threads, market.cells()), &control, Some(&report), work)??
    };
    let reason = if control.interrupted() { "interrupted" } else { "time_limit" };
    let stopped = control.cut_short().then_some(reason);
    Ok((plan.map(|plan| new_positions(py, &plan)), bound, stopped, nodes))
}

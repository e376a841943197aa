//! The native methods.

use pyo3::prelude::*;

use super::arrays::{NewPositions, new_positions};
use super::market::PyMarket;
use super::rules::PyRules;
use super::threads::{is_brief, passes, watched};
use crate::control::Control;
use crate::exact::{self, Goal};
use crate::heuristics::{best_greedy, local_search};
use crate::kernels::PlanState;
use crate::rules::{Fix, sites_with};

/// So many passes over a small market end long before the first report is due.
const BRIEF_ROUNDS: usize = 20;

/// The plan if there is one, the bound if there is one, why the method stopped early, its nodes.
type Outcome<'py> = (Option<NewPositions<'py>>, Option<f64>, Option<&'static str>, u64);

/// `goal` is the relative gap, and the objective below which no plan is of interest.
#[pyfunction]
pub fn solve<'py>(
    market: &Bound<'py, PyMarket>,
    rules: &PyRules,
    method: &str,
    goal: (f64, f64),
    seconds: f64,
    threads: usize,
    report: Py<PyAny>,
) -> PyResult<Outcome<'py>> {
    let (py, market) = (market.py(), &market.get().0);
    let rules = rules.of(market)?;
    let control = Control::with_limit(seconds);
    let work = || {
        if method == "exact" {
            let found = exact::solve(market, rules, Goal { gap: goal.0, floor: goal.1 }, &control);
            return (found.plan, Some(found.bound), found.nodes);
        }
        let mut state = PlanState::new(market, &sites_with(&rules.fixes, Fix::Open));
        let heuristic = if method == "greedy" { best_greedy } else { local_search };
        (heuristic(&mut state, rules, &control).then(|| state.plan().to_vec()), None, 0)
    };
    // Greedy makes at most one pass for each site that it opens.
    let brief = method == "greedy"
        && is_brief(market.cells() + market.sites())
        && rules.limit <= BRIEF_ROUNDS;
    let (plan, bound, nodes) = if brief {
        passes(py, market.cells(), work)?
    } else {
        watched(py, (threads, market.cells()), &control, Some(&report), work)?
    };
    let reason = if control.interrupted() { "interrupted" } else { "time_limit" };
    let stopped = control.cut_short().then_some(reason);
    Ok((plan.map(|plan| new_positions(py, &plan)), bound, stopped, nodes))
}

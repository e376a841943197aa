//! Access to public services.

use numpy::PyArray1;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use super::arrays::{
    Floats, NewFloats, NewPositions, Positions, UtilityArrays, new_positions, positions, require,
};
use super::rules::PyRules;
use super::threads::watched;
use crate::access::{self, Aim, Floor, Flow, Question, Trips, cost_in};
use crate::control::Control;
use crate::model::Utility;

/// Zones, sites, amounts and costs.
type Flows<'py> = (NewPositions<'py>, NewPositions<'py>, NewFloats<'py>, NewFloats<'py>);
/// The plan if there is one, its flows, the bound, why the search stopped early, and its nodes.
type Outcome<'py> = (Option<NewPositions<'py>>, Flows<'py>, f64, Option<&'static str>, u64);

/// Each zone's demand, the costs, and each site's capacity or an empty array.
#[derive(FromPyObject)]
struct Setting<'py>(Floats<'py>, UtilityArrays<'py>, Floats<'py>);

impl Setting<'_> {
    /// The three as slices whose shapes agree, and the number of sites.
    fn borrowed(&self) -> PyResult<(&[f64], Utility<'_>, &[f64], usize)> {
        let (demand, costs, capacities) =
            (self.0.as_slice()?, self.1.borrowed()?, self.2.as_slice()?);
        let (zones, sites) = match costs {
            Utility::Dense { shape, .. } => shape,
            Utility::Sparse { starts, width, .. } => (starts.len() - 1, width),
        };
        require(
            zones == demand.len() && [0, sites].contains(&capacities.len()),
            "the shapes differ",
        )?;
        Ok((demand, costs, capacities, sites))
    }
}

fn new_flows<'py>(py: Python<'py>, flows: &[Flow], costs: Utility) -> Flows<'py> {
    let (zones, sites): (Vec<_>, Vec<_>) = flows.iter().map(|flow| (flow.0, flow.1)).unzip();
    let amounts = PyArray1::from_iter(py, flows.iter().map(|flow| flow.2));
    let costs = PyArray1::from_iter(py, flows.iter().map(|flow| cost_in(costs, flow.0, flow.1)));
    (new_positions(py, &zones), new_positions(py, &sites), amounts, costs)
}

/// `goal` is a name, the reach and the demand to reach. A floor is its zones, its reach and its
/// demand. `search` is the gap, the seconds and the threads. The bound and the progress are of an
/// objective that is maximised.
#[pyfunction]
fn solve_access<'py>(
    setting: Setting<'py>,
    rules: &PyRules,
    new: Positions<'py>,
    goal: (String, f64, f64),
    floors: Vec<(Positions<'py>, f64, f64)>,
    search: (f64, f64, usize),
    report: Py<PyAny>,
) -> PyResult<Outcome<'py>> {
    let (py, (gap, seconds, threads)) = (new.py(), search);
    let (demand, costs, capacities, sites) = setting.borrowed()?;
    let rules = rules.over(sites)?;
    require(rules.costs.is_empty(), "access has no running costs")?;
    let aim = match goal.0.as_str() {
        "mean" => Aim::Mean,
        "worst" => Aim::Worst,
        "cover" => Aim::Cover(goal.1),
        "fewest" => Aim::Fewest(goal.1, goal.2),
        _ => return Err(PyValueError::new_err("the goal is unknown")),
    };
    let floor = |(zones, within, least): &(Positions<'py>, f64, f64)| {
        Ok(Floor { zones: positions(zones, demand.len())?, within: *within, least: *least })
    };
    let floors: Vec<_> = floors.iter().map(floor).collect::<PyResult<_>>()?;
    let question =
        Question { aim, rules, new: &positions(&new, sites)?, capacities, floors: &floors, gap };
    let control = Control::with_limit(seconds);
    let work = || access::solve(&Trips::new(demand, costs), &question, &control);
    let found = watched(py, (threads, demand.len() * sites), &control, Some(&report), work)??;
    let reason = if control.interrupted() { "interrupted" } else { "time_limit" };
    let (plan, stopped) =
        (found.plan.map(|plan| new_positions(py, &plan)), control.cut_short().then_some(reason));
    Ok((plan, new_flows(py, &found.flows, costs), found.bound, stopped, found.nodes))
}

/// Who goes where with the sites of `plan` open.
#[pyfunction]
fn access_flows<'py>(
    setting: Setting<'py>,
    plan: Positions<'py>,
    within: Option<f64>,
) -> PyResult<Flows<'py>> {
    let (demand, costs, capacities, sites) = setting.borrowed()?;
    let (py, plan) = (plan.py(), positions(&plan, sites)?);
    let flows = py.detach(|| access::flows(&Trips::new(demand, costs), &plan, capacities, within));
    Ok(new_flows(py, &flows, costs))
}

pub fn register(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add_function(wrap_pyfunction!(solve_access, module)?)?;
    module.add_function(wrap_pyfunction!(access_flows, module)?)
}

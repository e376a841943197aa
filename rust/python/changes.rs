//! What follows when a plan closes sites or exchanges them.

use numpy::PyArray1;
use pyo3::prelude::*;

use super::arrays::{NewFloats, Positions, positions};
use super::market::PyMarket;
use super::rules::PyRules;
use super::threads::{passes, watched};
use crate::control::Control;
use crate::kernels::PlanState;

type Replacements = [Vec<Option<(Option<usize>, f64)>>; 2];

/// The new sites' sources and the closed sites' destinations, each row after row.
#[pyfunction]
fn flows<'py>(
    market: &Bound<'py, PyMarket>,
    closed: Positions<'_>,
    kept: Positions<'_>,
    new: Positions<'_>,
) -> PyResult<(NewFloats<'py>, NewFloats<'py>)> {
    let (py, market) = (market.py(), &market.get().0);
    let [closed, kept, new] = [closed, kept, new].map(|sites| positions(&sites, market.sites()));
    let (closed, kept, new) = (closed?, kept?, new?);
    let [sources, destinations] =
        passes(py, market.cells(), || market.flows(&closed, &kept, &new))?;
    Ok((PyArray1::from_vec(py, sources), PyArray1::from_vec(py, destinations)))
}

/// See [`crate::model::Market::customers`].
#[pyfunction]
fn customers<'py>(
    market: &Bound<'py, PyMarket>,
    closed: Positions<'_>,
    kept: Positions<'_>,
    new: Positions<'_>,
    followed: Positions<'_>,
) -> PyResult<(NewFloats<'py>, NewFloats<'py>, NewFloats<'py>)> {
    let (py, market) = (market.py(), &market.get().0);
    let [closed, kept, new] = [closed, kept, new].map(|sites| positions(&sites, market.sites()));
    let (closed, kept, new) = (closed?, kept?, new?);
    let followed = positions(&followed, closed.len() + kept.len() + new.len())?;
    let found = passes(py, market.cells(), || market.customers([&closed, &kept, &new], &followed))?;
    Ok(found.map(|rows| PyArray1::from_vec(py, rows)).into())
}

/// The best partner and the change in the objective, for each of `leaving` and of `entering`;
/// None if the work was stopped. Then whether the user asked to stop.
#[pyfunction]
fn replacements(
    market: &Bound<'_, PyMarket>,
    rules: &PyRules,
    plan: Positions<'_>,
    leaving: Positions<'_>,
    entering: Positions<'_>,
    watch: (f64, usize, Py<PyAny>),
) -> PyResult<(Option<Replacements>, bool)> {
    let (py, market) = (market.py(), &market.get().0);
    let rules = rules.of(market)?;
    let [plan, leaving, entering] =
        [plan, leaving, entering].map(|sites| positions(&sites, market.sites()));
    let (plan, leaving, entering) = (plan?, leaving?, entering?);
    let (seconds, threads, report) = watch;
    let (control, cells) = (Control::with_limit(seconds), market.cells() * leaving.len().max(1));
    let found = watched(py, (threads, cells), &control, Some(&report), || {
        PlanState::new(market, &plan).replacements(rules, &leaving, &entering, &control)
    })?;
    Ok((found, control.interrupted()))
}

pub fn register(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add_function(wrap_pyfunction!(customers, module)?)?;
    module.add_function(wrap_pyfunction!(flows, module)?)?;
    module.add_function(wrap_pyfunction!(replacements, module)?)
}

//! What maps show of a plan: its sites' trade areas, and what other sites would add.

use numpy::PyArray1;
use pyo3::prelude::*;

use super::arrays::{Floats, Positions, positions, require};
use super::market::PyMarket;
use super::threads::passes;
use crate::kernels::PlanState;

type Numbers<'py, T> = Bound<'py, PyArray1<T>>;
/// How many sites each zone lists, their positions in `open`, and their shares.
type Shares<'py> = (Numbers<'py, u32>, Numbers<'py, u32>, Numbers<'py, f64>);

/// See [`crate::model::Market::trade_areas`].
#[pyfunction]
fn trade_areas<'py>(
    py: Python<'py>,
    market: &PyMarket,
    open: Positions<'_>,
    ours: Floats<'_>,
    zones: usize,
    least: f64,
    most: usize,
) -> PyResult<Option<Shares<'py>>> {
    let (market, ours) = (&market.0, ours.as_slice()?);
    let open = positions(&open, market.sites())?;
    let agree = ours.len() == market.offsets().len() && ours.len().is_multiple_of(zones);
    require(agree, "each row needs a share")?;
    let work = || market.trade_areas(&open, ours, zones, least, most);
    Ok(passes(py, market.cells(), work)?.map(|found| {
        (
            PyArray1::from_vec(py, found.counts),
            PyArray1::from_vec(py, found.sites),
            PyArray1::from_vec(py, found.shares),
        )
    }))
}

/// What each of `sites` alone would add to the objective of the `open` ones.
#[pyfunction]
fn site_gains<'py>(
    py: Python<'py>,
    market: &PyMarket,
    open: Positions<'_>,
    sites: Positions<'_>,
) -> PyResult<Numbers<'py, f64>> {
    let market = &market.0;
    let (open, sites) = (positions(&open, market.sites())?, positions(&sites, market.sites())?);
    let gains = passes(py, market.cells(), || PlanState::new(market, &open).gains(&sites))?;
    Ok(PyArray1::from_vec(py, gains))
}

pub fn register(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add_function(wrap_pyfunction!(site_gains, module)?)?;
    module.add_function(wrap_pyfunction!(trade_areas, module)?)
}

//! The market.

use numpy::ndarray::Array2;
use numpy::{PyArray1, PyArray2};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use super::arrays::{
    Floats, NewFloats, NewPositions, Positions, UtilityArrays, new_positions, positions, require,
};
use super::rules::PyRules;
use super::threads::passes;
use crate::heuristics::without_idle;
use crate::kernels::{PlanState, evaluate, nonconcave_rows};
use crate::model::{Curve, Market, Segment};
use crate::simd::Isa;

/// The objective, four totals, the zones' figures as four rows, the open sites (rising), and their
/// figures.
type Evaluation<'py> = (f64, [f64; 4], Bound<'py, PyArray2<f64>>, Vec<usize>, Vec<[f64; 4]>);

/// The curve that `footfall._expansion.curve_spec` describes.
pub fn curve((name, parameters): (String, Vec<f64>)) -> PyResult<Curve> {
    match (name.as_str(), &parameters[..]) {
        ("fixed", []) => Ok(Curve::Fixed),
        ("exponential", &[rate, depth]) => Ok(Curve::exponential(rate, depth)),
        ("ratio", &[half]) => Ok(Curve::Ratio { half }),
        ("logistic", &[slope, midpoint]) => Ok(Curve::Logistic { slope, midpoint }),
        _ => Err(PyValueError::new_err("unknown curve")),
    }
}

#[pyclass(frozen, name = "Market", module = "footfall._core")]
pub struct PyMarket(pub Market);

#[pymethods]
impl PyMarket {
    /// `zones` holds demand, surplus weight, log U and the surplus with no site open.
    #[new]
    fn new(
        py: Python<'_>,
        utility: UtilityArrays<'_>,
        zones: [Floats<'_>; 4],
        curve: (String, Vec<f64>),
        nest_scale: f64,
    ) -> PyResult<Self> {
        let utility = utility.borrowed()?;
        let [demand, weight, log_rivals, offset] = &zones;
        let segment = Segment {
            utility,
            demand: demand.as_slice()?,
            weight: weight.as_slice()?,
            log_rivals: log_rivals.as_slice()?,
            offset: offset.as_slice()?,
            curve: self::curve(curve)?,
            nest: nest_scale,
        };
        let agree = zones.iter().all(|array| array.as_array().len() == utility.shape().0);
        require(agree, "each zone needs one entry in every array")?;
        Ok(Self(passes(py, utility.entries(), || segment.build(Isa::best()))??))
    }

    /// The cells that a market would store for a sparse `utility`, found without storing them.
    #[staticmethod]
    fn sparse_cells(py: Python<'_>, utility: UtilityArrays<'_>) -> PyResult<usize> {
        let utility = utility.borrowed()?;
        passes(py, utility.entries(), || utility.sparse_cells())
    }

    #[staticmethod]
    fn joined(parts: Vec<PyRef<'_, Self>>) -> PyResult<Self> {
        let parts: Vec<_> = parts.iter().map(|part| &part.0).collect();
        require(parts.iter().all(|part| part.sites() == parts[0].sites()), "the sites differ")?;
        Ok(Self(Market::joined(&parts)))
    }

    /// The market with `sites` open beside the `existing` ones.
    fn evaluate<'py>(
        &self,
        py: Python<'py>,
        existing: Positions<'_>,
        sites: Positions<'_>,
    ) -> PyResult<Evaluation<'py>> {
        let market = &self.0;
        let existing = positions(&existing, market.sites())?;
        let mut open = [&positions(&sites, market.sites())?[..], &existing].concat();
        open.sort_unstable();
        open.dedup();
        let new: Vec<_> = open.iter().copied().filter(|site| !existing.contains(site)).collect();
        let found = passes(py, market.cells(), || evaluate(market, &existing, &new))?;
        let rows = Array2::from_shape_vec((4, market.offsets().len()), found.rows)
            .map_err(|error| PyValueError::new_err(error.to_string()))?;
        let figures = open.iter().map(|&site| found.sites[site]).collect();
        Ok((found.objective, found.totals, PyArray2::from_owned_array(py, rows), open, figures))
    }

    /// The objective with exactly `sites` open.
    fn objective(&self, py: Python<'_>, sites: Positions<'_>) -> PyResult<f64> {
        let (market, sites) = (&self.0, positions(&sites, self.0.sites())?);
        passes(py, market.cells(), || market.baseline() + PlanState::new(market, &sites).value())
    }

    fn amplification(&self) -> f64 {
        self.0.amplification()
    }

    fn resolution(&self, objective: f64) -> f64 {
        self.0.resolution(objective)
    }

    fn magnitude(&self) -> f64 {
        self.0.magnitude()
    }

    fn nonconcave_rows<'py>(
        &self,
        py: Python<'py>,
        existing: Positions<'_>,
        limit: usize,
    ) -> PyResult<NewPositions<'py>> {
        let (market, existing) = (&self.0, positions(&existing, self.0.sites())?);
        let rows = passes(py, market.cells(), || nonconcave_rows(market, &existing, limit))?;
        Ok(new_positions(py, &rows))
    }

    fn without_idle<'py>(
        &self,
        py: Python<'py>,
        rules: &PyRules,
        sites: Positions<'_>,
    ) -> PyResult<NewPositions<'py>> {
        let (market, rules) = (&self.0, rules.of(&self.0)?);
        let sites = positions(&sites, market.sites())?;
        let kept = passes(py, market.cells(), || without_idle(market, rules, &sites))?;
        Ok(new_positions(py, &kept))
    }
}

/// log Σ eᵛ for each row.
#[pyfunction]
pub fn log_totals<'py>(py: Python<'py>, utility: UtilityArrays<'_>) -> PyResult<NewFloats<'py>> {
    let utility = utility.borrowed()?;
    let totals = passes(py, utility.entries(), || utility.log_totals())??;
    Ok(PyArray1::from_vec(py, totals))
}

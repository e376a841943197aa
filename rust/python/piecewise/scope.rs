//! A problem's ranges, and the lines over them.

use numpy::PyArray1;
use pyo3::exceptions::PyTimeoutError;
use pyo3::prelude::*;

use super::approximation::PyApproximation;
use super::watch::Watch;
use crate::piecewise::{Approximation, Lines, Point, Polyline, Scope, breakpoints, polylines};
use crate::python::arrays::{
    NewFloats, NewPositions, Positions, new_positions, positions, require,
};
use crate::python::market::PyMarket;
use crate::python::threads::detached;

/// The starts, columns and values of a sparse matrix.
type Compressed<'py> = (NewPositions<'py>, NewPositions<'py>, NewFloats<'py>);
/// Each zone's row, start, shortfall and number of segments; their lengths and rises in turn; the
/// attractions.
type Polylines<'py> = ([NewPositions<'py>; 2], [NewFloats<'py>; 3], Compressed<'py>);

fn compressed<'py, 'a>(
    py: Python<'py>,
    rows: impl Iterator<Item = &'a [(usize, f64)]>,
) -> Compressed<'py> {
    let (mut starts, mut columns, mut values) = (vec![0], Vec::new(), Vec::new());
    for row in rows {
        columns.extend(row.iter().map(|term| term.0));
        values.extend(row.iter().map(|term| term.1));
        starts.push(columns.len());
    }
    (new_positions(py, &starts), new_positions(py, &columns), PyArray1::from_vec(py, values))
}

fn lines(tangents: bool, tolerance: f64) -> PyResult<(Lines, f64)> {
    require(tolerance >= 0.0 && tolerance.is_finite(), "the tolerance must be finite")?;
    Ok((if tangents { Lines::Tangents } else { Lines::Chords }, tolerance))
}

#[pyclass(frozen, name = "Scope", module = "footfall._core")]
pub struct PyScope {
    scope: Scope,
    count: usize,
    cells: usize,
    /// The objective with the open sites alone.
    #[pyo3(get)]
    objective: f64,
    /// The zones' part of it, without the surplus that they have with no site.
    #[pyo3(get)]
    value: f64,
    /// No plan adds more.
    #[pyo3(get)]
    potential: f64,
    #[pyo3(get)]
    rounding: f64,
}

#[pymethods]
impl PyScope {
    #[new]
    fn new(
        market: &Bound<'_, PyMarket>,
        open: Positions<'_>,
        free: Positions<'_>,
        count: usize,
        threads: usize,
    ) -> PyResult<Self> {
        let (py, market) = (market.py(), &market.get().0);
        let (open, free) = (positions(&open, market.sites())?, positions(&free, market.sites())?);
        let cells = market.cells();
        let scope = detached(py, threads, cells, || Scope::new(market, &open, &free, count))?;
        let Scope { value, potential, rounding, .. } = scope;
        let objective = market.baseline() + value;
        Ok(Self { scope, count, cells, objective, value, potential, rounding })
    }

    fn approximation(
        &self,
        py: Python<'_>,
        tangents: bool,
        tolerance: f64,
        groups: usize,
        watch: Watch,
    ) -> PyResult<PyApproximation> {
        let (lines, scope) = (lines(tangents, tolerance)?, &self.scope);
        let found = watch
            .run(py, self.cells, |control| Approximation::new(scope, lines, groups, control))?;
        let approximation = found.ok_or_else(|| PyTimeoutError::new_err(()))?;
        Ok(PyApproximation {
            approximation,
            free: scope.free,
            count: self.count,
            cells: self.cells,
        })
    }

    /// None past the `most` segments or attractions.
    fn polylines<'py>(
        &self,
        py: Python<'py>,
        tangents: bool,
        tolerance: f64,
        most: [usize; 2],
        watch: Watch,
    ) -> PyResult<Option<Polylines<'py>>> {
        let lines = lines(tangents, tolerance)?;
        let found = watch.run(py, 0, |control| polylines(&self.scope, lines, most, control))?;
        Ok(found.map(|all| {
            let counts = |count: fn(&Polyline) -> usize| {
                new_positions(py, &all.iter().map(count).collect::<Vec<_>>())
            };
            let segments: Vec<_> = all.iter().flat_map(|line| line.segments.concat()).collect();
            (
                [counts(|line| line.row), counts(|line| line.segments.len())],
                [
                    PyArray1::from_iter(py, all.iter().map(|line| line.start)),
                    PyArray1::from_iter(py, all.iter().map(|line| line.shortfall)),
                    PyArray1::from_vec(py, segments),
                ],
                compressed(py, all.iter().map(|line| &line.attractions[..])),
            )
        }))
    }

    /// One row's inflections, then its breakpoints and its corners as (log W, value) pairs. None
    /// past the `most` breakpoints.
    #[allow(clippy::type_complexity)]
    fn breakpoints<'py>(
        &self,
        py: Python<'py>,
        row: usize,
        tangents: bool,
        tolerance: f64,
        most: usize,
    ) -> PyResult<Option<([f64; 2], [NewFloats<'py>; 2])>> {
        require(row < self.scope.rows(), "the row is out of range")?;
        let (lines, tolerance) = lines(tangents, tolerance)?;
        let reach = self.scope.reach(row);
        let found = py.detach(|| {
            Some([
                breakpoints(&reach, lines, tolerance, most)?,
                reach.corners(lines, tolerance, most)?,
            ])
        });
        let pairs = |points: Vec<Point>| {
            PyArray1::from_iter(py, points.iter().flat_map(|point| [point.log_total, point.value]))
        };
        Ok(found.map(|found| ([reach.stretch.low, reach.stretch.high], found.map(pairs))))
    }

    /// One row's value at each log W.
    fn values<'py>(
        &self,
        py: Python<'py>,
        row: usize,
        log_totals: Vec<f64>,
    ) -> PyResult<NewFloats<'py>> {
        require(row < self.scope.rows(), "the row is out of range")?;
        let zone = self.scope.reach(row).zone;
        Ok(PyArray1::from_iter(py, log_totals.into_iter().map(|total| zone.at(total).0)))
    }
}

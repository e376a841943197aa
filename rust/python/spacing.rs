//! A minimum spacing as linear rows.

use numpy::{PyArray1, PyReadonlyArray1, PyReadonlyArray2};
use pyo3::exceptions::{PyKeyboardInterrupt, PyTimeoutError};
use pyo3::prelude::*;

use super::arrays::{NewFloats, NewPositions, new_positions, require};
use super::threads::watched;
use crate::control::Control;
use crate::geo::Space;
use crate::spacing;

/// Starts, members, weights and upper limits.
type Rows<'py> = (NewPositions<'py>, NewPositions<'py>, NewFloats<'py>, NewFloats<'py>);

/// The rows that keep `points` apart, and whether the user asked to stop meanwhile. `spacing` is
/// the distance and whether the points are degrees.
#[pyfunction]
pub fn spacing_rows<'py>(
    points: PyReadonlyArray2<'py, f64>,
    is_new: PyReadonlyArray1<'_, bool>,
    spacing: (f64, bool),
    seconds: f64,
    report: Py<PyAny>,
) -> PyResult<(Rows<'py>, bool)> {
    let (py, points, is_new) = (points.py(), points.as_array(), is_new.as_array().to_vec());
    require(points.ncols() == 2 && points.iter().all(|x| x.is_finite()), "points need x and y")?;
    require(is_new.len() == points.nrows(), "each point is either new or not")?;
    let points: Vec<_> = points.rows().into_iter().map(|row| [row[0], row[1]]).collect();
    let space = if spacing.1 { Space::Sphere } else { Space::Plane };
    let control = Control::with_limit(seconds);
    let rows = watched(py, (1, 0), &control, Some(&report), || {
        spacing::rows(&points, &is_new, spacing.0, space, &control)
    })?;
    let Some(rows) = rows else {
        return Err(if control.interrupted() {
            PyKeyboardInterrupt::new_err(())
        } else {
            PyTimeoutError::new_err(
                "Time ran out while finding the sites that are too close together. Raise \
                 time_limit, or use fewer candidates.",
            )
        });
    };
    let (starts, members) = (new_positions(py, &rows.starts), new_positions(py, &rows.members));
    let [weights, limits] = [rows.weights, rows.limits].map(|list| PyArray1::from_vec(py, list));
    Ok(((starts, members, weights, limits), control.interrupted()))
}

//! Generated rows.

use numpy::PyArray1;
use pyo3::prelude::*;

use super::scope::{Compressed, NewFloats, Watch, compressed};
use crate::piecewise::Approximation;
use crate::python::arrays::{Floats, require};

#[pyclass(frozen, name = "Approximation", module = "footfall._core")]
pub struct PyApproximation {
    pub approximation: Approximation,
    pub free: usize,
    pub cells: usize,
}

#[pymethods]
impl PyApproximation {
    #[getter]
    fn groups(&self) -> usize {
        self.approximation.groups()
    }

    #[getter]
    fn shortfall(&self) -> f64 {
        self.approximation.shortfall
    }

    /// Each group's constant, and its weights over the free sites.
    fn rows<'py>(
        &self,
        py: Python<'py>,
        x: Floats<'_>,
        promise: Floats<'_>,
        watch: Watch,
    ) -> PyResult<(NewFloats<'py>, Compressed<'py>)> {
        let (x, promise) = (x.as_slice()?, promise.as_slice()?);
        require(x.len() == self.free && promise.len() == self.free, "each free site needs an x")?;
        require(x.iter().all(|x| (0.0..=1.0).contains(x)), "x must be from 0 to 1")?;
        // A row costs far more per cell than a vector pass does.
        let work = self.cells.saturating_mul(4);
        let rows = watch.run(py, work, |control| self.approximation.rows(x, promise, control))?;
        let rows = rows.unwrap_or_default();
        let constants = PyArray1::from_iter(py, rows.iter().map(|row| row.constant));
        Ok((constants, compressed(py, rows.iter().map(|row| &row.terms[..]))))
    }
}

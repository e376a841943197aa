//! Generated rows.

use numpy::PyArray1;
use pyo3::prelude::*;

use super::watch::Watch;
use crate::piecewise::{Approximation, Node};
use crate::python::arrays::{Floats, NewFloats, Positions, positions, require};

#[pyclass(name = "Approximation", module = "footfall._core")]
pub struct PyApproximation {
    pub approximation: Approximation,
    pub free: usize,
    pub count: usize,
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

    /// One group after another: its weights for the node's free sites, then its constant.
    fn rows<'py>(
        &mut self,
        py: Python<'py>,
        node: (Positions<'_>, Positions<'_>, usize),
        x: Floats<'_>,
        watch: Watch,
    ) -> PyResult<NewFloats<'py>> {
        let (open, free) = (positions(&node.0, self.free)?, positions(&node.1, self.free)?);
        let (node, x) = (Node { open, free, count: node.2 }, x.as_slice()?);
        require(node.open.len() + node.count <= self.count, "the node must be in the scope")?;
        require(x.len() == node.free.len(), "each free site needs an x")?;
        require(x.iter().all(|x| (0.0..=1.0).contains(x)), "x must be from 0 to 1")?;
        let lines = &mut self.approximation;
        let rows = watch.run(py, self.cells, |control| lines.rows(&node, x, control))?;
        Ok(PyArray1::from_vec(py, rows.unwrap_or_default().concat()))
    }
}

//! Long work that Python can limit, follow and stop.

use pyo3::exceptions::{PyKeyboardInterrupt, PyTimeoutError};
use pyo3::prelude::*;

use crate::control::Control;
use crate::python::threads::watched;

/// The seconds left, the threads, and whom to report to.
#[derive(FromPyObject)]
pub struct Watch(f64, usize, Py<PyAny>);

impl Watch {
    /// Runs `work`, and raises `KeyboardInterrupt` or `TimeoutError` if it was stopped.
    pub fn run<T: Send>(
        &self,
        py: Python<'_>,
        cells: usize,
        work: impl FnOnce(&Control) -> Option<T> + Send,
    ) -> PyResult<Option<T>> {
        let control = Control::with_limit(self.0);
        let done = watched(py, (self.1, cells), &control, Some(&self.2), || work(&control))?;
        if control.interrupted() {
            Err(PyKeyboardInterrupt::new_err(()))
        } else if control.cut_short() {
            Err(PyTimeoutError::new_err(()))
        } else {
            Ok(done)
        }
    }
}

//! Bindings for breakpoints and generated rows.

mod approximation;
mod scope;
mod watch;

use pyo3::prelude::*;

pub fn register(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add_class::<scope::PyScope>()?;
    module.add_class::<approximation::PyApproximation>()
}

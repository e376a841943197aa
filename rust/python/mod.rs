//! The private extension module `footfall._core`.

mod geo;

use pyo3::prelude::*;

#[pymodule]
fn _core(module: &Bound<'_, PyModule>) -> PyResult<()> {
    geo::register(module)
}

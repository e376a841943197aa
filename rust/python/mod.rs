//! The private extension module `footfall._core`.

// PyO3 hands arguments over by value.
#![allow(clippy::needless_pass_by_value)]

mod access;
mod arrays;
mod changes;
mod fitting;
mod geo;
mod market;
mod piecewise;
mod roads;
mod rules;
mod solve;
mod spacing;
mod threads;
mod trade_areas;
mod valued;

use pyo3::prelude::*;

#[pymodule(name = "_core")]
fn extension(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add("BadUtility", module.py().get_type::<arrays::BadUtility>())?;
    module.add_class::<market::PyMarket>()?;
    module.add_class::<rules::PyRules>()?;
    module.add_function(wrap_pyfunction!(arrays::first_outside, module)?)?;
    module.add_function(wrap_pyfunction!(market::log_totals, module)?)?;
    module.add_function(wrap_pyfunction!(spacing::spacing_rows, module)?)?;
    module.add_function(wrap_pyfunction!(solve::solve, module)?)?;
    access::register(module)?;
    changes::register(module)?;
    valued::register(module)?;
    fitting::register(module)?;
    geo::register(module)?;
    roads::register(module)?;
    trade_areas::register(module)?;
    piecewise::register(module)
}

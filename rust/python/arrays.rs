//! Arrays in and out. Python checks users' input; these checks only guard the indexing.

use numpy::{PyArray1, PyReadonlyArray1, PyReadonlyArray2, PyUntypedArrayMethods};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use crate::model::{self, Utility};

pub type Floats<'py> = PyReadonlyArray1<'py, f64>;
pub type Positions<'py> = PyReadonlyArray1<'py, i64>;
pub type NewFloats<'py> = Bound<'py, PyArray1<f64>>;
pub type NewPositions<'py> = Bound<'py, PyArray1<i64>>;

pyo3::create_exception!(footfall._core, BadUtility, PyValueError, "(zone, site, value)");

impl From<model::BadUtility> for PyErr {
    fn from(bad: model::BadUtility) -> Self {
        BadUtility::new_err((bad.zone, bad.site, bad.value))
    }
}

pub fn require(condition: bool, what: &'static str) -> PyResult<()> {
    if condition { Ok(()) } else { Err(PyValueError::new_err(what)) }
}

/// Positions that are all below `count`.
pub fn positions(array: &Positions<'_>, count: usize) -> PyResult<Vec<usize>> {
    let position = |&at: &i64| usize::try_from(at).ok().filter(|&at| at < count);
    let all: Option<_> = array.as_array().iter().map(position).collect();
    all.ok_or_else(|| PyValueError::new_err("a position is out of range"))
}

pub fn new_positions<'py>(py: Python<'py>, positions: &[usize]) -> NewPositions<'py> {
    PyArray1::from_iter(py, positions.iter().map(|&at| i64::try_from(at).unwrap_or(i64::MAX)))
}

/// A dense matrix, or the starts, columns, values and width of a sparse one.
#[derive(FromPyObject)]
pub enum UtilityArrays<'py> {
    Dense(PyReadonlyArray2<'py, f64>),
    Sparse(Positions<'py>, PyReadonlyArray1<'py, i32>, Floats<'py>, usize),
}

impl UtilityArrays<'_> {
    pub fn borrowed(&self) -> PyResult<Utility<'_>> {
        match self {
            Self::Dense(matrix) => {
                require(matrix.is_c_contiguous(), "utilities must be stored row by row")?;
                let shape = (matrix.shape()[0], matrix.shape()[1]);
                Ok(Utility::Dense { values: matrix.as_slice()?, shape })
            }
            &Self::Sparse(ref starts, ref columns, ref values, width) => {
                let (starts, columns, values) =
                    (starts.as_slice()?, columns.as_slice()?, values.as_slice()?);
                let in_range = |&column: &i32| usize::try_from(column).is_ok_and(|at| at < width);
                let sound_row = |ends: &[i64]| {
                    columns.get(ends[0] as usize..ends[1] as usize).is_some_and(|row| {
                        row.is_sorted_by(|a, b| a < b)
                            && row.first().is_none_or(in_range)
                            && row.last().is_none_or(in_range)
                    })
                };
                let sound = !starts.is_empty()
                    && columns.len() == values.len()
                    && starts.windows(2).all(sound_row);
                require(sound, "the sparse matrix's index arrays are malformed")?;
                Ok(Utility::Sparse { starts, columns, values, width })
            }
        }
    }
}

/// The position of the first value that is not from `low` to `high`. NaN is not.
#[pyfunction]
pub fn first_outside(values: Floats<'_>, low: f64, high: f64) -> PyResult<Option<usize>> {
    Ok(values.as_slice()?.iter().position(|value| !(low..=high).contains(value)))
}

//! Bindings for distances. Python allocates the large results, and so meets any lack of memory.

use numpy::{PyArray1, PyReadonlyArray1, PyReadonlyArray2, PyReadwriteArray1};
use pyo3::exceptions::PyKeyboardInterrupt;
use pyo3::prelude::*;

use super::arrays::{Floats, NewFloats, Positions, require};
use super::threads::watched;
use crate::control::Control;
use crate::geo::{Decay, Districts, PairTerms, Space, Trips};

/// Zones and places, with the rule that makes utilities of the distances between them.
#[pyclass(name = "Trips", module = "footfall._core", frozen)]
struct PyTrips {
    space: Space,
    decay: Decay,
    zones: Vec<[f64; 2]>,
    places: Vec<[f64; 2]>,
    log_attractiveness: Vec<f64>,
    terms: Option<PairTerms>,
}

/// The threads for work that has no `threads` argument, where this variable is the user's only
/// say. Zero means every core.
pub fn default_threads() -> usize {
    std::env::var("RAYON_NUM_THREADS").ok().and_then(|text| text.parse().ok()).unwrap_or(0)
}

/// The districts of so many zones and places.
pub fn districts(
    zones: &Positions<'_>,
    places: &Positions<'_>,
    shape: (usize, usize),
) -> PyResult<Districts> {
    let (zones, places) = (zones.as_array().to_vec(), places.as_array().to_vec());
    require((zones.len(), places.len()) == shape, "each zone and place needs one district")?;
    Ok(Districts { zones, places })
}

type TermArrays<'py> = (Floats<'py>, Vec<(Positions<'py>, Positions<'py>, f64)>);

fn pair_terms((factors, divisions): TermArrays<'_>, shape: (usize, usize)) -> PyResult<PairTerms> {
    let decay_factors = factors.as_array().to_vec();
    require(decay_factors.len() == shape.1, "each place needs one factor")?;
    let districts = divisions
        .iter()
        .map(|(zones, places, gain)| Ok((districts(zones, places, shape)?, *gain)))
        .collect::<PyResult<_>>()?;
    Ok(PairTerms { decay_factors, districts })
}

fn points(array: &PyReadonlyArray2<'_, f64>) -> PyResult<Vec<[f64; 2]>> {
    let array = array.as_array();
    let usable = array.ncols() == 2 && array.iter().all(|value| value.abs() < 1e100);
    require(usable, "points must be rows of two finite numbers")?;
    Ok(array.rows().into_iter().map(|p| [p[0], p[1]]).collect())
}

impl PyTrips {
    fn run<T: Send>(&self, py: Python<'_>, work: impl FnOnce(&Trips) -> T + Send) -> PyResult<T> {
        let control = Control::default();
        let cells = self.zones.len().saturating_mul(self.places.len());
        let answer = watched(py, (default_threads(), cells), &control, None, || {
            let trips = Trips::new(self.space, self.decay, &self.places, &self.log_attractiveness);
            work(&trips.with_terms(self.terms.as_ref()).stopped_by(&control))
        })?;
        if control.interrupted() { Err(PyKeyboardInterrupt::new_err(())) } else { Ok(answer) }
    }
}

#[pymethods]
#[allow(clippy::needless_pass_by_value)]
impl PyTrips {
    /// `decay` is (beta, power, least distance, cutoff). `terms` has each place's factor on beta,
    /// and for each division into districts the zones' codes, the places' codes and the gain.
    #[new]
    #[pyo3(signature = (zones, places, log_attractiveness, geographic, decay, terms=None))]
    fn new(
        zones: PyReadonlyArray2<'_, f64>,
        places: PyReadonlyArray2<'_, f64>,
        log_attractiveness: PyReadonlyArray1<'_, f64>,
        geographic: bool,
        decay: (f64, bool, f64, f64),
        terms: Option<TermArrays<'_>>,
    ) -> PyResult<Self> {
        let (beta, power, min_distance, cutoff) = decay;
        let (zones, places) = (points(&zones)?, points(&places)?);
        let terms =
            terms.map(|terms| pair_terms(terms, (zones.len(), places.len()))).transpose()?;
        let log_attractiveness = log_attractiveness.as_array().to_vec();
        let matched = log_attractiveness.len() == places.len();
        require(matched, "each place needs one attractiveness")?;
        Ok(Self {
            space: if geographic { Space::Sphere } else { Space::Plane },
            decay: Decay { beta, power, min_distance, cutoff },
            zones,
            places,
            log_attractiveness,
            terms,
        })
    }

    fn fill_dense(&self, py: Python<'_>, mut values: PyReadwriteArray1<'_, f64>) -> PyResult<()> {
        let values = values.as_slice_mut()?;
        let fits = values.len() == self.zones.len() * self.places.len();
        require(fits, "values must hold zones × places numbers")?;
        self.run(py, |trips| trips.fill_dense(&self.zones, values))
    }

    fn row_starts<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyArray1<usize>>> {
        let starts = self.run(py, |trips| trips.row_starts(&self.zones))?;
        Ok(PyArray1::from_vec(py, starts))
    }

    fn fill_sparse(
        &self,
        py: Python<'_>,
        starts: PyReadonlyArray1<'_, usize>,
        mut columns: PyReadwriteArray1<'_, u32>,
        mut values: PyReadwriteArray1<'_, f64>,
    ) -> PyResult<()> {
        let starts = starts.as_slice()?;
        let (columns, values) = (columns.as_slice_mut()?, values.as_slice_mut()?);
        let fits = starts.len() == self.zones.len() + 1
            && starts.is_sorted()
            && starts.last() == Some(&values.len())
            && columns.len() == values.len();
        require(fits, "the arrays must follow row_starts")?;
        self.run(py, |trips| trips.fill_sparse(&self.zones, starts, columns, values))
    }

    fn log_totals<'py>(&self, py: Python<'py>) -> PyResult<NewFloats<'py>> {
        let totals = self.run(py, |trips| trips.log_totals(&self.zones))?;
        Ok(PyArray1::from_vec(py, totals))
    }
}

pub fn register(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add_class::<PyTrips>()
}

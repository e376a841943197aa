//! Bindings for calibration. Each call is one short pass, so Python hears Ctrl-C between them.

use std::sync::Arc;

use numpy::{PyArray1, PyReadwriteArray1};
use pyo3::prelude::*;

use super::arrays::{Floats, NewFloats, Positions, UtilityArrays, positions, require};
use super::geo::{default_threads, districts};
use super::market::curve;
use super::threads::detached;
use crate::fitting::{ChoiceSets, Classes, Customers, Flows, MOST_DIVISIONS, Parameters};

/// The places that each zone can choose between.
#[pyclass(name = "ChoiceSets", module = "footfall._core", frozen)]
struct PyChoiceSets(Arc<ChoiceSets>);

/// Where each zone's demand goes under trial parameters. Matrices come and go flat, row by row.
#[pyclass(name = "Flows", module = "footfall._core", frozen)]
struct PyFlows {
    sets: Arc<ChoiceSets>,
    flows: Flows,
}

fn sized<'a>(values: &'a Floats<'_>, size: usize) -> PyResult<&'a [f64]> {
    let values = values.as_slice()?;
    require(values.len() == size, "an array has the wrong length")?;
    Ok(values)
}

#[pymethods]
impl PyChoiceSets {
    /// `sites` and `rivals` hold nearness. A division has the zones' and the places' districts.
    #[new]
    fn new(
        py: Python<'_>,
        sites: UtilityArrays<'_>,
        rivals: UtilityArrays<'_>,
        districts: Vec<(Positions<'_>, Positions<'_>)>,
    ) -> PyResult<Self> {
        let sides = [sites.borrowed()?, rivals.borrowed()?];
        let [(zones, ours), (rows, theirs)] = sides.map(|side| side.shape());
        require(zones == rows, "both sides need the same zones")?;
        require(districts.len() <= MOST_DIVISIONS, "there are too many divisions")?;
        let divisions = districts
            .iter()
            .map(|codes| self::districts(&codes.0, &codes.1, (zones, ours + theirs)))
            .collect::<PyResult<Vec<_>>>()?;
        Ok(Self(Arc::new(py.detach(|| ChoiceSets::new(sides, &divisions)))))
    }

    #[getter]
    fn pairs(&self) -> usize {
        self.0.pairs()
    }

    fn demand_near<'py>(
        &self,
        py: Python<'py>,
        demand: Floats<'_>,
        least: f64,
    ) -> PyResult<NewFloats<'py>> {
        let demand = sized(&demand, self.0.shape().0)?;
        Ok(PyArray1::from_vec(py, py.detach(|| self.0.demand_near(demand, least))))
    }

    /// `utility` is (levels, betas, gains), and `zones` is (demand, outside utility, reference).
    fn flows(
        &self,
        py: Python<'_>,
        utility: (Floats<'_>, Floats<'_>, Floats<'_>),
        zones: (Floats<'_>, Floats<'_>, Option<Floats<'_>>),
        curve: (String, Vec<f64>),
        nest_scale: f64,
        least_share: f64,
    ) -> PyResult<PyFlows> {
        let sets = Arc::clone(&self.0);
        let (zone_count, place_count) = sets.shape();
        let parameters = Parameters {
            levels: sized(&utility.0, place_count)?,
            betas: sized(&utility.1, place_count)?,
            gains: sized(&utility.2, sets.divisions())?,
        };
        let customers = Customers {
            demand: sized(&zones.0, zone_count)?,
            outside: sized(&zones.1, zone_count)?,
            reference: zones.2.as_ref().map(|levels| sized(levels, zone_count)).transpose()?,
            curve: self::curve(curve)?,
            nest_scale,
        };
        let work = || Flows::new(&sets, parameters, customers, least_share);
        let flows = detached(py, default_threads(), sets.pairs() / CHEAPER, work)?;
        Ok(PyFlows { sets, flows })
    }
}

/// A pair costs these passes so much less than a cell of a solve, for which threads are counted.
const CHEAPER: usize = 4;

impl PyFlows {
    fn pass<'py>(
        &self,
        py: Python<'py>,
        work: impl FnOnce() -> Vec<f64> + Send,
    ) -> PyResult<NewFloats<'py>> {
        let values = detached(py, default_threads(), self.flows.entries() / CHEAPER, work)?;
        Ok(PyArray1::from_vec(py, values))
    }

    fn classes(&self, classes: &Positions<'_>, count: usize) -> PyResult<Vec<usize>> {
        let classes = positions(classes, count)?;
        require(count > 0 && classes.len() == self.sets.shape().1, "each place needs a class")?;
        Ok(classes)
    }
}

#[pymethods]
impl PyFlows {
    fn captured<'py>(&self, py: Python<'py>) -> NewFloats<'py> {
        PyArray1::from_slice(py, self.flows.captured())
    }

    /// Seven numbers a zone: the logarithm of its total attraction, `spent` and `response`.
    fn zones<'py>(&self, py: Python<'py>) -> NewFloats<'py> {
        let rows = self.flows.zones().flat_map(|zone| {
            let ([ours, theirs], [first, second]) = (zone.spent, zone.response);
            [zone.log_total, ours, theirs, first[0], first[1], second[0], second[1]]
        });
        PyArray1::from_iter(py, rows)
    }

    fn concentrations<'py>(&self, py: Python<'py>) -> NewFloats<'py> {
        PyArray1::from_vec(py, self.flows.concentrations())
    }

    fn add_overlaps(
        &self,
        py: Python<'_>,
        least_share: f64,
        mut overlaps: PyReadwriteArray1<'_, f64>,
    ) -> PyResult<()> {
        let overlaps = overlaps.as_slice_mut()?;
        require(overlaps.len() == self.sets.shape().1.pow(2), "an array has the wrong length")?;
        py.detach(|| self.flows.add_overlaps(least_share, overlaps));
        Ok(())
    }

    fn means<'py>(&self, py: Python<'py>, values: Floats<'_>) -> PyResult<NewFloats<'py>> {
        let values = sized(&values, self.sets.shape().1)?;
        self.pass(py, || self.flows.means(values))
    }

    fn sums<'py>(&self, py: Python<'py>, weights: Floats<'_>) -> PyResult<NewFloats<'py>> {
        let weights = sized(&weights, 2 * self.sets.shape().0)?;
        self.pass(py, || self.flows.sums(weights))
    }

    fn slopes<'py>(
        &self,
        py: Python<'py>,
        classes: Positions<'_>,
        class_count: usize,
        features: Floats<'_>,
    ) -> PyResult<NewFloats<'py>> {
        let (of_place, features) = (self.classes(&classes, class_count)?, features.as_slice()?);
        let classes = Classes { of_place: &of_place, count: class_count };
        self.pass(py, || self.flows.slopes(&self.sets, classes, features))
    }

    fn pair_information<'py>(
        &self,
        py: Python<'py>,
        classes: Positions<'_>,
        class_count: usize,
    ) -> PyResult<NewFloats<'py>> {
        let of_place = self.classes(&classes, class_count)?;
        let classes = Classes { of_place: &of_place, count: class_count };
        self.pass(py, || self.flows.pair_information(&self.sets, classes))
    }
}

pub fn register(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add_class::<PyChoiceSets>()?;
    module.add_class::<PyFlows>()
}

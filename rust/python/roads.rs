//! Bindings for travel times on roads, and for the base map.

use std::path::PathBuf;
use std::sync::Arc;

use numpy::{PyArray1, PyArray2, PyArrayMethods, PyReadonlyArray1, PyReadonlyArray2};
use pyo3::exceptions::{PyKeyboardInterrupt, PyValueError};
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyCFunction};

use super::arrays::require;
use super::threads::watched;
use crate::control::Control;
use crate::roads::{self, Fault, Job, Layer, Meter, Mode, Polygon, Profile, Request, Router};

pyo3::create_exception!(footfall._core, RoadFault, PyValueError, "(kind, detail)");

/// Enough for every thread to get work.
const CELLS: usize = 1 << 30;

type Array<'py, T> = Bound<'py, PyArray1<T>>;
type Rows<'py> = (Array<'py, usize>, Array<'py, u32>, Array<'py, f64>);
/// Each origin's part of the network or -1, and the ferries whose duration is not understood.
type Doubts<'py> = (Array<'py, i64>, Vec<(i64, String)>);
/// Polygons, each a list of rings.
type Area<'py> = Vec<Vec<Bound<'py, PyArray2<f64>>>>;
type Shapes<'py> = Vec<(&'static str, Vec<Bound<'py, PyArray2<f64>>>)>;
/// A name, its longitude and latitude, and for a street its direction.
type Labels = Vec<(String, f64, f64, Option<f64>)>;
type Names = Vec<(String, &'static str, f64, f64)>;

impl From<Fault> for PyErr {
    fn from(fault: Fault) -> Self {
        RoadFault::new_err(match fault {
            Fault::Stopped => return PyKeyboardInterrupt::new_err(()),
            Fault::Unreadable(reason) => ("unreadable", reason),
            Fault::WrongFormat => ("wrong format", String::new()),
            Fault::Damaged => ("damaged", String::new()),
            Fault::Unsupported(feature) => ("unsupported", feature),
            Fault::TooManyNodes(limit) => ("too many nodes", limit.to_string()),
            Fault::NoRoads => ("no roads", String::new()),
            Fault::TooManyPairs => ("too many pairs", String::new()),
        })
    }
}

/// Runs `work`, and meanwhile calls `report` with the stage's number and the share that is done.
fn run<T: Send>(
    py: Python<'_>,
    threads: usize,
    report: Py<PyAny>,
    work: impl FnOnce(Job) -> Result<T, Fault> + Send,
) -> PyResult<T> {
    let (control, meter) = (Control::default(), Arc::new(Meter::default()));
    let shown = Arc::clone(&meter);
    let tell = PyCFunction::new_closure(py, None, None, move |arguments, _| {
        let (stage, share) = shown.read();
        report.call1(arguments.py(), (stage as u8, share)).map(|_| false)
    })?;
    let job = Job { control: &control, meter: &meter };
    let tell = tell.into_any().unbind();
    let answer = watched(py, (threads, CELLS), &control, Some(&tell), || work(job))?;
    // Ctrl-C after the work's last look at the flag must not be lost.
    Ok(if control.interrupted() { Err(Fault::Stopped) } else { answer }?)
}

fn mode(name: &str) -> PyResult<Mode> {
    match name {
        "car" => Ok(Mode::Car),
        "bicycle" => Ok(Mode::Bicycle),
        "foot" => Ok(Mode::Foot),
        _ => Err(PyValueError::new_err("unknown way of travelling")),
    }
}

fn profile_of((travel, speeds): (String, Vec<(String, f64)>)) -> PyResult<Profile> {
    let mut profile = Profile::new(mode(&travel)?);
    for (class, speed) in speeds {
        require(speed >= 0.0 && profile.set_speed(&class, speed), "unusable speed")?;
    }
    Ok(profile)
}

fn line_array(py: Python<'_>, line: Vec<[f64; 2]>) -> PyResult<Bound<'_, PyArray2<f64>>> {
    let rows = line.len();
    PyArray1::from_vec(py, line.into_flattened()).reshape([rows, 2])
}

fn points(array: &PyReadonlyArray2<'_, f64>) -> PyResult<Vec<[f64; 2]>> {
    let array = array.as_array();
    let usable = array.ncols() == 2 && array.iter().all(|value| value.abs() <= 360.0);
    require(usable, "points must be rows of longitude and latitude")?;
    Ok(array.rows().into_iter().map(|row| [row[0], row[1]]).collect())
}

/// The classes of way, each with its km/h.
#[pyfunction]
fn road_speeds(travel: &str) -> PyResult<Vec<(&'static str, f64)>> {
    Ok(Profile::default_speeds(mode(travel)?).collect())
}

/// Compressed rows of minutes, each point's metres from its road, and doubts. `limits` holds the
/// cutoff, the farthest that a point may be from a road, and the most pairs.
#[pyfunction]
fn road_times<'py>(
    path: PathBuf,
    profile: (String, Vec<(String, f64)>),
    origins: PyReadonlyArray2<'py, f64>,
    destinations: PyReadonlyArray2<'py, f64>,
    limits: (f64, f64, usize),
    threads: usize,
    report: Py<PyAny>,
) -> PyResult<(Rows<'py>, Array<'py, f64>, Doubts<'py>)> {
    let py = origins.py();
    let profile = profile_of(profile)?;
    let (origins, destinations) = (&points(&origins)?, &points(&destinations)?);
    let (cutoff_minutes, snap_metres, most_pairs) = limits;
    require(cutoff_minutes >= 0.0 && snap_metres >= 0.0, "limits must be at least 0")?;
    let request = Request { origins, destinations, cutoff_minutes, snap_metres, most_pairs };
    let table =
        run(py, threads, report, |job| roads::travel_times(&path, &profile, &request, job))?;
    let rows = (
        PyArray1::from_vec(py, table.starts),
        PyArray1::from_vec(py, table.columns),
        PyArray1::from_vec(py, table.minutes),
    );
    let parts = table.parts.iter().map(|part| part.map_or(-1, i64::from));
    let doubts = (PyArray1::from_iter(py, parts), table.unread_durations);
    Ok((rows, PyArray1::from_vec(py, table.snap_metres), doubts))
}

/// See [`Router`].
#[pyclass(name = "Router", module = "footfall._core", frozen)]
struct PyRouter(Router);

#[pymethods]
impl PyRouter {
    #[new]
    fn new(
        path: PathBuf,
        profile: (String, Vec<(String, f64)>),
        zones: PyReadonlyArray2<'_, f64>,
        snap_metres: f64,
        threads: usize,
        report: Py<PyAny>,
    ) -> PyResult<Self> {
        require(snap_metres >= 0.0, "limits must be at least 0")?;
        let (py, profile, zones) = (zones.py(), profile_of(profile)?, points(&zones)?);
        run(py, threads, report, |job| Router::new(&path, &profile, &zones, snap_metres, job))
            .map(Self)
    }

    fn zone_snap_metres<'py>(&self, py: Python<'py>) -> Array<'py, f64> {
        PyArray1::from_slice(py, &self.0.zone_snap_metres)
    }

    fn minutes_to<'py>(
        &self,
        py: Python<'py>,
        place: [f64; 2],
        cutoff: f64,
    ) -> PyResult<Option<Array<'py, f64>>> {
        require(place.iter().all(|part| part.abs() <= 360.0) && cutoff >= 0.0, "unusable place")?;
        // One search is too short to need progress or an interrupt.
        let job = Job { control: &Control::default(), meter: &Meter::default() };
        let minutes = py.detach(|| self.0.minutes_to(place, cutoff, job))?;
        Ok(minutes.map(|minutes| PyArray1::from_vec(py, minutes)))
    }

    /// For each place, the area within each of the `bands` of minutes.
    fn catchments<'py>(
        &self,
        places: PyReadonlyArray2<'py, f64>,
        bands: Vec<f64>,
        margin_metres: f64,
        threads: usize,
        report: Py<PyAny>,
    ) -> PyResult<Vec<Vec<Area<'py>>>> {
        let usable = bands.iter().chain([&margin_metres]).all(|&x| x > 0.0 && x.is_finite());
        require(usable, "bands and margin must be above 0")?;
        let (py, places) = (places.py(), points(&places)?);
        let found = run(py, threads, report, |job| {
            roads::catchments(&self.0, &places, &bands, margin_metres, job)
        })?;
        let rings = |polygon: Polygon| polygon.into_iter().map(|r| line_array(py, r)).collect();
        let area = |polygons: Vec<Polygon>| polygons.into_iter().map(rings).collect();
        found.into_iter().map(|areas| areas.into_iter().map(area).collect()).collect()
    }
}

/// Some zones' lines of a costs table. `starts` has an entry for each of them, and one more.
#[pyfunction]
fn cost_rows<'py>(
    zones: Vec<String>,
    places: Vec<String>,
    starts: PyReadonlyArray1<'py, i64>,
    columns: PyReadonlyArray1<'py, i32>,
    minutes: PyReadonlyArray1<'py, f64>,
    every_pair: bool,
) -> PyResult<Bound<'py, PyBytes>> {
    let py = starts.py();
    let (starts, columns, minutes) = (starts.as_slice()?, columns.as_slice()?, minutes.as_slice()?);
    let mut text = Vec::new();
    for (zone, ends) in zones.iter().zip(starts.windows(2)) {
        let row = ends[0] as usize..ends[1] as usize;
        let trips = columns.get(row.clone()).zip(minutes.get(row));
        let known = |place: &i32| (*place as usize) < places.len();
        let trips = trips.filter(|trips| trips.0.iter().all(known));
        let (columns, minutes) = trips.ok_or_else(|| PyValueError::new_err("malformed rows"))?;
        let trips = columns.iter().map(|&place| place as usize).zip(minutes.iter().copied());
        roads::cost_rows(&mut text, zone, &places, trips, every_pair);
    }
    Ok(PyBytes::new(py, &text))
}

/// Shapes as (layer, lines), and places as (name, kind, longitude, latitude).
#[pyfunction]
fn road_basemap(
    py: Python<'_>,
    path: PathBuf,
    bounds: [f64; 4],
    most_points: usize,
    report: Py<PyAny>,
) -> PyResult<(Shapes<'_>, Names)> {
    require(bounds.iter().all(|side| side.is_finite()), "bounds must be finite")?;
    let map = run(py, 0, report, |job| roads::basemap(&path, bounds, most_points, job))?;
    let shapes = map.shapes.into_iter().map(|(layer, lines)| {
        let name = match layer {
            Layer::Coastline => "coastline",
            Layer::Water => "water",
            Layer::Motorway => "motorway",
            Layer::River => "river",
            Layer::Main => "main",
            Layer::Minor => "minor",
        };
        Ok((name, lines.into_iter().map(|line| line_array(py, line)).collect::<PyResult<_>>()?))
    });
    let places = map.places.into_iter();
    let names = places.map(|place| (place.name, place.kind, place.location[0], place.location[1]));
    Ok((shapes.collect::<PyResult<_>>()?, names.collect()))
}

/// See [`roads::labels`].
#[pyfunction]
fn road_labels(
    py: Python<'_>,
    path: PathBuf,
    bounds: [f64; 4],
    report: Py<PyAny>,
) -> PyResult<Labels> {
    require(bounds.iter().all(|side| side.is_finite()), "bounds must be finite")?;
    let labels = run(py, 0, report, |job| roads::labels(&path, bounds, job))?.into_iter();
    Ok(labels
        .map(|label| (label.name, label.location[0], label.location[1], label.angle))
        .collect())
}

pub fn register(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add_function(wrap_pyfunction!(road_labels, module)?)?;
    module.add_class::<PyRouter>()?;
    module.add("RoadFault", module.py().get_type::<RoadFault>())?;
    module.add_function(wrap_pyfunction!(road_speeds, module)?)?;
    module.add_function(wrap_pyfunction!(cost_rows, module)?)?;
    module.add_function(wrap_pyfunction!(road_times, module)?)?;
    module.add_function(wrap_pyfunction!(road_basemap, module)?)
}

//! The areas from which a place is reached within given times: its isochrones.
//!
//! Each point of a grid around the place joins the roads as a zone would, and so gets the time that
//! a zone there would have. The areas are the contours of those times.

use rayon::prelude::*;

use super::contour::{Grid, Polygon};
use super::geometry::degrees;
use super::graph::minutes;
use super::job::{Fault, Job, Stage};
use super::network::Link;
use super::profile::Frontage;
use super::router::{Router, Trips};
use crate::geo::EARTH_RADIUS;

/// The grid has about this many cells along each side, unless they would be under the least size.
const CELLS_ACROSS: f64 = 160.0;
const LEAST_CELL_METRES: f64 = 20.0;
/// The search goes on past the longest band, so that its contour has a time on either side.
const SEARCH_FACTOR: f64 = 1.5;

/// For each place and each of the `bands` of minutes, polygons in longitude and latitude. They end
/// `margin_metres` from the nearest road, which keeps them off most water.
///
/// # Errors
/// Where the job stopped.
pub fn catchments(
    router: &Router,
    places: &[[f64; 2]],
    bands: &[f64],
    margin_metres: f64,
    job: Job,
) -> Result<Vec<Vec<Vec<Polygon>>>, Fault> {
    job.begin(Stage::Searching, places.len());
    let longest = bands.iter().copied().fold(0.0, f64::max);
    let areas = |&place: &[f64; 2]| {
        let Some(trips) = router.trips_to(place, SEARCH_FACTOR * longest, job)? else {
            return Ok(vec![Vec::new(); bands.len()]);
        };
        let plane = Plane::around(place);
        let [low, high] = extent(router, &trips, &plane, longest);
        let size = [0, 1].map(|axis| high[axis] - low[axis] + 2.0 * margin_metres);
        // The second term bounds the number of cells where the area is a thin strip.
        let across = (size[0] * size[1]).sqrt().max(size[0].max(size[1]) / 8.0);
        let cell = (across / CELLS_ACROSS).max(LEAST_CELL_METRES);
        // A narrower margin would break a road through open country into specks.
        let margin = margin_metres.max(cell);
        // The place itself is a point of the grid, so that no area is empty for want of one.
        let first = low.map(|side| ((side - margin) / cell).floor());
        let shape = [0, 1].map(|axis| ((high[axis] + margin) / cell - first[axis]) as usize + 2);
        let locate =
            |at: [f64; 2]| plane.degrees([0, 1].map(|axis| (first[axis] + at[axis]) * cell));
        let grid = Grid::new(shape, |at| {
            let snap = router.map.snap(locate(at), margin);
            snap.map_or(f64::INFINITY, |snap| trips.minutes_from(&router.map.states.stops(snap)))
        });
        let mut areas: Vec<_> = bands.iter().map(|&band| grid.area_within(band)).collect();
        areas.iter_mut().flatten().flatten().flatten().for_each(|at| *at = locate(*at));
        job.advance(1)?;
        Ok(areas)
    };
    places.par_iter().map(areas).collect()
}

/// Metres east and north of a place.
struct Plane {
    centre: [f64; 2],
    metres_per_degree: [f64; 2],
}

impl Plane {
    fn around(centre: [f64; 2]) -> Self {
        let north = (1000.0 * EARTH_RADIUS).to_radians();
        Self { centre, metres_per_degree: [north * centre[1].to_radians().cos().max(0.01), north] }
    }

    fn metres(&self, place: [f64; 2]) -> [f64; 2] {
        let short_way = |turn: f64| (turn + 180.0).rem_euclid(360.0) - 180.0;
        [0, 1].map(|axis| short_way(place[axis] - self.centre[axis]) * self.metres_per_degree[axis])
    }

    /// Longitudes run on past ±180, so that a ring across the date line stays in one piece.
    fn degrees(&self, at: [f64; 2]) -> [f64; 2] {
        [0, 1].map(|axis| self.centre[axis] + at[axis] / self.metres_per_degree[axis])
    }
}

/// The corners of a box around the place, and around the roads within `longest` minutes of it.
fn extent(router: &Router, trips: &Trips, plane: &Plane, longest: f64) -> [[f64; 2]; 2] {
    let (states, mut low, mut high) = (&router.map.states, [0.0_f64; 2], [0.0_f64; 2]);
    let network = &states.network;
    // Takes in what of `link` lies within `spare` minutes of the point `from`.
    let mut include = |link: Link, from: Option<[f64; 2]>, spare: f64| {
        let edge = &network.edges[link.edge()];
        if spare < 0.0 || edge.frontage == Frontage::None {
            return;
        }
        let shape = &network.shape[edge.shape.start as usize..edge.shape.end as usize];
        let head = shape[if link.side() == 0 { shape.len() - 1 } else { 0 }];
        let from = from.unwrap_or_else(|| plane.metres(degrees(head)));
        let share = spare / minutes(network.time(link).unwrap_or(0).max(1));
        let radius = f64::from(edge.metres) * share;
        for at in shape.iter().map(|&at| plane.metres(degrees(at))) {
            for axis in 0..2 {
                let reached = at[axis].clamp(from[axis] - radius, from[axis] + radius);
                (low[axis], high[axis]) = (low[axis].min(reached), high[axis].max(reached));
            }
        }
    };
    for end in &trips.ends {
        include(end.link, Some([0.0; 2]), longest);
    }
    for link in network.links() {
        if let Some(time) = states.first_state(link).and_then(|state| trips.times.at(state)) {
            include(link, None, longest - minutes(time));
        }
    }
    [low, high]
}

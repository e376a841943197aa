//! A map that is kept in memory, to find the trips to one place at a time.
//!
//! The search runs backward from the place, on the graph of the table before it is contracted. So
//! any point can join it, and the times are the table's to the last digit.

use std::path::Path;

use super::graph::{self, Graph, Ticks};
use super::job::{Fault, Job};
use super::map::RoadMap;
use super::profile::Profile;
use super::search::{Search, Times};
use super::turns::{States, Stop};

/// The roads of a file, with zones that have joined them.
pub struct Router {
    pub(super) map: RoadMap,
    backward: Graph,
    snap_metres: f64,
    zones: Vec<Vec<Stop>>,
    /// From each zone to its road; infinite where none is near.
    pub zone_snap_metres: Vec<f64>,
}

/// The quickest trips to one place, from everywhere within a cutoff.
pub(super) struct Trips<'a> {
    states: &'a States,
    pub ends: Vec<Stop>,
    /// From each state.
    pub times: Times,
    cutoff: Ticks,
}

impl Router {
    /// Points are longitude and latitude. One that is over `snap_metres` from a road has no trips.
    ///
    /// # Errors
    /// Where the file is unusable, or the job stopped.
    pub fn new(
        path: &Path,
        profile: &Profile,
        zones: &[[f64; 2]],
        snap_metres: f64,
        job: Job,
    ) -> Result<Self, Fault> {
        let map = RoadMap::read(path, profile, job)?;
        let snaps = map.snap_all(zones, snap_metres, job)?;
        let stops = snaps.iter().map(|snap| snap.map_or(vec![], |snap| map.states.stops(snap)));
        let metres = snaps.iter().map(|snap| snap.map_or(f64::INFINITY, |snap| snap.metres));
        let (zones, zone_snap_metres) = (stops.collect(), metres.collect());
        let backward = map.states.graph([&[], &[]], job)?.reversed();
        Ok(Self { map, backward, snap_metres, zones, zone_snap_metres })
    }

    /// The minutes from each zone to `place`, infinite where there is no trip within the cutoff.
    /// `None` where the place is too far from every road.
    ///
    /// # Errors
    /// Where the job stopped.
    pub fn minutes_to(
        &self,
        place: [f64; 2],
        cutoff_minutes: f64,
        job: Job,
    ) -> Result<Option<Vec<f64>>, Fault> {
        let trips = self.trips_to(place, cutoff_minutes, job)?;
        Ok(trips.map(|trips| self.zones.iter().map(|zone| trips.minutes_from(zone)).collect()))
    }

    pub(super) fn trips_to(
        &self,
        place: [f64; 2],
        cutoff_minutes: f64,
        job: Job,
    ) -> Result<Option<Trips<'_>>, Fault> {
        let Some(snap) = self.map.snap(place, self.snap_metres) else { return Ok(None) };
        let (states, cutoff) = (&self.map.states, graph::cutoff(cutoff_minutes));
        let (ends, mut starts) = (states.stops(snap), Vec::new());
        for &end in &ends {
            states.arrivals(end, |state, time| starts.push((state, time)));
        }
        let times = Search::new(&self.backward, cutoff).run_from(&starts, job)?;
        Ok(Some(Trips { states, ends, times, cutoff }))
    }
}

impl Trips<'_> {
    /// From a point that has these stops; infinite where there is no trip within the cutoff.
    pub fn minutes_from(&self, starts: &[Stop]) -> f64 {
        let times = starts.iter().flat_map(|&start| {
            let (state, first) = self.states.departure(start);
            let onward = self.times.at(state).and_then(|rest| rest.checked_add(first));
            self.ends.iter().filter_map(move |&end| start.straight_to(end)).chain(onward)
        });
        times.min().filter(|&time| time <= self.cutoff).map_or(f64::INFINITY, graph::minutes)
    }
}

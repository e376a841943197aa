//! The roads of a file, ready for points to join them.

use std::path::Path;

use rayon::prelude::*;

use super::components::Components;
use super::extract::Extract;
use super::job::{Fault, Job, Stage};
use super::network::Network;
use super::pbf;
use super::profile::Profile;
use super::snap::{EdgeIndex, Snap};
use super::turns::States;

/// Those of [`RoadMap::read`], and of making the graph afterwards.
const BUILDING_STEPS: usize = 6;

pub struct RoadMap {
    pub states: States,
    index: EdgeIndex,
    /// For each edge, its part of the network, within which there is a way there and back.
    pub parts: Vec<Option<u32>>,
    /// See [`Extract::unread_durations`].
    pub unread_durations: Vec<(i64, String)>,
}

impl RoadMap {
    pub fn read(path: &Path, profile: &Profile, job: Job) -> Result<Self, Fault> {
        let (nodes, mut extract) = pbf::read(path, job, || Extract::new(profile))?;
        let unread_durations = std::mem::take(&mut extract.unread_durations);
        job.begin(Stage::Building, BUILDING_STEPS);
        let mut network = Network::new(&nodes, extract, job)?;
        drop(nodes);
        let Components { parts, connections, depths } = Components::new(&mut network);
        job.advance(1)?;
        let index = EdgeIndex::new(&network, connections);
        if index.is_empty() {
            return Err(Fault::NoRoads);
        }
        job.advance(1)?;
        Ok(Self {
            states: States::new(network, profile.clone(), depths),
            index,
            parts,
            unread_durations,
        })
    }

    /// `None` where no road is within `reach` metres.
    pub fn snap(&self, place: [f64; 2], reach: f64) -> Option<Snap> {
        self.index.snap(&self.states.network, place, reach)
    }

    pub fn snap_all(
        &self,
        places: &[[f64; 2]],
        reach: f64,
        job: Job,
    ) -> Result<Vec<Option<Snap>>, Fault> {
        let snap = |&place| job.check().map(|()| self.snap(place, reach));
        let snaps = places.par_iter().map(snap).collect();
        job.advance(1)?;
        snaps
    }

    /// Frees the rest, before the graph takes its memory.
    pub fn into_states(self) -> States {
        self.states
    }
}

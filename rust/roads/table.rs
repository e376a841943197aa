//! From a file and two lists of points to the minutes between them.

use std::path::Path;
use std::sync::atomic::{AtomicUsize, Ordering};

use rayon::prelude::*;

use super::geometry::{curve_position, distance, point};
use super::graph::{self, Graph};
use super::job::{Fault, Job, Stage};
use super::map::RoadMap;
use super::profile::Profile;
use super::search::{LANES, Reached, Search};

/// Fewer threads search where their labels could together take more memory than this.
const SEARCH_BYTES: usize = 1 << 31;
/// Sources that are farther apart share so few routes that they are quicker searched apart.
const BATCH_METRES: f64 = 3000.0;

/// The trips to measure. Points are longitude and latitude.
pub struct Request<'a> {
    /// Where trips start.
    pub origins: &'a [[f64; 2]],
    /// Where they end.
    pub destinations: &'a [[f64; 2]],
    /// Longer trips are left out. It may be infinite.
    pub cutoff_minutes: f64,
    /// A point that is farther from every road has no trips.
    pub snap_metres: f64,
    /// More pairs in reach are a fault.
    pub most_pairs: usize,
}

/// The trips that exist, in compressed rows: one for each origin, with sorted columns.
#[derive(Debug, PartialEq)]
pub struct Table {
    /// Where each row starts, and last their total.
    pub starts: Vec<usize>,
    /// The destinations.
    pub columns: Vec<u32>,
    /// The times.
    pub minutes: Vec<f64>,
    /// From each origin and then each destination to its road; infinite where none is near.
    pub snap_metres: Vec<f64>,
    /// Each origin's part of the network, within which there is a way there and back.
    pub parts: Vec<Option<u32>>,
    /// The ferries whose `duration` is not understood: the way's id, and that value.
    pub unread_durations: Vec<(i64, String)>,
}

/// The quickest trips on the roads of the file at `path`.
///
/// # Errors
/// Where the file is unusable, the table too large, or the job stopped.
pub fn travel_times(
    path: &Path,
    profile: &Profile,
    request: &Request,
    job: Job,
) -> Result<Table, Fault> {
    let mut map = RoadMap::read(path, profile, job)?;
    let points = [request.origins, request.destinations].concat();
    let snaps = map.snap_all(&points, request.snap_metres, job)?;
    let origins = request.origins.len();
    let parts = snaps[..origins].iter().map(|snap| map.parts[snap.as_ref()?.edge]).collect();
    let unread_durations = std::mem::take(&mut map.unread_durations);
    let graph = map.into_states().graph(snaps.split_at(origins).into(), job)?;
    job.advance(1)?;

    // One search serves all points at the other end, so searches start from the shorter list.
    let backward = request.destinations.len() < origins;
    let graph = if backward { graph.reversed() } else { graph }.contracted(job)?;
    let sources = if backward { origins..points.len() } else { 0..origins };
    let mut nearby: Vec<u32> = sources.map(|source| source as u32).collect();
    nearby.retain(|&source| snaps[source as usize].is_some());
    let location = |source: u32| points[source as usize].map(|part| (part * 1e7) as i32);
    nearby.sort_by_cached_key(|&source| curve_position(location(source)));
    let mut rows = search_all(&graph, &batches(&nearby, &points), request, job)?;
    rows.sort_unstable_by_key(|row| row.0);

    let snap_metres = snaps.iter().map(|snap| snap.map_or(f64::INFINITY, |snap| snap.metres));
    let (starts, columns, minutes) = collect(rows, origins, backward);
    Ok(Table {
        starts,
        columns,
        minutes,
        snap_metres: snap_metres.collect(),
        parts,
        unread_durations,
    })
}

/// Cuts `sources`, in which neighbours follow each other, into the groups that share a search.
fn batches<'a>(mut sources: &'a [u32], points: &[[f64; 2]]) -> Vec<&'a [u32]> {
    let place = |source: u32| point(points[source as usize]);
    let mut batches = Vec::new();
    while let Some(first) = sources.first().map(|&first| place(first)) {
        let near = |source: &&u32| distance(first, place(**source)) <= BATCH_METRES;
        let count = sources.iter().take(LANES).take_while(near).count();
        batches.extend(sources.split_off(..count));
    }
    batches
}

/// A source, with the terminals that it reaches.
pub(super) type Row = (u32, Reached);

pub(super) fn search_all(
    graph: &Graph,
    batches: &[&[u32]],
    request: &Request,
    job: Job,
) -> Result<Vec<Row>, Fault> {
    job.begin(Stage::Searching, batches.iter().map(|batch| batch.len()).sum());
    let cutoff = graph::cutoff(request.cutoff_minutes);
    let affordable = SEARCH_BYTES / (Search::NODE_BYTES * graph.arcs.len()).max(1);
    let workers = rayon::current_num_threads().min(affordable).max(1);
    let (next, pairs) = (AtomicUsize::new(0), AtomicUsize::new(0));
    let work = |_| {
        let (mut search, mut rows) = (Search::new(graph, cutoff), Vec::new());
        while let Some(batch) = batches.get(next.fetch_add(1, Ordering::Relaxed)) {
            let found = search.run(batch, job)?;
            let count: usize = found.iter().map(Vec::len).sum();
            if pairs.fetch_add(count, Ordering::Relaxed) + count > request.most_pairs {
                return Err(Fault::TooManyPairs);
            }
            rows.extend(batch.iter().copied().zip(found));
            job.advance(batch.len())?;
        }
        Ok(rows)
    };
    let parts: Vec<Vec<Row>> = (0..workers).into_par_iter().map(work).collect::<Result<_, _>>()?;
    Ok(parts.into_iter().flatten().collect())
}

/// `rows` are in order, and are columns of the table if the searches ran `backward`.
fn collect(rows: Vec<Row>, origins: usize, backward: bool) -> (Vec<usize>, Vec<u32>, Vec<f64>) {
    let mut starts = vec![0; origins + 2];
    for (source, row) in &rows {
        if backward {
            for &(origin, _) in row {
                starts[origin as usize + 2] += 1;
            }
        } else {
            starts[*source as usize + 2] = row.len();
        }
    }
    for origin in 2..starts.len() {
        starts[origin] += starts[origin - 1];
    }
    let pairs = starts.pop().unwrap_or(0);
    let (mut columns, mut minutes) = (vec![0; pairs], vec![0.0; pairs]);
    for (source, row) in rows {
        for (end, time) in row {
            let (origin, destination) = if backward { (end, source) } else { (source, end) };
            let next = &mut starts[origin as usize + 1];
            columns[*next] = destination - origins as u32;
            minutes[*next] = graph::minutes(time);
            *next += 1;
        }
    }
    (starts, columns, minutes)
}

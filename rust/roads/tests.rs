//! The search against a plain one, and the parsers. Whole maps are tested from Python.

use super::graph::{Arc, Graph, Grouped};
use super::search::LANES;
use super::shapes::{Ruler, clipped_ring, joined};
use super::table::search_all;
use super::tags::{duration, speed_limit};
use super::{Fault, Job, Meter, Request};
use crate::control::Control;

const NODES: u32 = 400;
const SOURCES: u32 = 70;
const TERMINALS: u32 = 120;

/// Sparse enough to contract, with loops, parallel arcs, times of 0 and parts out of reach.
fn random_arcs(seed: u64) -> Vec<(u32, Arc)> {
    let mut random = fastrand::Rng::with_seed(seed);
    let mut arcs = Vec::new();
    for _ in 0..900 {
        let tail = (random.u32(TERMINALS..NODES + SOURCES)) % NODES;
        let time = random.u32(0..3) * random.u32(0..40_000);
        arcs.push((tail, Arc { head: random.u32(SOURCES..NODES), time }));
    }
    arcs
}

fn bellman_ford(arcs: &[(u32, Arc)], source: u32, cutoff: u32) -> Vec<(u32, u32)> {
    let mut times = vec![u32::MAX; NODES as usize];
    times[source as usize] = 0;
    loop {
        let before = times.clone();
        for &(tail, arc) in arcs {
            let arrival = times[tail as usize].saturating_add(arc.time);
            times[arc.head as usize] = times[arc.head as usize].min(arrival);
        }
        if times == before {
            let ends = (SOURCES..TERMINALS).map(|end| (end, times[end as usize]));
            return ends.filter(|end| end.1 <= cutoff).collect();
        }
    }
}

fn graph(arcs: &[(u32, Arc)]) -> Graph {
    let arcs = Grouped::new(NODES as usize, &arcs.iter().copied());
    Graph { arcs, terminals: TERMINALS as usize }
}

fn request(cutoff_minutes: f64, most_pairs: usize) -> Request<'static> {
    Request { origins: &[], destinations: &[], cutoff_minutes, snap_metres: 0.0, most_pairs }
}

#[test]
fn a_contracted_search_agrees_with_bellman_ford() {
    let job = Job { control: &Control::default(), meter: &Meter::default() };
    let sources: Vec<u32> = (0..SOURCES).collect();
    // Every width of search, full and not, and a narrower one after a wider.
    let mut rest = &sources[..];
    let batches = [1, LANES, 8, 1, 9, 2, 17].map(|count| rest.split_off(..count).unwrap());
    for seed in 0..10 {
        let arcs = random_arcs(seed);
        let graph = graph(&arcs).contracted(job).unwrap();
        assert!(graph.arcs.len() < NODES as usize - 100);
        for (minutes, cutoff) in [(f64::INFINITY, u32::MAX - 1), (0.9, 90_000)] {
            let rows = search_all(&graph, &batches, &request(minutes, usize::MAX), job).unwrap();
            assert_eq!(rows.len(), sources.len());
            assert!(rows.iter().any(|row| !row.1.is_empty()));
            for (source, row) in rows {
                assert_eq!(row, bellman_ford(&arcs, source, cutoff));
            }
        }
    }
}

#[test]
fn a_search_ends_at_the_limit_of_pairs_or_when_interrupted() {
    let job = Job { control: &Control::default(), meter: &Meter::default() };
    let (graph, sources) = (graph(&random_arcs(0)), (0..SOURCES).collect::<Vec<_>>());
    let search =
        |most| search_all(&graph, &[&sources[..LANES]], &request(f64::INFINITY, most), job).err();
    assert_eq!(search(10), Some(Fault::TooManyPairs));
    job.control.interrupt();
    assert_eq!(search(usize::MAX), Some(Fault::Stopped));
}

#[test]
fn speed_limits_are_read() {
    let known = [
        ("50", 50.0),
        ("30 mph", 48.280_32),
        ("30mph", 48.280_32),
        ("10 knots", 18.52),
        ("60;80", 60.0),
        ("DE:urban", 50.0),
        ("DE:zone30", 30.0),
        ("DE:zone:20", 20.0),
        ("GB:zone20", 32.186_88),
        ("none", 130.0),
    ];
    for (text, limit) in known {
        assert!((speed_limit(text).unwrap() - limit).abs() < 1e-9, "{text}");
    }
    for text in ["", "0", "-5", "signals", "5000", "NaN", "inf", "50 furlongs", "1.2.3", "é"] {
        assert_eq!(speed_limit(text), None, "{text}");
    }
}

#[test]
fn durations_are_read() {
    for text in ["90", "1:30", "01:30:00", "PT1H30M", "PT90M", "PT5400S"] {
        assert_eq!(duration(text), Some(5400.0), "{text}");
    }
    for text in ["90 min", "1h30", "1 hour 30 mins", "ca. 1,5 Std.", "1:30 h", "80-90 min", "90;60"]
    {
        assert_eq!(duration(text), Some(5400.0), "{text}");
    }
    assert_eq!(duration("P1DT1H"), Some(90_000.0));
    for text in ["", "0", "-5", "soon", "1:2:3:4", "P", "5 km", "2 boats", "inf", "NaN"] {
        assert_eq!(duration(text), None, "{text}");
    }
}

#[test]
fn shapes_are_joined_clipped_and_simplified() {
    assert_eq!(joined(vec![vec![2, 3], vec![2, 1], vec![3, 4], vec![8, 9]])[0], [1, 2, 3, 4]);
    let triangle = vec![[0.0, 0.0], [4.0, 0.0], [0.0, 4.0], [0.0, 0.0]];
    let corner = clipped_ring(triangle, [2.0, -1.0, 5.0, 5.0]);
    assert_eq!(corner, [[2.0, 0.0], [4.0, 0.0], [2.0, 2.0], [2.0, 0.0]]);
    let line = [[0.0, 0.0], [1.0, 0.01], [2.0, 0.0], [2.0, 2.0]];
    assert_eq!(Ruler { aspect: 1.0 }.simplified(&line, 0.1), [line[0], line[2], line[3]]);
}

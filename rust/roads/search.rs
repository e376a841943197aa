//! Shortest times from several sources at once.
//!
//! Each node has one label for each source, side by side, so that one vector instruction relaxes
//! an arc for all. Nodes wait in buckets of time, and are scanned again whenever a label improves,
//! which makes the result exact in any order. Sources that lie close together share most of their
//! routes, so a node is scanned a few times for all of them, where Dijkstra's method would scan it
//! once for each.

use pulp::{Arch, Simd, WithSimd};

use super::graph::{Graph, Ticks};
use super::job::{Fault, Job};

/// The sources of one search.
pub const LANES: usize = 32;
/// Narrow buckets save repeated scans, until there are so many that most are empty.
const BUCKETS_PER_ARC: Ticks = 4;
const IDLE: u32 = u32::MAX;

/// For each source, the time that is left on arrival, plus 1. So 0 is out of reach, and a
/// saturating subtraction applies the cutoff.
#[derive(Clone, Copy)]
#[repr(align(64))]
struct Labels([Ticks; LANES]);

impl Labels {
    /// Arrives from `tail` in `time`. Returns the greatest label that this improved, or 0.
    #[inline(always)]
    fn relax<S: Simd>(&mut self, simd: S, tail: &Self, time: Ticks) -> Ticks {
        let (time, zero) = (simd.splat_u32s(time), simd.splat_u32s(0));
        let mut improved = zero;
        let heads = S::as_mut_simd_u32s(&mut self.0).0;
        for (known, &start) in heads.iter_mut().zip(S::as_simd_u32s(&tail.0).0) {
            let left = simd.sub_u32s(simd.max_u32s(start, time), time);
            let best = simd.max_u32s(left, *known);
            let gained = simd.select_u32s(simd.equal_u32s(best, *known), zero, best);
            improved = simd.max_u32s(improved, gained);
            *known = best;
        }
        bytemuck::cast_slice(&[improved]).iter().fold(0, |most, &label| most.max(label))
    }
}

/// A node that the search has reached.
#[derive(Clone, Copy)]
struct Visit {
    node: u32,
    /// Where it waits to be scanned, or `IDLE`.
    bucket: u32,
}

/// One thread's working memory, which grows with the part of the graph that is in reach.
pub struct Search<'a> {
    graph: &'a Graph,
    /// The label of a source.
    full: Ticks,
    /// A bucket spans 2 to this power of ticks.
    shift: u32,
    /// Each node's place in `visits` and `labels`. Place 0 stands for all that are not reached.
    places: Vec<u32>,
    visits: Vec<Visit>,
    labels: Vec<Labels>,
    buckets: Vec<Vec<u32>>,
}

impl<'a> Search<'a> {
    /// The most memory that a search takes for each node.
    pub const NODE_BYTES: usize = size_of::<Labels>() + size_of::<Visit>() + 4;

    pub fn new(graph: &'a Graph, cutoff: Ticks) -> Self {
        Self {
            graph,
            full: cutoff.saturating_add(1),
            shift: (graph.typical_time() / BUCKETS_PER_ARC).max(1 << 12).ilog2(),
            places: vec![0; graph.arcs.len()],
            visits: vec![Visit { node: 0, bucket: IDLE }],
            labels: vec![Labels([0; LANES])],
            buckets: vec![Vec::new()],
        }
    }

    /// For each of up to [`LANES`] terminals, the other terminals in reach, in order, with times.
    pub fn run(&mut self, sources: &[u32], job: Job) -> Result<Vec<Vec<(u32, Ticks)>>, Fault> {
        for (lane, &source) in sources.iter().enumerate() {
            let place = self.reach(source);
            self.labels[place].0[lane] = self.full;
            self.buckets[0].push(place as u32);
            self.visits[place].bucket = 0;
        }
        Arch::new().dispatch(Spread(self, job))?;

        let others = self.visits.iter().zip(&self.labels).skip(1 + sources.len());
        let ends = others.filter(|(visit, _)| (visit.node as usize) < self.graph.terminals);
        let mut ends: Vec<(u32, &Labels)> = ends.map(|(visit, left)| (visit.node, left)).collect();
        ends.sort_unstable_by_key(|end| end.0);
        let row = |lane: usize| {
            let reached = ends.iter().filter(|(_, left)| left.0[lane] > 0);
            let mut row = Vec::with_capacity(reached.clone().count());
            row.extend(reached.map(|(node, left)| (*node, self.full - left.0[lane])));
            row
        };
        let rows = (0..sources.len()).map(row).collect();
        for visit in self.visits.drain(1..) {
            self.places[visit.node as usize] = 0;
        }
        self.labels.truncate(1);
        Ok(rows)
    }

    fn reach(&mut self, node: u32) -> usize {
        self.places[node as usize] = self.visits.len() as u32;
        self.visits.push(Visit { node, bucket: IDLE });
        self.labels.push(Labels([0; LANES]));
        self.visits.len() - 1
    }

    #[inline(always)]
    fn scan<S: Simd>(&mut self, simd: S, from: usize) {
        let (graph, here) = (self.graph, self.labels[from]);
        for arc in graph.arcs.of(self.visits[from].node) {
            let mut place = self.places[arc.head as usize] as usize;
            let mut there = self.labels[place];
            let most_left = there.relax(simd, &here, arc.time);
            if most_left == 0 {
                continue;
            }
            if place == 0 {
                place = self.reach(arc.head);
            }
            self.labels[place] = there;
            let bucket = (self.full - most_left) >> self.shift;
            if bucket < self.visits[place].bucket && arc.head as usize >= graph.terminals {
                self.visits[place].bucket = bucket;
                if self.buckets.len() <= bucket as usize {
                    self.buckets.resize(bucket as usize + 1, Vec::new());
                }
                self.buckets[bucket as usize].push(place as u32);
            }
        }
    }
}

struct Spread<'a, 'b>(&'a mut Search<'b>, Job<'a>);

impl WithSimd for Spread<'_, '_> {
    type Output = Result<(), Fault>;

    /// A scan passes on only labels that improved since the last one. None of those is earlier
    /// than the node's bucket, so nothing is ever put in a bucket that is done.
    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> Self::Output {
        let Self(search, job) = self;
        let mut bucket = 0;
        while bucket < search.buckets.len() {
            job.check()?;
            let mut next = 0;
            while let Some(&place) = search.buckets[bucket].get(next) {
                next += 1;
                let visit = &mut search.visits[place as usize];
                if visit.bucket as usize == bucket {
                    visit.bucket = IDLE;
                    search.scan(simd, place as usize);
                }
            }
            search.buckets[bucket].clear();
            bucket += 1;
        }
        Ok(())
    }
}

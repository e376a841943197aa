//! Shortest times from several sources at once.
//!
//! Each node has one label for each source, side by side, so that one vector instruction relaxes
//! an arc for all. Nodes wait in buckets of time, and are scanned again whenever a label improves,
//! which makes the result exact in any order. Sources that lie close together share most of their
//! routes, so a node is scanned a few times for all of them, where Dijkstra's method would scan it
//! once for each. A source with few neighbours gets a search with fewer lanes, whose labels take
//! less of the cache.

use pulp::{Arch, Simd, WithSimd};

use super::graph::{Graph, Ticks};
use super::job::{Fault, Job};

/// The most sources of one search.
pub const LANES: usize = 32;
/// Narrow buckets save repeated scans, until there are so many that most are empty.
const BUCKETS_PER_ARC: Ticks = 4;
const IDLE: u32 = u32::MAX;

/// For each source, the time that is left on arrival, plus 1. So 0 is out of reach, and a
/// saturating subtraction applies the cutoff.
type Labels<const N: usize> = [Ticks; N];

/// Arrives at `head` from `tail` in `time`. Returns the greatest label that this improved, or 0.
#[inline(always)]
fn relax<S: Simd>(simd: S, head: &mut [Ticks], tail: &[Ticks], time: Ticks) -> Ticks {
    let (heads, odd_heads) = S::as_mut_simd_u32s(head);
    let (tails, odd_tails) = S::as_simd_u32s(tail);
    let (times, zero) = (simd.splat_u32s(time), simd.splat_u32s(0));
    let mut improved = zero;
    for (known, &start) in heads.iter_mut().zip(tails) {
        let left = simd.sub_u32s(simd.max_u32s(start, times), times);
        let best = simd.max_u32s(left, *known);
        let gained = simd.select_u32s(simd.equal_u32s(best, *known), zero, best);
        improved = simd.max_u32s(improved, gained);
        *known = best;
    }
    let mut most = bytemuck::cast_slice(&[improved]).iter().fold(0, |most, &label| most.max(label));
    for (known, start) in odd_heads.iter_mut().zip(odd_tails) {
        let left = start.saturating_sub(time);
        if left > *known {
            (*known, most) = (left, most.max(left));
        }
    }
    most
}

/// The labels of one node in the widest search, or of several in a narrower one.
#[derive(Clone, Copy, Default)]
#[repr(align(64))]
struct Chunk([Ticks; LANES]);

/// The terminals in reach of a source, in order, with their times.
pub type Reached = Vec<(u32, Ticks)>;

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
    /// Each node's place in `visits` and among the labels. Place 0 stands for all that are not reached.
    places: Vec<u32>,
    visits: Vec<Visit>,
    chunks: Vec<Chunk>,
    buckets: Vec<Vec<u32>>,
}

impl<'a> Search<'a> {
    /// The most memory that a search takes for each node.
    pub const NODE_BYTES: usize = size_of::<Chunk>() + size_of::<Visit>() + 4;

    pub fn new(graph: &'a Graph, cutoff: Ticks) -> Self {
        Self {
            graph,
            full: cutoff.saturating_add(1),
            shift: (graph.typical_time() / BUCKETS_PER_ARC).max(1 << 12).ilog2(),
            places: vec![0; graph.arcs.len()],
            visits: vec![Visit { node: 0, bucket: IDLE }],
            chunks: Vec::new(),
            buckets: vec![Vec::new()],
        }
    }

    /// What each of up to [`LANES`] terminals reaches.
    pub fn run(&mut self, sources: &[u32], job: Job) -> Result<Vec<Reached>, Fault> {
        match sources.len() {
            1 => self.run_in::<1>(sources, job),
            2..=8 => self.run_in::<8>(sources, job),
            _ => self.run_in::<LANES>(sources, job),
        }
    }

    /// One search that starts at several nodes, each at its own time. No search can follow it.
    pub fn run_from(mut self, starts: &[(u32, Ticks)], job: Job) -> Result<Times, Fault> {
        self.chunks.push(Chunk::default());
        for &(node, time) in starts {
            let (left, known) = (self.full.saturating_sub(time), self.places[node as usize]);
            if left > self.labels::<1>(known as usize)[0] {
                let place = if known == 0 { self.reach::<1>(node) } else { known as usize };
                *self.labels(place) = [left];
                self.queue(place, left);
            }
        }
        Arch::new().dispatch(Spread::<1>(&mut self, job))?;
        Ok(Times { full: self.full, places: self.places, chunks: self.chunks })
    }

    fn run_in<const N: usize>(&mut self, sources: &[u32], job: Job) -> Result<Vec<Reached>, Fault> {
        self.chunks.clear();
        self.chunks.push(Chunk::default());
        for (lane, &source) in sources.iter().enumerate() {
            let place = self.reach::<N>(source);
            self.labels::<N>(place)[lane] = self.full;
            self.buckets[0].push(place as u32);
            self.visits[place].bucket = 0;
        }
        Arch::new().dispatch(Spread::<N>(self, job))?;

        let labels = self.chunks.iter().flat_map(|chunk| chunk.0.as_chunks::<N>().0);
        let others = self.visits.iter().zip(labels).skip(1 + sources.len());
        let ends = others.filter(|(visit, _)| (visit.node as usize) < self.graph.terminals);
        let mut ends: Vec<_> = ends.map(|(visit, left)| (visit.node, left)).collect();
        ends.sort_unstable_by_key(|end| end.0);
        let row = |lane: usize| {
            let reached = ends.iter().filter(|(_, left)| left[lane] > 0);
            let mut row = Vec::with_capacity(reached.clone().count());
            row.extend(reached.map(|(node, left)| (*node, self.full - left[lane])));
            row
        };
        let rows = (0..sources.len()).map(row).collect();
        for visit in self.visits.drain(1..) {
            self.places[visit.node as usize] = 0;
        }
        Ok(rows)
    }

    #[inline(always)]
    fn labels<const N: usize>(&mut self, place: usize) -> &mut Labels<N> {
        &mut self.chunks[place / (LANES / N)].0.as_chunks_mut().0[place % (LANES / N)]
    }

    fn reach<const N: usize>(&mut self, node: u32) -> usize {
        let place = self.visits.len();
        self.places[node as usize] = place as u32;
        self.visits.push(Visit { node, bucket: IDLE });
        if place.is_multiple_of(LANES / N) {
            self.chunks.push(Chunk::default());
        }
        place
    }

    #[inline(always)]
    fn scan<S: Simd, const N: usize>(&mut self, simd: S, from: usize) {
        let (graph, here) = (self.graph, *self.labels::<N>(from));
        for arc in graph.arcs.of(self.visits[from].node) {
            let mut place = self.places[arc.head as usize] as usize;
            let mut there = *self.labels::<N>(place);
            let most_left = relax(simd, &mut there, &here, arc.time);
            if most_left == 0 {
                continue;
            }
            if place == 0 {
                place = self.reach::<N>(arc.head);
            }
            *self.labels(place) = there;
            if arc.head as usize >= graph.terminals {
                self.queue(place, most_left);
            }
        }
    }

    /// Has a node scanned no later than at the time of the label `left`.
    #[inline(always)]
    fn queue(&mut self, place: usize, left: Ticks) {
        let bucket = (self.full - left) >> self.shift;
        if bucket < self.visits[place].bucket {
            self.visits[place].bucket = bucket;
            if self.buckets.len() <= bucket as usize {
                self.buckets.resize(bucket as usize + 1, Vec::new());
            }
            self.buckets[bucket as usize].push(place as u32);
        }
    }
}

/// What [`Search::run_from`] found.
pub struct Times {
    full: Ticks,
    places: Vec<u32>,
    chunks: Vec<Chunk>,
}

impl Times {
    /// `None` where the node is out of reach.
    pub fn at(&self, node: u32) -> Option<Ticks> {
        let place = self.places[node as usize] as usize;
        (place > 0).then(|| self.full - self.chunks[place / LANES].0[place % LANES])
    }
}

struct Spread<'a, 'b, const N: usize>(&'a mut Search<'b>, Job<'a>);

impl<const N: usize> WithSimd for Spread<'_, '_, N> {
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
                    search.scan::<S, N>(simd, place as usize);
                }
            }
            search.buckets[bucket].clear();
            bucket += 1;
        }
        Ok(())
    }
}

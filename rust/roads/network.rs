//! Ways cut into edges, which run from one junction or obstacle to the next.

use std::collections::HashMap;
use std::ops::Range;

use rayon::prelude::*;

use super::access::Access;
use super::extract::{Extract, Restriction, RoadWay};
use super::geometry::{Location, Point, curve_position, degrees, distance, heading, point};
use super::graph::{Grouped, Ticks, ticks};
use super::job::{Fault, Job};
use super::pbf::Nodes;
use super::profile::{Frontage, Obstacle};

const ABSENT: u32 = u32::MAX;

pub struct Edge {
    pub way: i64,
    /// The vertices at its start and its end.
    pub ends: [u32; 2],
    /// Its part of [`Network::shape`].
    pub shape: Range<u32>,
    pub metres: f32,
    /// Along the way and against it; `None` where closed.
    pub times: [Option<Ticks>; 2],
    /// Seconds lost at the far end, in each direction.
    pub delays: [u8; 2],
    /// The direction in which it leaves each of its ends.
    pub headings: [[f32; 3]; 2],
    /// For each direction, whether it is closed to through traffic.
    pub restricted: [bool; 2],
    pub frontage: Frontage,
}

/// An edge in one direction.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Link(pub u32);

impl Link {
    pub fn both(edge: usize) -> [Self; 2] {
        [Self(2 * edge as u32), Self(2 * edge as u32 + 1)]
    }

    pub fn edge(self) -> usize {
        self.0 as usize / 2
    }

    /// 0 along the way, 1 against it.
    pub fn side(self) -> usize {
        self.0 as usize % 2
    }

    pub fn reversed(self) -> Self {
        Self(self.0 ^ 1)
    }
}

pub struct Network {
    pub edges: Vec<Edge>,
    pub shape: Vec<Location>,
    /// The links that start at each vertex, closed ones included.
    pub leaving: Grouped<Link>,
    pub restrictions: HashMap<u32, Vec<Restriction>>,
}

impl Network {
    pub fn new(nodes: &Nodes, extract: Extract, job: Job) -> Result<Self, Fault> {
        let Extract { mut ways, node_ids, obstacles, restrictions, .. } = extract;
        let found = node_ids.par_chunks(4096).flat_map_iter(|ids| nodes.find_all(ids));
        let found: Vec<u32> = found.map(|node| node.unwrap_or(ABSENT)).collect();
        drop(node_ids);
        job.advance(1)?;
        // Neighbours on the map become neighbours in memory, for every later step.
        ways.par_sort_by_cached_key(|way| {
            let first = found[way.nodes.clone()].iter().find(|&&node| node != ABSENT);
            (first.map(|&node| curve_position(nodes.location(node))), way.id)
        });
        // Extracts that were joined end to end repeat the ways that they share.
        ways.dedup_by_key(|way| way.id);

        let mut cutter = Cutter::new(nodes, &obstacles);
        for way in &ways {
            stretches(&found[way.nodes.clone()]).for_each(|stretch| cutter.count(stretch));
        }
        for way in &ways {
            job.check()?;
            cutter.add(way, &found[way.nodes.clone()]);
        }
        let mut by_vertex: HashMap<u32, Vec<Restriction>> = HashMap::new();
        for rule in restrictions {
            let vertex = nodes.find(rule.via).map_or(ABSENT, |via| cutter.vertex_of[via as usize]);
            by_vertex.entry(vertex).or_default().push(rule);
        }
        let Cutter { edges, shape, vertices, .. } = cutter;
        let links = (0..edges.len()).flat_map(Link::both);
        let by_tail = links.map(|link| (edges[link.edge()].ends[link.side()], link));
        let leaving = Grouped::new(vertices as usize, &by_tail);
        Ok(Self { edges, shape, leaving, restrictions: by_vertex })
    }

    pub fn tail(&self, link: Link) -> u32 {
        self.edges[link.edge()].ends[link.side()]
    }

    pub fn head(&self, link: Link) -> u32 {
        self.tail(link.reversed())
    }

    /// `None` where the direction is closed.
    pub fn time(&self, link: Link) -> Option<Ticks> {
        self.edges[link.edge()].times[link.side()]
    }

    pub fn is_restricted(&self, link: Link) -> bool {
        self.edges[link.edge()].restricted[link.side()]
    }

    pub fn links(&self) -> impl Iterator<Item = Link> + use<> {
        (0..self.edges.len()).flat_map(Link::both)
    }

    pub fn points(&self, part: Range<u32>) -> impl Iterator<Item = Point> {
        self.shape[part.start as usize..part.end as usize].iter().map(|&at| point(degrees(at)))
    }
}

/// The parts of a way between its absent nodes.
fn stretches(nodes: &[u32]) -> impl Iterator<Item = &[u32]> {
    nodes.split(|&node| node == ABSENT).filter(|stretch| stretch.len() > 1)
}

struct Cutter<'a> {
    nodes: &'a Nodes,
    obstacles: HashMap<u32, Obstacle>,
    /// How often ways pass each node. Ways are cut where this is 2 or more.
    visits: Vec<u8>,
    vertex_of: Vec<u32>,
    vertices: u32,
    edges: Vec<Edge>,
    shape: Vec<Location>,
    points: Vec<Point>,
}

impl<'a> Cutter<'a> {
    const OBSTACLE: u8 = u8::MAX;

    fn new(nodes: &'a Nodes, obstacles: &[(i64, Obstacle)]) -> Self {
        let placed = obstacles.iter().filter_map(|&(id, what)| Some((nodes.find(id)?, what)));
        let obstacles: HashMap<u32, Obstacle> = placed.collect();
        let mut visits = vec![0; nodes.len()];
        for &node in obstacles.keys() {
            visits[node as usize] = Self::OBSTACLE;
        }
        let vertex_of = vec![ABSENT; nodes.len()];
        let (edges, shape, points) = Default::default();
        Self { nodes, obstacles, visits, vertex_of, vertices: 0, edges, shape, points }
    }

    fn count(&mut self, stretch: &[u32]) {
        for &node in stretch {
            let visits = &mut self.visits[node as usize];
            *visits += u8::from(*visits < 2);
        }
    }

    fn add(&mut self, way: &RoadWay, nodes: &[u32]) {
        let first = self.edges.len();
        for stretch in stretches(nodes) {
            let mut start = 0;
            for end in 1..stretch.len() {
                if end + 1 == stretch.len() || self.visits[stretch[end] as usize] > 1 {
                    self.add_edge(way, &stretch[start..=end]);
                    start = end;
                }
            }
        }
        if let Some(seconds) = way.road.duration {
            // A crossing's duration is shared among its edges, so that it counts once.
            let edges = &mut self.edges[first..];
            let whole: f32 = edges.iter().map(|edge| edge.metres).sum();
            for edge in edges {
                let share = ticks(f64::from(seconds * edge.metres / whole.max(1e-3)));
                edge.times = edge.times.map(|time| time.map(|_| share));
            }
        }
    }

    fn add_edge(&mut self, way: &RoadWay, nodes: &[u32]) {
        if nodes.iter().all(|&node| node == nodes[0]) {
            return;
        }
        let start = self.shape.len();
        self.shape.extend(nodes.iter().map(|&node| self.nodes.location(node)));
        self.points.clear();
        self.points.extend(self.shape[start..].iter().map(|&at| point(degrees(at))));
        let (points, last) = (&self.points, nodes.len() - 1);
        let metres: f64 = points.windows(2).map(|pair| distance(pair[0], pair[1])).sum();
        let time = |speed: f32| (speed > 0.0).then(|| ticks(3.6 * metres / f64::from(speed)));
        let mut edge = Edge {
            way: way.id,
            ends: [0; 2],
            shape: start as u32..self.shape.len() as u32,
            metres: metres as f32,
            times: way.road.speeds.map(time),
            delays: [0; 2],
            headings: [heading(points[0], points[1]), heading(points[last], points[last - 1])],
            restricted: way.road.restricted,
            frontage: way.road.frontage,
        };
        self.attach(&mut edge, 0, nodes[0]);
        self.attach(&mut edge, 1, nodes[last]);
        self.edges.push(edge);
    }

    fn new_vertex(&mut self) -> u32 {
        self.vertices += 1;
        self.vertices - 1
    }

    /// Ends `edge` at `node`. At a barrier each edge gets a vertex of its own, and an edge of
    /// no length leads on from there for those who may pass.
    fn attach(&mut self, edge: &mut Edge, end: usize, node: u32) {
        if self.vertex_of[node as usize] == ABSENT {
            self.vertex_of[node as usize] = self.new_vertex();
        }
        let shared = self.vertex_of[node as usize];
        edge.ends[end] = shared;
        if self.visits[node as usize] != Self::OBSTACLE {
            return;
        }
        let obstacle = self.obstacles[&node];
        edge.delays[1 - end] = obstacle.delays[1 - end];
        if obstacle.access == [Access::Public; 2] {
            return;
        }
        edge.ends[end] = self.new_vertex();
        // The new edge points away from the node, so at the end of `edge` it runs against the way.
        let access = [obstacle.access[end], obstacle.access[1 - end]];
        if access != [Access::Closed; 2] {
            self.edges.push(Edge {
                way: edge.way,
                ends: [shared, edge.ends[end]],
                shape: 0..0,
                metres: 0.0,
                times: access.map(|access| (access != Access::Closed).then_some(0)),
                delays: [0; 2],
                headings: [edge.headings[end], edge.headings[end].map(|part| -part)],
                restricted: access.map(Access::is_restricted),
                frontage: Frontage::None,
            });
        }
    }
}

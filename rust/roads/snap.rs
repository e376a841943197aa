//! Joining a point to the nearest edge that a trip can start or end on.

use std::ops::Range;

use rayon::prelude::*;
use rstar::RTree;
use rstar::primitives::{GeomWithData, Rectangle};

use super::components::Connection;
use super::geometry::{Point, distance, point, project};
use super::network::Network;
use super::profile::Frontage;

/// A scrap or a bridge is passed over for a road that is up to this much farther. Beyond that a
/// scrap is taken for an island's own road.
const DETOUR_METRES: f64 = 500.0;
/// The same for cut-off streets, which are more likely to be across water.
const MINOR_DETOUR_METRES: f64 = 100.0;
/// A point this near to a junction is at the junction, and can leave by any of its roads.
const AT_VERTEX_METRES: f64 = 0.5;
/// The index holds one box for up to this many segments of an edge.
const SEGMENTS_PER_BOX: u32 = 16;
/// Covers the rounding of coordinates to `f32`.
const PADDING_METRES: f32 = 2.0;

/// Where a point meets the network.
#[derive(Clone, Copy)]
pub struct Snap {
    pub edge: usize,
    /// How far along the edge: exactly 0 or 1 at a vertex.
    pub share: f64,
    /// From the point to the edge.
    pub metres: f64,
}

/// A box around part of an edge, with the edge and the part's first point.
type EdgeBox = GeomWithData<Rectangle<[f32; 3]>, (u32, u32)>;

/// The joinable edges, by where they lie.
pub struct EdgeIndex {
    boxes: RTree<EdgeBox>,
    connections: Vec<Connection>,
}

/// The nearest segment so far. Ties go to the first, whatever order the index offers them in.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
struct Nearest {
    /// Its distance, plus the detour that is worth making to avoid such an edge.
    score: f64,
    metres: f64,
    edge: u32,
    segment: u32,
    share: f64,
}

impl EdgeIndex {
    pub fn new(network: &Network, connections: Vec<Connection>) -> Self {
        let edges = network.edges.par_iter().enumerate();
        let joinable = edges.filter(|(_, edge)| edge.frontage != Frontage::None);
        let boxes = joinable.flat_map_iter(|(number, edge)| {
            let starts = (edge.shape.start..edge.shape.end - 1).step_by(SEGMENTS_PER_BOX as usize);
            starts.map(move |start| {
                let (mut low, mut high) = ([f32::MAX; 3], [f32::MIN; 3]);
                for point in network.points(boxed(start, &edge.shape)) {
                    for axis in 0..3 {
                        low[axis] = low[axis].min(point[axis] as f32 - PADDING_METRES);
                        high[axis] = high[axis].max(point[axis] as f32 + PADDING_METRES);
                    }
                }
                GeomWithData::new(Rectangle::from_corners(low, high), (number as u32, start))
            })
        });
        Self { boxes: RTree::bulk_load(boxes.collect()), connections }
    }

    pub fn is_empty(&self) -> bool {
        self.boxes.size() == 0
    }

    /// `None` where no edge is within `reach` metres.
    pub fn snap(&self, network: &Network, place: [f64; 2], reach: f64) -> Option<Snap> {
        let target = point(place);
        let mut best =
            Nearest { score: f64::INFINITY, metres: 0.0, edge: 0, segment: 0, share: 0.0 };
        let boxes =
            self.boxes.nearest_neighbor_iter_with_distance_2(target.map(|part| part as f32));
        for (found, squared) in boxes {
            if f64::from(squared).sqrt() > reach.min(best.score) {
                break;
            }
            let (edge, start) = found.data;
            let detour = self.detour(network, edge as usize);
            let part = boxed(start, &network.edges[edge as usize].shape);
            for (segment, (from, to)) in (start..).zip(segments(network, part)) {
                let (metres, share) = project(target, from, to);
                let candidate = Nearest { score: metres + detour, metres, edge, segment, share };
                if metres <= reach && candidate < best {
                    best = candidate;
                }
            }
        }
        best.score.is_finite().then(|| best.on_edge(network))
    }

    fn detour(&self, network: &Network, edge: usize) -> f64 {
        let is_bridge = network.edges[edge].frontage == Frontage::Bridge;
        let cut_off = match self.connections[edge] {
            Connection::Main => 0.0,
            Connection::Minor => MINOR_DETOUR_METRES,
            Connection::Scrap => DETOUR_METRES,
        };
        cut_off + if is_bridge { DETOUR_METRES } else { 0.0 }
    }
}

impl Nearest {
    fn on_edge(self, network: &Network) -> Snap {
        let edge = &network.edges[self.edge as usize];
        let (mut before, mut last) = (0.0, 0.0);
        for (from, to) in segments(network, edge.shape.start..self.segment + 2) {
            before += last;
            last = distance(from, to);
        }
        let (along, whole) = (before + self.share * last, f64::from(edge.metres));
        let share = match along {
            _ if along < AT_VERTEX_METRES => 0.0,
            _ if whole - along < AT_VERTEX_METRES => 1.0,
            _ => along / whole,
        };
        Snap { edge: self.edge as usize, share, metres: self.metres }
    }
}

fn boxed(start: u32, shape: &Range<u32>) -> Range<u32> {
    start..shape.end.min(start + SEGMENTS_PER_BOX + 1)
}

fn segments(network: &Network, part: Range<u32>) -> impl Iterator<Item = (Point, Point)> {
    let mut points = network.points(part);
    let first = points.next().unwrap_or_default();
    points.scan(first, |from, to| Some((std::mem::replace(from, to), to)))
}

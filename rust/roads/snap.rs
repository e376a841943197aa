//! Joining a point to the nearest edge that a trip can start or end on.

use std::ops::Range;

use rayon::prelude::*;
use rstar::RTree;
use rstar::primitives::{GeomWithData, Rectangle};

use super::geometry::{Point, distance, point, project};
use super::network::Network;

/// A scrap is passed over for a connected road that is up to this much farther. Beyond that the
/// scrap is taken for an island's own road.
const DETOUR_METRES: f64 = 500.0;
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
pub struct EdgeIndex(RTree<EdgeBox>);

/// The nearest segment so far. Ties go to the first, whatever order the index offers them in.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
struct Nearest {
    metres: f64,
    edge: u32,
    segment: u32,
    share: f64,
}

impl EdgeIndex {
    pub fn new(network: &Network) -> Self {
        let joinable = network.edges.par_iter().enumerate().filter(|(_, edge)| edge.joinable);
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
        Self(RTree::bulk_load(boxes.collect()))
    }

    pub fn is_empty(&self) -> bool {
        self.0.size() == 0
    }

    /// `None` where no edge is within `reach` metres.
    pub fn snap(
        &self,
        network: &Network,
        scraps: &[bool],
        place: [f64; 2],
        reach: f64,
    ) -> Option<Snap> {
        let target = point(place);
        let none = Nearest { metres: f64::INFINITY, edge: 0, segment: 0, share: 0.0 };
        let (mut connected, mut scrap) = (none, none);
        let boxes = self.0.nearest_neighbor_iter_with_distance_2(target.map(|part| part as f32));
        for (found, squared) in boxes {
            let enough = reach.min(connected.metres).min(scrap.metres + DETOUR_METRES);
            if f64::from(squared).sqrt() > enough {
                break;
            }
            let (edge, start) = found.data;
            let best = if scraps[edge as usize] { &mut scrap } else { &mut connected };
            let part = boxed(start, &network.edges[edge as usize].shape);
            for (segment, (from, to)) in (start..).zip(segments(network, part)) {
                let (metres, share) = project(target, from, to);
                let candidate = Nearest { metres, edge, segment, share };
                if candidate < *best {
                    *best = candidate;
                }
            }
        }
        let is_near = connected.metres <= reach.min(scrap.metres + DETOUR_METRES);
        let best = if is_near { connected } else { scrap };
        (best.metres.is_finite() && best.metres <= reach).then(|| best.on_edge(network))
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

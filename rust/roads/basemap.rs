//! The streets, water and place names by which people recognise a city.

use std::collections::HashMap;
use std::path::Path;

use osmpbf::{RelMemberType, Relation, Way};
use rayon::prelude::*;

use super::geometry::{Location, degrees};
use super::job::{Fault, Job};
use super::pbf::{self, Collector, Nodes, members};
use super::shapes::{Bounds, Line, Ruler, clipped_ring, joined, visible_parts};
use super::tags::Tags;

/// Kinds of place, the largest first.
const PLACE_KINDS: [&str; 8] =
    ["city", "town", "borough", "suburb", "village", "quarter", "neighbourhood", "hamlet"];
const MOST_NAMES: usize = 300;
/// Tolerances to try, as shares of the map's span. Past the last, whole shapes are left out.
const TOLERANCES: [f64; 3] = [1.0 / 16_000.0, 1.0 / 6000.0, 1.0 / 2500.0];

/// What a shape shows. Where points run short, the last layers lose their shapes first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Layer {
    /// A line with the sea on its right.
    Coastline,
    /// Closed rings, to be filled by the even-odd rule.
    Water,
    /// Motorways and trunk roads.
    Motorway,
    /// Rivers and canals, as lines.
    River,
    /// Primary, secondary and tertiary roads.
    Main,
    /// Other public streets.
    Minor,
}

const LINE_LAYERS: [Layer; 5] =
    [Layer::Coastline, Layer::Motorway, Layer::River, Layer::Main, Layer::Minor];

/// A city, a town or a part of one.
#[derive(Clone, Debug, PartialEq)]
pub struct PlaceName {
    /// As the map gives it.
    pub name: String,
    /// Such as `city` or `suburb`.
    pub kind: &'static str,
    /// Longitude and latitude.
    pub location: [f64; 2],
    rank: (usize, i64),
}

/// What to draw.
pub struct Basemap {
    /// Each holds one line, or for water its rings, in longitude and latitude.
    pub shapes: Vec<(Layer, Vec<Line>)>,
    /// The largest first.
    pub places: Vec<PlaceName>,
}

#[derive(Default)]
struct Features {
    ways: Vec<(Layer, Vec<i64>)>,
    /// Ways that a later relation may make a shore of.
    shores: HashMap<i64, Vec<i64>>,
    /// The ways around each body of water, and around its islands.
    lakes: Vec<[Vec<i64>; 2]>,
    places: Vec<PlaceName>,
}

fn is_water(tags: &Tags) -> bool {
    tags.get("natural") == "water"
        || matches!(tags.get("waterway"), "riverbank" | "dock")
        || tags.get("landuse") == "reservoir"
}

impl Collector for Features {
    fn node(&mut self, _: i64, location: Location, tags: &Tags) {
        let kind = PLACE_KINDS.iter().position(|&kind| kind == tags.get("place"));
        if let Some(kind) = kind.filter(|_| !tags.get("name").is_empty()) {
            let people: u32 = tags.get("population").parse().unwrap_or(0);
            self.places.push(PlaceName {
                name: tags.get("name").chars().take(80).collect(),
                kind: PLACE_KINDS[kind],
                location: degrees(location),
                rank: (kind, -i64::from(people)),
            });
        }
    }

    fn way(&mut self, way: &Way, tags: &Tags) {
        let flows = matches!(tags.get("waterway"), "river" | "canal") && !tags.is_set("tunnel");
        let layer = match tags.get("highway").trim_end_matches("_link") {
            "motorway" | "trunk" => Some(Layer::Motorway),
            "primary" | "secondary" | "tertiary" => Some(Layer::Main),
            "residential" | "unclassified" | "living_street" | "pedestrian" | "road" => {
                Some(Layer::Minor)
            }
            _ if tags.get("natural") == "coastline" => Some(Layer::Coastline),
            _ if is_water(tags) => Some(Layer::Water),
            _ => flows.then_some(Layer::River),
        };
        self.ways.extend(layer.map(|layer| (layer, way.refs().collect())));
        if tags.first(&["building", "highway"]).is_empty() {
            self.shores.insert(way.id(), way.refs().collect());
        }
    }

    fn relation(&mut self, relation: &Relation, tags: &Tags) {
        if tags.get("type") == "multipolygon" && is_water(tags) {
            let ways = |role| members(relation, &RelMemberType::Way, role);
            self.lakes.push([[ways("outer"), ways("")].concat(), ways("inner")]);
        }
    }

    fn append(&mut self, later: Self) {
        self.ways.extend(later.ways);
        self.shores.extend(later.shores);
        self.lakes.extend(later.lakes);
        self.places.extend(later.places);
    }
}

/// What the file at `path` shows within `bounds`, in at most `most_points` points.
///
/// # Errors
/// Where the file is unusable, or the job stopped.
pub fn basemap(
    path: &Path,
    bounds: Bounds,
    most_points: usize,
    job: Job,
) -> Result<Basemap, Fault> {
    let (nodes, features) = pbf::read(path, job, Features::default)?;
    let mut shapes = water(&features, &nodes, bounds);
    for layer in LINE_LAYERS {
        job.check()?;
        let ways = features.ways.par_iter().filter(|way| way.0 == layer);
        let shown = ways.filter(|way| !lines(&way.1, &nodes, bounds).is_empty());
        let mut pieces: Vec<Vec<i64>> = shown.map(|way| way.1.clone()).collect();
        // Joining may reverse a piece, and a coastline's direction tells the sea from the land.
        if layer != Layer::Coastline {
            pieces = joined(pieces);
        }
        let parts = pieces.iter().flat_map(|piece| lines(piece, &nodes, bounds));
        shapes.extend(parts.map(|line| (layer, vec![line])));
    }
    let mut places = features.places;
    places.retain(|place| {
        [0, 1].iter().all(|&axis| (bounds[axis]..=bounds[axis + 2]).contains(&place.location[axis]))
    });
    places.sort_by_key(|place| place.rank);
    places.truncate(MOST_NAMES);
    Ok(Basemap { shapes: within_budget(shapes, bounds, most_points), places })
}

/// A way's visible parts, cut at absent nodes.
fn lines(ids: &[i64], nodes: &Nodes, bounds: Bounds) -> Vec<Line> {
    let found: Vec<Option<u32>> = nodes.find_all(ids).collect();
    let parts = found.split(Option::is_none).flat_map(|run| {
        let line: Line = run.iter().flatten().map(|&node| degrees(nodes.location(node))).collect();
        visible_parts(&line, bounds)
    });
    parts.collect()
}

/// Bodies of water. One that the extract holds only in part is drawn as its shore, since closing
/// the ring by a straight line would flood land.
fn water(features: &Features, nodes: &Nodes, bounds: Bounds) -> Vec<(Layer, Vec<Line>)> {
    let chains = |ways: &Vec<i64>| {
        joined(ways.iter().filter_map(|way| features.shores.get(way).cloned()).collect())
    };
    let ring = |ids: &Vec<i64>| -> Option<Line> {
        let located = nodes.find_all(ids).map(|node| Some(degrees(nodes.location(node?))));
        located.collect::<Option<_>>().filter(|_| ids.first() == ids.last())
    };
    let ponds = features.ways.iter().filter(|way| way.0 == Layer::Water);
    let ponds = ponds.map(|way| [vec![way.1.clone()], Vec::new()]);
    let mut shapes = Vec::new();
    for [outer, inner] in ponds.chain(features.lakes.iter().map(|lake| lake.each_ref().map(chains)))
    {
        let whole: Option<Vec<Line>> = outer.iter().map(ring).collect();
        if let Some(rings) = whole.filter(|rings| !rings.is_empty()) {
            let rings = rings.into_iter().chain(inner.iter().filter_map(ring));
            let clipped = rings.map(|ring| clipped_ring(ring, bounds));
            shapes.push((Layer::Water, clipped.filter(|ring| ring.len() > 3).collect()));
        } else {
            let shores = outer.iter().chain(&inner).flat_map(|ids| lines(ids, nodes, bounds));
            shapes.extend(shores.map(|line| (Layer::River, vec![line])));
        }
    }
    shapes
}

fn within_budget(
    mut shapes: Vec<(Layer, Vec<Line>)>,
    bounds: Bounds,
    most_points: usize,
) -> Vec<(Layer, Vec<Line>)> {
    let ruler = Ruler { aspect: f64::midpoint(bounds[1], bounds[3]).to_radians().cos() };
    let span = (ruler.aspect * (bounds[2] - bounds[0])).max(bounds[3] - bounds[1]);
    let size = |lines: &[Line]| lines.iter().map(Vec::len).sum::<usize>();
    for tolerance in TOLERANCES {
        shapes.par_iter_mut().for_each(|(layer, lines)| {
            for line in lines.iter_mut() {
                *line = ruler.simplified(line, tolerance * span);
            }
            lines.retain(|line| *layer != Layer::Water || line.len() > 3);
        });
        shapes.retain(|shape| !shape.1.is_empty());
        if shapes.iter().map(|shape| size(&shape.1)).sum::<usize>() <= most_points {
            return shapes;
        }
    }
    shapes.sort_by_cached_key(|(layer, lines)| {
        let length: f64 = lines.iter().map(|line| ruler.length(line)).sum();
        // Ponds too small to see must not crowd out the roads.
        let is_speck = *layer == Layer::Water && length < span / 100.0;
        (is_speck, *layer, std::cmp::Reverse(length.to_bits()))
    });
    let mut left = most_points;
    shapes.retain(|shape| left.checked_sub(size(&shape.1)).map(|rest| left = rest).is_some());
    shapes
}

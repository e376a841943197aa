//! Where to write the names of landmarks and of the larger streets.
//!
//! Extracts made for routing often have no place names left, and these then tell the city.

use std::collections::BTreeMap;
use std::path::Path;

use osmpbf::{RelMemberType, Relation, Way};

use super::geometry::{Location, degrees};
use super::job::{Fault, Job};
use super::pbf::{self, Collector, Nodes, members};
use super::shapes::{Bounds, Line, Ruler, joined};
use super::tags::Tags;

/// Tags of landmarks, the best known first.
const LANDMARKS: [(&str, &str); 7] = [
    ("aeroway", "aerodrome"),
    ("amenity", "bus_station"),
    ("amenity", "ferry_terminal"),
    ("leisure", "stadium"),
    ("amenity", "university"),
    ("amenity", "townhall"),
    ("railway", "station"),
];
/// A street's length counts this many times over in its importance.
const STREETS: [(&str, f64); 5] =
    [("motorway", 4.0), ("trunk", 4.0), ("primary", 4.0), ("secondary", 2.0), ("tertiary", 1.0)];
const MOST_LANDMARKS: usize = 100;
const MOST_STREET_LABELS: usize = 1500;
/// How many labels a street that crosses the whole map is offered.
const LABELS_ACROSS: f64 = 40.0;

/// A name with a place to write it.
pub struct Label {
    /// As the map gives it.
    pub name: String,
    /// Longitude and latitude.
    pub location: [f64; 2],
    /// A street's direction, in degrees anticlockwise from east, within ±90.
    pub angle: Option<f64>,
}

enum Outline {
    Point(Location),
    Nodes(Vec<i64>),
    Ways(Vec<i64>),
}

#[derive(Default)]
struct Named {
    /// Each with its rank: those that an encyclopedia knows come first.
    landmarks: Vec<((bool, usize), String, Outline)>,
    /// Each with its weight.
    streets: Vec<(String, f64, Vec<i64>)>,
    /// A node of each way that may outline a landmark, by the way's id.
    outlines: Vec<(i64, i64)>,
}

fn name(tags: &Tags) -> Option<String> {
    Some(tags.get("name")).filter(|name| !name.is_empty()).map(|n| n.chars().take(80).collect())
}

impl Named {
    fn landmark(&mut self, tags: &Tags, outline: impl FnOnce() -> Outline) {
        if let Some(kind) = LANDMARKS.iter().position(|&(key, value)| tags.get(key) == value)
            && let Some(name) = name(tags)
        {
            let is_obscure = tags.first(&["wikidata", "wikipedia"]).is_empty();
            self.landmarks.push(((is_obscure, kind), name, outline()));
        }
    }
}

impl Collector for Named {
    fn node(&mut self, _: i64, location: Location, tags: &Tags) {
        self.landmark(tags, || Outline::Point(location));
    }

    fn way(&mut self, way: &Way, tags: &Tags) {
        self.landmark(tags, || Outline::Nodes(way.refs().collect()));
        if let Some(&(_, weight)) = STREETS.iter().find(|street| street.0 == tags.get("highway")) {
            self.streets.extend(name(tags).map(|name| (name, weight, way.refs().collect())));
        } else if tags.first(&["building", "highway"]).is_empty() {
            self.outlines.extend(way.refs().next().map(|node| (way.id(), node)));
        }
    }

    fn relation(&mut self, relation: &Relation, tags: &Tags) {
        self.landmark(tags, || Outline::Ways(members(relation, &RelMemberType::Way, "outer")));
    }

    fn append(&mut self, later: Self) {
        self.landmarks.extend(later.landmarks);
        self.streets.extend(later.streets);
        self.outlines.extend(later.outlines);
    }
}

/// The landmarks within `bounds` and then the streets, the most telling first. A street has many
/// labels, of which a map writes those that it has room for.
///
/// # Errors
/// Where the file is unusable, or the job stopped.
pub fn labels(path: &Path, bounds: Bounds, job: Job) -> Result<Vec<Label>, Fault> {
    let (nodes, mut named) = pbf::read(path, job, Named::default)?;
    named.outlines.sort_unstable();
    named.landmarks.sort_by_key(|landmark| landmark.0);
    let first_node = |way: &i64| {
        let at = named.outlines.binary_search_by_key(way, |outline| outline.0).ok()?;
        Some(named.outlines[at].1)
    };
    let landmarks = named.landmarks.into_iter().filter_map(|(_, name, outline)| {
        let points = match outline {
            Outline::Point(location) => vec![degrees(location)],
            Outline::Nodes(ids) => located(&ids, &nodes),
            Outline::Ways(ids) => {
                located(&ids.iter().filter_map(first_node).collect::<Vec<_>>(), &nodes)
            }
        };
        let mean = |axis: usize| points.iter().map(|p| p[axis]).sum::<f64>() / points.len() as f64;
        let location = [mean(0), mean(1)];
        is_within(location, bounds).then_some(Label { name, location, angle: None })
    });
    let mut found: Vec<_> = landmarks.take(MOST_LANDMARKS).collect();
    job.check()?;
    found.extend(street_labels(named.streets, &nodes, bounds));
    Ok(found)
}

fn located(ids: &[i64], nodes: &Nodes) -> Line {
    nodes.find_all(ids).flatten().map(|node| degrees(nodes.location(node))).collect()
}

fn is_within(point: [f64; 2], bounds: Bounds) -> bool {
    [0, 1].iter().all(|&axis| (bounds[axis]..=bounds[axis + 2]).contains(&point[axis]))
}

fn street_labels(ways: Vec<(String, f64, Vec<i64>)>, nodes: &Nodes, bounds: Bounds) -> Vec<Label> {
    let ruler = Ruler { aspect: f64::midpoint(bounds[1], bounds[3]).to_radians().cos() };
    let span = (ruler.aspect * (bounds[2] - bounds[0])).max(bounds[3] - bounds[1]);
    let mut by_name: BTreeMap<String, (f64, Vec<Vec<i64>>)> = BTreeMap::new();
    for (name, weight, ids) in ways {
        let line = located(&ids, nodes);
        if line.iter().any(|&point| is_within(point, bounds)) {
            let street = by_name.entry(name).or_default();
            street.0 += weight * ruler.length(&line);
            street.1.push(ids);
        }
    }
    let mut streets: Vec<_> = by_name.into_iter().collect();
    streets.sort_by(|a, b| b.1.0.total_cmp(&a.1.0));
    let labels = streets.into_iter().flat_map(|(name, (_, pieces))| {
        let lines = joined(pieces).into_iter().map(|ids| located(&ids, nodes));
        let mut spots: Vec<_> =
            lines.flat_map(|line| stretches(&line, ruler, span / LABELS_ACROSS)).collect();
        spots.sort_by(|a, b| b.0.total_cmp(&a.0));
        spots.retain(|spot| is_within(spot.1, bounds));
        let label =
            move |(_, location, angle)| Label { name: name.clone(), location, angle: Some(angle) };
        spots.into_iter().map(label)
    });
    labels.take(MOST_STREET_LABELS).collect()
}

/// The straightness, middle and direction of each nearly straight stretch of at least `least`.
fn stretches(line: &[[f64; 2]], ruler: Ruler, least: f64) -> Vec<(f64, [f64; 2], f64)> {
    let (mut found, mut first, mut length) = (Vec::new(), 0, 0.0);
    for last in 1..line.len() {
        length += ruler.length(&line[last - 1..=last]);
        if length >= least {
            let (from, to) = (line[first], line[last]);
            let straightness = ruler.length(&[from, to]) / length;
            if straightness > 0.97 {
                let angle = ((to[1] - from[1]) / (ruler.aspect * (to[0] - from[0]))).atan();
                let middle = [0, 1].map(|axis| f64::midpoint(from[axis], to[axis]));
                found.push((straightness, middle, angle.to_degrees()));
            }
            (first, length) = (last, 0.0);
        }
    }
    found
}

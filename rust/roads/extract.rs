//! What routing keeps of a file: usable ways, obstacles and turn restrictions.

use std::ops::Range;

use osmpbf::{RelMemberType, Relation, Way};

use super::geometry::Location;
use super::pbf::{Collector, members};
use super::profile::{Mode, Obstacle, Profile, Road};
use super::tags::Tags;

pub struct RoadWay {
    pub id: i64,
    pub road: Road,
    /// Its part of [`Extract::node_ids`].
    pub nodes: Range<usize>,
}

/// A rule for those who reach the node `via` on the way `from`.
#[derive(Clone)]
pub struct Restriction {
    pub via: i64,
    pub from: i64,
    pub to: Vec<i64>,
    /// Whether `to` holds the only ways allowed, or the forbidden ones.
    pub only: bool,
}

pub struct Extract<'a> {
    profile: &'a Profile,
    pub ways: Vec<RoadWay>,
    pub node_ids: Vec<i64>,
    pub obstacles: Vec<(i64, Obstacle)>,
    pub restrictions: Vec<Restriction>,
}

impl<'a> Extract<'a> {
    pub fn new(profile: &'a Profile) -> Self {
        Self { profile, ways: vec![], node_ids: vec![], obstacles: vec![], restrictions: vec![] }
    }
}

impl Collector for Extract<'_> {
    fn node(&mut self, id: i64, _: Location, tags: &Tags) {
        self.obstacles.extend(self.profile.obstacle(tags).map(|obstacle| (id, obstacle)));
    }

    fn way(&mut self, way: &Way, tags: &Tags) {
        if let Some(road) = self.profile.road(tags) {
            let start = self.node_ids.len();
            self.node_ids.extend(way.refs());
            self.ways.push(RoadWay { id: way.id(), road, nodes: start..self.node_ids.len() });
        }
    }

    fn relation(&mut self, relation: &Relation, tags: &Tags) {
        let rule = match self.profile.mode {
            Mode::Car => {
                tags.first(&["restriction:motorcar", "restriction:motor_vehicle", "restriction"])
            }
            Mode::Bicycle => tags.first(&["restriction:bicycle", "restriction"]),
            Mode::Foot => return,
        };
        let only = rule.starts_with("only_");
        let binds = only || (rule.starts_with("no_") && !rule.ends_with("_on_red"));
        let is_us = |mode: &str| self.profile.access_keys().contains(&mode.trim());
        let exempt = tags.get("except").split(';').any(is_us);
        if !binds || exempt || !matches!(tags.get("type"), "restriction" | "restriction:motorcar") {
            return;
        }
        if let [via] = members(relation, &RelMemberType::Node, "via")[..] {
            let to = members(relation, &RelMemberType::Way, "to");
            for from in members(relation, &RelMemberType::Way, "from") {
                self.restrictions.push(Restriction { via, from, to: to.clone(), only });
            }
        }
    }

    fn append(&mut self, later: Self) {
        let shift = self.node_ids.len();
        self.ways.extend(
            later.ways.into_iter().map(|way| RoadWay {
                nodes: way.nodes.start + shift..way.nodes.end + shift,
                ..way
            }),
        );
        self.node_ids.extend(later.node_ids);
        self.obstacles.extend(later.obstacles);
        self.restrictions.extend(later.restrictions);
    }
}

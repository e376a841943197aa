//! What routing keeps of a file: usable ways, obstacles and turn restrictions.

use std::ops::Range;

use osmpbf::{RelMemberType, Relation, Way};

use super::geometry::Location;
use super::pbf::{Collector, members};
use super::profile::{Obstacle, Profile, Road, class_of};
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
    /// The usable ferries whose `duration` is not understood: the way's id, and that value.
    pub unread_durations: Vec<(i64, String)>,
}

impl<'a> Extract<'a> {
    pub fn new(profile: &'a Profile) -> Self {
        let (ways, node_ids, obstacles, restrictions, unread_durations) = Default::default();
        Self { profile, ways, node_ids, obstacles, restrictions, unread_durations }
    }
}

impl Collector for Extract<'_> {
    fn node(&mut self, id: i64, _: Location, tags: &Tags) {
        self.obstacles.extend(self.profile.obstacle(tags).map(|obstacle| (id, obstacle)));
    }

    fn way(&mut self, way: &Way, tags: &Tags) {
        if let Some(road) = self.profile.road(tags) {
            if road.duration.is_none() && tags.is_set("duration") && class_of(tags) == "ferry" {
                self.unread_durations.push((way.id(), tags.get("duration").to_owned()));
            }
            let start = self.node_ids.len();
            self.node_ids.extend(way.refs());
            self.ways.push(RoadWay { id: way.id(), road, nodes: start..self.node_ids.len() });
        }
    }

    fn relation(&mut self, relation: &Relation, tags: &Tags) {
        let Some(rule) = self.profile.mode.turn_restriction(tags) else { return };
        let only = rule.starts_with("only_");
        if !only && (!rule.starts_with("no_") || rule.ends_with("_on_red")) {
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
        self.unread_durations.extend(later.unread_durations);
    }
}

//! What the tags mean to a driver, a cyclist and a walker: who may pass, and how fast.
//!
//! The speeds and delays are those of free-flowing traffic, and mostly OSRM's defaults.

use super::tags::{Tags, duration, speed_limit};

/// Traffic averages this share of the posted limit between junctions.
const SHARE_OF_LIMIT: f64 = 0.8;
const WALKING: f64 = 5.0;
const CYCLING: f64 = 15.0;

/// km/h by car, by bicycle and on foot. At 0, only a tag that names the mode opens the way.
const SPEEDS: [(&str, [f64; 3]); 27] = [
    ("residential", [25.0, CYCLING, WALKING]),
    ("service", [15.0, CYCLING, WALKING]),
    ("footway", [0.0, WALKING, WALKING]),
    ("motorway", [90.0, 0.0, 0.0]),
    ("motorway_link", [45.0, 0.0, 0.0]),
    ("trunk", [85.0, CYCLING, WALKING]),
    ("trunk_link", [40.0, CYCLING, WALKING]),
    ("primary", [65.0, CYCLING, WALKING]),
    ("primary_link", [30.0, CYCLING, WALKING]),
    ("secondary", [55.0, CYCLING, WALKING]),
    ("secondary_link", [25.0, CYCLING, WALKING]),
    ("tertiary", [40.0, CYCLING, WALKING]),
    ("tertiary_link", [20.0, CYCLING, WALKING]),
    ("unclassified", [25.0, CYCLING, WALKING]),
    ("road", [20.0, CYCLING, WALKING]),
    ("living_street", [10.0, CYCLING, WALKING]),
    ("track", [0.0, 12.0, WALKING]),
    ("path", [0.0, 12.0, WALKING]),
    ("cycleway", [0.0, CYCLING, WALKING]),
    ("bridleway", [0.0, 0.0, WALKING]),
    ("busway", [0.0, 0.0, 0.0]),
    ("pedestrian", [0.0, WALKING, WALKING]),
    ("platform", [0.0, WALKING, WALKING]),
    ("corridor", [0.0, 0.0, WALKING]),
    ("steps", [0.0, 2.0, WALKING]),
    ("ferry", [10.0, 10.0, 10.0]),
    // The straight line from a point to its road.
    ("off_road", [15.0, WALKING, WALKING]),
];
/// km/h on a way that is open only because a tag names the mode.
const BY_PERMISSION: [f64; 3] = [10.0, CYCLING, WALKING];

/// A way of travelling.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mode {
    /// A private car.
    Car,
    /// Ridden, and pushed along footways.
    Bicycle,
    /// Walking.
    Foot,
}

/// Who may use a way or pass a node.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Access {
    Public,
    /// Only at the start or the end of a trip.
    Restricted,
    Closed,
}

/// A usable way.
#[derive(Clone, Copy, Debug)]
pub(super) struct Road {
    /// km/h along the way and against it; 0 where closed.
    pub speeds: [f32; 2],
    /// The seconds for the whole way, which replace the speeds.
    pub duration: Option<f32>,
    pub restricted: bool,
    /// Whether a trip can start beside it.
    pub joinable: bool,
}

/// A node that stops or slows.
#[derive(Clone, Copy, Debug)]
pub(super) struct Obstacle {
    pub access: Access,
    /// Seconds lost on arriving along the way, and against it.
    pub delays: [u8; 2],
}

/// A mode, with the user's own speeds.
#[derive(Clone, Debug)]
pub struct Profile {
    pub(super) mode: Mode,
    chosen: [Option<f64>; SPEEDS.len()],
}

impl Profile {
    /// The default speeds.
    pub fn new(mode: Mode) -> Self {
        Self { mode, chosen: [None; SPEEDS.len()] }
    }

    /// The classes of way, with their default km/h.
    pub fn default_speeds(mode: Mode) -> impl Iterator<Item = (&'static str, f64)> {
        SPEEDS.iter().map(move |(class, speeds)| (*class, speeds[mode as usize]))
    }

    /// Sets a class's km/h, whatever its limits and surfaces; 0 closes it. False for no such class.
    pub fn set_speed(&mut self, class: &str, speed: f64) -> bool {
        class_number(class).map(|class| self.chosen[class] = Some(speed)).is_some()
    }

    pub(super) fn off_road_speed(&self) -> f64 {
        let class = SPEEDS.len() - 1;
        self.chosen[class].unwrap_or(SPEEDS[class].1[self.mode as usize])
    }

    /// The keys that grant or deny access, the most specific first.
    pub(super) fn access_keys(&self) -> &'static [&'static str] {
        match self.mode {
            Mode::Car => &["motorcar", "motor_vehicle", "vehicle", "access"],
            Mode::Bicycle => &["bicycle", "vehicle", "access"],
            Mode::Foot => &["foot", "access"],
        }
    }

    /// What the tags say, if anything, and whether they say it of this mode in particular.
    fn access(&self, tags: &Tags) -> Option<(Access, bool)> {
        self.access_keys().iter().find_map(|&key| {
            let named = key != "access";
            let one = |value: &str| match value.trim() {
                "yes" | "designated" | "permissive" | "public" | "dismount" => Some(Access::Public),
                // Signs against through traffic are meant for motor vehicles.
                "destination" if !named && self.mode != Mode::Car => Some(Access::Public),
                "private" | "customers" | "destination" | "delivery" | "permit" | "residents" => {
                    Some(Access::Restricted)
                }
                "no" | "agricultural" | "forestry" | "emergency" | "military" | "psv" | "bus"
                | "taxi" | "restricted" | "use_sidepath" => Some(Access::Closed),
                _ => None,
            };
            let most_open = tags.get(key).split(';').filter_map(one).min_by_key(|&one| one as u8);
            most_open.map(|access| (access, named))
        })
    }

    pub(super) fn road(&self, tags: &Tags) -> Option<Road> {
        let ferry = matches!(tags.get("route"), "ferry" | "shuttle_train");
        let name = if ferry { "ferry" } else { tags.get("highway") };
        let class = class_number(name)?;
        let said = self.access(tags);
        let access = said.map_or(Access::Public, |said| said.0);
        let invited = said.is_some_and(|said| said.1);
        let motor_road = name.starts_with("motorway") || tags.get("motorroad") == "yes";
        let not_meant = match self.mode {
            Mode::Car if ferry => !tags.first(&["foot", "bicycle"]).is_empty(),
            Mode::Car => tags.get("area") == "yes" || tags.get("service") == "emergency_access",
            Mode::Bicycle | Mode::Foot => motor_road,
        };
        let impassable = tags.get("impassable") == "yes" || tags.get("smoothness") == "impassable";
        if access == Access::Closed || impassable || (not_meant && !invited) {
            return None;
        }
        let mut speeds = self.chosen[class]
            .map_or_else(|| self.usual_speeds(class, invited, tags), |speed| [speed; 2]);
        for (speed, open) in speeds.iter_mut().zip(self.directions(name, tags)) {
            *speed = if open { *speed } else { 0.0 };
        }
        (speeds != [0.0; 2]).then(|| Road {
            speeds: speeds.map(|speed| speed as f32),
            duration: duration(tags.get("duration")).filter(|_| ferry).map(|time| time as f32),
            restricted: access == Access::Restricted,
            joinable: !(ferry || motor_road || tags.is_set("tunnel")),
        })
    }

    fn usual_speeds(&self, class: usize, invited: bool, tags: &Tags) -> [f64; 2] {
        let (name, by_mode) = SPEEDS[class];
        let mut speed = by_mode[self.mode as usize];
        if invited && speed <= WALKING && name != "steps" {
            speed = BY_PERMISSION[self.mode as usize];
        }
        if speed == 0.0 || name == "ferry" {
            return [speed; 2];
        }
        let [by_car, by_bicycle] = surface_limits(tags.get("surface"));
        match self.mode {
            Mode::Car => ["maxspeed:forward", "maxspeed:backward"].map(|one_way| {
                let keys = [one_way, "maxspeed", "maxspeed:type", "source:maxspeed"];
                let limit = keys.iter().find_map(|key| speed_limit(tags.get(key)));
                limit.map_or(speed, |limit| SHARE_OF_LIMIT * limit).min(by_car)
            }),
            Mode::Bicycle if tags.get("bicycle") == "dismount" => [speed.min(WALKING); 2],
            Mode::Bicycle => [speed.min(by_bicycle); 2],
            Mode::Foot => [speed; 2],
        }
    }

    /// Whether one may go along the way, and against it.
    fn directions(&self, class: &str, tags: &Tags) -> [bool; 2] {
        let lanes = ["cycleway", "cycleway:left", "cycleway:right"];
        let contraflow = || lanes.iter().any(|key| tags.get(key).starts_with("opposite"));
        let rule = match self.mode {
            Mode::Car => tags.first(&["oneway:motorcar", "oneway:motor_vehicle", "oneway"]),
            Mode::Bicycle if contraflow() => "no",
            Mode::Bicycle => tags.first(&["oneway:bicycle", "oneway"]),
            Mode::Foot => tags.get("oneway:foot"),
        };
        let implied =
            class == "motorway" || matches!(tags.get("junction"), "roundabout" | "circular");
        match rule {
            "yes" | "true" | "1" => [true, false],
            "-1" | "reverse" => [false, true],
            // Its direction depends on the hour.
            "reversible" => [false, false],
            "no" | "false" | "0" => [true, true],
            _ => [true, !implied || self.mode == Mode::Foot],
        }
    }

    pub(super) fn obstacle(&self, tags: &Tags) -> Option<Obstacle> {
        let (barrier, sign) = (tags.get("barrier"), tags.get("highway"));
        let gate = barrier.ends_with("gate") && barrier != "kissing_gate";
        let stops = match barrier {
            "wall" | "fence" | "hedge" => true,
            "bollard"
            | "block"
            | "chain"
            | "cycle_barrier"
            | "motorcycle_barrier"
            | "stile"
            | "turnstile"
            | "full-height_turnstile"
            | "kissing_gate"
            | "jersey_barrier"
            | "bus_trap"
            | "sump_buster"
            | "log"
            | "debris"
            | "planter"
            | "rope"
            | "yes" => self.mode == Mode::Car,
            _ => false,
        };
        // On a crossing, the access tags speak of those who cross the road.
        let said = if barrier.is_empty() { None } else { self.access(tags) };
        let access = match said {
            // A bollard that is tagged private is still in the way of a car.
            Some((Access::Restricted, false)) | None if stops => Access::Closed,
            Some((access, _)) => access,
            None => Access::Public,
        };
        let delay = match sign {
            _ if self.mode == Mode::Foot => 0,
            _ if gate => 10,
            "traffic_signals" | "stop" => 2,
            "give_way" => 1,
            _ => 0,
        };
        let delays = match tags.first(&["traffic_signals:direction", "direction"]) {
            "forward" => [delay, 0],
            "backward" => [0, delay],
            _ => [delay; 2],
        };
        (access != Access::Public || delay > 0).then_some(Obstacle { access, delays })
    }
}

fn class_number(name: &str) -> Option<usize> {
    SPEEDS.iter().position(|class| class.0 == name)
}

/// The most km/h by car and by bicycle.
fn surface_limits(surface: &str) -> [f64; 2] {
    match surface {
        "compacted" | "fine_gravel" | "paving_stones" | "bricks" | "metal" => [60.0, 10.0],
        "sett" | "wood" | "ground" | "dirt" => [40.0, 9.0],
        "unpaved" | "gravel" | "pebblestone" | "grass" | "grass_paver" => [40.0, 6.0],
        "cobblestone" | "unhewn_cobblestone" => [30.0, 7.0],
        "earth" | "clay" | "rock" | "stone" => [20.0, 6.0],
        "sand" | "mud" => [15.0, 3.0],
        _ => [f64::INFINITY; 2],
    }
}

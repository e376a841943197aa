//! Which ways a driver, a cyclist and a walker use by default, and how fast they go there.
//!
//! The speeds and delays are those of free-flowing traffic, and mostly OSRM's defaults.

use super::access::{Access, Barrier, Mode, Ruling};
use super::tags::{Tags, duration, speed_limit};

/// Traffic averages this share of the posted limit between junctions.
const SHARE_OF_LIMIT: f64 = 0.8;
const WALKING: f64 = 5.0;
const CYCLING: f64 = 15.0;

/// km/h by car, by bicycle and on foot. At 0, only a tag that names the mode opens the way.
const SPEEDS: [(&str, [f64; 3]); 29] = [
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
    ("pier", [0.0, WALKING, WALKING]),
    ("elevator", [0.0, WALKING, WALKING]),
    ("corridor", [0.0, 0.0, WALKING]),
    ("steps", [0.0, 2.0, WALKING]),
    ("ferry", [10.0, 10.0, 10.0]),
    // The straight line from a point to its road.
    ("off_road", [15.0, WALKING, WALKING]),
];
/// km/h on a way that is open only because a tag names the mode.
const BY_PERMISSION: [f64; 3] = [10.0, CYCLING, WALKING];

/// A usable way.
#[derive(Clone, Copy, Debug)]
pub(super) struct Road {
    /// km/h along the way and against it; 0 where closed.
    pub speeds: [f32; 2],
    /// The seconds for the whole way, which replace the speeds.
    pub duration: Option<f32>,
    /// For each direction, whether it is closed to through traffic.
    pub restricted: [bool; 2],
    pub frontage: Frontage,
}

/// What lies beside a way, and so whether a trip can start there.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Frontage {
    Street,
    /// A path, a track or a service road, which are often mapped without their link to a street.
    Path,
    /// What lies beside it is mostly below it.
    Bridge,
    /// A motorway, a tunnel, a ferry or the like.
    None,
}

/// A node that stops or slows.
#[derive(Clone, Copy, Debug)]
pub(super) struct Obstacle {
    /// Along the way, and against it.
    pub access: [Access; 2],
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

    pub(super) fn road(&self, tags: &Tags) -> Option<Road> {
        let name = class_of(tags);
        let class = class_number(name)?;
        if tags.get("impassable") == "yes" || tags.get("smoothness") == "impassable" {
            return None;
        }
        let ferry = name == "ferry";
        let motor_road = name.starts_with("motorway") || tags.get("motorroad") == "yes";
        let meant_for_others = match self.mode {
            Mode::Car if ferry => is_passenger_ferry(tags),
            Mode::Car => tags.get("area") == "yes" || tags.get("service") == "emergency_access",
            Mode::Bicycle | Mode::Foot => motor_road,
        };
        // `access=yes` puts no car on a footway, but tracks and ferries are made for vehicles.
        let takes_all = ferry || name == "track";
        let invites = |ruling: Ruling<Access>| {
            ruling.names_mode || (takes_all && ruling.value <= Access::Destination)
        };
        let rulings = self.mode.access(tags);
        let access = rulings.map(|ruling| ruling.map_or(Access::Public, |ruling| ruling.value));
        let directions = self.mode.directions(tags, rulings);
        let speeds = [0, 1].map(|side| {
            let invited = rulings[side].is_some_and(invites);
            if !directions[side] || access[side] == Access::Closed || (meant_for_others && !invited)
            {
                return 0.0;
            }
            self.chosen[class].unwrap_or_else(|| self.usual_speed(class, side, invited, tags))
        });
        (speeds != [0.0; 2]).then(|| Road {
            speeds: speeds.map(|speed| speed as f32),
            duration: ferry.then(|| duration(tags.get("duration"))).flatten().map(|s| s as f32),
            restricted: access.map(Access::is_restricted),
            frontage: if motor_road { Frontage::None } else { frontage(class, tags) },
        })
    }

    fn usual_speed(&self, class: usize, side: usize, invited: bool, tags: &Tags) -> f64 {
        let (name, by_mode) = SPEEDS[class];
        let mut speed = by_mode[self.mode as usize];
        if invited && speed <= WALKING && name != "steps" {
            speed = BY_PERMISSION[self.mode as usize];
        }
        if speed == 0.0 || name == "ferry" {
            return speed;
        }
        let [by_car, by_bicycle] = surface_limits(tags.get("surface"));
        match self.mode {
            Mode::Car => {
                let one_way = ["maxspeed:forward", "maxspeed:backward"][side];
                let keys = [one_way, "maxspeed", "maxspeed:type", "source:maxspeed"];
                let limit = keys.iter().find_map(|key| speed_limit(tags.get(key)));
                limit.map_or(speed, |limit| SHARE_OF_LIMIT * limit).min(by_car)
            }
            Mode::Bicycle if tags.get("bicycle") == "dismount" => speed.min(WALKING),
            Mode::Bicycle => speed.min(by_bicycle),
            Mode::Foot => speed,
        }
    }

    pub(super) fn obstacle(&self, tags: &Tags) -> Option<Obstacle> {
        // Access tags on a node that is no barrier speak of those who cross the road there.
        let barrier = Barrier::of(tags);
        let access = barrier.map_or([Access::Public; 2], |kind| self.mode.passage(kind, tags));
        let delay = match tags.get("highway") {
            _ if self.mode == Mode::Foot => 0,
            _ if barrier == Some(Barrier::Gate) => 10,
            "traffic_signals" | "stop" => 2,
            "give_way" => 1,
            _ => 0,
        };
        let delays = match tags.first(&["traffic_signals:direction", "direction"]) {
            "forward" => [delay, 0],
            "backward" => [0, delay],
            _ => [delay; 2],
        };
        (access != [Access::Public; 2] || delay > 0).then_some(Obstacle { access, delays })
    }
}

/// The name under which [`SPEEDS`] lists a way, if it does.
pub(super) fn class_of<'a>(tags: &Tags<'a>) -> &'a str {
    match tags.get("highway") {
        _ if matches!(tags.get("route"), "ferry" | "shuttle_train") => "ferry",
        "" if tags.get("man_made") == "pier" => "pier",
        "" if [tags.get("railway"), tags.get("public_transport")].contains(&"platform") => {
            "platform"
        }
        class => class,
    }
}

/// Whether a ferry is tagged for walkers or bicycles alone. `ferry` gives the class of road that
/// it stands in for.
fn is_passenger_ferry(tags: &Tags) -> bool {
    if let Some(class) = class_number(tags.get("ferry")) {
        return SPEEDS[class].1[Mode::Car as usize] == 0.0;
    }
    let welcomes = |ruling: Ruling<Access>| ruling.names_mode && ruling.value != Access::Closed;
    [Mode::Foot, Mode::Bicycle].iter().any(|mode| mode.access(tags)[0].is_some_and(welcomes))
}

fn frontage(class: usize, tags: &Tags) -> Frontage {
    let (name, [by_car, ..]) = SPEEDS[class];
    // A railway's platform is often below the ground or above it, with no tag that says so.
    let is_station = name == "platform" && tags.get("highway").is_empty();
    if matches!(name, "ferry" | "elevator") || is_station || tags.is_set("tunnel") {
        Frontage::None
    } else if tags.is_set("bridge") && tags.get("bridge") != "boardwalk" {
        Frontage::Bridge
    } else if by_car == 0.0 || name == "service" {
        Frontage::Path
    } else {
        Frontage::Street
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

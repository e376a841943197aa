//! Who may pass, by mode and direction, as the OpenStreetMap wiki defines it.
//!
//! Ways, ferries, barriers, one-way streets and turn restrictions all follow one rule: of the tags
//! that concern a mode, the most specific decides. [`CLASSES`] says which tags concern which mode.

use super::tags::Tags;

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

/// The classes of traffic that each mode belongs to, the narrowest first.
const CLASSES: [&[&str]; 3] =
    [&["motorcar", "motor_vehicle", "vehicle"], &["bicycle", "vehicle"], &["foot"]];
/// The ends of the keys that hold along a way, and against it.
const DIRECTIONS: [&str; 2] = [":forward", ":backward"];
/// The keys of a road's cycle lanes, each with the key of its direction.
const CYCLE_LANES: [(&str, &str); 4] = [
    ("cycleway", "cycleway:oneway"),
    ("cycleway:left", "cycleway:left:oneway"),
    ("cycleway:right", "cycleway:right:oneway"),
    ("cycleway:both", "cycleway:both:oneway"),
];

/// Who may use a way or pass a node, from the most open to the least.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Access {
    Public,
    /// Anyone whose trip starts or ends there.
    Destination,
    /// Those with the owner's leave, whose trips also start or end there.
    Private,
    Closed,
}

impl Access {
    /// `None` for a value that says nothing, such as `unknown`. Of a list, the most open holds.
    fn parse(values: &str) -> Option<Self> {
        let one = |value: &str| match value.trim() {
            "yes" | "designated" | "official" | "permissive" | "public" | "dismount"
            | "optional_sidepath" => Some(Self::Public),
            "destination" => Some(Self::Destination),
            "private" | "customers" | "delivery" | "permit" | "residents" | "employees"
            | "members" => Some(Self::Private),
            "no" | "agricultural" | "forestry" | "emergency" | "military" | "psv" | "bus"
            | "taxi" | "restricted" | "use_sidepath" => Some(Self::Closed),
            _ => None,
        };
        values.split(';').filter_map(one).min()
    }

    /// Whether through traffic is barred, but not the start or the end of a trip.
    pub fn is_restricted(self) -> bool {
        matches!(self, Self::Destination | Self::Private)
    }
}

/// The tag that decides a question for one mode.
#[derive(Clone, Copy)]
pub struct Ruling<T> {
    pub value: T,
    /// Whether its key names a class of traffic, as `bicycle` does and `access` does not.
    pub names_mode: bool,
    names_direction: bool,
    /// The position of that class in [`CLASSES`]. A key for all traffic comes after them.
    breadth: usize,
}

/// What a barrier does where no tag says who may pass.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Barrier {
    Opening,
    /// It opens for everyone, which takes time.
    Gate,
    StopsCars,
    StopsWheels,
    StopsAll,
}

impl Barrier {
    /// `None` for a node that is no barrier. One of an unknown kind stops cars.
    pub fn of(tags: &Tags) -> Option<Self> {
        let is_low_kerb = || {
            matches!(tags.get("kerb"), "lowered" | "flush" | "rolled" | "no")
                || tags.get("highway") == "crossing"
        };
        Some(match tags.get("barrier") {
            "" => return None,
            "no" | "entrance" | "arch" | "sally_port" | "coupure" | "cattle_grid"
            | "toll_booth" | "border_control" | "checkpoint" | "height_restrictor" | "spikes" => {
                Self::Opening
            }
            "kerb" if is_low_kerb() => Self::Opening,
            "gate" | "lift_gate" | "swing_gate" | "sliding_gate" | "sliding_beam" | "bump_gate"
            | "hampshire_gate" => Self::Gate,
            "stile" | "kissing_gate" | "turnstile" | "full-height_turnstile" => Self::StopsWheels,
            "wall" | "retaining_wall" | "city_wall" | "fence" | "hedge" => Self::StopsAll,
            _ => Self::StopsCars,
        })
    }

    fn stops(self, mode: Mode) -> bool {
        match self {
            Self::Opening | Self::Gate => false,
            Self::StopsCars => mode == Mode::Car,
            Self::StopsWheels => mode != Mode::Foot,
            Self::StopsAll => true,
        }
    }
}

impl Mode {
    fn belongs_to(self, class: &str) -> bool {
        CLASSES[self as usize].contains(&class)
    }

    /// The most specific tag `TOPIC[:CLASS][:DIRECTION]` that concerns this mode, and whose value
    /// `parse` understands. A narrower class wins, and within a class a key with the direction.
    /// `side` is 0 along the way and 1 against it. Keys on access may leave out their topic.
    fn ruling<'a, T>(
        self,
        tags: &Tags<'a>,
        (topic, side): (&str, usize),
        parse: impl Fn(&'a str) -> Option<T>,
    ) -> Option<Ruling<T>> {
        let classes = CLASSES[self as usize];
        let position = |class: &str| classes.iter().position(|&ours| ours == class);
        let rulings = tags.iter().filter_map(|(key, value)| {
            let undirected = key.strip_suffix(DIRECTIONS[side]);
            let key = undirected.unwrap_or(key);
            let breadth = match key.strip_prefix(topic) {
                Some("") => classes.len(),
                Some(rest) => position(rest.strip_prefix(':')?)?,
                None if topic == "access" => position(key)?,
                None => return None,
            };
            let (names_mode, names_direction) = (breadth < classes.len(), undirected.is_some());
            Some(Ruling { value: parse(value)?, names_mode, names_direction, breadth })
        });
        rulings.min_by_key(|ruling| (ruling.breadth, !ruling.names_direction))
    }

    /// What the access tags say, if anything, along the way and against it.
    pub(super) fn access(self, tags: &Tags) -> [Option<Ruling<Access>>; 2] {
        [0, 1].map(|side| {
            let mut ruling = self.ruling(tags, ("access", side), Access::parse)?;
            // Signs against through traffic are meant for motor vehicles.
            if ruling.value == Access::Destination && !ruling.names_mode && self != Self::Car {
                ruling.value = Access::Public;
            }
            Some(ruling)
        })
    }

    /// Whether the rules on one-way traffic let this mode go along the way, and against it.
    pub(super) fn directions(self, tags: &Tags, access: [Option<Ruling<Access>>; 2]) -> [bool; 2] {
        let ruling = self.ruling(tags, ("oneway", 0), one_way);
        let named = ruling.filter(|ruling| ruling.names_mode);
        if self == Self::Foot {
            return named.map_or([true; 2], |ruling| ruling.value);
        }
        let implied = || {
            tags.get("highway") == "motorway"
                || matches!(tags.get("junction"), "roundabout" | "circular")
        };
        let open = ruling.map_or_else(|| [true, !implied()], |ruling| ruling.value);
        [0, 1].map(|side| {
            // Such as `bicycle:backward=yes` on a street that is one-way for all vehicles.
            let exempt = access[side].is_some_and(|exception| {
                exception.names_direction
                    && exception.names_mode
                    && named.is_none_or(|rule| exception.breadth < rule.breadth)
            });
            let by_lane = self == Self::Bicycle && named.is_none_or(|rule| rule.breadth > 0);
            open[side] || exempt || (by_lane && has_contraflow_lane(tags, side))
        })
    }

    /// Who may pass a barrier, along the way and against it.
    pub(super) fn passage(self, barrier: Barrier, tags: &Tags) -> [Access; 2] {
        let kind = tags.get("barrier");
        let can_lock = barrier == Barrier::Gate || kind.ends_with("gate") || kind == "door";
        let locked = can_lock && tags.get("locked") == "yes";
        self.access(tags).map(|ruling| match ruling {
            Some(ruling) if ruling.names_mode => ruling.value,
            _ => {
                let said = ruling.map(|ruling| ruling.value);
                // A bollard that is tagged private is still in the way of a car.
                let blocks = barrier.stops(self) && said != Some(Access::Public);
                let access = if blocks { Access::Closed } else { said.unwrap_or(Access::Public) };
                if locked { access.max(Access::Private) } else { access }
            }
        })
    }

    /// The rule by which a relation restricts this mode's turns, such as `no_left_turn`.
    pub(super) fn turn_restriction<'a>(self, tags: &Tags<'a>) -> Option<&'a str> {
        let concerned = match tags.get("type").strip_prefix("restriction")? {
            "" => true,
            suffix => self.belongs_to(suffix.strip_prefix(':')?),
        };
        let exempt = tags.get("except").split(';').any(|class| self.belongs_to(class.trim()));
        let rule = self.ruling(tags, ("restriction", 0), Some)?.value;
        (concerned && !exempt && self != Self::Foot).then_some(rule)
    }
}

/// The directions that a value of `oneway` leaves open.
fn one_way(value: &str) -> Option<[bool; 2]> {
    match value {
        "yes" | "true" | "1" => Some([true, false]),
        "-1" | "reverse" => Some([false, true]),
        // Its direction depends on the hour.
        "reversible" => Some([false, false]),
        "no" | "false" | "0" | "alternating" => Some([true, true]),
        _ => None,
    }
}

/// Whether a cycle lane runs in a direction that is closed to other vehicles.
fn has_contraflow_lane(tags: &Tags, side: usize) -> bool {
    CYCLE_LANES.iter().any(|(lane, direction)| match tags.get(lane) {
        "no" | "none" | "separate" => false,
        kind => {
            kind.starts_with("opposite")
                || one_way(tags.get(direction)).is_some_and(|open| open[side])
        }
    })
}

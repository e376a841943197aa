//! From a network and its points to the graph that is searched.
//!
//! A node of that graph is the state of having reached the end of a link, so that a turn can cost
//! time or be forbidden. Walkers turn freely, and all their links into a vertex share one state.
//!
//! A restricted link has two states: one before the trip has used any public road, and one after,
//! from which no public road can be entered again. So such roads only start or end a trip.

use super::graph::{Arc, Graph, Grouped, Ticks, ticks};
use super::job::{Fault, Job};
use super::network::{Link, Network};
use super::profile::{Mode, Profile};
use super::snap::Snap;

/// Slowing down for a right angle at a junction. A turn by θ takes this times 1 − cos θ.
const RIGHT_ANGLE_SECONDS: f32 = 4.0;
const U_TURN_SECONDS: f32 = 20.0;
const NO_STATE: u32 = u32::MAX;

/// A point's place on one link.
#[derive(Clone, Copy, Default)]
struct Stop {
    link: Link,
    /// From the link's start.
    offset: Ticks,
    /// Between the point and the road.
    off_road: Ticks,
}

struct States<'a> {
    network: &'a Network,
    profile: &'a Profile,
    /// Each open link's state. A restricted link's second state follows its first.
    of_link: Vec<u32>,
    count: u32,
}

/// The graph whose first nodes are the `origins` and then the `destinations`.
pub fn expand(
    network: &Network,
    profile: &Profile,
    [origins, destinations]: [&[Option<Snap>]; 2],
    job: Job,
) -> Result<Graph, Fault> {
    let terminals = origins.len() + destinations.len();
    let states = States::new(network, profile, terminals as u32);
    let mut arcs = Vec::new();
    for link in (0..network.edges.len()).flat_map(Link::both) {
        job.check()?;
        let Some(time) = network.time(link) else { continue };
        let first = states.of_link[link.0 as usize];
        states.approaches(link, |from, turn, is_ending| {
            arcs.push((from, Arc { head: first + u32::from(is_ending), time: time + turn }));
        });
    }

    let mut departures = Vec::new();
    for (origin, snap) in (0..).zip(origins) {
        for stop in snap.iter().flat_map(|&snap| states.stops(snap)) {
            let rest = network.time(stop.link).unwrap_or(0) - stop.offset;
            let head = states.of_link[stop.link.0 as usize];
            arcs.push((origin, Arc { head, time: stop.off_road + rest }));
            departures.push((stop.link.0, (origin, stop)));
        }
    }
    let departures = Grouped::new(states.of_link.len(), &departures.iter().copied());
    for (head, snap) in (origins.len() as u32..).zip(destinations) {
        job.check()?;
        for stop in snap.iter().flat_map(|&snap| states.stops(snap)) {
            let time = stop.offset + stop.off_road;
            states.approaches(stop.link, |from, turn, _| {
                arcs.push((from, Arc { head, time: time + turn }));
            });
            // An origin further back on the same link passes no junction.
            for &(origin, start) in departures.of(stop.link.0) {
                if start.offset <= stop.offset {
                    arcs.push((origin, Arc { head, time: start.off_road + time - start.offset }));
                }
            }
        }
    }
    Ok(Graph { arcs: Grouped::new(states.count as usize, &arcs.iter().copied()), terminals })
}

impl<'a> States<'a> {
    fn new(network: &'a Network, profile: &'a Profile, mut count: u32) -> Self {
        let mut of_link = vec![NO_STATE; 2 * network.edges.len()];
        for vertex in 0..network.leaving.len() as u32 {
            let mut shared = [NO_STATE; 2];
            let arriving = network.leaving.of(vertex).iter().map(|link| link.reversed());
            for link in arriving.filter(|&link| network.time(link).is_some()) {
                let restricted = network.edges[link.edge()].restricted;
                let state = &mut shared[usize::from(restricted)];
                if *state == NO_STATE || profile.mode != Mode::Foot {
                    *state = count;
                    count += 1 + u32::from(restricted);
                }
                of_link[link.0 as usize] = *state;
            }
        }
        Self { network, profile, of_link, count }
    }

    fn is_restricted(&self, link: Link) -> bool {
        self.network.edges[link.edge()].restricted
    }

    /// Shows each state from which `link` can be entered, with the time for the turn, and whether
    /// the trip must then end without another public road.
    fn approaches(&self, link: Link, mut visit: impl FnMut(u32, Ticks, bool)) {
        let mut last = NO_STATE;
        for other in self.network.leaving.of(self.network.tail(link)) {
            let from = other.reversed();
            let state = self.of_link[from.0 as usize];
            if state == NO_STATE || state == last {
                continue;
            }
            last = state;
            let Some(turn) = self.turn(from, link) else { continue };
            let restricted = [from, link].map(|link| self.is_restricted(link));
            visit(state, turn, restricted == [false, true]);
            if restricted == [true, true] {
                visit(state + 1, turn, true);
            }
        }
    }

    /// The time lost between two links, or `None` where the turn is not allowed.
    fn turn(&self, from: Link, to: Link) -> Option<Ticks> {
        if self.profile.mode == Mode::Foot {
            return Some(0);
        }
        if self.is_forbidden(from, to) {
            return None;
        }
        let network = self.network;
        let exits = network.leaving.of(network.tail(to));
        let arrival = &network.edges[from.edge()];
        let mut seconds = f32::from(arrival.delays[from.side()]);
        if to == from.reversed() {
            let leads_on = |&exit: &Link| {
                exit != to
                    && network.time(exit).is_some()
                    && (arrival.restricted || !self.is_restricted(exit))
                    && !self.is_forbidden(from, exit)
            };
            if exits.iter().any(leads_on) {
                return None;
            }
            seconds += U_TURN_SECONDS;
        } else if exits.len() > 2 {
            let back = arrival.headings[1 - from.side()];
            let on = network.edges[to.edge()].headings[to.side()];
            let cosine = -(back[0] * on[0] + back[1] * on[1] + back[2] * on[2]);
            seconds += RIGHT_ANGLE_SECONDS * (1.0 - cosine);
        }
        Some(ticks(f64::from(seconds)))
    }

    fn is_forbidden(&self, from: Link, to: Link) -> bool {
        let network = self.network;
        let Some(rules) = network.restrictions.get(&network.tail(to)) else { return false };
        let way = |link: Link| network.edges[link.edge()].way;
        let mut binding = rules.iter().filter(|rule| rule.from == way(from));
        binding.any(|rule| {
            // From a way to itself means turning round, even where the way runs on.
            let names = |exit: Link| {
                rule.to.contains(&way(exit))
                    && (rule.only || way(exit) != rule.from || exit == from.reversed())
            };
            if !rule.only {
                return names(to);
            }
            // The prescribed way may have been clipped off, or be closed to this mode.
            let mut exits = network.leaving.of(network.tail(to)).iter();
            !names(to) && exits.any(|&exit| names(exit) && network.time(exit).is_some())
        })
    }

    /// The open links that a point lies on: those of its edge, or of its junction.
    fn stops(&self, snap: Snap) -> Vec<Stop> {
        let network = self.network;
        let mut places = Vec::new();
        if snap.share == 0.0 || snap.share == 1.0 {
            let links = network.leaving.of(network.edges[snap.edge].ends[snap.share as usize]);
            // A public junction is on no private road, which would otherwise be a short cut.
            let all_restricted = links.iter().all(|&link| self.is_restricted(link));
            for &link in links.iter().filter(|&&link| all_restricted || !self.is_restricted(link)) {
                places.extend([(link, 0.0), (link.reversed(), 1.0)]);
            }
        } else {
            places.extend(Link::both(snap.edge).into_iter().zip([snap.share, 1.0 - snap.share]));
        }
        let off_road = ticks(3.6 * snap.metres / self.profile.off_road_speed());
        let stop = |(link, share): (Link, f64)| {
            let offset = (f64::from(network.time(link)?) * share).round() as Ticks;
            Some(Stop { link, offset, off_road })
        };
        places.into_iter().filter_map(stop).collect()
    }
}

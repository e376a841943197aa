//! From a network and its points to the graph that is searched.
//!
//! A node of that graph is the state of having reached the end of a link, so that a turn can cost
//! time or be forbidden. Walkers turn freely, and all their links into a vertex share one state.
//!
//! Restricted roads only start or end a trip. So a trip has two phases: in the first it may move
//! only towards the main public roads, to links of no greater [`Depth`], and in the second only
//! away from them. A link off the main roads has a state for each phase. A town whose only link is
//! a restricted road is thus reached, but is never a short cut.

use super::access::Mode;
use super::components::Depth;
use super::graph::{Arc, Graph, Grouped, Ticks, ticks};
use super::job::{Fault, Job};
use super::network::{Link, Network};
use super::profile::Profile;
use super::snap::Snap;

/// Slowing down for a right angle at a junction. A turn by θ takes this times 1 − cos θ.
const RIGHT_ANGLE_SECONDS: f32 = 4.0;
const U_TURN_SECONDS: f32 = 20.0;
const NO_STATE: u32 = u32::MAX;

/// A point's place on one link.
#[derive(Clone, Copy, Default)]
pub struct Stop {
    pub link: Link,
    /// From the link's start.
    offset: Ticks,
    /// Between the point and the road.
    off_road: Ticks,
}

impl Stop {
    /// The time to a stop further on along the same link, which passes no junction.
    pub fn straight_to(self, end: Self) -> Option<Ticks> {
        (self.link == end.link && self.offset <= end.offset)
            .then(|| self.off_road + (end.offset - self.offset) + end.off_road)
    }
}

/// A network with its states, which are numbered from 0.
pub struct States {
    pub network: Network,
    profile: Profile,
    depths: Vec<Depth>,
    /// Each open link's state in the first phase. That of the second phase, if any, follows it.
    of_link: Vec<u32>,
    count: u32,
}

impl States {
    pub fn new(network: Network, profile: Profile, depths: Vec<Depth>) -> Self {
        let (mut of_link, mut count) = (vec![NO_STATE; depths.len()], 0);
        let mut shared: Vec<(Depth, u32)> = Vec::new();
        for vertex in 0..network.leaving.len() as u32 {
            shared.clear();
            let arriving = network.leaving.of(vertex).iter().map(|link| link.reversed());
            for link in arriving.filter(|&link| network.time(link).is_some()) {
                let depth = depths[link.0 as usize];
                if let Some(&(_, state)) = shared.iter().find(|known| known.0 == depth) {
                    of_link[link.0 as usize] = state;
                    continue;
                }
                if profile.mode == Mode::Foot {
                    shared.push((depth, count));
                }
                of_link[link.0 as usize] = count;
                count += 1 + u32::from(depth != Depth::default());
            }
        }
        Self { network, profile, depths, of_link, count }
    }

    /// The graph whose nodes are the `origins`, the `destinations` and then the states.
    pub fn graph(
        &self,
        [origins, destinations]: [&[Option<Snap>]; 2],
        job: Job,
    ) -> Result<Graph, Fault> {
        let terminals = origins.len() + destinations.len();
        let node = |state: u32| terminals as u32 + state;
        let mut arcs = Vec::new();
        for link in self.network.links() {
            job.check()?;
            let Some(time) = self.network.time(link) else { continue };
            let first = node(self.of_link[link.0 as usize]);
            self.approaches(link, |from, turn, is_ending| {
                arcs.push((
                    node(from),
                    Arc { head: first + u32::from(is_ending), time: time + turn },
                ));
            });
        }

        let mut departures = Vec::new();
        for (origin, snap) in (0..).zip(origins) {
            for stop in snap.iter().flat_map(|&snap| self.stops(snap)) {
                let (state, time) = self.departure(stop);
                arcs.push((origin, Arc { head: node(state), time }));
                departures.push((stop.link.0, (origin, stop)));
            }
        }
        let departures = Grouped::new(self.of_link.len(), &departures.iter().copied());
        for (head, snap) in (origins.len() as u32..).zip(destinations) {
            job.check()?;
            for stop in snap.iter().flat_map(|&snap| self.stops(snap)) {
                self.arrivals(stop, |from, time| arcs.push((node(from), Arc { head, time })));
                for &(origin, start) in departures.of(stop.link.0) {
                    arcs.extend(start.straight_to(stop).map(|time| (origin, Arc { head, time })));
                }
            }
        }
        Ok(Graph {
            arcs: Grouped::new(node(self.count) as usize, &arcs.iter().copied()),
            terminals,
        })
    }

    /// The state at the end of `link` of a trip that starts on it; `None` where it is closed.
    pub fn first_state(&self, link: Link) -> Option<u32> {
        Some(self.of_link[link.0 as usize]).filter(|&state| state != NO_STATE)
    }

    /// The first state of a trip that starts at `stop`, and the time to it.
    pub fn departure(&self, stop: Stop) -> (u32, Ticks) {
        let rest = self.network.time(stop.link).unwrap_or(0) - stop.offset;
        (self.of_link[stop.link.0 as usize], stop.off_road + rest)
    }

    /// Shows each last state of a trip that ends at `stop`, with the time from it.
    pub fn arrivals(&self, stop: Stop, mut visit: impl FnMut(u32, Ticks)) {
        self.approaches(stop.link, |from, turn, _| visit(from, turn + stop.offset + stop.off_road));
    }

    /// Shows each state from which `link` can be entered, with the time for the turn, and whether
    /// the trip is then in its second phase.
    fn approaches(&self, link: Link, mut visit: impl FnMut(u32, Ticks, bool)) {
        let (mut last, next) = (NO_STATE, self.depths[link.0 as usize]);
        for other in self.network.leaving.of(self.network.tail(link)) {
            let from = other.reversed();
            let state = self.of_link[from.0 as usize];
            if state == NO_STATE || state == last {
                continue;
            }
            last = state;
            let Some(turn) = self.turn(from, link) else { continue };
            let depth = self.depths[from.0 as usize];
            visit(state, turn, next.leaving > depth.leaving);
            let main = Depth::default();
            if depth != main && next != main && next.arriving >= depth.arriving {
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
        let network = &self.network;
        let exits = network.leaving.of(network.tail(to));
        let arrival = &network.edges[from.edge()];
        let mut seconds = f32::from(arrival.delays[from.side()]);
        if to == from.reversed() {
            let leads_on = |&exit: &Link| {
                exit != to
                    && network.time(exit).is_some()
                    && (network.is_restricted(from) || !network.is_restricted(exit))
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
        let network = &self.network;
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
    pub fn stops(&self, snap: Snap) -> Vec<Stop> {
        let network = &self.network;
        let mut places = Vec::new();
        if snap.share == 0.0 || snap.share == 1.0 {
            let links = network.leaving.of(network.edges[snap.edge].ends[snap.share as usize]);
            places.extend(links.iter().flat_map(|&link| [(link, 0.0), (link.reversed(), 1.0)]));
            // A public junction is on no private road, which would otherwise be a short cut.
            let is_public =
                |link: Link| network.time(link).is_some() && !network.is_restricted(link);
            if places.iter().any(|place| is_public(place.0)) {
                places.retain(|place| is_public(place.0));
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

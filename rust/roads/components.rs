//! The parts of a network that are cut off, or lie behind private roads.

use std::collections::VecDeque;

use super::network::{Edge, Link, Network};
use super::profile::Frontage;

/// A cut-off part with less road than this is a scrap, such as a car park with no mapped entrance.
const SCRAP_METRES: f64 = 1000.0;
/// Public streets behind restricted roads are a town, and no gated estate, from this length on.
const TOWN_METRES: f64 = 20_000.0;
/// A part is minor beside one that has this many times its road.
const MINOR: f64 = 4.0;
const UNSEEN: u32 = u32::MAX;

/// How well an edge is tied to the rest of the network.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Connection {
    Main,
    /// In a minor part with streets of its own, such as an island.
    Minor,
    /// In a tiny part, in one of paths alone, or on a one-way stub with no way back.
    Scrap,
}

/// How often the best route between a link and the main public roads changes between public and
/// restricted roads. So those main roads have 0, a private drive 1, a town behind a private bridge
/// 2, and a private drive in that town 3. With one-way roads it differs between the two routes.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub struct Depth {
    /// On the way from the link to the main roads.
    pub leaving: u8,
    /// On the way from the main roads to the link.
    pub arriving: u8,
}

/// Strongly connected components: within one, there is a way there and back.
struct Parts {
    of_vertex: Vec<u32>,
    /// The road within each part.
    metres: Vec<f64>,
}

impl Parts {
    fn new(network: &Network, counts: impl Fn(Link) -> bool) -> Self {
        let is_open = |link: Link| network.time(link).is_some() && counts(link);
        let of_vertex = strong_components(network, is_open);
        let mut parts = Self { metres: vec![0.0; of_vertex.len()], of_vertex };
        for (number, edge) in network.edges.iter().enumerate() {
            if let Some(part) = parts.holding(edge)
                && Link::both(number).into_iter().any(is_open)
            {
                parts.metres[part] += f64::from(edge.metres);
            }
        }
        parts
    }

    /// `None` for an edge that leads from one part to another, with no way back.
    fn holding(&self, edge: &Edge) -> Option<usize> {
        let [start, end] = edge.ends.map(|vertex| self.of_vertex[vertex as usize] as usize);
        (start == end).then_some(start)
    }
}

/// How the edges of a network hang together.
pub struct Components {
    /// For each edge, its part of the network, within which there is a way there and back.
    pub parts: Vec<Option<u32>>,
    /// For each edge.
    pub connections: Vec<Connection>,
    /// For each link.
    pub depths: Vec<Depth>,
}

impl Components {
    /// Also restricts the streets of gated estates: minor public parts that one can enter, or
    /// leave, only by restricted roads. They seldom have tags of their own.
    pub fn new(network: &mut Network) -> Self {
        let (all, public) = rayon::join(
            || Parts::new(network, |_| true),
            || Parts::new(network, |link| !network.is_restricted(link)),
        );
        // For each whole part, the largest public part in it. A part is named by a vertex.
        let mut main: Vec<usize> = (0..all.metres.len()).collect();
        for (part, &whole) in all.of_vertex.iter().enumerate() {
            if public.metres[part] > public.metres[main[whole as usize]] {
                main[whole as usize] = part;
            }
        }
        let (mut is_main, mut has_towns) = (vec![false; network.edges.len()], false);
        for (edge, is_main) in network.edges.iter_mut().zip(&mut is_main) {
            let Some(whole) = all.holding(edge) else { continue };
            let part = public.holding(edge);
            let own = part.map_or(0.0, |part| public.metres[part]);
            if own < (public.metres[main[whole]] / MINOR).min(TOWN_METRES) {
                edge.restricted = [true; 2];
            } else if own > 0.0 {
                *is_main = part == Some(main[whole]);
                has_towns |= !*is_main;
            }
        }
        let parts: Vec<_> =
            network.edges.iter().map(|edge| all.holding(edge).map(|part| part as u32)).collect();
        let depth = |link| u8::from(network.is_restricted(link));
        let depths = network.links().map(depth).map(|leaving| Depth { leaving, arriving: leaving });
        let mut depths: Vec<Depth> = depths.collect();
        if has_towns {
            let [leaving, arriving] =
                [true, false].map(|backward| count_changes(network, &parts, &is_main, backward));
            for (depth, counted) in depths.iter_mut().zip(leaving.into_iter().zip(arriving)) {
                if let (Some(leaving), Some(arriving)) = counted {
                    *depth = Depth { leaving, arriving };
                }
            }
        }
        Self { parts, connections: connections(network, &all), depths }
    }
}

fn connections(network: &Network, all: &Parts) -> Vec<Connection> {
    let minor = all.metres.iter().copied().fold(0.0, f64::max) / MINOR;
    let (mut has_streets, mut main_has_streets) = (vec![false; all.metres.len()], false);
    let streets = network.edges.iter().filter(|edge| edge.frontage == Frontage::Street);
    for part in streets.filter_map(|edge| all.holding(edge)) {
        has_streets[part] = true;
        main_has_streets |= all.metres[part] >= minor;
    }
    let connection = |edge: &Edge| match all.holding(edge) {
        None if f64::from(edge.metres) < minor => Connection::Scrap,
        Some(part) if main_has_streets && !has_streets[part] => Connection::Scrap,
        Some(part) if all.metres[part] < minor.min(SCRAP_METRES) => Connection::Scrap,
        Some(part) if all.metres[part] < minor => Connection::Minor,
        _ => Connection::Main,
    };
    network.edges.iter().map(connection).collect()
}

/// For each link, the fewest changes between public and restricted roads on a route from the main
/// edges of its own part, or to them if `backward`. A breadth-first search with weights 0 and 1.
fn count_changes(
    network: &Network,
    parts: &[Option<u32>],
    is_main: &[bool],
    backward: bool,
) -> Vec<Option<u8>> {
    let is_open = |link: &Link| network.time(*link).is_some() && parts[link.edge()].is_some();
    let roots = network.links().filter(is_open);
    let roots = roots.filter(|&link| is_main[link.edge()] && !network.is_restricted(link));
    let mut waiting: VecDeque<(Link, u8)> = roots.map(|link| (link, 0)).collect();
    let mut changes = vec![None; 2 * network.edges.len()];
    while let Some((link, count)) = waiting.pop_front() {
        if changes[link.0 as usize].is_some() {
            continue;
        }
        changes[link.0 as usize] = Some(count);
        let vertex = if backward { network.tail(link) } else { network.head(link) };
        let others = network.leaving.of(vertex).iter();
        for next in others.map(|&out| if backward { out.reversed() } else { out }).filter(is_open) {
            if network.is_restricted(next) == network.is_restricted(link) {
                waiting.push_front((next, count));
            } else {
                waiting.push_back((next, count.saturating_add(1)));
            }
        }
    }
    changes
}

/// Names each vertex's strongly connected component by one of its vertices (Kosaraju).
fn strong_components(network: &Network, is_open: impl Fn(Link) -> bool) -> Vec<u32> {
    let vertices = network.leaving.len();
    let (mut seen, mut finished) = (vec![false; vertices], Vec::with_capacity(vertices));
    let mut path = Vec::new();
    for root in 0..vertices as u32 {
        if !std::mem::replace(&mut seen[root as usize], true) {
            path.push((root, 0_u32));
        }
        while let Some((vertex, tried)) = path.pop() {
            let Some(&link) = network.leaving.of(vertex).get(tried as usize) else {
                finished.push(vertex);
                continue;
            };
            path.push((vertex, tried + 1));
            let next = network.head(link);
            if is_open(link) && !std::mem::replace(&mut seen[next as usize], true) {
                path.push((next, 0));
            }
        }
    }
    let (mut part, mut waiting) = (vec![UNSEEN; vertices], Vec::new());
    for &root in finished.iter().rev() {
        waiting.push(root);
        while let Some(vertex) = waiting.pop() {
            if part[vertex as usize] == UNSEEN {
                part[vertex as usize] = root;
                let back =
                    network.leaving.of(vertex).iter().filter(|link| is_open(link.reversed()));
                waiting.extend(back.map(|&link| network.head(link)));
            }
        }
    }
    part
}

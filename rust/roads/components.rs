//! The parts of a network that are cut off, or lie behind private roads.

use super::network::{Link, Network};

/// A part with less road than this is a scrap, such as a car park whose entrance is not mapped.
const SCRAP_METRES: f64 = 1000.0;
/// A part is minor beside one that has this many times its road.
const MINOR: f64 = 4.0;
const UNSEEN: u32 = u32::MAX;

/// For each edge, whether one can go there and back from only a scrap of road.
pub fn scraps(network: &Network) -> Vec<bool> {
    let part = strong_components(network);
    let inside = |ends: [u32; 2]| {
        let [start, end] = ends.map(|vertex| part[vertex as usize] as usize);
        (start == end).then_some(start)
    };
    let mut metres = vec![0.0; part.len()];
    for edge in &network.edges {
        if let Some(part) = inside(edge.ends) {
            metres[part] += f64::from(edge.metres);
        }
    }
    let least = SCRAP_METRES.min(metres.iter().copied().fold(0.0, f64::max) / MINOR);
    let sizes = network.edges.iter();
    sizes.map(|e| inside(e.ends).map_or(f64::from(e.metres), |part| metres[part]) < least).collect()
}

/// Restricts the streets that only restricted roads lead to. Those of a gated estate seldom have
/// tags of their own, and a trip could otherwise not end there.
pub fn restrict_enclaves(network: &mut Network) {
    let vertices = network.leaving.len();
    let mut public = Sets((0..vertices as u32).collect());
    for edge in network.edges.iter().filter(|edge| !edge.restricted) {
        public.unite(edge.ends);
    }
    let mut all = Sets(public.0.clone());
    let mut metres = vec![0.0; vertices];
    for edge in &network.edges {
        if edge.restricted {
            all.unite(edge.ends);
        } else {
            metres[public.find(edge.ends[0])] += f64::from(edge.metres);
        }
    }
    let mut largest = vec![0.0_f64; vertices];
    for (vertex, &size) in (0..).zip(&metres) {
        let whole = all.find(vertex);
        largest[whole] = largest[whole].max(size);
    }
    for edge in &mut network.edges {
        let vertex = edge.ends[0];
        edge.restricted |= MINOR * metres[public.find(vertex)] < largest[all.find(vertex)];
    }
}

/// Disjoint sets, as each member's parent.
struct Sets(Vec<u32>);

impl Sets {
    fn find(&mut self, member: u32) -> usize {
        let mut at = member as usize;
        while self.0[at] as usize != at {
            self.0[at] = self.0[self.0[at] as usize];
            at = self.0[at] as usize;
        }
        at
    }

    fn unite(&mut self, members: [u32; 2]) {
        let [a, b] = members.map(|member| self.find(member));
        self.0[a.max(b)] = a.min(b) as u32;
    }
}

/// Names each vertex's strongly connected component by one of its vertices (Kosaraju).
fn strong_components(network: &Network) -> Vec<u32> {
    let vertices = network.leaving.len();
    let is_open = |link: Link| network.time(link).is_some();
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

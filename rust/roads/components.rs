//! The parts of a network that are cut off, or lie behind private roads.

use super::network::{Edge, Link, Network};

/// A part with less road than this is a scrap, such as a car park whose entrance is not mapped.
const SCRAP_METRES: f64 = 1000.0;
/// A part is minor beside one that has this many times its road.
const MINOR: f64 = 4.0;
const UNSEEN: u32 = u32::MAX;

/// Strongly connected components: within one, there is a way there and back.
struct Parts {
    of_vertex: Vec<u32>,
    /// The road within each part.
    metres: Vec<f64>,
}

impl Parts {
    fn new(network: &Network, counts: impl Fn(&Edge) -> bool) -> Self {
        let is_open =
            |link: Link| counts(&network.edges[link.edge()]) && network.time(link).is_some();
        let of_vertex = strong_components(network, is_open);
        let mut parts = Self { metres: vec![0.0; of_vertex.len()], of_vertex };
        for edge in network.edges.iter().filter(|edge| counts(edge)) {
            if let Some(part) = parts.holding(edge) {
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

/// Restricts the streets that one can enter, or leave, only by restricted roads. Those of a gated
/// estate seldom have tags of their own, and a trip could otherwise not start or end there.
///
/// Returns for each edge whether it is a scrap, or a stub with no way back.
pub fn classify(network: &mut Network) -> Vec<bool> {
    let (all, public) = rayon::join(
        || Parts::new(network, |_| true),
        || Parts::new(network, |edge| !edge.restricted),
    );
    let mut largest_public = vec![0.0_f64; all.metres.len()];
    for (&whole, &metres) in all.of_vertex.iter().zip(&public.metres) {
        largest_public[whole as usize] = largest_public[whole as usize].max(metres);
    }
    let minor = all.metres.iter().copied().fold(0.0, f64::max) / MINOR;
    let classify = |edge: &mut Edge| {
        let Some(whole) = all.holding(edge) else { return f64::from(edge.metres) < minor };
        let own = public.holding(edge).map_or(0.0, |part| public.metres[part]);
        edge.restricted |= MINOR * own < largest_public[whole];
        all.metres[whole] < minor.min(SCRAP_METRES)
    };
    network.edges.iter_mut().map(classify).collect()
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

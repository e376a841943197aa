//! Linear rows that keep open sites a minimum distance apart.

use rstar::RTree;
use rstar::primitives::GeomWithData;

use crate::control::Control;
use crate::geo::Space;

/// Compressed rows of the form Σ weight · x ≤ limit.
#[derive(Debug)]
pub struct SpacingRows {
    /// Where each row's terms begin, and where the last row's end.
    pub starts: Vec<usize>,
    /// Each term's site.
    pub members: Vec<usize>,
    /// Each term's weight.
    pub weights: Vec<f64>,
    /// Each row's limit.
    pub limits: Vec<f64>,
}

impl SpacingRows {
    fn push(&mut self, terms: impl Iterator<Item = (usize, f64)>, limit: f64) {
        for (site, weight) in terms {
            self.members.push(site);
            self.weights.push(weight);
        }
        self.starts.push(self.members.len());
        self.limits.push(limit);
    }

    /// At most one site of a clique. Existing sites may be close to each other, so each gets a row
    /// of its own.
    fn push_clique(&mut self, clique: &[usize], is_new: &[bool]) {
        let mut old: Vec<_> = clique.iter().filter(|&&site| !is_new[site]).map(Some).collect();
        if old.len() == clique.len() {
            return;
        }
        if old.is_empty() {
            old.push(None);
        }
        for kept in old {
            let sites = clique.iter().filter(|&site| is_new[*site] || Some(site) == kept);
            self.push(sites.map(|&site| (site, 1.0)), 1.0);
        }
    }
}

/// A set of sites: the words of its bit vector that are not zero, each with its index, rising.
type SiteSet = Vec<(usize, u64)>;

/// Rows under which no new site is closer than `distance` to another open one. None if `control`
/// stops the work before the close pairs are known.
///
/// The close pairs are covered greedily by cliques, since one row for a clique bounds a plan far
/// more tightly than one for each pair. If `control` stops that, the pairs that are left get one
/// row for each site, which allows the same plans.
pub fn rows(
    points: &[[f64; 2]],
    is_new: &[bool],
    distance: f64,
    space: Space,
    control: &Control,
) -> Option<SpacingRows> {
    Some(cover(&neighbours(points, distance, space, control)?, is_new, control))
}

/// The same rows for any pairs that exclude each other. `conflicts` has a rising list for each
/// site, and holds each pair both ways.
pub fn conflict_rows(conflicts: &[Vec<usize>], control: &Control) -> SpacingRows {
    let word = |sites: &[usize]| (sites[0] / 64, sites.iter().map(|site| 1 << (site % 64)).sum());
    let set = |sites: &Vec<usize>| sites.chunk_by(|a, b| a / 64 == b / 64).map(word).collect();
    cover(&conflicts.iter().map(set).collect::<Vec<_>>(), &vec![true; conflicts.len()], control)
}

fn cover(near: &[SiteSet], is_new: &[bool], control: &Control) -> SpacingRows {
    let mut uncovered = near.to_vec();
    let mut rows =
        SpacingRows { starts: vec![0], members: vec![], weights: vec![], limits: vec![] };
    let mut in_clique = vec![0_u64; near.len().div_ceil(64)];
    for first in 0..near.len() {
        while members(&uncovered[first]).next().is_some() && !control.should_stop() {
            let clique = clique_around(first, near, &uncovered[first]);
            for &site in &clique {
                in_clique[site / 64] |= 1 << (site % 64);
            }
            for &member in &clique {
                uncovered[member].iter_mut().for_each(|(at, bits)| *bits &= !in_clique[*at]);
            }
            for &site in &clique {
                in_clique[site / 64] = 0;
            }
            rows.push_clique(&clique, is_new);
        }
        let is_left = |&other: &usize| other > first && (is_new[first] || is_new[other]);
        let left: Vec<_> = members(&uncovered[first]).filter(is_left).collect();
        if !left.is_empty() {
            let count = left.len() as f64;
            let others = left.into_iter().map(|site| (site, 1.0));
            rows.push([(first, count)].into_iter().chain(others), count);
        }
    }
    rows
}

/// A maximal clique with `first`, rising. Its `preferred` neighbours get the first chance to join.
fn clique_around(first: usize, near: &[SiteSet], preferred: &SiteSet) -> Vec<usize> {
    let (mut clique, mut allowed) = (vec![first], near[first].clone());
    for site in members(preferred).chain(members(&near[first])) {
        let word = allowed.binary_search_by_key(&(site / 64), |word| word.0);
        if word.is_ok_and(|at| allowed[at].1 >> (site % 64) & 1 == 1) {
            clique.push(site);
            intersect(&mut allowed, &near[site]);
            if allowed.is_empty() {
                break;
            }
        }
    }
    clique.sort_unstable();
    clique
}

fn intersect(set: &mut SiteSet, other: &SiteSet) {
    let mut others = other.iter().peekable();
    set.retain_mut(|(at, bits)| {
        while others.next_if(|word| word.0 < *at).is_some() {}
        *bits &= others.next_if(|word| word.0 == *at).map_or(0, |word| word.1);
        *bits != 0
    });
}

fn members(set: &SiteSet) -> impl Iterator<Item = usize> {
    set.iter().flat_map(|&(at, bits)| {
        std::iter::successors(Some(bits), |bits| Some(bits & bits.wrapping_sub(1)))
            .take_while(|&bits| bits != 0)
            .map(move |bits| 64 * at + bits.trailing_zeros() as usize)
    })
}

/// For each point, the others closer than `distance`.
fn neighbours(
    points: &[[f64; 2]],
    distance: f64,
    space: Space,
    control: &Control,
) -> Option<Vec<SiteSet>> {
    // Sites exactly `distance` apart may both open, whichever way rounding falls.
    let squared = space.squared_chord_of(distance) * (1.0 - 1e-12);
    let places: Vec<_> = points.iter().map(|&point| space.point(point)).collect();
    let tree = RTree::bulk_load(
        places.iter().zip(0..).map(|(&at, site)| GeomWithData::new(at, site)).collect(),
    );
    let mut words = vec![0_u64; points.len().div_ceil(64)];
    let near = |(site, &at): (usize, &[f64; 3])| {
        let found = tree.locate_within_distance(at, squared).map(|found| found.data);
        for other in found.filter(|&other: &usize| other != site && distance > 0.0) {
            words[other / 64] |= 1 << (other % 64);
        }
        let set = words.iter_mut().map(std::mem::take).enumerate().filter(|word| word.1 != 0);
        (!control.must_stop()).then(|| set.collect())
    };
    places.iter().enumerate().map(near).collect()
}

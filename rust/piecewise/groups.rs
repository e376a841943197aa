//! Sorts the zones into groups of similar ones. A group's rows are sums over its zones, and a sum
//! of similar rows loses little. Similar zones in one vector also need the same work.

use rayon::prelude::*;

use super::{Reach, Scope};
use crate::control::Control;
use crate::simd::LOG_ZERO;

/// The zones between two looks at the clock.
const ZONES_PER_LOOK: usize = 256;

/// A zone that a free site can move.
pub(super) struct Member {
    /// Its row in the market.
    pub row: usize,
    pub reach: Reach,
    potential: f64,
    /// The two free sites that attract it most, each with its stored attraction.
    favourites: [(usize, f64); 2],
}

/// About `count` groups of equal potential; `None` if stopped.
pub(super) fn groups(scope: &Scope, count: usize, control: &Control) -> Option<Vec<Vec<Member>>> {
    let describe = |row| {
        (row % ZONES_PER_LOOK != 0 || !control.should_stop()).then(|| {
            let reach = scope.reach(row);
            Member { row, reach, potential: reach.potential(), favourites: favourites(scope, row) }
        })
    };
    let mut members: Vec<_> =
        (0..scope.rows()).into_par_iter().map(describe).collect::<Option<_>>()?;
    members.retain(|member| member.potential > 0.0 && member.favourites[0].0 < scope.free);
    let ranks = ranks(&members, scope.free);
    members.sort_by_cached_key(|member| {
        let [(first, _), (second, _)] = member.favourites;
        // Within a pair of favourites, by how far the range goes.
        (ranks[first], ranks.get(second), (member.reach.to * 1e3) as i64)
    });

    let share = scope.potential / count.max(1) as f64;
    let (mut groups, mut held, mut favourite) = (Vec::<Vec<_>>::new(), f64::INFINITY, 0);
    for member in members {
        // A group rather ends where the favourite site changes.
        if held >= share * if member.favourites[0].0 == favourite { 1.5 } else { 0.75 } {
            groups.push(Vec::new());
            held = 0.0;
        }
        (held, favourite) = (held + member.potential, member.favourites[0].0);
        groups.last_mut()?.push(member);
    }
    Some(groups)
}

fn favourites(scope: &Scope, row: usize) -> [(usize, f64); 2] {
    let mut best = [(usize::MAX, LOG_ZERO); 2];
    for site in scope.stored(row) {
        if site.1 > best[0].1 {
            best = [site, best[0]];
        } else if site.1 > best[1].1 {
            best[1] = site;
        }
    }
    best
}

/// Each site's place in an order that keeps neighbours together. Two sites are the nearer, the more
/// potential has them as its two favourites; clusters are joined from the nearest pair on.
fn ranks(members: &[Member], sites: usize) -> Vec<usize> {
    let mut links = std::collections::BTreeMap::new();
    for member in members {
        let [(first, _), (second, _)] = member.favourites;
        if second < sites {
            *links.entry([first.min(second), first.max(second)]).or_insert(0.0) += member.potential;
        }
    }
    let mut links: Vec<([usize; 2], f64)> = links.into_iter().collect();
    links.sort_by(|a, b| b.1.total_cmp(&a.1));
    let mut cluster_of: Vec<_> = (0..sites).collect();
    let mut clusters: Vec<_> = (0..sites).map(|site| vec![site]).collect();
    for (pair, _) in links {
        let mut pair = pair.map(|site| cluster_of[site]);
        pair.sort_by_key(|&cluster| clusters[cluster].len());
        let [smaller, larger] = pair;
        if smaller != larger {
            for site in std::mem::take(&mut clusters[smaller]) {
                cluster_of[site] = larger;
                clusters[larger].push(site);
            }
        }
    }
    let mut ranks = vec![0; sites];
    for (rank, site) in clusters.into_iter().flatten().enumerate() {
        ranks[site] = rank;
    }
    ranks
}

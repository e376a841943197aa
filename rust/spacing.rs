//! Groups of sites that are too close together for two of them to open.

use rstar::RTree;
use rstar::primitives::GeomWithData;

use crate::geo::Space;

/// Groups whose members are all closer than `distance` to each other, and which together cover
/// every such pair. One row for a group bounds a plan far more tightly than one for each pair.
pub fn crowded_groups(points: &[[f64; 2]], distance: f64, space: Space) -> Vec<Vec<usize>> {
    let near = neighbours(points, distance, space);
    let mut covered: Vec<Vec<bool>> = near.iter().map(|near| vec![false; near.len()]).collect();
    let mut groups = Vec::new();
    for first in 0..points.len() {
        for at in 0..near[first].len() {
            if covered[first][at] {
                continue;
            }
            let mut group = vec![first];
            // Those in uncovered pairs with `first` get the first chance to join.
            let mut candidates: Vec<_> = (0..near[first].len()).collect();
            candidates.sort_by_key(|&other| covered[first][other]);
            for site in candidates.into_iter().map(|other| near[first][other]) {
                if group[1..].iter().all(|member| near[site].binary_search(member).is_ok()) {
                    group.push(site);
                }
            }
            group.sort_unstable();
            for &member in &group {
                for (other, covered) in near[member].iter().zip(&mut covered[member]) {
                    *covered |= group.binary_search(other).is_ok();
                }
            }
            groups.push(group);
        }
    }
    groups
}

/// For each point, the others closer than `distance`, rising.
fn neighbours(points: &[[f64; 2]], distance: f64, space: Space) -> Vec<Vec<usize>> {
    // Sites exactly `distance` apart may both open, whichever way rounding falls.
    let squared = space.squared_chord_of(distance) * (1.0 - 1e-12);
    let places: Vec<_> = points.iter().map(|&point| space.point(point)).collect();
    let tree = RTree::bulk_load(
        places.iter().zip(0..).map(|(&at, site)| GeomWithData::new(at, site)).collect(),
    );
    let near = |(site, &at): (usize, &[f64; 3])| {
        let found = tree.locate_within_distance(at, squared).map(|found| found.data);
        let mut near: Vec<usize> = found.filter(|&other| other != site && distance > 0.0).collect();
        near.sort_unstable();
        near
    };
    places.iter().enumerate().map(near).collect()
}

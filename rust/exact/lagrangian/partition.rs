//! Groups a region's tiles into blocks that care about different sites. It needs no coordinates.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use crate::kernels::PlanState;

/// Some tiles, and what each site alone would add in them.
#[derive(Default)]
struct Group {
    tiles: Vec<u32>,
    gains: BTreeMap<usize, f64>,
    zones: usize,
}

impl Group {
    fn absorb(&mut self, other: Self) {
        self.tiles.extend(other.tiles);
        self.zones += other.zones;
        for (site, gain) in other.gains {
            *self.gains.entry(site).or_default() += gain;
        }
    }
}

/// At most `blocks` rising lists that hold each tile of the state's market once.
///
/// Tiles start out grouped by their best site. Then the smallest group joins the one most like it,
/// again and again.
pub fn partition(state: &PlanState, sites: &[usize], blocks: usize) -> Vec<Vec<u32>> {
    let mut by_site = BTreeMap::<usize, Group>::new();
    for tile in state.market().all_tiles() {
        let gains = state.gains_within(&[tile], sites).into_iter().enumerate();
        let gains: BTreeMap<_, _> = gains.filter(|entry| entry.1 > 0.0).collect();
        let best = gains.iter().max_by(|a, b| a.1.total_cmp(b.1)).map_or(0, |entry| *entry.0);
        let zones = state.market().tiles()[tile as usize].rows().len();
        by_site.entry(best).or_default().absorb(Group { tiles: vec![tile], gains, zones });
    }
    let mut groups: Vec<_> = by_site.into_values().collect();
    while groups.len() > blocks.max(1) {
        groups.sort_by_key(|group| Reverse(group.zones));
        let Some(smallest) = groups.pop() else { break };
        let mut own = vec![0.0; sites.len()];
        smallest.gains.iter().for_each(|(&at, &gain)| own[at] = gain);
        let likeness = |group: &Group| {
            let (shared, size) =
                group.gains.iter().fold((0.0, f64::MIN_POSITIVE), |sums, (&at, gain)| {
                    (sums.0 + own[at] * gain, sums.1 + gain * gain)
                });
            shared / size.sqrt()
        };
        let scored = groups.iter_mut().map(|group| (likeness(group), group));
        if let Some((_, closest)) = scored.max_by(|a, b| a.0.total_cmp(&b.0)) {
            closest.absorb(smallest);
        }
    }
    for group in &mut groups {
        group.tiles.sort_unstable();
    }
    groups.into_iter().map(|group| group.tiles).collect()
}

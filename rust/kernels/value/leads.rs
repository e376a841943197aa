//! What open sites add where only a zone's best one counts.

use super::PlanState;
use crate::simd::LOG_ZERO;

impl PlanState<'_> {
    /// For every site, what such zones would lose if it closed.
    pub fn leads(&self) -> Vec<f64> {
        let mut leads = vec![0.0; self.market.sites()];
        for tile in self.market.tiles().iter().filter(|tile| tile.is_best_site()) {
            // For each zone: the best site, its log attraction and the runner-up's.
            let mut ranks = vec![(0, LOG_ZERO, LOG_ZERO); tile.rows().len()];
            for (site, slot) in self.plan().iter().filter_map(|&at| Some((at, tile.slot(at)?))) {
                for (rank, &attraction) in ranks.iter_mut().zip(tile.column(slot)) {
                    if attraction > rank.1 {
                        *rank = (site, attraction, rank.1);
                    } else if attraction > rank.2 {
                        rank.2 = attraction;
                    }
                }
            }
            for (lane, (site, best, second)) in ranks.into_iter().enumerate() {
                if best > second {
                    let zone = tile.zone(0.0, lane);
                    leads[site] += zone.at(best).0 - zone.at(second).0;
                }
            }
        }
        leads
    }
}

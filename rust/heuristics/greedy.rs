//! Greedy, evaluated lazily.

use super::NOTHING;
use crate::control::Control;
use crate::kernels::{Gain, PlanState};
use crate::rules::{Fix, Rules};

/// The sites of a round's first batch. It finds a good gain for the others' ceilings to face.
const FIRST_BATCH: usize = 4;
/// A batch costs about as much to start as this many cells take.
const BATCH_CELLS: usize = 1 << 12;
/// A larger first batch skips too little to be lazy.
const LARGEST_FIRST_BATCH: usize = 8;
/// Where ceilings rule out few sites, they are renewed only once in this many rounds.
const RENEWAL: usize = 4;

/// Opens the site that adds most, the earliest of equals, until none fits or adds anything.
/// Returns what the last one added.
///
/// A site is skipped only where a ceiling on its gain shows that it cannot win, so the answer is
/// plain greedy's whether or not the zones are concave.
pub fn greedy(state: &mut PlanState, rules: &Rules, control: &Control) -> f64 {
    let closed = |site: &usize| state.plan().binary_search(site).is_err();
    let free = (0..rules.fixes.len()).filter(|&site| rules.fixes[site] == Fix::Free).filter(closed);
    let mut queue: Vec<(f64, usize)> = free.map(|site| (f64::INFINITY, site)).collect();
    let concave = state.market().tiles().iter().all(|tile| tile.surely_concave());
    let market = state.market();
    let worth_a_start = BATCH_CELLS * market.sites() / market.cells().max(1);
    let first_batch = worth_a_start.clamp(FIRST_BATCH, LARGEST_FIRST_BATCH);
    let (mut last_gain, mut futile_rounds) = (0.0, 0);
    while state.plan().len() < rules.limit {
        let room = rules.room(state.plan());
        if !room.is_empty() {
            queue.retain(|&(_, site)| rules.fits(&room, site));
        }
        queue.sort_by(|a, b| b.0.total_cmp(&a.0));
        let value = state.value();
        let (mut best, mut chosen) = (NOTHING * value, None);
        let rounds_left = rules.limit - state.plan().len() - 1;
        let renew = concave
            || futile_rounds == 0
            || (futile_rounds % RENEWAL == 0 && rounds_left >= RENEWAL);
        let mut seen = 0;
        loop {
            let rounding = 1e-12 * (value + best);
            let contenders = queue[seen..].partition_point(|entry| entry.0 + rounding >= best);
            let unknown = queue[seen..].partition_point(|entry| entry.0 == f64::INFINITY);
            let batch = if futile_rounds > 0 { contenders } else { first_batch + 2 * seen };
            let entries = &mut queue[seen..][..contenders.min(batch.max(unknown))];
            if entries.is_empty() {
                break;
            }
            if control.must_stop() {
                return last_gain;
            }
            let sites: Vec<_> = entries.iter().map(|entry| entry.1).collect();
            let gains = if renew {
                state.gains_with_ceilings(&sites)
            } else {
                state
                    .gains(&sites)
                    .into_iter()
                    .map(|now| Gain { now, ceiling: f64::INFINITY })
                    .collect()
            };
            for ((ceiling, site), gain) in entries.iter_mut().zip(gains) {
                *ceiling = gain.ceiling.min(*ceiling);
                if gain.now > best
                    || (gain.now == best && chosen.is_some_and(|other| *site < other))
                {
                    (best, chosen) = (gain.now, Some(*site));
                }
            }
            seen += sites.len();
        }
        // Gains tend to fall, so a ceiling near this round's best will not rule its site out next.
        let loose = queue.iter().filter(|entry| entry.0 > 0.9 * best).count();
        futile_rounds = if 3 * loose > 2 * queue.len() { futile_rounds + 1 } else { 0 };
        let Some(site) = chosen else { break };
        last_gain = best;
        state.grow(site);
        queue.retain(|entry| entry.1 != site);
    }
    last_gain
}

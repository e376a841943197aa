//! Greedy, evaluated lazily.

use super::NOTHING;
use crate::control::Control;
use crate::kernels::Standing;
use crate::rules::{Fix, Rules};

/// The sites of a round's first batch. Each further batch is twice the one before.
const FIRST_BATCH: usize = 4;

/// Opens the site that adds most, the earliest of equals, until none fits or adds anything.
/// Returns what the last one added.
///
/// A site is skipped only where a ceiling on its gain shows that it cannot win, so the answer is
/// plain greedy's whether or not the zones are concave.
pub fn greedy(standing: &mut Standing, rules: &Rules, control: &Control) -> f64 {
    let closed = |site: &usize| standing.plan().binary_search(site).is_err();
    let free = (0..rules.fixes.len()).filter(|&site| rules.fixes[site] == Fix::Free).filter(closed);
    let mut queue: Vec<(f64, usize)> = free.map(|site| (f64::INFINITY, site)).collect();
    let mut last_gain = 0.0;
    while standing.plan().len() < rules.limit {
        let room = rules.room(standing.plan());
        queue.retain(|&(_, site)| rules.fits(&room, site));
        queue.sort_by(|a, b| b.0.total_cmp(&a.0));
        let value = standing.value();
        let (mut best, mut chosen) = (NOTHING * value, None);
        let (mut seen, mut batch) = (0, FIRST_BATCH);
        loop {
            let rounding = 1e-12 * (value + best);
            let contenders = queue[seen..].partition_point(|entry| entry.0 + rounding >= best);
            let unknown = queue[seen..].partition_point(|entry| entry.0 == f64::INFINITY);
            // Few sites are ruled out by a third look that the first two left in.
            let size =
                if seen > 2 * FIRST_BATCH && contenders < 8 * batch { contenders } else { batch };
            let entries = &mut queue[seen..][..contenders.min(size.max(unknown))];
            if entries.is_empty() {
                break;
            }
            if control.must_stop() {
                return last_gain;
            }
            let sites: Vec<_> = entries.iter().map(|entry| entry.1).collect();
            for ((ceiling, site), gain) in
                entries.iter_mut().zip(standing.gains_with_ceilings(&sites))
            {
                *ceiling = gain.ceiling.min(*ceiling);
                if gain.now > best
                    || (gain.now == best && chosen.is_some_and(|other| *site < other))
                {
                    (best, chosen) = (gain.now, Some(*site));
                }
            }
            seen += sites.len();
            batch *= 2;
        }
        let Some(site) = chosen else { break };
        last_gain = best;
        standing.open(site);
        queue.retain(|entry| entry.1 != site);
    }
    last_gain
}

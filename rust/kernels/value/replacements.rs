//! The best single exchange for each of a plan's choices.

use super::PlanState;
use crate::control::Control;
use crate::problem::Rules;

/// A partner in an exchange, or none where the site changes alone, and the change in the value
/// net of costs.
type Replacement = (Option<usize>, f64);

impl PlanState<'_> {
    /// For each of the open sites `leaving`, the best of the closed sites `entering` to take its place,
    /// and for each of those the best site to make way. None where the rules allow no such change.
    ///
    /// The rules must allow the plan, and fix none of the listed sites. Nothing is returned if
    /// `control` stops the work.
    pub fn replacements(
        &self,
        rules: &Rules,
        leaving: &[usize],
        entering: &[usize],
        control: &Control,
    ) -> Option<[Vec<Option<Replacement>>; 2]> {
        let (market, plan, mut state) = (self.market(), self.plan(), self.clone());
        let (value, gains) = (state.value(), state.gains(entering));
        let (mut of_leaving, mut of_entering) =
            (vec![None; leaving.len()], vec![None; entering.len()]);
        if plan.len() < rules.limit {
            let room = rules.room(plan);
            for ((&site, gain), best) in entering.iter().zip(&gains).zip(&mut of_entering) {
                if completes(rules, &room, 0, site) {
                    keep_better(best, (None, gain - rules.cost(&[site])));
                }
            }
        }
        for (&out, best) in leaving.iter().zip(&mut of_leaving) {
            if control.must_stop() {
                return None;
            }
            // Gains change only on the tiles that the leaving site reaches.
            let tiles = market.tiles_reached(&[out]);
            let everywhere = tiles.len() == market.tiles().len();
            let outdated =
                if everywhere { gains.clone() } else { state.gains_within(&tiles, entering) };
            state.close(out);
            let renewed = state.gains_within(&tiles, entering);
            let alone = state.value() - value + rules.cost(&[out]);
            let room = rules.room(state.plan());
            let broken = room.iter().filter(|&&room| room < 0.0).count();
            if broken == 0 {
                keep_better(best, (None, alone));
            }
            for (at, &site) in entering.iter().enumerate() {
                if completes(rules, &room, broken, site) {
                    let change =
                        alone + (gains[at] - outdated[at]) + renewed[at] - rules.cost(&[site]);
                    keep_better(best, (Some(site), change));
                    keep_better(&mut of_entering[at], (Some(out), change));
                }
            }
            state.open(out);
        }
        Some([of_leaving, of_entering])
    }
}

/// Whether every row holds once `site` joins a plan that leaves `room` and breaks `broken` rows.
fn completes(rules: &Rules, room: &[f64], broken: usize, site: usize) -> bool {
    let rows = rules.rows_of(site);
    rows.iter().all(|&(row, weight)| weight <= room[row])
        && rows.iter().filter(|&&(row, _)| room[row] < 0.0).count() == broken
}

fn keep_better(best: &mut Option<Replacement>, offer: Replacement) {
    if best.is_none_or(|best| offer.1 > best.1) {
        *best = Some(offer);
    }
}

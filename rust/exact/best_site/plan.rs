//! Good plans: rounding, local search, and the best of two plans place by place.

use super::allocation::best_allocation;
use super::problem::Problem;
use super::rankings::Rankings;
use super::tuning::ZONES_PER_LOOK;
use super::unions::Unions;
use super::values::Entry;
use crate::control::Control;
use crate::problem::{Fix, Rules, sites_with};

/// A move must add this part of the zones' value, so that rounding cannot make the search cycle.
const IMPROVEMENT: f64 = 1e-13;

/// Whether each site is open. The null site comes last, and is.
#[derive(Clone, PartialEq, Eq)]
pub struct Plan(Vec<bool>);

/// The site that opens, the one that closes, and what that adds.
type Move = (Option<usize>, Option<usize>, f64);

/// What single moves would do to a plan.
struct Margins {
    /// The zones' values together.
    served: f64,
    /// What each closed site would add, or each open one take away, before its cost.
    changes: Vec<f64>,
    /// For each open site, the zones that it serves and the rank of their second open site.
    zones: Vec<Vec<(usize, usize)>>,
}

impl Plan {
    /// The open sites of `fixes`, then those that `x` mostly opens as far as they fit, then any
    /// that mend a broken row.
    pub fn rounded(x: &[f64], fixes: &[Fix], rules: &Rules) -> Self {
        let mut plan = Self(fixes.iter().map(|&fix| fix == Fix::Open).chain([true]).collect());
        let sites = plan.sites();
        let (mut room, mut count) = (rules.room(&sites), sites.len());
        let mut free: Vec<_> = (0..x.len()).filter(|&site| fixes[site] == Fix::Free).collect();
        free.sort_by(|&a, &b| x[b].total_cmp(&x[a]));
        let wanted = count + free.iter().map(|&site| x[site]).sum::<f64>().round() as usize;
        for site in free {
            let rows = rules.rows_of(site);
            let mends = rows.iter().any(|&(row, weight)| weight < 0.0 && room[row] < 0.0);
            let needed = mends || (count < wanted && x[site] > 0.0);
            if needed && count < rules.limit && rules.fits(&room, site) {
                (plan.0[site], count) = (true, count + 1);
                for &(row, weight) in rows {
                    room[row] -= weight;
                }
            }
        }
        plan
    }

    /// The open sites of `fixes`, then one by one the site that gains most at the multipliers
    /// `levels`. A zone stops counting once a site above its λ is open, which spreads the sites.
    pub fn spread(
        levels: &[f64],
        fixes: &[Fix],
        rankings: &mut Rankings,
        problem: &Problem,
    ) -> Self {
        let (rules, mut open) = (problem.rules, sites_with(fixes, Fix::Open));
        let depths: Vec<_> =
            (0..levels.len()).map(|zone| rankings.depth(zone, levels[zone])).collect();
        let above = |zone: usize| &rankings.list(zone)[..depths[zone]];
        let mut gains: Vec<_> = problem.costs.iter().map(|cost| -cost).collect();
        let count = |zone: usize, sign: f64, gains: &mut [f64]| {
            for entry in above(zone) {
                gains[entry.site] += sign * (entry.value - levels[zone]);
            }
        };
        let mut plan = Self::of(&open, fixes.len());
        let mut zones: Vec<_> = (0..levels.len()).collect();
        zones.retain(|&zone| !above(zone).iter().any(|entry| plan.0[entry.site]));
        for &zone in &zones {
            count(zone, 1.0, &mut gains);
        }
        let (mut free, mut room) = (sites_with(fixes, Fix::Free), rules.room(&open));
        while open.len() < rules.limit && !zones.is_empty() {
            free.retain(|&site| !plan.0[site] && gains[site] > 0.0 && rules.fits(&room, site));
            let Some(&site) = free.iter().max_by(|&&a, &&b| gains[a].total_cmp(&gains[b])) else {
                break;
            };
            plan.0[site] = true;
            open.push(site);
            rules.rows_of(site).iter().for_each(|&(row, weight)| room[row] -= weight);
            let served = |zone: &mut usize| above(*zone).iter().any(|entry| entry.site == site);
            zones.extract_if(.., served).for_each(|zone| count(zone, -1.0, &mut gains));
        }
        plan
    }

    /// These of so many `sites` are open.
    pub fn of(open: &[usize], sites: usize) -> Self {
        let mut plan = vec![false; sites + 1];
        open.iter().chain([&sites]).for_each(|&site| plan[site] = true);
        Self(plan)
    }

    /// Whether `site` is open.
    pub fn has(&self, site: usize) -> bool {
        self.0[site]
    }

    /// The open sites, rising.
    pub fn sites(&self) -> Vec<usize> {
        (0..self.0.len() - 1).filter(|&site| self.0[site]).collect()
    }

    /// The zones' values less the costs. None if time ran out.
    pub fn value(&self, rankings: &mut Rankings, rules: &Rules, control: &Control) -> Option<f64> {
        let mut served = 0.0;
        for zone in 0..rankings.zones() {
            if zone % ZONES_PER_LOOK == ZONES_PER_LOOK - 1 && control.must_stop() {
                return None;
            }
            served += self.best(rankings, zone).value;
        }
        Some(served - rules.cost(&self.sites()))
    }

    fn best(&self, rankings: &mut Rankings, zone: usize) -> Entry {
        let rank = rankings.find(zone, 0, |entry| self.0[entry.site]);
        rankings.list(zone)[rank]
    }

    /// Opens, closes and exchanges sites as the rules allow, until no single such move helps.
    ///
    /// Finding the moves costs a pass over the lists, and most moves do not affect each other. So
    /// several are made at once, if together they add at least what the best one does.
    pub fn improve(&mut self, rankings: &mut Rankings, problem: &Problem, control: &Control) {
        let (rules, mut batch) = (problem.rules, usize::MAX);
        while let Some(margins) = self.margins(rankings, control) {
            let moves = self.good_moves(&margins, rankings, problem);
            let Some(&(_, _, most)) = moves.first() else { return };
            let wanted = margins.served - rules.cost(&self.sites()) + most;
            batch = batch.saturating_mul(2).min(moves.len());
            *self = loop {
                let moved = self.after(&moves[..batch]);
                let pays = |value: Option<f64>| value.is_some_and(|value| value >= wanted);
                if batch == 1
                    || (rules.allows(&moved.sites()) && pays(moved.value(rankings, rules, control)))
                {
                    break moved;
                }
                batch = batch.div_ceil(3);
            };
        }
    }

    /// This plan after `moves`, but for those that would open a site a second time.
    fn after(&self, moves: &[Move]) -> Self {
        let mut plan = self.clone();
        for &(into, out, _) in moves {
            if into.is_none_or(|site| !plan.0[site]) {
                into.into_iter().chain(out).for_each(|site| plan.0[site] ^= true);
            }
        }
        plan
    }

    fn margins(&self, rankings: &mut Rankings, control: &Control) -> Option<Margins> {
        let (mut changes, mut zones) = (vec![0.0; self.0.len()], vec![Vec::new(); self.0.len()]);
        let (mut served, is_open) = (0.0, |entry: &Entry| self.0[entry.site]);
        for zone in 0..rankings.zones() {
            if zone % ZONES_PER_LOOK == 0 && control.must_stop() {
                return None;
            }
            let first = rankings.find(zone, 0, is_open);
            let best = rankings.list(zone)[first];
            for entry in &rankings.list(zone)[..first] {
                changes[entry.site] += entry.value - best.value;
            }
            if best.site != rankings.null_site() {
                let second = rankings.find(zone, first + 1, is_open);
                changes[best.site] += best.value - rankings.list(zone)[second].value;
                zones[best.site].push((zone, second));
            }
            served += best.value;
        }
        Some(Margins { served, changes, zones })
    }

    /// The best opening, and the best way to close or exchange each open site, if they help. The
    /// best of all comes first.
    ///
    /// An exchange adds the one site's gain less the other's loss, plus what the first saves of
    /// that loss. Only sites near the one that closes save anything.
    fn good_moves(&self, margins: &Margins, rankings: &Rankings, problem: &Problem) -> Vec<Move> {
        let (rules, open) = (problem.rules, self.sites());
        let net = |site: usize| margins.changes[site] - problem.costs[site];
        let is_free = |site: &usize| problem.fixes[*site] == Fix::Free;
        let mut closed: Vec<_> = (0..rules.fixes.len())
            .filter(|&site| !self.0[site] && rankings.has(site))
            .filter(is_free)
            .collect();
        closed.sort_unstable_by(|&a, &b| net(b).total_cmp(&net(a)).then(a.cmp(&b)));
        let mut room = rules.room(&open);
        let least = IMPROVEMENT * (margins.served.abs() + rules.cost(&open).abs());
        let mut moves = Vec::new();
        let mut saved = vec![0.0; self.0.len()];
        let mut near = Vec::new();
        for out in [None].into_iter().chain(open.iter().copied().filter(is_free).map(Some)) {
            let mut best = (None, None, least);
            let rows = out.map_or(&[][..], |out| rules.rows_of(out));
            let before: Vec<_> = rows.iter().map(|&(row, _)| room[row]).collect();
            for &(row, weight) in rows {
                room[row] += weight;
            }
            let broken: Vec<_> =
                rows.iter().map(|term| term.0).filter(|&row| room[row] < 0.0).collect();
            let loss = out.map_or(0.0, net);
            if broken.is_empty() && -loss > best.2 {
                best = (None, out, -loss);
            }
            for &(zone, second) in out.map_or(&[][..], |out| &margins.zones[out]) {
                let list = rankings.list(zone);
                let (fallback, mut most) = (list[second].value, f64::INFINITY);
                // Upwards, so that the site that closes is met before those that beat it.
                for entry in list[..second].iter().rev() {
                    if Some(entry.site) == out {
                        most = entry.value;
                    }
                    if Some(entry.site) == out || entry.value.min(most) == fallback {
                        continue;
                    }
                    if saved[entry.site] == 0.0 {
                        near.push(entry.site);
                    }
                    saved[entry.site] += entry.value.min(most) - fallback;
                }
            }
            let fits = |into: usize| {
                let rows = rules.rows_of(into);
                let mended = |row: &usize| rows.iter().any(|term| term.0 == *row);
                (out.is_some() || open.len() < rules.limit)
                    && rows.iter().all(|&(row, weight)| weight <= room[row])
                    && broken.iter().all(mended)
            };
            let mut promising =
                closed.iter().copied().take_while(|&into| net(into) - loss > best.2);
            let far = promising.find(|&into| fits(into));
            for into in near.drain(..).chain(far) {
                let added = net(into) - loss + std::mem::take(&mut saved[into]);
                if added > best.2 && fits(into) {
                    best = (Some(into), out, added);
                }
            }
            for (&(row, _), before) in rows.iter().zip(before) {
                room[row] = before;
            }
            moves.extend((best.2 > least).then_some(best));
        }
        moves.sort_by(|a, b| b.2.total_cmp(&a.2));
        moves
    }

    /// This plan, changed to `other` in each place where that is better and allowed.
    ///
    /// Sites in which the plans differ form a *place* when they compete for a zone. Places add up
    /// independently, so a search need not get all of them right in one plan.
    pub fn crossed(&self, other: &Self, rankings: &mut Rankings, problem: &Problem) -> Self {
        let differs = |site: &usize| self.0[*site] != other.0[*site];
        let mut unions = Unions::new(self.0.len());
        let mut added = vec![0.0; self.0.len()];
        for zone in 0..rankings.zones() {
            let (ours, theirs) = (self.best(rankings, zone), other.best(rankings, zone));
            let mut sites = [ours.site, theirs.site].into_iter().filter(differs);
            if let Some(first) = sites.next() {
                added[first] += theirs.value - ours.value;
                sites.for_each(|second| unions.join(first, second));
            }
        }
        let mut places: Vec<(f64, Vec<usize>)> = vec![(0.0, Vec::new()); self.0.len()];
        for site in (0..self.0.len()).filter(differs) {
            let (place, cost) = (&mut places[unions.leader(site)], problem.costs[site]);
            place.0 += added[site] + if self.0[site] { cost } else { -cost };
            place.1.push(site);
        }
        places.retain(|place| !place.1.is_empty());
        let mut plan = self.clone();
        if problem.rules.rows().is_empty() {
            // A place that needs one more site can take it from a place that needs one less.
            let choices = |(added, sites): &(f64, Vec<usize>)| {
                let ours = sites.iter().filter(|&&site| self.0[site]).count();
                vec![(ours, 0.0), (sites.len() - ours, *added)]
            };
            let groups: Vec<_> = places.iter().map(choices).collect();
            let common = self.sites().iter().filter(|site| !differs(site)).count();
            let best = best_allocation(&groups, problem.rules.limit.saturating_sub(common));
            let chosen = best.filter(|best| best.0 > 0.0).unwrap_or_default().1;
            let changed = places.iter().zip(chosen).filter(|pair| pair.1 == 1);
            changed.flat_map(|pair| &pair.0.1).for_each(|&site| plan.0[site] ^= true);
            return plan;
        }
        for (_, sites) in places.iter().filter(|place| place.0 > 0.0) {
            let mut changed = plan.clone();
            for &site in sites {
                changed.0[site] ^= true;
            }
            if problem.rules.allows(&changed.sites()) {
                plan = changed;
            }
        }
        plan
    }
}

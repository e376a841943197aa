//! The Lagrangian bound under capacities and floors.
//!
//! Multipliers λ release each zone from going to exactly one site. Each site then fills its
//! capacity with the zones that gain most for each unit of demand. Multipliers π pay a site for
//! each zone of a floor that it has within reach, and the floor pays back the least for which it
//! can be met. Multipliers μ price the rows. The best sites that the count allows then open.

use super::Limits;
use super::bids::Bids;
use crate::access::charges::Charges;
use crate::access::tuning::LARGEST_ISLAND;
use crate::exact::best_site::{Rankings, best_sites};
use crate::exact::search::Scale;
use crate::problem::{Fix, Rules, sites_with};

/// The relaxation's answer to some multipliers.
pub struct Relaxed {
    pub bound: f64,
    /// How far the bound falls when a free site is forced against the sign of this.
    pub reduced: Vec<f64>,
    pub opened: Vec<usize>,
    /// How fast the bound falls as each multiplier rises.
    pub slopes: Vec<f64>,
}

/// What stays the same from one set of multipliers to the next.
pub struct Relaxation<'a> {
    rules: &'a Rules,
    limits: Limits<'a>,
    rounding: f64,
    /// Sets of sites with none in common, each being all that some zone reaches which must be
    /// served. One of each opens. Otherwise that zone's λ alone would have to pay for a site,
    /// which takes thousands of steps.
    islands: Vec<Vec<usize>>,
}

impl<'a> Relaxation<'a> {
    pub fn new(
        charges: &Charges,
        rules: &'a Rules,
        limits: Limits<'a>,
        rankings: &Rankings,
    ) -> Self {
        let reach = |zone: usize| {
            let (last, sites) = rankings.list(zone).split_last()?;
            let is_island = last.site == rankings.null_site() && last.value < charges.least;
            (is_island && sites.len() <= LARGEST_ISLAND)
                .then(|| sites.iter().map(|entry| entry.site).collect())
        };
        let mut islands: Vec<Vec<usize>> = (0..rankings.zones()).filter_map(reach).collect();
        islands.sort_by_key(Vec::len);
        let mut taken = vec![false; rules.fixes.len()];
        islands.retain(|sites| {
            let is_apart = !sites.iter().any(|&site| taken[site]);
            for &site in sites {
                taken[site] |= is_apart;
            }
            is_apart
        });
        Self { rules, limits, rounding: 4.0 * charges.rounding(), islands }
    }

    /// Solves the relaxation at `point`, which holds λ, π and μ in turn.
    pub fn solve(
        &self,
        point: &[f64],
        fixes: &[Fix],
        rankings: &mut Rankings,
        bids: &mut Bids,
    ) -> Relaxed {
        let Self { rules, limits, rounding, .. } = *self;
        let members = &limits.floors.members;
        let (levels, rest) = point.split_at(rankings.zones());
        let (rewards, row_prices) = rest.split_at(members.len());
        let (payment, met) = cheapest_floors(limits, rewards);
        let (mut terms, mut extras) = (vec![-payment], vec![0.0; fixes.len()]);
        for (member, &reward) in members.iter().zip(rewards).filter(|pair| *pair.1 > 0.0) {
            member
                .sites
                .iter()
                .for_each(|&site| extras[site as usize] += reward * (1.0 + rounding));
        }
        for (row, &price) in rules.rows().iter().zip(row_prices).filter(|pair| *pair.1 > 0.0) {
            row.terms.iter().for_each(|&(site, weight)| {
                extras[site] -= price * (weight - rounding * weight.abs());
            });
            terms.push(price * row.limit);
        }
        bids.gather(rankings, levels, fixes);
        bids.work += 2 * limits.floors.size();
        let mut sites =
            Sites { gains: extras.clone(), extras, filled: vec![None; fixes.len()], rounding };
        let (opened, reduced) = self.choose(&mut sites, fixes, bids);
        terms.extend(opened.iter().flatten().map(|&site| sites.gains[site]));
        let terms = || terms.iter().chain(levels);
        let bound = terms().sum::<f64>() + rounding * terms().map(|term| term.abs()).sum::<f64>();
        let Some(opened) = opened else {
            return Relaxed {
                bound: f64::NEG_INFINITY,
                reduced,
                opened: Vec::new(),
                slopes: vec![0.0; point.len()],
            };
        };

        let (mut slopes, mut is_open) = (vec![-1.0; levels.len()], vec![false; fixes.len()]);
        for &site in &opened {
            is_open[site] = true;
            bids.taken(site, sites.filled[site].unwrap_or_default())
                .for_each(|(zone, part)| slopes[zone] += part);
        }
        for (member, met) in members.iter().zip(met) {
            slopes.push(
                met - member.sites.iter().filter(|&&site| is_open[site as usize]).count() as f64,
            );
        }
        slopes.extend(rules.room(&opened).into_iter().map(|room| -room));
        Relaxed { bound, reduced, opened, slopes }
    }

    /// The best sites that the count and the islands allow, if any, and all reduced costs.
    fn choose(
        &self,
        sites: &mut Sites,
        fixes: &[Fix],
        bids: &mut Bids,
    ) -> (Option<Vec<usize>>, Vec<f64>) {
        (0..fixes.len()).for_each(|site| sites.estimate(site, bids));
        let [mut open, mut free] = [Fix::Open, Fix::Free].map(|fix| sites_with(fixes, fix));
        for &site in &open {
            sites.make_exact(site, bids);
        }
        let (mut leaders, mut is_possible) = (Vec::new(), true);
        for island in
            self.islands.iter().filter(|island| island.iter().all(|&site| fixes[site] != Fix::Open))
        {
            let own = || island.iter().copied().filter(|&site| fixes[site] == Fix::Free);
            own().for_each(|site| sites.make_exact(site, bids));
            let leader = own().max_by(|&a, &b| sites.gains[a].total_cmp(&sites.gains[b]));
            leaders.extend(leader.map(|leader| (leader, island)));
            is_possible &= leader.is_some();
        }
        open.extend(leaders.iter().map(|pair| pair.0));
        open.sort_unstable();
        free.retain(|site| open.binary_search(site).is_err());
        // Sites are made exact from the highest estimate down, until the rest cannot be chosen.
        free.sort_unstable_by(|&a, &b| sites.gains[b].total_cmp(&sites.gains[a]).then(a.cmp(&b)));
        let (room, mut best) = (self.rules.limit.saturating_sub(open.len()), Vec::<f64>::new());
        for &site in &free {
            if sites.gains[site] <= best.get(room).map_or(0.0, |last| last.max(0.0)) {
                break;
            }
            sites.make_exact(site, bids);
            best.insert(best.partition_point(|&gain| gain >= sites.gains[site]), sites.gains[site]);
        }
        free.truncate(best.len());
        let (opened, price) = best_sites(&sites.gains, open, free, self.rules.limit);
        let mut reduced: Vec<_> = sites.gains.iter().map(|gain| gain - price).collect();
        for (leader, island) in leaders {
            let subsidy = (-reduced[leader]).max(0.0);
            for &site in island {
                reduced[site] += subsidy;
            }
        }
        ((is_possible && opened.len() <= self.rules.limit).then_some(opened), reduced)
    }
}

/// What each site adds to the bound.
struct Sites {
    /// At least that, and exactly that once the site is filled.
    gains: Vec<f64>,
    /// The part that comes from the floors and the rows.
    extras: Vec<f64>,
    filled: Vec<Option<(usize, f64)>>,
    rounding: f64,
}

impl Sites {
    fn estimate(&mut self, site: usize, bids: &Bids) {
        self.gains[site] = bids.gains[site] * (1.0 + self.rounding) + self.extras[site];
    }

    fn make_exact(&mut self, site: usize, bids: &mut Bids) {
        self.filled[site] = Some(bids.fill(site));
        self.estimate(site, bids);
    }
}

/// The least that the floors pay for enough demand at these `rewards`, and the part of each
/// member that they take.
fn cheapest_floors(limits: Limits, rewards: &[f64]) -> (f64, Vec<f64>) {
    let members = &limits.floors.members;
    let mut order: Vec<_> =
        (0..members.len()).map(|at| (rewards[at] / members[at].demand, at)).collect();
    order.sort_unstable_by(|a, b| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1)));
    // Rounding in the running lack must not make a floor take more than it needs.
    let slack = 1.0 - f64::EPSILON * members.len() as f64;
    let mut lacks: Vec<_> = limits.floors.least.iter().map(|least| least * slack).collect();
    let (mut payment, mut met) = (0.0, vec![0.0; members.len()]);
    for (_, at) in order {
        let member = &members[at];
        met[at] = (lacks[member.floor] / member.demand).clamp(0.0, 1.0);
        lacks[member.floor] -= member.demand;
        payment += met[at] * rewards[at];
    }
    (payment, met)
}

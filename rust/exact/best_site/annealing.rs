//! Better plans by simulated annealing.
//!
//! Where hundreds of sites open, a good plan often needs one site fewer here and one more there,
//! with all their neighbours shifted. No single exchange leads to it.

use fastrand::Rng;

use super::plan::Plan;
use super::problem::Problem;
use super::rankings::Rankings;
use super::tuning::annealing::{FAR_TRIALS, MOST_ENTRIES, OPEN_SITES_SEEN, STAGES};
use super::values::Entry;
use crate::control::Control;
use crate::problem::Fix;

/// The first entries of each zone's list, by site too. All runs from one plan share it.
pub struct Neighbourhood<'a> {
    problem: &'a Problem<'a>,
    fixes: &'a [Fix],
    start: Vec<usize>,
    /// Each zone's entries, and a pessimistic stand-in for the rest of its list.
    rows: Vec<(&'a [Entry], Entry)>,
    /// Each site's zones and its values to them.
    columns: Vec<Vec<(u32, f64)>>,
    /// The sites that may open or close.
    movable: Vec<usize>,
}

impl<'a> Neighbourhood<'a> {
    /// Around the plan `start`, towards plans that agree with `fixes`. None if it is too large.
    pub fn new(
        problem: &'a Problem,
        rankings: &'a mut Rankings,
        fixes: &'a [Fix],
        start: &[usize],
    ) -> Option<Self> {
        let (null, plan) = (rankings.null_site(), Plan::of(start, fixes.len()));
        let (mut lengths, mut entries) = (Vec::with_capacity(rankings.zones()), 0);
        for zone in 0..rankings.zones() {
            let mut rank = rankings.find(zone, 0, |entry| plan.has(entry.site));
            for _ in 1..OPEN_SITES_SEEN {
                if rankings.list(zone)[rank].site != null {
                    rank = rankings.find(zone, rank + 1, |entry| plan.has(entry.site));
                }
            }
            let last = rankings.list(zone)[rank].value;
            lengths.push(rankings.depth(zone, last.next_down()));
            entries += lengths[zone];
            if entries > MOST_ENTRIES {
                return None;
            }
        }
        let mut columns = vec![Vec::new(); null];
        let rankings = &*rankings;
        let row = |(zone, length): (usize, usize)| {
            let list = rankings.list(zone);
            list[..length].iter().for_each(|own| columns[own.site].push((zone as u32, own.value)));
            let (next, unserved) = (list[length], rankings.unserved(zone));
            let value = (2.0 * next.value - list[0].value).max(unserved);
            (&list[..length], Entry { value, site: null })
        };
        let rows = lengths.into_iter().enumerate().map(row).collect();
        let is_movable = |&site: &usize| match fixes[site] {
            Fix::Free => rankings.has(site),
            fix => plan.has(site) != (fix == Fix::Open),
        };
        let movable: Vec<_> = (0..null).filter(is_movable).collect();
        (!movable.is_empty()).then(|| Self {
            problem,
            fixes,
            start: start.to_vec(),
            rows,
            columns,
            movable,
        })
    }

    /// The plan at the end of one run of about so much `work`, which cools from the first of the
    /// `temperatures` to the second. They are parts of what an open site adds.
    pub fn anneal(
        &self,
        seed: u64,
        temperatures: (f64, f64),
        work: f64,
        control: &Control,
    ) -> Plan {
        let (mut walk, mut random) = (Walk::new(self), Rng::with_seed(seed));
        let mut losses: Vec<_> = walk.closable.iter().map(|&site| walk.losses[site]).collect();
        losses.retain(|&loss| loss > 0.0);
        losses.sort_unstable_by(f64::total_cmp);
        let hottest = temperatures.0 * losses.get(losses.len() / 4).copied().unwrap_or_default();
        for stage in 0..STAGES {
            let done = f64::from(stage + 1) / f64::from(STAGES);
            let temperature = hottest * (temperatures.1 / temperatures.0).powf(done);
            while (walk.work as f64) < work * done && !control.should_stop() {
                for _ in 0..32 {
                    let site = self.movable[random.usize(..self.movable.len())];
                    walk.step(site, temperature, &mut random);
                }
            }
        }
        let open = (0..self.fixes.len()).filter(|&site| walk.is_open[site]);
        Plan::of(&open.collect::<Vec<_>>(), self.fixes.len())
    }
}

/// One run's plan, with what it takes to price a move from the zones of one site alone.
struct Walk<'a> {
    around: &'a Neighbourhood<'a>,
    is_open: Vec<bool>,
    count: usize,
    /// The open sites that may close.
    closable: Vec<usize>,
    room: Vec<f64>,
    /// Each zone's best two open sites.
    tops: Vec<[Entry; 2]>,
    /// What each open site's zones would lose without it.
    losses: Vec<f64>,
    /// How much of that the site on trial would save. It is zero between steps.
    saved: Vec<f64>,
    near: Vec<usize>,
    work: usize,
}

impl<'a> Walk<'a> {
    fn new(around: &'a Neighbourhood) -> Self {
        let (sites, start) = (around.fixes.len(), &around.start);
        let mut walk = Self {
            around,
            is_open: vec![false; sites],
            count: start.len(),
            closable: start.iter().copied().filter(|&s| around.fixes[s] != Fix::Open).collect(),
            room: around.problem.rules.room(start),
            tops: around.rows.iter().map(|row| [row.1; 2]).collect(),
            losses: vec![0.0; sites + 1],
            saved: vec![0.0; sites + 1],
            near: Vec::new(),
            work: 0,
        };
        for &site in start {
            walk.is_open[site] = true;
        }
        (0..around.rows.len()).for_each(|zone| walk.rescan(zone));
        walk
    }

    fn rescan(&mut self, zone: usize) {
        let (list, rest) = self.around.rows[zone];
        let mut open = list.iter().inspect(|_| self.work += 1).filter(|own| self.is_open[own.site]);
        let tops = [(); 2].map(|()| open.next().copied().unwrap_or(rest));
        self.set(zone, tops);
    }

    fn set(&mut self, zone: usize, tops: [Entry; 2]) {
        let [first, second] = std::mem::replace(&mut self.tops[zone], tops);
        self.losses[first.site] -= first.value - second.value;
        self.losses[tops[0].site] += tops[0].value - tops[1].value;
    }

    /// Tries to close `site`, or else to open it: alone, or in place of the best of its neighbours
    /// and of a few far sites.
    fn step(&mut self, site: usize, temperature: f64, random: &mut Rng) {
        let Neighbourhood { problem, fixes, columns, .. } = self.around;
        self.work += 8;
        let (into, mut best) = if self.is_open[site] {
            if fixes[site] == Fix::Open || problem.costs[site] <= 0.0 {
                return;
            }
            (None, (Some(site), self.closing(site)))
        } else if fixes[site] == Fix::Closed {
            return;
        } else {
            let has_room = self.count < problem.rules.limit;
            (Some(site), (None, if has_room { 0.0 } else { f64::NEG_INFINITY }))
        };
        if into.is_some() {
            let mut gain = -problem.costs[site];
            for &(zone, value) in &columns[site] {
                let [first, second] = self.tops[zone as usize];
                if value > second.value {
                    gain += (value - first.value).max(0.0);
                    if self.saved[first.site] == 0.0 {
                        self.near.push(first.site);
                    }
                    self.saved[first.site] += value.min(first.value) - second.value;
                }
            }
            self.work += 40 + 3 * columns[site].len();
            for _ in 0..FAR_TRIALS {
                self.near.extend(random.choice(&self.closable));
            }
            while let Some(out) = self.near.pop() {
                let change = self.closing(out) + self.saved[out];
                if change > best.1 {
                    best = (Some(out), change);
                }
                self.saved[out] = 0.0;
            }
            best.1 += gain;
        }
        let is_taken = best.1 >= 0.0
            || (best.1 > -16.0 * temperature && random.f64() < (best.1 / temperature).exp());
        if is_taken && self.takes_room(into, best.0) {
            if let Some(site) = into {
                self.open(site);
            }
            if let Some(site) = best.0 {
                self.close(site);
            }
        }
    }

    /// What closing `site` alone would add, or −∞ if it must stay, as the null site must.
    fn closing(&self, site: usize) -> f64 {
        match self.around.fixes.get(site) {
            None | Some(Fix::Open) => f64::NEG_INFINITY,
            Some(_) => self.around.problem.costs[site] - self.losses[site],
        }
    }

    /// Enters a move in the rows, unless it breaks one.
    fn takes_room(&mut self, into: Option<usize>, out: Option<usize>) -> bool {
        let rules = self.around.problem.rules;
        let terms = |site: Option<usize>, sign: f64| {
            let own = site.map_or(&[][..], |site| rules.rows_of(site));
            own.iter().map(move |&(row, weight)| (row, sign * weight))
        };
        let changes = || terms(into, -1.0).chain(terms(out, 1.0));
        let before: Vec<_> = changes().map(|(row, _)| (row, self.room[row])).collect();
        changes().for_each(|(row, change)| self.room[row] += change);
        let fits = before.iter().all(|&(row, _)| self.room[row] >= 0.0);
        if !fits {
            for (row, room) in before {
                self.room[row] = room;
            }
        }
        fits
    }

    fn open(&mut self, site: usize) {
        (self.is_open[site], self.count) = (true, self.count + 1);
        if self.around.fixes[site] != Fix::Open {
            self.closable.push(site);
        }
        for &(zone, value) in &self.around.columns[site] {
            let ([first, second], own) = (self.tops[zone as usize], Entry { value, site });
            if value > second.value {
                self.set(
                    zone as usize,
                    if value > first.value { [own, first] } else { [first, own] },
                );
            }
        }
        self.work += 4 * self.around.columns[site].len();
    }

    fn close(&mut self, site: usize) {
        (self.is_open[site], self.count) = (false, self.count - 1);
        if let Some(at) = self.closable.iter().rposition(|&other| other == site) {
            self.work += (self.closable.len() - at) / 3;
            self.closable.swap_remove(at);
        }
        for &(zone, _) in &self.around.columns[site] {
            if self.tops[zone as usize].iter().any(|top| top.site == site) {
                self.rescan(zone as usize);
                self.work += 10;
            }
        }
    }
}

//! The independent parts into which a problem falls once reduced costs have decided most sites.
//!
//! A zone cannot do worse than its first open site, and a plan that leaves it far below its λ
//! cannot beat the cutoff. So each zone gets a *floor*, and only the free sites above that matter
//! to it. Counting a zone at no less than its floor never lowers a plan's value, so bounds on the
//! parts hold for the whole problem.

use super::multipliers::Multipliers;
use super::problem::Problem;
use super::rankings::Rankings;
use super::tuning::parts::PRICES_LOST;
use super::unions::Unions;
use super::values::{Entry, Values};
use crate::control::Control;
use crate::exact::search::Scale;
use crate::problem::{Fix, Rules, sites_with};

/// Some free sites, with all zones that they matter to. Values count from the zones' floors.
pub struct Part {
    /// Their numbers in the whole problem, rising. Here they are numbered from 0.
    pub sites: Vec<usize>,
    costs: Vec<f64>,
    lists: Vec<Vec<Entry>>,
    /// The whole problem's multipliers, with the count's μ as the only row.
    start: Multipliers,
    rounding: f64,
    is_whole: bool,
}

/// The plans that agree with some fixes, as parts that only the count links.
pub struct Split {
    pub parts: Vec<Part>,
    /// A plan's value is at most this and its parts' values.
    pub constant: f64,
    /// The most sites that open in all parts together.
    pub room: usize,
    /// The multiplier of that count.
    pub price: f64,
    /// Of the free sites that are in no part, and 0 for all others.
    pub reduced: Vec<f64>,
}

/// Zones by their λ above their floors, and their entries above those.
type Rows = Vec<(f64, Vec<Entry>)>;

impl Split {
    /// The bound at `point` is `slack` above the cutoff, and the problem has no row but the count.
    ///
    /// If only some sites are `inside`, the others and the count stay relaxed by the multipliers.
    pub fn new(
        problem: &Problem,
        rankings: &mut Rankings,
        (fixes, inside): (&[Fix], Option<&[bool]>),
        (point, slack): (&Multipliers, f64),
    ) -> Self {
        let (open, price) = (sites_with(fixes, Fix::Open), point.last_price());
        let is_inside = |site: usize| inside.is_none_or(|inside| inside[site]);
        let (mut terms, mut rows) = (vec![-problem.rules.cost(&open)], Rows::new());
        let mut size: f64 = open.iter().map(|&site| problem.costs[site].abs()).sum();
        let mut reduced = vec![0.0; fixes.len()];
        for (zone, &level) in point.zones.iter().enumerate() {
            // A zone that would lose several times the price of a site gets its best one instead.
            let best = rankings.list(zone)[0];
            let own_price = price + problem.costs.get(best.site).unwrap_or(&0.0).abs();
            let lowest = (level - slack).max(level.min(best.value - PRICES_LOST * own_price));
            let ends = |entry: &Entry| match fixes.get(entry.site) {
                None | Some(Fix::Open) => true,
                Some(Fix::Free) if is_inside(entry.site) => entry.value < lowest,
                Some(Fix::Free) => entry.value <= level,
                Some(Fix::Closed) => false,
            };
            let end = rankings.find(zone, 0, ends);
            let list = rankings.list(zone);
            let free = || list[..end].iter().filter(|own| fixes[own.site] == Fix::Free);
            // The last entry may be a penalty, which would drown the other values.
            let is_relaxed = free().any(|own| !is_inside(own.site));
            let least = if is_relaxed { level } else { problem.attainable(level - 8.0 * slack) };
            let (floor, mut row) = (list[end].value.max(least), Vec::new());
            for &Entry { value, site } in free().filter(|own| own.value > floor) {
                if is_inside(site) {
                    row.push(Entry { value: value - floor, site });
                } else {
                    reduced[site] += (value - floor) * (1.0 + problem.rounding);
                }
            }
            terms.push(floor);
            size += best.value.abs();
            if !row.is_empty() {
                rows.push(((level - floor).max(0.0), row));
            }
        }
        let (sites, outside): (Vec<_>, Vec<_>) =
            sites_with(fixes, Fix::Free).into_iter().partition(|&site| is_inside(site));
        let mut room = problem.rules.limit.saturating_sub(open.len());
        let mut parts = linked(problem, point, &sites, rows);
        if inside.is_some() {
            terms.push(price * room as f64);
            for site in outside {
                let cost = problem.costs[site];
                reduced[site] -= cost + price - problem.rounding * (cost.abs() + price);
                terms.push(reduced[site].max(0.0));
            }
            for part in &mut parts {
                part.pay(price);
            }
            room = sites.len();
        }
        size += terms.iter().map(|term| term.abs()).sum::<f64>();
        let is_exact = problem.is_whole && inside.is_none();
        let constant =
            terms.iter().sum::<f64>() + if is_exact { 0.0 } else { problem.rounding * size };
        Self { parts, constant, room, price: if inside.is_some() { 0.0 } else { price }, reduced }
    }

    /// The sites of its largest part.
    pub fn largest(&self) -> usize {
        self.parts.iter().map(|part| part.sites.len()).max().unwrap_or(0)
    }
}

/// The parts into which `rows` link these `sites`.
fn linked(problem: &Problem, point: &Multipliers, sites: &[usize], rows: Rows) -> Vec<Part> {
    let all = problem.costs.len();
    let (mut unions, mut numbers) = (Unions::new(all), vec![0; all]);
    for (_, row) in &rows {
        for entry in row {
            unions.join(row[0].site, entry.site);
        }
    }
    let (mut parts, mut part_of) = (Vec::<Part>::new(), vec![None; all]);
    for &site in sites {
        let at = *part_of[unions.leader(site)].get_or_insert(parts.len());
        if at == parts.len() {
            parts.push(Part::empty(problem, point));
        }
        numbers[site] = parts[at].sites.len();
        parts[at].sites.push(site);
        parts[at].costs.push(problem.costs[site]);
        parts[at].start.centre.push(point.centre[site]);
    }
    for (level, mut row) in rows {
        let Some(at) = part_of[unions.leader(row[0].site)] else { continue };
        for entry in &mut row {
            entry.site = numbers[entry.site];
        }
        parts[at].start.zones.push(level.min(row[0].value));
        parts[at].lists.push(row);
    }
    parts
}

impl Part {
    fn empty(problem: &Problem, point: &Multipliers) -> Self {
        let rows = vec![point.last_price()];
        Self {
            sites: Vec::new(),
            costs: Vec::new(),
            lists: Vec::new(),
            start: Multipliers { zones: Vec::new(), rows, centre: Vec::new(), ..*point },
            rounding: problem.rounding,
            is_whole: problem.is_whole,
        }
    }

    /// Makes each site pay the count's `price`, in place of the count.
    fn pay(&mut self, price: f64) {
        self.costs.iter_mut().for_each(|cost| *cost += price);
        (self.start.rows[0], self.is_whole) = (0.0, false);
    }

    /// The entries of its lists.
    pub fn size(&self) -> usize {
        self.lists.iter().map(|list| 4 + list.len()).sum::<usize>() + self.sites.len()
    }

    /// The rules for up to `count` of its sites, and the multipliers to start from.
    pub fn with_count(&self, count: usize) -> (Rules, Multipliers) {
        let (mut rules, mut start) = (Rules::new(self.sites.len(), count), self.start.clone());
        rules.costs.clone_from(&self.costs);
        start.rows.truncate(usize::from(count < self.sites.len()));
        (rules, start)
    }

    /// How many of its sites the whole problem's relaxation opens.
    pub fn relaxed_count(&self) -> usize {
        (self.start.centre.iter().sum::<f64>().round() as usize).min(self.sites.len())
    }

    /// Of a `plan` that rises, less its costs.
    pub fn value(&self, plan: &[usize]) -> f64 {
        let best = |list: &Vec<Entry>| {
            list.iter().find(|own| plan.binary_search(&own.site).is_ok()).map_or(0.0, |e| e.value)
        };
        let costs: f64 = plan.iter().map(|&site| self.costs[site]).sum();
        self.lists.iter().map(best).sum::<f64>() - costs
    }
}

impl Values for Part {
    fn lists(
        &self,
        listed: &[bool],
        length: usize,
        _: &Control,
    ) -> Option<Vec<(usize, Vec<Entry>)>> {
        Some((0..self.lists.len()).map(|zone| (zone, self.list(zone, listed, length))).collect())
    }

    fn list(&self, zone: usize, listed: &[bool], length: usize) -> Vec<Entry> {
        let entries = self.lists[zone].iter().filter(|entry| listed[entry.site]).copied();
        entries.chain([Entry { value: 0.0, site: listed.len() }]).take(length).collect()
    }

    // The whole problem has done away with copies already.
    fn signatures(&self) -> Vec<u64> {
        (0..self.sites.len() as u64).collect()
    }

    fn are_interchangeable(&self, _: &Rules, _: usize, _: usize) -> bool {
        false
    }

    fn are_whole(&self) -> bool {
        self.is_whole
    }
}

impl Scale for Part {
    fn baseline(&self) -> f64 {
        0.0
    }

    fn rounding(&self) -> f64 {
        self.rounding
    }

    fn resolution(&self, objective: f64) -> f64 {
        self.rounding * objective.abs()
    }
}

//! Who goes where under one plan: the transportation problem.
//!
//! Every zone starts at its best site. Each overloaded site then sheds demand along the cheapest
//! chain of sites to one with room, as in the method of successive shortest paths. The chains run
//! over sites alone, which are far fewer than zones.

use super::charges::Charges;
use crate::exact::best_site::Values;

/// A site may be over its capacity by this part of all demand, which is rounding.
const SLACK: f64 = 1e-13;

/// Some of a zone's demand at one site.
#[derive(Clone, Copy)]
struct Part {
    /// The zone's position in the charges' zones.
    row: usize,
    amount: f64,
    /// For each unit.
    charge: f64,
}

/// The best use of a plan's sites. A *slot* is a position in the plan, and the slot after the last
/// holds the demand that makes no trip.
pub struct Assignment {
    parts: Vec<Vec<Part>>,
    /// What one more unit of capacity at each slot would save.
    pub prices: Vec<f64>,
    /// The entries read.
    pub work: usize,
}

impl Assignment {
    /// `capacities` has one for every site, or is empty for no limits.
    pub fn new(charges: &Charges, plan: &[usize], capacities: &[f64]) -> Self {
        let limit = |&site: &usize| capacities.get(site).copied().unwrap_or(f64::INFINITY);
        let mut room: Vec<_> = plan.iter().map(limit).chain([f64::INFINITY]).collect();
        let (mut options, mut parts) = (Vec::new(), vec![Vec::new(); room.len()]);
        let (mut slots, mut own) = (vec![None; charges.trips.sites()], Vec::new());
        plan.iter().enumerate().for_each(|(slot, &site)| slots[site] = Some(slot as u32));
        for (row, &zone) in charges.zones.iter().enumerate() {
            let (amount, tariff) = (charges.weight(zone), charges.tariff);
            own.clear();
            charges.trips.each_of(zone, (plan, &slots), tariff.longest, |slot, cost| {
                own.push((slot, tariff.charge(cost)));
            });
            own.push((plan.len(), -charges.unserved(zone) / amount));
            let best = |a: &&(usize, f64), b: &&(usize, f64)| {
                a.1.total_cmp(&b.1).then(room[b.0].total_cmp(&room[a.0]))
            };
            if let Some(&(slot, charge)) = own.iter().min_by(best) {
                parts[slot].push(Part { row, amount, charge });
                room[slot] -= amount;
            }
            options.push(if capacities.is_empty() { Vec::new() } else { own.clone() });
        }
        let work = charges.zones.len() * (10 + 2 * plan.len());
        let mut assignment = Self { parts, prices: vec![0.0; room.len()], work };
        let slack = SLACK * charges.trips.total;
        for slot in 0..plan.len() {
            while room[slot] < -slack {
                assignment.relieve(slot, &options, &mut room, slack);
            }
        }
        assignment
    }

    /// Moves as much as one cheapest chain can take away from the slot `full`.
    fn relieve(
        &mut self,
        full: usize,
        options: &[Vec<(usize, f64)>],
        room: &mut [f64],
        slack: f64,
    ) {
        let slots = room.len();
        let (mut distance, mut settled) = (vec![f64::INFINITY; slots], vec![false; slots]);
        // The slot before each on its chain, the part that would move, and its new charge.
        let mut came_by = vec![(0, 0, 0.0); slots];
        distance[full] = 0.0;
        let mut slot = full;
        while room[slot] <= 0.1 * slack {
            settled[slot] = true;
            for (at, part) in self.parts[slot].iter().enumerate() {
                let base = distance[slot] - part.charge - self.prices[slot];
                self.work += options[part.row].len();
                for &(other, charge) in &options[part.row] {
                    let through = (base + charge + self.prices[other]).max(distance[slot]);
                    if through < distance[other] && !settled[other] {
                        (distance[other], came_by[other]) = (through, (slot, at, charge));
                    }
                }
            }
            let nearer = |&a: &usize, &b: &usize| {
                distance[a].total_cmp(&distance[b]).then(room[b].total_cmp(&room[a]))
            };
            slot = (0..slots).filter(|&slot| !settled[slot]).min_by(nearer).unwrap_or(slots - 1);
            self.work += slots;
        }
        let end = slot;
        for slot in (0..slots).filter(|&slot| settled[slot]) {
            self.prices[slot] += distance[end] - distance[slot];
        }
        let chain = || {
            std::iter::successors(Some(end), |&to| Some(came_by[to].0)).take_while(|&to| to != full)
        };
        let movable = chain().map(|to| self.parts[came_by[to].0][came_by[to].1].amount);
        let amount = movable.fold(room[end].min(-room[full]), f64::min);
        (room[end], room[full]) = (room[end] - amount, room[full] + amount);
        // From the end backwards, so that a slot gives before it takes, and positions hold.
        for to in chain() {
            let (from, at, charge) = came_by[to];
            let row = self.parts[from][at].row;
            self.parts[from][at].amount -= amount;
            if self.parts[from][at].amount <= 0.0 {
                self.parts[from].swap_remove(at);
            }
            match self.parts[to].iter_mut().find(|part| part.row == row) {
                Some(part) => part.amount += amount,
                None => self.parts[to].push(Part { row, amount, charge }),
            }
        }
    }

    /// Minus all charges.
    pub fn value(&self) -> f64 {
        0.0 - self.parts.iter().flatten().map(|part| part.amount * part.charge).sum::<f64>()
    }

    /// Each zone, site and amount, for the demand that makes a trip.
    pub fn flows<'a>(
        &'a self,
        charges: &'a Charges,
        plan: &'a [usize],
    ) -> impl Iterator<Item = (usize, usize, f64)> {
        let at_site = move |(parts, &site): (&'a Vec<Part>, &'a usize)| {
            parts.iter().map(move |part| (charges.zones[part.row], site, part.amount))
        };
        self.parts.iter().zip(plan).flat_map(at_site)
    }

    /// The demand that makes no trip, or one that is out of reach.
    pub fn missed(&self, charges: &Charges, plan: &[usize]) -> f64 {
        let is_far =
            |flow: &(usize, usize, f64)| charges.trips.cost(flow.0, flow.1) > charges.tariff.within;
        let far = self.flows(charges, plan).filter(is_far).map(|flow| flow.2);
        far.chain(self.parts[plan.len()].iter().map(|part| part.amount)).sum()
    }
}

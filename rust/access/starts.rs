//! Quick plans to begin from. They may break a rule, and are then only a hint.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::trips::Trips;
use crate::problem::{Fix, Rules, sites_with};

/// Opens the site nearest to the zone with the longest trip, until the rules allow no more.
pub fn farthest_first(trips: &Trips, rules: &Rules) -> Vec<usize> {
    let mut plan = sites_with(&rules.fixes, Fix::Open);
    let mut room = rules.room(&plan);
    let mut lengths: Vec<_> =
        trips.zones.iter().map(|&zone| (trips.nearest(zone, &plan), zone)).collect();
    while plan.len() < rules.limit {
        let Some(&(length, zone)) = lengths.iter().max_by(|a, b| a.0.total_cmp(&b.0)) else {
            break;
        };
        let mut best = (length, None);
        trips.each(zone, trips.longest, |site, cost| {
            if cost < best.0 && rules.fixes[site] == Fix::Free && rules.fits(&room, site) {
                best = (cost, Some(site));
            }
        });
        let Some(site) = best.1 else { break };
        plan.push(site);
        rules.rows_of(site).iter().for_each(|&(row, weight)| room[row] -= weight);
        for (length, zone) in &mut lengths {
            *length = length.min(trips.cost(*zone, site));
        }
    }
    plan.sort_unstable();
    plan
}

/// `plan` less the sites that add least to the demand `within` reach: as many as the count needs,
/// and more while that demand stays at `target`.
pub fn thinned(
    trips: &Trips,
    plan: &[usize],
    rules: &Rules,
    (within, target): (f64, f64),
) -> Vec<usize> {
    let (mut is_open, mut zones_of) = (vec![false; trips.sites()], vec![Vec::new(); trips.sites()]);
    for &site in plan {
        is_open[site] = true;
    }
    let (mut counts, mut reached) = (vec![0u32; trips.demand.len()], 0.0);
    for &zone in &trips.zones {
        trips.each(zone, within, |site, _| {
            if is_open[site] {
                zones_of[site].push(zone as u32);
                counts[zone] += 1;
            }
        });
        reached += if counts[zone] > 0 { trips.demand[zone] } else { 0.0 };
    }
    // Of two sites that add the same, the one with fewer zones goes. The bits of numbers that are
    // not negative rise as they do.
    let key = |site: usize, counts: &[u32]| {
        let alone = zones_of[site].iter().filter(|&&zone| counts[zone as usize] == 1);
        let loss = alone.fold(0.0, |loss, &zone| loss + trips.demand[zone as usize]);
        Reverse((loss.to_bits(), zones_of[site].len(), site))
    };
    let free = plan.iter().filter(|&&site| rules.fixes[site] == Fix::Free);
    let mut queue: BinaryHeap<_> = free.map(|&site| key(site, &counts)).collect();
    let (mut count, mut room) = (plan.len(), rules.room(plan));
    while let Some(known @ Reverse((loss, _, site))) = queue.pop() {
        let (rows, loss) = (rules.rows_of(site), f64::from_bits(loss));
        if key(site, &counts) != known {
            queue.push(key(site, &counts));
        } else if (count > rules.limit || reached - loss >= target)
            && rows.iter().all(|&(row, weight)| weight >= 0.0 || room[row] + weight >= 0.0)
        {
            (is_open[site], count, reached) = (false, count - 1, reached - loss);
            zones_of[site].iter().for_each(|&zone| counts[zone as usize] -= 1);
            for &(row, weight) in rows {
                room[row] += weight;
            }
        }
    }
    (0..trips.sites()).filter(|&site| is_open[site]).collect()
}

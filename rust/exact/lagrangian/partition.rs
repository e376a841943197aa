//! Which zones share a block. It needs no coordinates.

use std::collections::BTreeMap;

use super::block::{Block, Source};
use super::columns::Column;
use super::dive::Effort;
use super::multipliers::Coordinator;
use crate::control::Control;
use crate::exact::tuning::admm::FIRST_COLUMNS;
use crate::exact::tuning::levels::{LEAST_RANK, NODE_POWER, WORK_POWER};
use crate::model::{Tile, ZoneAt};

/// The zones, grouped by the one of `seeds` that attracts each most. A zone that none reaches makes
/// its best `active` site a seed, and those that no active site reaches form one group.
pub fn by_seeds(
    source: &Source,
    seeds: &[usize],
    active: &[bool],
    control: &Control,
) -> Option<Vec<Vec<ZoneAt>>> {
    let market = source.market;
    let mut is_seed = vec![false; market.sites()];
    for &site in seeds {
        is_seed[site] = true;
    }
    let mut groups = BTreeMap::<Option<usize>, Vec<ZoneAt>>::new();
    let zones: Vec<_> = market.zones().collect();
    for zones in zones.chunk_by(|a, b| a.0 == b.0) {
        if control.should_stop() {
            return None;
        }
        let tile = &market.tiles()[zones[0].0 as usize];
        let slots = |listed: &[bool]| -> Vec<usize> {
            (0..tile.sites().len()).filter(|&slot| listed[tile.sites()[slot] as usize]).collect()
        };
        let (mut seeded, others) = (slots(&is_seed), slots(active));
        for &zone in zones {
            let slot = best_slot(tile, &seeded, zone).or_else(|| {
                let slot = best_slot(tile, &others, zone)?;
                is_seed[tile.sites()[slot] as usize] = true;
                seeded.push(slot);
                Some(slot)
            });
            groups.entry(slot.map(|slot| tile.sites()[slot] as usize)).or_default().push(zone);
        }
    }
    Some(groups.into_values().collect())
}

fn best_slot(tile: &Tile, slots: &[usize], (_, lane): ZoneAt) -> Option<usize> {
    let attraction = |slot: usize| tile.column(slot)[lane as usize];
    let best = slots.iter().copied().max_by(|&a, &b| attraction(a).total_cmp(&attraction(b)))?;
    tile.reaches(best, lane as usize).then_some(best)
}

/// The places of the `active` sites that reach any of `zones`, rising.
pub fn places_reaching(source: &Source, zones: &[ZoneAt], active: &[bool]) -> Vec<usize> {
    let mut sites = Vec::new();
    for zones in zones.chunk_by(|a, b| a.0 == b.0) {
        let tile = &source.market.tiles()[zones[0].0 as usize];
        let reaches = |slot: usize| zones.iter().any(|zone| tile.reaches(slot, zone.1 as usize));
        let listed = tile.sites().iter().map(|&site| site as usize).enumerate();
        sites.extend(
            listed.filter(|&(slot, site)| active[site] && reaches(slot)).map(|pair| pair.1),
        );
    }
    sites.sort_unstable();
    sites.dedup();
    source.places(&sites)
}

/// Disjoint pairs of blocks to merge, such that their searches take about `budget` more work.
///
/// Blocks gain over the true plans by mixing the same undecided sites in different ways. So a pair
/// promises as much as the undecided sites that matter to both. `efforts` is what each block's last
/// search took.
pub fn pairs_to_merge(
    blocks: &[Block],
    coordinator: &Coordinator,
    efforts: &[Effort],
    budget: f64,
) -> Vec<[usize; 2]> {
    let doubt = |place: usize| coordinator.mean_x[place] * (1.0 - coordinator.mean_x[place]);
    let mut holders = vec![Vec::new(); coordinator.x.len()];
    for (number, block) in blocks.iter().enumerate() {
        let undecided =
            block.places.iter().zip(&block.penalties).filter(|pair| doubt(*pair.0) > 1e-3);
        undecided.for_each(|(&place, &penalty)| holders[place].push((number, penalty)));
    }
    let mut shared = BTreeMap::<[usize; 2], f64>::new();
    for (place, holders) in holders.iter_mut().enumerate() {
        holders.sort_by(|a, b| b.1.total_cmp(&a.1));
        holders.truncate(8);
        for (at, first) in holders.iter().enumerate() {
            for second in &holders[..at] {
                *shared.entry([first.0.min(second.0), first.0.max(second.0)]).or_default() +=
                    doubt(place) * first.1 / coordinator.penalties[place] * second.1;
            }
        }
    }
    let entry = |([a, b], shared): ([usize; 2], f64)| {
        let growth = (efforts[a].nodes.min(efforts[b].nodes).max(4) as f64).powf(NODE_POWER) - 1.0;
        let work = (efforts[a].work + efforts[b].work) * growth + 1e-3 * budget;
        (shared / work.powf(WORK_POWER), work, [a, b])
    };
    let mut ranked: Vec<_> = shared.into_iter().map(entry).collect();
    ranked.sort_by(|a, b| b.0.total_cmp(&a.0));
    let least = ranked.first().map_or(0.0, |entry| LEAST_RANK * entry.0);
    let (mut taken, mut pairs, mut spent) = (vec![false; blocks.len()], Vec::new(), 0.0);
    for (promise, work, [a, b]) in ranked {
        if promise < least || spent > budget {
            break;
        }
        if !taken[a] && !taken[b] {
            (taken[a], taken[b], spent) = (true, true, spent + work);
            pairs.push([a, b]);
        }
    }
    pairs
}

/// One block for the zones of all `parts`, without the `closed` places.
pub fn joined(source: &Source, parts: &[Block], closed: impl Fn(usize) -> bool) -> Block {
    let mut zones: Vec<_> = parts.iter().flat_map(|part| part.zones.iter().copied()).collect();
    let mut places: Vec<_> = parts.iter().flat_map(|part| part.places.iter().copied()).collect();
    zones.sort_unstable();
    places.sort_unstable();
    places.dedup();
    places.retain(|&place| !closed(place));
    let mut block = Block::new(source, zones, places);
    // Each site is decided by the part that cares more about it.
    let mut deciders = vec![0; block.places.len()];
    for (number, part) in parts.iter().enumerate() {
        for (own, place) in part.places.iter().enumerate() {
            let Ok(at) = block.places.binary_search(place) else { continue };
            if part.penalties[own] > block.penalties[at] {
                deciders[at] = number;
            }
            block.multipliers[at] += part.mean[own];
            block.penalties[at] += part.penalties[own];
        }
    }
    block.mean.clone_from(&block.multipliers);
    block.learn(&source.exclusions);
    let decided = |number: usize, column: &Column| -> Vec<usize> {
        let places = column.sites.iter().map(|&own| parts[number].places[own as usize]);
        places
            .filter(|place| {
                block.places.binary_search(place).is_ok_and(|at| deciders[at] == number)
            })
            .collect()
    };
    let choices: Vec<_> = if let [only] = parts {
        only.columns.all.iter().map(|column| (decided(0, column), column.share)).collect()
    } else {
        let choice = |draw: usize| {
            let part = (draw as f64 + 0.5) / FIRST_COLUMNS as f64;
            let of_part = |number: usize| decided(number, parts[number].columns.drawn(part));
            ((0..parts.len()).flat_map(of_part).collect(), 1.0 / FIRST_COLUMNS as f64)
        };
        (0..FIRST_COLUMNS).map(choice).collect()
    };
    block.mix(choices.into_iter());
    block
}

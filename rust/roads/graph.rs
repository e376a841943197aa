//! A directed graph with whole-number times, and its contraction.

use super::job::{Fault, Job};

/// A time. Whole numbers add exactly, so a time does not depend on how it was found.
pub type Ticks = u32;
/// A power of ten, so that a table in minutes holds every time exactly.
pub const TICKS_PER_MINUTE: f64 = 1e5;

/// A node is contracted if that adds at most this many arcs, loops and duplicates included.
const EXTRA_ARCS: usize = 3;
/// Contraction ends with the round that removes less than one node in this many.
const WORTHWHILE: usize = 16;

/// Caps a time at 7 days, so that three can be added.
pub fn ticks(seconds: f64) -> Ticks {
    ((TICKS_PER_MINUTE / 60.0 * seconds).round() as Ticks).min(1 << 30)
}

pub fn minutes(time: Ticks) -> f64 {
    f64::from(time) / TICKS_PER_MINUTE
}

/// The longest time whose minutes, as they are reported, are within `limit`.
pub fn cutoff(limit: f64) -> Ticks {
    let time = (limit * TICKS_PER_MINUTE).round() as Ticks;
    time - Ticks::from(minutes(time) > limit)
}

/// Items in numbered groups, end to end.
pub struct Grouped<T> {
    starts: Vec<u32>,
    items: Vec<T>,
}

impl<T: Copy + Default> Grouped<T> {
    /// Sorts `items` by their group, and otherwise keeps their order.
    pub fn new(groups: usize, items: &(impl Iterator<Item = (u32, T)> + Clone)) -> Self {
        let mut starts = vec![0_u32; groups + 2];
        items.clone().for_each(|(group, _)| starts[group as usize + 2] += 1);
        for group in 2..starts.len() {
            starts[group] += starts[group - 1];
        }
        let mut sorted = vec![T::default(); starts[groups + 1] as usize];
        items.clone().for_each(|(group, item)| {
            let next = &mut starts[group as usize + 1];
            sorted[*next as usize] = item;
            *next += 1;
        });
        starts.pop();
        Self { starts, items: sorted }
    }

    pub fn len(&self) -> usize {
        self.starts.len() - 1
    }

    #[inline(always)]
    pub fn of(&self, group: u32) -> &[T] {
        &self.items[self.starts[group as usize] as usize..self.starts[group as usize + 1] as usize]
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Arc {
    pub head: u32,
    pub time: Ticks,
}

pub struct Graph {
    /// By the node that they leave.
    pub arcs: Grouped<Arc>,
    /// So many nodes, the first, are where trips start or end. No path leads through one.
    pub terminals: usize,
}

impl Graph {
    pub fn reversed(self) -> Self {
        let turned = (0..self.arcs.len() as u32).flat_map(|tail| {
            self.arcs.of(tail).iter().map(move |arc| (arc.head, Arc { head: tail, time: arc.time }))
        });
        Self { arcs: Grouped::new(self.arcs.len(), &turned), terminals: self.terminals }
    }

    /// The median time of a sample of the arcs.
    pub fn typical_time(&self) -> Ticks {
        let sample = self.arcs.items.iter().step_by(self.arcs.items.len() / 1000 + 1);
        let mut times: Vec<Ticks> = sample.map(|arc| arc.time).collect();
        times.sort_unstable();
        times.get(times.len() / 2).copied().unwrap_or(0)
    }

    /// Replaces nodes of low degree by arcs between their neighbours, which keeps every time
    /// between terminals. Dead ends and plain stretches of road go, and most simple junctions.
    pub fn contracted(mut self, job: Job) -> Result<Self, Fault> {
        loop {
            job.check()?;
            let before = self.arcs.len();
            self = self.without(&self.removable());
            if (before - self.arcs.len()) * WORTHWHILE <= before {
                return Ok(self);
            }
        }
    }

    /// Nodes of low degree, no two of them neighbours.
    fn removable(&self) -> Vec<bool> {
        let nodes = self.arcs.len();
        let mut arriving = vec![0_u32; nodes];
        for arc in &self.arcs.items {
            arriving[arc.head as usize] += 1;
        }
        let (mut chosen, mut blocked) = (vec![false; nodes], vec![false; nodes]);
        for node in self.terminals..nodes {
            let arcs = self.arcs.of(node as u32);
            let (into, out) = (arriving[node] as usize, arcs.len());
            let is_free = |arc: &Arc| !chosen[arc.head as usize] && arc.head as usize != node;
            if !blocked[node] && into * out <= into + out + EXTRA_ARCS && arcs.iter().all(is_free) {
                chosen[node] = true;
                for arc in arcs {
                    blocked[arc.head as usize] = true;
                }
            }
        }
        chosen
    }

    fn without(&self, removed: &[bool]) -> Self {
        let counted = removed.iter().scan(0, |kept, &gone| {
            *kept += u32::from(!gone);
            Some(kept.wrapping_sub(1))
        });
        let numbers: Vec<u32> = counted.collect();
        let (mut starts, mut items) = (vec![0], Vec::with_capacity(self.arcs.items.len()));
        let mut row = Vec::new();
        for node in (0..removed.len() as u32).filter(|&node| !removed[node as usize]) {
            row.clear();
            for &arc in self.arcs.of(node) {
                if removed[arc.head as usize] {
                    let onward = self.arcs.of(arc.head).iter();
                    row.extend(
                        onward.map(|on| Arc { time: on.time.saturating_add(arc.time), ..*on }),
                    );
                } else {
                    row.push(arc);
                }
            }
            row.sort_unstable();
            row.dedup_by_key(|arc| arc.head);
            let proper = row.iter().filter(|arc| arc.head != node);
            items.extend(proper.map(|&arc| Arc { head: numbers[arc.head as usize], ..arc }));
            starts.push(items.len() as u32);
        }
        Self { arcs: Grouped { starts, items }, terminals: self.terminals }
    }
}

//! A whole market under chords, tangents or its own curves, and the rows that describe it.

use std::ops::Range;
use std::sync::Arc;

use rayon::prelude::*;

use super::outline::Outline;
use super::rows::{GroupRow, Offer, ZoneRows};
use super::{Lines, Scope};
use crate::control::Control;

/// What a row allows for rounding, beyond the market's own: a short chord's slope is less exact.
const MARGIN: f64 = 1e-10;
/// The zones between two looks at the clock.
const BLOCK: usize = 256;

/// The zones that a free site can move, in groups of similar ones.
pub struct Approximation {
    scope: Arc<Scope>,
    /// Each with its row of the market.
    zones: Vec<(usize, ZoneRows)>,
    groups: Vec<Range<usize>>,
    /// The most by which the approximation can understate a plan's objective.
    pub shortfall: f64,
}

impl Approximation {
    /// `lines` within `tolerance` of every zone's value, or at zero the value itself, in about
    /// `groups` groups. `None` if stopped.
    pub fn new(
        scope: Arc<Scope>,
        (lines, tolerance): (Lines, f64),
        groups: usize,
        control: &Control,
    ) -> Option<Self> {
        let describe = |row| {
            let go = row % BLOCK != 0 || !control.should_stop();
            go.then(|| (favourites(&scope, row), row, scope.reach(row)))
        };
        let mut found: Vec<_> =
            (0..scope.rows()).into_par_iter().map(describe).collect::<Option<_>>()?;
        found.retain(|(_, _, reach)| reach.potential() > 0.0);
        found.sort_unstable_by_key(|&(favourites, row, _)| (favourites, row));

        let share = scope.potential / groups.max(1) as f64;
        let (mut groups, mut start, mut held) = (Vec::new(), 0, 0.0);
        for (at, (favourites, _, reach)) in found.iter().enumerate() {
            held += reach.potential();
            // Zones that favour one site have much the same rows, so their sum loses little.
            let full = |next: &([usize; 2], _, _)| {
                held >= if next.0[0] == favourites[0] { share } else { share / 4.0 }
            };
            if found.get(at + 1).is_none_or(full) {
                groups.push(start..at + 1);
                (start, held) = (at + 1, 0.0);
            }
        }

        let reaches: Vec<_> = found.iter().map(|zone| zone.2).collect();
        let outlines = Outline::all(&reaches, lines, tolerance, control)?;
        let prepare = |(outline, &(_, row, _)): (Outline, &(_, usize, _))| {
            let shortfall = if lines == Lines::Chords { outline.shortfall() } else { 0.0 };
            (!control.should_stop()).then(|| ((row, ZoneRows::new(outline)), shortfall))
        };
        let (zones, shortfalls): (_, Vec<f64>) =
            outlines.into_par_iter().zip(&found).map(prepare).collect::<Option<_>>()?;
        Some(Self { scope, zones, groups, shortfall: shortfalls.iter().sum() })
    }

    /// The number of groups.
    pub fn groups(&self) -> usize {
        self.groups.len()
    }

    /// Each group's deepest row at `x`, which has an entry from 0 to 1 for each free site. Among
    /// sites of equal x, the row is tighter for those with more `promise`. `None` if stopped.
    pub fn rows(&self, x: &[f64], promise: &[f64], control: &Control) -> Option<Vec<GroupRow>> {
        let mut slots = self.scope.slots.clone();
        slots.par_iter_mut().for_each(|slots| {
            slots.sort_by(|&(_, a), &(_, b)| {
                x[b].total_cmp(&x[a]).then(promise[b].total_cmp(&promise[a]))
            });
        });
        let margin = MARGIN + self.scope.rounding;
        let row = |group: &Range<usize>| {
            let (mut constant, mut weights) = (0.0, vec![0.0; self.scope.free]);
            let mut offers = Vec::new();
            for block in self.zones[group.clone()].chunks(BLOCK) {
                if control.should_stop() {
                    return None;
                }
                for (row, zone) in block {
                    offers.clear();
                    offers.extend(self.scope.attractions(*row, &slots).map(
                        |(position, attraction)| Offer { position, attraction, x: x[position] },
                    ));
                    constant += zone.add(&offers, margin, &mut weights);
                }
            }
            let terms = weights.into_iter().enumerate().filter(|term| term.1 != 0.0).collect();
            Some(GroupRow { constant, terms })
        };
        self.groups.par_iter().map(row).collect()
    }
}

/// The two free sites that attract a row most.
fn favourites(scope: &Scope, row: usize) -> [usize; 2] {
    let mut best = [(usize::MAX, f64::NEG_INFINITY); 2];
    for site in scope.attractions(row, &scope.slots) {
        if site.1 > best[0].1 {
            best = [site, best[0]];
        } else if site.1 > best[1].1 {
            best[1] = site;
        }
    }
    best.map(|site| site.0)
}

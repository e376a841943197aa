//! A market in which some sites have gone over to the competitors.

use std::sync::Arc;

use super::{Choice, Domain, Linear, Logs, Market, Tile};

impl Market {
    /// Our market once a rival holds `sites`, which then attract nobody to us. Only for the plain
    /// logit in a market of fixed size, with no weight on surplus.
    #[must_use]
    pub fn with_rivals_at(&self, sites: &[usize]) -> Self {
        self.against(sites, |_| 1.0)
    }

    /// The market whose value for a set of rivals is what they take from our `plan`. The same
    /// limits hold.
    #[must_use]
    pub fn losses_of(&self, plan: &[usize]) -> Self {
        self.against(plan, |share| share)
    }

    /// `part` turns the share of `sites` in a zone into the part of its demand that is kept.
    fn against(&self, sites: &[usize], part: fn(f64) -> f64) -> Self {
        let changed = |tile: &Arc<Tile>| Arc::new(tile.against(sites, part));
        Self::segment(self.tiles().iter().map(changed).collect(), self.sites(), Vec::new(), 0.0)
    }
}

impl Tile {
    fn against(&self, sites: &[usize], part: fn(f64) -> f64) -> Self {
        let (mut attraction, mut zones) = (self.attraction.clone(), self.zones.clone());
        let (logs, width) = (self.logs, self.width);
        let none = if logs { Logs::ZERO } else { Linear::ZERO };
        let mut totals = vec![none; width];
        for slot in sites.iter().filter_map(|&site| self.slot(site)) {
            for (total, stored) in totals.iter_mut().zip(&mut attraction[slot * width..]) {
                let own = std::mem::replace(stored, none);
                *total = if logs { Logs::add(*total, own) } else { *total + own };
            }
        }
        let choice = if logs { Choice::from_log_odds } else { Choice::from_odds };
        let choices: Vec<Choice<f64>> = totals.into_iter().map(choice).collect();
        zones.iter_mut().zip(&choices).for_each(|(demand, choice)| *demand *= part(choice.ours));
        // Attractions are relative to the competitors', which has grown by 1 / `theirs`.
        for column in attraction.chunks_exact_mut(width) {
            for (stored, choice) in column.iter_mut().zip(&choices) {
                *stored = if logs {
                    (*stored - choice.surplus).max(none)
                } else {
                    *stored * choice.theirs
                };
            }
        }
        let (rows, sites, stretches) =
            (self.rows.clone(), self.sites.clone(), self.stretches.clone());
        Self { rows, sites, attraction, zones, stretches, ..*self }
    }
}

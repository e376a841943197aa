//! What replacing an open site would change.

use super::{Gains, SlotFinder};
use crate::kernels::value::{PlanState, Workspace};

impl PlanState<'_> {
    /// What closing `out` would lose. Writes what each of the closed `sites` would add after that.
    /// It works on this thread, and keeps fewer digits than [`Self::close`].
    pub fn gains_without(&mut self, out: Option<usize>, sites: &[usize], gains: &mut [f64]) -> f64 {
        if self.market.is_dense() {
            return self.gains_on(0..self.tiles.len() as u32, out, sites, gains);
        }
        let tiles = self.market.tiles_reached(&[sites, out.as_slice()].concat());
        self.gains_on(tiles.into_iter(), out, sites, gains)
    }

    /// How much more each of `sites` would add with `out` closed than its entry in `gains`, which is
    /// what it adds now.
    pub fn interactions(&mut self, out: usize, sites: &[usize], gains: &[f64]) -> Vec<f64> {
        let (tiles, mut shared) = (self.market.tiles_reached(&[out]), vec![0.0; sites.len()]);
        let within = (!self.market.is_dense()).then(|| self.gains_within(&tiles, sites));
        self.gains_on(tiles.into_iter(), Some(out), sites, &mut shared);
        let before = within.as_deref().unwrap_or(gains);
        shared.iter_mut().zip(before).for_each(|(after, before)| *after -= before);
        shared
    }

    fn gains_on(
        &mut self,
        tiles: impl Iterator<Item = u32>,
        out: Option<usize>,
        sites: &[usize],
        sums: &mut [f64],
    ) -> f64 {
        let mut workspace = self.workspace.take().unwrap_or_default();
        let Workspace { spare, slots, scratch } = &mut *workspace;
        let (finder, mut loss) = (SlotFinder::new(self.market, sites), 0.0);
        sums.fill(0.0);
        slots.clear();
        for number in tiles.map(|number| number as usize) {
            let (tile, mut state) = (&self.market.tiles()[number], &self.tiles[number]);
            if let Some(out) = out.filter(|&out| tile.slot(out).is_some()) {
                spare.take_without(tile, state, self.plan(), out);
                loss += state.value - spare.value;
                state = spare;
            }
            if slots.is_empty() || !self.market.is_dense() {
                finder.slots(tile, slots);
            }
            if !slots.is_empty() {
                self.add_gains(tile, Gains { state, slots, scratch, sums });
            }
        }
        self.workspace = Some(workspace);
        loss
    }
}

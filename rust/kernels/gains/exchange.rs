//! What replacing an open site would change.

use super::{Gains, SlotFinder};
use crate::kernels::Scratch;
use crate::kernels::value::{PlanState, TileState};

impl PlanState<'_> {
    /// What closing `out` would lose, and what each of the closed `sites` would add after that.
    /// Only `tiles` count. It works on this thread, and keeps fewer digits than [`Self::close`].
    pub fn gains_without(&mut self, out: usize, tiles: &[u32], sites: &[usize]) -> (f64, Vec<f64>) {
        let (mut loss, mut sums) = (0.0, vec![0.0; sites.len()]);
        let mut spare: TileState = std::mem::take(&mut self.spare);
        let (mut slots, scratch) = (Vec::with_capacity(sites.len()), &mut Scratch::default());
        let finder = SlotFinder::new(self.market, sites);
        for &number in tiles {
            let (tile, mut state) =
                (&self.market.tiles()[number as usize], &self.tiles[number as usize]);
            if tile.slot(out).is_some() {
                spare.take_without(tile, state, self.plan(), out);
                loss += state.value - spare.value;
                state = &spare;
            }
            if slots.is_empty() || !self.market.is_dense() {
                finder.slots(tile, &mut slots);
            }
            if !slots.is_empty() {
                self.add_gains(tile, Gains { state, slots: &slots, scratch, sums: &mut sums });
            }
        }
        self.spare = spare;
        (loss, sums)
    }
}

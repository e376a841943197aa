//! The unit in which a block of zones stores its numbers.

use prefetch_index::prefetch_index;

use crate::simd::{Lanes, WIDEST};

/// One number for each zone of a block.
#[derive(Clone, Copy, Debug, Default)]
#[repr(align(64))]
pub(super) struct Column(pub [f64; WIDEST]);

impl Column {
    /// The numbers from `lane` on.
    #[inline(always)]
    pub fn get<L: Lanes>(&self, zero: L, lane: usize) -> L {
        zero.load(&self.0, lane)
    }

    #[inline(always)]
    pub fn set<L: Lanes>(&mut self, lanes: L, lane: usize) {
        lanes.store(&mut self.0, lane);
    }

    /// Starts fetching the numbers from `lane` on.
    #[inline(always)]
    pub fn prefetch<L: Lanes>(columns: &[Self], lane: usize) {
        for column in columns {
            for line in 0..L::COUNT / 8 + usize::from(lane.is_multiple_of(8) && L::COUNT < 8) {
                prefetch_index(&column.0[..], lane + 8 * line);
            }
        }
    }
}

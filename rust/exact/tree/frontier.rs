//! Which waiting node starts the next dive.

use super::node::Node;
use crate::exact::tuning::tree::{KEPT_NUMBERS, MOST_CUTS};

/// Once the waiting nodes may hold so many numbers, the search goes depth first until they shrink.
const MOST_NUMBERS: usize = 1 << 24;

/// Moves the node with the highest bound to the end of the list, where it is taken next.
pub fn highest_last(waiting: &mut [Node]) {
    let Some(last) = waiting.len().checked_sub(1) else { return };
    let numbers = |node: &Node| node.fixes.len() + KEPT_NUMBERS.min(MOST_CUTS * node.free.len());
    if waiting.iter().map(numbers).sum::<usize>() <= MOST_NUMBERS {
        let highest = (0..=last).max_by(|&a, &b| waiting[a].bound.total_cmp(&waiting[b].bound));
        waiting.swap(highest.unwrap_or(last), last);
    }
}

//! Constants that affect only speed, and which of several equally good plans is returned.
//!
//! *Work* counts entries read, at about a nanosecond each.

/// Under capacities or floors, the root's bound is judged after every so many subgradient steps.
pub const ROOT_STEPS: usize = 100;
/// The same at another node.
pub const NODE_STEPS: usize = 15;
/// The root's steps end once they lower the bound by less than this part of the gap.
pub const ROOT_FALL: f64 = 0.03;
/// The same at another node.
pub const NODE_FALL: f64 = 0.2;
/// A zone that reaches at most so many sites may have one set aside for it in the relaxation.
pub const LARGEST_ISLAND: usize = 32;
/// Local search costs many nodes, so deep in that tree it runs once in this many.
pub const NODES_PER_LOCAL_SEARCH: u64 = 64;
/// The most newcomers that are tried in full for each site that may close.
pub const SWAP_TRIALS: usize = 4;
/// The work that a yes-or-no question gets at first, for each stored cost.
pub const FIRST_WORK_PER_CELL: f64 = 30.0;
/// The least work for such a question.
pub const LEAST_FIRST_WORK: f64 = 3e7;
/// The search for shorter trips among equally good plans gets this much work for each stored cost.
pub const TIE_WORK_PER_CELL: f64 = 30.0;
/// The least work for that search, which is enough for exchanges among a hundred sites.
pub const LEAST_TIE_WORK: f64 = 2e6;
/// Up to so many sites, that search gets the work that it usually needs to end.
pub const FEW_SITES: usize = 40;
/// That work.
pub const FEW_SITES_TIE_WORK: f64 = 2e7;
/// The most zones that join those that bind, after a plan has missed some.
pub const ZONES_PER_ROUND: usize = 8;

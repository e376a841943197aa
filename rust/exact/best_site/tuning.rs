//! Constants that affect only speed and memory.

/// ρ as a part of what a site gains from its zones. From 0.02 to 0.1 makes little difference.
pub const PENALTY: f64 = 0.05;
/// A round of the multipliers' search has this many sweeps over all zones.
pub const FULL_SWEEPS: usize = 3;
/// Each is followed by this many over the zones that moved, often a twentieth of them.
pub const BRIEF_SWEEPS: usize = 4;
/// The most rounds at the root, which starts from nothing.
pub const ROOT_ROUNDS: usize = 200;
/// The most rounds at another node.
pub const NODE_ROUNDS: usize = 12;
/// A node branches once its relaxation is known to this part of its distance from the cutoff.
pub const PATIENCE: f64 = 0.3;
/// The same at the root, whose reduced costs and multipliers serve all nodes.
pub const ROOT_PATIENCE: f64 = 0.02;
/// The same before there is a plan, as a part of the bound.
pub const FIRST_PATIENCE: f64 = 1e-4;
/// The most sites of a node whose two children are tried before it branches.
pub const PROBES: usize = 8;
/// Local search costs several nodes, so deep in the tree it runs once in this many.
pub const NODES_PER_LOCAL_SEARCH: u64 = 32;
/// Once the waiting nodes take this much memory, the search goes depth first.
pub const MOST_BYTES: usize = 1 << 28;
/// The least length of a zone's list at first. It grows threefold whenever its end is reached.
pub const FIRST_LENGTH: usize = 32;
/// The clock is read once for this many zones, each of which may have to be sorted further.
pub const ZONES_PER_LOOK: usize = 64;

/// Of the subgradient steps.
pub mod volume {
    /// The first step, as a part of that which would reach the target if the bound were linear.
    pub const FIRST_PACE: f64 = 0.3;
    /// The newest subgradient's part in the running mean.
    pub const MIXING: f64 = 0.1;
    /// The steps shorten after so many in a row that do not lower the bound.
    pub const FAILURES: usize = 10;
    /// No multiplier moves by more than this part of its scale.
    pub const LONGEST_STEP: f64 = 0.2;
}

/// Of the root's first multipliers.
pub mod warm_up {
    /// Subgradient steps pay where there are at least so many sites for each that opens.
    pub const LEAST_SPACING: usize = 2;
    /// A round has this many steps, and one new plan.
    pub const STEPS: usize = 40;
    /// The most rounds.
    pub const ROUNDS: usize = 25;
    /// They end once a round lowers the bound by less than this part of the gap.
    pub const LEAST_FALL: f64 = 0.1;
}

/// The first interlude comes after this much work for each zone and site, and spends as much.
pub const INTERLUDE_WORK: f64 = 2e4;
/// Each later one spends this many times as much as the one before.
pub const INTERLUDE_GROWTH: f64 = 2.5;

/// Of simulated annealing.
pub mod annealing {
    /// The first and the last temperature of each run. Runs that start cooler keep more of the plan.
    pub const TEMPERATURES: [(f64, f64); 2] = [(0.1, 0.01), (0.05, 0.005)];
    /// After runs that found no better plan, the next get only this part of their work.
    pub const AFTER_FAILURE: f64 = 0.25;
    /// The temperature falls in so many steps.
    pub const STAGES: u32 = 50;
    /// A zone's list counts down to this many of the first plan's sites.
    pub const OPEN_SITES_SEEN: usize = 3;
    /// So many random open sites may give way to a new one, beside its neighbours.
    pub const FAR_TRIALS: usize = 2;
    /// Longer lists than this in all would take too much memory. They come with few open sites,
    /// for which exchanges do well enough.
    pub const MOST_ENTRIES: usize = 1 << 22;
}

/// Of the search by parts.
pub mod parts {
    /// It runs unless one part has more than this share of the free sites.
    pub const LARGEST: f64 = 0.9;
    /// Sites that a zone values less than its best one by so many times a site's price do not
    /// link parts.
    pub const PRICES_LOST: f64 = 2.0;
    /// Its work, as a multiple of the annealing's.
    pub const WORK: f64 = 2.0;
    /// The most rounds for the relaxation of one count.
    pub const ROUNDS: usize = 20;
    /// The first search of one count gets this much work for each entry of the part.
    pub const FIRST_WORK_PER_ENTRY: f64 = 2000.0;
    /// The least work for that search.
    pub const LEAST_WORK: f64 = 1e6;
    /// Each further search gets this many times as much.
    pub const GROWTH: f64 = 5.0;
}

/// Of the search of blocks.
pub mod blocks {
    /// It runs where the largest independent part has more sites than this.
    pub const LEAST_SITES: usize = 300;
    /// It ends once a block has more than this share of the free sites.
    pub const LARGEST: f64 = 0.5;
    /// A block reaches so many zones far from each of its seeds.
    pub const RINGS: usize = 2;
    /// The most other values of the count's μ that are tried.
    pub const PRICES: usize = 4;
    /// The part of the gap that was asked for which may lie outside all blocks.
    pub const LEFT_OUT: f64 = 0.3;
}

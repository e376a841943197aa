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
    pub const LEAST_SPACING: usize = 20;
    /// A round has this many steps, and one new plan.
    pub const STEPS: usize = 40;
    /// The most rounds.
    pub const ROUNDS: usize = 25;
    /// They end once a round lowers the bound by less than this part of the gap.
    pub const LEAST_FALL: f64 = 0.1;
}

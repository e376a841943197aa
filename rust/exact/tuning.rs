//! Constants that affect only speed and memory. The allowances that validity rests on are in
//! `Market::rounding`. *Work* is counted in cells read, about one to a processor cycle, so that no
//! clock changes a result.

/// Which search takes a market.
pub mod choice {
    /// From this many sites to open, the tree's root gap nears a whole site's worth.
    pub const MANY_TO_OPEN: usize = 13;
    /// With fewer to open, the tree alone settles so many candidates.
    pub const TREE_CANDIDATES: usize = 128;
    /// It settles this many however many open, or a quarter as many in a sparse market, whose
    /// towns multiply their gaps.
    pub const FEW_CANDIDATES: usize = 64;
    /// Elsewhere it first gets this much work for each zone of a dense market, which is about what
    /// the first blocks take; more where few sites open.
    pub const TREE_WORK_PER_ZONE: f64 = 1.2e6;
    /// At least this, or for a sparse market just this: about a tenth of a second.
    pub const LEAST_TREE_WORK: f64 = 6e8;
    /// On a long list the tree gives up after this part of its work,
    pub const TRIAL: f64 = 0.15;
    /// if its gap is still more than this part of the mean site's value.
    pub const HOPELESS: f64 = 0.06;
    /// A tree with less work than this for each cell of a pass would not leave its root.
    pub const LEAST_TREE_PASSES: f64 = 60.0 * super::tree::CELL_WORK;
}

/// When `gap="auto"` ends a search.
pub mod auto {
    /// Every search may do this much work: 15 to 20 seconds on two cores.
    pub const LEAST_WORK: f64 = 1.35e11;
    /// A very large market gets this many passes, which are enough for its first certificate.
    pub const LEAST_PASSES: f64 = 2000.0;
    /// The gap is looked at after each such part of that allowance.
    pub const INTERVAL: f64 = 0.05;
    /// Past the allowance, it must have fallen to this part of what it was at the last look.
    pub const NEEDED_FALL: f64 = 0.7;
}

/// The levels of the search in blocks.
pub mod levels {
    /// The first blocks lie around the plan's sites, but are at least this many.
    pub const FEWEST_BLOCKS: usize = 8;
    /// With fewer zones on average, a block's overheads pass its arithmetic.
    pub const ZONES_PER_BLOCK: usize = 32;
    /// A site stays inactive if alone it adds under this part of what the plan's weakest does.
    pub const ACTIVE: f64 = 0.75;
    /// Multipliers are good enough once what they may still gain is this part of the gap.
    pub const NOISE: f64 = 0.2;
    /// The first level only shows which blocks to merge, and gives an early bound.
    pub const FIRST_NOISE: f64 = 0.5;
    /// The most rounds of ADMM for one level.
    pub const MOST_ROUNDS: usize = 60;
    /// Within that, they take at least this part of the last proof's work.
    pub const SETTLING: f64 = 0.7;
    /// A first proof gives up after so many times the work on its multipliers,
    pub const OUTGROWN: f64 = 4.0;
    /// if they account for more than this part of the gap.
    pub const NOISY: f64 = 0.3;
    /// Rounds or levels that take less than this part off the gap have stalled.
    pub const STALLED: f64 = 0.03;
    /// The blocks are searched to within this part of the gap. Merging gains more past that.
    pub const SLACK: f64 = 0.25;
    /// Nodes within this part of that slack are pruned for good. More narrows the ranges further.
    pub const PRUNED: f64 = 0.6;
    /// The slack where no merging is left.
    pub const LAST_SLACK: f64 = 0.03;
    /// New columns that raise the estimate by this part of the gap call for new multipliers.
    pub const SURPRISE: f64 = 0.5;
    /// A level's merges may add this many times the last level's work.
    pub const GROWTH: f64 = 2.5;
    /// The same where zones are convex. Small blocks disagree more there, so merging gains more.
    pub const CONVEX_GROWTH: f64 = 4.0;
    /// A merged search takes its parts' work times the smaller one's nodes to about this power.
    pub const NODE_POWER: f64 = 0.4;
    /// Pairs are ranked by promise over work to this power, so that no large block is put off for ever.
    pub const WORK_POWER: f64 = 0.7;
    /// A pair that ranks below this part of the best waits for a later level.
    pub const LEAST_RANK: f64 = 0.1;
    /// How often a level that just misses the goal is tried again with new multipliers.
    pub const RETRIES: usize = 2;
    /// A proof goes for the goal if the estimate is below it by this part of the room that it
    /// leaves, and keeps to it while the known bound is below it by half as much.
    pub const IN_SIGHT: f64 = 0.01;
    /// After a proof of this many nodes, all zones in one block would take far longer than a restart.
    pub const COSTLY_NODES: u64 = 5000;
    /// The most restarts from other first blocks.
    pub const RESTARTS: usize = 2;
}

/// The search for plans between the levels.
pub mod plans {
    /// It gets this part of the work, and less while it fails.
    pub const SHARE: f64 = 0.6;

    /// How widely a search looks.
    pub struct Breadth {
        /// The sites that nearly pay which it tries, for each site of the consensus.
        pub extra_sites: f64,
        /// The most of its plans that local search then takes among all active sites.
        pub most_finalists: usize,
        /// Those are within this part of the gap of the best plan.
        pub within: f64,
    }

    pub const USUAL: Breadth = Breadth { extra_sites: 0.5, most_finalists: 3, within: 0.1 };
    /// A dense market with more active sites has many near-equal plans, and few levels to search at.
    pub const LONG_LIST: usize = 300;
    /// There a search looks more widely.
    pub const THOROUGH: Breadth = Breadth { extra_sites: 1.5, most_finalists: 5, within: 0.3 };
    /// It also gets at least so many rounds. With fewer, some long lists miss their best plan.
    pub const LEAST_ROUNDS: f64 = 200.0;
    /// The least rounds of the first search where zones are convex. Sites then gain from clustering,
    /// and single swaps miss more.
    pub const CONVEX_ROUNDS: f64 = 60.0;
    /// Both hold only as far as this much work allows: about two seconds.
    pub const LEAST_WORK: f64 = 2e10;
}

/// The first multipliers, from the zones' own relaxation.
pub mod warm_start {
    /// Its passes over the zones. ADMM would take far longer to get as far.
    pub const PASSES: usize = 40;
    /// An x is multiplied by its weight over its price to this power. Past 1 that swings.
    pub const POWER: f64 = 0.8;
    /// The part of each step that carries over to the next.
    pub const MOMENTUM: f64 = 0.75;
    /// A smaller x is left out of a cut's point, which makes the pass quicker.
    pub const LEAST_X: f64 = 1e-4;
}

/// ADMM and its columns.
pub mod admm {
    /// ρ as a part of a site's weight in the block. Half or twice this is a little slower.
    pub const PENALTY: f64 = 0.2;
    /// The same in a sparse market or on a long list. Columns are found slowly there, and multipliers
    /// that move faster than that leave a higher bound.
    pub const SLOW_PENALTY: f64 = 0.07;
    /// A multiplier moves by this part of ρ. A whole step swings, as columns are still missing.
    pub const STEP: f64 = 0.5;
    /// The part by which the mean multipliers follow each step.
    pub const AVERAGING: f64 = 0.06;
    /// A round's iterations, each of [`STEPS`] and then [`SEARCHES`] for each block.
    pub const ITERATIONS: usize = 10;
    /// More steps on the same columns overshoot.
    pub const STEPS: usize = 5;
    /// Local searches for new columns.
    pub const SEARCHES: usize = 2;
    /// Those at the mean multipliers, which end a round.
    pub const CLOSING_SEARCHES: usize = 10;
    /// A step moves share between this many pairs of columns, twice.
    pub const TRADES: usize = 12;
    /// The unused columns that a block keeps.
    pub const SPARE_COLUMNS: usize = 60;
    /// A merged block's mix starts from this many columns.
    pub const FIRST_COLUMNS: usize = 40;
    /// A site counts as used by the consensus from this x on.
    pub const SUPPORT: f64 = 0.005;
    /// Local search sees this many unused sites in a round. Long lists are mostly near-duplicates.
    pub const SAMPLED_SITES: usize = 300;
    /// In that sample, sites whose reduced cost is below this part of their ρ count as tied.
    pub const NEAR_TIE: f64 = 0.1;
    /// It skips moves that promise less than this part of a block's share of the gap.
    pub const MOVE_TOLERANCE: f64 = 0.03;
    /// The chance that a forced site leaves. Missed columns mostly trade one site for several.
    pub const LEAVING: f64 = 0.6;
    /// A block knows a rule of "at most one" only for sites with this part of its highest ρ. Among far
    /// sites it would slow the search and gain little.
    pub const NEAR: f64 = 0.15;
}

/// The search of one block.
pub mod dives {
    /// The work of one dive: a few milliseconds.
    pub const WORK: f64 = 1e7;
    /// The most dives of one block at once, and the most nodes that each starts from.
    pub const MOST: usize = 16;
    /// A round aims to take this part off a block's excess. Each round bounds open nodes again.
    pub const PART: f64 = 0.3;
    /// Past this much memory in open nodes, dives go all the way down.
    pub const MOST_BYTES: usize = 1 << 26;
    /// The same where nodes hold ranges and a cut, which make them several times as large.
    pub const MOST_BYTES_WITH_RANGES: usize = 3 << 26;
    /// The best plans of a dive that local search starts from.
    pub const LEADS: usize = 4;
    /// Deciding even an integral site narrows the ranges. That is worth this much beside x (1 − x).
    pub const NARROWING: f64 = 1.0;
    /// With fewer sites outside the working set, a pass to drop the dominated ones does not pay.
    pub const FEW_OTHERS: usize = if cfg!(test) { 0 } else { 40 };
}

/// A node's relaxation in a block.
pub mod ascent {
    /// The most passes over one working set. Past that, branching is cheaper.
    pub const MOST_PASSES: usize = 12;
    /// A climb gives up once its own gap is under so many times its value's lead over the target.
    pub const HOPELESS: f64 = 5.0;
    /// A site's curvature is at least this times its weight times its share of all demand.
    pub const LEAST_BEND: f64 = 0.25;
    /// A climb starts where it is flat if that raises the curvatures so many times.
    pub const FLAT: f64 = 100.0;
    /// Its first step is then at most this long, since the last node's step says nothing about it.
    pub const FLAT_STEP: f64 = 0.5;
    /// The most times that the working set grows at one node.
    pub const MOST_ROUNDS: usize = 3;
    /// The unused sites that stay in it, and the most that join at once.
    pub const SPARE_SITES: usize = 12;
    /// A site is worth a place there once its weight is within this part of its price.
    pub const NEARLY: f64 = 0.1;
    /// A step grows by the first factor after a rise, and shrinks by the second after a fall.
    pub const STEP_FACTORS: [f64; 2] = [1.1, 0.6];
}

/// The tree and its bundle method.
pub mod tree {
    /// The work of one cell of a pass. The tree's tables seldom fit in a cache, unlike a block's.
    pub const CELL_WORK: f64 = 3.0;
    /// More cuts slow the master problem by more than they save in passes.
    pub const MOST_CUTS: usize = 30;
    /// The most numbers in the cuts that a waiting node keeps.
    pub const KEPT_NUMBERS: usize = 20_000;
    /// Newton steps for one master problem.
    pub const MOST_ITERATIONS: usize = 60;
    /// The most violated rows that join its active set at once.
    pub const ROWS_AT_ONCE: usize = 8;
    /// Ranges are narrowed on a market once this many nodes were bounded on it. A shorter search
    /// would not repay the table, but the tests' small markets need it from the start.
    pub const PLAIN_NODES: u64 = if cfg!(test) { 0 } else { 30 };
    /// The most sites, over all plans, that are remembered as tried.
    pub const REMEMBERED: usize = 1 << 15;
}

/// Merged zones.
pub mod aggregate {
    /// The zones of the coarsest market. Below this, the master problem costs more than a pass.
    pub const COARSEST: usize = 500;
    /// How many times more zones each market has than the one before.
    pub const REFINEMENT: usize = 5;
    /// The finest of these has 62,500 zones.
    pub const MOST_LEVELS: usize = 4;
}

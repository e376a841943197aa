//! What the tree needs to know of the function that it maximises.

use super::node::Node;
use crate::exact::bound::Subproblem;
use crate::exact::search::{Record, Scale};
use crate::kernels::Cut;
use crate::problem::{Fix, Rules};

/// The deepest cut of a node at a point, which has an entry from 0 to 1 for each free site.
pub type Cuts<'a> = Box<dyn Fn(&[f64]) -> Cut + 'a>;

/// Values plans and bounds nodes. The tree itself only branches, and fixes sites by reduced costs.
pub trait Objective {
    /// The kind of its record.
    type Scale: Scale;

    /// Offers the first plans, and returns a bound on all plans of `open` and some of `free`.
    fn start(&mut self, open: &[usize], free: &[usize], record: &mut Record<Self::Scale>) -> f64;

    /// For each site, the earliest one that nothing tells apart from it.
    fn representatives(&self, rules: &Rules) -> Vec<usize> {
        (0..rules.fixes.len()).collect()
    }

    /// Whether a further site can only help, its cost and the rules apart.
    fn never_falls(&self) -> bool {
        false
    }

    /// Whether each dive starts at the node with the highest bound, so that the bound falls early.
    fn best_first(&self) -> bool {
        false
    }

    /// How many numbers [`Objective::settle`] may give to rows of its own, after the rules' rows.
    fn own_rows(&self) -> usize {
        0
    }

    /// Draws the consequences of `fixes`. None if no plan is left.
    fn settle(&mut self, fixes: &mut [Fix], rules: &Rules) -> Option<Subproblem> {
        Subproblem::settled(fixes, rules)
    }

    /// Whether nodes should hand their certificate to their children, for [`Objective::narrow`].
    fn narrows(&self) -> bool {
        false
    }

    /// Narrows the node's ranges to the plans that are as good as the best. False if it has none.
    fn narrow(&mut self, _: &mut Node, _: &Subproblem, _: &mut Record<Self::Scale>) -> bool {
        true
    }

    /// Whether a search on limited work had better give up early.
    fn is_hopeless(&self, _: &Record<Self::Scale>) -> bool {
        false
    }

    /// The work of one cut.
    fn pass_work(&self, node: &Node) -> f64;

    /// The node's cuts, and about what each free site would add alone.
    fn relax(&mut self, node: &Node, subproblem: &Subproblem) -> (Cuts<'_>, Vec<f64>);

    /// Moves `node` to a finer relaxation if that should take its bound below `cutoff`.
    fn refine(&self, _node: &mut Node, _cutoff: f64) -> bool {
        false
    }

    /// Tries the plan that a node's relaxation suggests.
    fn offer_rounded(&mut self, plan: &[usize], at_root: bool, record: &mut Record<Self::Scale>);

    /// Settles the plans of `open` alone, or with any one of `free`. False if it was stopped first.
    fn settle_leaf(
        &mut self,
        open: &[usize],
        free: &[usize],
        record: &mut Record<Self::Scale>,
    ) -> bool;
}

//! Which site to branch on: the one whose two children are expected to lower the bound most.

use crate::problem::Fix;

/// How a node came from its parent.
#[derive(Clone, Copy)]
pub struct Branch {
    /// The site that was decided.
    pub site: usize,
    /// Whether it was opened or closed.
    pub opened: bool,
    /// The site's x at the parent.
    pub x: f64,
    /// Falls are taken to be proportional to this: the site's gain alone at the parent, or just 1.
    pub scale: f64,
    /// The value of the parent's relaxation.
    pub value: f64,
}

impl Branch {
    /// The decision.
    pub fn fix(&self) -> Fix {
        if self.opened { Fix::Open } else { Fix::Closed }
    }

    /// How far the branch moves x. Opening helps even at x = 1, since it renews the envelopes.
    fn distance(&self) -> f64 {
        if self.opened { 1.05 - self.x } else { self.x }
    }
}

/// Sums of the falls seen, and of the sizes of the moves that caused them.
#[derive(Clone, Copy, Default)]
struct Falls {
    fall: f64,
    size: f64,
}

/// What closing and opening each site has done so far.
pub struct Pseudocosts {
    of_site: Vec<[Falls; 2]>,
    of_all: [Falls; 2],
}

impl Pseudocosts {
    /// Nothing seen yet.
    pub fn new(sites: usize) -> Self {
        Self { of_site: vec![Default::default(); sites], of_all: Default::default() }
    }

    /// Learns that `branch` led to a relaxation of `value`, or of at most that if `cut_off`.
    pub fn learn(&mut self, branch: &Branch, value: f64, cut_off: bool) {
        let fall = (branch.value - value).max(0.0);
        if !fall.is_finite() || (cut_off && fall < self.expected_fall(branch)) {
            return;
        }
        let side = usize::from(branch.opened);
        for falls in [&mut self.of_site[branch.site][side], &mut self.of_all[side]] {
            falls.fall += fall;
            falls.size += branch.distance() * branch.scale;
        }
    }

    /// How good a site is to branch on, given its closing and its opening. Closing weighs more,
    /// since that child is no nearer a leaf.
    pub fn score(&self, [closing, opening]: &[Branch; 2]) -> f64 {
        self.expected_fall(closing) * self.expected_fall(opening).sqrt()
    }

    /// Whether both closing and opening `site` have been seen.
    pub fn has_seen(&self, site: usize) -> bool {
        self.of_site[site].iter().all(|falls| falls.size > 0.0)
    }

    /// About how far `branch` will lower the relaxation.
    pub fn expected_fall(&self, branch: &Branch) -> f64 {
        let side = usize::from(branch.opened);
        let (own, all) = (self.of_site[branch.site][side], self.of_all[side]);
        let scale = branch.scale.max(0.0);
        let usual = if all.size > 0.0 { all.fall / all.size } else { 0.01 };
        // A site that has seldom been branched on is taken to be like the others.
        let prior = 0.3 * scale + f64::MIN_POSITIVE;
        (own.fall + usual * prior) / (own.size + prior) * branch.distance() * scale
    }
}

//! Which site to branch on: the one whose two children are expected to lower the bound most.

/// How a node came from its parent.
#[derive(Clone, Copy)]
pub struct Branch {
    pub site: usize,
    pub opened: bool,
    /// The site's x at the parent.
    pub x: f64,
    /// The site's gain alone at the parent.
    pub alone: f64,
    /// The parent's relaxation.
    pub value: f64,
}

impl Branch {
    /// How far the branch moves x. Opening helps even at x = 1, since it renews the envelopes.
    fn distance(&self) -> f64 {
        if self.opened { 1.05 - self.x } else { self.x }
    }
}

/// Sums of the falls seen, and of the sizes of the moves that caused them.
#[derive(Clone, Copy, Default)]
struct Record {
    fall: f64,
    size: f64,
}

/// What closing and opening each site has done so far.
pub struct Pseudocosts {
    of_site: Vec<[Record; 2]>,
    of_all: [Record; 2],
}

impl Pseudocosts {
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
        for record in [&mut self.of_site[branch.site][side], &mut self.of_all[side]] {
            record.fall += fall;
            record.size += branch.distance() * branch.alone;
        }
    }

    /// How good a site is to branch on, given its closing and its opening. Closing weighs more,
    /// since that child is no nearer a leaf.
    pub fn score(&self, [closing, opening]: &[Branch; 2]) -> f64 {
        self.expected_fall(closing) * self.expected_fall(opening).sqrt()
    }

    fn expected_fall(&self, branch: &Branch) -> f64 {
        let side = usize::from(branch.opened);
        let (own, all) = (self.of_site[branch.site][side], self.of_all[side]);
        let alone = branch.alone.max(0.0);
        let usual = if all.size > 0.0 { all.fall / all.size } else { 0.01 };
        // A site with little pseudocosts is taken to be like the others.
        let prior = 0.3 * alone + f64::MIN_POSITIVE;
        (own.fall + usual * prior) / (own.size + prior) * branch.distance() * alone
    }
}

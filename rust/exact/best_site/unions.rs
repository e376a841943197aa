//! Disjoint sets of sites.

/// Each site starts in a set of its own.
pub struct Unions(Vec<usize>);

impl Unions {
    pub fn new(sites: usize) -> Self {
        Self((0..sites).collect())
    }

    /// The site that stands for the set of this one.
    pub fn leader(&mut self, mut site: usize) -> usize {
        while self.0[site] != site {
            self.0[site] = self.0[self.0[site]];
            site = self.0[site];
        }
        site
    }

    pub fn join(&mut self, first: usize, second: usize) {
        let leader = self.leader(second);
        self.0[leader] = self.leader(first);
    }
}

//! The free sites of a node, stored small, since a search keeps many nodes.

/// The sites that a node can still open.
#[derive(Clone)]
pub struct Candidates {
    /// The working set, with each site's x.
    pub working: Vec<(u32, f32)>,
    /// A bit for each of the others.
    pub others: Vec<u64>,
    /// The length of a step that suited them last.
    pub step: f32,
}

impl Candidates {
    /// All sites, from the point `x`.
    pub fn at(x: &[f64]) -> Self {
        let mut all =
            Self { working: Vec::new(), others: vec![0; x.len().div_ceil(64)], step: 4.0 };
        for (site, &x) in x.iter().enumerate() {
            if x > 0.0 { all.working.push((site as u32, x as f32)) } else { all.add_other(site) }
        }
        all
    }

    pub fn add_other(&mut self, site: usize) {
        self.others[site / 64] |= 1 << (site % 64);
    }

    pub fn has(&self, site: usize) -> bool {
        self.others[site / 64] >> (site % 64) & 1 == 1
            || self.working.iter().any(|entry| entry.0 as usize == site)
    }

    /// The working set, then the others.
    pub fn all(&self) -> Vec<usize> {
        let mut sites: Vec<_> = self.working.iter().map(|entry| entry.0 as usize).collect();
        self.list_others(&mut sites);
        sites
    }

    pub fn remove(&mut self, site: usize) {
        let (word, bit) = (&mut self.others[site / 64], 1 << (site % 64));
        if *word & bit == 0 {
            self.working.retain(|entry| entry.0 as usize != site);
        }
        *word &= !bit;
    }

    /// Appends the sites outside the working set.
    pub fn list_others(&self, sites: &mut Vec<usize>) {
        for (word, &bits) in self.others.iter().enumerate() {
            let mut bits = bits;
            while bits != 0 {
                sites.push(64 * word + bits.trailing_zeros() as usize);
                bits &= bits - 1;
            }
        }
    }
}

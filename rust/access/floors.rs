//! Floors on the demand that has an open site within reach.

use super::trips::Trips;

/// At least so much of some zones' demand has an open site within reach.
#[derive(Clone)]
pub struct Floor {
    /// The zones that count.
    pub zones: Vec<usize>,
    /// The longest trip that is within reach.
    pub within: f64,
    /// The demand, less an allowance for rounding.
    pub least: f64,
}

/// A zone of one floor.
pub struct Member {
    pub floor: usize,
    pub demand: f64,
    /// The sites within reach of it, rising.
    pub sites: Vec<u32>,
}

/// All floors, zone by zone.
pub struct Floors {
    /// Floor by floor.
    pub members: Vec<Member>,
    /// One for each floor.
    pub least: Vec<f64>,
}

impl Floors {
    pub fn new<'a>(trips: &Trips, floors: impl IntoIterator<Item = &'a Floor>) -> Self {
        let (mut members, mut least) = (Vec::new(), Vec::new());
        for floor in floors.into_iter().filter(|floor| floor.least > 0.0) {
            for &zone in floor.zones.iter().filter(|&&zone| trips.demand[zone] > 0.0) {
                let mut sites = Vec::new();
                trips.each(zone, floor.within, |site, _| sites.push(site as u32));
                members.push(Member { floor: least.len(), demand: trips.demand[zone], sites });
            }
            least.push(floor.least);
        }
        Self { members, least }
    }

    /// What each floor lacks when the sites that `is_open` are. It is negative where there is more.
    pub fn lacks(&self, is_open: impl Fn(usize) -> bool) -> Vec<f64> {
        let mut lacks = self.least.clone();
        for member in &self.members {
            if member.sites.iter().any(|&site| is_open(site as usize)) {
                lacks[member.floor] -= member.demand;
            }
        }
        lacks
    }

    /// What all floors together lack under `plan`, which rises.
    pub fn shortfall(&self, plan: &[usize]) -> f64 {
        let mut is_open = vec![false; plan.last().map_or(0, |last| last + 1)];
        for &site in plan {
            is_open[site] = true;
        }
        self.lacks(|site| is_open.get(site) == Some(&true)).iter().map(|lack| lack.max(0.0)).sum()
    }

    /// The same for each site, if it were to join `plan`.
    pub fn shortfalls_with(&self, plan: &[usize], sites: usize) -> Vec<f64> {
        let mut is_open = vec![false; sites];
        for &site in plan {
            is_open[site] = true;
        }
        let lacks = self.lacks(|site| is_open[site]);
        let (mut shortfalls, mut added) = (vec![0.0; sites], vec![0.0; sites]);
        let mut groups = self.members.chunk_by(|a, b| a.floor == b.floor).peekable();
        for (floor, &lack) in lacks.iter().enumerate() {
            let members = groups.next_if(|group| group[0].floor == floor).unwrap_or_default();
            if lack <= 0.0 {
                continue;
            }
            for member in
                members.iter().filter(|own| !own.sites.iter().any(|&site| is_open[site as usize]))
            {
                member.sites.iter().for_each(|&site| added[site as usize] += member.demand);
            }
            for (shortfall, added) in shortfalls.iter_mut().zip(&mut added) {
                *shortfall += (lack - std::mem::take(added)).max(0.0);
            }
        }
        shortfalls
    }

    /// The entries that one pass reads.
    pub fn size(&self) -> usize {
        self.members.iter().map(|member| 4 + member.sites.len()).sum()
    }
}

//! Demand and travel costs.

use crate::model::Utility;

/// Who travels, and at what cost. An infinite or missing cost is a trip that cannot be made.
pub struct Trips<'a> {
    /// Of every zone.
    pub demand: &'a [f64],
    costs: Utility<'a>,
    /// The zones that have demand and reach some site. The others count for nothing.
    pub zones: Vec<usize>,
    /// The demand of those.
    pub total: f64,
    /// The largest cost of a trip of theirs.
    pub longest: f64,
    /// Whether all their demands are whole numbers, and whether their costs are.
    pub(super) whole: (bool, bool),
}

impl<'a> Trips<'a> {
    /// `costs` has a row for each zone, and none is negative or NaN.
    pub fn new(demand: &'a [f64], costs: Utility<'a>) -> Self {
        let mut trips = Self {
            demand,
            costs,
            zones: Vec::new(),
            total: 0.0,
            longest: 0.0,
            whole: (true, true),
        };
        for (zone, &demand) in demand.iter().enumerate().filter(|pair| *pair.1 > 0.0) {
            let (mut longest, mut whole) = (f64::NEG_INFINITY, trips.whole.1);
            trips.each(zone, f64::MAX, |_, cost| {
                longest = if cost > longest { cost } else { longest };
                whole &= cost == f64::from(cost as u32);
            });
            if longest >= 0.0 {
                trips.zones.push(zone);
                trips.total += demand;
                trips.longest = trips.longest.max(longest);
                trips.whole = (trips.whole.0 && demand.fract() == 0.0, whole);
            }
        }
        trips
    }

    /// The number of sites.
    pub fn sites(&self) -> usize {
        match self.costs {
            Utility::Dense { shape, .. } => shape.1,
            Utility::Sparse { width, .. } => width,
        }
    }

    /// The number of stored costs.
    pub fn cells(&self) -> usize {
        match self.costs {
            Utility::Dense { values, .. } | Utility::Sparse { values, .. } => values.len(),
        }
    }

    /// Visits each site that `zone` reaches at a cost of at most the finite `limit`, rising.
    #[inline]
    pub fn each(&self, zone: usize, limit: f64, mut visit: impl FnMut(usize, f64)) {
        let near = |pair: &(usize, &f64)| *pair.1 <= limit;
        match self.costs {
            Utility::Dense { values, shape } => {
                let row = values[zone * shape.1..][..shape.1].iter().enumerate();
                row.filter(near).for_each(|(site, &cost)| visit(site, cost));
            }
            Utility::Sparse { starts, columns, values, .. } => {
                let span = starts[zone] as usize..starts[zone + 1] as usize;
                let sites = columns[span.clone()].iter().map(|&site| site as usize);
                sites.zip(&values[span]).filter(near).for_each(|(site, &cost)| visit(site, cost));
            }
        }
    }

    /// The cost of one trip.
    #[inline]
    pub fn cost(&self, zone: usize, site: usize) -> f64 {
        cost_in(self.costs, zone, site)
    }

    /// Visits the position in `plan` and the cost of each of its sites that `zone` reaches at a
    /// cost of at most the finite `limit`. `slots` has those positions by site.
    #[inline]
    pub fn each_of(
        &self,
        zone: usize,
        (plan, slots): (&[usize], &[Option<u32>]),
        limit: f64,
        mut visit: impl FnMut(usize, f64),
    ) {
        if matches!(self.costs, Utility::Sparse { starts, .. } if ((starts[zone + 1] - starts[zone]) as usize) < 8 * plan.len())
        {
            return self.each(zone, limit, |site, cost| {
                slots[site].into_iter().for_each(|slot| visit(slot as usize, cost));
            });
        }
        let costs = plan.iter().map(|&site| self.cost(zone, site)).enumerate();
        costs.filter(|pair| pair.1 <= limit).for_each(|(slot, cost)| visit(slot, cost));
    }

    /// The least cost above `level` of any trip of these `zones`.
    pub fn next_cost(&self, zones: &[usize], level: f64) -> f64 {
        let mut next = f64::INFINITY;
        for &zone in zones {
            self.each(zone, f64::MAX, |_, cost| {
                next = if cost > level && cost < next { cost } else { next }
            });
        }
        next
    }

    /// The cost of a zone's shortest trip to any site of `plan`.
    pub fn nearest(&self, zone: usize, plan: &[usize]) -> f64 {
        plan.iter().map(|&site| self.cost(zone, site)).fold(f64::INFINITY, f64::min)
    }
}

/// One entry of `costs`, which is infinite where it is missing.
#[inline]
pub fn cost_in(costs: Utility, zone: usize, site: usize) -> f64 {
    match costs {
        Utility::Dense { values, shape } => values[zone * shape.1 + site],
        Utility::Sparse { starts, columns, values, .. } => {
            let span = starts[zone] as usize..starts[zone + 1] as usize;
            let at = columns[span.clone()].binary_search_by_key(&site, |&site| site as usize);
            at.map_or(f64::INFINITY, |at| values[span.start + at])
        }
    }
}

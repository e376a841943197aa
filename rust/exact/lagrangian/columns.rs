//! The choices of sites that a block has met, and the mix of them that it holds in ADMM.

use crate::exact::tuning::admm::{SPARE_COLUMNS, TRADES};

#[derive(Clone)]
pub struct Column {
    /// Rising, in the block's numbering.
    pub sites: Vec<u32>,
    pub value: f64,
    pub share: f64,
}

impl Column {
    pub fn plan(&self) -> impl Iterator<Item = usize> {
        self.sites.iter().map(|&site| site as usize)
    }

    /// The value less `prices`.
    pub fn profit(&self, prices: &[f64]) -> f64 {
        let (pairs, last) = self.sites.as_chunks::<2>();
        let mut sums = [last.first().map_or(0.0, |&site| prices[site as usize]), 0.0];
        for [first, second] in pairs {
            sums = [sums[0] + prices[*first as usize], sums[1] + prices[*second as usize]];
        }
        self.value - sums[0] - sums[1]
    }
}

#[derive(Clone)]
pub struct Columns {
    pub all: Vec<Column>,
    /// The share of the mix that opens each site.
    pub point: Vec<f64>,
    /// Zeros, between uses.
    marks: Vec<f64>,
}

impl Columns {
    /// A mix of `all`, whose shares add up to 1.
    pub fn mixed(all: Vec<Column>, sites: usize) -> Self {
        let mut point = vec![0.0; sites];
        for column in &all {
            column.sites.iter().for_each(|&site| point[site as usize] += column.share);
        }
        Self { all, point, marks: vec![0.0; sites] }
    }

    pub fn add(&mut self, sites: Vec<u32>, value: f64) {
        if !self.all.iter().any(|column| column.value == value && column.sites == sites) {
            self.all.push(Column { sites, value, share: 0.0 });
        }
    }

    /// The highest profit at `prices`.
    pub fn best(&self, prices: &[f64]) -> f64 {
        self.all.iter().map(|column| column.profit(prices)).fold(f64::NEG_INFINITY, f64::max)
    }

    /// The column at `part` of the way through the mix.
    pub fn drawn(&self, mut part: f64) -> &Column {
        let reached = |column: &&Column| {
            part -= column.share;
            part < 0.0
        };
        self.all.iter().find(reached).unwrap_or(&self.all[0])
    }

    /// Whether the mix has settled on one column, in which case a search seldom finds another.
    pub fn is_single(&self) -> bool {
        self.all.iter().any(|column| column.share > 0.999)
    }

    /// The mix's value.
    pub fn value(&self) -> f64 {
        self.all.iter().map(|column| column.share * column.value).sum()
    }

    /// Drops the unused columns that are worst at `prices`, if there are many.
    pub fn trim(&mut self, prices: &[f64]) {
        let unused = self.all.iter().filter(|column| column.share == 0.0);
        if unused.clone().count() > SPARE_COLUMNS + SPARE_COLUMNS / 4 {
            let mut profits: Vec<_> = unused.map(|column| column.profit(prices)).collect();
            let least = *profits.select_nth_unstable_by(SPARE_COLUMNS, |a, b| b.total_cmp(a)).1;
            self.all.retain(|column| column.share > 0.0 || column.profit(prices) > least);
        }
    }

    /// Raises the mix's value less a cost whose gradient is `prices` and whose second derivatives
    /// are `penalties`, by moving share between pairs of columns. `prices` follows.
    pub fn improve_mix(&mut self, prices: &mut [f64], penalties: &[f64]) {
        let mut order: Vec<_> =
            self.all.iter().map(|column| column.profit(prices)).zip(0..).collect();
        let level: f64 =
            order.iter().zip(&self.all).map(|(entry, column)| entry.0 * column.share).sum();
        order.retain(|&(profit, at)| profit > level || self.all[at].share > 0.0);
        order.sort_unstable_by(|a, b| b.0.total_cmp(&a.0));
        // The best take from the worst, so the widest differences close first.
        let (mut into, mut from) = (0, order.len().saturating_sub(1));
        for _ in 0..TRADES {
            while into < from && self.all[order[from].1].share == 0.0 {
                from -= 1;
            }
            if into >= from {
                break;
            }
            self.trade(order[into].1, order[from].1, prices, penalties);
            from -= 1;
            into += usize::from(self.all[order[from + 1].1].share > 0.0);
        }
    }

    fn trade(&mut self, into: usize, from: usize, prices: &mut [f64], penalties: &[f64]) {
        let Self { all, point, marks } = self;
        let (mut rise, mut bend) = (all[into].value - all[from].value, 0.0);
        for site in all[from].sites.iter().map(|&site| site as usize) {
            (rise, bend) = (rise + prices[site], bend + penalties[site]);
            marks[site] = 2.0;
        }
        for site in all[into].sites.iter().map(|&site| site as usize) {
            (rise, bend) = (rise - prices[site], bend + penalties[site] * (1.0 - marks[site]));
        }
        let moved = (rise / bend.max(f64::MIN_POSITIVE)).clamp(-all[into].share, all[from].share);
        for (at, change) in [(from, -moved), (into, moved)] {
            all[at].share += change;
            for site in all[at].sites.iter().map(|&site| site as usize) {
                point[site] += change;
                prices[site] += change * penalties[site];
                marks[site] = 0.0;
            }
        }
    }
}

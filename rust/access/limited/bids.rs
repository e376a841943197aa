//! What each site gains from the zones above their multipliers, within its capacity.

use crate::access::charges::Charges;
use crate::exact::best_site::Rankings;
use crate::problem::Fix;

/// A zone that gains from a site.
#[derive(Clone, Copy)]
struct Bid {
    zone: u32,
    gain: f64,
}

/// What the zones would gain from each site, at some λ.
pub struct Bids<'a> {
    capacities: &'a [f64],
    /// Of each zone of the rankings.
    weights: Vec<f64>,
    of_site: Vec<Vec<Bid>>,
    /// A price for each unit of a site's capacity. Any price bounds the site's gain, so the last
    /// exact one serves until the site matters again.
    prices: Vec<f64>,
    /// At least each site's gain.
    pub gains: Vec<f64>,
    /// The entries read.
    pub work: usize,
}

impl<'a> Bids<'a> {
    pub fn new(charges: &Charges, rankings: &Rankings, capacities: &'a [f64]) -> Self {
        let weights =
            (0..rankings.zones()).map(|zone| charges.weight(rankings.key(zone))).collect();
        let zeros = vec![0.0; rankings.null_site()];
        let of_site = vec![Vec::new(); zeros.len()];
        Self { capacities, weights, of_site, prices: zeros.clone(), gains: zeros, work: 0 }
    }

    /// Gathers the bids at `levels` for the sites that are not closed.
    pub fn gather(&mut self, rankings: &mut Rankings, levels: &[f64], fixes: &[Fix]) {
        self.of_site.iter_mut().for_each(Vec::clear);
        for (zone, &level) in levels.iter().enumerate() {
            let depth = rankings.depth(zone, level);
            self.work += 10 + 3 * depth;
            for entry in
                rankings.list(zone)[..depth].iter().filter(|entry| fixes[entry.site] != Fix::Closed)
            {
                self.of_site[entry.site].push(Bid { zone: zone as u32, gain: entry.value - level });
            }
        }
        self.work += 10 * fixes.len();
        (0..fixes.len()).for_each(|site| self.gains[site] = self.gain_at_price(site));
    }

    fn gain_at_price(&self, site: usize) -> f64 {
        let (bids, price) = (self.of_site[site].iter(), self.prices[site]);
        if price == 0.0 {
            return bids.map(|bid| bid.gain).sum();
        }
        let beyond = bids.map(|bid| (bid.gain - price * self.weights[bid.zone as usize]).max(0.0));
        price * self.capacities[site] + beyond.sum::<f64>()
    }

    /// Each zone that a site takes after [`Bids::fill`] gave `filled`, with the part that it takes.
    pub fn taken(
        &self,
        site: usize,
        (whole, part): (usize, f64),
    ) -> impl Iterator<Item = (usize, f64)> {
        let bids = self.of_site[site].iter().enumerate().take(whole + 1);
        bids.map(move |(at, bid)| (bid.zone as usize, if at < whole { 1.0 } else { part }))
    }

    /// Makes a site's gain exact. Returns how many of its first bids fit whole, and the part of
    /// the next one that does.
    pub fn fill(&mut self, site: usize) -> (usize, f64) {
        let (bids, weights) = (&mut self.of_site[site], &self.weights);
        let weight = |bid: &Bid| weights[bid.zone as usize];
        let load = |bids: &[Bid]| bids.iter().map(weight).sum::<f64>();
        let mut room = self.capacities.get(site).copied().unwrap_or(f64::INFINITY);
        let (mut first, mut end) = (0, bids.len());
        self.work += 12 * end;
        if load(bids) <= room {
            self.prices[site] = 0.0;
            self.gains[site] = self.gain_at_price(site);
            return (end, 0.0);
        }
        // The bid that does not fit whole is a weighted median.
        while end - first > 1 {
            let half = (end - first) / 2;
            let better = |a: &Bid, b: &Bid| (b.gain / weight(b)).total_cmp(&(a.gain / weight(a)));
            let taken = load(bids[first..end].select_nth_unstable_by(half, better).0);
            if taken <= room {
                (first, room) = (first + half, room - taken);
            } else {
                end = first + half;
            }
        }
        let last = bids[first];
        self.prices[site] = last.gain / weight(&last);
        let part = (room / weight(&last)).min(1.0);
        self.gains[site] = self.gain_at_price(site);
        (first, part)
    }
}

//! What a plan keeps after the rival's most harmful reply.
//!
//! Every reply that has been found is a scenario, and so bounds every plan. If a plan takes one of
//! the reply's sites, the rival does without it, and the plan gains just the demand that the rival
//! would have had there. That demand only falls as further sites open.

use std::collections::{HashMap, VecDeque};

use super::valuation::{Estimate, Precision, Valuation, lowest, values_with};
use crate::control::Control;
use crate::exact::tree::Cuts;
use crate::exact::{self, Goal, LowBound, Solution};
use crate::kernels::{PlanState, Relaxation};
use crate::model::Market;
use crate::problem::Rules;

/// A reply is proved within this part of its harm, so that a plan's value is as good as exact.
const REPLY_GAP: f64 = 1e-10;
/// Each kept reply has a copy of the market. The latest screen plans, and the very latest bound nodes.
const KEPT_REPLIES: usize = 12;
const BOUNDING_REPLIES: usize = 3;
/// Beside those, so many replies to the best plan that share no site. A plan that takes a site of one
/// seems to rob the rival of an opening, and the others show that it would go next door.
const DISJOINT_REPLIES: usize = 5;
const DISJOINT_GAP: f64 = 0.01;
const KEPT_CELLS: usize = 1 << 26;

/// The rival opens at most `count` of those `sites` that we leave.
#[derive(Clone, Copy)]
pub struct Rival<'a> {
    /// Rising.
    pub sites: &'a [usize],
    /// The most that it opens.
    pub count: usize,
}

impl Rival<'_> {
    /// The reply that takes most from `plan`, with a bound on what any takes.
    ///
    /// # Errors
    /// As [`exact::solve`].
    pub fn reply(
        self,
        market: &Market,
        plan: &[usize],
        goal: Goal,
        control: &Control,
    ) -> Result<Solution, LowBound> {
        let left: Vec<_> = self.sites.iter().copied().filter(|site| !plan.contains(site)).collect();
        let rules = Rules::among(market.sites(), &[], &left, self.count);
        exact::solve_silently(&market.losses_of(plan), &rules, goal, control)
    }
}

/// Only for the plain logit in a market of fixed size, with no weight on surplus.
pub struct AfterReply<'a> {
    state: PlanState<'a>,
    rival: Rival<'a>,
    /// The latest first, each with our market after it.
    replies: VecDeque<(Vec<usize>, Market)>,
    disjoint: Vec<(Vec<usize>, Market)>,
    /// The reply to each plan that was confirmed.
    confirmed: Result<HashMap<Vec<usize>, Vec<usize>>, LowBound>,
}

impl<'a> AfterReply<'a> {
    /// No reply is known yet.
    pub fn new(market: &'a Market, rival: Rival<'a>) -> Self {
        let replies = VecDeque::from([(Vec::new(), market.with_rivals_at(&[]))]);
        Self {
            state: PlanState::new(market, &[]),
            rival,
            replies,
            disjoint: Vec::new(),
            confirmed: Ok(HashMap::new()),
        }
    }

    /// The reply to a rising `plan`, if the search confirmed that plan.
    ///
    /// # Errors
    /// If the search for any reply met a fault.
    pub fn into_reply(self, plan: &[usize]) -> Result<Option<Vec<usize>>, LowBound> {
        Ok(self.confirmed?.remove(plan))
    }

    /// What we gain by taking the reply's sites that are among `open`, and at most by each of `free`.
    fn taken(&self, reply: &[usize], open: &[usize], free: &[usize]) -> (f64, Vec<f64>) {
        let (mut gained, mut gains) = (0.0, vec![0.0; free.len()]);
        if reply.iter().any(|site| open.contains(site) || free.contains(site)) {
            let others = reply.iter().filter(|site| !open.contains(site));
            let all: Vec<_> = open.iter().chain(others).copied().collect();
            let loads = PlanState::new(self.state.market(), &all).loads(reply, &[]);
            for (site, &load) in reply.iter().zip(loads.now()) {
                match free.iter().position(|other| other == site) {
                    Some(at) => gains[at] = load,
                    None if open.contains(site) => gained += load,
                    None => {}
                }
            }
        }
        (gained, gains)
    }

    /// Replies to `plan` in place of its best `reply`, each without the sites of those before.
    fn find_disjoint(&mut self, plan: &[usize], reply: &[usize], control: &Control) {
        let (market, mut left) = (self.state.market(), self.rival.sites.to_vec());
        let mut next = reply.to_vec();
        self.disjoint.clear();
        let room = DISJOINT_REPLIES.min(KEPT_CELLS / market.cells().max(1));
        while self.disjoint.len() < room && !next.is_empty() && !control.should_stop() {
            left.retain(|site| !next.contains(site));
            let after = market.with_rivals_at(&next);
            self.disjoint.push((std::mem::take(&mut next), after));
            let rival = Rival { sites: &left, ..self.rival };
            // Only the plan of this search is used, so a fault in its bound does no harm.
            let found = rival.reply(market, plan, Goal::within(DISJOINT_GAP), control);
            next = found.ok().and_then(|found| found.plan).unwrap_or_default();
        }
    }

    fn keep(&mut self, reply: &[usize]) {
        let market = self.state.market();
        let known = self.replies.iter().position(|kept| kept.0 == reply);
        let entry = known.and_then(|at| self.replies.remove(at));
        self.replies.truncate((KEPT_CELLS / market.cells().max(1)).clamp(2, KEPT_REPLIES) - 1);
        self.replies
            .push_front(entry.unwrap_or_else(|| (reply.to_vec(), market.with_rivals_at(reply))));
    }
}

impl Valuation for AfterReply<'_> {
    fn scale(&self) -> Precision {
        Precision::of([(self.state.market(), 1.0)].into_iter(), 0.0)
    }

    fn work_per_site(&self) -> f64 {
        let market = self.state.market();
        ((BOUNDING_REPLIES + self.disjoint.len()) * market.cells()) as f64 / market.sites() as f64
            + 500.0
    }

    fn estimate_passes(&self) -> f64 {
        2.0
    }

    fn estimates(&mut self, base: &[usize], sites: &[usize]) -> Vec<Estimate> {
        let mut least = vec![Estimate::valid(f64::INFINITY); sites.len() + 1];
        for (reply, after) in self.replies.iter().chain(&self.disjoint) {
            let values = values_with(&mut PlanState::new(after, base), base, sites);
            let (gained, gains) = self.taken(reply, base, sites);
            for ((least, value), gain) in
                least.iter_mut().zip(values).zip(gains.into_iter().chain([0.0]))
            {
                least.value = least.value.min(value + gained + gain);
            }
        }
        least
    }

    fn confirm(&mut self, plan: &[usize], needed: f64, control: &Control) -> (Option<f64>, f64) {
        self.state.set(plan);
        let (market, before) = (self.state.market(), self.state.value());
        // Any reply that takes this much is enough to turn the plan down.
        let goal = Goal { enough: before - needed, ..Goal::within(REPLY_GAP) };
        let found = match self.rival.reply(market, plan, goal, control) {
            Ok(found) => found,
            Err(fault) => {
                self.confirmed = Err(fault);
                return (None, 0.0);
            }
        };
        let work = (10 + found.nodes) as f64 * 3.0 * market.cells() as f64;
        let Some(reply) = found.plan.filter(|_| !control.cut_short()) else { return (None, work) };
        self.keep(&reply);
        let value = PlanState::new(&self.replies[0].1, plan).value();
        let harm = before - value;
        // A reply that stopped the search early is not proved to be the worst.
        let proved = found.bound <= harm + 1e-9 * before + 1e-290;
        let better = value > needed && proved;
        if better {
            self.find_disjoint(plan, &reply, control);
        }
        if better && let Ok(confirmed) = &mut self.confirmed {
            confirmed.insert(plan.to_vec(), reply);
        }
        (better.then_some(value), work)
    }

    fn relax(&mut self, open: &[usize], free: &[usize], count: usize) -> (Cuts<'_>, Vec<f64>) {
        let mut parts = Vec::new();
        for (reply, after) in self.replies.iter().take(BOUNDING_REPLIES).chain(&self.disjoint) {
            let mut relaxation = Relaxation::new(after);
            relaxation.prepare(open, free, count);
            parts.push((relaxation, self.taken(reply, open, free)));
        }
        let (latest, (_, gains)) = &parts[0];
        let alone = latest.alone().iter().zip(gains).map(|(alone, gain)| alone + gain).collect();
        let cuts = move |x: &[f64]| {
            let cuts = parts.iter().map(|(relaxation, (gained, gains))| {
                let mut cut = relaxation.cut(x);
                cut.constant += gained;
                cut.weights.iter_mut().zip(gains).for_each(|(weight, gain)| *weight += gain);
                cut
            });
            lowest(cuts, x)
        };
        (Box::new(cuts), alone)
    }
}

//! The least level at which a plan exists, from questions that need only a yes or a no.

use crate::exact::search::LowBound;

/// Where between the bound and the best plan to ask. The next is tried when one is too hard.
const PLACES: [f64; 3] = [0.5, 0.85, 0.15];

/// Whether some plan is good enough at a level, such as a longest trip or a count.
pub enum Verdict {
    /// This one is, and its own level is that.
    Yes(Vec<usize>, f64),
    /// None is below this level, which is above the one asked.
    No(f64),
    /// The work or the time ran out.
    Unknown,
}

/// What is known of the least level.
pub struct Bracket {
    /// No plan is below it.
    pub bound: f64,
    /// The level of `plan`.
    pub level: f64,
    pub plan: Vec<usize>,
}

impl Bracket {
    /// Closes in until `is_over` says so. `ask` gets a level, the best plan and the work to spend.
    ///
    /// Questions near the answer are the hardest. So each gets limited work at first, and the
    /// bracket is tight by the time that one of them has to be settled.
    pub fn narrow(
        &mut self,
        (is_whole, mut work): (bool, f64),
        mut ask: impl FnMut(f64, &[usize], f64) -> Result<Verdict, LowBound>,
        mut is_over: impl FnMut(&Self) -> bool,
    ) -> Result<(), LowBound> {
        let (mut turn, mut too_hard) = (0, Vec::new());
        while self.bound < self.level && !is_over(self) {
            let level = self.bound + PLACES[turn % PLACES.len()] * (self.level - self.bound);
            let level = if is_whole { level.floor() } else { level.min(self.level.next_down()) };
            let is_last = is_whole && self.level - self.bound <= 1.0;
            let verdict = match too_hard.contains(&level) {
                _ if is_last => ask(level, &self.plan, f64::INFINITY)?,
                true => Verdict::Unknown,
                false => ask(level, &self.plan, work)?,
            };
            match verdict {
                Verdict::Yes(plan, level) => (self.plan, self.level) = (plan, level),
                Verdict::No(bound) => self.bound = bound.min(self.level),
                Verdict::Unknown => {
                    too_hard.push(level);
                    turn += 1;
                    if turn % PLACES.len() == 0 {
                        too_hard.clear();
                        work *= 4.0;
                    }
                }
            }
        }
        Ok(())
    }
}

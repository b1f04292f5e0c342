//! Shares the heuristics' effort in the tree among them, by what each has found for its work.

/// The share of the tree's simplex iterations that heuristics may take. They get up to the second
/// number more while the tree has closed little of the root's gap, since a proof is then far off
/// and the best solution is what the user will get.
const LEAST_EFFORT: f64 = 0.05;
const EXTRA_EFFORT: f64 = 0.3;

/// A call costs as much as this many iterations beside its own work.
const CALL_OVERHEAD: u64 = 20;

/// The work of a call that finds a better solution counts by this share.
const SUCCESS_DISCOUNT: f64 = 0.1;

/// A success raises a heuristic's share by this factor, and a failure lowers it by this one, within
/// this range.
const REWARD: f64 = 2.0;
const PENALTY: f64 = 0.85;
const SHARES: std::ops::RangeInclusive<f64> = 0.3..=8.0;

#[derive(Clone, Copy)]
struct Account {
    share: f64,
    /// Its work, with each call's divided by its share at that time.
    weighted_work: f64,
}

/// For `N` heuristics, which are known by their numbers.
#[derive(Clone)]
pub(super) struct Schedule<const N: usize> {
    accounts: [Account; N],
    /// The work that is left to them, and the search's iterations when that was last topped up.
    credit: f64,
    iterations: u64,
}

impl<const N: usize> Schedule<N> {
    pub fn new(shares: [f64; N]) -> Self {
        Self {
            accounts: shares.map(|share| Account {
                share,
                weighted_work: 0.0,
            }),
            credit: 0.0,
            iterations: 0,
        }
    }

    /// Adds their share of what the search has done since the last call. `open_share` is that of
    /// the root's gap which is still open.
    pub fn earn(&mut self, iterations: u64, open_share: f64) {
        let effort = LEAST_EFFORT + EXTRA_EFFORT * open_share.powi(2);
        self.credit += effort
            * iterations.saturating_sub(std::mem::replace(&mut self.iterations, iterations)) as f64;
    }

    /// The one that is furthest behind among those that can run, unless they have had their share.
    pub fn next(&self, can_run: impl Fn(usize) -> bool) -> Option<usize> {
        if self.credit <= 0.0 {
            return None;
        }
        let work = |k: usize| self.accounts[k].weighted_work;
        (0..N)
            .filter(|&k| can_run(k))
            .min_by(|&a, &b| work(a).total_cmp(&work(b)))
    }

    /// Counts work against the effort alone.
    pub fn spend(&mut self, work: u64) {
        self.credit -= work as f64;
    }

    pub fn record(&mut self, heuristic: usize, work: u64, has_improved: bool) {
        let (discount, factor) = if has_improved {
            (SUCCESS_DISCOUNT, REWARD)
        } else {
            (1.0, PENALTY)
        };
        let cost = discount * (work + CALL_OVERHEAD) as f64;
        let account = &mut self.accounts[heuristic];
        account.weighted_work += cost / account.share;
        account.share = (factor * account.share).clamp(*SHARES.start(), *SHARES.end());
        self.credit -= cost;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_heuristic_that_succeeds_runs_most_and_the_other_still_runs() {
        let mut schedule = Schedule::new([1.0; 2]);
        let mut calls = [0; 2];
        for turn in 0..1000 {
            schedule.earn(10_000 * (turn + 1), 0.0);
            let next = schedule.next(|_| true).unwrap();
            calls[next] += 1;
            schedule.record(next, 100, next == 1 && calls[1] % 2 == 0);
        }
        assert!(calls[0] > 5 && calls[1] > 900, "{calls:?}");
        schedule.spend(1_000_000);
        assert_eq!(schedule.next(|_| true), None);
    }
}

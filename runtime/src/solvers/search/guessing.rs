//! Looks for a solution by fixing and propagating alone, and learns from each dead end.

use super::search::Search;
use crate::linalg::{jitter, sort_by_number};
use crate::monitor::Monitor;
use crate::problem::Bounds;

/// After this many dead ends, it starts over with the variables that took part in most.
const RESTART: usize = 20;

impl Search<'_, '_> {
    /// Stays near `guide` if there is one, and may read about this many times the matrix.
    pub fn guess(&mut self, guide: Option<&[f64]>, passes: usize, monitor: &mut Monitor) {
        let root = self.domains.mark();
        let last_work = self.domains.work + 20_000 + passes * self.domains.size();
        let mut order = self.integers.clone();
        while self.domains.work < last_work && monitor.limit().is_none() {
            let rank = |j: usize| match guide {
                Some(x) => {
                    self.domains.activity(j) + (x[j] - self.domains.bounds[j].lower).min(1.0)
                }
                None => self.domains.activity(j) + 1e-3 * jitter(j),
            };
            sort_by_number(&mut order, |&j| -rank(j));
            self.domains.work += 10 * order.len();
            match self.fix_in_order(&order, guide, root, last_work) {
                Some(true) => self.offer_integral(
                    self.domains.bounds.iter().map(|b| b.nearest(0.0)).collect(),
                    monitor,
                ),
                Some(false) => {
                    self.domains.undo(root);
                    continue;
                }
                None => {}
            }
            break;
        }
        self.domains.undo(root);
    }

    /// Whether every integer got a value, or `None` if it is no use to go on.
    fn fix_in_order(
        &mut self,
        order: &[usize],
        guide: Option<&[f64]>,
        root: usize,
        last_work: usize,
    ) -> Option<bool> {
        // Each guess's mark, and its place in the order.
        let mut guesses = Vec::new();
        let mut next = 0;
        let mut dead_ends = 0;
        while let Some(&j) = order.get(next) {
            let bounds = self.domains.bounds[j];
            next += 1;
            if bounds.is_fixed() {
                continue;
            }
            let blind = if self.problem.cost[j] > 0.0 || bounds.width() > 1.0 {
                0.0
            } else {
                bounds.upper
            };
            guesses.push((self.domains.mark(), next - 1));
            let mut result = self.domains.assume(
                j,
                Bounds::fixed(bounds.nearest(guide.map_or(blind, |x| x[j].round()))),
            );
            while result.is_err() {
                let mark = self.domains.learn().filter(|&mark| mark >= root)?;
                let back = guesses.iter().rposition(|guess| guess.0 <= mark)?;
                dead_ends += 1;
                if dead_ends >= RESTART || self.domains.work >= last_work {
                    return Some(false);
                }
                self.domains.undo(guesses[back].0);
                next = guesses[back].1;
                guesses.truncate(back);
                result = self.domains.propagate();
            }
        }
        Some(true)
    }
}

//! Reliability branching (Achterberg, Koch and Martin 2005).

use super::domains::Empty;
use super::search::Search;
use crate::linalg::sort_by_number;
use crate::monitor::Monitor;
use crate::problem::Bounds;
use crate::solvers::simplex::Relaxed;

/// A pseudo-cost is trusted after this many observations.
const RELIABLE: u32 = 4;

/// Strong branching ends after this many candidates that do not beat the best.
pub(crate) const LOOKAHEAD: usize = 8;
pub(crate) const STRONG_STEPS: u64 = 40;

/// Strong branching may take a fifth of all simplex iterations, and this many more.
const STRONG_ALLOWANCE: u64 = 5000;

/// Taking part in conflicts breaks ties between candidates.
const CONFLICT_WEIGHT: f64 = 0.01;

#[derive(Clone, Copy)]
pub(crate) struct Branch {
    pub column: usize,
    pub bounds: Bounds,
    /// How far the variable must move, negative for down.
    pub distance: f64,
}

impl Branch {
    /// Down to `floor`, and up to the next whole number.
    pub fn pair(column: usize, value: f64, floor: f64) -> [Self; 2] {
        let down = Self {
            column,
            bounds: Bounds::new(f64::NEG_INFINITY, floor),
            distance: (floor - value).min(-1e-6),
        };
        [
            down,
            Self {
                column,
                bounds: Bounds::new(floor + 1.0, f64::INFINITY),
                distance: (floor + 1.0 - value).max(1e-6),
            },
        ]
    }

    fn side(&self) -> usize {
        usize::from(self.distance > 0.0)
    }
}

pub(crate) enum Choice {
    /// The first is to be explored first.
    Branches([Branch; 2]),
    /// The other side holds nothing better.
    Forced(Branch),
    /// The domains have moved away from the point.
    Stale,
    AllFixed,
}

/// A column, a side, and a rise in the objective per unit that was seen there.
pub(crate) type Observation = (usize, usize, f64);

/// The mean rise in the objective per unit, down and up. The last entry is over all columns.
#[derive(Clone)]
pub(crate) struct PseudoCosts {
    means: Vec<[(f64, u32); 2]>,
    strong_iterations: u64,
    /// What other threads are yet to be told, if there are any.
    pub news: Option<Vec<Observation>>,
}

impl PseudoCosts {
    pub fn new(columns: usize) -> Self {
        Self {
            means: vec![[(1.0, 0); 2]; columns + 1],
            strong_iterations: 0,
            news: None,
        }
    }

    /// Those of some of the columns.
    pub fn of(&self, columns: &[usize]) -> Self {
        let means = columns
            .iter()
            .chain([&(self.means.len() - 1)])
            .map(|&j| self.means[j])
            .collect();
        Self {
            means,
            strong_iterations: 0,
            news: None,
        }
    }

    pub fn record(&mut self, branch: &Branch, rise: f64) {
        let observation = (
            branch.column,
            branch.side(),
            rise.max(0.0) / branch.distance.abs().max(1e-3),
        );
        for news in self.news.iter_mut() {
            news.push(observation);
        }
        self.learn(observation);
    }

    pub fn learn(&mut self, (column, side, rise): Observation) {
        for k in [column, self.means.len() - 1] {
            let (mean, count) = &mut self.means[k][side];
            *count = count.saturating_add(1);
            *mean += (rise - *mean) / f64::from(*count);
        }
    }

    pub fn is_reliable(&self, column: usize) -> bool {
        self.means[column].iter().all(|side| side.1 >= RELIABLE)
    }

    pub fn estimate(&self, branch: &Branch) -> f64 {
        let own = self.means[branch.column][branch.side()];
        branch.distance.abs()
            * if own.1 > 0 {
                own.0
            } else {
                self.means[self.means.len() - 1][branch.side()].0
            }
    }
}

pub(crate) fn score(rises: [f64; 2]) -> f64 {
    rises[0].max(1e-6) * rises[1].max(1e-6)
}

impl Search<'_, '_> {
    pub fn choose_branch(&mut self, x: &[f64], bound: f64, monitor: &mut Monitor) -> Choice {
        if self
            .integers
            .iter()
            .any(|&j| self.domains.bounds[j].violation(x[j]) > super::INTEGRALITY)
        {
            return Choice::Stale;
        }
        let rated = |j: usize| {
            let pair = Branch::pair(j, x[j], x[j].floor());
            (
                self.merit(j, pair.map(|branch| self.pseudo_costs.estimate(&branch))),
                pair,
            )
        };
        let mut candidates: Vec<(f64, [Branch; 2])> = self.fractional(x).map(rated).collect();
        if candidates.is_empty() {
            return self.split_nearly_whole(x);
        }
        sort_by_number(&mut candidates, |candidate| -candidate.0);
        let mut best = (-1.0, candidates[0].1);
        let mut waited = 0;
        let mut saved = None;
        for (mut merit, pair) in candidates {
            let spent = monitor.iterations() - self.first_iteration;
            let affordable = self.pseudo_costs.strong_iterations
                < spent / 5
                    + if self.budget.depth == 0 {
                        STRONG_ALLOWANCE
                    } else {
                        200
                    };
            if affordable && waited < LOOKAHEAD && !self.pseudo_costs.is_reliable(pair[0].column) {
                let saved = saved.get_or_insert_with(|| self.lp.save());
                let before = monitor.iterations();
                let rises = pair.map(|branch| {
                    let rise = self.try_branch(&branch, bound, monitor);
                    self.lp.restore(saved);
                    rise
                });
                self.pseudo_costs.strong_iterations += monitor.iterations() - before + 10;
                match rises {
                    [Some(down), Some(up)] => merit = self.merit(pair[0].column, [down, up]),
                    [down, _] => return Choice::Forced(pair[usize::from(down.is_none())]),
                }
                waited += 1;
            }
            if merit > best.0 {
                best = (merit, pair);
                waited = 0;
            }
        }
        let [down, up] = best.1;
        Choice::Branches(if up.distance < 0.7 {
            [up, down]
        } else {
            [down, up]
        })
    }

    /// Conflicts decide where the bound rises little or alike (Achterberg and Berthold 2009).
    fn merit(&self, column: usize, rises: [f64; 2]) -> f64 {
        let share = |value: f64, usual: f64| value / (value + usual);
        let usual = self.pseudo_costs.means[self.pseudo_costs.means.len() - 1]
            .map(|side| (0.5 * side.0).max(1e-3));
        share(score(rises), score(usual))
            + CONFLICT_WEIGHT * share(self.domains.activity(column), 3.0)
    }

    /// The rise in the bound after a few steps, or `None` if the branch holds nothing better.
    fn try_branch(&mut self, branch: &Branch, bound: f64, monitor: &mut Monitor) -> Option<f64> {
        let mark = self.domains.mark();
        let relaxed = match self.assume(branch.column, branch.bounds) {
            Ok(()) => self.relax(Some(STRONG_STEPS), monitor),
            Err(Empty) => Relaxed::Infeasible,
        };
        self.domains.undo(mark);
        match relaxed {
            Relaxed::Infeasible | Relaxed::Cutoff => None,
            Relaxed::Optimal(value) | Relaxed::Unfinished(value) => {
                self.pseudo_costs.record(branch, value - bound);
                Some(value - bound)
            }
            Relaxed::Unbounded | Relaxed::Failed => Some(0.0),
        }
    }

    /// The point is whole to the tolerance, yet not a solution. Fixing its integers settles which it is.
    fn split_nearly_whole(&self, x: &[f64]) -> Choice {
        let open = self
            .integers
            .iter()
            .copied()
            .filter(|&j| !self.domains.bounds[j].is_fixed());
        let Some(j) = open.max_by(|&a, &b| {
            (x[a] - x[a].round())
                .abs()
                .total_cmp(&(x[b] - x[b].round()).abs())
        }) else {
            let moved = self
                .integers
                .iter()
                .any(|&j| self.lp.bounds()[j] != self.domains.bounds[j]);
            return if moved {
                Choice::Stale
            } else {
                Choice::AllFixed
            };
        };
        let Bounds { lower, upper } = self.domains.bounds[j];
        Choice::Branches(Branch::pair(
            j,
            x[j],
            x[j].floor().min(upper - 1.0).max(lower),
        ))
    }
}

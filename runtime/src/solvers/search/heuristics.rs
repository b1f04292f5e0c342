//! Finding solutions early: rounding, diving, RENS (Berthold 2014) and RINS (Danna,
//! Rothberg and Le Pape 2005).

use super::branching::Branch;
use super::search::{Budget, Hooks, Presolve, Reals, RestartState, Search, solve_after};
use crate::linalg::jitter;
use crate::monitor::Monitor;
use crate::problem::Bounds;
use crate::solvers::simplex::Relaxed;

/// The share of all simplex iterations that heuristics may take in the tree.
const EFFORT: f64 = 0.15;

/// A neighbourhood is searched only if this share of the integers is fixed in it.
const LEAST_FIXED: f64 = 0.4;
const NEIGHBOURHOOD_NODES: u64 = 300;
const NEIGHBOURHOOD_WORK: u64 = 5000;

/// Which variable a dive rounds next, and which way.
#[derive(Clone, Copy)]
enum Dive {
    Nearest,
    Upward,
    Cheapest,
    TowardsIncumbent,
}

impl Search<'_, '_> {
    /// Rounds each fractional variable in a direction that its rows have room for.
    pub fn round(&mut self, x: &[f64], monitor: &mut Monitor) {
        let mut point = x.to_vec();
        let mut activities = vec![f64::NAN; self.model_rows];
        for j in self.fractional(x) {
            let column = self.by_column.row(j);
            for (i, _) in column.clone().filter(|&(i, _)| i < self.model_rows) {
                activities[i] = if activities[i].is_nan() {
                    self.problem.matrix.row_dot(i, x)
                } else {
                    activities[i]
                };
            }
            let fits = |to: &f64| {
                column.clone().all(|(i, a)| {
                    self.problem.rows[i].violation(activities[i] + a * (to - x[j])) <= 1e-7
                })
            };
            let ends = if self.problem.cost[j] > 0.0 {
                [x[j].floor(), x[j].ceil()]
            } else {
                [x[j].ceil(), x[j].floor()]
            };
            let Some(to) = ends.into_iter().find(fits) else {
                return;
            };
            for (i, a) in column {
                activities[i] += a * (to - x[j]);
            }
            point[j] = to;
        }
        if self.problem.objective(&point) <= self.cutoff() {
            self.offer(point, Reals::AsGiven, monitor);
        }
    }

    pub fn root_heuristics(&mut self, monitor: &mut Monitor) {
        let x = self.lp.point();
        let before = monitor.iterations();
        let bound = self.problem.objective(&x);
        self.guess(Some(&x), 30, monitor);
        if self.budget.depth == 0 {
            self.jump(Some(&x), 100, monitor);
        }
        for dive in [Dive::Upward, Dive::Nearest]
            .into_iter()
            .take(2 - self.budget.depth.min(1))
        {
            self.dive(dive, &x, monitor);
        }
        if !self.is_settled(bound) {
            self.search_near(
                |j| Some(Bounds::new((x[j] + 1e-6).floor(), (x[j] - 1e-6).ceil())),
                monitor,
            );
        }
        if !self.is_settled(bound) {
            self.search_agreement(&x, monitor);
        }
        self.heuristic_iterations += (monitor.iterations() - before) / 2;
    }

    pub fn node_heuristics(&mut self, x: &[f64], monitor: &mut Monitor) {
        let before = monitor.iterations();
        if self.heuristic_iterations as f64 > EFFORT * (before - self.first_iteration) as f64 {
            return;
        }
        match (jitter(self.nodes as usize).fract() * 7.0) as u8 {
            6 if self.budget.depth == 0 && self.integers.len() == x.len() => {
                let work = self.jump(
                    Some(self.incumbent.clone().as_deref().unwrap_or(x)),
                    300,
                    monitor,
                );
                self.heuristic_iterations += (work / (self.domains.size() / 4 + 500)) as u64;
            }
            0 | 1 if self.incumbent.is_some() && self.budget.depth == 0 => {
                self.search_agreement(x, monitor)
            }
            0 | 2 if self.incumbent.is_some() => self.dive(Dive::TowardsIncumbent, x, monitor),
            0 | 3 => self.dive(Dive::Nearest, x, monitor),
            1 | 4 => self.dive(Dive::Upward, x, monitor),
            _ => self.dive(Dive::Cheapest, x, monitor),
        }
        self.heuristic_iterations += monitor.iterations() - before + 20;
    }

    fn rate(&self, dive: Dive, j: usize, value: f64) -> (f64, [Branch; 2]) {
        let [down, up] = Branch::pair(j, value, value.floor());
        let (to_down, to_up) = match (dive, &self.incumbent) {
            (Dive::Upward, _) => (1.0, up.distance),
            (Dive::Cheapest, _) => {
                let [a, b] = [down, up].map(|branch| self.pseudo_costs.estimate(&branch) + 1e-9);
                (a / b, b / a)
            }
            (Dive::TowardsIncumbent, Some(best)) if best[j] < value => (-down.distance, 1.0),
            (Dive::TowardsIncumbent, Some(_)) => (1.0, up.distance),
            _ => (-down.distance, up.distance),
        };
        if to_down < to_up {
            (to_down, [down, up])
        } else {
            (to_up, [up, down])
        }
    }

    /// Rounds one variable at a time, and takes the other side where that fails.
    fn dive(&mut self, dive: Dive, from: &[f64], monitor: &mut Monitor) {
        let mark = self.domains.mark();
        let saved = self.lp.save();
        let mut x = from.to_vec();
        let last = monitor.iterations() + 1000 + (monitor.iterations() - self.first_iteration);
        for _ in 0..2 * self.integers.len() {
            let Some((_, pair)) = self
                .fractional(&x)
                .map(|j| self.rate(dive, j, x[j]))
                .min_by(|a, b| a.0.total_cmp(&b.0))
            else {
                self.offer_integral(x, monitor);
                break;
            };
            let before = self.domains.mark();
            let mut holds = |branch: Branch| {
                self.domains.undo(before);
                self.assume(branch.column, branch.bounds).is_ok()
                    && matches!(self.relax_fully(monitor), Relaxed::Optimal(_))
            };
            if !pair.into_iter().any(&mut holds) || monitor.iterations() > last {
                break;
            }
            x = self.lp.point();
            self.round(&x, monitor);
        }
        self.domains.undo(mark);
        self.lp.restore(&saved);
    }

    fn search_agreement(&mut self, x: &[f64], monitor: &mut Monitor) {
        if let Some(best) = self.incumbent.clone() {
            self.search_near(
                |j| ((best[j] - x[j]).abs() < 0.01).then_some(Bounds::fixed(best[j])),
                monitor,
            );
        }
    }

    /// Solves a smaller problem, in which `narrowed` gives some integers tighter bounds.
    fn search_near(&mut self, narrowed: impl Fn(usize) -> Option<Bounds>, monitor: &mut Monitor) {
        if self.budget.depth > 0 || monitor.limit().is_some() {
            return;
        }
        let mut near = self.problem.clone();
        #[cfg(test)]
        near.debug_solution.take();
        for &j in self.integers.iter() {
            near.columns[j] = near.columns[j].intersect(narrowed(j).unwrap_or(Bounds::FREE))
        }
        if (self
            .integers
            .iter()
            .filter(|&&j| near.columns[j].is_fixed())
            .count() as f64)
            < LEAST_FIXED * self.integers.len() as f64
        {
            return;
        }
        let last_work = monitor.iterations()
            + NEIGHBOURHOOD_WORK
            + (monitor.iterations() - self.first_iteration) / 4;
        let inherited = RestartState {
            pseudo_costs: &self.pseudo_costs,
            own_rows: self.own_rows,
            last_work,
        };
        let budget = Budget {
            presolve: Presolve::On,
            nodes: NEIGHBOURHOOD_NODES,
            depth: 1,
            restarts: 4,
            ..self.budget
        };
        let mut found: Option<(f64, Vec<f64>)> = None;
        let offer = &mut |x: &[f64], reals: Reals, monitor: &mut Monitor| {
            let value = (self.hooks.offer)(x, reals, monitor);
            if let Some(value) =
                value.filter(|&value| value < found.as_ref().map_or(budget.best, |found| found.0))
            {
                found = Some((value, x.to_vec()));
            }
            value
        };
        let outcome = solve_after(
            Some(inherited),
            &near,
            budget,
            Hooks {
                offer,
                separate: None,
            },
            monitor,
        );
        self.heuristic_iterations += 100 + 3 * outcome.nodes;
        if let Some((value, x)) = found {
            self.improve(value, x);
        }
    }
}

//! When to look for solutions, and from where. The looking itself is the caller's.

use foldhash::HashSet;

use super::bounding::Cell;
use super::propagation::{Propagator, interval};
use super::relaxation::BoxRelaxation;
use crate::linalg::{distance_from_whole, jitter, sort_by_number};
use crate::monitor::Monitor;
use crate::problem::{Bounds, Domain};
use crate::reformulate::network::Network;
use crate::solvers::search::{self, Budget, Hooks, Reals, SearchOutcome, is_fractional};
use crate::solvers::spread::range_around;

/// An iteration of a local solve costs about as much as this many of the simplex method.
const LOCAL_ITERATION: f64 = 6.0;

/// Local solves may take this share of the work, or the second while there is no solution.
const SHARE: f64 = 0.1;
const FIRST_SHARE: f64 = 0.6;

/// How many local solves the search of the linear relaxation may ask for.
const MOST_COMPLETIONS: usize = 12;

/// The search's link to the model itself. Each method gives the objective of a point that has passed
/// the model's check, in the minimization.
pub(crate) trait Solutions {
    fn check(&mut self, x: &[f64], monitor: &mut Monitor) -> Option<f64>;

    /// Runs a local solver from a point, within these bounds of the variables.
    fn descend(&mut self, bounds: &[Bounds], start: &[f64], monitor: &mut Monitor) -> Option<f64>;
}

pub(super) struct Heuristics<'a> {
    network: &'a Network,
    solutions: &'a mut dyn Solutions,
    /// Knows no cutoff, and starts from the bounds that the model implies.
    propagator: Propagator<'a>,
    implied: Vec<Bounds>,
    integers: Vec<usize>,
    tried: HashSet<Vec<i64>>,
    pub best: f64,
    pub iterations: u64,
    calls: usize,
}

impl<'a> Heuristics<'a> {
    pub fn new(
        network: &'a Network,
        solutions: &'a mut dyn Solutions,
        implied: Vec<Bounds>,
        best: f64,
    ) -> Self {
        Self {
            network,
            solutions,
            propagator: Propagator::new(network),
            implied,
            integers: (0..network.variables)
                .filter(|&j| network.linear.domains[j] == Domain::Integer)
                .collect(),
            tried: HashSet::default(),
            best,
            iterations: 0,
            calls: 0,
        }
    }

    pub fn integer_count(&self) -> usize {
        self.integers.len()
    }

    fn is_whole(&self, x: &[f64]) -> bool {
        !self.integers.iter().any(|&j| is_fractional(x[j]))
    }

    fn take(&mut self, value: Option<f64>) -> Option<f64> {
        self.best = self.best.min(value?);
        value
    }

    /// The point as it is, but for rounding its integers.
    fn check(&mut self, x: &[f64], monitor: &mut Monitor) -> Option<f64> {
        let own = x
            .iter()
            .zip(&self.network.linear.columns)
            .take(self.network.variables);
        let mut x: Vec<f64> = own.map(|(&value, bounds)| bounds.nearest(value)).collect();
        for &j in &self.integers {
            x[j] = x[j].round() + 0.0;
        }
        let value = self.solutions.check(&x, monitor);
        self.take(value)
    }

    /// Fixes the integers near the point, the most nearly whole first, and solves for the rest.
    pub fn descend(&mut self, x: &[f64], monitor: &mut Monitor) -> Option<f64> {
        let mut bounds = self.implied.clone();
        let mut order = self.integers.clone();
        sort_by_number(&mut order, |&j| distance_from_whole(x[j]));
        self.calls += 1;
        self.iterations += 1;
        for j in order {
            let whole = Bounds::fixed(bounds[j].nearest(x[j].round()));
            if bounds[j] != whole {
                self.propagator
                    .restrict(j, interval(whole), &mut bounds)
                    .ok()?;
                self.propagator.run(&mut bounds, f64::INFINITY).ok()?;
            }
        }
        let before = monitor.iterations();
        let count = self.network.variables;
        let value = self
            .solutions
            .descend(&bounds[..count], &x[..count], monitor);
        self.iterations += monitor.iterations() - before;
        self.take(value)
    }

    /// From a point that is spread over the box. An open range reaches a little past `centre`.
    pub fn descend_from_anywhere(
        &mut self,
        bounds: &[Bounds],
        centre: &[f64],
        monitor: &mut Monitor,
    ) {
        let draw = |j: usize| {
            let near = range_around(bounds[j].nearest(centre[j]), bounds[j]);
            near.lower + (jitter(j + self.calls * centre.len()) - 1.0) * near.width()
        };
        let x: Vec<f64> = (0..self.network.variables).map(draw).collect();
        self.descend(&x, monitor);
    }

    /// After the relaxation of a node.
    pub fn at_node(
        &mut self,
        x: &[f64],
        is_nearly_feasible: bool,
        work: u64,
        monitor: &mut Monitor,
    ) {
        let before = self.best;
        let is_whole = self.is_whole(x);
        if is_whole {
            self.check(x, monitor);
        }
        let share = if self.best.is_finite() {
            SHARE
        } else {
            FIRST_SHARE
        };
        let is_new = !self.integers.is_empty() && is_whole && !self.tried.contains(&self.choice(x));
        let eagerness = match (is_new || (is_whole && is_nearly_feasible), is_whole) {
            (true, _) => 3.0,
            (_, true) => 1.0,
            _ => 0.3,
        };
        if self.best < before
            || LOCAL_ITERATION * self.iterations as f64 <= eagerness * share * work as f64
        {
            self.tried.insert(self.choice(x));
            self.descend(x, monitor);
        }
    }

    fn choice(&self, x: &[f64]) -> Vec<i64> {
        self.integers.iter().map(|&j| x[j].round() as i64).collect()
    }

    /// Runs branch and cut on the cell's relaxation, whose solutions are starts for local solves. If
    /// the relaxation `is_exact` at whole points, they are solutions themselves. The outcome's bound
    /// holds for the cell either way.
    pub fn search_relaxation(
        &mut self,
        cell: &Cell,
        budget: Budget,
        is_exact: bool,
        monitor: &mut Monitor,
    ) -> SearchOutcome {
        let mut problem = BoxRelaxation::new(self.network, &cell.bounds, &cell.inheritance).problem;
        for (domain, &is_whole) in problem.domains.iter_mut().zip(&self.network.is_whole) {
            if is_whole {
                *domain = Domain::Integer;
            }
        }
        problem.round_integer_bounds();
        let mut completions = 0..MOST_COMPLETIONS;
        let offer = &mut |x: &[f64], reals: Reals, monitor: &mut Monitor| {
            let checked = self.check(x, monitor);
            if is_exact {
                return checked
                    .filter(|_| reals == Reals::AsGiven)
                    .or_else(|| self.descend(x, monitor));
            }
            if self.tried.insert(self.choice(x)) && completions.next().is_some() {
                self.descend(x, monitor);
            }
            (reals == Reals::AsGiven).then(|| problem.objective(x))
        };
        monitor.alone(|monitor| {
            search::solve(&problem, budget, Hooks::without_lazy_rows(offer), monitor)
        })
    }
}

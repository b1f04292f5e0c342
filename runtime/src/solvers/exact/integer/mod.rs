//! Branch and bound whose every step is put to a [`Referee`] (Cook, Koch, Steffy and Wolter 2013).
//!
//! It has no presolve, no propagation and no cuts. Floating-point duals close most leaves, since
//! any multipliers give a valid bound (Neumaier and Shcherbina 2004). Where they do not, the leaf's
//! relaxation is solved in fractions.

mod directions;
mod frontier;
mod guide;
#[cfg(feature = "nonlinear")]
pub(crate) mod quadratic;
mod tree;

use dashu_int::IBig;
use dashu_ratio::RBig;

use super::simplex::ExactProgram;
use crate::linalg::exact::{Arithmetic, Rational};
use crate::monitor::Monitor;
use crate::problem::referee::Referee;
use crate::problem::{Basis, Bounds, Domain, LinearProblem};
use crate::solvers::search::lattice::Lattice;
use crate::solvers::simplex::{Relaxation, Relaxed};
pub(crate) use directions::may_have_directions;
use directions::{Attempt, Form, REACH, directions};
use tree::Tree;

/// A node in floats is given up for closed once its bound is within this share of the target.
const NEAR_TARGET: f64 = 1e-9;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Ending {
    /// The referee has closed every leaf.
    Complete,
    /// A limit was reached. No open leaf seems to go below this.
    Unfinished(f64),
    /// The relaxation is unbounded, or the referee rejected what exact arithmetic had found.
    Failed,
}

/// Sees each better solution. It may give a target below that solution's objective, to allow a gap.
pub(crate) type OnSolution<'a> = dyn FnMut(&[RBig], &mut Monitor) -> Option<f64> + 'a;

pub(crate) struct Prover<'a> {
    /// A minimization, with whole bounds on its integers.
    problem: LinearProblem,
    referee: &'a mut dyn Referee,
    on_solution: &'a mut OnSolution<'a>,
    lattice: Option<Lattice>,
    /// About the referee's target.
    target: f64,
    nodes: u64,
}

impl<'a> Prover<'a> {
    /// The referee must have the same problem, which is a minimization.
    pub fn new(
        problem: &LinearProblem,
        referee: &'a mut dyn Referee,
        on_solution: &'a mut OnSolution<'a>,
    ) -> Self {
        let mut problem = problem.clone();
        for (bounds, _) in problem
            .columns
            .iter_mut()
            .zip(&problem.domains)
            .filter(|(_, d)| **d == Domain::Integer)
        {
            let floor = |end: f64| Rational::from_f64(end).map_or(end, |end| end.floor().to_f64());
            *bounds = Bounds::new(0.0 - floor(-bounds.lower), floor(bounds.upper));
        }
        let lattice = Lattice::of(&problem, false);
        Self {
            problem,
            referee,
            on_solution,
            lattice,
            target: f64::INFINITY,
            nodes: 0,
        }
    }

    pub fn nodes(&self) -> u64 {
        self.nodes
    }

    /// From now on, only points below this are wanted.
    pub fn lower_target(&mut self, target: f64) {
        if let Some(exact) = Rational::from_f64(target) {
            self.target = self.target.min(target);
            self.referee.lower_target(exact.0);
        }
    }

    /// Takes the best point with the integers of `x`, if there is one in fractions.
    pub fn start_from(&mut self, x: &[f64], monitor: &mut Monitor) {
        let mut fixed = self.problem.clone();
        for j in (0..x.len()).filter(|&j| fixed.domains[j] == Domain::Integer) {
            fixed.columns[j] = Bounds::fixed(x[j]);
        }
        let mut lp = Relaxation::new(&fixed, Some(&Basis::of_slacks(&fixed)));
        lp.solve(f64::INFINITY, None, monitor);
        if let Ok(optimum) = ExactProgram::new(&fixed).solve_or_restart(&lp.basis(), monitor) {
            self.take_solution(&optimum.point, &optimum.objective, monitor);
        }
    }

    fn take_solution(&mut self, point: &[RBig], objective: &RBig, monitor: &mut Monitor) {
        let point = &point[..self.problem.columns.len()];
        if self.referee.accept(point).is_ok() {
            self.target = self.target.min(objective.to_f64().value());
            if let Some(target) = (self.on_solution)(point, monitor) {
                self.lower_target(target);
            }
        }
    }

    /// A bound in floats above this is likely to close its leaf.
    fn cutoff(&self) -> f64 {
        match self.lattice {
            _ if self.target.is_infinite() => self.target,
            Some(lattice) => lattice.below(self.target).min(self.target),
            None => self.target - NEAR_TARGET * self.target.abs(),
        }
    }

    /// Searches from the root, until the count of all nodes so far reaches `last_node`.
    pub fn run(&mut self, last_node: u64, monitor: &mut Monitor) -> Ending {
        let has_directions = may_have_directions(&self.problem);
        let mut attempt = Attempt::default();
        let mut bound = f64::NEG_INFINITY;
        loop {
            let forms = if has_directions {
                directions(&self.region(bound, monitor), attempt, monitor)
            } else {
                Vec::new()
            };
            let allowed = attempt.nodes(&forms);
            let last = last_node.min(self.nodes.saturating_add(allowed));
            match Tree::new(self, &forms).map_or(Ending::Failed, |tree| tree.explore(last, monitor))
            {
                Ending::Unfinished(reached) if self.nodes >= last && last < last_node => {
                    bound = bound.max(reached)
                }
                ending => return ending,
            }
            attempt = attempt.next();
        }
    }

    /// The part of the relaxation that a tree is likely to visit, if the last one got to this
    /// bound.
    fn region(&self, reached: f64, monitor: &mut Monitor) -> LinearProblem {
        let mut region = self.problem.clone();
        if let Relaxed::Optimal(root) =
            Relaxation::new(&region, None).solve(f64::INFINITY, None, monitor)
        {
            let integers = region
                .cost
                .iter()
                .zip(&region.domains)
                .filter(|(_, domain)| **domain == Domain::Integer);
            let rounding: f64 = integers.map(|(cost, _)| cost.abs()).sum();
            let most = self
                .target
                .min(root + rounding.max(REACH * (reached - root)))
                .max(root);
            let terms: Vec<_> = region.cost_terms().collect();
            region.add_row(terms, Bounds::new(root, most).plus(-region.offset));
        }
        region
    }
}

/// The problem with an integer column for each form, and a row that defines it.
fn with_forms(problem: &LinearProblem, forms: &[Form]) -> LinearProblem {
    let mut extended = problem.clone();
    for form in forms {
        let column = extended.add_column(Bounds::FREE, Domain::Integer);
        extended.add_row(
            form.iter()
                .map(|&(j, a)| (j, a as f64))
                .chain([(column, -1.0)]),
            Bounds::fixed(0.0),
        );
    }
    extended
}

fn whole(value: f64) -> IBig {
    Rational::of(value).0.floor()
}

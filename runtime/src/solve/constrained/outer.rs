//! A convex model with integers, by outer approximation in one tree (Quesada and Grossmann 1992).
//!
//! Branch and cut runs on the linear rows, and asks for tangents of the cones as it does for `lazy`
//! rows. So every bound is that of a linear program, with its proof. A choice of whole values is
//! completed on the model itself.

use std::cell::RefCell;

use foldhash::HashMap;

use super::integer::{Nodes, is_over};
use crate::monitor::Monitor;
use crate::outcome::Error;
use crate::problem::{Bounds, FoundRows, Place, RowSource};
use crate::reformulate::convex::outer::Outer;
use crate::reformulate::convex::{Epigraph, Purpose};
use crate::reformulate::network::Network;
use crate::solve::convex::{ConeSolve, Convex, Finding};
use crate::solve::integer::search_end::Closure;
use crate::solve::job::Job;
use crate::solvers::search::{self, Budget, Hooks, Reals, SearchOutcome, is_fractional};
use crate::solvers::simplex::{Relaxation, Relaxed};

/// A tangent is added if it is violated by this share of its terms: where the integers are whole,
/// at the root, and elsewhere.
const AT_WHOLE_POINTS: f64 = 1e-7;
const AT_ROOT: f64 = 1e-4;
const ELSEWHERE: f64 = 1e-2;

const MOST_ROOT_ROUNDS: usize = 20;

/// A point that lies this near the cones is always worth completing. Of the others, this many are
/// completed, and one more for so many iterations of the search.
const NEAR: f64 = 1e-4;
const FIRST_TRIALS: u64 = 3;
const ITERATIONS_PER_TRIAL: u64 = 2000;

/// After this many nodes, spatial branch and bound gives way if it seems lost, as it is near a pole.
const SPATIAL_PATIENCE: u64 = 1000;

struct Tangents<'a> {
    outer: &'a Outer,
    integers: &'a [usize],
    /// The point that was last cut off. If it comes again, its tangents were too shallow to move it.
    last: RefCell<Vec<f64>>,
}

impl RowSource for Tangents<'_> {
    fn violated_at(&self, point: &[f64]) -> FoundRows {
        let mut found = FoundRows::default();
        let is_whole = !self.integers.iter().any(|&j| is_fractional(point[j]));
        if *self.last.borrow() != point {
            for tangent in self
                .outer
                .tangents_at(point, if is_whole { AT_WHOLE_POINTS } else { ELSEWHERE })
            {
                tangent.sum.add_as_row(Bounds::NONNEGATIVE, &mut found.rows);
                found.families.push("tangent");
            }
            self.last.replace(point.to_vec());
        }
        found
    }

    fn keep(&self, _: &FoundRows) {}
}

impl Nodes<'_> {
    /// By tangents, and else by spatial branch and bound, which takes any logic and splits its way
    /// past a relaxation that fails. `None` if neither comes to an end.
    pub fn search_convex(
        &mut self,
        convex: &Convex,
        closure: Closure,
        budget: Budget,
        monitor: &mut Monitor,
    ) -> Result<Option<SearchOutcome>, Error> {
        // A small quadratic program has a tree in fractions to fall back on.
        if self.prepared.fits_in_fractions() {
            return Ok(None);
        }
        let is_over =
            |outcome: &SearchOutcome, monitor: &Monitor| is_over(outcome, closure, budget, monitor);
        let first = self.search_by_tangents(convex, budget, monitor)?;
        if first.is_some_and(|first| is_over(&first, monitor)) {
            return Ok(first);
        }
        let Ok(network) = Network::of(self.prepared.original, &convex.factored) else {
            return Ok(None);
        };
        let rest = Budget {
            patience: SPATIAL_PATIENCE,
            best: self.best.value(),
            nodes: budget.nodes - first.map_or(0, |first| first.nodes),
            ..budget
        };
        let second = self
            .prepared
            .search_spatially(&convex.factored, &network, rest, &mut self.best, monitor)
            .search;
        Ok(
            Some(first.map_or(second, |first| first.followed_by(second)))
                .filter(|both| is_over(both, monitor)),
        )
    }

    /// `None` if the model does not suit it, or no bounded relaxation was found.
    fn search_by_tangents(
        &mut self,
        convex: &Convex,
        budget: Budget,
        monitor: &mut Monitor,
    ) -> Result<Option<SearchOutcome>, Error> {
        let job = self.prepared.job;
        let is_nonlinear = job.model.graph.nonlinear_rows(job.problem.rows.len());
        let has_logic = job.problem.needs_branching_on_logic()
            || job.problem.indicators.iter().any(|it| is_nonlinear[it.row]);
        if has_logic {
            return Ok(None);
        }
        let Ok(epigraph) = Epigraph::of(job.problem, &convex.factored, Purpose::Separable) else {
            return Ok(None);
        };
        let Some(outer) = root_approximation(job, convex, &epigraph, monitor)? else {
            return Ok(None);
        };

        let integers = self.integers;
        let tangents = Tangents {
            outer: &outer,
            integers,
            last: RefCell::default(),
        };
        let mut completed: HashMap<Vec<i64>, Option<f64>> = HashMap::default();
        let mut trials = 0;
        let budget = Budget {
            best: self.best.value(),
            ..budget
        };
        let offer = &mut |x: &[f64], reals: Reals, monitor: &mut Monitor| {
            let choice: Vec<i64> = integers.iter().map(|&j| x[j].round() as i64).collect();
            if let Some(&known) = completed.get(&choice) {
                return known;
            }
            if reals == Reals::AsGiven && !outer.tangents_at(x, NEAR).is_empty() {
                if trials >= FIRST_TRIALS + monitor.iterations() / ITERATIONS_PER_TRIAL {
                    return None;
                }
                trials += 1;
            }
            let value = self.complete_convex(x, convex, monitor);
            completed.insert(choice, value);
            value
        };
        let hooks = Hooks {
            offer,
            lazy: Some(&tangents),
        };
        Ok(Some(monitor.alone(|monitor| {
            search::solve(&outer.linear, budget, hooks, monitor)
        })))
    }

    /// The best objective with the integers of this point, which is infinite if they leave no
    /// solution. `None` if neither could be shown.
    ///
    /// Whole values often leave the rest no inside, which the conic method does not need. The barrier
    /// method takes over where that falls short of the tolerance.
    fn complete_convex(
        &mut self,
        x: &[f64],
        convex: &Convex,
        monitor: &mut Monitor,
    ) -> Option<f64> {
        let mut problem = self.prepared.original.clone();
        for &j in self.integers {
            problem.columns[j] = Bounds::fixed(x[j].round() + 0.0);
        }
        problem.settle_fixed_indicators();
        let job = Job {
            problem: &problem,
            ..*self.prepared.job
        };
        let fixed = Convex::of(&job.model.graph, &problem, None, Purpose::Conic).ok()?;
        let solve = ConeSolve::new(&job, &fixed.epigraph, convex.one_sided.as_ref()).ok()?;
        match solve.run(monitor) {
            (Finding::Optimal(summary), _) => {
                self.best.offer(&self.prepared, &summary.point, monitor)
            }
            (Finding::Proof(Error::Infeasible(_)), _) => Some(f64::INFINITY),
            (Finding::Proof(_), _) => None,
            (Finding::Open(..), point) => {
                let near = solve.standard.variables(&point, &problem.columns);
                let found = self
                    .prepared
                    .descend(&problem.columns, &near, monitor)
                    .ok()?;
                let value = self.best.offer(&self.prepared, &found.point.x, monitor);
                value.filter(|_| fixed.trusts_slopes_at(&found.point.x))
            }
        }
    }
}

/// The linear rows with the tangents at the optimum of the relaxation, and with those that the
/// perspectives and the split norms then call for. Fails if the relaxation is infeasible.
fn root_approximation(
    job: &Job,
    convex: &Convex,
    epigraph: &Epigraph,
    monitor: &mut Monitor,
) -> Result<Option<Outer>, Error> {
    let relaxation = ConeSolve::new(job, epigraph, convex.one_sided.as_ref())?;
    let point = match relaxation.run(monitor) {
        (Finding::Proof(proof @ Error::Infeasible(_)), _) => return Err(proof),
        (Finding::Proof(_), _) => return Ok(None),
        (_, point) => point,
    };
    let mut outer = Outer::of(epigraph, job.problem);
    outer.add_ranges(&convex.factored);
    outer.add_signs();
    outer.add_perspectives();
    outer.add(outer.tangents_of(epigraph, &relaxation.standard, &point.duals));
    outer.split_norms();

    let mut basis = None;
    for _ in 0..MOST_ROOT_ROUNDS {
        let mut linear = Relaxation::new(&outer.linear, basis.as_ref());
        match linear.solve(f64::INFINITY, None, monitor) {
            Relaxed::Optimal(_) => {}
            Relaxed::Infeasible => break,
            _ => return Ok(None),
        }
        let tangents = outer.tangents_at(&linear.point(), AT_ROOT);
        if tangents.is_empty() {
            break;
        }
        outer.add(tangents);
        let mut next = linear.basis();
        next.rows.resize(outer.linear.rows.len(), Place::Basic);
        basis = Some(next);
    }
    Ok(Some(outer))
}

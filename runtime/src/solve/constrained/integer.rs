//! A nonlinear model with integers. Each solution is solved for with its integers fixed, and
//! checked.

use std::borrow::Cow;

use super::prepared::{Attempt, Choice, Failure, Prepared};
use crate::eval::Target;
use crate::linalg::{Estimate, sort_by_number};
use crate::monitor::{Monitor, Progress};
use crate::outcome::{Error, NonConvergence, Status, Summary, WarmStart};
use crate::problem::{Bounds, Domain, Indicator, LinearProblem, declared};
use crate::reformulate::nonlinear_presolve::implied_bounds;
use crate::solve::checked::Checker;
use crate::solve::convex::Convex;
use crate::solve::integer::search_end::{
    Closure, Evidence, SearchEnd, no_whole_values, refuse_infeasible_relaxation,
};
use crate::solve::integer::{any_solution, warm_start};

use crate::solve::undefined::undefined_start;
use crate::solvers::NodeOrder;
use crate::solvers::exact::integer::may_have_directions;
use crate::solvers::interior::barrier::{Ending, Start};
use crate::solvers::search::nonlinear::{NonlinearSearch, Relaxations, Relaxed};
use crate::solvers::search::{Budget, SearchOutcome};
use crate::solvers::simplex::{self, Relaxation};
use crate::verify::kkt::Local;
use crate::verify::whole::{self, Limits};

/// A least violation within this many times the tolerance may be that of a feasible set without an
/// inside.
const DOUBT: f64 = 100.0;

/// Where the trees in floats and in fractions take turns, the first is this many nodes, and they
/// grow by this factor.
const FIRST_TURN: u64 = 300;
const TURN_GROWTH: u64 = 4;

pub(super) fn is_over(
    outcome: &SearchOutcome,
    closure: Closure,
    budget: Budget,
    monitor: &Monitor,
) -> bool {
    let is_proved =
        outcome.best.is_finite() && closure.is_closed(Estimate::exact(outcome.best), outcome.bound);
    is_proved
        || outcome.bound == f64::INFINITY
        || outcome.nodes >= budget.nodes
        || monitor.limit().is_some()
}

/// The best solution so far, with its objective in the minimization.
#[derive(Default)]
pub(super) struct Incumbent(Option<(f64, Summary)>);

impl Incumbent {
    pub fn value(&self) -> f64 {
        self.0.as_ref().map_or(f64::INFINITY, |best| best.0)
    }

    pub fn into_summary(self) -> Option<Summary> {
        self.0.map(|(_, summary)| summary)
    }

    /// Gives the point's objective if it passes the check, and keeps the point if it is the best.
    pub fn offer(&mut self, prepared: &Prepared, x: &[f64], monitor: &mut Monitor) -> Option<f64> {
        let summary = prepared
            .summary(Status::Stopped, x, monitor)
            .ok()
            .filter(|it| it.objective().is_finite())?;
        let value = prepared.problem.sign() * summary.objective();
        if value < self.value() {
            monitor.report(|| {
                Progress::of_incumbent(value).at(&declared(prepared.names, &summary.point))
            });
            self.0 = Some((value, summary));
        }
        Some(value)
    }
}

pub(super) struct Nodes<'a> {
    pub prepared: Prepared<'a>,
    pub integers: &'a [usize],
    /// The linear rows, which settle most infeasible nodes at little cost.
    linear: &'a LinearProblem,
    linear_relaxation: Relaxation,
    root_bounds: Vec<Bounds>,
    pub best: Incumbent,
    /// The first point at which a relaxation was undefined, for the message.
    undefined: Option<Vec<f64>>,
}

impl Nodes<'_> {
    fn is_nearly_feasible(&self, x: &[f64]) -> bool {
        Local::of(&mut self.prepared.evaluation(), x)
            .feasible(DOUBT * self.prepared.tolerance)
            .is_ok()
    }

    fn set_bounds(&mut self, bounds: &[Bounds]) {
        let Prepared {
            problem,
            quadratic,
            original,
            ..
        } = &mut self.prepared;
        for (&j, &bounds) in self.integers.iter().zip(bounds) {
            self.linear_relaxation.set_bounds(j, bounds);
        }
        let linear_part = quadratic.as_mut().map(|(linear, _)| linear);
        for problem in [problem.to_mut()].into_iter().chain(linear_part) {
            for (&j, &bounds) in self.integers.iter().zip(bounds) {
                problem.columns[j] = bounds;
            }
            for row in original.indicators.iter().flat_map(Indicator::rows) {
                problem.rows[row] = original.rows[row];
            }
            problem.indicators.clone_from(&original.indicators);
            problem.settle_fixed_indicators();
        }
    }

    fn breaks_linear_rows(&mut self, monitor: &mut Monitor) -> bool {
        let ending = if self.linear.needs_branching_on_logic() {
            let mut node = self.linear.clone();
            node.columns
                .copy_from_slice(self.linear_relaxation.bounds());
            node.settle_fixed_indicators();
            Relaxation::new(&node, None).solve_with_proof(&node, f64::INFINITY, monitor)
        } else {
            self.linear_relaxation
                .solve_with_proof(self.linear, f64::INFINITY, monitor)
        };
        ending == simplex::Relaxed::Infeasible
    }

    fn attempt(&self, start: &[f64], monitor: &mut Monitor) -> Attempt {
        let quadratic = self
            .prepared
            .attempt_quadratic(start, None, monitor)
            .filter(Result::is_ok);
        quadratic.unwrap_or_else(|| self.prepared.attempt_barrier(Start::Cold(start), monitor))
    }

    /// Solves with the fixed integers' terms moved into the limits of the linear rows, where they
    /// widen no tolerance.
    fn attempt_real_part(
        &mut self,
        x: &[f64],
        limits: Limits,
        monitor: &mut Monitor,
    ) -> Option<Attempt> {
        let stated = LinearProblem::clone(&self.prepared.problem);
        let is_nonlinear = self.prepared.graph.nonlinear_rows(stated.rows.len());
        let mut linear = stated.clone();
        linear.free_rows(&is_nonlinear);
        let part = whole::real_part(&linear, x, limits, self.prepared.tolerance).ok()?;
        let mut moved = LinearProblem {
            matrix: Default::default(),
            rows: Vec::new(),
            ..stated.clone()
        };
        moved.matrix.columns = stated.columns.len();
        for (i, &is_nonlinear) in is_nonlinear.iter().enumerate() {
            let source = if is_nonlinear { &stated } else { &part };
            moved.add_row(source.matrix.row(i), source.rows[i]);
        }
        self.prepared.set_rows(moved);
        let attempt = self.attempt(x, monitor);
        self.prepared.set_rows(stated);
        Some(attempt)
    }
}

impl Relaxations for Nodes<'_> {
    fn violated_switches(&self, x: &[f64]) -> Vec<usize> {
        let problem = self.prepared.original;
        if !problem.needs_branching_on_logic() {
            return Vec::new();
        }
        let mut activities = vec![0.0; self.prepared.problem.rows.len()];
        self.prepared.evaluation().rows(x, &mut activities);
        let violation =
            |indicator: &Indicator| indicator.limits.violation(activities[indicator.row]);
        let mut violated: Vec<&Indicator> = problem
            .branching_indicators()
            .filter(|it| it.switch.is_true_at(x) && violation(it) > 0.0)
            .collect();
        sort_by_number(&mut violated, |entry| -violation(entry));
        violated
            .iter()
            .map(|indicator| indicator.switch.column)
            .collect()
    }

    fn solve(&mut self, bounds: &[Bounds], start: &[f64], monitor: &mut Monitor) -> Relaxed {
        self.set_bounds(bounds);
        if self.breaks_linear_rows(monitor) {
            return Relaxed::Infeasible;
        }
        match self.attempt(start, monitor) {
            Ok(found) => Relaxed::Solved(self.prepared.problem.sign() * found.value, found.point.x),
            // In a quadratic program, only a proof from the linear rows counts.
            Err(Failure {
                ending: Ending::Infeasible,
                x,
                ..
            }) if self.prepared.quadratic.is_none() && !self.is_nearly_feasible(&x) => {
                Relaxed::Infeasible
            }
            Err(Failure { ending, x, .. }) => {
                if ending == Ending::Undefined {
                    self.undefined.get_or_insert(x);
                }
                Relaxed::Failed
            }
        }
    }

    fn complete(&mut self, bounds: &[Bounds], start: &[f64], monitor: &mut Monitor) -> Option<f64> {
        self.set_bounds(bounds);
        if self.breaks_linear_rows(monitor) {
            return None;
        }
        let mut x = start.to_vec();
        for (&j, bounds) in self.integers.iter().zip(bounds) {
            x[j] = bounds.lower;
        }
        // The linear rows can hold, so a quadratic program fails only by rounding, which a little
        // room may cure.
        let tries = if self.prepared.quadratic.is_some() {
            &[Limits::AsStated, Limits::Widened][..]
        } else {
            &[Limits::AsStated]
        };
        tries.iter().find_map(|&limits| {
            let found = self.attempt_real_part(&x, limits, monitor)?.ok()?;
            self.best.offer(&self.prepared, &found.point.x, monitor)
        })
    }
}

impl Nodes<'_> {
    /// The tree in floats. For a small quadratic program, the tree in fractions goes first where
    /// the numbers are awkward, takes turns with a search that seems lost, and finishes one that
    /// rounding has left open.
    fn search(
        &mut self,
        order: Option<NodeOrder>,
        closure: Closure,
        budget: Budget,
        monitor: &mut Monitor,
    ) -> Result<SearchOutcome, Error> {
        let is_over =
            |outcome: &SearchOutcome, monitor: &Monitor| is_over(outcome, closure, budget, monitor);
        let next = |outcome: &SearchOutcome, most_nodes: u64| Budget {
            best: outcome.best,
            nodes: most_nodes.min(budget.nodes - outcome.nodes),
            ..budget
        };

        let mut outcome = SearchOutcome {
            best: self.best.value(),
            bound: f64::NEG_INFINITY,
            nodes: 0,
        };
        if self.prepared.needs_fractions() {
            outcome = self.prepared.search_in_fractions(
                next(&outcome, FIRST_TURN),
                &mut self.best,
                monitor,
            )?;
            if is_over(&outcome, monitor) {
                return Ok(outcome);
            }
        }
        if let Some(ray) = self.prepared.ray(monitor) {
            return Err(self.prepared.unbounded(ray, monitor));
        }
        let has_fractions = self.prepared.fits_in_fractions();
        let mut turn = if has_fractions && may_have_directions(self.linear) {
            FIRST_TURN
        } else {
            u64::MAX
        };
        loop {
            let floats = Budget {
                patience: turn,
                ..next(&outcome, u64::MAX)
            };
            let in_floats = self.search_in_floats(floats, order, monitor);
            outcome = outcome.followed_by(in_floats);
            if !has_fractions || is_over(&outcome, monitor) {
                return Ok(outcome);
            }
            let was_lost = in_floats.nodes >= turn;
            let budget = next(&outcome, if was_lost { turn } else { u64::MAX });
            let in_fractions =
                self.prepared
                    .search_in_fractions(budget, &mut self.best, monitor)?;
            outcome = outcome.followed_by(in_fractions);
            if !was_lost || is_over(&outcome, monitor) {
                return Ok(outcome);
            }
            turn = turn.saturating_mul(TURN_GROWTH);
        }
    }

    fn root_bounds(&self) -> Vec<Bounds> {
        self.root_bounds.clone()
    }

    /// Keeps the integers of a point, and solves for the rest.
    fn complete_point(&mut self, x: &[f64], monitor: &mut Monitor) -> Option<f64> {
        let nearest = |&j: &usize| Bounds::fixed(self.linear.columns[j].nearest(x[j].round()));
        let fixed: Vec<Bounds> = self.integers.iter().map(nearest).collect();
        let objective = self.complete(&fixed, x, monitor);
        self.set_bounds(&self.root_bounds());
        objective
    }

    /// Completes the start, or else repairs it by the linear rows. A textbook tree, which comes
    /// with its `order`, calls no other search.
    fn take_warm_start(
        &mut self,
        order: Option<NodeOrder>,
        monitor: &mut Monitor,
    ) -> Option<WarmStart> {
        let job = self.prepared.job;
        job.hints.point.as_ref()?;
        let start = self.prepared.start.clone();
        if self.complete_point(&start, monitor).is_some() {
            return Some(WarmStart::Completed);
        }
        if order.is_none() {
            let linear = self.linear;
            let given = warm_start::given_integers(job, linear, &start);
            warm_start::repair(linear, &given, monitor, |x, monitor| {
                // The real variables keep their start, since the linear rows know no function's
                // domain.
                let mut point = start.clone();
                for &j in self.integers {
                    point[j] = x[j];
                }
                self.complete_point(&point, monitor)
            });
        }
        Some(if self.best.value().is_finite() {
            WarmStart::Repaired
        } else {
            WarmStart::Dropped
        })
    }

    fn search_in_floats(
        &mut self,
        budget: Budget,
        order: Option<NodeOrder>,
        monitor: &mut Monitor,
    ) -> SearchOutcome {
        let bounds = self.root_bounds();
        let start = self.prepared.start.clone();
        let integers = self.integers;
        let outcome =
            NonlinearSearch::new(self, integers, bounds, budget).run(start, order, monitor);
        self.set_bounds(&self.root_bounds());
        outcome
    }
}

impl Prepared<'_> {
    /// Puts other rows in place of those of the problem. The columns stay as they are.
    fn set_rows(&mut self, problem: LinearProblem) {
        if let Some((linear, _)) = &mut self.quadratic {
            linear.matrix.copy_from(&problem.matrix);
            linear.rows.clone_from(&problem.rows);
        }
        self.problem = Cow::Owned(problem);
    }

    /// The bounds of the integers, tightened through the nonlinear rows. Where that leaves no
    /// value, they stay as they are, for the search to say why.
    fn tightened(&self, linear: &LinearProblem, integers: &[usize]) -> Vec<Bounds> {
        let has_nonlinear_rows = self.graph.aimed_at(Target::Row).next().is_some();
        let implied = has_nonlinear_rows
            .then(|| implied_bounds(&self.problem, &self.graph, self.tolerance))
            .flatten();
        let tightened = |&j: &usize| {
            let both = implied
                .as_ref()
                .map(|implied| implied[j].whole().intersect(linear.columns[j]));
            both.filter(|both| !both.is_empty())
                .unwrap_or(linear.columns[j])
        };
        integers.iter().map(tightened).collect()
    }

    /// With a proof that the model is convex, the searches go first whose bounds rest on no local solve.
    pub fn branch(
        self,
        order: Option<NodeOrder>,
        convex: Option<&Convex>,
        monitor: &mut Monitor,
    ) -> Result<Summary, Error> {
        let job = self.job;
        let linear = &self.linear_part();
        let integers: Vec<usize> = (0..linear.columns.len())
            .filter(|&j| linear.domains[j] == Domain::Integer)
            .collect();
        if linear.columns.iter().any(|bounds| bounds.is_empty()) {
            return Err(no_whole_values(job, Evidence::Complete, monitor));
        }
        monitor.objective_sign = self.problem.sign();
        monitor.is_quiet = true;
        let closure = Closure::new(job.options.gap()?, self.quadratic_unit());
        let budget = closure.budget(job.options.node_limit);
        let mut nodes = Nodes {
            root_bounds: self.tightened(linear, &integers),
            prepared: self,
            integers: &integers,
            linear,
            linear_relaxation: Relaxation::new(linear, None),
            best: Incumbent::default(),
            undefined: None,
        };
        let warm_start = nodes.take_warm_start(order, monitor);
        let proved = match convex {
            Some(convex) => nodes.search_convex(convex, closure, budget, monitor)?,
            None => None,
        };
        let has_bound = proved.is_some() || nodes.prepared.is_convex;
        let outcome = match proved {
            Some(outcome) => outcome,
            None => nodes.search(order, closure, budget, monitor)?,
        };

        monitor.nodes += outcome.nodes;
        let Nodes {
            prepared,
            best,
            undefined,
            ..
        } = nodes;
        let search = SearchEnd::new(
            &outcome,
            budget,
            closure,
            prepared.original,
            prepared.names,
            monitor,
        );
        let summary = best.into_summary().map(|summary| Summary {
            warm_start,
            ..summary
        });
        match (summary, undefined) {
            (Some(summary), _) if has_bound => search.conclude(summary, monitor),
            (Some(summary), _) => search.conclude_locally(summary, monitor),
            (None, Some(x)) => Err(undefined_start(job, &prepared, prepared.evaluation(), &x)),
            (None, None) if outcome.bound == f64::INFINITY && has_bound => {
                Err(prepared.without_solution(linear, monitor))
            }
            (None, None) => Err(prepared
                .prove_infeasible(&prepared.start, monitor)
                .unwrap_or_else(|| search.found_nothing(monitor))),
        }
    }

    /// The error for a convex model in which the search has ruled out every choice of whole values.
    fn without_solution(&self, linear: &LinearProblem, monitor: &mut Monitor) -> Error {
        let checker = Checker::new(self.tolerance);
        if let Err(proof) =
            refuse_infeasible_relaxation(self.job, self.names, linear, checker, monitor)
        {
            return proof;
        }
        // Where all rows are linear, the linear search gives a second opinion.
        if self.choice == Choice::Automatic
            && self.job.model.graph.aimed_at(Target::Row).next().is_none()
        {
            return match any_solution(self.job, self.names, linear, monitor) {
                Err(error) => error,
                Ok(point) => {
                    let message =
                        "rounding errors stopped the search, although the constraints can hold"
                            .to_owned();
                    NonConvergence::error(message, None, declared(self.names, &point), monitor)
                }
            };
        }
        no_whole_values(self.job, Evidence::Complete, monitor)
    }
}

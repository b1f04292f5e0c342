//! An active-set method for a smooth model that is solved again and again from near its solution.
//!
//! It is stabilized sequential quadratic programming (Wright 1998; Gill and Robinson 2013): each step
//! is one iteration of the proximal method of multipliers on the quadratic model. On a quadratic
//! program, that is the proximal method itself. On any other, the matrices are kept for as long as
//! the steps shrink fast. Once it is set up, it allocates nothing.

pub(crate) mod directional;
mod metric;
mod point;
mod subproblem;

use crate::eval::{Evaluation, Target, Weights};
use crate::linalg::{SparseMatrix, all_finite, larger};
use crate::monitor::Progress;
use crate::problem::Bounds;
pub(crate) use point::Point;
use subproblem::{Centre, Side, Subproblem};

/// The passes that find the metric. Later matrices get one more each.
const FIRST_BALANCING: usize = 5;

/// Old matrices stay while each step is at most this share of the one before.
const FAST: f64 = 0.1;

/// A step that raises the merit is taken if the next is at most this share of it (Deuflhard 2004).
const SHRINKING: f64 = 0.5;

/// The Hessian speaks for points within this relative distance of where it was found.
const NEAR: f64 = 1e-4;

/// Steps that no longer shrink are rounding, if they are below this share of the tolerance.
const NOISE: f64 = 1e-4;

/// A point that tends to zero is measured against this share of the longest one before it.
const LEAST_SIZE: f64 = 1e-4;

/// The merit cannot judge a step of this relative length, whose gain is the square of that.
const ROUNDING_STEP: f64 = 1e-8;

const MOST_HALVINGS: usize = 12;
const SUFFICIENT_DECREASE: f64 = 1e-4;
const MERIT_ROUNDING: f64 = 1e-14;

/// Each row weighs this many times its multiplier in the merit, and at least this share of the
/// largest.
const MERIT_MARGIN: f64 = 2.0;
const LEAST_WEIGHT: f64 = 0.1;

/// What the matrices of the subproblem are worth at the present point.
#[derive(Clone, Copy, PartialEq)]
enum Matrices {
    /// They are those of this point, as a quadratic program's always are.
    Exact,
    /// They were found this far away, relative to the point.
    Old(f64),
    Useless,
}

/// The step that is to be taken next.
#[derive(Clone, Copy)]
struct Plan {
    /// In the metric.
    length: f64,
    /// The largest move of a line, as a share of its value or of the model's values.
    relative: f64,
}

pub(crate) struct ActiveSet {
    subproblem: Subproblem,
    centre: Centre,
    point: Point,
    /// Where the last step began, and where it would end at its full length.
    origin: Point,
    target: Point,
    is_quadratic_program: bool,
    most_newton_steps: usize,
    matrices: Matrices,
    plan: Option<Plan>,
    /// Whether the last step was one of Newton's, and the next is not much shorter.
    is_stagnant: bool,
    /// The length of the longest point of this solve.
    longest: f64,
}

impl ActiveSet {
    /// For models with the patterns of this one, at a point where it is defined. One step may
    /// change the active set `most_newton_steps` times.
    pub fn new(evaluation: &mut Evaluation, x: &[f64], most_newton_steps: usize) -> Self {
        let n = x.len();
        let m = evaluation.linear.rows.len();
        let mut point = Point::new(n, m);
        point.values[..n].copy_from_slice(x);
        point.evaluate(evaluation);
        let has_objective = evaluation.linear.sense.is_some();
        let hessian = if has_objective {
            evaluation.hessian(x, Weights::OBJECTIVE).clone()
        } else {
            SparseMatrix::zero_diagonal(n)
        };
        let mut subproblem = Subproblem::new(hessian, evaluation.last_jacobian().clone());
        if !has_objective {
            subproblem.prefer_short_steps();
        }
        subproblem.load(evaluation.last_jacobian(), &point.gradient, FIRST_BALANCING);
        let graph = evaluation.graph;
        Self {
            subproblem,
            centre: Centre {
                slopes: vec![0.0; n],
                room: vec![Bounds::FREE; n + m],
                multipliers: vec![0.0; n + m],
            },
            origin: point.clone(),
            target: point.clone(),
            point,
            is_quadratic_program: graph.is_at_most_quadratic()
                && graph.aimed_at(Target::Row).next().is_none(),
            most_newton_steps,
            matrices: Matrices::Useless,
            plan: None,
            is_stagnant: false,
            longest: 0.0,
        }
    }

    /// About how many multiplications a factorization takes.
    pub fn work(&self) -> f64 {
        self.subproblem.work()
    }

    pub fn is_quadratic_program(&self) -> bool {
        self.is_quadratic_program
    }

    pub fn point(&self) -> &Point {
        &self.point
    }

    /// That of the Lagrangian of the objective to minimize, near the point.
    pub fn hessian(&self) -> &SparseMatrix {
        &self.subproblem.hessian
    }

    /// The next step is to be one of Newton's. A change in the model's coefficients needs that.
    pub fn forget_matrices(&mut self) {
        self.matrices = Matrices::Useless;
    }

    /// Starts from a point and the duals of the rows. Missing ones are zero. Returns whether the
    /// model is defined there.
    pub fn begin(&mut self, evaluation: &mut Evaluation, x: &[f64], duals: &[f64]) -> bool {
        if !self.point.start_from(evaluation, x, duals) {
            return false;
        }
        if !self.is_quadratic_program && self.matrices != Matrices::Useless {
            self.matrices = Matrices::Old(f64::INFINITY);
        }
        self.plan = None;
        self.is_stagnant = false;
        self.longest = 0.0;
        true
    }

    /// Takes a step, and plans the next. Returns whether there was one to take.
    pub fn step(&mut self, evaluation: &mut Evaluation) -> bool {
        if self.plan.is_none() && self.matrices != Matrices::Useless {
            self.plan(evaluation);
        }
        if self.needs_new_matrices() {
            self.load_matrices(evaluation);
            self.plan(evaluation);
        }
        let Some(plan) = self.plan else { return false };
        let was_exact = self.matrices == Matrices::Exact;
        self.aim(evaluation);
        if !self.is_quadratic_program {
            self.matrices = Matrices::Old(self.drift() + plan.relative);
        }

        let may_trust_shrinking = !self.subproblem.is_convexified();
        let is_defined = self
            .point
            .move_between(evaluation, &self.origin, &self.target, 1.0);
        self.plan = None;
        if is_defined {
            self.plan(evaluation);
        }
        let shrinks_to = |share: f64| {
            self.plan
                .is_some_and(|next| next.length <= share * plan.length)
        };
        let is_shrinking = shrinks_to(SHRINKING);
        let is_fast = shrinks_to(FAST);
        self.is_stagnant = was_exact && !is_shrinking;
        if self.is_quadratic_program {
            return is_defined;
        }
        if !is_fast {
            self.matrices = self.worn(was_exact, plan);
        }
        if (is_shrinking && may_trust_shrinking) || (is_defined && plan.relative <= ROUNDING_STEP) {
            return true;
        }
        // Old matrices that lead nowhere are only replaced.
        let halvings = if was_exact { MOST_HALVINGS } else { 0 };
        self.line_search(evaluation, is_defined, halvings) || !was_exact
    }

    /// Whether the next step is within the tolerance, and the curvature is that of a minimum.
    pub fn is_settled(&self, tolerance: f64) -> bool {
        let Some(plan) = self.plan else { return false };
        let is_noise = || {
            let mut moves = self.subproblem.moves.iter().zip(&self.point.values);
            self.is_stagnant
                && moves
                    .all(|(change, value)| change.abs() <= NOISE * tolerance * value.abs().max(1.0))
        };
        !self.subproblem.is_convexified()
            && ((plan.relative <= tolerance && self.drift() <= NEAR) || is_noise())
    }

    pub fn progress(&self, evaluation: &Evaluation) -> Progress {
        let problem = evaluation.linear;
        let violations = problem
            .rows
            .iter()
            .zip(self.point.rows())
            .map(|(limits, &value)| limits.violation(value));
        Progress::new(
            problem.sign() * self.point.objective,
            violations.fold(0.0, larger),
        )
        .at(self.point.x())
    }

    fn drift(&self) -> f64 {
        match self.matrices {
            Matrices::Exact => 0.0,
            Matrices::Old(drift) => drift,
            Matrices::Useless => f64::INFINITY,
        }
    }

    /// Matrices under which the steps shrink slowly. At the level of rounding, none would do better.
    fn worn(&self, was_exact: bool, step: Plan) -> Matrices {
        if was_exact && step.relative <= ROUNDING_STEP {
            self.matrices
        } else {
            Matrices::Useless
        }
    }

    /// Old matrices are replaced once the new ones will be near enough to vouch for the solution.
    fn needs_new_matrices(&self) -> bool {
        match (self.matrices, self.plan) {
            (Matrices::Exact, _) => false,
            (Matrices::Old(drift), Some(plan)) => {
                plan.relative <= NEAR && drift + plan.relative > NEAR
            }
            (Matrices::Old(_), None) | (Matrices::Useless, _) => true,
        }
    }

    fn load_matrices(&mut self, evaluation: &mut Evaluation) {
        let mut has_changed = !self.subproblem.has_jacobian(evaluation.last_jacobian());
        if let Some(sense) = evaluation.linear.sense {
            let weights = Weights {
                objective: sense.sign(),
                rows: self.point.row_multipliers(),
            };
            let hessian = &evaluation.hessian(self.point.x(), weights).values;
            has_changed |= self.subproblem.hessian.values != *hessian;
            self.subproblem.hessian.values.copy_from_slice(hessian);
        }
        if has_changed {
            let passes = if self.is_quadratic_program {
                FIRST_BALANCING
            } else {
                1
            };
            self.subproblem
                .load(evaluation.last_jacobian(), &self.point.gradient, passes);
        }
        self.matrices = Matrices::Exact;
        self.plan = None;
    }

    fn plan(&mut self, evaluation: &Evaluation) {
        let Self {
            subproblem,
            centre,
            point,
            ..
        } = self;
        let problem = evaluation.linear;
        point.lagrangian_gradient(evaluation.last_jacobian(), &mut centre.slopes);
        centre.multipliers.copy_from_slice(&point.multipliers);
        let limits = problem.columns.iter().chain(&problem.rows);
        for ((room, limits), value) in centre.room.iter_mut().zip(limits).zip(&point.values) {
            *room = limits.plus(-value);
        }
        if !(all_finite(&subproblem.hessian.values)
            && subproblem.solve(centre, self.most_newton_steps))
        {
            return;
        }

        let metric = &subproblem.metric;
        let length = metric.length(point.x());
        self.longest = self.longest.max(length);
        let size = length.max(LEAST_SIZE * self.longest);
        let mut plan = Plan {
            length: 0.0,
            relative: 0.0,
        };
        for (line, (unit, value)) in metric.units.iter().zip(&point.values).enumerate() {
            // A multiplier changes by as much as its line is still off its limit.
            let off = subproblem.softness(line) * subproblem.multiplier_changes[line];
            let change = larger(subproblem.moves[line].abs(), off.abs());
            let reference = larger(value.abs(), (unit * size).min(1.0));
            if change > plan.length * unit {
                plan.length = change / unit;
            }
            if change > plan.relative * reference {
                plan.relative = change / reference;
            }
        }
        self.plan = Some(plan);
    }

    /// Makes the point the origin, and the end of the planned step the target.
    fn aim(&mut self, evaluation: &Evaluation) {
        std::mem::swap(&mut self.origin, &mut self.point);
        let Self {
            subproblem,
            origin,
            target,
            ..
        } = self;
        let problem = evaluation.linear;
        for (line, &limits) in problem.columns.iter().chain(&problem.rows).enumerate() {
            let side = subproblem.sides[line];
            let moved = limits.nearest(origin.values[line] + subproblem.moves[line]);
            target.values[line] = side.limit(limits).unwrap_or(moved);
            let multiplier = origin.multipliers[line] + subproblem.multiplier_changes[line];
            target.multipliers[line] = match side {
                _ if problem.sense.is_none() => 0.0,
                Side::Inside => 0.0,
                Side::Lower => multiplier.min(0.0),
                Side::Upper => multiplier.max(0.0),
                Side::Both => multiplier,
            };
        }
    }

    /// Halves the step until the objective plus the weighted violations falls (Han 1977).
    fn line_search(
        &mut self,
        evaluation: &mut Evaluation,
        mut is_defined: bool,
        halvings: usize,
    ) -> bool {
        let Self {
            subproblem,
            point,
            origin,
            target,
            ..
        } = self;
        let problem = evaluation.linear;
        let n = problem.columns.len();
        let units = &subproblem.metric.units[n..];
        let multipliers = target.row_multipliers();
        let largest = multipliers
            .iter()
            .zip(units)
            .map(|(y, unit)| (y * unit).abs())
            .fold(0.0, larger);
        let least = if problem.sense.is_some() {
            LEAST_WEIGHT * largest
        } else {
            1.0
        };
        let penalty = |point: &Point| -> f64 {
            let weighted = |i: usize| {
                (MERIT_MARGIN * multipliers[i].abs()).max(least / units[i])
                    * problem.rows[i].violation(point.rows()[i])
            };
            (0..units.len()).map(weighted).sum()
        };
        let first = origin.objective + penalty(origin);
        let gain: f64 = (0..n)
            .map(|j| origin.gradient[j] * (target.values[j] - origin.values[j]))
            .sum();
        let slope = (gain - penalty(origin)).min(0.0);

        let mut share = 1.0;
        for halving in 1..=halvings + 1 {
            let allowed =
                first + SUFFICIENT_DECREASE * share * slope + MERIT_ROUNDING * first.abs();
            if is_defined && point.objective + penalty(point) <= allowed {
                return true;
            }
            share = if halving > halvings { 0.0 } else { 0.5 * share };
            is_defined = point.move_between(evaluation, origin, target, share);
            self.matrices = Matrices::Useless;
            self.plan = None;
        }
        false
    }
}

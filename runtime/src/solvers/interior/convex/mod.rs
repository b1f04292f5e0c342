//! Linear and convex quadratic programs, by the predictor-corrector method of Mehrotra (1992)
//! with the centrality correctors of Gondzio (1996).
//!
//! The shifts in the Newton matrix act as a proximal term centred on the current point
//! (Schwan, Jiang, Kuhn and Jones 2023), so they slow the method but never move its limit.

mod newton;
mod start;

use super::sides::Side;
use crate::linalg::kkt::{Kind, Kkt};
use crate::linalg::{SparseMatrix, dot, max_abs};
use crate::monitor::{Limit, Monitor, Progress, Subject};
use crate::problem::{Bounds, LinearProblem, PrimalDual};
use crate::reformulate::scaling::Scaling;

const MOST_ITERATIONS: usize = 300;

/// The method gives up after this many iterations in which nothing got better.
const PATIENCE: usize = 25;

/// An error this many times the least one seen means that the iterates diverge.
const DIVERGED: f64 = 1e9;

/// A residual has got better once it is below this share of its record. Below the second number it
/// no longer counts.
const PROGRESS: f64 = 0.9;
const NEGLIGIBLE: f64 = 1e-20;

pub(super) struct Ending {
    /// The best point, or the one that was accepted.
    pub point: PrimalDual,
    /// Its largest relative residual or gap.
    pub error: f64,
    pub limit: Option<Limit>,
}

/// A point, or a direction.
#[derive(Clone)]
struct Iterate {
    /// The variables, and then the rows' duals.
    values: Vec<f64>,
    /// By side.
    slacks: Vec<f64>,
    prices: Vec<f64>,
}

/// The largest residuals, and sizes that they are measured against.
#[derive(Clone, Copy, Default)]
struct Measures {
    objective: f64,
    primal: f64,
    dual: f64,
    /// The sum of slack times price.
    complementarity: f64,
    error: f64,
    /// Residuals below these do not matter, for the dual and the primal equations.
    negligible: [f64; 2],
}

struct Solver<'a> {
    problem: &'a LinearProblem,
    hessian: &'a SparseMatrix,
    is_linear: bool,
    /// The variables' bounds, and then the rows'.
    bounds: Vec<Bounds>,
    sides: Vec<Side>,
    kkt: Kkt,
    point: Iterate,
    /// The variables, and then the rows' activities.
    activities: Vec<f64>,
    /// The negated dual residual by variable, and then how far each equation's activity falls
    /// short.
    residuals: Vec<f64>,
    side_residuals: Vec<f64>,
    measures: Measures,
    /// The size of objective below which the gap is absolute.
    unit: f64,
    target: f64,
    newton: newton::Workspace,
}

pub(super) struct Request<'a> {
    pub problem: &'a LinearProblem,
    /// A lower triangle whose rows end in the diagonal.
    pub hessian: &'a SparseMatrix,
    pub start: Option<PrimalDual>,
    /// The error from which points are offered.
    pub target: f64,
    /// The Newton matrix, if it has been set up. Only its pattern counts.
    pub kkt: Option<Kkt>,
}

pub(super) fn solve(
    request: Request,
    accept: &mut dyn FnMut(&PrimalDual) -> bool,
    monitor: &mut Monitor,
) -> Ending {
    let scaling = Scaling::equilibrated(request.problem, request.hessian);
    let problem = scaling.apply(request.problem);
    let hessian = scaling.apply_to_hessian(request.hessian);
    let kkt = match request.kkt {
        Some(mut kkt) => {
            kkt.load(Some(&hessian), &problem.matrix);
            kkt
        }
        None => newton_matrix(&problem, &hessian, monitor),
    };
    let mut solver = Solver::new(
        &problem,
        &hessian,
        kkt,
        request.target,
        scaling.objective_unit().abs().recip().min(1.0),
    );
    super::equip(&mut solver.kkt, monitor);
    match request.start {
        Some(start) => solver.start_near(&scaling.scaled(start)),
        None => solver.start_afresh(),
    }
    let unscaled = |values: &[f64]| {
        let (x, duals) = values.split_at(problem.columns.len());
        scaling.unscaled(PrimalDual {
            x: x.to_vec(),
            duals: duals.to_vec(),
        })
    };
    let mut best = solver.point.values.clone();
    let mut best_error = f64::INFINITY;
    let mut last_error = f64::INFINITY;
    let mut records = [f64::INFINITY; 3];
    let mut waited = 0;
    for iteration in 0..MOST_ITERATIONS {
        let Measures {
            objective,
            primal,
            dual,
            complementarity,
            error,
            ..
        } = solver.measure();
        if iteration > 0 {
            monitor.record(|| {
                Progress::new(objective * scaling.objective_unit(), primal)
                    .showing(Subject::Point, "dual infeasibility", dual)
                    .showing(Subject::Point, "complementarity", complementarity)
            });
        }
        let is_slow = error > 0.3 * std::mem::replace(&mut last_error, error);
        let is_accepted = error <= request.target * if is_slow { 100.0 } else { 1.0 }
            && accept(&unscaled(&solver.point.values));
        if error < best_error || is_accepted {
            best.clone_from(&solver.point.values);
            best_error = error;
        }
        waited += 1;
        for (record, now) in records.iter_mut().zip([primal, dual, complementarity]) {
            if now < PROGRESS * *record && now > NEGLIGIBLE {
                *record = now;
                waited = 0;
            }
        }
        let is_lost =
            waited > PATIENCE || complementarity > DIVERGED * records[2].max(1.0) || error.is_nan();
        if is_accepted || is_lost || monitor.limit().is_some() || !solver.step() {
            return Ending {
                point: unscaled(&best),
                error: best_error,
                limit: monitor.limit().filter(|_| !is_accepted),
            };
        }
    }
    Ending {
        point: unscaled(&best),
        error: best_error,
        limit: None,
    }
}

pub(super) fn newton_matrix(
    problem: &LinearProblem,
    hessian: &SparseMatrix,
    monitor: &Monitor,
) -> Kkt {
    let has_weight = |at: usize| match at.checked_sub(problem.columns.len()) {
        Some(row) => !problem.rows[row].is_free(),
        None => !problem.columns[at].is_free() || hessian.last_in_row(at) > 0.0,
    };
    Kkt::new(hessian, &problem.matrix, has_weight, Kind::Convex, &|| {
        monitor.out_of_time()
    })
}

impl<'a> Solver<'a> {
    fn new(
        problem: &'a LinearProblem,
        hessian: &'a SparseMatrix,
        kkt: Kkt,
        target: f64,
        unit: f64,
    ) -> Self {
        let bounds = [&problem.columns[..], &problem.rows].concat();
        let sides = Side::all(&bounds);
        let by_line = vec![0.0; bounds.len()];
        let by_side = vec![0.0; sides.len()];
        let point = Iterate {
            values: by_line.clone(),
            slacks: by_side.clone(),
            prices: by_side.clone(),
        };
        Self {
            problem,
            hessian,
            is_linear: max_abs(&hessian.values) == 0.0,
            kkt,
            newton: newton::Workspace::new(&point),
            activities: by_line.clone(),
            residuals: by_line,
            side_residuals: by_side,
            measures: Measures::default(),
            bounds,
            sides,
            point,
            unit,
            target,
        }
    }

    /// Finds the activities, and leaves the objective's gradient in the first residuals.
    fn evaluate(&mut self) -> f64 {
        let problem = self.problem;
        let n = self.problem.columns.len();
        let x = &self.point.values[..n];
        let gradient = &mut self.residuals[..n];
        self.activities[..n].copy_from_slice(x);
        for (i, activity) in self.activities[n..].iter_mut().enumerate() {
            *activity = problem.matrix.row_dot(i, x);
        }
        gradient.copy_from_slice(&problem.cost);
        if !self.is_linear {
            self.hessian.add_symmetric_times(x, gradient);
        }
        problem.offset + 0.5 * (dot(gradient, x) + dot(&problem.cost, x))
    }

    fn measure(&mut self) -> Measures {
        let n = self.problem.columns.len();
        let objective = self.evaluate();
        let Self {
            point:
                Iterate {
                    values,
                    slacks,
                    prices,
                },
            residuals,
            activities,
            ..
        } = self;
        let dual_size = max_abs(&residuals[..n]).max(1.0);
        let primal_size = max_abs(activities).max(1.0);
        for residual in &mut residuals[..n] {
            *residual = -*residual;
        }
        self.problem
            .matrix
            .add_transposed_times(&values[n..], 1.0, residuals);
        // Each residual, times its multiplier, is a part of the gap.
        let mut primal_gap = 0.0;
        let mut price_sum = 0.0;
        for (k, side) in self.sides.iter().enumerate() {
            self.side_residuals[k] = side.slack(activities) - slacks[k];
            residuals[side.at] += side.sign * prices[k];
            primal_gap += (self.side_residuals[k] * prices[k]).abs();
            price_sum += prices[k];
        }
        for (at, bounds) in self.bounds.iter().enumerate() {
            residuals[at] = match (at < n, bounds.is_fixed()) {
                (true, false) => continue,
                (false, true) => bounds.lower - activities[at],
                _ => 0.0,
            };
        }
        let weighted = |range: std::ops::Range<usize>| {
            let pairs = residuals[range.clone()].iter().zip(&values[range]);
            pairs.fold((0.0, 0.0), |(gap, sum): (f64, f64), (r, v)| {
                (gap + (r * v).abs(), sum + v.abs())
            })
        };
        let (dual_gap, x_sum) = weighted(0..n);
        let (row_gap, y_sum) = weighted(n..values.len());
        let primal = max_abs(&residuals[n..]).max(max_abs(&self.side_residuals));
        let dual = max_abs(&residuals[..n]);
        let complementarity = dot(slacks, prices);
        let size = objective.abs().max(self.unit);
        let gap = (complementarity + primal_gap + row_gap + dual_gap) / size;
        let error = if gap.is_nan() {
            gap
        } else {
            gap.max(primal / primal_size).max(dual / dual_size)
        };
        let negligible =
            [size / x_sum, size / (y_sum + price_sum)].map(|scale| self.target * scale.min(1.0));
        self.measures = Measures {
            objective,
            primal,
            dual,
            complementarity,
            error,
            negligible,
        };
        self.measures
    }
}

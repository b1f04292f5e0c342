//! The homogeneous embedding, and one step on it.
//!
//! With two more unknowns `tau` and `kappa`, it asks for `Px + q tau = M'z`, for `s = Mx + k tau` and
//! for `kappa + q'x + k'z + x'Px / tau = 0`. A solution with a positive `tau` is an optimum times
//! `tau`. One with a positive `kappa` is a certificate that there is none.

use super::cones::Pair;
use super::newton::{Newton, Response};
use crate::linalg::{all_finite, axpy, dot, max_abs, max_of_pairs};
use crate::monitor::Monitor;
use crate::problem::conic::{ConePoint, ConeProgram};

/// A step goes this share of the way to the boundary.
const TO_BOUNDARY: f64 = 0.98;

/// No cone's own barrier parameter falls below this share of the mean. A step shrinks by the second
/// factor until that holds.
const LEAST_SHARE: f64 = 1e-2;
const SHRINK: f64 = 0.9;

/// After a shorter step, the higher-order term is taken to have misled.
const POOR_STEP: f64 = 0.1;
const SHORTEST_STEP: f64 = 1e-6;

/// A linear system is solved to this share of the barrier parameter, or else to the second number.
const ACCURACY: f64 = 1e-2;
const BEST_ACCURACY: f64 = 1e-13;

/// An iterate, or a step.
#[derive(Clone)]
pub(super) struct Homogeneous {
    pub point: ConePoint,
    pub tau: f64,
    pub kappa: f64,
}

impl Homogeneous {
    fn pair(&self) -> Pair<'_> {
        Pair {
            s: &self.point.members,
            z: &self.point.duals,
        }
    }
}

/// What each of the three equations misses by.
#[derive(Default)]
pub(super) struct Residuals {
    pub dual: Vec<f64>,
    pub primal: Vec<f64>,
    gap: f64,
    /// `Px`.
    pub curvature: Vec<f64>,
}

pub(super) struct Embedding<'a> {
    pub program: &'a ConeProgram,
    pub at: Homogeneous,
    pub residuals: Residuals,
    /// The barrier parameter.
    pub mu: f64,
    newton: Newton,
    degree: f64,
    /// The response to a unit change in `tau`, and that to the rest.
    per_tau: Response,
    response: Response,
    shortfall: Vec<f64>,
    predicted: Homogeneous,
    step: Homogeneous,
}

/// Whether a direction allows for the curvature that the predicted step has shown.
#[derive(Clone, Copy, PartialEq)]
enum Order {
    First,
    Higher,
}

impl<'a> Embedding<'a> {
    pub fn new(program: &'a ConeProgram, monitor: &mut Monitor) -> Self {
        let newton = Newton::new(program, monitor);
        let mut centre = vec![0.0; program.constants.len()];
        for placed in &newton.cones {
            placed.cone.centre(&mut centre[placed.rows.clone()]);
        }
        let x = vec![0.0; program.cost.len()];
        let response = Response {
            x: x.clone(),
            y: Vec::new(),
            weighted: Vec::new(),
        };
        let at = Homogeneous {
            point: ConePoint {
                x,
                members: centre.clone(),
                duals: centre.clone(),
            },
            tau: 1.0,
            kappa: 1.0,
        };
        let mut embedding = Self {
            program,
            residuals: Residuals::default(),
            mu: 1.0,
            degree: 1.0
                + newton
                    .cones
                    .iter()
                    .map(|placed| placed.cone.degree())
                    .sum::<usize>() as f64,
            newton,
            per_tau: response.clone(),
            response,
            shortfall: centre,
            predicted: at.clone(),
            step: at.clone(),
            at,
        };
        embedding.measure();
        embedding
    }

    fn measure(&mut self) {
        let Self {
            program,
            at,
            residuals,
            ..
        } = self;
        let ConePoint { x, members, duals } = &at.point;
        residuals.curvature = program.curvature_times(x);
        residuals.dual.clone_from(&residuals.curvature);
        axpy(at.tau, &program.cost, &mut residuals.dual);
        program
            .matrix
            .add_transposed_times(duals, -1.0, &mut residuals.dual);
        let missed =
            |i: usize| members[i] - program.matrix.row_dot(i, x) - program.constants[i] * at.tau;
        residuals.primal.clear();
        residuals.primal.extend((0..members.len()).map(missed));
        residuals.gap = at.kappa
            + dot(&program.cost, x)
            + dot(&program.constants, duals)
            + dot(x, &residuals.curvature) / at.tau;
        self.mu = (dot(members, duals) + at.tau * at.kappa) / self.degree;
    }

    /// A predictor and a corrector (Mehrotra 1992). Gives the length of the step, if one was made.
    pub fn advance(&mut self) -> Option<f64> {
        self.linearize()?;

        self.find_direction(0.0, Order::First);
        let reach = self.room();
        let centring = (1.0 - reach).powi(3);
        std::mem::swap(&mut self.predicted, &mut self.step);
        self.find_direction(centring, Order::Higher);
        let mut length = self.step_length();
        for centring in [centring.max(0.5), 1.0] {
            if length >= POOR_STEP {
                break;
            }
            self.find_direction(centring, Order::First);
            length = self.step_length();
        }
        self.take_step(length)
    }

    /// A Newton step to the central path, at the same barrier parameter. Gives the largest change in
    /// `x / tau`, as a share of its largest entry or of one.
    pub fn recentre(&mut self) -> Option<f64> {
        self.linearize()?;
        self.find_direction(1.0, Order::First);
        let at = &self.at;
        let step = &self.step;
        let change = max_of_pairs(&step.point.x, &at.point.x, |dx, x| {
            (dx - x * step.tau / at.tau).abs()
        });
        let share = change / max_abs(&at.point.x).max(at.tau);
        self.take_step(self.step_length()).map(|_| share)
    }

    fn linearize(&mut self) -> Option<()> {
        if !self.newton.factor(self.at.pair()) {
            return None;
        }
        let negated = |values: &'a [f64]| values.iter().map(|value| -value);
        let cost = negated(&self.program.cost);
        let constants = negated(&self.program.constants);
        self.newton
            .solve(cost, constants, self.accuracy(), &mut self.per_tau);

        Some(())
    }

    fn take_step(&mut self, length: f64) -> Option<f64> {
        if length < SHORTEST_STEP {
            return None;
        }

        let at = &mut self.at;
        let step = &self.step;
        axpy(length, &step.point.x, &mut at.point.x);
        axpy(length, &step.point.members, &mut at.point.members);
        axpy(length, &step.point.duals, &mut at.point.duals);
        at.tau += length * step.tau;
        at.kappa += length * step.kappa;
        self.measure();
        Some(length)
    }

    fn accuracy(&self) -> f64 {
        (ACCURACY * self.mu).max(BEST_ACCURACY)
    }

    /// Finds the step that aims at `centring` times the barrier parameter, and at residuals to match.
    fn find_direction(&mut self, centring: f64, order: Order) {
        let accuracy = self.accuracy();
        let Self {
            program,
            at,
            residuals,
            newton,
            per_tau,
            response,
            shortfall,
            predicted,
            step,
            ..
        } = self;
        let target = centring * self.mu;
        let removed = 1.0 - centring;
        let predicted = (order == Order::Higher).then_some(&*predicted);
        if centring == 0.0 && predicted.is_none() {
            shortfall.copy_from_slice(&at.point.members);
        } else {
            for placed in &mut newton.cones {
                let at = placed.part(at.pair());
                let predicted = predicted.map(|step| placed.part(step.pair()));
                placed
                    .cone
                    .shortfall(at, target, predicted, &mut shortfall[placed.rows.clone()]);
            }
        }
        let top = residuals.dual.iter().map(|residual| -removed * residual);
        let bottom = residuals
            .primal
            .iter()
            .zip(&*shortfall)
            .map(|(residual, own)| removed * residual - own);
        newton.solve(top, bottom, accuracy, response);

        // The change in the third equation that a response brings.
        let effect = |response: &Response| {
            dot(&program.cost, &response.x) + 2.0 * dot(&residuals.curvature, &response.x) / at.tau
                - dot(&program.constants, &response.y)
        };
        let excess =
            at.tau * at.kappa - target + predicted.map_or(0.0, |step| step.tau * step.kappa);
        let stiffness = at.kappa / at.tau + dot(&at.point.x, &residuals.curvature) / at.tau.powi(2)
            - effect(per_tau);
        step.tau = (removed * residuals.gap - excess / at.tau + effect(response)) / stiffness;
        step.kappa = -(excess + at.kappa * step.tau) / at.tau;
        step.point.x.copy_from_slice(&response.x);
        axpy(step.tau, &per_tau.x, &mut step.point.x);
        for (i, shortfall) in shortfall.iter().enumerate() {
            step.point.duals[i] = -(response.y[i] + step.tau * per_tau.y[i]);
            step.point.members[i] =
                response.weighted[i] + step.tau * per_tau.weighted[i] - shortfall;
        }
    }

    /// The longest step, up to a whole one, that stays inside the cones.
    fn room(&self) -> f64 {
        let at = &self.at;
        let step = &self.step;
        if !(all_finite(&step.point.members)
            && all_finite(&step.point.duals)
            && step.tau.is_finite())
        {
            return 0.0;
        }
        let fastest_fall = (-step.tau / at.tau).max(-step.kappa / at.kappa).max(1.0);
        self.newton
            .cones
            .iter()
            .fold(fastest_fall.recip(), |most, placed| {
                placed
                    .cone
                    .room(placed.part(at.pair()), placed.part(step.pair()), most)
            })
    }

    fn step_length(&self) -> f64 {
        let at = self.at.pair();
        let step = self.step.pair();
        let product = |a: Pair, b: Pair| dot(a.s, b.z);
        let [constant, linear, quadratic] = [
            product(at, at),
            product(at, step) + product(step, at),
            product(step, step),
        ];
        let least = |length: f64| {
            LEAST_SHARE * (constant + length * (linear + length * quadratic)) / self.degree
        };
        let mut length = TO_BOUNDARY * self.room();
        for placed in &self.newton.cones {
            while length >= SHORTEST_STEP
                && !placed.cone.stays_central(
                    placed.part(at),
                    placed.part(step),
                    length,
                    least(length),
                )
            {
                length *= SHRINK;
            }
        }
        length
    }
}

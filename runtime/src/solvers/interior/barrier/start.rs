//! The first point, and its multipliers.

use super::filter::Filter;
use super::newton::Workspace;
use super::program::{OwnScale, Program, Shape};
use super::{Run, Trial};
use crate::linalg::kkt::{Kind, Kkt};

use crate::monitor::Monitor;
use crate::problem::{Bounds, PrimalDual};
use crate::solvers::interior::sides::Side;

struct Setting {
    /// How far inside its bounds the start is moved, relative to their size.
    push: f64,
    /// The first weight of the barrier.
    mu: f64,
}

const COLD: Setting = Setting {
    push: 1e-2,
    mu: 0.1,
};
const WARM: Setting = Setting {
    push: 1e-4,
    mu: 1e-4,
};

#[derive(Clone, Copy)]
pub(crate) enum Start<'a> {
    Cold(&'a [f64]),
    /// From the solution of a like problem.
    Warm(&'a PrimalDual),
}

impl<'a> Start<'a> {
    pub fn x(self) -> &'a [f64] {
        match self {
            Self::Cold(x) => x,
            Self::Warm(point) => &point.x,
        }
    }

    pub(super) fn duals(self) -> Option<&'a [f64]> {
        if let Self::Warm(point) = self {
            Some(&point.duals)
        } else {
            None
        }
    }

    pub(super) fn inside(self, bounds: &[Bounds], scale: Option<&OwnScale>) -> Vec<f64> {
        let push = if self.duals().is_some() {
            WARM.push
        } else {
            COLD.push
        };
        let length = |j: usize| scale.map_or(1.0, |scale| scale.lengths[j]);
        (0..bounds.len())
            .map(|j| bounds[j].pushed_inside(self.x()[j], push, length(j)))
            .collect()
    }
}

impl<'a> Run<'a> {
    /// `values` may leave out the slacks.
    pub(super) fn new(
        program: &'a mut dyn Program,
        shape: Shape,
        mut values: Vec<f64>,
        target: f64,
        last_iteration: u64,
        monitor: &Monitor,
    ) -> Self {
        let Shape {
            bounds,
            gradient,
            jacobian,
            hessian,
        } = shape;
        let sides = Side::all(&bounds);
        let multipliers = vec![0.0; jacobian.nrows()];
        let prices = vec![1.0; sides.len()];
        values.resize(bounds.len(), 0.0);
        let residuals = multipliers.clone();
        let distances = prices.clone();
        let point = Trial {
            values,
            residuals,
            distances,
            objective: 0.0,
            barrier: 0.0,
            violation: 0.0,
        };
        Self {
            program,
            variables: gradient.len(),
            kkt: Kkt::new(
                &hessian,
                &jacobian,
                |at| {
                    if at < gradient.len() {
                        !bounds[at].is_free()
                    } else {
                        !bounds[at].is_fixed()
                    }
                },
                Kind::Indefinite,
                &|| monitor.out_of_time(),
            ),
            newton: Workspace::new(bounds.len(), multipliers.len(), sides.len()),
            trial: point.clone(),
            filter: Filter::new(0.0),
            mu: COLD.mu,
            unit: 1.0,
            bounds,
            sides,
            point,
            multipliers,
            prices,
            gradient,
            jacobian,
            hessian,
            target,
            last_iteration,
        }
    }

    /// Finds the slacks, and the multipliers and prices as far as they are not given.
    pub(super) fn begin(&mut self, multipliers: Option<Vec<f64>>) {
        let Setting { push, mu } = if multipliers.is_some() { WARM } else { COLD };
        self.mu = mu;
        let n = self.variables;
        let (x, slacks) = self.trial.values.split_at_mut(n);
        self.program.values(x, slacks);
        for (slack, &bounds) in slacks.iter_mut().zip(&self.bounds[n..]) {
            *slack = bounds.pushed_inside(*slack, push, 1.0);
        }
        self.begin_at_trial();
        let Some(multipliers) = multipliers else {
            return self.estimate_multipliers();
        };
        self.multipliers = multipliers;
        self.find_slopes();
        for ((price, side), distance) in self
            .prices
            .iter_mut()
            .zip(&self.sides)
            .zip(&self.point.distances)
        {
            *price = (side.sign * self.newton.slopes[side.at]).max(self.mu / distance);
        }
    }

    pub(super) fn begin_at_trial(&mut self) {
        self.evaluate_trial();
        self.point.clone_from(&self.trial);
        self.filter = Filter::new(self.point.violation);
    }
}

//! Newton's method without a matrix (Nocedal and Wright 2006, sec. 7.1).
//!
//! Conjugate gradients solve `H d = -g` from products with the Hessian. They stop once the residual
//! is a small share of the gradient, or at a direction without positive curvature.

use super::driver::{Direction, FirstTry, Pace, Point, clear_held};
use crate::linalg::{axpy, dot};
use crate::monitor::{Progress, Subject};
use crate::problem::smooth::{Ending, Objective};

/// The range of the squared forcing term, which is the share of the gradient that may be left.
const LEAST_FORCING: f64 = 1e-12;
const MOST_FORCING: f64 = 0.25;

const MOST_PRODUCTS: usize = 500;

pub(super) struct Truncated {
    residual: Vec<f64>,
    search: Vec<f64>,
    product: Vec<f64>,
    first_norm: Option<f64>,
    /// How many the last direction took.
    products: usize,
}

impl Truncated {
    pub fn new(size: usize) -> Self {
        Self {
            residual: vec![0.0; size],
            search: vec![0.0; size],
            product: vec![0.0; size],
            first_norm: None,
            products: 0,
        }
    }
}

impl Direction for Truncated {
    const PACE: Pace = Pace::Superlinear;

    fn propose(
        &mut self,
        objective: &mut dyn Objective,
        at: &Point,
        direction: &mut [f64],
    ) -> Result<FirstTry, Ending> {
        let Self {
            residual,
            search,
            product,
            first_norm,
            products,
        } = self;
        at.steepest(residual);
        at.steepest(search);
        direction.fill(0.0);
        let mut norm = dot(residual, residual);
        // A forcing term that falls as the root of the gradient gives superlinear convergence.
        let target = norm
            * (norm / *first_norm.get_or_insert(norm))
                .sqrt()
                .clamp(LEAST_FORCING, MOST_FORCING);
        for k in 0..(2 * direction.len() + 10).min(MOST_PRODUCTS) {
            objective.hessian_product(&at.x, search, product);
            *products = k + 1;
            clear_held(&at.held, product);
            let length = norm / dot(search, product);
            if !(length > 0.0 && length.is_finite()) {
                if k == 0 {
                    at.steepest(direction);
                    return Ok(FirstTry::Guess);
                }
                break;
            }
            axpy(length, search, direction);
            axpy(-length, product, residual);
            let old_norm = std::mem::replace(&mut norm, dot(residual, residual));
            if norm <= target {
                break;
            }
            for (p, r) in search.iter_mut().zip(&*residual) {
                *p = r + norm / old_norm * *p;
            }
        }
        Ok(FirstTry::Length(1.0))
    }

    fn annotate(&self, progress: Progress) -> Progress {
        progress.showing(Subject::Step, "products", self.products as f64)
    }
}

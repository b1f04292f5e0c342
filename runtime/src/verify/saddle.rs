//! Tells a minimum from other stationary points, by looking for a lower point close by.

use crate::linalg::ldl::Ldl;
use crate::linalg::{SparseMatrix, axpy, dot, jitter, max_abs};
use crate::problem::smooth::{Objective, Region, isolate_held};

/// A larger Hessian is used only through its products.
pub(crate) const LARGEST_FACTORED: usize = 5_000_000;

/// The Hessian counts as definite if this share of its diagonal can be taken off.
const CLEARLY_DEFINITE: f64 = 1e-13;

/// Conjugate gradients have seen all that they can at this squared residual.
const CONVERGED: f64 = 1e-20;

/// The first shift of an indefinite Hessian is this share of its largest entry, and at least the
/// second number.
const FIRST_SHIFT: f64 = 1e-12;
const LEAST_SHIFT: f64 = 1e-150;

/// A lower point is sought at these distances, relative to the variables.
const RADII: [f64; 6] = [0.03, -0.03, 1e-3, -1e-3, 1e-5, -1e-5];

pub(crate) enum Neighbourhood {
    /// The Hessian is positive definite in the variables that no bound holds.
    Convex,
    /// No lower point was found.
    Level,
    Lower(Vec<f64>),
}

/// A stationary point.
pub(crate) struct Survey<'a> {
    pub region: Region<'a>,
    pub x: &'a [f64],
    pub value: f64,
    pub gradient: &'a [f64],
    /// Slopes up to this are noise, so a bound does not hold their variable.
    pub flat_slope: f64,
    /// Changes in the value up to this are noise.
    pub noise: f64,
}

impl Survey<'_> {
    pub fn run(&self, objective: &mut dyn Objective) -> Neighbourhood {
        let n = self.x.len();
        let holds = |j: usize| {
            self.region.holds(j, self.x[j], self.gradient[j])
                && self.gradient[j].abs() > self.flat_slope
        };
        let held: Vec<bool> = (0..n)
            .map(|j| holds(j) || self.region.of(j).is_fixed())
            .collect();
        let random = |round: usize| {
            (0..n)
                .map(|j| {
                    if held[j] {
                        0.0
                    } else {
                        jitter(j + round * n) - 1.5
                    }
                })
                .collect::<Vec<_>>()
        };
        if objective.hessian_size() > LARGEST_FACTORED {
            let direction = self.least_curved(objective, &held, random(0));
            return self
                .probe(objective, direction)
                .map_or(Neighbourhood::Level, Neighbourhood::Lower);
        }
        let mut hessian = objective.hessian(self.x).clone();
        isolate_held(&mut hessian, &held);
        let (mut ldl, definite) = nearest_definite(&mut hessian);
        let flattest = |round: usize| {
            let mut v = random(round);
            for _ in 0..if definite { 2 } else { 12 } {
                ldl.solve(&mut v);
                let size = max_abs(&v);
                for entry in &mut v {
                    *entry /= size;
                }
            }
            v
        };
        let axes = (0..if definite { 0 } else { n.min(30) })
            .map(|j| (0..n).map(|k| f64::from(k == j && !held[j])).collect());
        // In a corner, nearly every direction is cut short by some bound. This one leaves them all.
        let inward = |j: usize| {
            f64::from(!held[j])
                * if self.x[j] < self.region.of(j).upper {
                    1.0
                } else {
                    -1.0
                }
        };
        let inward = (!definite).then(|| (0..n).map(inward).collect());
        let mut directions = (0..if definite { 1 } else { 6 })
            .map(flattest)
            .chain(axes)
            .chain(inward);
        // A quadratic is what its Hessian says. Anything else may bend down further out, as `x^3`
        // does.
        let lower = if definite && objective.is_quadratic() {
            None
        } else {
            directions.find_map(|d| self.probe(objective, d))
        };
        lower.map_or(
            if definite {
                Neighbourhood::Convex
            } else {
                Neighbourhood::Level
            },
            Neighbourhood::Lower,
        )
    }

    /// Conjugate gradients meet a direction of negative curvature, if there is a marked one.
    fn least_curved(
        &self,
        objective: &mut dyn Objective,
        held: &[bool],
        mut residual: Vec<f64>,
    ) -> Vec<f64> {
        let mut search = residual.clone();
        let mut product = residual.clone();
        let mut norm = dot(&residual, &residual);
        for _ in 0..50 {
            objective.hessian_product(self.x, &search, &mut product);
            for (entry, _) in product.iter_mut().zip(held).filter(|(_, held)| **held) {
                *entry = 0.0;
            }
            let length = norm / dot(&search, &product);
            if !(length > 0.0 && length.is_finite()) || norm < CONVERGED {
                break;
            }
            axpy(-length, &product, &mut residual);
            let old = std::mem::replace(&mut norm, dot(&residual, &residual));
            for (p, r) in search.iter_mut().zip(&residual) {
                *p = r + norm / old * *p;
            }
        }
        search
    }

    /// A point along the direction that is lower than the slope can explain. No convex function has
    /// one.
    fn probe(&self, objective: &mut dyn Objective, direction: Vec<f64>) -> Option<Vec<f64>> {
        let reach = direction
            .iter()
            .zip(self.x)
            .map(|(d, x)| d.abs() / x.abs().max(1.0))
            .fold(0.0, f64::max);
        let mut trial = self.x.to_vec();
        let lengths = RADII.map(|radius| radius / reach);
        lengths
            .into_iter()
            .filter(|length| length.is_finite())
            .find(|&length| {
                self.region.advance(self.x, length, &direction, &mut trial);
                let linear: f64 = trial
                    .iter()
                    .zip(self.x)
                    .zip(self.gradient)
                    .map(|((new, old), g)| ((new - old) * g).abs())
                    .sum();
                objective.value(&trial) < self.value - 2.0 * linear - self.noise
            })?;
        Some(trial)
    }
}

/// The factors of the Hessian with about the least shift that makes it definite, and
/// whether it needed none.
fn nearest_definite(hessian: &mut SparseMatrix) -> (Ldl, bool) {
    for value in hessian.values.iter_mut().filter(|value| !value.is_finite()) {
        *value = 0.0;
    }
    let mut ldl = Ldl::analyze(hessian);
    let mut values = hessian.values.clone();
    let diagonal = || hessian.starts[1..].iter().map(|end| end - 1);
    for place in diagonal() {
        values[place] *= 1.0 - CLEARLY_DEFINITE;
    }
    if ldl.factor_definite(&values) {
        return (ldl, true);
    }
    let mut shift = (FIRST_SHIFT * max_abs(&values)).max(LEAST_SHIFT);
    loop {
        for place in diagonal() {
            values[place] = hessian.values[place] + shift;
        }
        if ldl.factor_definite(&values) || shift.is_infinite() {
            return (ldl, false);
        }
        shift *= 4.0;
    }
}

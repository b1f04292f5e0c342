//! The cones, as the interior-point method sees them.
//!
//! At members `s` and multipliers `z`, a cone linearizes its part of the central path as
//! `ds + H dz = -shortfall`. Near a solution the eigenvalues of `H` spread over many powers of ten,
//! and its entries would lose the small ones. So a cone gives `H` by its *axes*, which are unit
//! vectors, and by its *weight* along each.

mod exponential;
mod linear;
mod nonsymmetric;
mod power;
mod second_order;
mod three;

use crate::problem::conic::ConeKind;
use exponential::Exponential;
use linear::{Nonnegative, Zero};
use nonsymmetric::Nonsymmetric;
use power::Power;
use second_order::SecondOrder;

/// Which members each axis has a share of.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Frame {
    /// An axis for each member, which is that member.
    Diagonal,
    /// As many axes as members, with all of them.
    Dense,
    /// Two dense axes, and then one for each member but the first. Each of those also has a share of
    /// one more unknown, which takes out of them what the first two hold.
    Bordered,
}

/// Members and multipliers, or the changes in them.
#[derive(Clone, Copy)]
pub(super) struct Pair<'a> {
    pub s: &'a [f64],
    pub z: &'a [f64],
}

pub(super) trait Cone {
    /// On the central path, `s'z` is this many times the barrier parameter.
    fn degree(&self) -> usize;

    fn frame(&self) -> Frame;

    /// The point that is on the central path, at a parameter of one, as both `s` and `z`.
    fn centre(&self, point: &mut [f64]);

    /// Writes the entries of the axes, in the order of the frame, and their weights.
    fn linearize(&mut self, at: Pair, axes: &mut [f64], weights: &mut [f64]);

    /// The shortfall for a step to the path at `target`, with the higher-order term of a step that
    /// was `predicted`. The point is that of the last `linearize`.
    fn shortfall(&mut self, at: Pair, target: f64, predicted: Option<Pair>, into: &mut [f64]);

    /// A length up to `most` at which the step stays inside the cone and its dual.
    fn room(&self, at: Pair, step: Pair, most: f64) -> f64;

    /// Whether the cone's own barrier parameter would be at least `least` after the step.
    fn stays_central(&self, _at: Pair, _step: Pair, _length: f64, _least: f64) -> bool {
        true
    }
}

pub(super) fn of_kind(kind: ConeKind, members: usize) -> Box<dyn Cone> {
    match kind {
        ConeKind::Zero => Box::new(Zero),
        ConeKind::Nonnegative => Box::new(Nonnegative(members)),
        ConeKind::SecondOrder => Box::new(SecondOrder::new(members)),
        ConeKind::Exponential => Box::new(Nonsymmetric::new(Exponential)),
        ConeKind::Power(share) => Box::new(Nonsymmetric::new(Power(share))),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::linalg::dot;

    const KINDS: [ConeKind; 4] = [
        ConeKind::Nonnegative,
        ConeKind::SecondOrder,
        ConeKind::Exponential,
        ConeKind::Power(0.3),
    ];

    #[test]
    fn the_centre_is_on_the_path() {
        for kind in KINDS {
            let mut cone = of_kind(kind, 3);
            let [mut centre, mut weights, mut shortfall] = [[0.0; 3]; 3];
            cone.centre(&mut centre);
            let at = Pair {
                s: &centre,
                z: &centre,
            };
            cone.linearize(at, &mut [0.0; 9], &mut weights);
            cone.shortfall(at, 1.0, None, &mut shortfall);
            assert!(
                dot(&shortfall, &shortfall) < 1e-24,
                "{kind:?}: {shortfall:?}"
            );
            assert!((dot(&centre, &centre) - cone.degree() as f64).abs() < 1e-12);
        }
    }

    #[test]
    fn the_axes_and_weights_take_the_multipliers_to_the_members() {
        let at = Pair {
            s: &[3.1, 0.7, -0.4],
            z: &[1.9, 0.8, -0.6],
        };
        for kind in &KINDS[1..] {
            let mut axes = [0.0; 9];
            let mut weights = [0.0; 3];
            of_kind(*kind, 3).linearize(at, &mut axes, &mut weights);
            for (axis, weight) in axes.chunks(3).zip(weights) {
                assert!(
                    (weight * dot(axis, at.z) - dot(axis, at.s)).abs() < 1e-12,
                    "{kind:?}"
                );
                assert!((dot(axis, axis) - 1.0).abs() < 1e-12);
            }
        }
    }
}

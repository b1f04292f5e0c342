//! Equations and inequalities.

use super::{Cone, Frame, Pair};
use crate::linalg::max_of_pairs;

/// Its members stay at zero, and its multipliers are free.
pub(super) struct Zero;

impl Cone for Zero {
    fn degree(&self) -> usize {
        0
    }

    fn frame(&self) -> Frame {
        Frame::Diagonal
    }

    fn centre(&self, point: &mut [f64]) {
        point.fill(0.0);
    }

    fn linearize(&mut self, _: Pair, _: &mut [f64], weights: &mut [f64]) {
        weights.fill(0.0);
    }

    fn shortfall(&mut self, _: Pair, _: f64, _: Option<Pair>, into: &mut [f64]) {
        into.fill(0.0);
    }

    fn room(&self, _: Pair, _: Pair, most: f64) -> f64 {
        most
    }
}

/// With the number of its members.
pub(super) struct Nonnegative(pub usize);

impl Cone for Nonnegative {
    fn degree(&self) -> usize {
        self.0
    }

    fn frame(&self) -> Frame {
        Frame::Diagonal
    }

    fn centre(&self, point: &mut [f64]) {
        point.fill(1.0);
    }

    fn linearize(&mut self, at: Pair, _: &mut [f64], weights: &mut [f64]) {
        for (weight, (s, z)) in weights.iter_mut().zip(at.s.iter().zip(at.z)) {
            *weight = s / z;
        }
    }

    fn shortfall(&mut self, at: Pair, target: f64, predicted: Option<Pair>, into: &mut [f64]) {
        for (i, shortfall) in into.iter_mut().enumerate() {
            let second_order = predicted.map_or(0.0, |step| step.s[i] * step.z[i]);
            *shortfall = at.s[i] + (second_order - target) / at.z[i];
        }
    }

    fn room(&self, at: Pair, step: Pair, most: f64) -> f64 {
        let fastest_fall =
            |values, changes| max_of_pairs(values, changes, |value, change| -change / value);
        most.min(
            fastest_fall(at.s, step.s)
                .max(fastest_fall(at.z, step.z))
                .recip(),
        )
    }
}

//! The second-order cone, with the scaling of Nesterov and Todd (1997).
//!
//! The root `W` of `H` takes `z` to the same point as its inverse takes `s`. It multiplies by
//! `size`, and besides by `stretch` along `(1, direction)` and by its reciprocal along
//! `(1, -direction)`.

use std::f64::consts::FRAC_1_SQRT_2;

use super::{Cone, Frame, Pair};
use crate::linalg::dot;

/// A larger cone has a bordered frame, whose entries grow only with its size.
const LARGEST_DENSE: usize = 5;

pub(super) struct SecondOrder {
    size: f64,
    stretch: f64,
    direction: Vec<f64>,
    /// Room for three vectors.
    scratch: Vec<f64>,
}

/// `v0^2 - norm(v1)^2`, which is positive inside.
fn determinant(v: &[f64]) -> f64 {
    let length = dot(&v[1..], &v[1..]).sqrt();
    (v[0] - length) * (v[0] + length)
}

/// The first root of `determinant(v + length * change)`.
fn room(v: &[f64], change: &[f64]) -> f64 {
    let constant = determinant(v);
    let linear = v[0] * change[0] - dot(&v[1..], &change[1..]);
    let discriminant = linear * linear - determinant(change) * constant;
    let divisor = discriminant.max(0.0).sqrt() - linear;
    if divisor > 0.0 {
        constant / divisor
    } else {
        f64::INFINITY
    }
}

/// Multiplies by a matrix of the form of `W`.
fn scale(direction: &[f64], size: f64, stretch: f64, v: &mut [f64]) {
    let along = dot(direction, &v[1..]);
    let plus = 0.5 * stretch * (v[0] + along);
    let minus = 0.5 / stretch * (v[0] - along);
    v[0] = size * (plus + minus);
    for (entry, unit) in v[1..].iter_mut().zip(direction) {
        *entry = size * ((*entry - along * unit) + (plus - minus) * unit);
    }
}

impl SecondOrder {
    pub fn new(members: usize) -> Self {
        Self {
            size: 1.0,
            stretch: 1.0,
            direction: vec![0.0; members - 1],
            scratch: vec![0.0; 3 * members],
        }
    }

    /// The unit vectors across the direction, as the later rows of a Householder reflection.
    fn write_cross_axes(&self, axes: &mut [f64]) {
        let direction = &self.direction;
        let first = direction[0] + 1.0_f64.copysign(direction[0]);
        for (axis, i) in axes.chunks_mut(direction.len() + 1).zip(1..) {
            let factor = direction[i] / first.abs();
            axis[0] = 0.0;
            axis[1] = -factor * first;
            for j in 1..direction.len() {
                axis[1 + j] = f64::from(i == j) - factor * direction[j];
            }
        }
    }
}

impl Cone for SecondOrder {
    fn degree(&self) -> usize {
        1
    }

    fn frame(&self) -> Frame {
        if self.direction.len() < LARGEST_DENSE {
            Frame::Dense
        } else {
            Frame::Bordered
        }
    }

    fn centre(&self, point: &mut [f64]) {
        point.fill(0.0);
        point[0] = 1.0;
    }

    fn linearize(&mut self, Pair { s, z }: Pair, axes: &mut [f64], weights: &mut [f64]) {
        let s_size = determinant(s).sqrt();
        let z_size = determinant(z).sqrt();
        for (entry, (s, z)) in self.direction.iter_mut().zip(s[1..].iter().zip(&z[1..])) {
            *entry = s / s_size - z / z_size;
        }
        let length = dot(&self.direction, &self.direction).sqrt();
        if length > 0.0 {
            for entry in &mut self.direction {
                *entry /= length;
            }
        } else {
            self.direction[0] = 1.0;
        }
        let tail = length / (2.0 + 2.0 * dot(s, z) / (s_size * z_size)).sqrt();
        self.stretch = tail + (1.0 + tail * tail).sqrt();
        self.size = (s_size / z_size).sqrt();

        weights.fill(self.size.powi(2));
        weights[0] *= self.stretch.powi(2);
        weights[1] /= self.stretch.powi(2);
        let (planar, others) = axes.split_at_mut(2 * s.len());
        for (axis, side) in planar
            .chunks_mut(s.len())
            .zip([FRAC_1_SQRT_2, -FRAC_1_SQRT_2])
        {
            axis[0] = FRAC_1_SQRT_2;
            for (entry, unit) in axis[1..].iter_mut().zip(&self.direction) {
                *entry = side * unit;
            }
        }
        if self.frame() == Frame::Dense {
            return self.write_cross_axes(others);
        }
        for (axis, unit) in others.chunks_mut(2).zip(&self.direction) {
            axis.copy_from_slice(&[1.0, -unit]);
        }
    }

    /// The second-order term is `W` times the solution `u` of `(W z) o u = (ds / W) o (W dz)`, where
    /// `a o b` is the Jordan product `(a'b, a0 b1 + b0 a1)`.
    fn shortfall(
        &mut self,
        Pair { s, z }: Pair,
        target: f64,
        predicted: Option<Pair>,
        into: &mut [f64],
    ) {
        into.fill(0.0);
        if let Some(step) = predicted {
            let Self {
                size,
                stretch,
                ref direction,
                ref mut scratch,
            } = *self;
            let (point, rest) = scratch.split_at_mut(s.len());
            let (ds, dz) = rest.split_at_mut(s.len());
            point.copy_from_slice(z);
            ds.copy_from_slice(step.s);
            dz.copy_from_slice(step.z);
            scale(direction, size, stretch, point);
            scale(direction, size, stretch, dz);
            scale(direction, size.recip(), stretch.recip(), ds);
            for i in 1..s.len() {
                into[i] = ds[0] * dz[i] + dz[0] * ds[i];
            }
            into[0] = (point[0] * dot(ds, dz) - dot(&point[1..], &into[1..])) / determinant(point);
            for i in 1..s.len() {
                into[i] = (into[i] - into[0] * point[i]) / point[0];
            }
            scale(direction, size, stretch, into);
        }
        let pull = target / determinant(z);
        into[0] += s[0] - pull * z[0];
        for i in 1..s.len() {
            into[i] += s[i] + pull * z[i];
        }
    }

    fn room(&self, at: Pair, step: Pair, most: f64) -> f64 {
        most.min(room(at.s, step.s)).min(room(at.z, step.z))
    }

    fn stays_central(&self, at: Pair, step: Pair, length: f64, least: f64) -> bool {
        let moved = |v: &[f64], change: &[f64], i: usize| v[i] + length * change[i];
        let mut product = 0.0;
        let mut s_tail = 0.0;
        let mut z_tail = 0.0;
        for i in 1..at.s.len() {
            let s = moved(at.s, step.s, i);
            let z = moved(at.z, step.z, i);
            product += s * z;
            s_tail += s * s;
            z_tail += z * z;
        }
        let s = moved(at.s, step.s, 0);
        let z = moved(at.z, step.z, 0);
        (s * s - s_tail) * (z * z - z_tail) >= least * (s * z + product)
    }
}

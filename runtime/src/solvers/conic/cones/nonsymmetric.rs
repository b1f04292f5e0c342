//! What the exponential and the power cone share: the scaling and the corrector of Dahl and
//! Andersen (2022).
//!
//! With a barrier `F` of the dual cone, the *shadow* of `z` is `-F'(z)`, and that of `s` is the `z`
//! whose shadow it is. On the central path, each of `s` and `z` is the parameter times the other's
//! shadow. `H` is the quasi-Newton update of the parameter times `F''(z)` that takes `z` to `s`, and
//! the shadow of `s` to that of `z`.

use super::three::{Gram, Three, cross, dot, plus, three, times};
use super::{Cone, Frame, Pair};

/// Nearer to the central path than this, the update is rounding, and is left out.
const LEAST_DISTANCE: f64 = 1e-6;

/// A step that leaves the cone shrinks by this factor, and the last bracket is then halved so often.
const SHRINK: f64 = 0.7;
const HALVINGS: usize = 6;
const SHORTEST_STEP: f64 = 1e-10;

/// A barrier of degree three.
pub(super) trait Barrier {
    fn centre(&self) -> Three;
    fn has_member(&self, s: Three) -> bool;
    fn has_multiplier(&self, z: Three) -> bool;
    /// `-F'(z)` and `F''(z)`.
    fn derivatives(&self, z: Three) -> (Three, Gram<5>);
    /// The third derivative, applied to two vectors.
    fn third(&self, z: Three, u: Three, v: Three) -> Three;
    /// The `z` at which `-F'(z)` is `s`.
    fn shadow(&self, s: Three) -> Three;
}

/// The term `-ln(room)` of a barrier, where the Hessian of `room` is `-bend * normal normal'`.
pub(super) struct Wall {
    pub room: f64,
    pub slope: Three,
    pub bend: f64,
    pub normal: Three,
}

impl Wall {
    /// The third derivative of the term, from that of `room`, each applied to `u` and `v`.
    pub fn third(&self, u: Three, v: Three, of_room: Three) -> Three {
        let slope = times(self.room.recip(), self.slope);
        let bend = self.bend / self.room;
        let [slope_u, slope_v] = [u, v].map(|vector| dot(slope, vector));
        let [normal_u, normal_v] = [u, v].map(|vector| dot(self.normal, vector));
        let along_slope = times(-2.0 * slope_u * slope_v - bend * normal_u * normal_v, slope);
        let both = plus(
            along_slope,
            -bend * (slope_u * normal_v + slope_v * normal_u),
            self.normal,
        );
        plus(both, -self.room.recip(), of_room)
    }
}

/// The root of a rising and concave function, by Newton's method from a positive point below it.
pub(super) fn root_from_below(mut x: f64, value_and_slope: impl Fn(f64) -> (f64, f64)) -> f64 {
    const MOST_STEPS: usize = 40;
    /// The error after a step is about the square of its length.
    const LAST_STEP: f64 = 1e-7;
    for _ in 0..MOST_STEPS {
        let (value, slope) = value_and_slope(x);
        let step = -value / slope;
        x += step;
        if step.abs() <= LAST_STEP * x || step.is_nan() {
            break;
        }
    }
    x
}

pub(super) struct Nonsymmetric<B> {
    barrier: B,
    /// At the multipliers of the last `linearize`.
    shadow: Three,
    hessian: Gram<5>,
}

impl<B: Barrier> Nonsymmetric<B> {
    pub fn new(barrier: B) -> Self {
        Self {
            barrier,
            shadow: [0.0; 3],
            hessian: Gram([[0.0; 3]; 5]),
        }
    }

    /// `None` near the central path.
    fn updated(&self, s: Three, z: Three, parameter: f64) -> Option<Gram<3>> {
        let off_s = plus(s, -parameter, self.shadow);
        let off_z = plus(z, -parameter, self.barrier.shadow(s));
        let distance = dot(off_s, off_z);
        let across = cross(z, off_z);
        let weight = parameter / self.hessian.solve(across).1;
        let vectors = [
            times((3.0 * parameter).sqrt().recip(), s),
            times(distance.sqrt().recip(), off_s),
            times(weight.sqrt(), across),
        ];
        (distance > LEAST_DISTANCE * parameter && weight.is_normal()).then_some(Gram(vectors))
    }
}

/// The longest step up to `most` that `is_inside`, to within a small share.
fn longest(most: f64, is_inside: impl Fn(f64) -> bool) -> f64 {
    if is_inside(most) {
        return most;
    }
    let mut inside = SHRINK * most;
    let mut outside = most;
    while !is_inside(inside) {
        if inside < SHORTEST_STEP {
            return 0.0;
        }
        (inside, outside) = (SHRINK * inside, inside);
    }
    for _ in 0..HALVINGS {
        let middle = 0.5 * (inside + outside);
        *(if is_inside(middle) {
            &mut inside
        } else {
            &mut outside
        }) = middle;
    }
    inside
}

impl<B: Barrier> Cone for Nonsymmetric<B> {
    fn degree(&self) -> usize {
        3
    }

    fn frame(&self) -> Frame {
        Frame::Dense
    }

    fn centre(&self, point: &mut [f64]) {
        point.copy_from_slice(&self.barrier.centre());
    }

    fn linearize(&mut self, at: Pair, axes: &mut [f64], weights: &mut [f64]) {
        let s = three(at.s);
        let z = three(at.z);
        let parameter = dot(s, z) / 3.0;
        (self.shadow, self.hessian) = self.barrier.derivatives(z);
        let (vectors, values) = match self.updated(s, z, parameter) {
            Some(updated) => updated.eigensystem(),
            None => {
                Gram(self.hessian.0.map(|vector| times(parameter.sqrt(), vector))).eigensystem()
            }
        };
        axes.copy_from_slice(vectors.as_flattened());
        weights.copy_from_slice(&values);
    }

    fn shortfall(&mut self, at: Pair, target: f64, predicted: Option<Pair>, into: &mut [f64]) {
        let mut shortfall = plus(three(at.s), -target, self.shadow);
        if let Some(step) = predicted {
            let (in_multipliers, _) = self.hessian.solve(three(step.s));
            let third = self
                .barrier
                .third(three(at.z), three(step.z), in_multipliers);
            shortfall = plus(shortfall, -0.5, third);
        }
        into.copy_from_slice(&shortfall);
    }

    fn room(&self, at: Pair, step: Pair, most: f64) -> f64 {
        let moved =
            |point: &[f64], change: &[f64], length| plus(three(point), length, three(change));
        let most = longest(most, |length| {
            self.barrier.has_member(moved(at.s, step.s, length))
        });
        longest(most, |length| {
            self.barrier.has_multiplier(moved(at.z, step.z, length))
        })
    }

    fn stays_central(&self, at: Pair, step: Pair, length: f64, least: f64) -> bool {
        let s = plus(three(at.s), length, three(step.s));
        let z = plus(three(at.z), length, three(step.z));
        least * dot(self.barrier.derivatives(z).0, self.barrier.shadow(s)) <= 3.0
    }
}

#[cfg(test)]
mod tests {
    use super::super::{Exponential, Power};
    use super::*;

    fn check(barrier: &dyn Barrier) {
        let z = [1.9, 0.8, -0.6];
        let u = [0.3, -0.2, 0.5];
        let v = [-0.7, 0.4, 0.1];
        let agree = |a: Three, b: Three| (0..3).all(|i| (a[i] - b[i]).abs() < 1e-7);
        let rate = |of: &dyn Fn(Three) -> Three| {
            times(
                0.5e5,
                plus(of(plus(z, 1e-5, u)), -1.0, of(plus(z, -1e-5, u))),
            )
        };
        let curved = |z: Three, v: Three| {
            barrier
                .derivatives(z)
                .1
                .0
                .iter()
                .fold([0.0; 3], |sum, &g| plus(sum, dot(g, v), g))
        };

        let (shadow, hessian) = barrier.derivatives(z);
        assert!(barrier.has_multiplier(z) && barrier.has_member(shadow));
        assert!(agree(barrier.shadow(shadow), z));
        assert!(agree(
            rate(&|z| times(-1.0, barrier.derivatives(z).0)),
            curved(z, u)
        ));
        assert!(agree(hessian.solve(curved(z, u)).0, u));
        assert!(agree(rate(&|z| curved(z, v)), barrier.third(z, u, v)));
    }

    #[test]
    fn each_derivative_is_the_rate_of_the_one_before() {
        check(&Exponential);
        check(&Power(0.3));
    }
}

//! Tangent planes of cones. Each is `w's >= 0`, for weights `w` on the boundary of the dual cone.
//!
//! A plane is given by a *slope*, from which the weights follow by a formula. So it is valid whatever
//! the errors in the point or the multipliers that the slope was read from.

use std::f64::consts::SQRT_2;

use super::Set;
use crate::linalg::norm;

/// The weights of a plane differ by at most about this factor. A steeper one would trouble the
/// simplex method, and is replaced by the steepest that is allowed.
const STEEPEST: f64 = 1e8;

/// The plane that touches the exponential cone where `s2 / s1` is `ratio`.
fn exponential(ratio: f64) -> Vec<f64> {
    let ratio = ratio.clamp(-STEEPEST.ln(), STEEPEST.ln());
    vec![(-ratio).exp(), ratio - 1.0, -1.0]
}

/// The plane that touches a power cone where `s0 / s1` is `ratio`, and `s2` has this sign.
fn power(share: f64, ratio: f64, side: f64) -> Vec<f64> {
    let ratio = ratio.clamp(STEEPEST.recip(), STEEPEST);
    vec![
        share * ratio.powf(share - 1.0),
        (1.0 - share) * ratio.powf(share),
        -side.signum(),
    ]
}

/// As `power`, where the later members point in this direction.
fn rotated(ratio: f64, direction: &[f64]) -> Option<Vec<f64>> {
    let axes = power(0.5, ratio, 1.0)
        .into_iter()
        .take(2)
        .map(|weight| SQRT_2 * weight);
    Some(axes.chain(against(direction)?).collect())
}

/// The opposite unit vector.
fn against(direction: &[f64]) -> Option<impl Iterator<Item = f64>> {
    let length = norm(direction);
    length
        .is_normal()
        .then(|| direction.iter().map(move |entry| -entry / length))
}

impl Set {
    /// The members that no point of the cone makes negative.
    pub fn nonnegative_members(self) -> std::ops::Range<usize> {
        match self {
            Self::Zero | Self::Nonnegative => 0..0,
            Self::SecondOrder => 0..1,
            Self::Rotated | Self::Exponential | Self::Power(_) => 0..2,
        }
    }

    /// The planes at the points of the boundary that these members reach, if one of them is moved.
    pub fn tangents_near(self, members: &[f64]) -> Vec<Vec<f64>> {
        let positive = |k: usize| members[k].max(f64::MIN_POSITIVE.sqrt());
        // The ratio of the first two members, after the first or else the second has been raised.
        let ratios = |share: f64, size: f64| {
            [
                (size / positive(1)).powf(share.recip()),
                (positive(0) / size).powf((1.0 - share).recip()),
            ]
        };
        match self {
            Self::Zero | Self::Nonnegative => Vec::new(),
            Self::SecondOrder => Vec::from_iter(
                against(&members[1..]).map(|rest| [1.0].into_iter().chain(rest).collect()),
            ),
            Self::Rotated => {
                let ratios = ratios(0.5, norm(&members[2..]) / SQRT_2);
                ratios
                    .into_iter()
                    .filter_map(|ratio| rotated(ratio, &members[2..]))
                    .collect()
            }
            Self::Power(share) => ratios(share, members[2].abs())
                .map(|ratio| power(share, ratio, members[2]))
                .into(),
            Self::Exponential => [members[2] / positive(1), (positive(0) / positive(1)).ln()]
                .map(exponential)
                .into(),
        }
    }

    /// A plane that is at least as tight as that of these multipliers.
    pub fn tangent_of(self, duals: &[f64]) -> Option<Vec<f64>> {
        let opposite: Vec<f64> = duals.iter().map(|dual| -dual).collect();
        let weights = match self {
            Self::Zero | Self::Nonnegative => return None,
            Self::SecondOrder => self.tangents_near(&opposite).pop()?,
            Self::Rotated => rotated(duals[1] / duals[0], &opposite[2..])?,
            Self::Power(share) => power(
                share,
                share * duals[1] / ((1.0 - share) * duals[0]),
                opposite[2],
            ),
            Self::Exponential => exponential((opposite[2] / duals[0]).ln()),
        };
        weights
            .iter()
            .all(|weight| weight.is_finite())
            .then_some(weights)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::linalg::dot;

    fn on_boundary(set: Set, a: f64, b: f64, side: f64) -> [f64; 3] {
        match set {
            Set::SecondOrder => [a.hypot(b), a, side * b],
            Set::Rotated => [a, b, side * (2.0 * a * b).sqrt()],
            Set::Power(share) => [a, b, side * a.powf(share) * b.powf(1.0 - share)],
            _ => [a, b, b * (a / b).ln()],
        }
    }

    #[test]
    fn a_tangent_cuts_off_its_point_and_none_of_the_cone() {
        let mut rng = fastrand::Rng::with_seed(21);
        for set in [
            Set::SecondOrder,
            Set::Rotated,
            Set::Exponential,
            Set::Power(0.3),
        ]
        .repeat(500)
        {
            let mut draw = || {
                let [a, b] = [0; 2].map(|_| 10f64.powf(6.0 * rng.f64() - 3.0));
                on_boundary(set, a, b, if rng.bool() { 1.0 } else { -1.0 })
            };
            let inside = draw();
            let mut outside = draw();
            outside[0] *= 0.9;
            for weights in set.tangents_near(&outside) {
                assert!(dot(&weights, &outside) < 0.0, "{set:?} {outside:?}");
                assert!(dot(&weights, &inside) >= -1e-9, "{set:?} {inside:?}");
                let again = set.tangent_of(&weights).unwrap();
                assert!(
                    again
                        .iter()
                        .zip(&weights)
                        .all(|(a, b)| (a - b).abs() <= 1e-9 * (1.0 + b.abs()))
                );
            }
        }
    }
}

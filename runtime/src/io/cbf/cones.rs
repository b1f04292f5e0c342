//! The cones that a file can name.

use std::f64::consts::E;

use optiform_formula::Id;

use crate::eval::Expressions;
use crate::io::quoted;
use crate::problem::Bounds;
use crate::stated::Cone;

/// The weights of the power cones and of the dual ones, by their number.
#[derive(Default)]
pub(super) struct Weights {
    pub primal: Vec<Vec<f64>>,
    pub dual: Vec<Vec<f64>>,
}

pub(super) enum Named {
    /// Each member is within these.
    Linear(Bounds),
    Primal(Cone),
    DualOf(Cone),
}

impl Named {
    pub fn of(name: &str, weights: &Weights) -> Result<Self, String> {
        let upper = name.to_ascii_uppercase();
        let power = |number: &str, known: &[Vec<f64>]| {
            let weights = number
                .strip_prefix('@')
                .and_then(|number| known.get(number.parse::<usize>().ok()?));
            weights.cloned().map(Cone::Power).ok_or(format!(
                "no weights have been given for the cone {}",
                quoted(name)
            ))
        };
        Ok(match upper.split_once(':').unwrap_or(("", &upper)) {
            ("", "F") => Self::Linear(Bounds::FREE),
            ("", "L+") => Self::Linear(Bounds::NONNEGATIVE),
            ("", "L-") => Self::Linear(Bounds::NONPOSITIVE),
            ("", "L=") => Self::Linear(Bounds::fixed(0.0)),
            ("", "Q") => Self::Primal(Cone::SecondOrder),
            ("", "QR") => Self::Primal(Cone::Rotated),
            ("", "EXP") => Self::Primal(Cone::Exponential),
            ("", "EXP*") => Self::DualOf(Cone::Exponential),
            (number, "POW") => Self::Primal(power(number, &weights.primal)?),
            (number, "POW*") => Self::DualOf(power(number, &weights.dual)?),
            ("", "SVECPSD") => return Err(semidefinite(name)),
            _ => return Err(format!("the cone {} is not supported", quoted(name))),
        })
    }
}

pub(super) fn semidefinite(word: &str) -> String {
    format!(
        "{} is for semidefinite programs, which are not supported",
        quoted(word)
    )
}

/// Turns the members of the dual of a cone into members of that cone.
pub(super) fn undualize(cone: &Cone, members: &mut [Id], nodes: &mut Expressions) {
    match (cone, members) {
        (Cone::Exponential, [first, second, third]) => {
            (*first, *second, *third) = (
                nodes.scaled(E, *first),
                nodes.scaled(-1.0, *third),
                nodes.scaled(-1.0, *second),
            );
        }
        (Cone::Power(weights), members) => {
            let total: f64 = weights.iter().sum();
            for (member, weight) in members.iter_mut().zip(weights) {
                *member = nodes.scaled(total / weight, *member);
            }
        }
        _ => {}
    }
}

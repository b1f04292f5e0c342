//! The options that every solver shares.

use super::Log;
use crate::monitor::Limits;
use crate::outcome::Error;
use crate::problem::{Basis, Bounds};
use crate::reformulate::lowering::Formulation;
use crate::solvers::StopRule;
use crate::stated::Stated;
use crate::verify::linear::DEFAULT_TOLERANCE;

/// The default for [`Model::gap`](crate::Model::gap).
const DEFAULT_GAP: f64 = 1e-4;

/// What a warm start knows. A method uses the parts that help it.
#[derive(Clone, Debug, Default)]
pub(crate) struct Hints {
    pub point: Option<Vec<f64>>,
    /// The columns of the point that the start had no value for, in order.
    pub guessed: Vec<usize>,
    pub duals: Option<Vec<f64>>,
    pub basis: Option<Basis>,
}

impl Hints {
    /// The point of the warm start or else the model's start, within these bounds.
    pub fn start(&self, model: &Stated, columns: &[Bounds]) -> Vec<f64> {
        let given = self.point.as_ref().unwrap_or(&model.start);
        let within =
            |(j, bounds): (usize, &Bounds)| bounds.nearest(given.get(j).copied().unwrap_or(0.0));
        columns.iter().enumerate().map(within).collect()
    }

    pub fn is_guessed(&self, column: usize) -> bool {
        self.guessed.binary_search(&column).is_ok()
    }
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Options {
    pub limits: Limits,
    pub tolerance: Option<f64>,
    pub gap: Option<f64>,
    pub node_limit: Option<u64>,
    pub log: Log,
    pub trace: bool,
    pub rules: Vec<StopRule>,
    pub hints: Hints,
    pub written_logic: Formulation,
}

impl Options {
    pub fn gap(&self) -> Result<f64, Error> {
        Some(self.gap.unwrap_or(DEFAULT_GAP))
            .filter(|gap| *gap >= 0.0)
            .ok_or(Error::invalid("the gap must be zero or more"))
    }

    pub fn tolerance(&self) -> Result<f64, Error> {
        match self.tolerance.unwrap_or(DEFAULT_TOLERANCE) {
            tolerance if tolerance > 0.0 && tolerance < 1.0 => Ok(tolerance),
            other => Err(Error::invalid(format!(
                "the tolerance must lie between 0 and 1, but it is {other}"
            ))),
        }
    }
}

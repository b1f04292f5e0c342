//! The options that every solver shares.

use crate::monitor::Limits;
use crate::outcome::Error;
use crate::problem::Basis;
use crate::solvers::StopRule;
use crate::verify::linear::DEFAULT_TOLERANCE;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) enum Log {
    #[default]
    Silent,
    Lines,
    OneLine,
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
    pub basis: Option<Basis>,
    pub point: Option<Vec<f64>>,
    pub duals: Option<Vec<f64>>,
}

impl Options {
    pub fn gap(&self) -> Result<f64, Error> {
        Some(self.gap.unwrap_or(1e-4))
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

//! The options that every solver shares.

use super::Log;
use crate::monitor::{HAS_CLOCK, Limits};
use crate::outcome::{Error, Summary, needs_feature};
use crate::problem::{Basis, Bounds, Place, Renumbering};
use crate::solvers::StopRule;
use crate::stated::Stated;
use crate::verify::linear::DEFAULT_TOLERANCE;

/// The default for [`Model::gap`](crate::Model::gap).
const DEFAULT_GAP: f64 = 1e-4;

/// The form in which an `.nl` file is written.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) enum Encoding {
    #[default]
    Text,
    Binary,
}

/// What becomes of logic in an LP or MPS file.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) enum WrittenLogic {
    /// Ordered sets and `semi` variables stay as they are. The rest becomes big-M rows.
    #[default]
    Usual,
    /// As `Usual`, with indicator constraints for the rest.
    Indicators,
    /// Big-M rows for all of it.
    BigM,
}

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

    /// Takes a solution of the same model, into the lists that there are.
    pub fn follow(&mut self, solution: &Summary) {
        self.point
            .get_or_insert_default()
            .clone_from(&solution.point);
        self.guessed.clear();
        match &solution.prices {
            Some(prices) => self.duals.get_or_insert_default().clone_from(&prices.duals),
            None => self.duals = None,
        }
        self.basis.clone_from(&solution.basis);
    }

    /// Makes room for a column that the model has gained as its last.
    pub fn add_column(&mut self, column: usize) {
        if let Some(point) = &mut self.point {
            point.resize(column + 1, 0.0);
            self.guessed.push(column);
        }
        if let Some(basis) = self
            .basis
            .as_mut()
            .filter(|basis| basis.columns.len() >= column)
        {
            basis.columns.insert(column, Place::Lower);
        }
    }

    /// Likewise for a row. The rows of kinks follow it.
    pub fn add_row(&mut self, row: usize) {
        if let Some(duals) = self.duals.as_mut().filter(|duals| duals.len() >= row) {
            duals.insert(row, 0.0);
        }
        if let Some(basis) = self.basis.as_mut().filter(|basis| basis.rows.len() >= row) {
            basis.rows.insert(row, Place::Basic);
        }
    }

    pub fn remove(&mut self, columns: &Renumbering, rows: &Renumbering) {
        if let Some(point) = &mut self.point {
            columns.retain(point);
        }
        self.guessed = self
            .guessed
            .iter()
            .filter_map(|&j| columns.get(j))
            .collect();
        if let Some(duals) = &mut self.duals {
            rows.retain(duals);
        }
        if let Some(basis) = &mut self.basis {
            columns.retain(&mut basis.columns);
            rows.retain(&mut basis.rows);
        }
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
    pub written_logic: WrittenLogic,
    pub encoding: Encoding,
}

impl Options {
    pub fn gap(&self) -> Result<f64, Error> {
        Some(self.gap.unwrap_or(DEFAULT_GAP))
            .filter(|gap| *gap >= 0.0)
            .ok_or(Error::invalid("the gap must be zero or more"))
    }

    pub fn checked_limits(&self) -> Result<Limits, Error> {
        if self.limits.time.is_some() && !HAS_CLOCK {
            return Err(Error::unsupported(needs_feature(
                "on WebAssembly, `time_limit`",
                "web",
            )));
        }
        Ok(self.limits.clone())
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

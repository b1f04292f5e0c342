//! A factored model at a point.
//!
//! The usual check allows for what a change in a point's last digits would do. Next to a pole that is
//! anything at all, so a point that is to be called a global optimum must pass these tests too.

use optiform_formula::{Binary, Function, greater};

use super::{Atom, Factored, Operation};
use crate::problem::Bounds;

/// An argument is at the edge of its domain if it is within this share of its terms from it.
const NEAR_EDGE: f64 = 1e-6;

/// A row is known to this share of its terms.
const ROUNDING: f64 = 1e-11;

impl Atom {
    fn value(&self, columns: &[f64]) -> f64 {
        let arguments = self.arguments.iter().map(|sum| sum.value(columns));
        let of = |k: usize| self.arguments[k].value(columns);
        match self.operation {
            Operation::Identity => of(0),
            Operation::Product => of(0) * of(1),
            Operation::Quotient => of(0) / of(1),
            Operation::Power(exponent) => of(0).powf(exponent),
            Operation::Apply(function) => function.value(of(0)),
            Operation::Max => arguments.fold(f64::NEG_INFINITY, greater),
            Operation::LogSumExp => {
                arguments.fold(f64::NEG_INFINITY, |a, b| Binary::LogSumExp.value(a, b))
            }
            Operation::Huber(width) => Binary::Huber.value(of(0), width),
            Operation::RelativeEntropy => Binary::RelativeEntropy.value(of(0), of(1)),
            Operation::Opaque => f64::NAN,
        }
    }

    fn is_at_edge(&self, columns: &[f64]) -> bool {
        let (arguments, edge) = match self.operation {
            Operation::Power(exponent) if exponent < 2.0 => (&self.arguments[..], 0.0),
            Operation::Apply(Function::Ln) | Operation::RelativeEntropy => {
                (&self.arguments[..], 0.0)
            }
            Operation::Apply(Function::Acosh) => (&self.arguments[..], 1.0),
            Operation::Quotient => (&self.arguments[1..], 0.0),
            _ => return false,
        };
        arguments
            .iter()
            .any(|sum| (sum.value(columns) - edge).abs() <= NEAR_EDGE * sum.size(columns))
    }
}

impl Factored {
    /// The value of each column. The point may have more entries than there are variables.
    fn values(&self, x: &[f64]) -> Vec<f64> {
        let mut columns = x[..self.variables].to_vec();
        for atom in &self.atoms {
            columns.push(atom.value(&columns));
        }
        columns
    }

    /// Whether some function is so near the edge of its domain that its slopes are in doubt.
    pub fn is_at_edge(&self, x: &[f64]) -> bool {
        let columns = self.values(x);
        self.atoms.iter().any(|atom| atom.is_at_edge(&columns))
    }

    /// Whether the rows are within these limits, with no allowance for steep slopes.
    pub fn meets(&self, limits: &[Bounds], x: &[f64], tolerance: f64) -> bool {
        let columns = self.values(x);
        self.rows
            .iter()
            .zip(limits)
            .filter(|(_, limits)| !limits.is_free())
            .all(|(sum, limits)| {
                let value = sum.value(&columns);
                limits.violation(value)
                    <= tolerance * limits.nearest(value).abs().max(1.0)
                        + ROUNDING * sum.size(&columns)
            })
    }
}

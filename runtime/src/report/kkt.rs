//! The optimality conditions, one after the other.

use std::fmt::{self, Display, Formatter};

use super::{number, printable};
use crate::explain::kkt::Condition;
use crate::explain::{KktAnalysis, SecondOrder};

fn listed(entries: &[(String, f64)], word: &str) -> String {
    let entries: Vec<String> = entries
        .iter()
        .map(|(name, value)| format!("{} ({word} {})", printable(name), number(*value)))
        .collect();
    if entries.is_empty() {
        "none".to_owned()
    } else {
        entries.join(", ")
    }
}

impl KktAnalysis {
    /// What is wrong, with the residual that shows it.
    fn failure(&self, condition: Condition) -> String {
        let (fault, residual) = match condition {
            Condition::Stationarity if self.is_regular() => {
                ("stationarity fails", self.stationarity_residual())
            }
            Condition::Stationarity => (
                "with multipliers of the right signs, stationarity fails",
                self.stationarity_residual(),
            ),
            Condition::Signs => ("a multiplier has the wrong sign", self.sign_residual()),
            Condition::Complementarity => {
                ("complementarity fails", self.complementarity_residual())
            }
        };
        format!("{fault} (by {residual:.1e})")
    }

    fn verdict(&self) -> String {
        if !self.is_feasible() {
            return "the point is not feasible".to_owned();
        }
        let unless = if self.has_kinks {
            ", unless it lies at a kink"
        } else {
            ""
        };
        if self.failed.is_empty() {
            return match self.second_order() {
                SecondOrder::Sufficient => {
                    format!("a KKT point, and a strict local optimum{unless}")
                }
                SecondOrder::Violated => format!("a KKT point, but not an optimum{unless}"),
                SecondOrder::Undecided if self.is_regular() => {
                    "a KKT point, on which second derivatives do not decide".to_owned()
                }
                SecondOrder::Undecided => {
                    "a KKT point, but an irregular one, on which second derivatives do not decide"
                        .to_owned()
                }
            };
        }
        let failures: Vec<String> = self
            .failed
            .iter()
            .map(|&failed| self.failure(failed))
            .collect();
        let failures = failures.join(" and ");
        if self.is_regular() {
            format!("{failures}, so the point is not an optimum{unless}")
        } else {
            format!("{failures}, but an irregular point may still be an optimum")
        }
    }
}

impl Display for KktAnalysis {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        writeln!(f, "violated: {}", listed(&self.violated, "by"))?;
        writeln!(f, "active: {}", listed(&self.active, "multiplier"))?;
        writeln!(
            f,
            "regular: {}",
            if self.is_regular() {
                "yes"
            } else {
                "no, the active gradients are dependent"
            }
        )?;
        writeln!(
            f,
            "residuals: stationarity {:.1e}, signs {:.1e}, complementarity {:.1e}",
            self.stationarity_residual(),
            self.sign_residual(),
            self.complementarity_residual()
        )?;
        let eigenvalues: Vec<String> = self
            .tangent_eigenvalues()
            .iter()
            .map(|&value| number(value))
            .collect();
        writeln!(
            f,
            "curvature on the tangent space: [{}]",
            eigenvalues.join(", ")
        )?;
        writeln!(f, "{}", self.verdict())
    }
}

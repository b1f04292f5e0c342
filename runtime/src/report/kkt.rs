//! The optimality conditions, one after the other.

use std::fmt::{self, Display, Formatter};

use super::{number, printable};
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
        let verdict = match (self.has_multipliers(), self.second_order()) {
            _ if !self.is_feasible() => "the point is not feasible",
            (false, _) if self.is_regular() => {
                "no multipliers exist, so the point is not an optimum"
            }
            (false, _) => "no multipliers exist, but an irregular point may still be an optimum",
            (true, SecondOrder::Sufficient) => "a KKT point, and a strict local optimum",
            (true, SecondOrder::Violated) => "a KKT point, but not an optimum",
            (true, SecondOrder::Undecided) => {
                "a KKT point, on which second derivatives do not decide"
            }
        };
        writeln!(f, "{verdict}")
    }
}

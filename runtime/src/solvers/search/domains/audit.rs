//! Holds each deduction against the debug solution, for as long as that is worth finding.

use super::{Domains, Literal, Reason};
use crate::problem::{Bounds, DebugSolution};

impl Reason {
    fn step(&self) -> &'static str {
        match self {
            Self::Choice => "a choice",
            Self::Unknown => "reduced-cost fixing",
            Self::Side(_) => "propagation",
            Self::Proof(_) => "a dual proof",
            Self::Nogood(_) => "a nogood",
            Self::End(_) => "a handler",
        }
    }
}

impl DebugSolution {
    fn holds(&self, Literal { end, level }: Literal) -> bool {
        let sign = if end.is_multiple_of(2) { 1.0 } else { -1.0 };
        self.is_within(end / 2, Bounds::new(level, f64::INFINITY).times(sign))
    }
}

impl Domains {
    /// The debug solution, unless a solution as good is known.
    pub fn wanted_solution(&self) -> Option<&DebugSolution> {
        self.debug_solution
            .as_ref()
            .filter(|solution| solution.objective <= self.debug_cutoff)
    }

    /// As `wanted_solution`, if it lies within the current bounds.
    pub fn solution_inside(&self) -> Option<&DebugSolution> {
        let is_inside = |solution: &&DebugSolution| {
            (0..self.bounds.len()).all(|j| solution.is_within(j, self.bounds[j]))
        };
        self.wanted_solution().filter(is_inside)
    }

    pub(super) fn audit_change(&self, literal: Literal, reason: &Reason) {
        if let Some(solution) = self
            .solution_inside()
            .filter(|_| !matches!(reason, Reason::Choice))
        {
            DebugSolution::require(solution.holds(literal), reason.step());
        }
    }

    pub(super) fn audit_contradiction(&self, reason: &Reason) {
        DebugSolution::require(
            matches!(reason, Reason::Choice) || self.solution_inside().is_none(),
            reason.step(),
        );
    }

    pub(super) fn audit_nogood(&self, literals: &[Literal]) {
        if let Some(solution) = self.wanted_solution() {
            DebugSolution::require(
                !literals.iter().all(|&literal| solution.holds(literal)),
                "conflict analysis",
            );
        }
    }

    /// After a step whose deductions hold at every node.
    pub fn audit_root(&self, step: &str) {
        DebugSolution::require(
            self.wanted_solution().is_none() || self.solution_inside().is_some(),
            step,
        );
    }
}

//! Formulas as clauses and indicators, after Plaisted and Greenbaum (1986).
//!
//! Negations move inward first. Then an `&&` hands its switch on to its parts, and an `||` gives a
//! helper binary to each part that is not a binary already. A helper only implies its part, so no
//! relation is ever negated.

use super::{HelperRow, Lowered};
use crate::linalg::merged;
use crate::problem::{Bounds, LinearProblem, Literal};
use crate::stated::Formula;

/// A formula in negation normal form.
#[derive(Clone)]
enum Claim {
    Literal(Literal),
    Row(usize, Bounds),
    All(Vec<Self>),
    Any(Vec<Self>),
}

impl Claim {
    /// That the formula has the value `truth`. Its relations are these rows of the problem.
    fn of(formula: &Formula, truth: bool, rows: &[usize], problem: &LinearProblem) -> Self {
        let of = |part: &Formula, truth| Self::of(part, truth, rows, problem);
        let each = |parts: &[Formula]| parts.iter().map(|part| of(part, truth)).collect();
        match (formula, truth) {
            (Formula::Literal(literal), true) => Self::Literal(*literal),
            (Formula::Literal(literal), false) => Self::Literal(literal.negated()),
            (Formula::Relation(place), _) => Self::Row(rows[*place], problem.rows[rows[*place]]),
            (Formula::Not(inner), _) => of(inner, !truth),
            (Formula::All(parts), true) | (Formula::Any(parts), false) => Self::All(each(parts)),
            (Formula::Any(parts), true) | (Formula::All(parts), false) => Self::Any(each(parts)),
            (Formula::Implies(premise, claim), true) => {
                Self::Any(vec![of(premise, false), of(claim, true)])
            }
            (Formula::Implies(premise, claim), false) => {
                Self::All(vec![of(premise, true), of(claim, false)])
            }
        }
    }

    /// Sorts the parts of nested `||` into binaries and the rest.
    fn split(self, literals: &mut Vec<Literal>, others: &mut Vec<Self>) {
        match self {
            Self::Literal(literal) => literals.push(literal),
            Self::Any(parts) => {
                for part in parts {
                    part.split(literals, others);
                }
            }
            Self::Row(..) | Self::All(_) => others.push(self),
        }
    }

    fn violation(&self, activities: &[f64], x: &[f64]) -> f64 {
        let of = |part: &Self| part.violation(activities, x);
        match self {
            Self::Literal(literal) if literal.is_true_at(x) => 0.0,
            Self::Literal(_) => f64::INFINITY,
            Self::Row(row, limits) => limits.violation(activities[*row]),
            Self::All(parts) => parts.iter().map(of).fold(0.0, f64::max),
            Self::Any(parts) => parts.iter().map(of).fold(f64::INFINITY, f64::min),
        }
    }
}

/// An `||` that has helper binaries.
pub(super) struct Disjunction {
    /// If one of these is true, no case is needed.
    escapes: Vec<Literal>,
    cases: Vec<(Literal, Claim)>,
}

impl Disjunction {
    /// Turns on the case that is violated least. Its helper binaries must be zero, and those of the
    /// disjunctions around it decided.
    pub fn decide(&self, activities: &[f64], x: &mut [f64]) {
        if self.escapes.iter().any(|escape| escape.is_true_at(x)) {
            return;
        }
        let violations = self
            .cases
            .iter()
            .map(|(switch, claim)| (*switch, claim.violation(activities, x)));
        if let Some((switch, _)) = violations.min_by(|a, b| a.1.total_cmp(&b.1)) {
            x[switch.column] = f64::from(switch.value);
        }
    }
}

/// The constraint that is being lowered, and how many clauses it has so far.
struct Clauses {
    row: usize,
    count: usize,
}

impl Lowered<'_> {
    pub(super) fn lower_formula(&mut self, formula: &Formula, rows: &[usize]) {
        let claim = Claim::of(formula, true, rows, &self.problem);
        self.require(
            claim,
            None,
            &mut Clauses {
                row: rows[0],
                count: 0,
            },
        );
    }

    /// Makes the claim hold if the switch is true, or always if there is none.
    fn require(&mut self, claim: Claim, switch: Option<Literal>, clauses: &mut Clauses) {
        match (claim, switch) {
            (Claim::Row(row, _), Some(switch)) => {
                self.problem.to_mut().make_conditional(row, switch)
            }
            (Claim::All(parts), _) => {
                for part in parts {
                    self.require(part, switch, clauses);
                }
            }
            (claim, _) => {
                let mut escapes = Vec::from_iter(switch.map(Literal::negated));
                let mut others = Vec::new();
                claim.split(&mut escapes, &mut others);
                self.require_any(escapes, others, clauses);
            }
        }
    }

    fn require_any(
        &mut self,
        escapes: Vec<Literal>,
        mut others: Vec<Claim>,
        clauses: &mut Clauses,
    ) {
        let switches = match (&*escapes, others.len()) {
            ([escape], 1) => {
                return self.require(others.remove(0), Some(escape.negated()), clauses);
            }
            ([], 2) => {
                let first = self.add_binary();
                vec![first, first.negated()]
            }
            _ => {
                let switches: Vec<Literal> = others.iter().map(|_| self.add_binary()).collect();
                self.add_clause(&[&*escapes, &switches].concat(), clauses);
                switches
            }
        };
        let cases: Vec<(Literal, Claim)> = switches.into_iter().zip(others).collect();
        self.disjunctions.push(Disjunction {
            escapes,
            cases: cases.clone(),
        });
        for (switch, claim) in cases {
            self.require(claim, Some(switch), clauses);
        }
    }

    /// Adds the row that makes one of the literals true.
    fn add_clause(&mut self, literals: &[Literal], clauses: &mut Clauses) {
        let term = |literal: &Literal| (literal.column, if literal.value { 1.0 } else { -1.0 });
        let negated = literals.iter().filter(|literal| !literal.value).count();
        self.add_row(
            HelperRow::Clause {
                row: clauses.row,
                place: clauses.count,
            },
            merged(literals.iter().map(term).collect(), 0.0),
            Bounds::new(1.0 - negated as f64, f64::INFINITY),
        );
        clauses.count += 1;
    }
}

//! An irreducible infeasible set, by the deletion filter (Chinneck and Dravnieks 1991).

use std::fmt;

use crate::model::LinearProgram;
use crate::monitor::{Limits, Monitor};
use crate::outcome::subsystem::Member;
use crate::outcome::{Infeasibility, Subsystem};
use crate::problem::{Basis, LinearProblem};
use crate::solve::checked::{Checker, Proof};
use crate::solve::linear_result::cannot_hold;
use crate::solvers::Simplex;
use crate::solvers::exact::simplex::{ExactFailure, ExactProgram};

/// Tighter than the default, since a conflict can be infeasible by very little.
const TOLERANCE: f64 = 1e-9;

/// Beyond this many rows, a checked proof in floats is trusted.
const MOST_EXACT_ROWS: usize = 1000;

/// Constraints and bounds that cannot all hold, but can as soon as any one is dropped.
#[derive(Clone, Debug)]
pub struct Conflict {
    subsystem: Subsystem,
    undecided: Vec<Member>,
}

impl Infeasibility {
    /// Narrows the proof down to a conflict. This takes one solve per member, of the members alone.
    pub fn conflict(&self) -> Conflict {
        let mut conflict = Conflict {
            subsystem: (*self.subsystem).clone(),
            undecided: Vec::new(),
        };
        if conflict
            .subsystem
            .problem
            .columns
            .iter()
            .chain(&conflict.subsystem.problem.rows)
            .any(|bounds| bounds.is_empty())
        {
            return conflict;
        }
        let mut basis = None;
        let mut needed = 0;
        while needed < conflict.subsystem.members.len() {
            needed += usize::from(!conflict.try_without(needed, &mut basis));
        }
        conflict
    }
}

/// A proof in floats can rest on terms that cancel to eleven digits but not exactly. With few
/// bounds left, those terms can make a set feasible. `None` if a few pivots do not settle it.
fn is_exactly_infeasible(problem: &LinearProblem, basis: &Basis) -> Option<bool> {
    if problem.rows.len() > MOST_EXACT_ROWS {
        return Some(true);
    }
    let monitor = &mut Monitor::new(
        Limits {
            iterations: Some(200),
            ..Limits::default()
        },
        None,
    );
    match ExactProgram::new(problem).solve(basis, monitor) {
        Ok(_) => Some(false),
        Err(ExactFailure::Infeasible(_)) => Some(true),
        Err(_) => None,
    }
}

impl Conflict {
    /// Drops a member if the others still conflict, and with it those that the new proof does not use.
    fn try_without(&mut self, index: usize, basis: &mut Option<Basis>) -> bool {
        let Subsystem {
            problem, members, ..
        } = &mut self.subsystem;
        let mut trial = problem.clone();
        let needs_integers = problem.domains.contains(&crate::problem::Domain::Integer);
        members[index].lift(&mut trial);
        let checker = Checker {
            tolerance: TOLERANCE,
            pieces: None,
        };
        let monitor = &mut Monitor::new(Limits::default(), None);
        let checked = checker.simplex(&Simplex::default(), &trial, basis.take(), monitor);
        if needs_integers && !matches!(checked.proof, Proof::Infeasible(_)) {
            let feasible = crate::solve::integer::has_solution(&trial, checker, monitor);
            if feasible.is_none() {
                self.undecided.push(members[index]);
            }
            if feasible == Some(false) {
                members.remove(index);
                *problem = trial;
            }
            return feasible == Some(false);
        }
        let basis = basis.insert(checked.outcome.basis);
        let Proof::Infeasible(proof) = checked.proof else {
            if !matches!(checked.proof, Proof::Optimal) {
                self.undecided.push(members[index]);
            }
            return false;
        };
        let is_used = |member: &Member| match *member {
            Member::Row(i) => proof.rows[i] != 0.0,
            Member::Lower(j) => proof.columns[j] > 0.0,
            Member::Upper(j) => proof.columns[j] < 0.0,
        };
        let (used, unused): (Vec<Member>, Vec<Member>) =
            members[index + 1..].iter().copied().partition(is_used);
        let mut lean = trial.clone();
        for member in unused {
            member.lift(&mut lean);
        }
        if is_exactly_infeasible(&lean, basis) == Some(true) {
            members.splice(index.., used);
            *problem = lean;
            return true;
        }
        let infeasible = is_exactly_infeasible(&trial, basis);
        if infeasible.is_none() {
            self.undecided.push(members[index]);
        }
        if infeasible == Some(true) {
            members.remove(index);
            *problem = trial;
        }
        infeasible == Some(true)
    }

    /// The constraints by name, and then the bounds, as in `y >= 0`.
    pub fn members(&self) -> Vec<String> {
        self.subsystem.descriptions().collect()
    }

    /// The members that were kept only because rounding errors left it open whether they are needed.
    pub fn undecided(&self) -> Vec<String> {
        self.undecided
            .iter()
            .map(|&member| self.subsystem.describe(member))
            .collect()
    }

    /// The conflict as a program, without the member at the index `without` if one is given.
    pub fn to_program(&self, without: Option<usize>) -> LinearProgram {
        let mut problem = self.subsystem.problem.clone();
        if let Some(member) = without.and_then(|index| self.subsystem.members.get(index)) {
            member.lift(&mut problem);
        }
        LinearProgram::named(problem, self.subsystem.names.clone())
    }
}

/// One sentence, cut short if the conflict is long.
impl fmt::Display for Conflict {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&cannot_hold(self.members()))
    }
}

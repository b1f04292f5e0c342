//! An irreducible infeasible set, by the deletion filter (Chinneck and Dravnieks 1991).

use std::fmt;

use super::Subsystem;
use super::subsystem::Member;
use crate::model::checked::{Checker, Proof};
use crate::model::linear_result::cannot_hold;
use crate::model::{Infeasibility, LinearProgram};
use crate::problem::{Basis, Limits, Monitor};
use crate::solvers::Simplex;

/// Tighter than the default, since a conflict can be infeasible by very little.
const TOLERANCE: f64 = 1e-9;

/// Constraints and bounds that cannot all hold, but can as soon as any one is dropped.
#[derive(Clone, Debug)]
pub struct Conflict {
    subsystem: Subsystem,
    undecided: Vec<Member>,
}

impl Infeasibility {
    /// Narrows the proof down to a conflict. This takes one solve per member, of the members alone.
    pub fn conflict(&self) -> Conflict {
        let mut conflict = Conflict { subsystem: (*self.subsystem).clone(), undecided: Vec::new() };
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
        let (mut basis, mut needed) = (None, 0);
        while needed < conflict.subsystem.members.len() {
            needed += usize::from(!conflict.try_without(needed, &mut basis));
        }
        conflict
    }
}

impl Conflict {
    /// Drops a member if the others still conflict, and with it those that the new proof does not use.
    fn try_without(&mut self, index: usize, basis: &mut Option<Basis>) -> bool {
        let Subsystem { problem, members, .. } = &mut self.subsystem;
        let mut trial = problem.clone();
        members[index].lift(&mut trial);
        let (checker, monitor) =
            (Checker { tolerance: TOLERANCE, pieces: None }, &mut Monitor::new(Limits::default(), None));
        let checked = checker.simplex(&Simplex::default(), &trial, basis.take(), monitor);
        *basis = Some(checked.outcome.basis);
        let Proof::Infeasible(proof) = checked.proof else {
            self.undecided.extend((!matches!(checked.proof, Proof::Optimal)).then_some(members[index]));
            return false;
        };
        let is_used = |member: Member| match member {
            Member::Row(i) => proof.rows[i] != 0.0,
            Member::Lower(j) => proof.columns[j] > 0.0,
            Member::Upper(j) => proof.columns[j] < 0.0,
        };
        let (kept, dropped): (Vec<_>, Vec<_>) = members.drain(index..).skip(1).partition(|&member| is_used(member));
        dropped.into_iter().for_each(|member| member.lift(&mut trial));
        members.extend(kept);
        *problem = trial;
        true
    }

    /// The constraints by name, and then the bounds, as in `y >= 0`.
    pub fn members(&self) -> Vec<String> {
        self.subsystem.descriptions().collect()
    }

    /// The members that were kept only because rounding errors left it open whether they are needed.
    pub fn undecided(&self) -> Vec<String> {
        self.undecided.iter().map(|&member| self.subsystem.describe(member)).collect()
    }

    /// The conflict as a program, without the member at the index `without` if one is given.
    pub fn to_program(&self, without: Option<usize>) -> LinearProgram {
        let mut problem = self.subsystem.problem.clone();
        without
            .and_then(|index| self.subsystem.members.get(index))
            .into_iter()
            .for_each(|member| member.lift(&mut problem));
        LinearProgram::named(problem, self.subsystem.names.clone())
    }
}

/// One sentence, cut short if the conflict is long.
impl fmt::Display for Conflict {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&cannot_hold(self.members()))
    }
}

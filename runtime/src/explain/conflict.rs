//! An irreducible infeasible set, by the deletion filter (Chinneck and Dravnieks 1991): a member is
//! dropped for good if the others still cannot hold.
//!
//! Each trial is a stated model of its own. So no big-M outlives a bound that it was made from.

use std::fmt;

use indexmap::IndexMap;

use crate::model::LinearProgram;
use crate::monitor::{Limits, Monitor};
use crate::outcome::subsystem::Member;
use crate::outcome::{Error, Infeasibility, Subsystem};
use crate::problem::{Basis, Domain, LinearProblem, family_of};
use crate::reformulate::lowering::{Formulation, Lowered};
use crate::solve::Options;
use crate::solve::checked::{Checker, Proof};
use crate::solve::classify::Automatic;
use crate::solve::driver::Request;
use crate::solve::linear_result::cannot_hold;
use crate::solvers::Simplex;
use crate::solvers::exact::simplex::{ExactFailure, ExactProgram};
use crate::stated::Stated;

/// Tighter than the default, since a conflict can be infeasible by very little.
const TOLERANCE: f64 = 1e-9;

/// Beyond this many rows, a checked proof in floats is trusted.
const MOST_EXACT_ROWS: usize = 1000;
const MOST_EXACT_PIVOTS: u64 = 200;

/// A trial with integers or logic stays undecided after this many nodes.
const MOST_NODES: u64 = 10_000;

/// A larger conflict prints by family.
const MOST_IN_A_SENTENCE: usize = 12;

/// Constraints and bounds that cannot all hold, but can as soon as any one is dropped.
///
/// ```
/// let model = optiform::model! { var x; low: x <= 1; high: x >= 3; spare: x <= 9; };
/// let Err(optiform::Error::Infeasible(proof)) = model.solve() else { panic!() };
/// assert_eq!(proof.conflict().members(), ["low", "high"]);
/// ```
#[derive(Clone, Debug)]
pub struct Conflict {
    subsystem: Subsystem,
    undecided: Vec<Member>,
}

/// What a trial shows of the members that are left in it.
#[derive(Clone, Copy, PartialEq)]
enum Verdict {
    Feasible,
    Infeasible,
    Unknown,
}

impl Infeasibility {
    /// Narrows the proof down to a conflict. This takes up to about one solve per member.
    ///
    /// It gets the model's time limit anew, and obeys its switches to cancel. If it is stopped, the
    /// members still cannot all hold, and those that it had not tried are
    /// [`undecided`](Conflict::undecided).
    pub fn conflict(&self) -> Conflict {
        let subsystem = self.suspects.subsystem.clone();
        let monitor = &mut Monitor::new(self.suspects.limits.clone(), None);
        let linear = &subsystem.model.linear;
        let is_plain = subsystem.model.is_plain();
        let has_integers = linear.domains.contains(&Domain::Integer);
        let is_crossed = linear
            .columns
            .iter()
            .chain(&linear.rows)
            .any(|bounds| bounds.is_empty());
        let mut conflict = Conflict {
            subsystem,
            undecided: Vec::new(),
        };
        if is_plain && is_crossed {
            return conflict;
        }
        if is_plain && (!has_integers || conflict.has_infeasible_relaxation(monitor)) {
            conflict.filter_by_simplex(monitor);
        }
        if has_integers || !is_plain {
            conflict.undecided.clear();
            conflict.filter_by_search(monitor);
        }
        conflict
    }
}

/// A proof in floats can rest on terms that cancel to eleven digits but not exactly. With few
/// bounds left, those terms can make a set feasible.
fn confirm_in_fractions(problem: &LinearProblem, basis: &Basis) -> Verdict {
    if problem.rows.len() > MOST_EXACT_ROWS {
        return Verdict::Infeasible;
    }
    let limits = Limits {
        iterations: Some(MOST_EXACT_PIVOTS),
        ..Limits::default()
    };
    match ExactProgram::new(problem).solve(basis, &mut Monitor::new(limits, None)) {
        Ok(_) => Verdict::Feasible,
        Err(ExactFailure::Infeasible(_)) => Verdict::Infeasible,
        Err(_) => Verdict::Unknown,
    }
}

impl Conflict {
    fn has_infeasible_relaxation(&self, monitor: &mut Monitor) -> bool {
        let relaxation = self.subsystem.model.relations();
        let checked =
            Checker::new(TOLERANCE).simplex(&Simplex::default(), &relaxation, None, monitor);
        matches!(checked.proof, Proof::Infeasible(_))
    }

    /// Tries one member at a time, each from the last basis, with every variable real.
    fn filter_by_simplex(&mut self, monitor: &mut Monitor) {
        let mut basis = None;
        let mut needed = 0;
        while needed < self.subsystem.members.len() && monitor.limit().is_none() {
            let verdict = self.try_by_simplex(needed, &mut basis, monitor);
            if verdict == Verdict::Unknown {
                self.undecided.push(self.subsystem.members[needed]);
            }
            if verdict != Verdict::Infeasible {
                needed += 1;
            }
        }
        self.undecided.extend(&self.subsystem.members[needed..]);
    }

    /// Drops a member if the others still conflict, and with it those that the new proof does not
    /// use.
    fn try_by_simplex(
        &mut self,
        index: usize,
        basis: &mut Option<Basis>,
        monitor: &mut Monitor,
    ) -> Verdict {
        let members = &self.subsystem.members;
        let trial = self.subsystem.without(&members[index..=index]);
        let checked = Checker::new(TOLERANCE).simplex(
            &Simplex::default(),
            &trial.relations(),
            basis.take(),
            monitor,
        );
        let basis = basis.insert(checked.outcome.basis);
        let proof = match checked.proof {
            Proof::Infeasible(proof) => proof,
            Proof::Optimal => return Verdict::Feasible,
            _ => return Verdict::Unknown,
        };
        let is_used = |member: &Member| match *member {
            Member::Constraint(i) => proof.rows[i] != 0.0,
            Member::Lower(j) => proof.columns[j] > 0.0,
            Member::Upper(j) => proof.columns[j] < 0.0,
        };
        let (used, mut unused): (Vec<Member>, Vec<Member>) =
            members[index + 1..].iter().copied().partition(is_used);
        unused.push(members[index]);
        let lean = self.subsystem.without(&unused);
        if confirm_in_fractions(&lean.relations(), basis) == Verdict::Infeasible {
            self.subsystem.members.splice(index.., used);
            self.subsystem.model = lean;
            return Verdict::Infeasible;
        }
        let verdict = confirm_in_fractions(&trial.relations(), basis);
        if verdict == Verdict::Infeasible {
            self.subsystem.members.remove(index);
            self.subsystem.model = trial;
        }
        verdict
    }

    /// A search does not say which members it has used. So they are tried in blocks, which grow
    /// while they can be dropped and shrink when they cannot (Guieu and Chinneck 1999).
    fn filter_by_search(&mut self, monitor: &mut Monitor) {
        let mut needed = 0;
        let mut block = 1;
        while needed < self.subsystem.members.len() && monitor.limit().is_none() {
            block = block.min(self.subsystem.members.len() - needed);
            let trial = self
                .subsystem
                .without(&self.subsystem.members[needed..needed + block]);
            match self.search(&trial, monitor) {
                Verdict::Infeasible => {
                    self.subsystem.members.drain(needed..needed + block);
                    self.subsystem.model = trial;
                    block *= 2;
                }
                Verdict::Feasible | Verdict::Unknown if block > 1 => block /= 2,
                Verdict::Feasible => needed += 1,
                Verdict::Unknown => {
                    self.undecided.push(self.subsystem.members[needed]);
                    needed += 1;
                }
            }
        }
        self.undecided.extend(&self.subsystem.members[needed..]);
    }

    fn search(&self, trial: &Stated, monitor: &mut Monitor) -> Verdict {
        let options = Options {
            node_limit: Some(MOST_NODES),
            ..Options::default()
        };
        let names = &self.subsystem.names;
        let request = Request::new(trial, &names, &options);
        match monitor.unobserved(|monitor| request.solve_within(&Automatic, monitor)) {
            Ok(_) => Verdict::Feasible,
            Err(Error::Infeasible(_)) => Verdict::Infeasible,
            Err(_) => Verdict::Unknown,
        }
    }

    /// The constraints by name, and then the bounds, as in `y >= 0`.
    pub fn members(&self) -> Vec<String> {
        self.subsystem.descriptions().collect()
    }

    /// The members that were kept only because rounding errors or a limit left it open whether they
    /// are needed.
    pub fn undecided(&self) -> Vec<String> {
        self.undecided
            .iter()
            .map(|&member| self.subsystem.describe(member))
            .collect()
    }

    /// The conflict as a program, without the member at the index `without` if one is given.
    pub fn to_program(&self, without: Option<usize>) -> LinearProgram {
        let dropped = without.and_then(|index| self.subsystem.members.get(index).copied());
        let model = self.subsystem.without(dropped.as_slice());
        let lowered = Lowered::new(
            &model,
            Box::new(&self.subsystem.names),
            Formulation::Indicators,
        );
        LinearProgram::of_lowered(lowered)
    }
}

/// The members of each family, or the bounds of each family of variables, in the order of their
/// first appearance.
fn by_family(subsystem: &Subsystem) -> IndexMap<String, Vec<String>> {
    let mut families: IndexMap<String, Vec<String>> = IndexMap::new();
    let names = &subsystem.names;
    for &member in &subsystem.members {
        let heading = match member {
            Member::Constraint(i) => family_of(&names.rows[i]),
            Member::Lower(j) => format!("lower bounds of {}", family_of(&names.columns[j])),
            Member::Upper(j) => format!("upper bounds of {}", family_of(&names.columns[j])),
        };
        families
            .entry(heading)
            .or_default()
            .push(subsystem.describe(member));
    }
    families
}

/// One sentence. A large conflict that has families gets a line for each, with its first and last
/// member.
impl fmt::Display for Conflict {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let count = self.subsystem.members.len();
        let families = by_family(&self.subsystem);
        if count <= MOST_IN_A_SENTENCE || families.len() == count {
            return f.write_str(&cannot_hold(self.members()));
        }
        write!(f, "these {count} cannot all hold:")?;
        for (heading, members) in &families {
            match &**members {
                [first, .., last] => write!(
                    f,
                    "\n  {heading}: {}, from {first} to {last}",
                    members.len()
                )?,
                lone => write!(f, "\n  {}", lone.concat())?,
            }
        }
        Ok(())
    }
}

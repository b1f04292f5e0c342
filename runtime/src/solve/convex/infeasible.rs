//! Turns the conic method's certificate of infeasibility into a proof.
//!
//! A certificate that is off by a little also fits a model whose feasible points are all huge. So it
//! only chooses tangent planes, which no feasible point violates, and the linear rows with those must
//! then be infeasible by a proof that passes the usual check.

use crate::monitor::Monitor;
use crate::outcome::Error;
use crate::problem::Names;
use crate::reformulate::convex::outer::Outer;
use crate::reformulate::convex::standard::Standard;
use crate::reformulate::convex::{Epigraph, Place};
use crate::solve::checked::{Checker, Proof};
use crate::solve::job::Job;
use crate::solve::linear_result::conclude;
use crate::solvers::Simplex;

/// So many more rounds of tangents are added where those of the certificate leave a point.
const MOST_ROUNDS: usize = 5;

/// Names each row after the statement that it serves.
struct ByPlace<'a> {
    job: &'a Job<'a>,
    places: &'a [Place],
}

impl ByPlace<'_> {
    fn named(&self, row: usize, name: impl Fn(usize) -> String) -> String {
        self.places[row].map_or("the domain of the objective".to_owned(), name)
    }
}

impl Names for ByPlace<'_> {
    fn column(&self, index: usize) -> String {
        if index < self.job.problem.columns.len() {
            self.job.names.column(index)
        } else {
            "an inner value".to_owned()
        }
    }

    fn row(&self, index: usize) -> String {
        self.named(index, |row| self.job.names.row(row))
    }

    fn describe_row(&self, index: usize) -> String {
        self.named(index, |row| self.job.names.describe_row(row))
    }

    fn is_declared_column(&self, index: usize) -> bool {
        index < self.job.problem.columns.len() && self.job.names.is_declared_column(index)
    }

    fn is_declared_row(&self, index: usize) -> bool {
        self.places[index].is_none_or(|row| self.job.names.is_declared_row(row))
    }
}

pub(super) fn proof_from_tangents(
    job: &Job,
    epigraph: &Epigraph,
    standard: &Standard,
    duals: &[f64],
    monitor: &mut Monitor,
) -> Option<Error> {
    let mut outer = Outer::of(epigraph, job.problem);
    outer.linear.cost.fill(0.0);
    outer.add_signs();
    outer.add(outer.tangents_of(epigraph, standard, duals));
    let checker = Checker::new(job.options.tolerance().ok()?);
    let mut basis = None;
    for _ in 0..=MOST_ROUNDS {
        let checked = monitor.unobserved(|monitor| {
            checker.simplex(&Simplex::default(), &outer.linear, basis.take(), monitor)
        });
        match checked.proof {
            Proof::Infeasible(_) => {
                let names = ByPlace {
                    job,
                    places: &outer.places,
                };
                return conclude(job, &names, &outer.linear, checked, monitor).err();
            }
            Proof::Optimal => outer.add(outer.tangents_at(&checked.outcome.point, 0.0)),
            _ => return None,
        }
        basis = Some(checked.outcome.basis);
    }
    None
}

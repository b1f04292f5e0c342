//! The linear relaxation of a network within a box.
//!
//! Its rows are the network's, then a fixed number for each relation, and then cuts. So the basis of a
//! box suits any box inside it, although the relations' rows are written anew.

use std::sync::Arc;

use super::envelopes::inequalities;
use crate::monitor::Monitor;
use crate::problem::{Basis, Bounds, LinearProblem, Place};
use crate::reformulate::factored::Affine;
use crate::reformulate::network::Network;
use crate::solvers::simplex::{Relaxation, Relaxed};

/// The simplex method is given no bound beyond this.
const LARGEST_BOUND: f64 = 1e14;

/// What a box leaves to those inside it.
#[derive(Clone, Default)]
pub(super) struct Inheritance {
    /// Each is a sum that is never negative in the box.
    pub cuts: Vec<Arc<Affine>>,
    pub basis: Option<Basis>,
}

pub(super) struct BoxRelaxation {
    pub problem: LinearProblem,
    pub simplex: Relaxation,
    cuts: Vec<Arc<Affine>>,
}

fn tame(Bounds { lower, upper }: Bounds) -> Bounds {
    let lower = if lower < -LARGEST_BOUND {
        f64::NEG_INFINITY
    } else {
        lower.min(LARGEST_BOUND)
    };
    let upper = if upper > LARGEST_BOUND {
        f64::INFINITY
    } else {
        upper.max(-LARGEST_BOUND)
    };
    Bounds::new(lower, upper)
}

impl BoxRelaxation {
    pub fn new(network: &Network, bounds: &[Bounds], inherited: &Inheritance) -> Self {
        let mut problem = LinearProblem {
            columns: bounds.iter().copied().map(tame).collect(),
            ..network.linear.clone()
        };
        for &relation in &network.relations {
            for inequality in inequalities(relation, bounds, &network.is_whole) {
                match inequality
                    .and_then(|sum| sum.as_cut(bounds))
                    .filter(|cut| cut.constant.abs() <= LARGEST_BOUND)
                {
                    Some(cut) => cut.add_as_row(Bounds::NONNEGATIVE, &mut problem),
                    None => problem.add_row([], Bounds::FREE),
                };
            }
        }
        for cut in &inherited.cuts {
            cut.add_as_row(Bounds::NONNEGATIVE, &mut problem);
        }
        let simplex = Relaxation::new(&problem, inherited.basis.as_ref());
        Self {
            problem,
            simplex,
            cuts: inherited.cuts.clone(),
        }
    }

    /// What it concludes is proved.
    pub fn solve(&mut self, cutoff: f64, monitor: &mut Monitor) -> Relaxed {
        self.simplex
            .solve_with_proof(&self.problem, cutoff, monitor)
    }

    pub fn add_cuts(&mut self, cuts: Vec<Affine>) {
        let kept: Vec<usize> = (0..self.problem.rows.len()).collect();
        for cut in cuts {
            cut.add_as_row(Bounds::NONNEGATIVE, &mut self.problem);
            self.cuts.push(cut.into());
        }
        self.simplex.follow_rows(&self.problem, &kept);
    }

    /// The basis, with the cuts that bind.
    pub fn inheritance(&self) -> Inheritance {
        let mut basis = self.simplex.basis();
        let of_cuts = basis.rows.split_off(basis.rows.len() - self.cuts.len());
        let mut cuts = Vec::new();
        for (cut, place) in self
            .cuts
            .iter()
            .zip(of_cuts)
            .filter(|(_, place)| *place != Place::Basic)
        {
            cuts.push(Arc::clone(cut));
            basis.rows.push(place);
        }
        Inheritance {
            cuts,
            basis: Some(basis),
        }
    }

    /// The bounds that the last proof gives each column, at points whose objective is at most `cutoff`
    /// (Ryoo and Sahinidis 1996).
    pub fn reduced_cost_bounds(&self, cutoff: f64) -> impl Iterator<Item = (usize, Bounds)> {
        let proof = self.simplex.proof();
        let room = cutoff - proof.least(&self.problem.columns).least();
        self.problem
            .columns
            .iter()
            .enumerate()
            .filter_map(move |(j, &bounds)| {
                let weight = proof.weight(j)?;
                let least_size = weight.value.abs() - weight.error;
                let end = bounds.cheapest(weight.value);
                let reach =
                    (room / least_size + f64::EPSILON * end.abs()) * (1.0 + 4.0 * f64::EPSILON);
                let is_tighter = least_size > 0.0 && room >= 0.0 && reach < bounds.width();
                is_tighter.then(|| (j, Bounds::new(end - reach, end + reach)))
            })
    }
}

//! Learns from pruned nodes: the dual proof of each is a constraint that can prune
//! others (Witzig, Berthold and Heinz 2017).

use std::sync::Arc;

use super::domains::{Domains, Empty, Inequality};
use crate::problem::{Bounds, LinearProblem};

const MOST_KEPT: usize = 200;

/// A proof that has done nothing at this many nodes is forgotten.
const LIFETIME: usize = 60;

/// Each proof, with the number of nodes since it last did something.
#[derive(Default)]
pub(super) struct Proofs(Vec<(Arc<Inequality>, usize)>);

impl Proofs {
    /// With a `cutoff`, the multipliers are duals, and the objective is part of the proof.
    pub fn learn(
        &mut self,
        problem: &LinearProblem,
        multipliers: &[(usize, f64)],
        cutoff: Option<f64>,
        domains: &mut Domains,
    ) {
        let mut weights = if cutoff.is_some() { problem.cost.clone() } else { vec![0.0; problem.cost.len()] };
        let mut most = cutoff.map_or(0.0, |cutoff| cutoff - problem.offset);
        for &(i, y) in multipliers.iter().filter(|&&(i, y)| problem.rows[i].cheapest(y).is_finite()) {
            most -= y * problem.rows[i].cheapest(y);
            problem.matrix.row(i).for_each(|(j, a)| weights[j] -= y * a);
        }
        let mut terms = Vec::new();
        for (j, &weight) in weights.iter().enumerate().filter(|(_, weight)| weight.abs() > 1e-12) {
            let end = |bounds: &[Bounds]| bounds[j].cheapest(weight);
            if domains.integer[j] && end(&problem.columns) != end(&domains.bounds) {
                terms.push((j, weight));
            } else {
                most -= weight * end(&problem.columns);
            }
        }
        if most.is_finite() {
            let proof = Arc::new(Inequality { terms, most });
            if domains.enforce_proof(&proof).is_err() {
                domains.learn();
            }
            if proof.terms.len() <= 20 + weights.len() / 10 && self.0.len() < MOST_KEPT {
                self.0.push((proof, 0));
            }
        }
    }

    pub fn propagate(&mut self, domains: &mut Domains) -> Result<(), Empty> {
        self.0.retain(|entry| entry.1 < LIFETIME);
        for (proof, idle) in &mut self.0 {
            let before = domains.mark();
            let result = domains.enforce_proof(proof);
            *idle = if result.is_err() || domains.mark() > before { 0 } else { *idle + 1 };
            result?;
        }
        domains.propagate()
    }
}

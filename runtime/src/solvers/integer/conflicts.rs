//! Learns from pruned nodes: the dual proof of each is a constraint that can prune
//! others (Witzig, Berthold and Heinz 2017).

use super::domains::{Domains, Empty};
use crate::problem::{Bounds, LinearProblem};

const MOST_KEPT: usize = 200;

/// A proof that has done nothing at this many nodes is forgotten.
const LIFETIME: usize = 60;

struct Proof {
    terms: Vec<(usize, f64)>,
    most: f64,
    idle: usize,
}

#[derive(Default)]
pub(super) struct Conflicts(Vec<Proof>);

impl Conflicts {
    /// With a `cutoff`, the multipliers are duals, and the objective is part of the proof.
    pub fn learn(
        &mut self,
        problem: &LinearProblem,
        multipliers: &[(usize, f64)],
        cutoff: Option<f64>,
        global: &[Bounds],
        local: &[Bounds],
    ) {
        let mut weights = if cutoff.is_some() { problem.cost.clone() } else { vec![0.0; global.len()] };
        let mut most = cutoff.map_or(0.0, |cutoff| cutoff - problem.offset);
        for &(i, y) in multipliers.iter().filter(|&&(i, y)| problem.rows[i].cheapest(y).is_finite()) {
            most -= y * problem.rows[i].cheapest(y);
            problem.matrix.row(i).for_each(|(j, a)| weights[j] -= y * a);
        }
        let mut terms = Vec::new();
        for (j, &weight) in weights.iter().enumerate().filter(|(_, weight)| weight.abs() > 1e-12) {
            let end = global[j].cheapest(weight);
            if end == local[j].cheapest(weight) { most -= weight * end } else { terms.push((j, weight)) }
        }
        if most.is_finite() && terms.len() <= 20 + global.len() / 10 && self.0.len() < MOST_KEPT {
            self.0.push(Proof { terms, most, idle: 0 });
        }
    }

    pub fn propagate(&mut self, domains: &mut Domains) -> Result<(), Empty> {
        self.0.retain(|proof| proof.idle < LIFETIME);
        for proof in &mut self.0 {
            let before = domains.trail.len();
            let result = domains.enforce(proof.terms.iter().copied(), proof.most);
            proof.idle = if result.is_err() || domains.trail.len() > before { 0 } else { proof.idle + 1 };
            result?;
        }
        domains.propagate()
    }
}

//! Cuts from what fixing a binary implies (Savelsbergh 1994).
//!
//! If a literal `z` lowers the upper bound of `x` from `u` to `v`, then `x + (u - v) z <= u`. Of
//! literals that exclude each other in pairs, which form a *clique*, at most one is true.

use std::collections::{HashMap, HashSet};

use super::pool::RawCut;
use super::{Round, Separator, Stage};
use crate::linalg::{Estimate, sort_by_number};
use crate::monitor::Monitor;
use crate::problem::{Bounds, Literal};
use crate::solvers::search::domains::Domains;
use crate::solvers::search::is_fractional;

/// Probing may read this many entries in a round. In the first it may also read the matrix this
/// many times, in the second half as often, and so on.
const ALLOWANCE: usize = 100_000;
const PASSES: usize = 40;

/// Extending its cliques has an allowance of its own, with this many passes.
const EXTENSION_PASSES: usize = 20;

/// How far the point must violate an implied bound, and the sum over a clique.
const LEAST_BOUND_VIOLATION: f64 = 1e-3;
const LEAST_CLIQUE_SUM: f64 = 1.01;

/// A clique is grown greedily from each of this many literals.
const MOST_SEEDS: usize = 200;

/// What each literal that was probed implies, in column order.
#[derive(Clone, Default)]
pub(super) struct Implications(HashMap<Literal, Vec<(usize, Bounds)>>);

fn truth(literal: Literal, x: &[f64]) -> f64 {
    if literal.value {
        x[literal.column]
    } else {
        1.0 - x[literal.column]
    }
}

/// Adds `weight` times a literal to the left of a cut.
fn add(cut: &mut RawCut, literal: Literal, weight: Estimate) {
    if literal.value {
        cut.terms.push((literal.column, weight.value));
        cut.most = cut.most - Estimate::new(0.0, weight.error);
    } else {
        cut.terms.push((literal.column, -weight.value));
        cut.most = cut.most - weight;
    }
}

impl Separator for Implications {
    fn name(&self) -> &'static str {
        "implications, cliques"
    }

    /// Only at the root does probing show what holds at every node.
    fn separate(&mut self, round: &mut Round, monitor: &Monitor) {
        let Stage::Root(earlier) = round.stage else {
            return;
        };
        let x = round.view.x;
        let fractional =
            (0..x.len()).filter(|&j| round.domains.is_binary(j) && is_fractional(x[j]));
        let mut literals: Vec<Literal> = fractional
            .flat_map(|j| [true, false].map(|value| Literal::new(j, value)))
            .collect();
        sort_by_number(&mut literals, |&literal| -truth(literal, x));

        let last_work =
            round.domains.work() + ALLOWANCE + PASSES * round.domains.size() / (1 + earlier);
        for &literal in &literals {
            if round.domains.work() < last_work && !monitor.out_of_time() {
                self.probe(literal, round.domains);
            }
            self.offer_implied_bounds(literal, round);
        }
        let last_work = round.domains.work()
            + ALLOWANCE
            + EXTENSION_PASSES * round.domains.size() / (1 + earlier);
        let mut seen = HashSet::new();
        for &seed in literals.iter().take(MOST_SEEDS) {
            let mut clique = self.clique(seed, &literals);
            clique.sort_unstable_by_key(|member| member.column);
            if clique.iter().map(|&member| truth(member, x)).sum::<f64>() > LEAST_CLIQUE_SUM
                && seen.insert(clique.clone())
            {
                self.extend(&mut clique, round.domains, last_work);
                let mut cut = RawCut {
                    terms: Vec::new(),
                    most: Estimate::exact(1.0),
                };
                for member in clique {
                    add(&mut cut, member, Estimate::exact(1.0));
                }
                round.offer(cut);
            }
        }
    }
}

impl Implications {
    /// A literal that is impossible implies its own negation.
    fn probe(&mut self, literal: Literal, domains: &mut Domains) {
        self.0.entry(literal).or_insert_with(|| {
            let implied = domains.probe(literal.column, f64::from(literal.value));
            implied.unwrap_or_else(|| vec![(literal.column, literal.negated().bounds())])
        });
    }

    fn implied_by(&self, literal: Literal) -> &[(usize, Bounds)] {
        self.0.get(&literal).map_or(&[], Vec::as_slice)
    }

    fn offer_implied_bounds(&self, literal: Literal, round: &mut Round) {
        let x = round.view.x;
        for &(j, implied) in self.implied_by(literal) {
            for sign in [1.0, -1.0] {
                let always = round.domains.bounds()[j].times(sign).upper;
                let when_true = implied.times(sign).upper;
                let activity = sign * x[j] + (always - when_true) * truth(literal, x);
                if always.is_finite() && activity > always + LEAST_BOUND_VIOLATION {
                    let mut cut = RawCut {
                        terms: vec![(j, sign)],
                        most: Estimate::exact(always),
                    };
                    add(
                        &mut cut,
                        literal,
                        Estimate::exact(always) - Estimate::exact(when_true),
                    );
                    round.offer(cut);
                }
            }
        }
    }

    fn clique(&self, seed: Literal, candidates: &[Literal]) -> Vec<Literal> {
        let mut clique = vec![seed];
        for &next in candidates {
            let excludes = |&member: &Literal| {
                member.column != next.column
                    && (self.forbids(member, next) || self.forbids(next, member))
            };
            if clique.iter().all(excludes) {
                clique.push(next);
            }
        }
        clique
    }

    /// Adds literals that are false at the point, for as long as the work lasts. They make the cut
    /// no deeper, but keep the relaxation from stepping around it.
    fn extend(&mut self, clique: &mut Vec<Literal>, domains: &mut Domains, last_work: usize) {
        let implied = self.implied_by(clique[0]).iter();
        let mut candidates: Vec<Literal> = implied
            .filter(|&&(j, _)| domains.is_binary(j))
            .map(|&(j, bounds)| Literal::new(j, bounds.upper == 0.0))
            .collect();
        let mut sifted = 0;
        while domains.work() < last_work {
            for &member in &clique[sifted..] {
                domains.count_work(candidates.len());
                candidates
                    .retain(|&other| other.column != member.column && self.forbids(member, other));
            }
            sifted = clique.len();
            let Some(next) = candidates.pop() else {
                return;
            };
            self.probe(next, domains);
            clique.push(next);
        }
    }

    fn forbids(&self, literal: Literal, other: Literal) -> bool {
        let implied = self.implied_by(literal);
        let found = implied.binary_search_by_key(&other.column, |&(column, _)| column);
        found.is_ok_and(|at| implied[at].1.intersect(other.bounds()).is_empty())
    }
}

//! Traces a contradiction back through the reasons of its bounds, to the first bound that alone
//! carries the last choice (Achterberg 2007, ch. 11).

use std::collections::BTreeSet;
use std::sync::Arc;

use super::propagation::with_margin;
use super::{Domains, Literal, NONE, Reason, least_end};
use crate::linalg::CompensatedSum;

/// A nogood may have this many literals, and one more for each so many variables.
const LONGEST: usize = 20;
const VARIABLES_PER_LITERAL: usize = 15;

/// Each conflict counts this much more than the one before.
const GROWTH: f64 = 1.02;

/// The counts are scaled down by this once a conflict weighs as much, long before they overflow.
const HEAVIEST: f64 = 1e100;

/// Tracing may read this many entries, and the matrix this many times. It then keeps what it has.
const ALLOWANCE: usize = 1000;
const PASSES: usize = 2;

/// How often, of late, each variable took part in a conflict.
#[derive(Clone)]
pub(super) struct Activities {
    counts: Vec<f64>,
    total: f64,
    weight: f64,
}

impl Activities {
    pub fn new(columns: usize) -> Self {
        Self {
            counts: vec![0.0; columns],
            total: 0.0,
            weight: 1.0,
        }
    }

    fn bump(&mut self, column: usize) {
        self.counts[column] += self.weight;
        self.total += self.weight;
    }

    fn age(&mut self) {
        self.weight *= GROWTH;
        if self.weight > HEAVIEST {
            for count in self
                .counts
                .iter_mut()
                .chain([&mut self.total, &mut self.weight])
            {
                *count *= HEAVIEST.recip();
            }
        }
    }
}

impl Domains {
    /// A variable's part in recent conflicts, where one is the mean.
    pub fn activity(&self, column: usize) -> f64 {
        self.activities.counts[column] * self.bounds.len() as f64
            / self.activities.total.max(f64::MIN_POSITIVE)
    }

    /// Learns from the last `Empty`, which must not have been undone. Returns the mark to undo to,
    /// so that what was learnt takes effect.
    pub fn learn(&mut self) -> Option<usize> {
        let broken = self.broken.take()?;
        let mut causes = BTreeSet::new();
        self.explain(&broken, self.trail.len() as u32, &mut causes);
        let longest = LONGEST + self.bounds.len() / VARIABLES_PER_LITERAL;
        let last_work = self.work + ALLOWANCE + PASSES * self.size();
        let mut kept: Vec<u32> = Vec::new();
        while let Some(at) = causes.pop_last() {
            let change = self.trail[at as usize].clone();
            let column = change.literal.end / 2;
            self.activities.bump(column);
            let is_alone = causes.last().is_none_or(|&next| next < change.choice);
            let may_stay =
                self.integer[column] && (is_alone || !kept.is_empty() || self.work > last_work);
            if !may_stay && !matches!(change.reason, Reason::Choice | Reason::Unknown) {
                self.explain(&change.reason, at, &mut causes);
            } else if !self.integer[column] || kept.len() >= longest {
                return None;
            } else if kept
                .iter()
                .all(|&other| self.trail[other as usize].literal.end != change.literal.end)
            {
                kept.push(at);
            }
        }
        self.activities.age();
        let change = |at: &u32| &self.trail[*at as usize];
        let mark = change(kept.first()?).choice as usize;
        let literals: Vec<Literal> = kept.iter().map(|at| change(at).literal).collect();
        #[cfg(test)]
        self.audit_nogood(&literals);
        self.nogoods.add(literals);
        Some(mark)
    }

    /// Adds changes that together imply the one at this place, or past the end of the trail, the
    /// contradiction.
    fn explain(&mut self, reason: &Reason, at: u32, causes: &mut BTreeSet<u32>) {
        match reason {
            Reason::Choice | Reason::Unknown => {}
            &Reason::End(end) => {
                let change = self.last_change_before(at, end);
                if change != NONE {
                    causes.insert(change);
                }
            }
            Reason::Proof(proof) => {
                self.explain_sum(proof.terms.iter().copied(), proof.most, at, causes)
            }
            &Reason::Side(s) => {
                let terms = Arc::clone(&self.terms);
                self.explain_sum(
                    terms.row(s as usize),
                    self.sides[s as usize].most,
                    at,
                    causes,
                );
            }
            &Reason::Nogood(k) => {
                let refuted = self
                    .trail
                    .get(at as usize)
                    .map(|change| change.literal.end ^ 1);
                let others = self
                    .nogoods
                    .used(k)
                    .iter()
                    .filter(|literal| Some(literal.end) != refuted);
                for &Literal { end, level } in
                    others.filter(|literal| self.global[literal.end] < literal.level)
                {
                    let mut first = self.latest[end];
                    while self
                        .trail
                        .get(self.trail[first as usize].previous as usize)
                        .is_some_and(|before| before.literal.level >= level)
                    {
                        first = self.trail[first as usize].previous;
                    }
                    causes.insert(first);
                }
            }
        }
    }

    fn last_change_before(&self, at: u32, end: usize) -> u32 {
        let mut change = self.latest[end];
        while change != NONE && change >= at {
            change = self.trail[change as usize].previous;
        }
        change
    }

    /// Whatever excess the sum has is spent on leaving out the changes that add least to it.
    fn explain_sum(
        &mut self,
        terms: impl ExactSizeIterator<Item = (usize, f64)>,
        most: f64,
        at: u32,
        causes: &mut BTreeSet<u32>,
    ) {
        self.work += terms.len();
        let implied = self.trail.get(at as usize).map(|change| change.literal);
        let mut room = CompensatedSum::of([self.term(most)]);
        let mut candidates = Vec::new();
        for (j, a) in terms {
            let end = least_end(j, a);
            let change = self.last_change_before(at, end);
            let level = match implied.filter(|literal| literal.end / 2 == j) {
                Some(literal) => f64::from(self.integer[j]) - literal.level,
                None if change == NONE || causes.contains(&change) => self.level_after(change, end),
                None => {
                    let level = self.level_after(change, end);
                    candidates.push((a.abs() * (level - self.global[end]), change, a.abs()));
                    level
                }
            };
            room.add(self.term(-a.abs() * level));
        }
        let mut excess = -with_margin(room.total());
        candidates.sort_unstable_by(|a, b| a.0.total_cmp(&b.0).then(b.1.cmp(&a.1)));
        for (_, mut change, rate) in candidates {
            while let Some(own) = self.trail.get(change as usize) {
                let loss = self
                    .term(
                        rate * (own.literal.level
                            - self.level_after(own.previous, own.literal.end)),
                    )
                    .most();
                if loss > excess || loss.is_nan() || excess.is_nan() {
                    causes.insert(change);
                    break;
                }
                excess -= loss;
                change = own.previous;
            }
        }
    }
}

//! Draws bounds from rows. Running sums only say which rows are worth a look, so their rounding
//! does no harm.

use std::sync::Arc;

use super::{Domains, Empty, Inequality, Literal, MARGIN, Reason, least_end};
use crate::linalg::{CompensatedSum, Estimate};

/// A real variable's bound moves only by at least this share of its range, or propagation could
/// creep for ever. It must move by the second number on top. So must an integer with more values
/// than the third.
const LEAST_GAIN: f64 = 0.05;
const LEAST_STEP: f64 = 1e-3;
const MANY_VALUES: f64 = 1e3;

/// One call may read this many entries, and the matrix this many times.
const ALLOWANCE: usize = 1000;
const PASSES: usize = 10;

/// Larger bounds would drown the other terms of their rows.
const LARGEST_BOUND: f64 = 1e9;

/// An integer's bound that falls short of a whole number by no more than this still reaches it.
const NEARLY_WHOLE: f64 = 1e-8;

const OBJECTIVE: usize = 0;

/// One side of a row.
#[derive(Clone, Copy)]
pub(super) struct Side {
    pub most: f64,
    /// The finite terms at their least, and how many are infinite.
    least: f64,
    open: u32,
    /// No term can rise by more than this.
    reach: f64,
    pub is_queued: bool,
}

impl Side {
    pub fn new(most: f64) -> Self {
        Self {
            most,
            least: 0.0,
            open: 0,
            reach: 0.0,
            is_queued: true,
        }
    }

    #[inline]
    fn may_tighten(&self) -> bool {
        (self.open == 0 && self.most - self.least + MARGIN < self.reach)
            || (self.open == 1 && self.most.is_finite())
    }
}

impl Domains {
    /// Only points with at most this linear objective are wanted from here on.
    pub fn limit_objective(&mut self, most: f64) {
        self.sides[OBJECTIVE].most = most;
    }

    pub(super) fn sum_afresh(&mut self, s: usize) {
        let mut least = 0.0;
        let mut open = 0;
        let mut reach = 0.0;
        for (j, a) in self.terms.row(s) {
            let term = a.abs() * self.level(least_end(j, a));
            if term.is_finite() {
                least += term
            } else {
                open += 1
            }
            reach = f64::max(reach, a.abs() * self.bounds[j].width());
        }
        self.sides[s] = Side {
            least,
            open,
            reach,
            ..self.sides[s]
        };
    }

    #[inline]
    pub(super) fn raise_sides(&mut self, end: usize, old: f64, new: f64) {
        let (rise, closed) = if old.is_finite() {
            (new - old, 0)
        } else {
            (new, 1)
        };
        self.work += 1 + self.raised.row(end).len();
        for (s, rate) in self.raised.row(end) {
            let side = &mut self.sides[s];
            side.least += rate * rise;
            side.open = side.open.saturating_sub(closed);
            if side.may_tighten() && !std::mem::replace(&mut side.is_queued, true) {
                self.queue.push(s, self.terms.row(s).len());
            }
        }
    }

    #[inline]
    pub(super) fn lower_sides(&mut self, end: usize, new: f64, old: f64) {
        let (rise, closed) = if old.is_finite() {
            (new - old, 0)
        } else {
            (new, 1)
        };
        for (s, rate) in self.raised.row(end) {
            let side = &mut self.sides[s];
            side.least -= rate * rise;
            side.open += closed;
        }
    }

    pub fn propagate(&mut self) -> Result<(), Empty> {
        let terms = Arc::clone(&self.terms);
        let last = self.work + ALLOWANCE + PASSES * self.size();
        self.examine_fresh_nogoods()?;
        while self.work < last {
            self.watch_nogoods()?;
            let Some(s) = self.queue.pop() else { break };
            self.sides[s as usize].is_queued = false;
            self.enforce(
                terms.row(s as usize),
                self.sides[s as usize].most,
                &Reason::Side(s),
            )?;
        }
        Ok(())
    }

    /// As `propagate`, after the limit on the objective has fallen.
    pub fn propagate_objective(&mut self) -> Result<(), Empty> {
        let side = &mut self.sides[OBJECTIVE];
        if side.may_tighten() && !std::mem::replace(&mut side.is_queued, true) {
            self.queue.push(OBJECTIVE, self.terms.row(OBJECTIVE).len());
        }
        self.propagate()
    }

    pub fn enforce_proof(&mut self, proof: &Arc<Inequality>) -> Result<(), Empty> {
        self.enforce(
            proof.terms.iter().copied(),
            proof.most,
            &Reason::Proof(Arc::clone(proof)),
        )
    }

    /// A term of a row, or its limit, with the error that the problem's numbers have.
    #[inline]
    pub(super) fn term(&self, value: f64) -> Estimate {
        Estimate {
            value,
            error: self.relative_error * value.abs(),
        }
    }

    /// Tightens what `terms <= most` implies.
    #[inline]
    fn enforce(
        &mut self,
        terms: impl ExactSizeIterator<Item = (usize, f64)> + Clone,
        most: f64,
        reason: &Reason,
    ) -> Result<(), Empty> {
        self.work += terms.len();
        let mut room = CompensatedSum::of([self.term(most)]);
        let mut widest = 0.0;
        let mut open = 0;
        for (j, a) in terms.clone() {
            let least = a * self.bounds[j].cheapest(a);
            let reach = a.abs() * self.bounds[j].width();
            if least.is_finite() {
                room.add(self.term(-least));
            } else {
                open += 1;
            }
            widest = if reach > widest { reach } else { widest };
        }
        let room = with_margin(room.total());
        if open == 0 && room < 0.0 {
            #[cfg(test)]
            self.audit_contradiction(reason);
            self.broken = Some(reason.clone());
            return Err(Empty);
        }
        if open > 1 || !(widest > room || open == 1) {
            return Ok(());
        }
        let is_alone = terms.len() == 1;
        for (j, a) in terms {
            let end = least_end(j, a);
            let width = self.bounds[j].width();
            let reached = match (open, self.level(end)) {
                (0, own) if a.abs() * width > room => own + room / a.abs(),
                (1, f64::NEG_INFINITY) => room / a.abs(),
                _ => continue,
            };
            let reached = self.term(reached).most();
            let level = if self.integer[j] {
                -(reached + NEARLY_WHOLE).floor()
            } else {
                -reached
            };
            let is_cheap = is_alone || (self.integer[j] && width < MANY_VALUES);
            let least_gain = if is_cheap {
                0.0
            } else {
                LEAST_GAIN * width.min(1.0 + reached.abs()) + LEAST_STEP
            };
            if level - self.level(end ^ 1) > least_gain && reached.abs() < LARGEST_BOUND {
                self.push(
                    Literal {
                        end: end ^ 1,
                        level,
                    },
                    reason.clone(),
                );
            }
        }
        Ok(())
    }
}

/// The most that the room in a row can be, for a point that holds to the tolerance.
#[inline]
pub(super) fn with_margin(room: Estimate) -> f64 {
    room.value + room.error + MARGIN
}

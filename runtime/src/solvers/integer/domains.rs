//! The variables' bounds at a node, tightened by propagation and undone through a trail.

use std::collections::VecDeque;

use crate::linalg::SparseMatrix;
use crate::problem::{Bounds, Domain, LinearProblem};

/// Propagation only concludes what holds by this margin, relative to the numbers involved.
const MARGIN: f64 = 1e-6;

/// The bounds cannot all hold.
pub(super) struct Empty;

#[derive(Clone)]
pub(super) struct Domains {
    rows: SparseMatrix,
    limits: Vec<Bounds>,
    pub columns: SparseMatrix,
    pub integer: Vec<bool>,
    pub bounds: Vec<Bounds>,
    /// Each change, with the bounds before it.
    pub trail: Vec<(usize, Bounds)>,
    queue: VecDeque<u32>,
    queued: Vec<bool>,
    /// How many entries propagation has read.
    pub work: usize,
}

impl Domains {
    pub fn new(problem: &LinearProblem) -> Self {
        Self {
            rows: problem.matrix.clone(),
            limits: problem.rows.clone(),
            columns: problem.matrix.transpose(),
            integer: problem.domains.iter().map(|&domain| domain == Domain::Integer).collect(),
            bounds: problem.columns.clone(),
            trail: Vec::new(),
            queue: (0..problem.rows.len() as u32).collect(),
            queued: vec![true; problem.rows.len()],
            work: 0,
        }
    }

    pub fn is_binary(&self, column: usize) -> bool {
        self.integer[column] && self.bounds[column] == Bounds::new(0.0, 1.0)
    }

    pub fn restrict(&mut self, column: usize, to: Bounds) -> Result<(), Empty> {
        let old = self.bounds[column];
        let new = old.intersect(if self.integer[column] { to.whole() } else { to });
        if new.lower > new.upper + MARGIN * (1.0 + new.upper.abs()) * f64::from(!self.integer[column]) {
            return Err(Empty);
        }
        if new != old && !new.is_empty() {
            self.trail.push((column, old));
            self.bounds[column] = new;
            let waiting = self
                .columns
                .row_slices(column)
                .0
                .iter()
                .filter(|&&i| !std::mem::replace(&mut self.queued[i as usize], true));
            self.queue.extend(waiting);
        }
        Ok(())
    }

    pub fn undo(&mut self, mark: usize) {
        self.trail.drain(mark..).rev().for_each(|(column, old)| self.bounds[column] = old);
        self.queue.drain(..).for_each(|i| self.queued[i as usize] = false);
    }

    /// Restricts a variable, and draws the consequences.
    pub fn assume(&mut self, column: usize, to: Bounds) -> Result<(), Empty> {
        self.restrict(column, to).and_then(|()| self.propagate())
    }

    pub fn propagate(&mut self) -> Result<(), Empty> {
        let (rows, last) = (std::mem::take(&mut self.rows), self.work + 1000 + 10 * self.columns.nonzeros());
        let mut result = Ok(());
        while let Some(i) = self.queue.pop_front().map(|i| i as usize) {
            self.queued[i] = false;
            if result.is_ok() && self.work < last {
                let Bounds { lower, upper } = self.limits[i];
                result = self
                    .enforce(rows.row(i), upper)
                    .and_then(|()| self.enforce(rows.row(i).map(|(j, a)| (j, -a)), -lower));
            }
        }
        self.rows = rows;
        result
    }

    /// Tightens what `terms <= most` implies.
    #[inline]
    pub fn enforce(
        &mut self,
        terms: impl ExactSizeIterator<Item = (usize, f64)> + Clone,
        most: f64,
    ) -> Result<(), Empty> {
        if most == f64::INFINITY {
            return Ok(());
        }
        self.work += terms.len();
        let (mut room, mut size, mut widest, mut open) = (most, most.abs(), 0.0, 0);
        for (j, a) in terms.clone() {
            let (least, reach) = (a * self.bounds[j].cheapest(a), a.abs() * self.bounds[j].width());
            if least.is_finite() {
                (room, size) = (room - least, size + least.abs())
            } else {
                open += 1
            }
            widest = if reach > widest { reach } else { widest };
        }
        room += MARGIN + 1e-10 * size;
        if open == 0 && room < 0.0 {
            return Err(Empty);
        }
        for (j, a) in terms.filter(|_| open <= 1 && widest > room) {
            let (own, end) = (self.bounds[j], self.bounds[j].cheapest(a));
            let reached = match (open, end.is_finite()) {
                (0, _) if a.abs() * own.width() > room => end + room / a,
                (1, false) => room / a,
                _ => continue,
            };
            let gain = (own.cheapest(-a) - reached) * a.signum();
            // Small gains on wide domains could go on for ever.
            let least_gain = if self.integer[j] && own.width() < 1e3 {
                0.0
            } else {
                0.2 * own.width().min(1.0 + reached.abs()) + 1e-3
            };
            if gain > least_gain && reached.abs() < 1e9 {
                self.restrict(
                    j,
                    if a > 0.0 { Bounds::new(f64::NEG_INFINITY, reached) } else { Bounds::new(reached, f64::INFINITY) },
                )?;
            }
        }
        Ok(())
    }

    /// What fixing a variable implies for the others, or `None` if it is impossible.
    pub fn probe(&mut self, column: usize, value: f64) -> Option<Vec<(usize, Bounds)>> {
        let mark = self.trail.len();
        let implied = self.assume(column, Bounds::fixed(value)).ok().map(|()| {
            let mut changed: Vec<_> = self.trail[mark..].iter().map(|&(j, _)| (j, self.bounds[j])).collect();
            changed.sort_by_key(|change| change.0);
            changed.dedup_by_key(|change| change.0);
            changed
        });
        self.undo(mark);
        implied
    }
}

//! The variables' bounds at a node: tightened by propagation, each with its reason, and undone
//! through a trail.

mod analysis;
#[cfg(test)]
mod audit;
mod nogoods;
mod propagation;
mod queue;

use std::sync::Arc;

use crate::linalg::SparseMatrix;
use crate::problem::{Bounds, Domain, LinearProblem};
use analysis::Activities;
use nogoods::Nogoods;
pub(crate) use nogoods::SharedNogood;
use propagation::Side;
use queue::Queue;

/// Propagation only concludes what holds by this margin, beside the errors of the numbers involved.
const MARGIN: f64 = 1e-6;

const NONE: u32 = u32::MAX;

/// The bounds cannot all hold.
pub(crate) struct Empty;

/// `x >= level` for the end `2 * column`, and `-x >= level` for the end after it.
#[derive(Clone, Copy)]
struct Literal {
    end: usize,
    level: f64,
}

impl Literal {
    /// For an integer.
    fn negated(self) -> Self {
        Self {
            end: self.end ^ 1,
            level: 1.0 - self.level,
        }
    }
}

/// The end at which a term is least.
#[inline]
fn least_end(column: usize, coefficient: f64) -> usize {
    2 * column + usize::from(coefficient < 0.0)
}

/// `terms <= most`, for every solution that is worth finding.
pub(crate) struct Inequality {
    pub terms: Vec<(usize, f64)>,
    pub most: f64,
}

#[derive(Clone)]
pub(crate) enum Reason {
    /// A branch, or a guess.
    Choice,
    /// It follows from the choices so far, but no record says how.
    Unknown,
    Side(u32),
    Proof(Arc<Inequality>),
    Nogood(u32),
    /// It follows from the level of this one end.
    End(usize),
}

impl Reason {
    pub fn lower_bound_of(column: usize) -> Self {
        Self::End(2 * column)
    }

    pub fn upper_bound_of(column: usize) -> Self {
        Self::End(2 * column + 1)
    }
}

#[derive(Clone)]
struct Change {
    literal: Literal,
    /// The change before it at the same end, and the last choice up to it.
    previous: u32,
    choice: u32,
    reason: Reason,
}

#[derive(Clone)]
pub(crate) struct Domains {
    /// Each finite side of a row, as `terms <= most`. The objective is the first.
    terms: Arc<SparseMatrix>,
    sides: Vec<Side>,
    /// By end: the sides whose least activity it raises, and how fast.
    raised: Arc<SparseMatrix>,
    /// That of the problem's numbers.
    relative_error: f64,
    integer: Vec<bool>,
    bounds: Vec<Bounds>,
    /// By end: its level at the root, and its latest change.
    global: Vec<f64>,
    latest: Vec<u32>,
    trail: Vec<Change>,
    /// How much of the trail the nogoods have seen.
    watched: usize,
    queue: Queue,
    nogoods: Nogoods,
    /// What the last `Empty` broke, if that is known.
    broken: Option<Reason>,
    activities: Activities,
    work: usize,
    #[cfg(test)]
    debug_solution: Option<crate::problem::DebugSolution>,
    /// The search's cutoff.
    #[cfg(test)]
    pub debug_cutoff: f64,
}

impl Domains {
    pub fn new(problem: &LinearProblem) -> Self {
        let n = problem.columns.len();
        let mut terms = SparseMatrix::with_columns(n);
        let mut sides = vec![Side::new(f64::INFINITY)];
        terms.push_row(problem.cost_terms());
        for (i, limits) in problem.rows.iter().enumerate() {
            for sign in [1.0, -1.0]
                .into_iter()
                .filter(|&sign| limits.times(sign).upper.is_finite())
            {
                terms.push_row(problem.matrix.row(i).map(|(j, a)| (j, sign * a)));
                sides.push(Side::new(limits.times(sign).upper));
            }
        }
        let mut by_end = SparseMatrix::with_columns(2 * n);
        for s in 0..sides.len() {
            by_end.push_row(terms.row(s).map(|(j, a)| (least_end(j, a), a.abs())));
        }
        let mut queue = Queue::default();
        for s in 0..sides.len() {
            queue.push(s, terms.row(s).len());
        }
        let mut domains = Self {
            terms: Arc::new(terms),
            queue,
            sides,
            raised: Arc::new(by_end.transpose()),
            relative_error: problem.relative_error(),
            integer: problem
                .domains
                .iter()
                .map(|&domain| domain == Domain::Integer)
                .collect(),
            bounds: problem.columns.clone(),
            global: vec![0.0; 2 * n],
            latest: vec![NONE; 2 * n],
            trail: Vec::new(),
            watched: 0,
            nogoods: Nogoods::new(2 * n),
            broken: None,
            activities: Activities::new(n),
            work: 0,
            #[cfg(test)]
            debug_solution: problem.debug_solution.clone(),
            #[cfg(test)]
            debug_cutoff: f64::INFINITY,
        };
        domains.forget_trail();
        domains
    }

    #[inline]
    pub fn bounds(&self) -> &[Bounds] {
        &self.bounds
    }

    pub fn is_integer(&self, column: usize) -> bool {
        self.integer[column]
    }

    /// How many entries have been read, by propagation and by the parts that count theirs here.
    pub fn work(&self) -> usize {
        self.work
    }

    pub fn count_work(&mut self, entries: usize) {
        self.work += entries;
    }

    pub fn is_binary(&self, column: usize) -> bool {
        self.integer[column] && self.bounds[column] == Bounds::new(0.0, 1.0)
    }

    /// About how many entries a look at every row reads.
    pub fn size(&self) -> usize {
        self.terms.nonzeros()
    }

    #[inline]
    fn level(&self, end: usize) -> f64 {
        let Bounds { lower, upper } = self.bounds[end / 2];
        [lower, -upper][end % 2]
    }

    #[inline]
    fn holds(&self, literal: Literal) -> bool {
        self.level(literal.end) >= literal.level
    }

    /// A place in the trail to come back to.
    pub fn mark(&self) -> usize {
        self.trail.len()
    }

    /// Makes the current bounds those of the root.
    pub fn make_global(&mut self) {
        if !self.trail.is_empty() {
            self.forget_trail();
        }
    }

    fn forget_trail(&mut self) {
        for change in self.trail.drain(..) {
            self.latest[change.literal.end] = NONE;
        }
        self.watched = 0;
        for end in 0..self.global.len() {
            self.global[end] = self.level(end);
        }
        for s in 0..self.sides.len() {
            self.sum_afresh(s);
        }
    }

    #[inline]
    fn set_level(&mut self, end: usize, level: f64) {
        let bounds = &mut self.bounds[end / 2];
        if end.is_multiple_of(2) {
            bounds.lower = level + 0.0
        } else {
            bounds.upper = 0.0 - level
        }
    }

    /// The literal must be new, and must not cross the other end.
    fn push(&mut self, literal: Literal, reason: Reason) {
        #[cfg(test)]
        self.audit_change(literal, &reason);
        let at = self.trail.len() as u32;
        let old = self.level(literal.end);
        let choice = if matches!(reason, Reason::Choice) {
            at
        } else {
            self.trail.last().map_or(0, |last| last.choice)
        };
        let previous = std::mem::replace(&mut self.latest[literal.end], at);
        self.trail.push(Change {
            literal,
            previous,
            choice,
            reason,
        });
        self.set_level(literal.end, literal.level);
        self.raise_sides(literal.end, old, literal.level);
    }

    pub fn undo(&mut self, mark: usize) {
        while self.trail.len() > mark {
            let Some(Change {
                literal: Literal { end, level },
                previous,
                ..
            }) = self.trail.pop()
            else {
                break;
            };
            let old = self.level_after(previous, end);
            self.latest[end] = previous;
            self.set_level(end, old);
            self.lower_sides(end, level, old);
        }
        self.watched = self.watched.min(mark);
        while let Some(s) = self.queue.pop() {
            self.sides[s as usize].is_queued = false;
        }
    }

    /// The level of an end after one of its changes, or before any.
    #[inline]
    fn level_after(&self, change: u32, end: usize) -> f64 {
        self.trail
            .get(change as usize)
            .map_or(self.global[end], |change| change.literal.level)
    }

    pub fn restrict(&mut self, column: usize, to: Bounds, reason: &Reason) -> Result<(), Empty> {
        let old = self.bounds[column];
        let new = old.intersect(if self.integer[column] { to.whole() } else { to });
        if new.lower
            > new.upper + MARGIN * (1.0 + new.upper.abs()) * f64::from(!self.integer[column])
        {
            #[cfg(test)]
            self.audit_contradiction(reason);
            self.broken = None;
            return Err(Empty);
        }
        for (end, level) in [(2 * column, new.lower), (2 * column + 1, -new.upper)] {
            if level > self.level(end) && !new.is_empty() {
                self.push(Literal { end, level }, reason.clone());
            }
        }
        Ok(())
    }

    /// Chooses bounds for a variable, and draws the consequences.
    pub fn assume(&mut self, column: usize, to: Bounds) -> Result<(), Empty> {
        self.restrict(column, to, &Reason::Choice)
            .and_then(|()| self.propagate())
    }

    /// What fixing a variable implies, in column order, or `None` if it is impossible.
    pub fn probe(&mut self, column: usize, value: f64) -> Option<Vec<(usize, Bounds)>> {
        let mark = self.mark();
        let implied = self.assume(column, Bounds::fixed(value)).ok().map(|()| {
            let mut changed: Vec<usize> = self.trail[mark..]
                .iter()
                .map(|change| change.literal.end / 2)
                .collect();
            changed.sort_unstable();
            changed.dedup();
            changed.into_iter().map(|j| (j, self.bounds[j])).collect()
        });
        self.undo(mark);
        implied
    }
}

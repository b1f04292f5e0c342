//! Narrows a box by interval arithmetic, forward and backward through each row and relation
//! (Belotti et al. 2009, sec. 4.1). Every step is rounded outward.

use std::collections::VecDeque;

use optiform_formula::{Id, Interval, Op, narrow_step};

use crate::linalg::SparseMatrix;
use crate::problem::Bounds;
use crate::reformulate::network::{Condition, Link, Network, Relation};
use crate::solvers::search::domains::Empty;

/// A sum is known to this share of the sizes of its terms. Its limits are widened by the second
/// number, since data in decimals may meet an equation only so nearly.
const SUM_ERROR: f64 = 1e-13;
const LIMIT_ROOM: f64 = 1e-11;

/// A larger term would swamp the others in a sum, and counts as infinite.
const LARGEST_TERM: f64 = 1e13;

/// A bound is passed on if it has moved by this share of its range.
const WORTHWHILE: f64 = 0.02;

/// A whole column reaches a whole number that is this far outside its bounds.
const WHOLE_ROOM: f64 = 1e-7;

/// Each constraint is visited at most about this many times in one run.
const MOST_VISITS: usize = 15;

pub(super) fn interval(bounds: Bounds) -> Interval {
    Interval::new(bounds.lower, bounds.upper)
}

fn is_plain(link: Link) -> bool {
    link.scale == 1.0 && link.shift == 0.0
}

/// Encloses the values of a link.
pub(super) fn range_of(link: Link, bounds: &[Bounds]) -> Interval {
    let own = interval(bounds[link.column]);
    if is_plain(link) {
        own
    } else {
        own * Interval::point(link.scale) + Interval::point(link.shift)
    }
}

/// The least of a sum. Infinite terms are counted, so that any term can be taken out again.
#[derive(Default)]
struct Least {
    finite: f64,
    size: f64,
    infinite: usize,
}

impl Least {
    fn of(terms: impl Iterator<Item = f64>) -> Self {
        let mut least = Self::default();
        for term in terms {
            if term >= -LARGEST_TERM {
                least.finite += term.min(LARGEST_TERM);
                least.size += term.abs().min(LARGEST_TERM);
            } else {
                least.infinite += 1;
            }
        }
        least
    }

    fn without(&self, term: f64) -> f64 {
        let is_finite = term >= -LARGEST_TERM;
        if self.infinite > usize::from(!is_finite) {
            return f64::NEG_INFINITY;
        }
        self.finite
            - if is_finite {
                term.min(LARGEST_TERM)
            } else {
                0.0
            }
            - SUM_ERROR * self.size
    }
}

/// The constraints are numbered: the rows, the objective, the relations, and the conditions.
pub(super) struct Propagator<'a> {
    network: &'a Network,
    /// With the objective as their last.
    rows: SparseMatrix,
    by_column: SparseMatrix,
    queue: VecDeque<usize>,
    is_queued: Vec<bool>,
}

impl<'a> Propagator<'a> {
    pub fn new(network: &'a Network) -> Self {
        let mut rows = network.linear.matrix.clone();
        rows.columns = network.linear.columns.len();
        rows.push_row(network.linear.cost_terms());
        let mut members = rows.clone();
        for relation in &network.relations {
            members.push_row(
                relation
                    .operands()
                    .chain([relation.result()])
                    .map(|j| (j, 1.0)),
            );
        }
        for condition in &network.conditions {
            members.push_row([(condition.switch.column, 1.0), (condition.column, 1.0)]);
        }
        Self {
            network,
            rows,
            by_column: members.transpose(),
            queue: VecDeque::new(),
            is_queued: vec![false; members.nrows()],
        }
    }

    fn enqueue(&mut self, constraint: usize) {
        if !std::mem::replace(&mut self.is_queued[constraint], true) {
            self.queue.push_back(constraint);
        }
    }

    /// Has the next run look at all that this column stands in.
    pub fn note_change(&mut self, column: usize) {
        for place in self.by_column.starts[column]..self.by_column.starts[column + 1] {
            self.enqueue(self.by_column.indices[place] as usize);
        }
    }

    pub fn note_everything(&mut self) {
        for constraint in 0..self.is_queued.len() {
            self.enqueue(constraint);
        }
    }

    /// Loses no feasible point whose objective is at most `cutoff`.
    pub fn run(&mut self, bounds: &mut [Bounds], cutoff: f64) -> Result<(), Empty> {
        self.enqueue(self.rows.nrows() - 1);
        let mut result = Ok(());
        let mut visits = MOST_VISITS * self.is_queued.len();
        while let Some(constraint) = self.queue.pop_front() {
            self.is_queued[constraint] = false;
            if result.is_ok() && visits > 0 {
                visits -= 1;
                result = self.visit(constraint, bounds, cutoff);
            }
        }
        result
    }

    /// The least objective that the bounds allow.
    pub fn least_objective(&self, bounds: &[Bounds]) -> f64 {
        let terms = self
            .rows
            .row(self.rows.nrows() - 1)
            .map(|(j, cost)| cost * bounds[j].cheapest(cost));
        Least::of(terms.chain([self.network.linear.offset])).without(0.0)
    }

    fn visit(
        &mut self,
        constraint: usize,
        bounds: &mut [Bounds],
        cutoff: f64,
    ) -> Result<(), Empty> {
        let Network {
            linear,
            relations,
            conditions,
            ..
        } = self.network;
        let Some(later) = constraint.checked_sub(self.rows.nrows()) else {
            let objective =
                Bounds::at_most(cutoff - linear.offset + SUM_ERROR * linear.offset.abs());
            let limits = linear.rows.get(constraint).copied().unwrap_or(objective);
            self.row_at_most(constraint, 1.0, limits.upper, bounds)?;
            return self.row_at_most(constraint, -1.0, -limits.lower, bounds);
        };
        match relations.get(later) {
            Some(&relation) => self.relation(relation, bounds),
            None => self.condition(&conditions[later - relations.len()], bounds),
        }
    }

    /// For `sign` times the row.
    fn row_at_most(
        &mut self,
        row: usize,
        sign: f64,
        limit: f64,
        bounds: &mut [Bounds],
    ) -> Result<(), Empty> {
        if limit == f64::INFINITY {
            return Ok(());
        }
        let limit = limit + LIMIT_ROOM + SUM_ERROR * limit.abs();
        let least_term = |a: f64, bounds: Bounds| a * bounds.cheapest(a);
        let least = Least::of(
            self.rows
                .row(row)
                .map(|(j, a)| least_term(sign * a, bounds[j])),
        );
        if least.without(0.0) > limit {
            return Err(Empty);
        }
        if least.infinite > 1 {
            return Ok(());
        }
        for place in self.rows.starts[row]..self.rows.starts[row + 1] {
            let j = self.rows.indices[place] as usize;
            let a = sign * self.rows.values[place];
            let most = limit - least.without(least_term(a, bounds[j]));
            if most < a * bounds[j].cheapest(-a) {
                self.restrict(j, interval(Bounds::at_most(most).over(a)), bounds)?;
            }
        }
        Ok(())
    }

    fn relation(&mut self, relation: Relation, bounds: &mut [Bounds]) -> Result<(), Empty> {
        match relation {
            Relation::Product { result, factors } => {
                self.restrict(
                    result,
                    interval(bounds[factors[0]]) * interval(bounds[factors[1]]),
                    bounds,
                )?;
                let ranges = factors.map(|j| interval(bounds[j]));
                let allowed =
                    narrow_step(Op::Multiply(Id(0), Id(1)), interval(bounds[result]), |id| {
                        ranges[id.index()]
                    });
                self.restrict(factors[0], allowed[0], bounds)?;
                self.restrict(factors[1], allowed[1], bounds)
            }
            Relation::Curve {
                result,
                curve,
                argument,
            } => {
                let allowed = curve.preimage(interval(bounds[result]), range_of(argument, bounds));
                if allowed.is_empty() {
                    return Err(Empty);
                }
                self.restrict(result, curve.image(allowed), bounds)?;
                let own = if is_plain(argument) {
                    allowed
                } else {
                    (allowed - Interval::point(argument.shift)) / Interval::point(argument.scale)
                };
                self.restrict(argument.column, own, bounds)
            }
        }
    }

    fn condition(
        &mut self,
        &Condition {
            switch,
            column,
            limits,
        }: &Condition,
        bounds: &mut [Bounds],
    ) -> Result<(), Empty> {
        let room = LIMIT_ROOM + SUM_ERROR * limits.magnitude();
        let limits = interval(limits) + Interval::new(-room, room);
        if switch.is_forced_by(bounds) {
            self.restrict(column, limits, bounds)
        } else if limits.intersect(interval(bounds[column])).is_empty() {
            self.restrict(switch.column, interval(switch.negated().bounds()), bounds)
        } else {
            Ok(())
        }
    }

    /// An end that is NaN restricts nothing.
    pub fn restrict(
        &mut self,
        column: usize,
        to: Interval,
        bounds: &mut [Bounds],
    ) -> Result<(), Empty> {
        let old = bounds[column];
        // An end next to zero has been rounded outward, and would hide the column's sign.
        let end = |end: f64| if end.is_subnormal() { 0.0 } else { end };
        let mut new = Bounds::new(old.lower.max(end(to.lower)), old.upper.min(end(to.upper)));
        if self.network.is_whole[column] {
            new = Bounds::new(
                (new.lower - WHOLE_ROOM).ceil() + 0.0,
                (new.upper + WHOLE_ROOM).floor() + 0.0,
            );
        }
        if new.lower > new.upper {
            return Err(Empty);
        }
        bounds[column] = new;
        let scale = if old.width().is_finite() {
            old.width()
        } else {
            new.magnitude()
        };
        if new.lower - old.lower > WORTHWHILE * scale || old.upper - new.upper > WORTHWHILE * scale
        {
            self.note_change(column);
        }
        Ok(())
    }
}

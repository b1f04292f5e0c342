//! Rewrites a model with more variables and rows, so that it is smooth and its Hessian sparse.
//!
//! A kink in convex position becomes a variable that bounds its arguments. For a norm the row
//! is `squares / t <= t`, which is convex and smooth for `t > 0` (Benson and Vanderbei 2003).
//! A long sum inside a function becomes a variable, with an equation.

use super::evaluate::Evaluation;
use super::group::{Group, Target};
use super::kernel::{Kernel, Shape, Source};
use super::{Builtin, Graph};
use crate::linalg::SparseMatrix;
use crate::problem::{Bounds, Domain, LinearProblem};

/// Sums over more variables than this are lifted. A nonlinear equation is harder to meet, so it has
/// to save more.
const LONG_LINEAR: usize = 60;
const LONG_NONLINEAR: usize = 1000;

/// A bound on a kink starts this far above it, relative to its size.
const HEADROOM: f64 = 0.1;

const QUOTIENT: Kernel = Kernel {
    inputs: &[Source::Slot, Source::Variable],
    parameters: 0,
    shape: Shape::Smooth,
    pairs: &[(1, 0), (1, 1)],
    roots: &[],
    value: |block| block.map(|[a, t], []| [a / t]),
    gradient: |block| block.map(|[a, t], []| [a / t, 1.0 / t, -a / (t * t)]),
    hessian: |block| block.map(|[a, t], []| [-1.0 / (t * t), 2.0 * a / (t * t * t)]),
    residuals: |_| {},
};

/// The original columns and rows come first.
pub(crate) struct Lifted {
    pub problem: LinearProblem,
    pub graph: Graph,
    pub start: Vec<f64>,
    /// The statement that each added row came from.
    pub origins: Vec<&'static str>,
}

struct Lifter<'a> {
    old: &'a Graph,
    new: Lifted,
    is_linear: Vec<bool>,
    /// The row that stands for each slot that became a variable.
    slot_rows: Vec<Option<usize>>,
    /// Entries to add, as `(row or slot, column, value)`.
    row_entries: Vec<(usize, usize, f64)>,
    slot_entries: Vec<(usize, usize, f64)>,
    /// The rows' terms in slots, which are read last.
    readings: Group,
    quotients: Group,
}

impl Evaluation<'_> {
    /// `None` if there is nothing to rewrite.
    pub fn lifted(&mut self, x: &[f64]) -> Option<Lifted> {
        if self.slots.is_empty() {
            return None;
        }
        let incentives = self.incentives(x);
        let graph = self.graph;
        let lengths: Vec<usize> = self
            .slot_patterns()
            .matrix
            .starts
            .windows(2)
            .map(|row| row[1] - row[0])
            .collect();
        let is_lifted = |group: &Group, tuple| {
            group.is_convex_kink(tuple, self.pressure_on(group, tuple, &incentives))
        };
        let mut lifter = Lifter::new(self.linear, graph, x);
        for group in &graph.groups {
            let among_slots = group
                .kernel
                .pairs
                .iter()
                .filter(|&&(a, b)| [a, b].map(|k| group.kernel.inputs[k]) == [Source::Slot; 2]);
            for &input in among_slots.flat_map(|(a, b)| [a, b]) {
                for slot in (0..group.len)
                    .filter(|&tuple| !is_lifted(group, tuple))
                    .map(|tuple| group.inputs[input].get(tuple))
                {
                    let long = if lifter.is_linear[slot] {
                        LONG_LINEAR
                    } else {
                        LONG_NONLINEAR
                    };
                    if lengths[slot] > long && lifter.slot_rows[slot].is_none() {
                        lifter.lift_slot(slot, self.slots[slot], group.statement);
                    }
                }
            }
        }
        for group in &graph.groups {
            let mut parts = [group.target, Target::Row]
                .map(|target| Group::new(group.kernel, group.statement, target));
            for tuple in 0..group.len {
                let own = group.targets.get(tuple);
                let moved = (group.target == Target::Slot)
                    .then(|| lifter.slot_rows[own])
                    .flatten();
                let part = &mut parts[usize::from(moved.is_some())];
                let index = moved.unwrap_or(own);
                if is_lifted(group, tuple) {
                    lifter.lift_kink(group, tuple, (part.target, index), &self.slots);
                } else {
                    part.push_from(group, tuple, index);
                }
            }
            lifter
                .new
                .graph
                .groups
                .extend(parts.into_iter().filter(|part| part.len > 0));
        }
        (!lifter.new.origins.is_empty()).then(|| lifter.finish())
    }
}

impl<'a> Lifter<'a> {
    fn new(problem: &LinearProblem, old: &'a Graph, x: &[f64]) -> Self {
        let graph = Graph {
            slot_constants: old.slot_constants.clone(),
            ..Graph::default()
        };
        Self {
            old,
            new: Lifted {
                problem: problem.clone(),
                graph,
                start: x.to_vec(),
                origins: Vec::new(),
            },
            is_linear: old.linear_slots(),
            slot_rows: vec![None; old.slot_constants.len()],
            row_entries: Vec::new(),
            slot_entries: Vec::new(),
            readings: Group::new(
                Builtin::Identity.kernel(),
                "`abs`, `min` or `max`",
                Target::Row,
            ),
            quotients: Group::new(&QUOTIENT, "`norm`", Target::Row),
        }
    }

    fn add_variable(&mut self, bounds: Bounds, start: f64) -> usize {
        self.new.start.push(start);
        self.new.problem.add_column(bounds, Domain::Real)
    }

    /// Adds a row with the term `-sign * column`, and with `factor` times a slot's linear part.
    fn add_row(
        &mut self,
        (column, sign): (usize, f64),
        (slot, factor): (usize, f64),
        bounds: Bounds,
        origin: &'static str,
    ) -> usize {
        let terms = self
            .old
            .slot_terms
            .row(slot)
            .map(|(j, a)| (j, factor * a))
            .filter(|term| term.1 != 0.0);
        let constant = if factor == 0.0 {
            0.0
        } else {
            factor * self.old.slot_constants[slot]
        };
        self.new.origins.push(origin);
        self.new
            .problem
            .add_row(terms.chain([(column, -sign)]), bounds.plus(-constant))
    }

    fn lift_slot(&mut self, slot: usize, value: f64, origin: &'static str) {
        let column = self.add_variable(Bounds::FREE, value);
        self.slot_rows[slot] =
            Some(self.add_row((column, 1.0), (slot, 1.0), Bounds::fixed(0.0), origin));
        self.slot_entries.push((slot, column, 1.0));
        self.new.graph.slot_constants[slot] = 0.0;
    }

    fn lift_kink(
        &mut self,
        group: &Group,
        tuple: usize,
        (target, index): (Target, usize),
        slots: &[f64],
    ) {
        let first = group.inputs[0].get(tuple);
        let last = group.inputs[group.inputs.len() - 1].get(tuple);
        let at_most_zero = Bounds::NONNEGATIVE.times(-1.0);
        let above = |value: f64| value + HEADROOM * value.abs().max(1.0);
        let column = if group.kernel.shape == Shape::Builtin(Builtin::Root) {
            let column = self.add_variable(Bounds::NONNEGATIVE, above(slots[first].sqrt()));
            let row = self.add_row((column, 1.0), (first, 0.0), at_most_zero, group.statement);
            self.quotients.push(row, &[first, column], &[]);
            column
        } else {
            let sign = if group.kernel.shape == Shape::Builtin(Builtin::Min) {
                -1.0
            } else {
                1.0
            };
            let arguments = [
                (first, sign),
                (last, if group.inputs.len() == 1 { -sign } else { sign }),
            ];
            let [a, b] = arguments.map(|(slot, factor)| factor * slots[slot]);
            let column = self.add_variable(Bounds::FREE, sign * above(a.max(b)));
            for (slot, factor) in arguments {
                let direct = if self.is_linear[slot] { factor } else { 0.0 };
                let row = self.add_row(
                    (column, sign),
                    (slot, direct),
                    at_most_zero,
                    group.statement,
                );
                if !self.is_linear[slot] {
                    self.readings.push(row, &[slot], &[factor]);
                }
            }
            column
        };
        let scale = group.parameters[0].get(tuple);
        match target {
            Target::Objective => self.new.problem.cost[column] = scale,
            Target::Row => self.row_entries.push((index, column, scale)),
            Target::Slot => self.slot_entries.push((index, column, scale)),
        }
    }

    fn finish(mut self) -> Lifted {
        let Lifted { problem, graph, .. } = &mut self.new;
        let slot_rows = &self.slot_rows;
        let rows = problem.rows.len();
        let columns = problem.columns.len();
        self.row_entries.extend(problem.matrix.triplets());
        problem.matrix = SparseMatrix::from_entries(rows, columns, self.row_entries);
        self.slot_entries.extend(
            self.old
                .slot_terms
                .triplets()
                .filter(|entry| slot_rows[entry.0].is_none()),
        );
        graph.slot_terms = SparseMatrix::from_entries(slot_rows.len(), columns, self.slot_entries);
        graph.groups.extend(
            [self.readings, self.quotients]
                .into_iter()
                .filter(|group| group.len > 0),
        );
        self.new
    }
}

//! Rewrites a nonlinear model with more variables and rows, so that it is smooth and its Hessian
//! sparse.
//!
//! - `abs`, `min` and `max` in a convex position become the columns and rows of [`Kink`].
//! - A norm in a convex position becomes a variable `t` with the row `squares / t <= t`, which is
//!   convex and smooth for `t > 0` (Benson and Vanderbei 2003).
//! - A long sum inside a function becomes a variable, with an equation.

use std::ops::Range;

use optiform_formula::{Id, Op};

use crate::eval::{Builtin, Evaluation, Graph, Group, Kernel, Shape, Source, Target};
use crate::linalg::SparseMatrix;
use crate::problem::{Bounds, Domain, Kink, KinkColumns, LinearProblem};

/// Sums over more variables than this are lifted. A nonlinear equation is harder to meet, so it has
/// to save more.
const LONG_LINEAR: usize = 60;
const LONG_NONLINEAR: usize = 1000;

/// A barrier method needs a start inside the rows, so a kink's value starts this far to its slack
/// side, relative to its size.
const HEADROOM: f64 = 0.1;

const QUOTIENT: Kernel = Kernel {
    inputs: &[Source::Slot, Source::Variable],
    parameters: 0,
    shape: Shape::Smooth,
    pairs: &[(1, 0), (1, 1)],
    roots: &[],
    formula: &[Op::Input(0), Op::Input(1), Op::Divide(Id(0), Id(1))],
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

/// `None` if there is nothing to rewrite.
pub(crate) fn lift(problem: &LinearProblem, graph: &Graph, start: &[f64]) -> Option<Lifted> {
    if graph.slot_constants.is_empty() {
        return None;
    }
    let mut evaluation = Evaluation::new(problem, graph);
    let incentives = evaluation.incentives(start);
    let lengths = evaluation.slot_lengths();
    let is_lifted =
        |group: &Group, tuple: usize| group.is_convex_kink(tuple, incentives.on(group, tuple));

    let mut lifter = Lifter::new(problem, graph, start, evaluation.slot_values());
    for group in &graph.groups {
        for input in inputs_with_outer_products(group) {
            for tuple in (0..group.len).filter(|&tuple| !is_lifted(group, tuple)) {
                let slot = group.inputs[input].get(tuple);
                lifter.lift_slot_if_long(slot, lengths[slot], group.statement);
            }
        }
    }
    for group in &graph.groups {
        lifter.rewrite(group, |tuple| is_lifted(group, tuple));
    }
    if lifter.new.origins.is_empty() {
        return None;
    }
    Some(lifter.finish())
}

/// A second derivative by two slots fills the Hessian with the outer product of their gradients.
fn inputs_with_outer_products(group: &Group) -> impl Iterator<Item = usize> {
    let is_slot = |input: usize| group.sources[input] == Source::Slot;
    let pairs = group.kernel.pairs.iter().map(|&(a, b)| [a, b]);
    pairs
        .filter(move |&[a, b]| is_slot(a) && is_slot(b))
        .flatten()
}

fn headroom(value: f64) -> f64 {
    HEADROOM * value.abs().max(1.0)
}

struct Lifter<'a> {
    old: &'a Graph,
    new: Lifted,
    /// The value of each slot at the start.
    slots: &'a [f64],
    is_linear: Vec<bool>,
    /// The row that stands for each slot that became a variable.
    slot_rows: Vec<Option<usize>>,
    /// Entries to add, as `(row or slot, column, value)`.
    row_entries: Vec<(usize, usize, f64)>,
    slot_entries: Vec<(usize, usize, f64)>,
    /// The new rows' terms in slots. They go last in the graph, when every slot is finished.
    arguments: Group,
    quotients: Group,
}

impl<'a> Lifter<'a> {
    fn new(problem: &LinearProblem, old: &'a Graph, start: &[f64], slots: &'a [f64]) -> Self {
        let graph = Graph {
            slot_constants: old.slot_constants.clone(),
            ..Graph::default()
        };
        let identity = Builtin::Identity.kernel();
        Self {
            old,
            new: Lifted {
                problem: problem.clone(),
                graph,
                start: start.to_vec(),
                origins: Vec::new(),
            },
            slots,
            is_linear: old.linear_slots(),
            slot_rows: vec![None; old.slot_constants.len()],
            row_entries: Vec::new(),
            slot_entries: Vec::new(),
            arguments: Group::new(identity, "`abs`, `min` or `max`", Target::Row),
            quotients: Group::new(&QUOTIENT, "`norm`", Target::Row),
        }
    }

    fn add_variable(&mut self, bounds: Bounds, start: f64) -> usize {
        self.new.start.push(start);
        self.new.problem.add_column(bounds, Domain::Real)
    }

    fn add_row(
        &mut self,
        terms: impl IntoIterator<Item = (usize, f64)>,
        limits: Bounds,
        origin: &'static str,
    ) -> usize {
        self.new.origins.push(origin);
        self.new.problem.add_row(terms, limits)
    }

    /// Adds a row of the slot's linear part plus `terms`.
    fn add_row_on_slot(
        &mut self,
        slot: usize,
        terms: impl IntoIterator<Item = (usize, f64)>,
        limits: Bounds,
        origin: &'static str,
    ) -> usize {
        let linear_part = self.old.slot_terms.row(slot).filter(|&(_, a)| a != 0.0);
        let limits = limits.plus(-self.old.slot_constants[slot]);
        self.add_row(linear_part.chain(terms), limits, origin)
    }

    /// `length` is the number of variables that the slot depends on.
    fn lift_slot_if_long(&mut self, slot: usize, length: usize, origin: &'static str) {
        let longest = if self.is_linear[slot] {
            LONG_LINEAR
        } else {
            LONG_NONLINEAR
        };
        if length <= longest || self.slot_rows[slot].is_some() {
            return;
        }
        let column = self.add_variable(Bounds::FREE, self.slots[slot]);
        let row = self.add_row_on_slot(slot, [(column, -1.0)], Bounds::fixed(0.0), origin);
        self.slot_rows[slot] = Some(row);
        self.slot_entries.push((slot, column, 1.0));
        self.new.graph.slot_constants[slot] = 0.0;
    }

    /// Copies a group's tuples, less the lifted kinks. Those that were added to a lifted slot are
    /// added to its row instead.
    fn rewrite(&mut self, group: &Group, is_lifted: impl Fn(usize) -> bool) {
        let mut kept = group.emptied(group.target);
        let mut moved = group.emptied(Target::Row);
        for tuple in 0..group.len {
            let own = group.targets.get(tuple);
            let row = match group.target {
                Target::Slot => self.slot_rows[own],
                Target::Row | Target::Objective => None,
            };
            let (part, index) = match row {
                Some(row) => (&mut moved, row),
                None => (&mut kept, own),
            };
            if !is_lifted(tuple) {
                part.push_from(group, tuple, index);
                continue;
            }
            let columns = match group.kink() {
                Some(kink) => self.lift_kink(kink, group, tuple),
                None => self.lift_norm(group, tuple),
            };
            let scale = group.parameters[0].get(tuple);
            for column in columns {
                match part.target {
                    Target::Objective => self.new.problem.cost[column] = scale,
                    Target::Row => self.row_entries.push((index, column, scale)),
                    Target::Slot => self.slot_entries.push((index, column, scale)),
                }
            }
        }
        let parts = [kept, moved].into_iter().filter(|part| part.len > 0);
        self.new.graph.groups.extend(parts);
    }

    /// Returns the columns that sum to its value.
    fn lift_kink(&mut self, kink: Kink, group: &Group, tuple: usize) -> Range<usize> {
        let columns = KinkColumns::add_to(&mut self.new.problem, kink);
        let side = kink.slack_side();
        let mut outermost = f64::NEG_INFINITY;
        for slot in group.inputs.iter().map(|input| input.get(tuple)) {
            outermost = outermost.max(side * self.slots[slot]);
            let terms = columns.row_terms();
            if self.is_linear[slot] {
                self.add_row_on_slot(slot, terms, kink.row_limits(), group.statement);
            } else {
                let row = self.add_row(terms, kink.row_limits(), group.statement);
                self.arguments.push(row, &[slot], &[1.0]);
            }
        }

        let start = &mut self.new.start;
        start.resize(columns.all().end, 0.0);
        columns.evaluate(side * outermost, start);
        for column in columns.all() {
            start[column] += side * headroom(outermost);
        }
        columns.all()
    }

    /// Returns the one column of its value.
    fn lift_norm(&mut self, group: &Group, tuple: usize) -> Range<usize> {
        let squares = group.inputs[0].get(tuple);
        let norm = self.slots[squares].sqrt();
        let column = self.add_variable(Bounds::NONNEGATIVE, norm + headroom(norm));
        let row = self.add_row([(column, -1.0)], Bounds::NONPOSITIVE, group.statement);
        self.quotients.push(row, &[squares, column], &[]);
        column..column + 1
    }

    fn finish(mut self) -> Lifted {
        let Lifted { problem, graph, .. } = &mut self.new;
        let rows = problem.rows.len();
        let columns = problem.columns.len();
        self.row_entries.extend(problem.matrix.triplets());
        problem.matrix = SparseMatrix::from_entries(rows, columns, self.row_entries);

        let old_entries = self.old.slot_terms.triplets();
        let kept = old_entries.filter(|&(slot, _, _)| self.slot_rows[slot].is_none());
        self.slot_entries.extend(kept);
        graph.slot_terms = SparseMatrix::from_entries(self.slots.len(), columns, self.slot_entries);

        let added = [self.arguments, self.quotients].into_iter();
        graph.groups.extend(added.filter(|group| group.len > 0));
        self.new
    }
}

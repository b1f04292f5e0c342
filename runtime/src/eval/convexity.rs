//! Proves a model convex, if it is made of quadratic terms and of kinks in convex position.
//!
//! The incentives of the objective and the rows are passed inward through the slots, as in the
//! composition rules of Grant, Boyd and Ye (2006). Each term must then bend away from the side to
//! which it is pushed.

use std::collections::HashMap;

use super::Builtin;
use super::evaluate::Evaluation;
use super::group::{Group, Target};
use super::kernel::{Shape, Source, Values};
use super::pattern::Order;
use crate::linalg::SparseMatrix;
use crate::linalg::ldl::is_semidefinite;
use crate::problem::{Bounds, Incentive, LinearProblem};

impl Group {
    /// Whether a tuple's slope by an input can change. A fixed variable cannot change it.
    fn is_nonlinear_in(&self, input: usize, tuple: usize, columns: &[Bounds]) -> bool {
        let can_move = |other: usize| {
            self.kernel.shape != Shape::Quadratic
                || self.sources[other] == Source::Slot
                || !columns[self.inputs[other].get(tuple)].is_fixed()
        };
        let mut pairs = self.kernel.pairs.iter();
        pairs.any(|&(a, b)| (a == input && can_move(b)) || (b == input && can_move(a)))
    }

    /// Whether this is an `abs`, `min`, `max` or norm of slots.
    pub fn is_liftable(&self) -> bool {
        self.kink().is_some() || self.kernel.shape == Shape::Builtin(Builtin::Root)
    }

    /// Whether this is a kink or a norm whose tuple, under this incentive on its target, can be
    /// replaced by a bound on it.
    pub fn is_convex_kink(&self, tuple: usize, on_target: Incentive) -> bool {
        let on_value = || on_target.times(self.parameters[0].get(tuple));
        match self.kink() {
            Some(kink) => kink.is_convex_under(on_value()),
            None => self.kernel.shape == Shape::Builtin(Builtin::Root) && !on_value().up,
        }
    }
}

/// The way in which a model pushes its objective, each row and each slot.
pub(crate) struct Incentives<'a> {
    problem: &'a LinearProblem,
    slots: Vec<Incentive>,
}

impl Incentives<'_> {
    /// The incentive on what a tuple is added to.
    pub fn on(&self, group: &Group, tuple: usize) -> Incentive {
        match group.target {
            Target::Objective => Incentive::DOWN.times(self.problem.sign()),
            Target::Row => Incentive::of_row(self.problem.rows[group.targets.get(tuple)]),
            Target::Slot => self.slots[group.targets.get(tuple)],
        }
    }
}

/// The quadratic terms of all targets as one symmetric matrix, with a block for each target. A slot
/// counts as a variable of its own.
#[derive(Default)]
struct Curvature {
    indices: HashMap<InputOfTarget, usize>,
    lower: Vec<(usize, usize, f64)>,
}

#[derive(PartialEq, Eq, Hash)]
struct InputOfTarget {
    target: (Target, usize),
    input: (Source, usize),
}

impl Curvature {
    fn index(&mut self, group: &Group, tuple: usize, input: usize) -> usize {
        let key = InputOfTarget {
            target: (group.target, group.targets.get(tuple)),
            input: (group.sources[input], group.inputs[input].get(tuple)),
        };
        let next = self.indices.len();
        *self.indices.entry(key).or_insert(next)
    }

    /// Adds a tuple's second derivative by inputs `a` and `b`.
    fn add(&mut self, group: &Group, tuple: usize, (a, b): (usize, usize), value: f64) {
        let i = self.index(group, tuple, a);
        let j = self.index(group, tuple, b);
        // Where two inputs are one variable, the entry and its mirror image coincide.
        let copies = if i == j && a != b { 2.0 } else { 1.0 };
        self.lower.push((i.max(j), i.min(j), copies * value));
    }

    fn is_semidefinite(&self) -> bool {
        let size = self.indices.len();
        let diagonal = (0..size).map(|i| (i, i));
        let places = self.lower.iter().map(|&(i, j, _)| (i, j));
        let mut matrix = SparseMatrix::pattern(size, size, places.chain(diagonal));
        for &(i, j, value) in &self.lower {
            let place = matrix.place(i, j);
            matrix.values[place] += value;
        }
        is_semidefinite(&matrix, 1.0)
    }
}

impl<'a> Evaluation<'a> {
    /// Any point will do, since only constant slopes are read.
    pub fn incentives(&mut self, x: &[f64]) -> Incentives<'a> {
        self.forward(x);
        let mut incentives = Incentives {
            problem: self.linear,
            slots: vec![Incentive::default(); self.slots.len()],
        };
        let values = Values::new(x, &self.slots);
        let outermost_first = self.graph.groups.iter().rev();
        for group in outermost_first.filter(|group| group.reads_slots()) {
            for tuples in group.blocks() {
                let outputs = self.lanes.run(group, Order::Gradient, &tuples, values);
                for (input, &source) in group.sources.iter().enumerate() {
                    if source != Source::Slot {
                        continue;
                    }
                    for (k, tuple) in tuples.clone().enumerate() {
                        // A NaN stands for a slope of either sign.
                        let slope = match group.kernel.shape {
                            Shape::Builtin(Builtin::Max | Builtin::Min | Builtin::Root) => {
                                group.parameters[0].get(tuple)
                            }
                            Shape::Builtin(Builtin::Abs) | Shape::Kinked => f64::NAN,
                            _ if group.is_nonlinear_in(input, tuple, &self.linear.columns) => {
                                f64::NAN
                            }
                            _ => outputs[1 + input][k],
                        };
                        let on_target = incentives.on(group, tuple);
                        incentives.slots[group.inputs[input].get(tuple)].add(on_target, slope);
                    }
                }
            }
        }
        incentives
    }

    /// False means only that there is no proof.
    pub fn is_convex(&mut self, x: &[f64]) -> bool {
        let is_opaque = |group: &Group| matches!(group.kernel.shape, Shape::Smooth | Shape::Kinked);
        if self.graph.groups.iter().any(is_opaque) {
            return false;
        }
        let incentives = self.incentives(x);
        let is_linear_slot = self.graph.linear_slots();
        let values = Values::new(x, &self.slots);
        let mut curvature = Curvature::default();
        for group in &self.graph.groups {
            for tuples in group.blocks() {
                let outputs = self.lanes.run(group, Order::Hessian(0), &tuples, values);
                for (k, tuple) in tuples.enumerate() {
                    let incentive = incentives.on(group, tuple);
                    if incentive == Incentive::default() || group.is_convex_kink(tuple, incentive) {
                        continue;
                    }
                    if group.is_kink() {
                        return false;
                    }
                    let is_linear = |input: usize| {
                        group.sources[input] == Source::Variable
                            || is_linear_slot[group.inputs[input].get(tuple)]
                    };
                    for (&(a, b), lane) in group.kernel.pairs.iter().zip(&*outputs) {
                        if incentive == Incentive::BOTH || !is_linear(a) || !is_linear(b) {
                            return false;
                        }
                        let value = if incentive.down { lane[k] } else { -lane[k] };
                        curvature.add(group, tuple, (a, b), value);
                    }
                }
            }
        }
        curvature.is_semidefinite()
    }
}

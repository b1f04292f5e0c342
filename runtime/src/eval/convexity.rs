//! Proves a model convex, if it is made of quadratic terms and of kinks in convex position.

use std::collections::HashMap;

use super::Builtin;
use super::evaluate::Evaluation;
use super::group::{Group, Target};
use super::kernel::{Shape, Source, Values};
use crate::linalg::SparseMatrix;
use crate::linalg::ldl::is_semidefinite;
use crate::problem::Incentive;

impl Group {
    fn is_bent_in(&self, input: usize) -> bool {
        self.kernel
            .pairs
            .iter()
            .any(|&(a, b)| a == input || b == input)
    }

    /// Whether this is a kink whose tuple, under this incentive, can be replaced by a bound on it.
    pub(super) fn is_convex_kink(&self, tuple: usize, incentive: Incentive) -> bool {
        match self.kernel.shape {
            Shape::Builtin(Builtin::Abs | Builtin::Root | Builtin::Max) => {
                !incentive.times(self.parameters[0].get(tuple)).up
            }
            Shape::Builtin(Builtin::Min) => !incentive.times(self.parameters[0].get(tuple)).down,
            _ => false,
        }
    }
}

impl Evaluation<'_> {
    pub(super) fn pressure_on(
        &self,
        group: &Group,
        tuple: usize,
        slots: &[Incentive],
    ) -> Incentive {
        match group.target {
            Target::Objective => Incentive::DOWN.times(self.linear.sign()),
            Target::Row => Incentive::of_row(self.linear.rows[group.targets.get(tuple)]),
            Target::Slot => slots[group.targets.get(tuple)],
        }
    }

    /// The incentive on each slot. Any point will do, since only constant slopes are read.
    pub(super) fn incentives(&mut self, x: &[f64]) -> Vec<Incentive> {
        self.forward(x);
        let mut incentives = vec![Incentive::default(); self.slots.len()];
        for group in self
            .graph
            .groups
            .iter()
            .rev()
            .filter(|group| group.kernel.inputs.contains(&Source::Slot))
        {
            for tuples in group.blocks() {
                let own: Vec<Incentive> = tuples
                    .clone()
                    .map(|tuple| self.pressure_on(group, tuple, &incentives))
                    .collect();
                let outputs = self.lanes.run(
                    group,
                    group.kernel.gradient,
                    &tuples,
                    Values {
                        variables: x,
                        slots: &self.slots,
                    },
                );
                for input in (0..group.inputs.len())
                    .filter(|&input| group.kernel.inputs[input] == Source::Slot)
                {
                    for (k, tuple) in tuples.clone().enumerate() {
                        let slope = match group.kernel.shape {
                            Shape::Builtin(Builtin::Max | Builtin::Min | Builtin::Root) => {
                                group.parameters[0].get(tuple)
                            }
                            Shape::Builtin(Builtin::Abs) | Shape::Kinked => f64::NAN,
                            _ if group.is_bent_in(input) => f64::NAN,
                            _ => outputs[1 + input][k],
                        };
                        incentives[group.inputs[input].get(tuple)].add(own[k], slope);
                    }
                }
            }
        }
        incentives
    }

    /// False means only that there is no proof. The quadratic terms of each target make one block
    /// of a matrix that must be semidefinite, in which a slot counts as a variable of its own.
    pub fn is_convex(&mut self, x: &[f64]) -> bool {
        if self
            .graph
            .groups
            .iter()
            .any(|group| matches!(group.kernel.shape, Shape::Smooth | Shape::Kinked))
        {
            return false;
        }
        let incentives = self.incentives(x);
        let is_linear = self.graph.linear_slots();
        let mut nodes = HashMap::new();
        let mut entries = Vec::new();
        for group in &self.graph.groups {
            for tuples in group.blocks() {
                let own: Vec<Incentive> = tuples
                    .clone()
                    .map(|tuple| self.pressure_on(group, tuple, &incentives))
                    .collect();
                let outputs = self.lanes.run(
                    group,
                    group.kernel.hessian,
                    &tuples,
                    Values {
                        variables: x,
                        slots: &self.slots,
                    },
                );
                for (k, tuple) in tuples
                    .enumerate()
                    .filter(|&(k, _)| own[k] != Incentive::default())
                {
                    if group.is_kink() {
                        if group.is_convex_kink(tuple, own[k]) {
                            continue;
                        }
                        return false;
                    }
                    let mut node = |input: usize| {
                        let is_slot = group.kernel.inputs[input] == Source::Slot;
                        let index = group.inputs[input].get(tuple);
                        let key = (group.target as u8, group.targets.get(tuple), is_slot, index);
                        let next = nodes.len();
                        (!is_slot || is_linear[index]).then(|| *nodes.entry(key).or_insert(next))
                    };
                    for (&(a, b), lane) in group.kernel.pairs.iter().zip(&*outputs) {
                        let (Some(i), Some(j), false) =
                            (node(a), node(b), own[k] == Incentive::BOTH)
                        else {
                            return false;
                        };
                        let value = if own[k].down { lane[k] } else { -lane[k] };
                        entries.push((
                            i.max(j),
                            i.min(j),
                            if i == j && a != b { 2.0 * value } else { value },
                        ));
                    }
                }
            }
        }
        let places = entries
            .iter()
            .map(|&(i, j, _)| (i, j))
            .chain((0..nodes.len()).map(|i| (i, i)));
        let mut lower = SparseMatrix::pattern(nodes.len(), nodes.len(), places);
        for (i, j, value) in entries {
            let place = lower.place(i, j);
            lower.values[place] += value;
        }
        is_semidefinite(&lower, 1.0)
    }
}

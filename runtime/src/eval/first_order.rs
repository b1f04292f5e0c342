//! Sparse Jacobians: of the slots, of the rows, and of the roots of a sum of squares.

use foldhash::HashMap;
use optiform_formula::Id;

use super::Graph;
use super::assembly::{Assembly, Slots, Stream};
use super::evaluate::{Evaluation, Weights};
use super::group::Target;
use super::kernel::Values;
use super::pattern::Order;
use super::stages::{Number, Sparsity, Stages};
use super::track::Track;
use crate::linalg::SparseMatrix;

fn gradient_streams(graph: &Graph, target: Target) -> Vec<Stream> {
    let streams = graph.aimed_at(target).flat_map(|(index, group)| {
        (0..group.inputs.len()).map(move |input| Stream {
            group: index,
            output: 1 + input,
            input,
            rows: group.targets.clone(),
        })
    });
    streams.collect()
}

/// A root of a group's kernel: its output, and its place among the residuals for each tuple.
struct Root<'a> {
    output: usize,
    inputs: &'a [usize],
    rows: Track,
}

/// Residuals are numbered group by group, then tuple by tuple.
fn roots(first_row: usize, all: &[Vec<usize>]) -> impl Iterator<Item = Root<'_>> {
    all.iter().enumerate().scan(0, move |next, (k, inputs)| {
        let output = std::mem::replace(next, *next + 1 + inputs.len());
        Some(Root {
            output,
            inputs,
            rows: Track::Regular {
                first: first_row + k,
                stride: all.len(),
            },
        })
    })
}

impl Evaluation<'_> {
    pub(super) fn slot_patterns(&mut self) -> &mut Assembly {
        let graph = self.graph;
        self.slot_gradients.get_or_insert_with(|| {
            let streams = gradient_streams(graph, Target::Slot);
            Assembly::new(
                &graph.groups,
                graph.slot_constants.len(),
                &graph.slot_terms,
                streams,
                Slots::Own,
            )
        })
    }

    /// How many variables each slot depends on.
    pub fn slot_lengths(&mut self) -> Vec<usize> {
        let starts = &self.slot_patterns().matrix.starts;
        starts.windows(2).map(|row| row[1] - row[0]).collect()
    }

    /// Finds the slots' values and gradients.
    pub(super) fn forward_with_gradients(&mut self, x: &[f64]) {
        self.start_slots(x);
        self.slot_patterns().reset();
        let Self {
            graph,
            lanes,
            slots,
            slot_gradients: Some(gradients),
            ..
        } = self
        else {
            return;
        };
        for (index, group) in graph.aimed_at(Target::Slot) {
            for tuples in group.blocks() {
                let values = Values::new(x, slots);
                let outputs = lanes.run(group, Order::Gradient, &tuples, values);
                group.add_to_targets(&tuples, &outputs[0], slots);
                gradients.add(index, group, &tuples, outputs, Slots::Own);
            }
        }
    }

    /// The Jacobian's pattern, with the values of the rows' linear parts.
    pub fn linear_jacobian(&mut self) -> SparseMatrix {
        let Self { linear, graph, .. } = *self;
        let streams = gradient_streams(graph, Target::Row);
        let inner = Slots::In(&self.slot_patterns().matrix);
        let mut jacobian = Assembly::new(
            &graph.groups,
            linear.rows.len(),
            &linear.matrix,
            streams,
            inner,
        );
        jacobian.reset();
        jacobian.matrix
    }

    /// Also gives the rows' values.
    pub fn jacobian(&mut self, x: &[f64], rows: &mut [f64]) -> &SparseMatrix {
        self.forward_with_gradients(x);
        let Self {
            linear,
            graph,
            lanes,
            slots,
            slot_gradients,
            row_gradients,
            ..
        } = self;
        let inner = slot_gradients
            .as_ref()
            .map_or(Slots::Own, |gradients| Slots::In(&gradients.matrix));
        let jacobian = row_gradients.get_or_insert_with(|| {
            Assembly::new(
                &graph.groups,
                rows.len(),
                &linear.matrix,
                gradient_streams(graph, Target::Row),
                inner,
            )
        });
        jacobian.reset();
        for (i, row) in rows.iter_mut().enumerate() {
            *row = linear.matrix.row_dot(i, x);
        }
        for (index, group) in graph.aimed_at(Target::Row) {
            for tuples in group.blocks() {
                let values = Values::new(x, slots);
                let outputs = lanes.run(group, Order::Gradient, &tuples, values);
                group.add_to_targets(&tuples, &outputs[0], rows);
                jacobian.add(index, group, &tuples, outputs, inner);
            }
        }
        &jacobian.matrix
    }

    /// Goes by stages from now on, if that pays. `changing` has a formula for each number that may
    /// change, and the point is one at which the model is defined.
    pub fn find_stages(&mut self, x: &[f64], changing: &HashMap<Number, Id>) {
        let hessian = self.hessian(x, Weights::OBJECTIVE).clone();
        let graph = self.graph;
        let mut rows = vec![0.0; self.linear.rows.len()];
        let patterns = Sparsity {
            jacobian: self.jacobian(x, &mut rows),
            hessian: &hessian,
        };
        self.stages = Stages::of(graph, changing, patterns);
    }

    /// The objective, its gradient and the rows. The Jacobian is left for `last_jacobian`.
    pub fn linearize(&mut self, x: &[f64], gradient: &mut [f64], rows: &mut [f64]) -> f64 {
        let (Some(stages), Some(jacobian)) = (&mut self.stages, &mut self.row_gradients) else {
            self.jacobian(x, rows);
            return self.gradient(x, Weights::OBJECTIVE, gradient);
        };
        let mut objective = [0.0];
        gradient.copy_from_slice(&self.linear.cost);
        for (i, row) in rows.iter_mut().enumerate() {
            *row = self.linear.matrix.row_dot(i, x);
        }
        jacobian.reset();
        stages.add_first_order(
            x,
            [&mut objective, gradient, rows, &mut jacobian.matrix.values],
        );
        objective[0] + self.linear_objective(x)
    }

    /// The result of the last call of `jacobian`, which must have been made.
    pub fn last_jacobian(&self) -> &SparseMatrix {
        &self
            .row_gradients
            .as_ref()
            .expect("`jacobian` comes first")
            .matrix
    }

    /// The gradient of each slot.
    pub fn slot_jacobian(&mut self, x: &[f64]) -> &SparseMatrix {
        self.forward_with_gradients(x);
        &self.slot_patterns().matrix
    }

    /// How many squares the objective sums.
    pub fn root_count(&self) -> usize {
        self.graph
            .aimed_at(Target::Objective)
            .map(|(_, group)| group.len * group.kernel.roots.len())
            .sum()
    }

    /// The roots of the objective's squares, without their Jacobian.
    pub fn roots(&mut self, x: &[f64], residuals: &mut [f64]) {
        self.forward(x);
        self.sweep_roots(x, residuals, None);
    }

    pub fn root_jacobian(&mut self, x: &[f64], residuals: &mut [f64]) -> &SparseMatrix {
        self.forward_with_gradients(x);
        let mut jacobian = self
            .root_gradients
            .take()
            .unwrap_or_else(|| self.plan_roots(x.len()));
        jacobian.reset();
        self.sweep_roots(x, residuals, Some(&mut jacobian));
        &self.root_gradients.insert(jacobian).matrix
    }

    fn plan_roots(&mut self, columns: usize) -> Assembly {
        let graph = self.graph;
        let mut streams = Vec::new();
        let mut first_row = 0;
        for (index, group) in graph.aimed_at(Target::Objective) {
            for root in roots(first_row, &group.kernel.roots) {
                for (k, &input) in root.inputs.iter().enumerate() {
                    streams.push(Stream {
                        group: index,
                        output: root.output + 1 + k,
                        input,
                        rows: root.rows.clone(),
                    });
                }
            }
            first_row += group.len * group.kernel.roots.len();
        }
        let inner = Slots::In(&self.slot_patterns().matrix);
        Assembly::new(
            &graph.groups,
            first_row,
            &SparseMatrix::with_columns(columns),
            streams,
            inner,
        )
    }

    fn sweep_roots(
        &mut self,
        x: &[f64],
        residuals: &mut [f64],
        mut jacobian: Option<&mut Assembly>,
    ) {
        let inner = self
            .slot_gradients
            .as_ref()
            .map_or(Slots::Own, |gradients| Slots::In(&gradients.matrix));
        residuals.fill(0.0);
        let mut first_row = 0;
        for (index, group) in self.graph.aimed_at(Target::Objective) {
            for tuples in group.blocks() {
                let values = Values::new(x, &self.slots);
                let outputs = self.lanes.run(group, Order::Residuals, &tuples, values);
                for root in roots(first_row, &group.kernel.roots) {
                    let values = &outputs[root.output][..tuples.len()];
                    root.rows.scatter(tuples.start, values, residuals);
                }
                if let Some(jacobian) = &mut jacobian {
                    jacobian.add(index, group, &tuples, outputs, inner);
                }
            }
            first_row += group.len * group.kernel.roots.len();
        }
    }
}

//! Values and gradients: forward through the slots, then backward.

use std::ops::Range;

use optiform_formula::guarded_product;

use super::Graph;
use super::assembly::Assembly;
use super::band::Band;
use super::group::{Group, Lanes, Target};
use super::hessian::HessianPlan;
use super::kernel::{BLOCK, Lane, Source, Values};
use super::pattern::Order;
use super::stages::Stages;
use super::track::Totals;
use crate::linalg::{dot, sum};
use crate::problem::LinearProblem;

/// The multipliers of the Lagrangian. Rows are left out if they have none.
#[derive(Clone, Copy)]
pub(crate) struct Weights<'a> {
    pub objective: f64,
    pub rows: &'a [f64],
}

impl Weights<'_> {
    pub const OBJECTIVE: Weights<'static> = Weights {
        objective: 1.0,
        rows: &[],
    };

    /// Whether the group has a share in the Lagrangian.
    pub(super) fn reach(self, group: &Group) -> bool {
        match group.target {
            Target::Objective => self.objective != 0.0,
            Target::Row => !self.rows.is_empty(),
            Target::Slot => true,
        }
    }

    /// Multiplies each tuple's outputs by the weight of its target.
    pub(super) fn apply(
        self,
        group: &Group,
        tuples: &Range<usize>,
        slots: &[f64],
        outputs: &mut [Lane],
    ) {
        let len = tuples.len();
        if group.target == Target::Objective {
            if self.objective != 1.0 {
                for lane in outputs {
                    for value in &mut lane[..len] {
                        *value *= self.objective;
                    }
                }
            }
            return;
        }
        let source = if group.target == Target::Row {
            self.rows
        } else {
            slots
        };
        if len == 1 {
            let weight = source[group.targets.get(tuples.start)];
            for lane in outputs {
                lane[0] = guarded_product(weight, lane[0]);
            }
            return;
        }
        let mut weights = [0.0; BLOCK];
        group
            .targets
            .gather(tuples.start, source, &mut weights[..len]);
        for lane in outputs {
            for (value, &weight) in lane[..len].iter_mut().zip(&weights) {
                *value = guarded_product(weight, *value);
            }
        }
    }
}

/// Evaluates a model. It allocates only when a matrix is first asked for.
pub(crate) struct Evaluation<'a> {
    pub linear: &'a LinearProblem,
    pub graph: &'a Graph,
    pub(super) has_cost: bool,
    /// Whether `gradient` is to find the objective too.
    pub gradient_with_value: bool,
    /// By group, for the gradient.
    bands: Vec<Option<Band>>,
    pub(super) lanes: Lanes<'a>,
    pub(super) slots: Vec<f64>,
    /// The derivative of the Lagrangian by each slot.
    pub(super) adjoints: Vec<f64>,
    /// The derivatives of the slots and of their adjoints along a direction.
    pub(super) tangents: [Vec<f64>; 2],
    pub(super) slot_gradients: Option<Assembly>,
    pub(super) row_gradients: Option<Assembly>,
    pub(super) root_gradients: Option<Assembly>,
    pub(super) hessian: Option<HessianPlan>,
    /// If there are any, `linearize` and `hessian` use them, and leave the slots as they are.
    pub(super) stages: Option<Stages>,
}

/// The buffers and plans of an evaluation, kept while its model's numbers change.
pub(crate) struct Workspace {
    bands: Vec<Option<Band>>,
    lanes: Lanes<'static>,
    slots: Vec<f64>,
    adjoints: Vec<f64>,
    tangents: [Vec<f64>; 2],
    slot_gradients: Option<Assembly>,
    row_gradients: Option<Assembly>,
    hessian: Option<HessianPlan>,
    stages: Option<Stages>,
}

impl<'a> Evaluation<'a> {
    pub fn into_workspace(self) -> Workspace {
        Workspace {
            bands: self.bands,
            lanes: self.lanes.with_columns(&[]),
            slots: self.slots,
            adjoints: self.adjoints,
            tangents: self.tangents,
            slot_gradients: self.slot_gradients,
            row_gradients: self.row_gradients,
            hessian: self.hessian,
            stages: self.stages,
        }
    }

    /// The model must have the patterns that the workspace was made for. If a coefficient has
    /// changed, [`reload_coefficients`](Self::reload_coefficients) comes next.
    pub fn resume(linear: &'a LinearProblem, graph: &'a Graph, workspace: Workspace) -> Self {
        Self {
            linear,
            graph,
            has_cost: !linear.is_costless(),
            gradient_with_value: true,
            bands: workspace.bands,
            lanes: workspace.lanes.with_columns(&linear.columns),
            slots: workspace.slots,
            adjoints: workspace.adjoints,
            tangents: workspace.tangents,
            slot_gradients: workspace.slot_gradients,
            row_gradients: workspace.row_gradients,
            root_gradients: None,
            hessian: workspace.hessian,
            stages: workspace.stages,
        }
    }

    pub fn reload_coefficients(&mut self) {
        if let Some(gradients) = &mut self.slot_gradients {
            gradients.load_linear_parts(&self.graph.slot_terms);
        }
        if let Some(gradients) = &mut self.row_gradients {
            gradients.load_linear_parts(&self.linear.matrix);
        }
        if let Some(stages) = &mut self.stages {
            stages.reload(self.graph);
        }
    }

    pub fn new(linear: &'a LinearProblem, graph: &'a Graph) -> Self {
        let band = |group: &Group| {
            let inputs = group.inputs.iter().zip(group.sources.iter());
            let tracks =
                inputs.map(|(track, &source)| (source == Source::Variable).then_some(track));
            Band::of(group.len, tracks)
        };
        let per_slot = || vec![0.0; graph.slot_constants.len()];
        Self {
            linear,
            graph,
            has_cost: linear.cost.iter().any(|&c| c != 0.0),
            gradient_with_value: true,
            bands: graph.groups.iter().map(band).collect(),
            lanes: Lanes::new(&graph.groups, &linear.columns),
            slots: per_slot(),
            adjoints: per_slot(),
            tangents: [per_slot(), per_slot()],
            slot_gradients: None,
            row_gradients: None,
            root_gradients: None,
            hessian: None,
            stages: None,
        }
    }

    /// Has the Hessian of each opaque function that lacks one estimated from the points at which it
    /// is asked for, which costs no further calls. Those must be the iterates of one method.
    pub fn estimate_missing_curvature(&mut self) {
        self.lanes.calls.uses_secants = true;
    }

    /// The slots' values at the last point.
    pub fn slot_values(&self) -> &[f64] {
        &self.slots
    }

    /// Sets each slot to its linear part.
    pub(super) fn start_slots(&mut self, x: &[f64]) {
        for (k, slot) in self.slots.iter_mut().enumerate() {
            *slot = self.graph.slot_constants[k] + self.graph.slot_terms.row_dot(k, x);
        }
    }

    /// Finds the slots' values.
    pub fn forward(&mut self, x: &[f64]) {
        self.start_slots(x);
        for (_, group) in self.graph.aimed_at(Target::Slot) {
            for tuples in group.blocks() {
                let values = Values::new(x, &self.slots);
                let outputs = self.lanes.run(group, Order::Value, &tuples, values);
                group.add_to_targets(&tuples, &outputs[0], &mut self.slots);
            }
        }
    }

    pub(super) fn linear_objective(&self, x: &[f64]) -> f64 {
        let cost = if self.has_cost {
            dot(&self.linear.cost, x)
        } else {
            0.0
        };
        self.linear.offset + cost
    }

    pub fn objective(&mut self, x: &[f64]) -> f64 {
        self.nonlinear_objective(x) + self.linear_objective(x)
    }

    /// The kernels' share of the objective.
    pub fn nonlinear_objective(&mut self, x: &[f64]) -> f64 {
        self.forward(x);
        let mut total = 0.0;
        for (_, group) in self.graph.aimed_at(Target::Objective) {
            for tuples in group.blocks() {
                let values = Values::new(x, &self.slots);
                let outputs = self.lanes.run(group, Order::Value, &tuples, values);
                total += sum(&outputs[0][..tuples.len()]);
            }
        }
        total
    }

    pub fn rows(&mut self, x: &[f64], rows: &mut [f64]) {
        self.forward(x);
        for (i, row) in rows.iter_mut().enumerate() {
            *row = self.linear.matrix.row_dot(i, x);
        }
        for (_, group) in self.graph.aimed_at(Target::Row) {
            for tuples in group.blocks() {
                let values = Values::new(x, &self.slots);
                let outputs = self.lanes.run(group, Order::Value, &tuples, values);
                group.add_to_targets(&tuples, &outputs[0], rows);
            }
        }
    }

    /// The gradient of the Lagrangian. Returns the objective, unweighted.
    pub fn gradient(&mut self, x: &[f64], weights: Weights, gradient: &mut [f64]) -> f64 {
        self.forward(x);
        let mut totals = if self.has_cost {
            for (g, c) in gradient.iter_mut().zip(&self.linear.cost) {
                *g = weights.objective * c;
            }
            Totals::continuing(gradient)
        } else {
            Totals::from_zero(gradient)
        };
        let total = self.backward(x, weights, Some(&mut totals));
        self.linear
            .matrix
            .add_transposed_times(weights.rows, 1.0, totals.all());
        self.graph
            .slot_terms
            .add_transposed_times(&self.adjoints, 1.0, totals.all());
        total + self.linear_objective(x)
    }

    /// Finds the adjoints, and adds the kernels' share to `gradient`. Returns their share of the
    /// objective.
    pub(super) fn backward(
        &mut self,
        x: &[f64],
        weights: Weights,
        mut gradient: Option<&mut Totals>,
    ) -> f64 {
        self.adjoints.fill(0.0);
        let mut total = 0.0;
        for (index, group) in self.graph.groups.iter().enumerate().rev() {
            let Self {
                lanes,
                slots,
                adjoints,
                bands,
                ..
            } = self;
            let is_needed = gradient.is_some() || group.reads_slots();
            if !(is_needed && weights.reach(group)) {
                continue;
            }
            for tuples in group.blocks() {
                let values = Values::new(x, slots);
                let outputs = lanes.run(group, Order::Gradient, &tuples, values);
                if group.target == Target::Objective && self.gradient_with_value {
                    total += sum(&outputs[0][..tuples.len()]);
                }
                let partials = &mut outputs[1..=group.inputs.len()];
                weights.apply(group, &tuples, adjoints, partials);
                let outputs = lanes.before(1);
                if let (Some(band), Some(totals)) = (&bands[index], &mut gradient)
                    && band.add(&tuples, outputs, totals)
                {
                    continue;
                }
                for (input, track) in group.inputs.iter().enumerate() {
                    let partials = &outputs[1 + input][..tuples.len()];
                    match (group.sources[input], &mut gradient) {
                        (Source::Slot, _) => track.scatter(tuples.start, partials, adjoints),
                        (Source::Variable, Some(totals)) => {
                            totals.add(track, tuples.start, partials)
                        }
                        (Source::Variable, None) => {}
                    }
                }
            }
        }
        total
    }
}

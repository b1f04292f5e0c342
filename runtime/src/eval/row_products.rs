//! The quadratic terms of the rows, multiplied out as files have them.

use super::Builtin;
use super::Graph;
use super::evaluate::Evaluation;
use super::group::{Group, Target};
use super::kernel::{Shape, Source, Values};
use super::pattern::Order;
use crate::linalg::sort_by_number;

/// `coefficient * x[first] * x[second]`.
#[derive(Clone, Copy)]
pub(crate) struct Product {
    pub first: usize,
    pub second: usize,
    pub coefficient: f64,
}

impl Product {
    /// With the lower column first.
    pub fn new(i: usize, j: usize, coefficient: f64) -> Self {
        Self {
            first: i.min(j),
            second: i.max(j),
            coefficient,
        }
    }

    pub fn times(self, factor: f64) -> Self {
        Self {
            coefficient: factor * self.coefficient,
            ..self
        }
    }

    pub fn is_square(self) -> bool {
        self.first == self.second
    }

    /// In order, with each pair of columns once, and without zeros.
    pub fn merged(mut products: Vec<Self>) -> Vec<Self> {
        sort_by_number(&mut products, |product| product.second as f64);
        sort_by_number(&mut products, |product| product.first as f64);
        products
            .chunk_by(|a, b| (a.first, a.second) == (b.first, b.second))
            .map(|run| Self {
                coefficient: run.iter().map(|product| product.coefficient).sum(),
                ..run[0]
            })
            .filter(|product| product.coefficient != 0.0)
            .collect()
    }
}

/// The terms of degree two. `None` stands for a formula that is not quadratic.
type Expansion = Option<Vec<Product>>;

/// What a group's inputs stand for.
struct Inputs<'a> {
    graph: &'a Graph,
    group: &'a Group,
    slots: &'a [Expansion],
    is_linear_slot: &'a [bool],
}

impl Inputs<'_> {
    fn slot(&self, input: usize, tuple: usize) -> Option<usize> {
        (self.group.sources[input] == Source::Slot).then(|| self.group.inputs[input].get(tuple))
    }

    /// `None` unless the input is linear.
    fn terms(&self, input: usize, tuple: usize) -> Option<Vec<(usize, f64)>> {
        match self.slot(input, tuple) {
            None => Some(vec![(self.group.inputs[input].get(tuple), 1.0)]),
            Some(slot) => {
                self.is_linear_slot[slot].then(|| self.graph.slot_terms.row(slot).collect())
            }
        }
    }

    /// A tuple's products: those that it makes of its inputs, and those that the inputs bring.
    fn expansion(&self, tuple: usize, slopes: &[f64], curvatures: &[f64]) -> Expansion {
        let mut products = Vec::new();
        for (input, &slope) in slopes.iter().enumerate() {
            if let Some(slot) = self.slot(input, tuple) {
                products.extend(
                    self.slots[slot]
                        .as_ref()?
                        .iter()
                        .map(|product| product.times(slope)),
                );
            }
        }
        for (&(a, b), &curvature) in self.group.kernel.pairs.iter().zip(curvatures) {
            let factor = if a == b { 0.5 * curvature } else { curvature };
            let others = self.terms(b, tuple)?;
            for (i, p) in self.terms(a, tuple)? {
                products.extend(
                    others
                        .iter()
                        .map(|&(j, q)| Product::new(i, j, factor * p * q)),
                );
            }
        }
        Some(products)
    }
}

impl Evaluation<'_> {
    /// The products in each row. `Err` gives a row that is not quadratic.
    pub fn row_products(&mut self) -> Result<Vec<Vec<Product>>, usize> {
        let graph = self.graph;
        let zero = vec![0.0; self.linear.columns.len()];
        self.forward(&zero);
        let is_linear_slot = graph.linear_slots();
        let mut slots: Vec<Expansion> = vec![Some(Vec::new()); is_linear_slot.len()];
        let mut rows: Vec<Expansion> = vec![Some(Vec::new()); self.linear.rows.len()];
        for group in graph
            .groups
            .iter()
            .filter(|group| group.target != Target::Objective)
        {
            let inputs = Inputs {
                graph,
                group,
                slots: &slots,
                is_linear_slot: &is_linear_slot,
            };
            let expansions = self.expansions(&inputs, &zero);
            let totals = if group.target == Target::Row {
                &mut rows
            } else {
                &mut slots
            };
            for (tuple, expansion) in expansions.into_iter().enumerate() {
                match (&mut totals[group.targets.get(tuple)], expansion) {
                    (Some(total), Some(products)) => total.extend(products),
                    (total, _) => *total = None,
                }
            }
        }
        rows.into_iter()
            .enumerate()
            .map(|(row, products)| products.map(Product::merged).ok_or(row))
            .collect()
    }

    /// That of each tuple.
    fn expansions(&mut self, inputs: &Inputs, zero: &[f64]) -> Vec<Expansion> {
        let group = inputs.group;
        if !matches!(
            group.kernel.shape,
            Shape::Quadratic | Shape::Builtin(Builtin::Identity)
        ) {
            return vec![None; group.len];
        }
        let values = Values::new(zero, &self.slots);
        let mut expansions = Vec::new();
        for tuples in group.blocks() {
            let slopes = self.lanes.run(group, Order::Gradient, &tuples, values)
                [1..=group.inputs.len()]
                .to_vec();
            let curvatures = &self.lanes.run(group, Order::Hessian(0), &tuples, values)
                [..group.kernel.pairs.len()];
            for (k, tuple) in tuples.enumerate() {
                let [slopes, curvatures] = [&slopes[..], curvatures]
                    .map(|lanes| Vec::from_iter(lanes.iter().map(|lane| lane[k])));
                expansions.push(inputs.expansion(tuple, &slopes, &curvatures));
            }
        }
        expansions
    }
}

//! Hessian-vector products, by differentiating the gradient's sweeps along the vector
//! (Pearlmutter 1994).
//! The cost is that of a few gradients, however dense the Hessian is.

use std::ops::Range;

use optiform_formula::guarded_product;

use super::evaluate::{Evaluation, Weights};
use super::group::{Group, Target};
use super::hessian::both_ways;
use super::kernel::{BLOCK, Source, Values};
use super::pattern::Order;

/// `lane` times the direction's entry for one input of each tuple.
fn along(
    group: &Group,
    input: usize,
    tuples: &Range<usize>,
    direction: Values,
    lane: &[f64],
    into: &mut [f64],
) {
    group.inputs[input].gather(tuples.start, direction.of(group.sources[input]), into);
    for (rate, &factor) in into.iter_mut().zip(lane) {
        *rate = guarded_product(*rate, factor);
    }
}

impl Evaluation<'_> {
    pub fn hessian_product(&mut self, x: &[f64], weights: Weights, v: &[f64], product: &mut [f64]) {
        self.forward_along(x, v);
        self.backward(x, weights, None);
        let Self {
            graph,
            lanes,
            slots,
            adjoints,
            tangents: [slot_rates, adjoint_rates],
            ..
        } = self;
        let values = Values::new(x, slots);
        let direction = Values::new(v, slot_rates);
        product.fill(0.0);
        adjoint_rates.fill(0.0);
        let mut amounts = [0.0; BLOCK];
        for group in graph
            .groups
            .iter()
            .rev()
            .filter(|group| weights.reach(group))
        {
            let mut add =
                |input: usize, first: usize, amounts: &[f64], adjoint_rates: &mut [f64]| {
                    let into = if group.sources[input] == Source::Slot {
                        adjoint_rates
                    } else {
                        &mut *product
                    };
                    group.inputs[input].scatter(first, amounts, into);
                };
            for (pairs, tuples) in group.hessian_blocks() {
                let amounts = &mut amounts[..tuples.len()];
                let outputs = &mut lanes.run(group, Order::Hessian(pairs.start), &tuples, values)
                    [..pairs.len()];
                weights.apply(group, &tuples, adjoints, outputs);
                for (&(a, b), lane) in group.kernel.pairs[pairs].iter().zip(outputs) {
                    for (to, from) in both_ways(a, b) {
                        along(group, from, &tuples, direction, lane, amounts);
                        add(to, tuples.start, amounts, adjoint_rates);
                    }
                }
            }
            if group.target == Target::Slot {
                for tuples in group.blocks() {
                    let partials = &mut lanes.run(group, Order::Gradient, &tuples, values)
                        [1..=group.inputs.len()];
                    weights.apply(group, &tuples, adjoint_rates, partials);
                    for (input, lane) in partials.iter().enumerate() {
                        add(input, tuples.start, &lane[..tuples.len()], adjoint_rates);
                    }
                }
            }
        }
        graph
            .slot_terms
            .add_transposed_times(adjoint_rates, 1.0, product);
    }

    /// Finds the slots' values, and their rates of change along `v`.
    fn forward_along(&mut self, x: &[f64], v: &[f64]) {
        self.start_slots(x);
        let Self {
            graph,
            lanes,
            slots,
            tangents: [rates, _],
            ..
        } = self;
        for (k, rate) in rates.iter_mut().enumerate() {
            *rate = graph.slot_terms.row_dot(k, v);
        }
        let mut amounts = [0.0; BLOCK];
        for (_, group) in graph.aimed_at(Target::Slot) {
            for tuples in group.blocks() {
                let amounts = &mut amounts[..tuples.len()];
                let values = Values::new(x, slots);
                let outputs = lanes.run(group, Order::Gradient, &tuples, values);
                group.add_to_targets(&tuples, &outputs[0], slots);
                for (input, lane) in outputs[1..=group.inputs.len()].iter().enumerate() {
                    let direction = Values::new(v, rates);
                    along(group, input, &tuples, direction, lane, amounts);
                    group.targets.scatter(tuples.start, amounts, rates);
                }
            }
        }
    }
}

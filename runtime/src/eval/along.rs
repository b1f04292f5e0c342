//! Makes numbers of a graph move with a variable `t`, so that their effect on the derivatives can be
//! read off the Hessian and the Jacobian.

use std::sync::Arc;

use optiform_formula::{Id, Op};

use super::pattern::Pattern;
use super::quadratic::PAIR;
use super::track::Track;
use super::{Graph, Group, Kernel, Shape, Source, Target};

/// `(factor + rate * t) * a`. It stands only where `t` is fixed at zero.
static SCALED_SLOT: Kernel = Kernel {
    inputs: &[Source::Slot, Source::Variable],
    parameters: 2,
    shape: Shape::Quadratic,
    pairs: &[(1, 0)],
    roots: &[],
    formula: &[
        Op::Input(0),
        Op::Input(1),
        Op::Parameter(0),
        Op::Parameter(1),
        Op::Multiply(Id(3), Id(1)),
        Op::Add(Id(2), Id(4)),
        Op::Multiply(Id(5), Id(0)),
    ],
    value: |block| block.map(|[a, t], [factor, rate]| [(factor + rate * t) * a]),
    gradient: |block| {
        block.map(|[a, t], [factor, rate]| [(factor + rate * t) * a, factor + rate * t, rate * a])
    },
    hessian: |block| block.map(|[_, _], [_, rate]| [rate]),
    residuals: |_| {},
};

impl Graph {
    /// Adds `coefficient * x[i] * x[j]` for each `(index, i, j, coefficient)` to the slot or the row
    /// at that index.
    pub fn add_products(&mut self, target: Target, products: &[(usize, usize, usize, f64)]) {
        let mut group = Group::new(&PAIR, "a parameter", target);
        for &(index, i, j, coefficient) in products {
            group.push(index, &[i, j], &[coefficient]);
        }
        if group.len > 0 {
            self.groups.insert(0, group);
        }
    }

    /// Adds `rates[tuple] * x[t]` to one number of each tuple of a group. The number becomes a slot,
    /// and the kernel is differentiated again with that as a further input.
    pub fn move_number(&mut self, group: usize, place: usize, t: usize, rates: &[f64]) {
        let first_slot = self.slot_constants.len();
        for (tuple, &rate) in rates.iter().enumerate() {
            let value = self.groups[group].parameters[place].get(tuple);
            self.add_slot([(t, rate)], value);
        }
        let group = &mut self.groups[group];
        let inputs = group.inputs.len();
        let as_input = |&op: &Op| match op {
            Op::Parameter(k) if k as usize == place => Op::Input(inputs as u32),
            other => other,
        };
        let tape: Vec<Op> = group.kernel.formula.iter().map(as_input).collect();
        group.kernel = Arc::new(Pattern::interpreted(
            &tape,
            inputs + 1,
            group.parameters.len(),
            None,
        ));
        group
            .inputs
            .push(Track::of(group.len, |tuple| first_slot + tuple));
        group.sources.to_mut().push(Source::Slot);
    }

    /// As `move_number`, for the factor of an `abs`, `min`, `max` or `norm`. The kink must keep its
    /// shape to be lifted, so it goes into a slot, which a new group multiplies.
    pub fn move_factor_of_kink(&mut self, place: usize, t: usize, rates: &[f64]) {
        let kink = self.groups[place].clone();
        let mut stored = kink.emptied(Target::Slot);
        let mut scaled = Group::new(&SCALED_SLOT, kink.statement, kink.target);
        for (tuple, &rate) in rates.iter().enumerate() {
            let slot = self.add_slot([], 0.0);
            let inputs: Vec<usize> = kink.inputs.iter().map(|input| input.get(tuple)).collect();
            stored.push(slot, &inputs, &[1.0]);
            scaled.push(
                kink.targets.get(tuple),
                &[slot, t],
                &[kink.parameters[0].get(tuple), rate],
            );
        }
        self.groups.splice(place..=place, [stored, scaled]);
    }
}

//! Finds the term at fault, where a model has no value or no slope, or one far out of scale.

use optiform_formula::{Function, Id, Op};

use super::kernel::Values;
use super::pattern::Order;
use super::text::Formulas;
use super::{Evaluation, Group, Source, Target};
use crate::problem::Names;

/// What is not finite.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Lack {
    Value,
    Slope,
}

pub(crate) struct Undefined {
    pub lack: Lack,
    /// The constraint or other statement.
    pub place: String,
    pub term: String,
    /// Those that the term depends on.
    pub columns: Vec<usize>,
}

/// A term `exp(k * t)` that is far from one only because the data `t` are far from zero, as years
/// are.
pub(crate) struct DistantOrigin {
    pub term: String,
    pub value: f64,
    /// The datum that is nearest to zero.
    pub origin: f64,
}

/// An exponent is out of scale beyond this, and its data if they vary by less than this share.
const LARGE_EXPONENT: f64 = 30.0;
const NARROW_SPREAD: f64 = 0.5;

impl<'a> Evaluation<'a> {
    pub fn distant_origin(&mut self, x: &[f64], names: &dyn Names) -> Option<DistantOrigin> {
        self.forward(x);
        let values = Values::new(x, &self.slots);
        self.graph
            .groups
            .iter()
            .filter(|group| group.len > 1)
            .find_map(|group| {
                let tape = &group.kernel.formula;
                let steps = step_values(group, 0, values);
                let (step, parameter) =
                    tape.iter().enumerate().find_map(|(step, &op)| match op {
                        Op::Apply(Function::Exp, exponent)
                            if steps[exponent.index()].abs() > LARGE_EXPONENT =>
                        {
                            Some((step, factor_of(tape, exponent)?))
                        }
                        _ => None,
                    })?;
                let data = (0..group.len).map(|tuple| group.parameters[parameter].get(tuple));
                let origin = data.clone().min_by(|a, b| a.abs().total_cmp(&b.abs()))?;
                let is_narrow = data
                    .clone()
                    .all(|datum| (datum - origin).abs() < NARROW_SPREAD * origin.abs());
                is_narrow.then(|| DistantOrigin {
                    term: Formulas::text_of(self.graph, group, 0, Some(Id::at(step)), names),
                    value: steps[step],
                    origin,
                })
            })
    }

    /// The innermost term whose value is not finite at `x`, or else one whose slope is not.
    pub fn first_undefined(&mut self, x: &[f64], names: &dyn Names) -> Option<Undefined> {
        self.forward(x);
        let (lack, group, tuple) = [Lack::Value, Lack::Slope].into_iter().find_map(|lack| {
            let (group, tuple) = self.first_tuple_with(lack, x)?;
            Some((lack, group, tuple))
        })?;
        let step = step_at_fault(group, tuple, Values::new(x, &self.slots));
        Some(Undefined {
            lack,
            place: match self.row_over(group, tuple) {
                Some(row) => names.describe_row(row),
                None => group.statement.to_owned(),
            },
            term: Formulas::text_of(self.graph, group, tuple, step, names),
            columns: self.columns_under(group, tuple, step),
        })
    }

    fn first_tuple_with(&mut self, lack: Lack, x: &[f64]) -> Option<(&'a Group, usize)> {
        let values = Values::new(x, &self.slots);
        for group in &self.graph.groups {
            for tuples in group.blocks() {
                let outputs = self.lanes.run(group, Order::Gradient, &tuples, values);
                let outputs = match lack {
                    Lack::Value => &outputs[..1],
                    Lack::Slope => &outputs[1..=group.inputs.len()],
                };
                let is_undefined = |&k: &usize| outputs.iter().any(|lane| !lane[k].is_finite());
                if let Some(k) = (0..tuples.len()).find(is_undefined) {
                    return Some((group, tuples.start + k));
                }
            }
        }
        None
    }

    /// The first row that a tuple is part of, within its own statement.
    fn row_over(&self, own: &Group, tuple: usize) -> Option<usize> {
        let index = own.targets.get(tuple);
        let mut is_reached = vec![false; self.slots.len()];
        match own.target {
            Target::Objective => return None,
            Target::Row => return Some(index),
            Target::Slot => is_reached[index] = true,
        }
        let groups = self.graph.groups.iter();
        for group in groups.filter(|group| group.statement == own.statement) {
            for tuple in 0..group.len {
                if group
                    .reads(tuple, Source::Slot)
                    .any(|slot| is_reached[slot])
                {
                    match group.target {
                        Target::Objective => {}
                        Target::Row => return Some(group.targets.get(tuple)),
                        Target::Slot => is_reached[group.targets.get(tuple)] = true,
                    }
                }
            }
        }
        None
    }

    fn columns_under(&self, group: &Group, tuple: usize, step: Option<Id>) -> Vec<usize> {
        let inputs = match step {
            Some(step) => inputs_under(&group.kernel.formula, step),
            None => (0..group.inputs.len()).collect(),
        };
        let of_source = |source: Source| -> Vec<usize> {
            let own = inputs.iter().filter(|&&k| group.sources[k] == source);
            own.map(|&k| group.inputs[k].get(tuple)).collect()
        };
        let count = self.linear.columns.len();
        let mut is_under = self
            .graph
            .reach(count, &of_source(Source::Slot), |_, _| false)
            .variables;
        for column in of_source(Source::Variable) {
            is_under[column] = true;
        }
        (0..count).filter(|&j| is_under[j]).collect()
    }
}

/// The parameter that a step is a multiple of.
fn factor_of(tape: &[Op], step: Id) -> Option<usize> {
    match tape[step.index()] {
        Op::Negate(inner) => factor_of(tape, inner),
        op @ Op::Multiply(..) => op
            .operands()
            .find_map(|operand| match tape[operand.index()] {
                Op::Parameter(k) => Some(k as usize),
                _ => None,
            }),
        _ => None,
    }
}

fn step_values(group: &Group, tuple: usize, values: Values) -> Vec<f64> {
    let mut steps: Vec<f64> = Vec::new();
    for &op in group.kernel.formula.iter() {
        steps.push(match op {
            Op::Input(k) => {
                values.of(group.sources[k as usize])[group.inputs[k as usize].get(tuple)]
            }
            Op::Parameter(k) => group.parameters[k as usize].get(tuple),
            _ => op.value(|id| steps[id.index()]),
        });
    }
    steps
}

/// The first step that is not finite, or else the first at an edge of its domain.
fn step_at_fault(group: &Group, tuple: usize, values: Values) -> Option<Id> {
    let tape = &group.kernel.formula;
    let steps = step_values(group, tuple, values);
    let is_edge = |function: Function, argument: f64| {
        [function.domain().lower, function.domain().upper].contains(&argument)
    };
    let is_steep = |op: &Op| match *op {
        Op::Apply(function, a) => is_edge(function, steps[a.index()]),
        Op::Power(base, _) => steps[base.index()] <= 0.0,
        _ => false,
    };
    let is_undefined = |(op, value): (&Op, &f64)| op.operands().count() > 0 && !value.is_finite();
    let place = tape
        .iter()
        .zip(&steps)
        .position(is_undefined)
        .or_else(|| tape.iter().position(is_steep));
    place
        .map(Id::at)
        .filter(|&step| !inputs_under(tape, step).is_empty())
}

fn inputs_under(tape: &[Op], step: Id) -> Vec<usize> {
    let mut is_needed = vec![false; step.index() + 1];
    is_needed[step.index()] = true;
    let mut inputs = Vec::new();
    for place in (0..=step.index()).rev() {
        match tape[place] {
            _ if !is_needed[place] => {}
            Op::Input(k) => inputs.push(k as usize),
            op => {
                for operand in op.operands() {
                    is_needed[operand.index()] = true;
                }
            }
        }
    }
    inputs
}

//! Numbers that depend on a model's parameters, and on no variable. They are called *given*.
//!
//! Their formulas are one tape. A change of the parameters computes only the steps that depend on
//! it, and says which those were.

use optiform_formula::{Derivatives, Function, Graph, Id, Op, sign};

use super::expressions::{Expressions, Node};
use super::opaque::Callee;
use crate::problem::Bounds;

/// A number of a kernel's tuple that is given.
#[derive(Clone, Copy)]
pub(crate) struct GivenParameter {
    /// Among the kernel's numbers.
    pub place: usize,
    pub formula: Id,
}

impl GivenParameter {
    /// What the tuple holds until the model is complete.
    pub const PLACEHOLDER: f64 = 1.0;
}

#[derive(Clone)]
enum Step {
    Parameter(usize),
    Op(Op),
    Call(Callee, Vec<Id>),
}

impl Step {
    fn operands(&self) -> impl Iterator<Item = Id> {
        let (op, arguments) = match self {
            Self::Parameter(_) => (None, &[][..]),
            Self::Op(op) => (Some(*op), &[][..]),
            Self::Call(_, arguments) => (None, &arguments[..]),
        };
        op.into_iter()
            .flat_map(Op::operands)
            .chain(arguments.iter().copied())
    }
}

#[derive(Clone, Default)]
pub(crate) struct GivenTape {
    steps: Vec<Step>,
    /// Empty before the first evaluation.
    values: Vec<f64>,
    has_changed: Vec<bool>,
    /// Room for those of a call.
    arguments: Vec<f64>,
}

impl GivenTape {
    /// The steps that these formulas need. Each formula is replaced by its step.
    pub fn of(expressions: &Expressions, formulas: &mut [Id]) -> Self {
        let step_of = |id: Id, place: &dyn Fn(Id) -> Id| match expressions.node(id) {
            Node::Parameter(index) => Step::Parameter(index as usize),
            Node::Op(op) => Step::Op(op.with_operands(place)),
            Node::Call(call) => {
                let (callee, arguments) = expressions.call_at(call);
                Step::Call(
                    callee.clone(),
                    arguments.iter().copied().map(place).collect(),
                )
            }
            // Only a mistake in the data leads here, and that has been reported.
            Node::Variable(_) | Node::Slot(_) => Step::Op(Op::constant(f64::NAN)),
        };
        let count = formulas.iter().map(|id| id.index() + 1).max().unwrap_or(0);
        let mut is_needed = vec![false; count];
        for formula in &*formulas {
            is_needed[formula.index()] = true;
        }
        for node in (0..count).rev() {
            if is_needed[node] {
                for operand in step_of(Id::at(node), &|id| id).operands() {
                    is_needed[operand.index()] = true;
                }
            }
        }

        let mut places = vec![Id(0); count];
        let mut steps = Vec::new();
        for node in (0..count).filter(|&node| is_needed[node]) {
            places[node] = Id::at(steps.len());
            steps.push(step_of(Id::at(node), &|id| places[id.index()]));
        }
        for formula in formulas {
            *formula = places[formula.index()];
        }
        Self {
            steps,
            ..Self::default()
        }
    }

    pub fn evaluate(&mut self, parameters: &[f64]) {
        let Self {
            steps,
            values,
            has_changed,
            arguments,
        } = self;
        let is_first = values.is_empty();
        values.resize(steps.len(), 0.0);
        has_changed.resize(steps.len(), true);
        for (k, step) in steps.iter().enumerate() {
            let is_due = |operand: Id| has_changed[operand.index()];
            let value = match step {
                Step::Parameter(index) => parameters[*index],
                Step::Op(op) if is_first || op.operands().any(is_due) => {
                    op.value(|operand| values[operand.index()])
                }
                Step::Call(callee, operands)
                    if is_first || operands.iter().copied().any(is_due) =>
                {
                    arguments.clear();
                    arguments.extend(operands.iter().map(|operand| values[operand.index()]));
                    callee.value(arguments)
                }
                Step::Op(_) | Step::Call(..) => values[k],
            };
            has_changed[k] = is_first || value.to_bits() != values[k].to_bits();
            values[k] = value;
        }
    }

    /// Makes the next evaluation a whole one.
    pub fn forget(&mut self) {
        self.values.clear();
    }

    pub fn value(&self, step: Id) -> f64 {
        self.values[step.index()]
    }

    /// Whether the last evaluation gave the step another value.
    pub fn has_changed(&self, step: Id) -> bool {
        self.has_changed[step.index()]
    }

    /// The parameters that a step depends on, in rising order.
    pub fn parameters_of(&self, step: Id) -> Vec<usize> {
        let mut is_reached = vec![false; step.index() + 1];
        is_reached[step.index()] = true;
        let mut parameters = Vec::new();
        for k in (0..=step.index()).rev() {
            match &self.steps[k] {
                _ if !is_reached[k] => {}
                Step::Parameter(index) => parameters.push(*index),
                step => {
                    for operand in step.operands() {
                        is_reached[operand.index()] = true;
                    }
                }
            }
        }
        parameters.sort_unstable();
        parameters
    }

    /// The rate at which each step changes as the parameters move in a direction. At a kink, it is
    /// that of the side to which they move.
    pub fn rates(&self, direction: &[f64]) -> Vec<f64> {
        let mut rates: Vec<f64> = Vec::with_capacity(self.steps.len());
        for step in &self.steps {
            let values: Vec<f64> = step.operands().map(|id| self.value(id)).collect();
            let inner: Vec<f64> = step.operands().map(|id| rates[id.index()]).collect();
            rates.push(match step {
                Step::Parameter(index) => direction[*index],
                _ if inner.iter().all(|&rate| rate == 0.0) => 0.0,
                Step::Op(op) => rate_of(*op, &values, &inner),
                Step::Call(callee, _) => {
                    let free = vec![Bounds::FREE; values.len()];
                    chain_rule(
                        &callee.gradient(&values, callee.value(&values), &free),
                        &inner,
                    )
                }
            });
        }
        rates
    }
}

/// An operand that stands still adds nothing, whatever its slope.
fn chain_rule(slopes: &[f64], rates: &[f64]) -> f64 {
    let moving = slopes.iter().zip(rates).filter(|(_, rate)| **rate != 0.0);
    moving.map(|(slope, rate)| slope * rate).sum()
}

fn rate_of(op: Op, values: &[f64], rates: &[f64]) -> f64 {
    match op {
        Op::Add(..) => rates[0] + rates[1],
        Op::Multiply(..) => chain_rule(&[values[1], values[0]], rates),
        Op::Apply(Function::Abs, _) if values[0] == 0.0 => rates[0].abs(),
        Op::Apply(Function::Abs, _) => sign(values[0]) * rates[0],
        Op::Max(..) if values[0] == values[1] => rates[0].max(rates[1]),
        Op::Min(..) if values[0] == values[1] => rates[0].min(rates[1]),
        _ => chain_rule(&slopes_of(op, values), rates),
    }
}

/// The derivative of an operation by each operand.
fn slopes_of(op: Op, values: &[f64]) -> Vec<f64> {
    let mut graph = Graph::default();
    let mut inputs = 0..;
    let op = op.with_operands(|_| graph.node(Op::Input(inputs.next().unwrap_or(0))));
    let value = graph.node(op);
    let gradient = Derivatives::of(&mut graph, value, &[], values.len()).gradient;
    let (tape, outputs) = graph.tape(&gradient[1..]);
    let steps = evaluate_tape(&tape, |k| values[k], |_| f64::NAN);
    outputs.iter().map(|output| steps[output.index()]).collect()
}

/// The value of each step of a kernel's tape.
pub(super) fn evaluate_tape(
    tape: &[Op],
    input: impl Fn(usize) -> f64,
    parameter: impl Fn(usize) -> f64,
) -> Vec<f64> {
    let mut steps: Vec<f64> = Vec::with_capacity(tape.len());
    for &op in tape {
        steps.push(match op {
            Op::Input(k) => input(k as usize),
            Op::Parameter(k) => parameter(k as usize),
            _ => op.value(|operand| steps[operand.index()]),
        });
    }
    steps
}

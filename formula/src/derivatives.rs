//! What a solver asks of a formula: its value, gradient, Hessian and residuals.

use crate::{Binary, Graph, Id, Op};

/// How a formula depends on its inputs.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Form {
    /// Its second derivatives are constant.
    Quadratic,
    /// Any other without a kink.
    Smooth,
    /// It has `abs`, `min`, `max` or `norm` inside.
    Kinked,
}

/// The derivatives of a formula, as nodes of its graph.
pub struct Derivatives {
    /// How it depends on its inputs.
    pub form: Form,
    /// The value, and the derivative by each input.
    pub gradient: Vec<Id>,
    /// The pairs of inputs whose second derivative is not always zero, each with the greater first.
    pub pairs: Vec<(usize, usize)>,
    /// The second derivative for each pair.
    pub hessian: Vec<Id>,
    /// The inputs that each root depends on.
    pub root_inputs: Vec<Vec<usize>>,
    /// Each root, followed by its derivatives by those.
    pub residuals: Vec<Id>,
}

impl Derivatives {
    /// `roots` are what `value` sums the squares of, if anything.
    pub fn of(graph: &mut Graph, value: Id, roots: &[Id], inputs: usize) -> Self {
        let tape = graph.tape(&[value]).0;
        let has_kink = tape.iter().any(|op| op.is_kink());
        // Its second derivative has no slope, but it jumps.
        let has_huber = tape
            .iter()
            .any(|op| matches!(op, Op::Combine(Binary::Huber, ..)));
        let partials = graph.gradient(value);
        let zero = graph.constant(0.0);
        let by_input = (0..inputs).map(|k| *partials.get(&k).unwrap_or(&zero));
        let gradient = [value].into_iter().chain(by_input).collect();

        let mut pairs = Vec::new();
        let mut hessian = Vec::new();
        for (&a, &partial) in &partials {
            for (b, second) in graph.gradient(partial).into_iter().filter(|&(b, _)| b <= a) {
                pairs.push((a, b));
                hessian.push(second);
            }
        }

        let mut root_inputs = Vec::new();
        let mut residuals = Vec::new();
        for &root in roots {
            let jacobian_row = graph.gradient(root);
            root_inputs.push(jacobian_row.keys().copied().collect());
            residuals.push(root);
            residuals.extend(jacobian_row.into_values());
        }

        let form = if has_kink {
            Form::Kinked
        } else if has_huber || hessian.iter().any(|&entry| graph.varies(entry)) {
            Form::Smooth
        } else {
            Form::Quadratic
        };
        Self {
            form,
            gradient,
            pairs,
            hessian,
            root_inputs,
            residuals,
        }
    }
}

//! The formula that the tuples of a group share, with the body that evaluates it.

use std::borrow::Cow;
use std::ops::Range;

use optiform_formula::{Derivatives, Function, Graph, Id, Op};

use super::interpreter::Program;
use super::kernel::{Kernel, Shape};
use super::opaque::Callee;

/// The Hessian of an opaque function is dense, so it passes through the lanes in pieces this long.
const PAIRS_AT_ONCE: usize = 64;

/// What a pattern is asked for. Each gives the outputs that [`Kernel`] describes.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Order {
    Value,
    Gradient,
    /// For one of the [`pair_ranges`](Pattern::pair_ranges), by its start.
    Hessian(usize),
    Residuals,
}

impl Order {
    /// Its own among one thing for each order.
    #[inline]
    pub fn of<T>(self, [value, gradient, hessian, residuals]: [T; 4]) -> T {
        match self {
            Self::Value => value,
            Self::Gradient => gradient,
            Self::Hessian(_) => hessian,
            Self::Residuals => residuals,
        }
    }
}

pub(super) enum Body {
    Compiled(&'static Kernel),
    /// A program for each [`Order`].
    Interpreted(Box<[Program; 4]>),
    /// The one parameter times a function of the inputs.
    Opaque(Callee),
}

/// The fields mean what those of a [`Kernel`] do.
pub(crate) struct Pattern {
    pub inputs: usize,
    pub parameters: usize,
    pub shape: Shape,
    pub pairs: Cow<'static, [(usize, usize)]>,
    pub roots: Vec<Vec<usize>>,
    /// Empty for an opaque function.
    pub formula: Cow<'static, [Op]>,
    pub(super) body: Body,
}

impl Pattern {
    pub(super) fn compiled(kernel: &'static Kernel) -> Self {
        Self {
            inputs: kernel.inputs.len(),
            parameters: kernel.parameters,
            shape: kernel.shape,
            pairs: Cow::Borrowed(kernel.pairs),
            roots: kernel.roots.iter().map(|root| root.to_vec()).collect(),
            formula: Cow::Borrowed(kernel.formula),
            body: Body::Compiled(kernel),
        }
    }

    /// `square` gives the steps of `w` and `r`, if the tape is a term `w r^2` of a fit.
    pub(super) fn interpreted(
        tape: &[Op],
        inputs: usize,
        parameters: usize,
        square: Option<(Id, Id)>,
    ) -> Self {
        let mut graph = Graph::default();
        let mut nodes: Vec<Id> = Vec::with_capacity(tape.len());
        for op in tape {
            nodes.push(graph.simplified(op.with_operands(|step| nodes[step.index()])));
        }
        let value = nodes[tape.len() - 1];
        let root = square.map(|(weight, base)| {
            let factor = graph.apply(Function::Sqrt, nodes[weight.index()]);
            graph.multiply(factor, nodes[base.index()])
        });

        let derivatives = Derivatives::of(&mut graph, value, root.as_slice(), inputs);
        let outputs = [
            &[value],
            &derivatives.gradient[..],
            &derivatives.hessian,
            &derivatives.residuals,
        ];
        let programs = outputs.map(|outputs| Program::new(&graph, outputs));
        Self {
            inputs,
            parameters,
            shape: derivatives.form.into(),
            pairs: derivatives.pairs.into(),
            roots: derivatives.root_inputs,
            formula: tape.to_vec().into(),
            body: Body::Interpreted(programs.into()),
        }
    }

    pub(super) fn opaque(callee: Callee, inputs: usize) -> Self {
        Self {
            inputs,
            parameters: 1,
            shape: Shape::Smooth,
            pairs: (0..inputs)
                .flat_map(|a| (0..=a).map(move |b| (a, b)))
                .collect(),
            roots: Vec::new(),
            formula: Cow::Borrowed(&[]),
            body: Body::Opaque(callee),
        }
    }

    /// The function, if it is opaque.
    pub fn callee(&self) -> Option<&Callee> {
        match &self.body {
            Body::Opaque(callee) => Some(callee),
            Body::Compiled(_) | Body::Interpreted(_) => None,
        }
    }

    pub(super) fn pairs_at_once(&self) -> usize {
        match self.callee() {
            Some(_) => self.pairs.len().min(PAIRS_AT_ONCE),
            None => self.pairs.len(),
        }
    }

    /// The pairs whose second derivatives come together.
    pub(super) fn pair_ranges(&self) -> impl Iterator<Item = Range<usize>> + use<> {
        let count = self.pairs.len();
        let step = self.pairs_at_once().max(1);
        (0..count)
            .step_by(step)
            .map(move |first| first..count.min(first + step))
    }

    pub(super) fn most_outputs(&self) -> usize {
        (1 + self.inputs)
            .max(self.pairs_at_once())
            .max(self.roots.iter().map(|root| 1 + root.len()).sum())
    }
}

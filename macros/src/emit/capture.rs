//! Turns a formula into a kernel's graph, and the code that finds its inputs and parameters.

use optiform_formula::{Binary, Function, Graph, Id, Op};
use proc_macro2::{Ident, TokenStream, TokenTree};
use quote::quote;

use super::constant::value;
use super::kernel::{Source, kernel};
use super::linear::Scale;
use super::names::{builder, local};
use super::nonlinear::Nonlinear;
use super::references::locate;
use super::traced::given;
use crate::check::model::{Leaf, Term};
use crate::syntax::tree::{Factor, Fold, Node, Sign};

/// A longer sum inside a function becomes a slot, which keeps the kernel's Hessian small.
const LONGEST_INNER_SUM: usize = 16;

#[derive(Default)]
pub struct Capture {
    graph: Graph,
    /// Each with the code for its index. Equal code means the same input.
    inputs: Vec<(Source, TokenStream)>,
    /// The kernel's parameters, which are data or depend on those of the model.
    parameters: Vec<Scale>,
    terms: Vec<Id>,
    roots: Vec<Id>,
}

/// Whether data is a plain place, which gives the same value each time that it is read.
fn is_plain_place(term: &Term) -> bool {
    let plain = |token| !matches!(token, TokenTree::Group(group) if group.delimiter() != proc_macro2::Delimiter::Bracket);
    match &term.node {
        Node::Leaf(Leaf::Data(tokens)) => tokens.clone().into_iter().all(plain),
        Node::Leaf(Leaf::Call(..)) => false,
        _ => term.children().into_iter().all(is_plain_place),
    }
}

impl Capture {
    pub fn inputs(&self) -> usize {
        self.inputs.len()
    }

    /// Adds a term of the kernel's sum.
    pub fn add(&mut self, sign: Sign, term: &Term, emitter: &mut Nonlinear) {
        let id = self.formula(term, emitter);
        self.terms.push(self.graph.scale(sign.value(), id));
    }

    /// Adds a term `w r^2` of a least-squares objective, with its residual `sqrt(w) r`.
    pub fn add_square(&mut self, sign: Sign, term: &Term, emitter: &mut Nonlinear) {
        let unit = self.graph.constant(sign.value());
        let (weight, base) = self.square(unit, term, emitter);
        let square = self.graph.raise(base, 2.0);
        let root_of_weight = self.square_root(weight);
        self.terms.push(self.graph.multiply(weight, square));
        self.roots.push(self.graph.multiply(root_of_weight, base));
    }

    /// The weight and the base of a weighted square.
    fn square(&mut self, mut weight: Id, term: &Term, emitter: &mut Nonlinear) -> (Id, Id) {
        let mut inner = term;
        match &term.node {
            Node::Product(factors) => {
                for (factor, operand) in factors {
                    if operand.is_constant() {
                        weight = self.combine(weight, *factor, operand, emitter);
                    } else {
                        inner = operand;
                    }
                }
                self.square(weight, inner, emitter)
            }
            _ => (weight, self.formula(term.children()[0], emitter)),
        }
    }

    fn square_root(&mut self, id: Id) -> Id {
        match self.graph.value(id) {
            Some(value) => self.graph.constant(value.sqrt()),
            None => self.graph.apply(Function::Sqrt, id),
        }
    }

    /// The statement that adds `scale` times the sum, as the kernel at `site`.
    pub fn finish(mut self, scale: &Scale, site: usize) -> TokenStream {
        let scale = match scale {
            Scale::Known(value) => self.graph.constant(*value),
            other => self.new_parameter(other.clone()),
        };
        let root_of_scale = self.square_root(scale);
        let Self {
            mut graph,
            inputs,
            parameters,
            terms,
            roots,
        } = self;
        let sum = terms
            .into_iter()
            .fold(graph.constant(0.0), |sum, term| graph.add(sum, term));
        let total = graph.multiply(scale, sum);
        let roots: Vec<Id> = roots
            .into_iter()
            .map(|root| graph.multiply(root_of_scale, root))
            .collect();
        let (sources, indices): (Vec<_>, Vec<_>) = inputs.into_iter().unzip();
        let kernel = kernel(&mut graph, total, &roots, &sources, parameters.len());
        let parameters = parameters
            .iter()
            .enumerate()
            .map(|(place, number)| number.kernel_number(place));
        let builder = builder();
        let found: Ident = local("inputs");
        let data: Ident = local("parameters");
        quote!({
            let (#found, #data) = ([#(#indices),*], [#(#parameters),*]);
            #builder.apply(#site, #kernel, #found, &#data);
        })
    }

    fn input(&mut self, source: Source, index: TokenStream) -> Id {
        let text = index.to_string();
        if let Some(k) = self
            .inputs
            .iter()
            .position(|(_, known)| known.to_string() == text)
        {
            return self.graph.node(Op::Input(k as u32));
        }
        self.inputs.push((source, index));
        self.graph.node(Op::Input(self.inputs.len() as u32 - 1))
    }

    /// The parameter for a term without variables. A plain place is read only once.
    fn parameter(&mut self, term: &Term) -> Id {
        let code = if term.has_parameter() {
            Scale::Given(given(term))
        } else {
            Scale::Computed(value(term))
        };
        let text = code.tokens().to_string();
        if is_plain_place(term)
            && let Some(k) = self
                .parameters
                .iter()
                .position(|known| known.tokens().to_string() == text)
        {
            return self.graph.node(Op::Parameter(k as u32));
        }
        self.new_parameter(code)
    }

    fn new_parameter(&mut self, code: Scale) -> Id {
        self.parameters.push(code);
        self.graph
            .node(Op::Parameter(self.parameters.len() as u32 - 1))
    }

    fn combine(
        &mut self,
        product: Id,
        factor: Factor,
        operand: &Term,
        emitter: &mut Nonlinear,
    ) -> Id {
        let operand = self.formula(operand, emitter);
        if factor == Factor::Times {
            self.graph.multiply(product, operand)
        } else {
            self.graph.divide(product, operand)
        }
    }

    /// The node for a term. What has no fixed shape, such as a sum over a set, becomes a slot: a
    /// value that is computed first, and that the kernel takes as an input.
    fn formula(&mut self, term: &Term, emitter: &mut Nonlinear) -> Id {
        if let Some(literal) = term.literal() {
            return self.graph.constant(literal);
        }
        match &term.node {
            _ if term.is_constant() => self.parameter(term),
            Node::Leaf(Leaf::Variable(reference, _)) => {
                self.input(Source::Variable, locate(reference))
            }
            Node::Leaf(Leaf::Named(reference, _)) => {
                let builder = builder();
                let index = local("index");
                let found = locate(reference);
                self.input(
                    Source::Slot,
                    quote!({ let #index = #found; #builder.let_slot(#index) }),
                )
            }
            Node::Sum(terms) if terms.len() <= LONGEST_INNER_SUM => {
                let mut sum = self.graph.constant(0.0);
                for (sign, term) in terms {
                    let term = self.formula(term, emitter);
                    sum = match sign {
                        Sign::Plus => self.graph.add(sum, term),
                        Sign::Minus => self.graph.subtract(sum, term),
                    };
                }
                sum
            }
            Node::Product(factors) => {
                let mut product = self.graph.constant(1.0);
                for (factor, operand) in factors {
                    product = self.combine(product, *factor, operand, emitter);
                }
                product
            }
            Node::Power(base, exponent) => {
                let base = self.formula(base, emitter);
                let exponent = self.formula(exponent, emitter);
                self.graph.power(base, exponent)
            }
            Node::Function(function, arguments) => {
                let arguments: Vec<Id> = arguments
                    .iter()
                    .map(|argument| self.formula(argument, emitter))
                    .collect();
                self.graph
                    .node(match (function.unary(), function.binary()) {
                        (Some(function), _) => Op::Apply(function, arguments[0]),
                        (_, Some(binary)) => Op::Combine(binary, arguments[0], arguments[1]),
                        _ => Op::Atan2(arguments[0], arguments[1]),
                    })
            }
            Node::Fold(Fold::GeoMean, items, binders) => {
                self.formula(&term.by_logarithms(items, binders), emitter)
            }
            Node::Fold(fold, items, binders)
                if binders.is_empty() && items.len() <= LONGEST_INNER_SUM =>
            {
                let items: Vec<Id> = items
                    .iter()
                    .map(|item| self.formula(item, emitter))
                    .collect();
                self.fold(*fold, items)
            }
            _ => self.input(Source::Slot, emitter.slot(term, &quote!(close_slot))),
        }
    }

    fn fold(&mut self, fold: Fold, mut items: Vec<Id>) -> Id {
        let graph = &mut self.graph;
        if fold == Fold::Norm {
            for item in &mut items {
                *item = graph.raise(*item, 2.0);
            }
        }
        let total = items[1..].iter().fold(items[0], |total, &item| match fold {
            Fold::Sum | Fold::Norm => graph.add(total, item),
            Fold::Prod => graph.multiply(total, item),
            Fold::GeoMean => unreachable!("it is written out"),
            Fold::LogSumExp => graph.node(Op::Combine(Binary::LogSumExp, total, item)),
            Fold::Min => graph.node(Op::Min(total, item)),
            Fold::Max => graph.node(Op::Max(total, item)),
        });
        if fold == Fold::Norm {
            graph.node(Op::Root(total))
        } else {
            total
        }
    }
}

//! Formulas that get no compiled kernel, as statements that hand them to the builder in postfix
//! order: calls of Rust functions, large results of `let` functions, and formulas of parameters.

use proc_macro2::{Delimiter, Group, Ident, TokenStream};
use quote::{quote, quote_spanned};

use super::constant::value;
use super::kernel::{binary_entry, table_entry};
use super::linear::{Scale, inner};
use super::loops::{in_sequence, nested};
use super::names::{builder, local, private};
use super::references::locate;
use crate::check::model::{Argument, Call, Leaf, Pick, Shared, Term};
use crate::syntax::tree::{Binder, Factor, Fold, Node, Sign};
use crate::syntax::{Extent, source_text};

/// Adds `scale` times the term.
pub fn add(term: &Term, scale: &Scale) -> TokenStream {
    let builder = builder();
    let mut steps = Steps::default();
    steps.push(term);
    let factor = match scale {
        Scale::Given(given) => {
            steps.call(&quote!(trace_given), given);
            steps.binary(&quote!(Multiply));
            quote!(1.0)
        }
        number => number.tokens(),
    };
    let steps = in_sequence(steps.code);
    quote!({ #steps #builder.add_traced(#factor); })
}

/// An expression of the runtime's type `Given`, for a term without variables.
pub fn given(term: &Term) -> TokenStream {
    let mut steps = Steps::default();
    steps.push(term);
    steps.into_given()
}

/// As `given`, for `scale` times or over each factor.
pub fn given_product<'a>(
    scale: &Scale,
    factors: impl IntoIterator<Item = &'a (Factor, Term)>,
) -> TokenStream {
    let mut steps = Steps::default();
    match scale {
        Scale::Given(given) => steps.call(&quote!(trace_given), given),
        number => steps.call(&quote!(trace_constant), &number.tokens()),
    }
    steps.factors(factors);
    steps.into_given()
}

/// An expression that makes a call, keeps its results for `Pick::Member`, and is their `Length`.
pub fn kept_results(call: &Call) -> TokenStream {
    let builder = builder();
    let invocation = Steps::default().invocation(call);
    let number = call.number;
    let name = source_text(&call.function);
    let borrowed = borrowed_results(call);
    quote!({ #invocation #builder.keep_results(#number, #name, #borrowed) })
}

#[derive(Default)]
struct Steps {
    code: Vec<TokenStream>,
    /// The shared terms that the builder has been given on every way to here.
    remembered: Vec<usize>,
}

impl Steps {
    /// The code for a term that may not be reached, or be reached many times.
    fn apart(&self, term: &Term) -> TokenStream {
        let mut steps = Self {
            code: Vec::new(),
            remembered: self.remembered.clone(),
        };
        steps.push(term);
        in_sequence(steps.code)
    }

    fn into_given(self) -> TokenStream {
        let builder = builder();
        let steps = in_sequence(self.code);
        quote!({ #steps #builder.given() })
    }

    fn call(&mut self, method: &TokenStream, argument: &TokenStream) {
        let builder = builder();
        let name = local("argument");
        self.code
            .push(quote!({ let #name = #argument; #builder.#method(#name); }));
    }

    fn unary(&mut self, op: &TokenStream) {
        self.code.push(operation(&quote!(trace_unary), op));
    }

    fn binary(&mut self, op: &TokenStream) {
        self.code.push(operation(&quote!(trace_binary), op));
    }

    fn push(&mut self, term: &Term) {
        match &term.node {
            _ if term.is_data() => self.call(&quote!(trace_constant), &value(term)),
            Node::Leaf(Leaf::Parameter(reference)) => {
                self.call(&quote!(trace_parameter), &locate(reference))
            }
            Node::Leaf(Leaf::Variable(reference, _)) => {
                self.call(&quote!(trace_variable), &locate(reference))
            }
            Node::Leaf(Leaf::Named(reference, _)) => {
                self.call(&quote!(trace_named), &locate(reference))
            }
            Node::Leaf(Leaf::Call(call, pick)) => self.code.push(self.picked(call, pick)),
            Node::Leaf(Leaf::Shared(shared)) => self.shared(shared),
            Node::Literal(_) | Node::Leaf(Leaf::Piecewise(..) | Leaf::Data(_)) => {
                let builder = builder();
                let linear = inner(term, &quote!(close_argument));
                self.code.push(quote!(#linear #builder.trace_argument();));
            }
            Node::Sum(terms) => {
                for (k, (sign, term)) in terms.iter().enumerate() {
                    self.push(term);
                    match (k, sign) {
                        (0, Sign::Plus) => {}
                        (0, Sign::Minus) => self.unary(&quote!(Negate)),
                        (_, Sign::Plus) => self.binary(&quote!(Add)),
                        (_, Sign::Minus) => self.binary(&quote!(Subtract)),
                    }
                }
            }
            Node::Product(factors) => {
                self.push(&factors[0].1);
                self.factors(&factors[1..]);
            }
            Node::Power(base, exponent) => {
                self.push(base);
                self.push(exponent);
                self.binary(&quote!(Power));
            }
            Node::Function(function, arguments) => {
                for argument in arguments {
                    self.push(argument);
                }
                match (function.unary(), function.binary()) {
                    (Some(function), _) => {
                        self.call(&quote!(trace_function), &table_entry(function))
                    }
                    (_, Some(binary)) => {
                        self.call(&quote!(trace_combination), &binary_entry(binary))
                    }
                    _ => self.binary(&quote!(Atan2)),
                }
            }
            Node::Fold(Fold::GeoMean, items, binders) => {
                self.push(&term.by_logarithms(items, binders))
            }
            Node::Fold(Fold::Norm, ..) => {
                self.push(&term.squared_norm());
                self.unary(&quote!(Root));
            }
            Node::Fold(fold, items, binders) => self.fold(*fold, items, binders),
            Node::If(condition, then, otherwise) => {
                let then = self.apart(then);
                let otherwise = self.apart(otherwise);
                self.code
                    .push(quote!(if #condition { #then } else { #otherwise }));
            }
        }
    }

    /// Multiplies or divides the last value by each.
    fn factors<'a>(&mut self, factors: impl IntoIterator<Item = &'a (Factor, Term)>) {
        for (factor, operand) in factors {
            self.push(operand);
            match factor {
                Factor::Times => self.binary(&quote!(Multiply)),
                Factor::Over => self.binary(&quote!(Divide)),
            }
        }
    }

    fn shared(&mut self, Shared { number, term, .. }: &Shared) {
        let builder = builder();
        if self.remembered.contains(number) {
            self.code.push(quote!(#builder.trace_recall(#number, 0);));
        } else {
            self.push(term);
            self.code.push(quote!(#builder.trace_remember(#number);));
            self.remembered.push(*number);
        }
    }

    fn fold(&mut self, fold: Fold, items: &[Term], binders: &[Binder]) {
        let private = private();
        let builder = builder();
        let first = local("first");
        let extremum = |kink| {
            (
                quote!(let #first = #builder.trace_depth();),
                None,
                quote!(#builder.trace_extremum(#private::Kink::#kink, #first);),
            )
        };
        let chain = |start: f64, op| {
            (
                quote!(#builder.trace_constant(#start);),
                Some(operation(&quote!(trace_binary), &op)),
                TokenStream::new(),
            )
        };
        let (start, join, end) = match fold {
            Fold::Sum | Fold::Norm => chain(0.0, quote!(Add)),
            Fold::Prod => chain(1.0, quote!(Multiply)),
            Fold::GeoMean => unreachable!("it is written out"),
            Fold::LogSumExp => (
                quote!(let #first = #builder.trace_depth();),
                None,
                quote!(#builder.trace_log_sum_exp(#first);),
            ),
            Fold::Min => extremum(quote!(Min)),
            Fold::Max => extremum(quote!(Max)),
        };
        let items = items.iter().map(|item| self.apart(item));
        let loops = nested(binders, quote!(#(#items #join)*));
        self.code.push(quote!({ #start #loops #end }));
    }

    /// Makes a call, and pushes one of its results.
    fn picked(&self, call: &Call, pick: &Pick) -> TokenStream {
        let private = private();
        let builder = builder();
        let borrowed = borrowed_results(call);
        match pick {
            Pick::Only => {
                let invocation = self.invocation(call);
                quote!({ #invocation #builder.trace_result(#private::only_number(#borrowed)); })
            }
            Pick::Index(index) => {
                let invocation = self.invocation(call);
                let name = source_text(&call.function);
                quote!({ #invocation #builder.trace_member(#name, #private::Outputs::numbers(#borrowed), #index); })
            }
            Pick::Member(position) => {
                let number = call.number;
                quote!(#builder.trace_recall(#number, #position);)
            }
        }
    }

    /// Statements that leave what the function returns in a local.
    fn invocation(&self, call: &Call) -> TokenStream {
        let Call {
            number,
            function,
            brackets,
            arguments,
            near,
        } = call;
        let private = private();
        let builder = builder();
        let first = local("first");
        let loan = local("loan");
        let mut code = TokenStream::new();
        let mut passed = Vec::new();
        for (k, argument) in arguments.iter().enumerate() {
            let name = |term: &Term| located(&format!("call{number}_{k}"), term.extent);
            passed.push(match argument {
                Argument::Rust(tokens) => tokens.clone(),
                Argument::Scalar(term) => {
                    let name = name(term);
                    let steps = self.apart(term);
                    code.extend(quote!(#steps let #name = #builder.scalar_argument();));
                    quote!(#name)
                }
                Argument::Vector(binder, term) => {
                    let name = name(term);
                    let loops = nested(std::slice::from_ref(binder), self.apart(term));
                    code.extend(quote!(let #first = #builder.trace_depth(); #loops let #name = #builder.vector_argument(#first);));
                    quote_spanned!(name.span()=> #name.as_slice())
                }
                Argument::Results(inner) => {
                    code.extend(self.invocation(inner));
                    let borrowed = borrowed_results(inner);
                    quote!(#private::Outputs::borrowed(#borrowed))
                }
            });
        }

        let mut passed = Group::new(Delimiter::Parenthesis, quote!(#(#passed),*));
        passed.set_span(*brackets);
        // For the compiler to suggest, if there is no function of this name.
        let decoy = near.iter();
        let results = results_of(call);
        quote! {
            #code
            let #loan = #builder.begin_call();
            let #results = { #(fn #decoy() {})* #function #passed };
            #builder.end_call(#loan);
        }
    }
}

fn operation(method: &TokenStream, op: &TokenStream) -> TokenStream {
    let private = private();
    let builder = builder();
    quote!(#builder.#method(#private::Op::#op);)
}

/// A local whose errors are shown at the user's tokens.
fn located(name: &str, extent: Extent) -> Ident {
    let mut name = local(name);
    name.set_span(name.span().located_at(extent.first));
    name
}

fn results_of(call: &Call) -> Ident {
    located(
        &format!("results{}", call.number),
        Extent::of(&call.function),
    )
}

/// A result of the wrong type is reported on the call.
fn borrowed_results(call: &Call) -> TokenStream {
    let results = results_of(call);
    quote_spanned!(results.span()=> &#results)
}

//! A formula and its derivatives, as the straight-line code of a `Kernel`.

use proc_macro2::{Ident, Span, TokenStream};
use quote::{ToTokens, quote};

use super::constant::literal;
use super::names::{local, private};
use crate::derive::{Graph, Id, Op};

/// Each `let` opens a scope, and thousands of nested scopes overflow the stack of the compiler.
/// Longer formulas keep their steps in an array.
const MOST_LOCALS: usize = 200;

#[derive(Clone, Copy, PartialEq)]
pub enum Source {
    Variable,
    Slot,
}

/// An expression of type `&'static Kernel`. `roots` are what `value` sums the squares of, if
/// anything.
pub fn kernel(
    graph: &mut Graph,
    value: Id,
    roots: &[Id],
    sources: &[Source],
    parameters: usize,
) -> TokenStream {
    let private = private();
    let has_kink = graph.has_kink();
    let partials = graph.gradient(value);
    let zero = graph.constant(0.0);
    let gradient: Vec<Id> = [value]
        .into_iter()
        .chain((0..sources.len()).map(|k| *partials.get(&k).unwrap_or(&zero)))
        .collect();

    // The Hessian's lower triangle, without the entries that are always zero.
    let mut pairs = Vec::new();
    let mut hessian = Vec::new();
    for (&a, &partial) in &partials {
        for (b, second) in graph.gradient(partial).into_iter().filter(|&(b, _)| b <= a) {
            pairs.push(quote!((#a, #b)));
            hessian.push(second);
        }
    }
    let mut root_inputs = Vec::new();
    let mut residuals = Vec::new();
    for &root in roots {
        let jacobian_row = graph.gradient(root);
        let inputs = jacobian_row.keys();
        root_inputs.push(quote!(&[#(#inputs),*]));
        residuals.extend([root].into_iter().chain(jacobian_row.into_values()));
    }

    let shape = match (has_kink, hessian.iter().any(|&entry| graph.varies(entry))) {
        (true, _) => quote!(Kinked),
        (false, true) => quote!(Smooth),
        (false, false) => quote!(Quadratic),
    };
    let formula = formula(graph, value);
    let function = |outputs: &[Id]| function(graph, outputs, sources.len(), parameters);
    let value = function(&[value]);
    let gradient = function(&gradient);
    let hessian = function(&hessian);
    let residuals = function(&residuals);
    let sources = sources.iter().map(|source| match source {
        Source::Variable => quote!(Variable),
        Source::Slot => quote!(Slot),
    });
    // As an item it is type-checked apart from the model's loops, whose open inferences would slow
    // each operator.
    quote!({
        const __OPTIFORM_KERNEL: &#private::Kernel = &#private::Kernel {
            inputs: &[#(#private::Source::#sources),*],
            parameters: #parameters,
            shape: #private::Shape::#shape,
            pairs: &[#(#pairs),*],
            roots: &[#(#root_inputs),*],
            formula: #formula,
            value: #value,
            gradient: #gradient,
            hessian: #hessian,
            residuals: #residuals,
        };
        __OPTIFORM_KERNEL
    })
}

/// The steps to a value, as a slice of `Operation`s.
fn formula(graph: &Graph, value: Id) -> TokenStream {
    let private = private();
    let needed = graph.needed_for(&[value]);
    let step = |&id: &Id| {
        let op = graph.op(id);
        let operands = op
            .operands()
            .into_iter()
            .map(|operand| needed.partition_point(|&earlier| earlier < operand));
        let operands = quote!(#(#operands),*);
        match op {
            Op::Constant(bits) => {
                let value = literal(f64::from_bits(bits));
                quote!(Constant(#value))
            }
            Op::Input(k) => quote!(Input(#k)),
            Op::Parameter(k) => quote!(Parameter(#k)),
            Op::Add(..) => quote!(Add(#operands)),
            Op::Subtract(..) => quote!(Subtract(#operands)),
            Op::Multiply(..) => quote!(Multiply(#operands)),
            Op::Divide(..) => quote!(Divide(#operands)),
            Op::Negate(_) => quote!(Negate(#operands)),
            Op::WholePower(_, exponent) => quote!(WholePower(#operands, #exponent)),
            Op::Power(..) => quote!(Power(#operands)),
            Op::Apply(function, _) => {
                let name = function.name();
                quote!(Call(#name, #operands))
            }
            Op::Root(_) => quote!(Call("sqrt", #operands)),
            Op::Atan2(..) => quote!(CallWithTwo("atan2", #operands)),
            Op::Max(..) => quote!(CallWithTwo("max", #operands)),
            Op::Min(..) => quote!(CallWithTwo("min", #operands)),
            Op::LowerPower(..)
            | Op::AtLeast(..)
            | Op::Sign(_)
            | Op::ReciprocalOrZero(_)
            | Op::Guarded(..) => {
                unreachable!("only derivatives have this operation")
            }
        }
    };
    let steps = needed.iter().map(step);
    quote!(&[#(#private::Operation::#steps),*])
}

/// A closure that computes the outputs for each member of a block.
fn function(graph: &Graph, outputs: &[Id], inputs: usize, parameters: usize) -> TokenStream {
    if outputs.is_empty() {
        return quote!(|_| {});
    }
    let block = local("block");
    let x = local("x");
    let p = local("p");
    let needed = graph.needed_for(outputs);
    let t = local("t");
    let count = needed.len();
    let is_long = needed.len() > MOST_LOCALS;
    let name = |id: Id| match needed.partition_point(|&earlier| earlier < id) {
        k if is_long => quote!(#t[#k]),
        k => local(&format!("t{k}")).into_token_stream(),
    };
    let array = is_long.then(|| quote!(let mut #t = [0.0_f64; #count];));

    let steps = needed.iter().map(|&id| {
        let place = name(id);
        let value = operation(graph.op(id), name);
        if is_long {
            quote!(#place = #value;)
        } else {
            quote!(let #place: f64 = #value;)
        }
    });
    let outputs = outputs.iter().map(|&id| name(id));
    quote!(|#block| #block.map(|#x: [f64; #inputs], #p: [f64; #parameters]| { #array #(#steps)* [#(#outputs),*] }))
}

fn operation(op: Op, name: impl Fn(Id) -> TokenStream) -> TokenStream {
    let private = private();
    let x = local("x");
    let p = local("p");
    let operands: Vec<TokenStream> = op.operands().into_iter().map(name).collect();
    let call = |function: TokenStream| quote!(#function(#(#operands),*));
    let method = |method: &str| {
        let method = Ident::new(method, Span::call_site());
        call(quote!(f64::#method))
    };
    match op {
        Op::Constant(bits) => literal(f64::from_bits(bits)),
        Op::Input(k) => quote!(#x[#k]),
        Op::Parameter(k) => quote!(#p[#k]),
        Op::Add(..) => quote!(#(#operands)+*),
        Op::Subtract(..) => quote!(#(#operands)-*),
        Op::Multiply(..) => {
            let a = &operands[0];
            let b = &operands[1];
            quote!(#a * #b)
        }
        Op::Divide(..) => quote!(#(#operands)/ *),
        Op::Negate(_) => quote!(#(-#operands)*),
        Op::WholePower(_, exponent) => quote!(#(#operands.powi(#exponent))*),
        Op::Power(..) => method("powf"),
        Op::LowerPower(..) => call(quote!(#private::lower_power)),
        Op::Apply(function, _) => method(function.name()),
        Op::Atan2(..) => method("atan2"),
        Op::Root(_) => method("sqrt"),
        Op::Max(..) => call(quote!(#private::greater)),
        Op::Min(..) => call(quote!(#private::lesser)),
        Op::AtLeast(..) => {
            let a = &operands[0];
            let b = &operands[1];
            quote!(if #a >= #b { 1.0 } else { 0.0 })
        }
        Op::Sign(_) => call(quote!(#private::sign)),
        Op::ReciprocalOrZero(_) => call(quote!(#private::reciprocal_or_zero)),
        Op::Guarded(..) => call(quote!(#private::guarded_product)),
    }
}

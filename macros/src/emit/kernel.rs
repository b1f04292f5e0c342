//! A formula and its derivatives, as the straight-line code of a `Kernel`.

use optiform_formula::{Binary, Derivatives, Form, Graph, Id, Op};
use proc_macro2::{Ident, Span, TokenStream};
use quote::{ToTokens, quote};

use super::constant::literal;
use super::names::{local, private};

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
    let derivatives = Derivatives::of(graph, value, roots, sources.len());
    let pairs = derivatives.pairs.iter().map(|(a, b)| quote!((#a, #b)));
    let root_inputs = derivatives
        .root_inputs
        .iter()
        .map(|inputs| quote!(&[#(#inputs),*]));
    let shape = match derivatives.form {
        Form::Kinked => quote!(Kinked),
        Form::Smooth => quote!(Smooth),
        Form::Quadratic => quote!(Quadratic),
    };
    let formula = formula(graph, value);
    let function = |outputs: &[Id]| function(graph, outputs, sources.len(), parameters);
    let value = function(&[value]);
    let gradient = function(&derivatives.gradient);
    let hessian = function(&derivatives.hessian);
    let residuals = function(&derivatives.residuals);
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

/// A function of the table, as the runtime names it.
pub fn table_entry(function: optiform_formula::Function) -> TokenStream {
    let private = private();
    let variant = Ident::new(&format!("{function:?}"), Span::call_site());
    quote!(#private::Function::#variant)
}

/// As `table_entry`, for a function of two arguments.
pub fn binary_entry(binary: Binary) -> TokenStream {
    let private = private();
    let variant = Ident::new(&format!("{binary:?}"), Span::call_site());
    quote!(#private::Binary::#variant)
}

/// The tape of a value, as a slice of `Op`s.
fn formula(graph: &Graph, value: Id) -> TokenStream {
    let private = private();
    let step = |op: Op| {
        let operands = op.operands().map(|Id(place)| quote!(#private::Id(#place)));
        let operands = quote!(#(#operands),*);
        match op {
            Op::Constant(bits) => quote!(Constant(#bits)),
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
                let function = table_entry(function);
                quote!(Apply(#function, #operands))
            }
            Op::Combine(binary, ..) => {
                let binary = binary_entry(binary);
                quote!(Combine(#binary, #operands))
            }
            Op::Root(_) => quote!(Root(#operands)),
            Op::Atan2(..) => quote!(Atan2(#operands)),
            Op::Max(..) => quote!(Max(#operands)),
            Op::Min(..) => quote!(Min(#operands)),
            Op::LowerPower(..)
            | Op::AtLeast(..)
            | Op::Sign(_)
            | Op::ReciprocalOrZero(_)
            | Op::Guarded(..) => {
                unreachable!("only derivatives have this operation")
            }
        }
    };
    let steps = graph.tape(&[value]).0.into_iter().map(step);
    quote!(&[#(#private::Op::#steps),*])
}

/// A closure that computes the outputs for each member of a block.
fn function(graph: &Graph, outputs: &[Id], inputs: usize, parameters: usize) -> TokenStream {
    if outputs.is_empty() {
        return quote!(|_| {});
    }
    let block = local("block");
    let x = local("x");
    let p = local("p");
    let (tape, outputs) = graph.tape(outputs);
    let t = local("t");
    let count = tape.len();
    let is_long = tape.len() > MOST_LOCALS;
    let name = |id: Id| match id.index() {
        k if is_long => quote!(#t[#k]),
        k => local(&format!("t{k}")).into_token_stream(),
    };
    let array = is_long.then(|| quote!(let mut #t = [0.0_f64; #count];));

    let steps = tape.iter().enumerate().map(|(k, &op)| {
        let place = name(Id::at(k));
        let value = operation(op, name);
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
    let operands: Vec<TokenStream> = op.operands().map(name).collect();
    let element = |array: Ident, k: u32| {
        let k = k as usize;
        quote!(#array[#k])
    };
    let call = |function: TokenStream| quote!(#function(#(#operands),*));
    let method = |method: &str| {
        let method = Ident::new(method, Span::call_site());
        call(quote!(f64::#method))
    };
    match op {
        Op::Constant(bits) => literal(f64::from_bits(bits)),
        Op::Input(k) => element(x, k),
        Op::Parameter(k) => element(p, k),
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
        Op::Apply(function, _) => {
            let function = table_entry(function);
            quote!(#function.value(#(#operands),*))
        }
        Op::Combine(binary, ..) => {
            let binary = binary_entry(binary);
            quote!(#binary.value(#(#operands),*))
        }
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

//! The `var` and `param` statements.

use proc_macro2::{Ident, TokenStream};
use quote::quote;

use super::constant::value;
use super::emitted::{Content, Field};
use super::names::{builder, library, local, symbol, text};
use super::statements::{Emitter, FamilyCode};
use super::traced::given;
use crate::check::Meaning;
use crate::check::model::{SymbolId, Term, Variable};
use crate::syntax::tree::{Domain, Fold, Head, Node};

/// A local with a variable's name, for the compiler to suggest when that name is misspelt. The
/// `mut` marks the pattern as generated, so that it draws no lint on the user's choice of names.
fn decoy(name: &Ident) -> Option<TokenStream> {
    text(name)
        .starts_with(char::is_lowercase)
        .then(|| quote!(let mut #name = ();))
}

/// The lower and the upper bound, whether written or implied.
fn bounds(variable: &Variable) -> [Term; 2] {
    let at = |node| Term {
        node,
        extent: variable.head.name.span().into(),
    };
    let bound = |written: &Option<Term>, none: f64, of_bool: f64, tighter: Fold| match (
        written.clone(),
        variable.domain,
    ) {
        (None, Domain::Bool) => at(Node::Literal(of_bool)),
        (None, _) => at(Node::Literal(none)),
        (Some(term), Domain::Bool) => at(Node::Fold(
            tighter,
            vec![term, at(Node::Literal(of_bool))],
            Vec::new(),
        )),
        (Some(term), _) => term,
    };
    [
        bound(&variable.lower, f64::NEG_INFINITY, 0.0, Fold::Max),
        bound(&variable.upper, f64::INFINITY, 1.0, Fold::Min),
    ]
}

/// Adds one column.
fn column(variable: &Variable) -> TokenStream {
    let library = library();
    let builder = builder();
    let values = local("values");
    let bounds = bounds(variable);
    let is_given = bounds
        .iter()
        .chain(&variable.start)
        .any(Term::has_parameter);
    let number = if is_given { given } else { value };
    let method = if is_given {
        quote!(given_variable)
    } else {
        quote!(variable)
    };
    let [lower, upper] = bounds.each_ref().map(number);
    let start = variable.start.as_ref().map(number);
    let start = start.map_or_else(|| quote!(None), |start| quote!(Some(#start)));
    let kind = if variable.domain == Domain::Real {
        quote!(Real)
    } else {
        quote!(Integer)
    };
    quote!({
        let #values = (#lower, #upper, ::core::option::Option::#start);
        #builder.#method(#values.0, #values.1, #values.2, #library::Domain::#kind);
    })
}

impl Emitter {
    pub fn variable(&mut self, id: SymbolId, variable: &Variable) -> TokenStream {
        let Variable { head, domain, .. } = variable;
        let builder = builder();
        let symbol = symbol(id);
        let FamilyCode {
            shape,
            indexing,
            loops,
        } = self.family(&symbol, &[], &head.binders, column(variable));
        self.export(head, &symbol, Meaning::Variable(*domain));
        self.emitted.variables.push(Field {
            docs: head.docs.clone(),
            name: head.name.clone(),
            content: Content::Numbers {
                domain: *domain,
                statement: self.variable_statements,
                shape,
            },
        });
        self.variable_statements += 1;
        let name = text(&head.name);
        let binders = Vec::from_iter(head.key().map(|(binder, _)| text(binder))).join(" ");
        let decoy = decoy(&head.name);
        let gaps = variable.is_semi.then(|| {
            self.row_statements += 1;
            let label = self.unused_label(format!("{name}_semi"));
            quote!(#builder.allow_zero(#label, #indexing);)
        });
        quote!(let #symbol = #builder.begin_variables(#name, #binders, #indexing); #loops #gaps #decoy)
    }

    pub fn parameter(&mut self, id: SymbolId, head: &Head, first: &Term) -> TokenStream {
        let builder = builder();
        let symbol = symbol(id);
        let number = local("number");
        let first = value(first);
        let each = quote!({ let #number = #first; #builder.parameter(#number); });
        let FamilyCode {
            shape,
            indexing,
            loops,
        } = self.family(&symbol, &[], &head.binders, each);
        self.export(head, &symbol, Meaning::Parameter);
        self.emitted.parameters.push(Field {
            docs: head.docs.clone(),
            name: head.name.clone(),
            content: Content::Numbers {
                domain: Domain::Real,
                statement: self.parameter_statements,
                shape,
            },
        });
        self.parameter_statements += 1;
        let name = text(&head.name);
        quote!(let #symbol = #builder.begin_parameters(#name, #indexing); #loops)
    }
}

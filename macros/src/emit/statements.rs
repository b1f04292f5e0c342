//! Each statement as calls on the builder.

use proc_macro2::{Ident, TokenStream};
use quote::quote;

use super::constant::{literal, value};
use super::linear::{Scale, Sink, add, inner};
use super::loops::{guarded, key_type, keyed};
use super::names::{builder, library, local, private, symbol, text};
use super::nonlinear::Nonlinear;
use crate::check::model::{
    Class, Export, Local, Model, Named, Objective, Statement, SymbolId, Term, Variable,
};
use crate::syntax::tree::{Binder, Domain, Node, Priority, Sense};

/// The keys of a family that the solution has a field for.
pub struct KeySet {
    pub family: Ident,
    pub key_type: TokenStream,
}

/// A variable, a named constraint, or a named value that the solution shows.
pub struct Field {
    pub docs: Vec<syn::Attribute>,
    pub name: Ident,
    pub domain: Domain,
    /// Its place among the model's variables, its constraints, or its named values.
    pub block: usize,
    pub key_set: Option<usize>,
    /// Whether a group can switch it off. A family is then empty.
    pub is_optional: bool,
}

#[derive(Default)]
pub struct Emitted {
    pub code: TokenStream,
    pub source: String,
    pub has_lazy: bool,
    pub key_sets: Vec<KeySet>,
    pub variables: Vec<Field>,
    pub constraints: Vec<Field>,
    pub expressions: Vec<Field>,
    pub violations: Vec<Field>,
}

/// The code that makes the members of a family.
pub struct FamilyCode {
    pub key_set: Option<usize>,
    /// An expression of the runtime's type `Indexing`.
    pub indexing: TokenStream,
    pub loops: TokenStream,
}

pub struct Emitter<'a> {
    pub emitted: Emitted,
    /// The type of a binder that gives none, or `None` to infer it.
    pub untyped: Option<&'a TokenStream>,
    pub constraint_count: usize,
    /// How many statements so far have rows of their own.
    pub constraint_blocks: usize,
    pub variable_symbols: Vec<Ident>,
    labels: Vec<String>,
    class: Class,
    nonlinear: Nonlinear,
    /// The locals that the statements so far have made.
    pub locals: Vec<Ident>,
}

pub fn emit(model: &Model, untyped: Option<&TokenStream>) -> Emitted {
    let label = |statement: &Statement| match statement {
        Statement::Constraint(constraint) => constraint.name.as_ref().map(text),
        _ => None,
    };
    let labels = model.statements.iter().filter_map(label).collect();
    let emitted = Emitted {
        source: if model.class.is_linear() {
            String::new()
        } else {
            model.source.clone()
        },
        ..Emitted::default()
    };
    let mut emitter = Emitter {
        emitted,
        untyped,
        constraint_count: 0,
        constraint_blocks: 0,
        variable_symbols: Vec::new(),
        labels,
        class: model.class,
        nonlinear: Nonlinear::default(),
        locals: Vec::new(),
    };
    for statement in &model.statements {
        let code = match statement {
            Statement::Variable(id, variable) => emitter.variable(*id, variable),
            Statement::Local(name, Local::Verbatim(tokens)) => quote!(let #name = #tokens;),
            Statement::Local(name, Local::Real(term)) => {
                let value = value(term);
                quote!(let #name: f64 = #value;)
            }
            Statement::Let(named) => emitter.named(named),
            Statement::Objective(objective) => emitter.objective(objective),
            Statement::Constraint(constraint) => emitter.constraint(constraint),
        };
        emitter.emitted.code.extend(code);
        emitter.locals.extend(match statement {
            Statement::Variable(id, _) | Statement::Let(Named { id, .. }) => Some(symbol(*id)),
            Statement::Local(name, _) => Some(name.clone()),
            _ => None,
        });
    }
    emitter.emitted
}

/// A local with a variable's name, for the compiler to suggest when that name is misspelt. The
/// `mut` marks the pattern as generated, so that it draws no lint on the user's choice of names.
fn decoy(name: &Ident) -> Option<TokenStream> {
    text(name)
        .starts_with(char::is_lowercase)
        .then(|| quote!(let mut #name = ();))
}

impl Emitter<'_> {
    /// The name, or one like it that no constraint has.
    pub fn unused_label(&self, mut name: String) -> String {
        while self.labels.contains(&name) {
            name.push('_');
        }
        name
    }

    pub fn add(&mut self, term: &Term, factor: f64, sink: Sink) -> TokenStream {
        let scale = Scale::Known(factor);
        if self.class.is_linear() {
            add(term, &scale, sink)
        } else {
            self.nonlinear.add(term, &scale, sink)
        }
    }

    /// A `let` whose value depends on variables or that has keys, or the violation of a constraint.
    fn named(&mut self, named: &Named) -> TokenStream {
        let Named {
            id,
            head,
            guards,
            value,
            export,
        } = named;
        let builder = builder();
        let symbol = symbol(*id);
        let name = text(&head.name);
        let is_slot = !(self.class.is_linear() || value.is_constant());
        let mut define = |term: &Term| {
            if is_slot {
                let slot = self.nonlinear.slot(term, &quote!(close_named_slot));
                quote!(#slot;)
            } else {
                inner(term, &quote!(close_named))
            }
        };
        let each = define(value);
        let begin = quote!(let #symbol = #builder.begin_let(#name););
        let Some(export) = export else {
            let family = keyed(
                guards,
                &head.binders,
                &key_type(&head.binders, &quote!(_)),
                &each,
            );
            return quote!(#begin let #symbol = #family;);
        };
        // A single constraint that is switched off is broken by nothing.
        let is_optional = head.binders.is_empty() && !guards.is_empty();
        let fallback = is_optional.then(|| {
            let zero = define(&Term {
                node: Node::Literal(0.0),
                extent: value.extent,
            });
            quote!(if #builder.is_undefined(#symbol) { #zero })
        });
        let each = quote!(#each #builder.export(#is_slot););
        let FamilyCode {
            key_set,
            indexing,
            loops,
        } = self.family(&symbol, guards, &head.binders, each);
        let field = Field {
            docs: head.docs.clone(),
            name: head.name.clone(),
            domain: Domain::Real,
            block: self.emitted.expressions.len() + self.emitted.violations.len(),
            key_set,
            is_optional,
        };
        match export {
            Export::Expression => self.emitted.expressions.push(field),
            Export::Violation => self.emitted.violations.push(field),
        }
        quote!(#begin #builder.begin_exports(#indexing); #loops #fallback)
    }

    fn objective(&mut self, objective: &Objective) -> TokenStream {
        let term = &objective.value;
        let library = library();
        let builder = builder();
        let sense = if objective.sense == Sense::Minimize {
            quote!(Minimize)
        } else {
            quote!(Maximize)
        };
        if objective.priority == Priority::Later {
            let terms = self.add(term, 1.0, Sink::Row);
            return quote!(#builder.begin_later_objective(); #terms #builder.end_later_objective(#library::Sense::#sense););
        }
        self.nonlinear.squares = self.class.is_least_squares();
        let mut terms = self.add(term, 1.0, Sink::Objective);
        self.nonlinear.squares = false;
        if !term.is_quadratic() {
            terms.extend(quote!(#builder.general_objective();));
        }
        quote!(#builder.begin_objective(#library::Sense::#sense); #terms #builder.end_objective();)
    }

    /// Repeats `each` for every key, and adds a key set if there are binders.
    pub fn family(
        &mut self,
        family: &Ident,
        guards: &[syn::Expr],
        binders: &[Binder],
        each: TokenStream,
    ) -> FamilyCode {
        let private = private();
        if binders.is_empty() {
            return FamilyCode {
                key_set: None,
                indexing: quote!(#private::Indexing::Single),
                loops: guarded(guards, each),
            };
        }
        let set = self.emitted.key_sets.len();
        let key_type = key_type(binders, self.untyped.unwrap_or(&quote!(_)));
        let loops = keyed(guards, binders, &key_type, &each);
        self.emitted.key_sets.push(KeySet {
            family: family.clone(),
            key_type,
        });
        FamilyCode {
            key_set: Some(set),
            indexing: quote!(#private::Indexing::Keyed(#set)),
            loops: quote!(let #family = #loops;),
        }
    }

    fn variable(&mut self, id: SymbolId, variable: &Variable) -> TokenStream {
        let library = library();
        let Variable { head, domain, .. } = variable;
        let private = private();
        let builder = builder();
        let symbol = symbol(id);
        let values = local("values");
        let mut lower = variable
            .lower
            .as_ref()
            .map_or_else(|| literal(f64::NEG_INFINITY), value);
        let mut upper = variable
            .upper
            .as_ref()
            .map_or_else(|| literal(f64::INFINITY), value);
        if *domain == Domain::Bool {
            lower = quote!(#private::greater(#lower, 0.0));
            upper = quote!(#private::lesser(#upper, 1.0));
        }
        let start = variable.start.as_ref().map(value);
        let start = start.map_or_else(|| quote!(None), |start| quote!(Some(#start)));
        let kind = if *domain == Domain::Real {
            quote!(Real)
        } else {
            quote!(Integer)
        };
        let each = quote!({
            let #values = (#lower, #upper, ::core::option::Option::#start);
            #builder.variable(#values.0, #values.1, #values.2, #library::Domain::#kind);
        });
        let FamilyCode {
            key_set,
            indexing,
            loops,
        } = self.family(&symbol, &[], &head.binders, each);
        let block = self.emitted.variables.len();
        self.variable_symbols.push(symbol.clone());
        self.emitted.variables.push(Field {
            docs: head.docs.clone(),
            name: head.name.clone(),
            domain: *domain,
            block,
            key_set,
            is_optional: false,
        });
        let name = text(&head.name);
        let decoy = decoy(&head.name);
        let gaps = variable.is_semi.then(|| {
            self.constraint_blocks += 1;
            let label = self.unused_label(format!("{name}_semi"));
            quote!(#builder.allow_zero(#label, #indexing);)
        });
        quote!(let #symbol = #builder.begin_variables(#name, #indexing); #loops #gaps #decoy)
    }
}

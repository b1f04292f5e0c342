//! Each statement as calls on the builder.

use proc_macro2::{Ident, TokenStream};
use quote::quote;

use super::constant::value;
use super::emitted::{Content, Emitted, Export, Field, KeySet, SetKind, Shape};
use super::linear::{Scale, Sink, add, inner};
use super::loops::{guarded, key_type, keyed, nested};
use super::names::{builder, earlier_members, library, private, symbol, text};
use super::nonlinear::Nonlinear;
use crate::check::Meaning;
use crate::check::model::{Class, Local, Model, Named, Objective, Shown, Statement, Term, Use};
use crate::syntax::tree::{Binder, Domain, Head, Node, Priority, Sense};

/// What a model is written as.
#[derive(Clone, Copy, PartialEq)]
pub enum Form {
    Expression,
    Function,
    Block,
}

/// The code that makes the members of a family.
pub struct FamilyCode {
    pub shape: Shape,
    /// An expression of the runtime's type `Indexing`.
    pub indexing: TokenStream,
    pub loops: TokenStream,
}

pub struct Emitter {
    pub emitted: Emitted,
    pub form: Form,
    pub constraint_count: usize,
    /// How many statements so far have rows of their own.
    pub row_statements: usize,
    pub variable_statements: usize,
    pub parameter_statements: usize,
    value_statements: usize,
    labels: Vec<String>,
    class: Class,
    pub nonlinear: Nonlinear,
    /// The locals that the statements so far have made.
    pub locals: Vec<Ident>,
}

pub fn emit(model: &Model, form: Form) -> Emitted {
    let label = |statement: &Statement| match statement {
        Statement::Constraint(constraint) => constraint.name.as_ref().map(text),
        Statement::Use(used) => Some(text(&used.head.name)),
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
        form,
        constraint_count: 0,
        row_statements: 0,
        variable_statements: 0,
        parameter_statements: 0,
        value_statements: 0,
        labels,
        class: model.class,
        nonlinear: Nonlinear::default(),
        locals: Vec::new(),
    };
    for statement in &model.statements {
        let code = match statement {
            Statement::Variable(id, variable) => emitter.variable(*id, variable),
            Statement::Parameter(id, head, value) => emitter.parameter(*id, head, value),
            Statement::Local(name, Local::Verbatim(tokens)) => quote!(let #name = #tokens;),
            Statement::Local(name, Local::Real(term)) => {
                let value = value(term);
                quote!(let #name: f64 = #value;)
            }
            Statement::Let(named) => emitter.named(named),
            Statement::Use(used) => emitter.instances(used),
            Statement::Objective(objective) => emitter.objective(objective),
            Statement::Constraint(constraint) => emitter.constraint(constraint),
        };
        emitter.emitted.code.extend(code);
        emitter.locals.extend(match statement {
            Statement::Variable(id, _)
            | Statement::Parameter(id, ..)
            | Statement::Let(Named { id, .. })
            | Statement::Use(Use { id, .. }) => Some(symbol(*id)),
            Statement::Local(name, _) => Some(name.clone()),
            _ => None,
        });
    }
    if model.requires_convex && form != Form::Block {
        let builder = builder();
        emitter
            .emitted
            .code
            .extend(quote!(#builder.require_convex();));
    }
    emitter.emitted.sites = emitter.nonlinear.sites();
    emitter.emitted
}

impl Emitter {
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
            is_recursive,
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
        // A recursion looks its members up, so all its keys are made before the first value.
        let exported = export.map(|_| quote!(#builder.export(#is_slot);));
        let each = quote!(#each #exported);
        let (each, values) = if *is_recursive {
            (TokenStream::new(), Some(nested(&head.binders, each)))
        } else {
            (each, None)
        };
        let Some(export) = export else {
            let family = keyed(
                guards,
                &head.binders,
                &key_type(&head.binders, &quote!(_)),
                None,
                &each,
            );
            return quote!(#begin let #symbol = #family; #values);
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

        let FamilyCode {
            shape,
            indexing,
            loops,
        } = self.family(&symbol, guards, &head.binders, each);
        let field = Field {
            docs: head.docs.clone(),
            name: head.name.clone(),
            content: Content::Numbers {
                domain: Domain::Real,
                statement: self.value_statements,
                shape,
            },
        };
        self.value_statements += 1;
        match export {
            Shown::Expression => {
                self.emitted.expressions.push(field);
                self.export(head, &symbol, Meaning::Named(value.profile()));
            }
            Shown::Violation => self.emitted.violations.push(field),
        }
        quote!(#begin #builder.begin_exports(#indexing); #loops #values #fallback)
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
        self.nonlinear.squares = objective.sense == Sense::Minimize && term.is_sum_of_squares();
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
                shape: if guards.is_empty() {
                    Shape::Single
                } else {
                    Shape::Optional
                },
                indexing: quote!(#private::Indexing::Single),
                loops: guarded(guards, each),
            };
        }
        let set = self.emitted.key_sets.len();
        let key_type = self.key_type(binders);
        let earlier = self.earlier(set);
        let loops = keyed(guards, binders, &key_type, earlier.as_ref(), &each);
        self.emitted.key_sets.push(KeySet {
            local: family.clone(),
            kind: SetKind::Keys(key_type),
        });
        FamilyCode {
            shape: Shape::Family(set),
            indexing: quote!(#private::Indexing::Keyed(#set)),
            loops: quote!(let #family = #loops;),
        }
    }

    /// In an item, which declares its types, a binder without one is a `usize`.
    pub fn key_type(&self, binders: &[Binder]) -> TokenStream {
        match self.form {
            Form::Expression => key_type(binders, &quote!(_)),
            Form::Function | Form::Block => key_type(binders, &quote!(usize)),
        }
    }

    /// In a block, an `Option` of a key set of the instance before this one.
    pub fn earlier(&self, set: usize) -> Option<TokenStream> {
        let members = earlier_members();
        let set = syn::Index::from(set);
        (self.form == Form::Block).then(|| quote!(#members.map(|#members| &#members.#set)))
    }

    pub fn export(&mut self, head: &Head, local: &Ident, meaning: Meaning) {
        self.emitted.exports.push(Export {
            head: head.clone(),
            local: local.clone(),
            meaning,
        });
    }
}

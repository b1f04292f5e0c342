//! Each statement as calls on the builder.

use proc_macro2::{Ident, TokenStream};
use quote::quote;

use super::constant::{literal, value};
use super::linear::{Scale, Sink, add, inner};
use super::loops::{key_type, keyed, locate, nested};
use super::names::{builder, library, local, private, symbol, text};
use super::nonlinear::Nonlinear;
use crate::check::model::{
    Class, Constraint, Leaf, Local, Model, Relation, Statement, SymbolId, Term, Variable,
};
use crate::syntax::source_text;
use crate::syntax::tree::{Binder, Comparison, Domain, Head, Node, Sense, Trigger};

/// The keys of a family that the solution has a field for.
pub struct KeySet {
    pub family: Ident,
    pub key_type: TokenStream,
}

/// A variable or a named constraint.
pub struct Field {
    pub docs: Vec<syn::Attribute>,
    pub name: Ident,
    pub domain: Domain,
    /// Its place among the model's variables, or among its constraints.
    pub block: usize,
    pub key_set: Option<usize>,
}

#[derive(Default)]
pub struct Emitted {
    pub code: TokenStream,
    pub source: String,
    pub has_lazy: bool,
    pub key_sets: Vec<KeySet>,
    pub variables: Vec<Field>,
    pub constraints: Vec<Field>,
}

/// The code that makes the members of a family.
struct FamilyCode {
    key_set: Option<usize>,
    /// An expression of the runtime's type `Indexing`.
    indexing: TokenStream,
    loops: TokenStream,
}

struct Emitter<'a> {
    emitted: Emitted,
    /// The type of a binder that gives none, or `None` to infer it.
    untyped: Option<&'a TokenStream>,
    constraint_count: usize,
    /// How many of the constraints are not lazy.
    constraint_blocks: usize,
    variable_symbols: Vec<Ident>,
    labels: Vec<String>,
    class: Class,
    nonlinear: Nonlinear,
    /// The locals that the statements so far have made.
    locals: Vec<Ident>,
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
            Statement::Let(id, head, term) => emitter.named(*id, head, term),
            Statement::Objective(sense, term) => emitter.objective(*sense, term),
            Statement::Constraint(constraint) => emitter.constraint(constraint),
        };
        emitter.emitted.code.extend(code);
        emitter.locals.extend(match statement {
            Statement::Variable(id, _) | Statement::Let(id, ..) => Some(symbol(*id)),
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
    fn add(&mut self, term: &Term, factor: f64, sink: Sink) -> TokenStream {
        let scale = Scale::Known(factor);
        if self.class.is_linear() {
            add(term, &scale, sink)
        } else {
            self.nonlinear.add(term, &scale, sink)
        }
    }

    /// A `let` whose value depends on variables, or that has keys.
    fn named(&mut self, id: SymbolId, head: &Head, term: &Term) -> TokenStream {
        let builder = builder();
        let symbol = symbol(id);
        let name = text(&head.name);
        let each = if self.class.is_linear() || term.is_constant() {
            inner(term, &quote!(close_named))
        } else {
            self.nonlinear.slot(term, &quote!(close_named_slot))
        };
        if head.binders.is_empty() {
            return quote!(let #symbol = #builder.begin_let(#name); #each);
        }
        let family = keyed(&head.binders, &key_type(&head.binders, &quote!(_)), &each);
        quote!(#builder.begin_let(#name); let #symbol = #family;)
    }

    fn objective(&mut self, sense: Sense, term: &Term) -> TokenStream {
        let library = library();
        let builder = builder();
        let sense = if sense == Sense::Minimize {
            quote!(Minimize)
        } else {
            quote!(Maximize)
        };
        self.nonlinear.squares = self.class.is_least_squares();
        let mut terms = self.add(term, 1.0, Sink::Objective);
        self.nonlinear.squares = false;
        if !term.is_quadratic() {
            terms.extend(quote!(#builder.general_objective();));
        }
        quote!(#builder.begin_objective(#library::Sense::#sense); #terms #builder.end_objective();)
    }

    fn row(&mut self, relation: &Relation) -> TokenStream {
        let private = private();
        let builder = builder();
        let lower = local("lower");
        let upper = local("upper");
        let mut terms = |side: &Term, sign: f64| self.add(side, sign, Sink::Row);
        let (left, comparison, right) = match relation {
            Relation::Range(least, middle, most) => {
                let least = value(least);
                let middle = terms(middle, 1.0);
                let most = value(most);
                return quote!({ #middle let (#lower, #upper) = (#least, #most); #builder.range(#lower, #upper); });
            }
            // The side without variables is the right-hand side, wherever it is written.
            Relation::Compare(left, Comparison::AtMost, right) if left.is_constant() => {
                (right, Comparison::AtLeast, left)
            }
            Relation::Compare(left, Comparison::AtLeast, right) if left.is_constant() => {
                (right, Comparison::AtMost, left)
            }
            Relation::Compare(left, Comparison::Equal, right) if left.is_constant() => {
                (right, Comparison::Equal, left)
            }
            Relation::Compare(left, comparison, right) => (left, *comparison, right),
        };
        let relation = match comparison {
            Comparison::AtMost => quote!(AtMost),
            Comparison::AtLeast => quote!(AtLeast),
            Comparison::Equal => quote!(Equal),
        };
        let (moved, rhs) = if right.is_constant() {
            (None, value(right))
        } else {
            (Some(terms(right, -1.0)), literal(0.0))
        };
        let left = terms(left, 1.0);
        quote!({ #left #moved let #upper = #rhs; #builder.relate(#private::Relation::#relation, #upper); })
    }

    /// Repeats `each` for every key, and adds a key set if there are binders.
    fn family(&mut self, family: &Ident, binders: &[Binder], each: TokenStream) -> FamilyCode {
        let private = private();
        if binders.is_empty() {
            return FamilyCode {
                key_set: None,
                indexing: quote!(#private::Indexing::Single),
                loops: each,
            };
        }
        let set = self.emitted.key_sets.len();
        let key_type = key_type(binders, self.untyped.unwrap_or(&quote!(_)));
        let loops = keyed(binders, &key_type, &each);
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
        } = self.family(&symbol, &head.binders, each);
        let block = self.emitted.variables.len();
        self.variable_symbols.push(symbol.clone());
        self.emitted.variables.push(Field {
            docs: head.docs.clone(),
            name: head.name.clone(),
            domain: *domain,
            block,
            key_set,
        });
        let name = text(&head.name);
        let decoy = decoy(&head.name);
        quote!(let #symbol = #builder.begin_variables(#name, #indexing); #loops #decoy)
    }

    fn constraint(&mut self, constraint: &Constraint) -> TokenStream {
        let private = private();
        let builder = builder();
        let block = self.constraint_blocks;
        self.constraint_count += 1;

        let each = match (&*constraint.alternatives, &constraint.trigger) {
            ([relation], None) => self.row(relation),
            (alternatives, trigger) => self.choice(alternatives, trigger.as_ref()),
        };
        let name = constraint
            .name
            .as_ref()
            .map_or_else(|| self.invented_name(), text);
        if constraint.lazy {
            return self.lazy(&name, &constraint.binders, each);
        }
        self.constraint_blocks += 1;
        let source = source_text(&constraint.source);
        let source = if constraint.name.is_some() {
            quote!(None)
        } else {
            quote!(Some(#source))
        };
        let (indexing, loops) = match &constraint.name {
            Some(name) => {
                let FamilyCode {
                    key_set,
                    indexing,
                    loops,
                } = self.family(&local(&format!("rows{block}")), &constraint.binders, each);
                let field = Field {
                    docs: constraint.docs.clone(),
                    name: name.clone(),
                    domain: Domain::Real,
                    block,
                    key_set,
                };
                self.emitted.constraints.push(field);
                (indexing, loops)
            }
            None if constraint.binders.is_empty() => (quote!(#private::Indexing::Single), each),
            None => (
                quote!(#private::Indexing::Numbered),
                nested(&constraint.binders, each),
            ),
        };
        quote!(#builder.begin_constraints(#name, ::core::option::Option::#source, #indexing); #loops)
    }

    /// `a || b`, `flag => a`, or both at once.
    fn choice(
        &mut self,
        alternatives: &[Relation],
        trigger: Option<&Trigger<Leaf>>,
    ) -> TokenStream {
        let builder = builder();
        let relations = local("relations");
        let flag = local("flag");
        let rows: Vec<TokenStream> = alternatives
            .iter()
            .map(|relation| self.row(relation))
            .collect();
        let trigger = match trigger.map(|trigger| (&trigger.flag.node, trigger.holds_when)) {
            Some((Node::Leaf(Leaf::Variable(reference, _)), holds_when)) => {
                let found = locate(reference);
                quote!(Some((#found, #holds_when)))
            }
            _ => quote!(None),
        };
        quote!({
            let (#flag, #relations) = (::core::option::Option::#trigger, [#({ #rows #builder.alternative() }),*]);
            #builder.choose(#relations, #flag);
        })
    }

    /// A closure that writes the family's rows for a point, in which the variables stand for their
    /// values.
    fn lazy(&mut self, name: &str, binders: &[Binder], each: TokenStream) -> TokenStream {
        let builder = builder();
        let lazy = local("lazy");
        let state = local("state");
        let point = local("point");
        let locals = &self.locals;
        let sets_and_filters = binders
            .iter()
            .flat_map(|binder| binder.filters.iter().chain([&binder.set]));
        let mentioned: Vec<Ident> = sets_and_filters
            .flat_map(crate::check::mentioned_names)
            .collect();
        let variables = self
            .emitted
            .variables
            .iter()
            .zip(&self.variable_symbols)
            .filter(|(field, _)| mentioned.contains(&field.name));
        let values = variables.map(|(Field { name, key_set, .. }, symbol)| match key_set {
            Some(_) => quote!(let #name = #symbol.values(#point);),
            None => quote!(let #name = #point[#symbol];),
        });
        // A function's own parameters end with it, so there the closure must own them.
        let capture = self.untyped.map(|_| quote!(move));
        let loops = nested(binders, each);
        let code = quote!(#lazy.add(#name, &#builder, (#(#locals.clone(),)*), #capture |#state, #point, #builder| {
            let (#(#locals,)*) = ::core::clone::Clone::clone(#state);
            #(#values)*
            #loops
        }););
        self.emitted.has_lazy = true;
        code
    }

    /// `c3` for the third constraint.
    fn invented_name(&self) -> String {
        let mut name = format!("c{}", self.constraint_count);
        while self.labels.contains(&name) {
            name.push('_');
        }
        name
    }
}

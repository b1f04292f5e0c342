//! Constraints as calls on the builder: rows, the logic around them, and `lazy` families.

use proc_macro2::{Ident, TokenStream};
use quote::quote;

use super::constant::{literal, value};
use super::emitted::{Content, Export, Field};
use super::linear::Sink;
use super::loops::{guarded, nested};
use super::names::{builder, local, private, text};
use super::references::locate;
use super::statements::{Emitter, FamilyCode, Form};
use super::traced::given;
use crate::check::Meaning;
use crate::check::model::{Constraint, Formula, Leaf, Relation, Term};
use crate::syntax::source_text;
use crate::syntax::tree::{Body, Comparison, Domain, Enforcement, Node, Separation, Sos};

impl Emitter {
    pub fn constraint(&mut self, constraint: &Constraint) -> TokenStream {
        let Constraint {
            guards, binders, ..
        } = constraint;
        let private = private();
        let builder = builder();
        let statement = self.row_statements;
        self.constraint_count += 1;

        let each = match &constraint.body {
            Body::Formula(Formula::Relation(relation)) => self.row(relation),
            Body::Formula(formula) => {
                let parts = self.formula(formula);
                quote!({ #parts #builder.end_formula(); })
            }
            Body::Sos(order, members) => self.ordered_set(*order, members),
        };
        let name = match &constraint.name {
            Some(name) => text(name),
            None => self.unused_label(format!("c{}", self.constraint_count)),
        };
        if let Enforcement::Lazy(separation) = constraint.enforcement {
            return self.lazy(&name, separation, constraint, each);
        }
        self.row_statements += 1;
        let source = source_text(&constraint.source);
        let source = if constraint.name.is_some() {
            quote!(None)
        } else {
            quote!(Some(#source))
        };
        let (indexing, loops) = match &constraint.name {
            Some(name) => {
                let FamilyCode {
                    shape,
                    indexing,
                    loops,
                } = self.family(&local(&format!("rows{statement}")), guards, binders, each);
                self.emitted.constraints.push(Field {
                    docs: constraint.docs.clone(),
                    name: name.clone(),
                    content: Content::Numbers {
                        domain: Domain::Real,
                        statement,
                        shape,
                    },
                });
                (indexing, loops)
            }
            None if binders.is_empty() => {
                (quote!(#private::Indexing::Single), guarded(guards, each))
            }
            None => (
                quote!(#private::Indexing::Numbered),
                guarded(guards, nested(binders, each)),
            ),
        };
        quote!(#builder.begin_constraints(#name, ::core::option::Option::#source, #indexing); #loops)
    }

    fn row(&mut self, relation: &Relation) -> TokenStream {
        let private = private();
        let builder = builder();
        let lower = local("lower");
        let upper = local("upper");
        let mut terms = |side: &Term, sign: f64| self.add(side, sign, Sink::Row);
        let (left, comparison, right) = match relation {
            Relation::Range(least, middle, most) => {
                let (least, most, method) = if least.is_data() && most.is_data() {
                    (value(least), value(most), quote!(range))
                } else {
                    (given(least), given(most), quote!(given_range))
                };
                let middle = terms(middle, 1.0);
                return quote!({ #middle let (#lower, #upper) = (#least, #most); #builder.#method(#lower, #upper); });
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
        let (moved, rhs) = if right.is_data() {
            (None, value(right))
        } else {
            (Some(terms(right, -1.0)), literal(0.0))
        };
        let left = terms(left, 1.0);
        quote!({ #left #moved let #upper = #rhs; #builder.relate(#private::Relation::#relation, #upper); })
    }

    /// Hands the builder a formula in postfix order.
    fn formula(&mut self, formula: &Formula) -> TokenStream {
        let builder = builder();
        let (parts, join): (Vec<&Formula>, _) = match formula {
            Formula::Relation(relation) => {
                let row = self.row(relation);
                return quote!(#row #builder.operand_relation(););
            }
            Formula::Flag(flag) => {
                let Node::Leaf(Leaf::Variable(reference, _)) = &flag.node else {
                    return TokenStream::new();
                };
                let column = local("column");
                let found = locate(reference);
                return quote!({ let #column = #found; #builder.operand_binary(#column); });
            }
            Formula::Not(inner) => (vec![inner], quote!(Not)),
            Formula::All(parts) => (parts.iter().collect(), quote!(All)),
            Formula::Any(parts) => (parts.iter().collect(), quote!(Any)),
            Formula::Implies(premise, claim) => (vec![premise, claim], quote!(Implies)),
        };
        let private = private();
        let count = parts.len();
        let parts: TokenStream = parts.into_iter().map(|part| self.formula(part)).collect();
        quote!(#parts #builder.connect(#private::Connective::#join, #count);)
    }

    /// Each member becomes the relation that it is zero.
    fn ordered_set(&mut self, order: Sos, members: &[Term]) -> TokenStream {
        let private = private();
        let builder = builder();
        let mut code = TokenStream::new();
        for sum in members {
            if let Node::Fold(_, items, binders) = &sum.node {
                let terms = self.add(&items[0], 1.0, Sink::Row);
                code.extend(nested(binders, quote!({ #terms #builder.end_member(); })));
            }
        }
        let order = if order == Sos::One {
            quote!(One)
        } else {
            quote!(Two)
        };
        quote!({ #code #builder.end_ordered_set(#private::Sos::#order); })
    }

    /// A closure that writes the family's rows for a point, in which the variables stand for their
    /// values.
    fn lazy(
        &mut self,
        name: &str,
        separation: Separation,
        constraint: &Constraint,
        each: TokenStream,
    ) -> TokenStream {
        let Constraint {
            guards, binders, ..
        } = constraint;
        let builder = builder();
        let lazy = local("lazy");
        let state = local("state");
        let point = local("point");
        let locals = &self.locals;
        let sets_and_filters = binders
            .iter()
            .flat_map(|binder| binder.filters.iter().chain(binder.set.rust()));
        let mentioned: Vec<Ident> = sets_and_filters
            .flat_map(crate::check::mentioned_names)
            .collect();
        let layout = local("layout");
        let mut snapshot = quote!(());
        let mut values = TokenStream::new();
        for Export {
            head,
            local,
            meaning,
        } in &self.emitted.exports
        {
            let name = &head.name;
            let value = match meaning {
                _ if !mentioned.contains(name) => continue,
                Meaning::Variable(_) if head.binders.is_empty() => quote!(#point[#local]),
                Meaning::Variable(_) => quote!(#local.values(#point)),
                Meaning::Block(_) => {
                    snapshot = quote!(#builder.layout_so_far());
                    quote!(#local.values(&#layout, #point))
                }
                _ => continue,
            };
            values.extend(quote!(let #name = #value;));
        }
        // A function's own parameters end with it, so there the closure must own them.
        let capture = (self.form == Form::Function).then(|| quote!(move));
        let loops = guarded(guards, nested(binders, each));
        let private = private();
        let separation = match separation {
            Separation::Anywhere => quote!(Anywhere),
            Separation::AtWholePoints => quote!(AtWholePoints),
        };
        let code = quote!(#lazy.add(#name, #private::Separation::#separation, &#builder, (#snapshot, #(#locals.clone(),)*), #capture |#state, #point, #builder| {
            let (#layout, #(#locals,)*) = ::core::clone::Clone::clone(#state);
            #values
            #loops
        }););
        self.emitted.has_lazy = true;
        code
    }
}

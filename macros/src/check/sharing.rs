//! Calls of `let` functions, whose arguments and results are shared.
//!
//! Nested calls, as in the stages of an integrator, would multiply a formula's size at each level.
//! So each argument is resolved once, and so is each distinct call. In the end, a result that is
//! small after all is written out, to be compiled. A large one stays shared, and is traced.

use std::collections::HashMap;
use std::rc::Rc;

use proc_macro2::{Group, Ident, TokenStream, TokenTree};

use super::Degree;
use super::degree::Profile;
use super::function::Template;
use super::model::{Leaf, Shared, SymbolId, Term};
use super::resolve::MISTAKEN;
use super::scope::{Meaning, Scope, Symbol};
use super::vectors::Visible;
use crate::syntax::tree::{Fold, Head, Node};
use crate::syntax::{self, split_arguments};

/// Calls with different arguments can still multiply a model's size without limit.
const MOST_EXPANSIONS: usize = 20_000;

/// These count nodes. A smaller term is copied instead of shared. A larger formula takes too long
/// to compile. And past the last, not even a formula whose structure matters is written out.
const SMALLEST_SHARED: usize = 8;
const LARGEST_COMPILED: usize = 600;
const LARGEST_WRITTEN: usize = 200_000;

#[derive(Default)]
pub struct Expansions {
    count: usize,
    /// How many calls are being expanded, one within the other.
    depth: usize,
    /// Within the outermost call, by their text: the name of each argument, and each result.
    arguments: HashMap<String, Ident>,
    results: HashMap<String, Term>,
}

impl Term {
    fn size(&self) -> usize {
        match &self.node {
            Node::Leaf(Leaf::Shared(shared)) => shared.size,
            _ => self
                .children()
                .into_iter()
                .map(Self::size)
                .fold(1, usize::saturating_add),
        }
    }

    /// Writes out the shared terms that are small, or whose kinks or squares a solver must see.
    fn unfold(&mut self) -> syn::Result<()> {
        if let Node::Leaf(Leaf::Shared(shared)) = &self.node {
            let Profile {
                degree,
                has_kink,
                has_parameter,
            } = shared.profile;
            // Traced, a parameter times a variable would be a nonlinear term.
            let must_stay_linear = degree == Degree::Linear && (has_kink || has_parameter);
            let has_structure = has_kink || must_stay_linear || shared.is_sum_of_squares;
            let largest = if has_structure {
                LARGEST_WRITTEN
            } else {
                LARGEST_COMPILED
            };
            if shared.size <= largest {
                self.node = shared.term.node.clone();
            } else if must_stay_linear {
                return Err(self.extent.error(format!(
                    "this call expands to more than {LARGEST_WRITTEN} terms; name its stages with `let` values"
                )));
            }
        }
        self.children_mut().into_iter().try_for_each(Self::unfold)
    }
}

impl Scope {
    pub fn expand(
        &mut self,
        name: &Ident,
        id: SymbolId,
        template: &Template,
        arguments: &Group,
    ) -> syn::Result<Node<Leaf>> {
        let is_later = |symbol: &Symbol| symbol.address.symbol.0 >= id.0;
        let shadowed =
            |data: &&Ident| self.bound.contains(data) || self.get(data).is_some_and(is_later);
        if let Some(hidden) = template.data_names.iter().find(shadowed) {
            let message = format!(
                "`{name}` uses the data `{hidden}`, which has another meaning here; rename one of them"
            );
            return Err(syn::Error::new(name.span(), message));
        }

        self.expansions.depth += 1;
        let result = self.result_of(name, template, arguments);
        self.expansions.depth -= 1;
        if self.expansions.depth > 0 {
            return Ok(result?.node);
        }
        self.expansions.arguments.clear();
        self.expansions.results.clear();
        let mut term = result?;
        term.extent = name.span().into();
        term.unfold()?;
        Ok(term.node)
    }

    fn result_of(
        &mut self,
        name: &Ident,
        template: &Template,
        arguments: &Group,
    ) -> syn::Result<Term> {
        let values: Vec<TokenStream> = split_arguments(arguments)
            .into_iter()
            .map(|tokens| self.by_value(tokens))
            .collect();
        let key = self.key(&quote::quote!(#name(#(#values),*)));
        if let Some(known) = self.expansions.results.get(&key) {
            return Ok(known.clone());
        }

        self.expansions.count += 1;
        if self.expansions.count == MOST_EXPANSIONS {
            let message =
                format!("`let` functions expand to more than {MOST_EXPANSIONS} different calls");
            return Err(syn::Error::new(name.span(), message));
        }
        if self.expansions.count > MOST_EXPANSIONS {
            // The call that reached the limit has reported it.
            return Ok(Term {
                node: MISTAKEN,
                extent: name.span().into(),
            });
        }

        let body = syntax::expression(template.expand(
            &values,
            arguments.span(),
            self.expansions.count,
        )?)?;
        let wildcards = self.wildcards_met;
        let term = self.resolve(&body);
        // A `_` has given the fold around it a binder, which another fold would lack.
        if term.is_constant() || self.wildcards_met > wildcards {
            return Ok(term);
        }
        let term = self.shared(term);
        self.expansions.results.insert(key, term.clone());
        Ok(term)
    }

    /// The same text means the same value only among the same binders, and the same vectors.
    fn key(&self, tokens: &TokenStream) -> String {
        let position = self.vectors.as_ref().map(Visible::place);
        let bound = &self.bound;
        quote::quote!(#(#bound)* #position; #tokens).to_string()
    }

    /// A name for the value of an argument, if that is one number and worth sharing. Any other is
    /// put in as it was written, since the body may take it for a family or an index.
    fn by_value(&mut self, tokens: TokenStream) -> TokenStream {
        let key = self.key(&tokens);
        if let Some(name) = self.expansions.arguments.get(&key) {
            return TokenTree::from(name.clone()).into();
        }
        let Ok(expr) = syntax::expression(tokens.clone()) else {
            return tokens;
        };
        let is_compound = !expr.children().is_empty() || syntax::CallParts::of(&tokens).is_some();
        let may_be_vector = self.vectors.is_some() || self.shows_vector(&expr);
        if !is_compound || may_be_vector || !self.is_symbolic(&tokens) {
            return tokens;
        }
        let wildcards = self.wildcards_met;
        let term = self.resolve(&expr);
        let term = self.shared(term);
        let name = Ident::new(
            &format!("__argument{}", self.next_number()),
            expr.extent.first,
        );
        let head = Head {
            docs: Vec::new(),
            name: name.clone(),
            binders: Vec::new(),
        };
        self.declare(&head, Meaning::Argument(term.into()));
        if self.wildcards_met == wildcards {
            self.expansions.arguments.insert(key, name.clone());
        }
        TokenTree::from(name).into()
    }

    fn shared(&mut self, term: Term) -> Term {
        let size = term.size();
        // A norm stays in sight, since its square is no kink.
        let stays = matches!(term.node, Node::Leaf(_) | Node::Fold(Fold::Norm, ..));
        if stays || size < SMALLEST_SHARED || term.is_constant() {
            return term;
        }
        let extent = term.extent;
        let shared = Shared {
            number: self.next_number(),
            profile: term.profile(),
            is_sum_of_squares: term.is_sum_of_squares(),
            size,
            term,
        };
        Term {
            node: Node::Leaf(Leaf::Shared(Rc::new(shared))),
            extent,
        }
    }
}

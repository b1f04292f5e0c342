//! The names that a model declares, and the rule that Rust code sees none of its variables.

use std::collections::{HashMap, HashSet};
use std::rc::Rc;

use proc_macro2::Ident;

use super::degree::Profile;
use super::function::Template;
use super::members::Wildcards;
use super::mentioned_names;
use super::model::{Address, SymbolId, Term};
use super::sharing::Expansions;
use super::signature::Signature;
use super::soft::Softs;
use super::vectors::Visible;
use crate::Errors;
use crate::syntax::closest;
use crate::syntax::tree::{Binder, Domain, Head, Set};

/// The most parts that a key can have.
const LONGEST_KEY: usize = 8;

#[derive(Clone)]
pub enum Meaning {
    Variable(Domain),
    Parameter,
    Named(Profile),
    /// A `let` that became a Rust local.
    Local,
    Function(Template),
    Block(Rc<Signature>),
    /// An argument of the `let` function that is being expanded.
    Argument(Rc<Term>),
}

#[derive(Clone)]
pub struct Symbol {
    pub address: Address,
    pub meaning: Meaning,
    /// The number of parts in its key, and of binders that they come from.
    pub parts: usize,
    pub binders: usize,
}

#[derive(Default)]
pub struct Scope {
    symbols: HashMap<String, Symbol>,
    /// Variables that later statements declare. A later `let` shadows data as in Rust.
    pub upcoming: HashSet<String>,
    /// The binders around the current expression.
    pub bound: Vec<Ident>,
    pub expansions: Expansions,
    pub wildcards: Wildcards,
    /// How many indices have had a `_`.
    pub wildcards_met: usize,
    /// Those met so far, in an expression that is taken member by member.
    pub vectors: Option<Visible>,
    /// How many numbers have been given out, to tell calls and generated names apart.
    numbers: usize,
    pub softs: Softs,
    /// How many symbols have been made.
    count: usize,
    pub errors: Errors,
    pub mistakes: usize,
    /// The place and the text of each error.
    reported: HashSet<(String, String)>,
}

fn parameter_in_rust(name: &Ident, role: &str) -> String {
    format!(
        "`{name}` is a parameter, but {role} is plain Rust, which is fixed when the model is built"
    )
}

impl Scope {
    pub fn report(&mut self, error: syn::Error) {
        // The constraints of a group share its binders and conditions, and so their mistakes.
        if self
            .reported
            .insert((format!("{:?}", error.span()), error.to_string()))
        {
            self.errors.push(error);
        }
        self.mistakes += 1;
    }

    pub fn reject(&mut self, name: &Ident, message: String) {
        self.report(syn::Error::new(name.span(), message));
    }

    pub fn next_number(&mut self) -> usize {
        self.numbers += 1;
        self.numbers - 1
    }

    /// Changes what a declared name stands for.
    pub fn redefine(&mut self, name: &Ident, meaning: Meaning) {
        if let Some(symbol) = self.symbols.get_mut(&name.to_string()) {
            symbol.meaning = meaning;
        }
    }

    pub fn get(&self, name: &Ident) -> Option<&Symbol> {
        self.symbols.get(&name.to_string())
    }

    /// A symbol that only formulas can use: anything but a `let` that became a Rust local.
    pub fn formula_symbol(&self, name: &Ident) -> Option<&Symbol> {
        self.get(name)
            .filter(|symbol| !matches!(symbol.meaning, Meaning::Local))
    }

    pub fn new_symbol(&mut self, head: &Head, meaning: Meaning) -> Symbol {
        self.count += 1;
        Symbol {
            address: SymbolId(self.count - 1).into(),
            meaning,
            parts: head.key().count(),
            binders: head.binders.len(),
        }
    }

    pub fn declare(&mut self, head: &Head, meaning: Meaning) -> SymbolId {
        let symbol = self.new_symbol(head, meaning);
        let id = symbol.address.symbol;
        if self.get(&head.name).is_some() {
            self.reject(&head.name, format!("`{}` is declared twice", head.name));
        } else {
            self.symbols.insert(head.name.to_string(), symbol);
        }
        self.upcoming.remove(&head.name.to_string());
        id
    }

    /// Those of the `let` functions, in a fixed order.
    pub fn function_names(&self) -> Vec<&str> {
        let functions = self
            .symbols
            .iter()
            .filter(|(_, symbol)| matches!(symbol.meaning, Meaning::Function(_)));
        let mut names: Vec<&str> = functions.map(|(name, _)| name.as_str()).collect();
        names.sort_unstable();
        names
    }

    /// "; did you mean ...?", if the model has a name like this one.
    pub fn suggestion(&self, name: &Ident) -> Option<String> {
        let mut names: Vec<&str> = self.symbols.keys().map(String::as_str).collect();
        names.sort_unstable();
        closest(&name.to_string(), names.into_iter())
            .map(|near| format!("; did you mean `{near}`?"))
    }

    /// Checks plain Rust, which runs before any variable has a value. `role` is what it is for.
    pub fn check_rust(&mut self, expression: &syn::Expr, role: &str) {
        for name in mentioned_names(expression) {
            let message = match self.get(&name).map(|symbol| &symbol.meaning) {
                Some(Meaning::Variable(_)) => {
                    format!("`{name}` is a variable, but {role} must be data")
                }
                Some(Meaning::Parameter) => parameter_in_rust(&name, role),
                Some(Meaning::Named(_) | Meaning::Function(_) | Meaning::Block(_)) => {
                    format!("`{name}` is part of the model's formulas, but {role} is plain Rust")
                }
                Some(Meaning::Argument(term)) if term.is_constant() => {
                    format!(
                        "this depends on a parameter, but {role} is fixed when the model is built"
                    )
                }
                Some(Meaning::Argument(_)) => {
                    format!("this depends on a variable, but {role} must be data")
                }
                None if self.upcoming.contains(&name.to_string())
                    && !self.bound.contains(&name) =>
                {
                    format!("`{name}` is used before it is declared")
                }
                Some(Meaning::Local) | None => continue,
            };
            self.reject(&name, message);
        }
    }

    /// Checks Rust that sees the values of the variables, as the sets of a `lazy` family do.
    pub fn check_lazy_rust(&mut self, expression: &syn::Expr, role: &str) {
        for name in mentioned_names(expression) {
            if let Some(Meaning::Parameter) = self.get(&name).map(|symbol| &symbol.meaning) {
                self.reject(&name, parameter_in_rust(&name, role));
            }
        }
    }

    /// Checks and resolves the binders, and runs `body` with their names in scope.
    pub fn within<T>(&mut self, binders: &mut [Binder], body: impl FnOnce(&mut Self) -> T) -> T {
        self.within_checked(binders, Self::check_rust, body)
    }

    pub fn within_checked<T>(
        &mut self,
        binders: &mut [Binder],
        check: fn(&mut Self, &syn::Expr, &str),
        body: impl FnOnce(&mut Self) -> T,
    ) -> T {
        let outer = self.bound.len();
        for binder in binders {
            if let Set::Rust(set) = &binder.set {
                match self.keys_of_family(set) {
                    Some(Ok(keys)) => binder.set = keys,
                    Some(Err(error)) => self.report(error),
                    None => check(self, set, "a set"),
                }
            }
            for (name, _) in &binder.names {
                if self.formula_symbol(name).is_some() {
                    self.reject(
                        name,
                        format!(
                            "`{name}` is already declared in this model, so it cannot be a binder"
                        ),
                    );
                } else if self.bound[outer..].contains(name) {
                    self.reject(name, format!("`{name}` is bound twice"));
                }
                self.bound.push(name.clone());
            }
            for filter in &binder.filters {
                check(self, filter, "a filter");
            }
        }
        let result = body(self);
        self.bound.truncate(outer);
        result
    }

    /// Checks that the binders of a named family give it a key.
    pub fn check_key(&mut self, name: &Ident, binders: &[Binder]) {
        if let Some(binder) = binders.iter().find(|binder| binder.names.is_empty()) {
            self.report(syn::Error::new_spanned(
                &binder.pattern,
                format!("this needs a name, to be a key of `{name}`"),
            ));
        }
        let parts: usize = binders.iter().map(|binder| binder.names.len()).sum();
        if parts > LONGEST_KEY {
            self.reject(
                name,
                format!("a family has at most {LONGEST_KEY} indices; bind a tuple to one name"),
            );
        }
    }
}

//! Calls of Rust functions that take variables or parameters. They are traced when the model is built.

use std::rc::Rc;

use proc_macro2::{Delimiter, Group, Ident, TokenStream, TokenTree};
use quote::quote;

use super::degree::Profile;
use super::mentions::replace_names;
use super::model::{Argument, Call, Leaf, Pick, Source};
use super::scope::{Meaning, Scope};
use super::unreserved::is_unreserved;
use super::{Degree, mentioned_names};
use crate::syntax::tree::{Atom, Fold, Function, Node};
use crate::syntax::{self, CallParts, closest, split_arguments, without_borrow};

/// What other languages call by these names is almost surely meant.
const FALSE_FRIENDS: [(&str, &str); 2] = [
    ("log", "did you mean `ln`?"),
    ("pow", "a power is written as `x^2`."),
];

pub fn has_binder(arguments: &Group) -> bool {
    let is_for = |token| matches!(token, TokenTree::Ident(word) if word == "for");
    syntax::indices(arguments).is_err() && arguments.stream().into_iter().any(is_for)
}

impl Scope {
    /// Whether the tokens depend on a variable or a parameter, perhaps through a `let`.
    pub fn is_symbolic(&self, tokens: &TokenStream) -> bool {
        self.least_profile(tokens) != Profile::DATA
    }

    /// What the names in the tokens say of their profile, before they are resolved.
    pub fn least_profile(&self, tokens: &TokenStream) -> Profile {
        // Rust may bind the name of a variable anew, as a closure does.
        let names = match syn::parse2(tokens.clone()) {
            Ok(rust) => mentioned_names(&rust),
            Err(_) => {
                let mut names = Vec::new();
                replace_names(tokens.clone(), &mut |name| {
                    names.push(name.clone());
                    name.into()
                });
                names
            }
        };
        names
            .iter()
            .map(|name| self.least_profile_of(name))
            .fold(Profile::DATA, Profile::joined)
    }

    fn least_profile_of(&self, name: &Ident) -> Profile {
        let variable = Profile {
            degree: Degree::Linear,
            ..Profile::DATA
        };
        match self.get(name).map(|symbol| &symbol.meaning) {
            Some(Meaning::Parameter) => Profile {
                has_parameter: true,
                ..Profile::DATA
            },
            Some(&Meaning::Named(profile)) if profile.degree == Degree::Constant => profile,
            Some(
                Meaning::Variable(_) | Meaning::Named(_) | Meaning::Block(_) | Meaning::Argument(_),
            ) => variable,
            Some(Meaning::Function(template))
                if template
                    .data_names
                    .iter()
                    .any(|inner| self.formula_symbol(inner).is_some()) =>
            {
                variable
            }
            Some(Meaning::Function(_) | Meaning::Local) | None => Profile::DATA,
        }
    }

    pub fn takes_symbol(&self, arguments: &Group) -> bool {
        split_arguments(arguments)
            .iter()
            .any(|argument| self.is_symbolic(argument))
    }

    /// The parts of a call of a Rust function, if it takes a variable or a parameter.
    pub fn traced_parts(&self, tokens: &TokenStream) -> Option<CallParts> {
        let parts = CallParts::of(tokens)?;
        let is_own = syn::parse2::<Ident>(parts.function.clone()).is_ok_and(|name| {
            self.formula_symbol(&name).is_some()
                || is_unreserved(&name)
                || ["piecewise", "violation", "dot"]
                    .iter()
                    .any(|own| name == own)
        });
        (!is_own && self.takes_symbol(&parts.arguments)).then_some(parts)
    }

    /// What the tokens stand for, if they are such a call.
    pub fn traced_call(&mut self, tokens: &TokenStream) -> syn::Result<Option<Leaf>> {
        let Some(parts) = self.traced_parts(tokens) else {
            return Ok(None);
        };
        let pick = match (&parts.index, self.position()) {
            (Some(index), _) => {
                let index = syn::parse2(index.stream())?;
                self.check_rust(&index, "an index");
                Pick::Index(index.into())
            }
            (None, Some(position)) => Pick::Member(position),
            (None, None) => Pick::Only,
        };
        let call = Rc::new(self.rust_call(parts)?);
        if matches!(pick, Pick::Member(_)) {
            self.add_vector(Source::Call(call.clone()));
        }
        Ok(Some(Leaf::Call(call, pick)))
    }

    fn rust_call(&mut self, parts: CallParts) -> syn::Result<Call> {
        let CallParts {
            function,
            arguments,
            ..
        } = parts;
        let name = syn::parse2::<Ident>(function.clone()).ok();
        if let Some(name) = &name
            && let Some((_, help)) = FALSE_FRIENDS.iter().find(|friend| name == friend.0)
        {
            let message = format!(
                "`{name}` is not a function of models; {help} For your own, write `self::{name}`"
            );
            return Err(syn::Error::new(name.span(), message));
        }
        let empty = Group::new(Delimiter::Parenthesis, TokenStream::new());
        self.check_rust(
            &syn::parse2(quote!(#function #empty))?,
            "what a Rust method is called on",
        );

        let near = name.and_then(|name| {
            let near = Ident::new(&self.function_like(&name)?, name.span());
            let mut is_used = false;
            replace_names(arguments.stream(), &mut |word| {
                is_used |= word == near;
                word.into()
            });
            (!is_used).then_some(near)
        });
        let resolved = split_arguments(&arguments)
            .into_iter()
            .map(|tokens| self.argument(tokens));
        Ok(Call {
            arguments: resolved.collect::<syn::Result<_>>()?,
            number: self.next_number(),
            function,
            brackets: arguments.span(),
            near,
        })
    }

    fn argument(&mut self, tokens: TokenStream) -> syn::Result<Argument> {
        if !self.is_symbolic(&tokens) {
            self.check_rust(
                &syn::parse2(tokens.clone())?,
                "an argument without variables",
            );
            return Ok(Argument::Rust(tokens));
        }
        let tokens = without_borrow(tokens);
        let expr = syntax::expression(tokens.clone())?;
        if matches!(expr.node, Node::Leaf(Atom::Call(..) | Atom::Rust(_)))
            && let Some(parts) = self
                .traced_parts(&tokens)
                .filter(|parts| parts.index.is_none())
        {
            return self.rust_call(parts).map(Argument::Results);
        }
        if self.shows_vector(&expr) {
            let (term, binder) = self.member_by_member(|scope| scope.resolve(&expr));
            return Ok(Argument::Vector(binder.into(), term));
        }
        Ok(Argument::Scalar(self.scalar(&expr)))
    }

    /// The name of a function of the model that this may be a misspelling of.
    fn function_like(&self, name: &Ident) -> Option<String> {
        let built_in = [
            Function::NAMES,
            Fold::NAMES,
            &["piecewise", "dot", "sos1", "sos2"],
        ]
        .concat();
        let own = self.function_names();
        closest(&name.to_string(), built_in.into_iter().chain(own)).map(str::to_owned)
    }

    /// Catches what can be no call of a Rust function. Rust reports other unknown names.
    pub fn refuse_unknown(&self, name: &Ident, arguments: &Group) -> syn::Result<()> {
        let is_own = has_binder(arguments) || self.takes_symbol(arguments);
        let message = if is_own && (name == "sos1" || name == "sos2") {
            format!("`{name}` is a constraint of its own; write `{name}(...);`")
        } else if has_binder(arguments) {
            let help = match self.function_like(name) {
                Some(near) => format!("did you mean `{near}`?"),
                None => "only `sum`, `prod`, `min`, `max`, `norm`, `logsumexp` and `geomean` take a `for`".to_owned(),
            };
            format!("`{name}` is not a function of models; {help}")
        } else {
            return Ok(());
        };
        Err(syn::Error::new(name.span(), message))
    }
}

//! What a model must know of a block to be checked, and how that travels between macro calls.
//!
//! A macro sees its own tokens only. So a block also declares a macro of its name, which a model
//! that uses the block calls with its own tokens. That adds the signature to them and calls back.

use std::rc::Rc;

use proc_macro2::{Ident, Literal, TokenStream};
use quote::{ToTokens, quote};
use syn::parse::ParseStream;
use syn::{LitBool, LitInt, LitStr, Token};

use super::degree::{Degree, Profile};
use super::scope::Meaning;
use crate::syntax::tree::Domain;

/// The constraints of a model or a block, as far as its class depends on them.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Rows {
    None,
    Equations,
    Any,
}

/// What a block brings to the class of a model.
#[derive(Clone, Copy)]
pub struct Footprint {
    pub terms: Profile,
    pub is_discrete: bool,
    pub rows: Rows,
}

pub struct Signature {
    pub arguments: usize,
    /// How many sites its kernels take, with those of the blocks that it uses.
    pub sites: usize,
    pub footprint: Footprint,
    pub members: Vec<Member>,
}

/// A variable, a parameter, a `let` or a `use` that other models can refer to.
pub struct Member {
    pub name: String,
    /// In the tuple that an instance leaves.
    pub place: usize,
    pub parts: usize,
    pub binders: usize,
    pub meaning: Meaning,
}

/// The signatures that have arrived, by the path of their block. A block with mistakes has none.
#[derive(Default)]
pub struct Signatures {
    known: Vec<(String, Option<Rc<Signature>>)>,
    /// As they came, to be passed on.
    pub tokens: TokenStream,
}

/// What is known of the block at a path.
pub enum Answer {
    NotAsked,
    Failed,
    Known(Rc<Signature>),
}

impl Signatures {
    /// Reads each leading `@ "path" { signature }`.
    pub fn parse(input: ParseStream) -> syn::Result<Self> {
        let mut signatures = Self::default();
        while input.peek(Token![@]) && input.peek2(LitStr) {
            input.parse::<Token![@]>()?;
            let path: LitStr = input.parse()?;
            let content;
            syn::braced!(content in input);
            let tokens: TokenStream = content.fork().parse()?;
            signatures.tokens.extend(quote!(@ #path { #tokens }));
            let signature = (!content.is_empty()).then(|| Signature::parse(&content));
            signatures
                .known
                .push((path.value(), signature.transpose()?.map(Rc::new)));
        }
        Ok(signatures)
    }

    pub fn label(block: &syn::Path) -> String {
        block.to_token_stream().to_string()
    }

    pub fn of(&self, block: &syn::Path) -> Answer {
        let label = Self::label(block);
        match self.known.iter().find(|(path, _)| *path == label) {
            None => Answer::NotAsked,
            Some((_, None)) => Answer::Failed,
            Some((_, Some(signature))) => Answer::Known(signature.clone()),
        }
    }
}

fn number(input: ParseStream) -> syn::Result<usize> {
    input
        .parse::<LitInt>()?
        .base10_parse::<u32>()
        .map(|value| value as usize)
}

/// A variant, by its place among all.
fn variant<T: Copy>(input: ParseStream, all: &[T]) -> syn::Result<T> {
    let found = all.get(number(input)?).copied();
    found.ok_or_else(|| input.error("this block comes from another version of the library"))
}

fn profile(input: ParseStream) -> syn::Result<Profile> {
    use Degree::{Constant, General, Linear, Quadratic};
    Ok(Profile {
        degree: variant(input, &[Constant, Linear, Quadratic, General])?,
        has_kink: input.parse::<LitBool>()?.value,
        has_parameter: input.parse::<LitBool>()?.value,
    })
}

fn numbers(values: &[usize]) -> TokenStream {
    let literals = values.iter().copied().map(Literal::usize_unsuffixed);
    quote!(#(#literals)*)
}

impl ToTokens for Profile {
    fn to_tokens(&self, tokens: &mut TokenStream) {
        tokens.extend(numbers(&[self.degree as usize]));
        self.has_kink.to_tokens(tokens);
        self.has_parameter.to_tokens(tokens);
    }
}

impl Signature {
    fn parse(input: ParseStream) -> syn::Result<Self> {
        let mut signature = Self {
            arguments: number(input)?,
            sites: number(input)?,
            footprint: Footprint {
                rows: variant(input, &[Rows::None, Rows::Equations, Rows::Any])?,
                terms: profile(input)?,
                is_discrete: input.parse::<LitBool>()?.value,
            },
            members: Vec::new(),
        };
        while !input.is_empty() {
            signature.members.push(Member::parse(input)?);
        }
        Ok(signature)
    }
}

impl ToTokens for Signature {
    fn to_tokens(&self, tokens: &mut TokenStream) {
        let Footprint {
            terms,
            is_discrete,
            rows,
        } = self.footprint;
        let counts = numbers(&[self.arguments, self.sites, rows as usize]);
        let members = &self.members;
        tokens.extend(quote!(#counts #terms #is_discrete #(#members)*));
    }
}

impl Member {
    fn parse(input: ParseStream) -> syn::Result<Self> {
        Ok(Self {
            name: input.parse::<LitStr>()?.value(),
            place: number(input)?,
            parts: number(input)?,
            binders: number(input)?,
            meaning: match input.parse::<Ident>()?.to_string().as_str() {
                "variable" => {
                    Meaning::Variable(variant(input, &[Domain::Real, Domain::Int, Domain::Bool])?)
                }
                "parameter" => Meaning::Parameter,
                "named" => Meaning::Named(profile(input)?),
                _ => {
                    let content;
                    syn::braced!(content in input);
                    Meaning::Block(Signature::parse(&content)?.into())
                }
            },
        })
    }
}

impl ToTokens for Member {
    fn to_tokens(&self, tokens: &mut TokenStream) {
        let name = &self.name;
        let counts = numbers(&[self.place, self.parts, self.binders]);
        let meaning = match &self.meaning {
            Meaning::Variable(domain) => {
                let domain = numbers(&[*domain as usize]);
                quote!(variable #domain)
            }
            Meaning::Parameter => quote!(parameter),
            Meaning::Named(profile) => quote!(named #profile),
            Meaning::Block(signature) => quote!(block { #signature }),
            Meaning::Local | Meaning::Function(_) | Meaning::Argument(_) => return,
        };
        tokens.extend(quote!(#name #counts #meaning));
    }
}

//! Cuts a model into statements, and takes its `for` and `if` groups apart.
//!
//! Each statement is parsed on its own, so that one mistake does not hide the next. A group leaves
//! no trace in the tree: each constraint in it gets its binders and conditions.

use proc_macro2::{Delimiter, Group, TokenStream, TokenTree};
use syn::parse::ParseStream;

use super::binder::binders;
use super::statement::statement;
use super::tokens::{Extent, ends_statement, inside, is_word, write_tokens};
use super::tree::{Binder, Statement};
use crate::Errors;

/// What the groups around a statement give it.
#[derive(Clone, Default)]
struct Context {
    is_group: bool,
    guards: Vec<syn::Expr>,
    binders: Vec<Binder>,
}

impl Context {
    /// Within a `for` group, a condition is one more filter.
    fn under(&self, condition: syn::Expr) -> Self {
        let mut inner = Self {
            is_group: true,
            ..self.clone()
        };
        match inner.binders.last_mut() {
            Some(binder) => binder.filters.push(condition),
            None => inner.guards.push(condition),
        }
        inner
    }

    fn over(&self, binders: Vec<Binder>) -> Self {
        Self {
            is_group: true,
            guards: self.guards.clone(),
            binders: [self.binders.clone(), binders].concat(),
        }
    }
}

#[derive(Default)]
struct Reader {
    statements: Vec<Statement>,
    errors: Errors,
}

pub fn statements(tokens: TokenStream) -> syn::Result<Vec<Statement>> {
    let mut reader = Reader::default();
    reader.read(tokens, &Context::default());
    reader.errors.or_ok(reader.statements)
}

/// Statements as they would be typed, one per line.
pub fn listing(tokens: &TokenStream) -> String {
    let tokens: Vec<TokenTree> = tokens.clone().into_iter().collect();
    let mut text = String::new();
    for run in runs(&tokens) {
        let words = run.iter().filter(|token| !ends_statement(token));
        write_tokens(&words.cloned().collect(), &mut text);
        text.push('\n');
    }
    text
}

/// The tokens of each group, and of each other statement with its `;`.
fn runs(mut tokens: &[TokenTree]) -> Vec<&[TokenTree]> {
    let mut runs = Vec::new();
    while !tokens.is_empty() {
        let to_semicolon = || {
            tokens
                .iter()
                .position(ends_statement)
                .map_or(tokens.len(), |k| k + 1)
        };
        let (run, rest) = tokens.split_at(group_length(tokens).unwrap_or_else(to_semicolon));
        if !ends_statement(&run[0]) {
            runs.push(run);
        }
        tokens = rest;
    }
    runs
}

fn braces(token: &TokenTree) -> Option<&Group> {
    match token {
        TokenTree::Group(group) if group.delimiter() == Delimiter::Brace => Some(group),
        _ => None,
    }
}

/// The place of the braces that end a set or a condition. Braces where an operand must come are
/// part of it.
fn body_after(tokens: &[TokenTree], keyword: usize) -> Option<usize> {
    let wants_operand = |token: &TokenTree| match token {
        TokenTree::Punct(punct) => !"?.".contains(punct.as_char()),
        word => is_word(word, "if") || is_word(word, "in"),
    };
    (keyword + 1..tokens.len())
        .take_while(|&k| !ends_statement(&tokens[k]))
        .find(|&k| braces(&tokens[k]).is_some() && !wants_operand(&tokens[k - 1]))
}

/// One `for ... { }`, `if ... { }` or `else { }`.
struct Arm<'a> {
    /// The set or the condition. It is empty after a lone `else`.
    head: &'a [TokenTree],
    body: &'a Group,
    /// The place after it.
    end: usize,
}

/// The arms that the tokens start with.
fn arms(tokens: &[TokenTree]) -> Vec<Arm<'_>> {
    let arm = |keyword: usize| {
        let place = body_after(tokens, keyword)?;
        Some(Arm {
            head: &tokens[keyword + 1..place],
            body: braces(&tokens[place])?,
            end: place + 1,
        })
    };
    let is = |place: usize, word: &str| tokens.get(place).is_some_and(|token| is_word(token, word));
    let mut arms = Vec::new();
    let mut next = if is(0, "for") || is(0, "if") {
        arm(0)
    } else {
        None
    };
    while let Some(found) = next {
        let end = found.end;
        let goes_on = is(0, "if") && !found.head.is_empty() && is(end, "else");
        arms.push(found);
        next = match (goes_on, is(end + 1, "if")) {
            (false, _) => None,
            (true, true) => arm(end + 1),
            (true, false) => arm(end).filter(|last| last.head.is_empty()),
        };
    }
    arms
}

/// How many of the tokens are a group, if they start with one. An `if` whose braces hold no
/// statement starts a formula.
fn group_length(tokens: &[TokenTree]) -> Option<usize> {
    let arms = arms(tokens);
    let holds_statements = |arm: &Arm| {
        let inner: Vec<TokenTree> = arm.body.stream().into_iter().collect();
        inner.iter().any(ends_statement) || group_length(&inner).is_some()
    };
    let end = arms.last()?.end;
    (is_word(&tokens[0], "for") || arms.iter().any(holds_statements)).then_some(end)
}

/// Parses the tokens of a run. If they end too soon, that is reported on `end`.
fn parse<T>(
    tokens: &[TokenTree],
    end: proc_macro2::Span,
    parser: impl FnOnce(ParseStream) -> syn::Result<T>,
) -> syn::Result<T> {
    let words = tokens.iter().filter(|token| !ends_statement(token));
    let mut group = Group::new(Delimiter::None, words.cloned().collect());
    group.set_span(end);
    inside(&group, parser)
}

impl Reader {
    fn read(&mut self, tokens: TokenStream, context: &Context) {
        let tokens: Vec<TokenTree> = tokens.into_iter().collect();
        for run in runs(&tokens) {
            let result = match group_length(run) {
                Some(_) => self.group(run, context),
                None => self.statement(run, context),
            };
            if let Err(error) = result {
                self.errors.push(error);
            }
        }
    }

    fn group(&mut self, run: &[TokenTree], context: &Context) -> syn::Result<()> {
        let mut context = context.clone();
        for Arm { head, body, .. } in arms(run) {
            if is_word(&run[0], "for") {
                let inner = context.over(parse(head, body.span_open(), binders)?);
                self.read(body.stream(), &inner);
            } else if head.is_empty() {
                self.read(body.stream(), &context);
            } else {
                let condition: syn::Expr = parse(head, body.span_open(), |input| input.parse())?;
                self.read(body.stream(), &context.under(condition.clone()));
                // `!` would not take an `if let`.
                context = context.under(syn::parse_quote!(if #condition { false } else { true }));
            }
        }
        Ok(())
    }

    fn statement(&mut self, run: &[TokenTree], context: &Context) -> syn::Result<()> {
        let mut parsed = parse(run, run[run.len() - 1].span(), statement)?;
        match &mut parsed {
            Statement::Constraint(constraint) => {
                constraint.guards.clone_from(&context.guards);
                constraint
                    .binders
                    .splice(..0, context.binders.iter().cloned());
            }
            _ if context.is_group => {
                let word = run
                    .iter()
                    .find(|token| matches!(token, TokenTree::Ident(_)));
                return Err(Extent::of(&word).error(
                    "a group holds only constraints and groups; write this before it, with binders of its own",
                ));
            }
            _ => {}
        }
        self.statements.push(parsed);
        Ok(())
    }
}

//! The `model!` macro. Use it through the `optiform` crate.

mod check;
mod derive;
mod emit;
mod syntax;

use proc_macro2::TokenStream;
use syntax::Input;

/// Builds an optimization model from its statements.
///
/// | Statement | Meaning |
/// |---|---|
/// | `var x, y >= 0;` | Real variables, free unless bounded |
/// | `var ship[p in plants, m in markets] >= 0;` | A family, used as `ship[p, m]` |
/// | `let area = w * h;` | A named expression |
/// | `minimize e;` or `maximize e;` | The objective |
/// | `cap: lhs <= rhs;` | A constraint with `<=`, `>=` or `==`; the name is optional |
/// | `need[m in markets]: lhs >= rhs;` | A family of constraints |
/// | `require linear;` | A compile error on the first term that is not linear |
///
/// Any other name is data from the enclosing Rust scope. The result is a `Model`, whose
/// solution has a field for each variable. Wrapping the statements in
/// `fn name(...) -> Model<Plan> { ... }` defines a function, and names the solution type.
///
/// `docs/language.md` in the repository is the full reference.
#[proc_macro]
pub fn model(tokens: proc_macro::TokenStream) -> proc_macro::TokenStream {
    expand(tokens.into()).into()
}

fn expand(tokens: TokenStream) -> TokenStream {
    let checked = |body: TokenStream| syntax::statements(body.clone()).and_then(|written| check::model(written, &body));
    match syntax::input(tokens) {
        Err(error) => error.into_compile_error(),
        Ok(Input::Expression(body)) => {
            checked(body).map_or_else(emit::failed_expression, |model| emit::expression(&model))
        }
        Ok(Input::Items(items)) => items
            .iter()
            .map(|item| match checked(item.body.clone()) {
                Ok(model) => emit::item(item, &model),
                Err(error) => emit::failed_item(item, error),
            })
            .collect(),
    }
}

/// Gathers errors, so that all the mistakes of a model are reported at once.
#[derive(Default)]
struct Errors(Option<syn::Error>);

impl Errors {
    fn push(&mut self, error: syn::Error) {
        match &mut self.0 {
            Some(earlier) => earlier.combine(error),
            None => self.0 = Some(error),
        }
    }

    fn or_ok<T>(self, value: T) -> syn::Result<T> {
        self.0.map_or(Ok(value), Err)
    }
}

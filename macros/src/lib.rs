//! The `model!` macro. Use it through the `optiform` crate.

mod check;
mod derive;
mod emit;
mod expand;
mod syntax;

use expand::{Errors, expand};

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

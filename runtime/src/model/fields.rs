//! What a solution of a `model!` has beside its variables, with a field per name.

use std::collections::HashMap;

use super::cutter::Cutter;
use super::{Model, Solved};
use crate::outcome::Infeasibility;

/// The further types of a solution from [`model!`](crate::model!), which implements this. The
/// methods need no `use`, except for a named solution type outside the module of its model.
///
/// ```
/// let plan = optiform::model! {
///     var 0 <= make <= 4;
///     let cost = 3 * make;
///     soft need: make >= 6;
///     minimize violation(need);
///     then minimize cost;
/// }
/// .solve()?;
/// assert_eq!((plan.violations().need, plan.expressions().cost), (2.0, 12.0));
/// # Ok::<(), optiform::Error>(())
/// ```
pub trait Fields: Solved {
    /// A number for each variable.
    type Variables;

    /// A number for each named constraint.
    type Constraints;

    /// A number for each single `let` that holds variables, and for each member of a `pub let`.
    type Expressions;

    /// A number for each `soft` constraint.
    type Violations;

    /// The bounds of each variable, to edit.
    type Bounds<'a>;

    /// The values of the `let` expressions. Each call copies them, so keep the result.
    fn expressions(&self) -> Self::Expressions;

    /// The amount by which each `soft` constraint is broken. Each call copies them too.
    fn violations(&self) -> Self::Violations;

    #[doc(hidden)]
    fn __variables(catalog: &Self::Catalog, by_column: &[f64]) -> Self::Variables;

    #[doc(hidden)]
    fn __expressions(catalog: &Self::Catalog, by_value: &[f64]) -> Self::Expressions;

    #[doc(hidden)]
    fn __constraints(catalog: &Self::Catalog, by_row: &[f64]) -> Self::Constraints;

    #[doc(hidden)]
    fn __bounds<'a>(catalog: &Self::Catalog, cutter: &mut Cutter<'a>) -> Self::Bounds<'a>;
}

impl<S: Fields, H> Model<S, H> {
    /// The bounds of the variables, with a field for each. A bound that is NaN, or outside 0 and 1
    /// for a `bool`, makes the model invalid. A `semi` variable keeps the gap that it was declared
    /// with.
    ///
    /// ```
    /// let mut model = optiform::model! { var open[i in 0..3]: bool; var x; minimize x + sum(open[_]); };
    /// model.bounds_mut().open[2].fix(1.0);
    /// model.bounds_mut().x.set(0.5..=5.0);
    /// assert_eq!(model.solve()?.objective(), 1.5);
    /// # Ok::<(), optiform::Error>(())
    /// ```
    pub fn bounds_mut(&mut self) -> S::Bounds<'_> {
        self.evaluated.take();
        let stated = &mut *self.stated;
        let binaries = stated.edited.get_or_insert_default();
        binaries.clear();
        S::__bounds(
            &self.catalog,
            &mut Cutter::new(&mut stated.linear.columns, binaries),
        )
    }

    /// The [weights](Infeasibility::constraints) of a proof that this model is infeasible, with a
    /// field per named constraint. Those that the proof does not use are zero.
    pub fn weights(&self, proof: &Infeasibility) -> S::Constraints {
        let names = self.names();
        let mut weights: HashMap<&str, f64> = HashMap::new();
        for (name, weight) in proof.constraints() {
            *weights.entry(name).or_default() += weight;
        }
        let weight = |row: usize| weights.get(&*names.row(row)).copied().unwrap_or(0.0);
        let by_row: Vec<f64> = (0..self.stated.linear.rows.len()).map(weight).collect();
        S::__constraints(&self.catalog, &by_row)
    }
}

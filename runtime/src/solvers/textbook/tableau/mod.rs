//! The simplex method as textbooks show it: a full tableau on the equational form
//! (Chvátal 1983; Matoušek and Gärtner 2007).

mod enumeration;
mod grid;
mod method;
mod rules;

pub use enumeration::VertexEnumeration;
pub(crate) use enumeration::{Bases, MOST_BASES, enumerate};
pub(crate) use grid::Grid;
pub(crate) use method::{Move, Stop, Variant, run};
pub use rules::PivotRule;

/// The tableau method, in two phases. For its steps, see [`Form::tableau`](crate::Form::tableau).
///
/// Use it to compare pivot rules, or to check an exercise. [`Simplex`](crate::solvers::Simplex) is
/// the one for real work.
///
/// See Dantzig, *Linear Programming and Extensions* (1963).
///
/// ```
/// use optiform::{model, solvers::Tableau};
///
/// let model = model! { var x, y >= 0; maximize x + 2 * y; x + y <= 4; y <= 3; };
/// let best = model.solve_with(Tableau::default())?;
/// assert!((best.objective() - 7.0).abs() < 1e-6);
/// # Ok::<(), optiform::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Tableau {
    pub(crate) rule: PivotRule,
    pub(crate) exact: bool,
    pub(crate) dual: bool,
}

impl Tableau {
    option!(
        /// Chooses the pivot rule.
        rule: PivotRule
    );
    option!(
        /// Whether to work in fractions instead of floats.
        exact: bool
    );
    option!(
        /// Whether to run the dual simplex method, which needs a start with no improving column.
        dual: bool
    );
}

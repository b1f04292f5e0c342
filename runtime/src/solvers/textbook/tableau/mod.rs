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

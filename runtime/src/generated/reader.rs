//! Cuts a solution's vectors into the fields of its generated type.

use std::sync::Arc;

use super::layout::{Kind, Layout, Place, Statement};
use crate::model::keys::Keys;
use crate::model::{Family, Solved};
use crate::outcome::Summary;

/// A model's layout, and the tuple of its key sets.
#[derive(Clone)]
pub struct Catalog<T> {
    pub layout: Arc<Layout>,
    pub keys: T,
}

pub trait Value {
    fn from_real(value: f64) -> Self;
}

impl Value for f64 {
    fn from_real(value: f64) -> Self {
        value
    }
}

impl Value for i64 {
    fn from_real(value: f64) -> Self {
        value.round() as i64
    }
}

impl Value for bool {
    fn from_real(value: f64) -> Self {
        value > 0.5
    }
}

#[derive(Clone, Copy)]
pub struct Reader<'a> {
    layout: &'a Layout,
    kind: Kind,
    /// Those of the model, or of the instance of a block that is being read.
    statements: &'a [Statement],
    values: &'a [f64],
}

impl<'a> Reader<'a> {
    fn new(layout: &'a Layout, kind: Kind, values: &'a [f64]) -> Self {
        Self {
            layout,
            kind,
            statements: layout.statements(Place::default(), kind),
            values,
        }
    }

    pub(super) fn at(self, place: Place) -> Self {
        Self {
            statements: self.layout.statements(place, self.kind),
            ..self
        }
    }

    /// Any number for each parameter.
    pub fn parameters(layout: &'a Layout, values: &'a [f64]) -> Self {
        Self::new(layout, Kind::Parameters, values)
    }

    /// Any number for each named value.
    pub fn expressions(layout: &'a Layout, values: &'a [f64]) -> Self {
        Self::new(layout, Kind::NamedValues, values)
    }

    /// Any number for each column.
    pub fn columns(layout: &'a Layout, values: &'a [f64]) -> Self {
        Self::new(layout, Kind::Columns, values)
    }

    /// Any number for each row.
    pub fn rows(layout: &'a Layout, values: &'a [f64]) -> Self {
        Self::new(layout, Kind::Rows, values)
    }

    pub fn point(layout: &'a Layout, summary: &'a Summary) -> Self {
        Self::columns(layout, &summary.point)
    }

    pub fn activities(layout: &'a Layout, summary: &'a Summary) -> Self {
        Self::rows(layout, &summary.activities)
    }

    pub fn named_values(layout: &'a Layout, summary: &'a Summary) -> Self {
        Self::expressions(layout, &summary.named_values)
    }

    pub fn duals(layout: &'a Layout, summary: &'a Summary) -> Option<Self> {
        Some(Self::rows(layout, &summary.prices.as_ref()?.duals))
    }

    pub fn reduced_costs(layout: &'a Layout, summary: &'a Summary) -> Option<Self> {
        Some(Self::columns(
            layout,
            &summary.prices.as_ref()?.reduced_costs,
        ))
    }

    pub fn standard_errors(layout: &'a Layout, summary: &'a Summary) -> Option<Self> {
        Some(Self::columns(layout, summary.fit()?.standard_errors()?))
    }

    fn of(self, statement: usize) -> &'a [f64] {
        &self.values[self.statements[statement].span.clone()]
    }

    pub fn single<V: Value>(self, statement: usize) -> V {
        V::from_real(self.of(statement)[0])
    }

    /// `None` if a group has switched the statement off.
    pub fn optional(self, statement: usize) -> Option<f64> {
        self.of(statement).first().copied()
    }

    /// As `family`, into one that is there.
    pub fn refill<K, V: Value>(self, statement: usize, keys: &Keys<K>, family: &mut Family<K, V>) {
        family.keys = keys.clone();
        family.values.clear();
        family
            .values
            .extend(self.of(statement).iter().copied().map(V::from_real));
    }

    pub fn family<K, V: Value>(self, statement: usize, keys: &Keys<K>) -> Family<K, V> {
        Family {
            keys: keys.clone(),
            values: self
                .of(statement)
                .iter()
                .copied()
                .map(V::from_real)
                .collect(),
        }
    }
}

/// Copies a summary over that of a solution, if the solution's fields can then be refilled from it.
pub fn take_summary(
    own_layout: &Arc<Layout>,
    own: &mut Summary,
    layout: &Arc<Layout>,
    summary: &Summary,
) -> bool {
    let fits = Arc::ptr_eq(own_layout, layout)
        && own.prices.is_some() == summary.prices.is_some()
        && summary.fit.is_none();
    if fits {
        own.copy_from(summary);
    }
    fits
}

pub fn covariance<S: Solved>(solution: &S, a: &str, b: &str) -> Option<f64> {
    let (catalog, summary) = solution.__parts();
    let matrix = summary.fit()?.covariance()?;
    let names = S::__names(catalog);
    let place = |name: &str| (0..matrix.nrows()).find(|&j| names.column(j) == name);
    Some(matrix[(place(a)?, place(b)?)])
}

/// A solution as a report. `report` gives it its `Display`.
pub struct Report<'a, S: Solved>(pub &'a S);

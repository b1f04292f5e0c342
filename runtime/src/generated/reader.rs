//! Cuts a solution's vectors into the fields of its generated type.

use std::sync::Arc;

use super::layout::{Block, Layout};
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
    blocks: &'a [Block],
    values: &'a [f64],
}

impl<'a> Reader<'a> {
    pub fn point(layout: &'a Layout, summary: &'a Summary) -> Self {
        Self {
            blocks: &layout.variables,
            values: &summary.point,
        }
    }

    pub fn activities(layout: &'a Layout, summary: &'a Summary) -> Self {
        Self {
            blocks: &layout.constraints,
            values: &summary.activities,
        }
    }

    /// Any number for each row.
    pub fn rows(layout: &'a Layout, values: &'a [f64]) -> Self {
        Self {
            blocks: &layout.constraints,
            values,
        }
    }

    pub fn named_values(layout: &'a Layout, summary: &'a Summary) -> Self {
        Self {
            blocks: &layout.named_values,
            values: &summary.named_values,
        }
    }

    pub fn duals(layout: &'a Layout, summary: &'a Summary) -> Option<Self> {
        summary.prices.as_ref().map(|prices| Self {
            blocks: &layout.constraints,
            values: &prices.duals,
        })
    }

    pub fn reduced_costs(layout: &'a Layout, summary: &'a Summary) -> Option<Self> {
        summary.prices.as_ref().map(|prices| Self {
            blocks: &layout.variables,
            values: &prices.reduced_costs,
        })
    }

    pub fn standard_errors(layout: &'a Layout, summary: &'a Summary) -> Option<Self> {
        Some(Self {
            blocks: &layout.variables,
            values: summary.fit()?.standard_errors()?,
        })
    }

    pub fn single<V: Value>(self, block: usize) -> V {
        V::from_real(self.values[self.blocks[block].span.start])
    }

    /// `None` if a group has switched the statement off.
    pub fn optional(self, block: usize) -> Option<f64> {
        self.values[self.blocks[block].span.clone()]
            .first()
            .copied()
    }

    pub fn family<K, V: Value>(self, block: usize, keys: &Keys<K>) -> Family<K, V> {
        let values = self.values[self.blocks[block].span.clone()]
            .iter()
            .map(|&value| V::from_real(value));
        Family {
            keys: keys.clone(),
            values: values.collect(),
        }
    }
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

//! What the code for a `lazy` family calls.

use super::{Builder, Indexed};
use crate::model::hooks::Lazy;
use crate::model::keys::KeyTuple;
use crate::model::{Family, Model, Solved};
use crate::solve::lazy::{LazyFamily, Separation};

impl<'a> Lazy<'a> {
    /// `state` holds the model's own locals. They are passed in, rather than captured, so that
    /// the closure can borrow the user's data while these outlive the block that made them.
    pub fn add<T: 'a>(
        &mut self,
        name: &'static str,
        separation: Separation,
        builder: &Builder,
        state: T,
        rows: impl Fn(&T, &[f64], &mut Builder) + 'a,
    ) {
        let mut blank = Builder {
            named: builder.named.clone(),
            ..Builder::default()
        };
        blank.problem.matrix.columns = builder.problem.columns.len();
        let rows_at = Box::new(move |point: &[f64]| {
            let mut builder = blank.clone();
            rows(&state, point, &mut builder);
            builder
                .fault
                .map_or(Ok(builder.problem), |fault| Err(fault.message))
        });
        self.families.push(LazyFamily {
            name,
            separation,
            rows_at,
        });
    }

    pub fn attach<S: Solved>(self, mut model: Model<S>) -> Model<S, Self> {
        model.stated.is_lazy = true;
        model.with_hooks(|()| self)
    }
}

impl<K: KeyTuple> Indexed<K> {
    pub fn values(&self, point: &[f64]) -> Family<K> {
        Family {
            keys: self.keys.clone(),
            values: point[self.first..][..self.keys.len()].to_vec(),
        }
    }
}

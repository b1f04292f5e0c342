//! What the code for a `lazy` family calls.

use super::binding::bind;
use super::{Builder, Indexed};
use crate::model::hooks::Lazy;
use crate::model::keys::KeyTuple;
use crate::model::{Family, Model, Solved};
use crate::problem::LinearProblem;
use crate::solve::lazy::{LazyFamily, Separation};
use crate::stated::Stated;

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
            parametric: builder.parametric.for_further_rows(),
            ..Builder::default()
        };
        blank.problem.matrix.columns = builder.problem.columns.len();
        if blank.parametric.is_in_use() {
            blank.tracing = builder.tracing.clone();
        }
        let rows_at = Box::new(move |point: &[f64], parameters: &[f64]| {
            let mut builder = blank.clone();
            rows(&state, point, &mut builder);
            builder.into_lazy_rows(parameters)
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

impl Builder {
    fn into_lazy_rows(mut self, parameters: &[f64]) -> Result<LinearProblem, String> {
        if let Some(fault) = self.fault {
            return Err(fault.message);
        }
        if !self.parametric.is_in_use() {
            return Ok(self.problem);
        }
        self.parametric.values = parameters.to_vec();
        let mut rows = Stated::of_linear(self.problem);
        bind(&mut rows, &self.parametric, self.tracing.expressions());
        if !rows.parameters.are_usable() {
            return Err("the parameters make a number NaN or infinite".to_owned());
        }
        Ok(rows.relations().into_owned())
    }
}

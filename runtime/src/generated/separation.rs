//! What the code for a `lazy` family calls.

use super::{Builder, Indexed};
use crate::model::keys::KeyTuple;
use crate::model::{Family, Model, Solved};
use crate::outcome::Error;
use crate::problem::LinearProblem;
use crate::solve::lazy::Lazy;

impl<'a> Lazy<'a> {
    /// `state` holds the model's own locals. They are passed in, rather than captured, so that
    /// the closure can borrow the user's data while these outlive the block that made them.
    pub fn add<T: 'a>(
        &mut self,
        name: &'static str,
        builder: &Builder,
        state: T,
        rows: impl Fn(&T, &[f64], &mut Builder) + 'a,
    ) {
        let mut blank = Builder {
            named: builder.named.clone(),
            ..Builder::default()
        };
        blank.problem.matrix.columns = builder.problem.columns.len();
        self.families.push((
            name,
            blank,
            Box::new(move |point, builder| rows(&state, point, builder)),
        ));
    }

    pub fn attach<S: Solved>(self, model: Model<S>) -> Model<S, Self> {
        let Model {
            mut content,
            catalog,
            options,
            ..
        } = model;
        content.is_lazy = true;
        Model {
            content,
            catalog,
            options,
            hooks: self,
        }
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
    pub(crate) fn into_rows(self, name: &str) -> Result<LinearProblem, Error> {
        self.fault.map_or(Ok(self.problem), |fault| {
            Err((fault.error)(format!("{name}: {}", fault.message)))
        })
    }
}

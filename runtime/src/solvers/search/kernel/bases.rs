//! How a node finds its basis again, although the cuts have changed since or it is on another
//! thread.

use std::collections::HashMap;
use std::sync::Arc;

use super::Kernel;
use crate::linalg::scramble;
use crate::problem::{Basis, LinearProblem, Place};

/// A hash of each row after the model's. Threads that find the same cut give it the same name.
pub(super) type CutNames = Arc<[u64]>;

pub(super) fn name_cuts(problem: &LinearProblem, model_rows: usize) -> CutNames {
    let mix = |hash: u64, (j, a): (usize, f64)| scramble(hash ^ a.to_bits()).wrapping_add(j as u64);
    (model_rows..problem.rows.len())
        .map(|i| problem.matrix.row(i).fold(0, mix))
        .collect()
}

pub(crate) struct NodeBasis {
    places: Basis,
    cuts: CutNames,
}

impl Kernel<'_, '_> {
    pub fn node_basis(&self) -> NodeBasis {
        NodeBasis {
            places: self.relaxation.basis(),
            cuts: Arc::clone(&self.cut_names),
        }
    }

    /// A cut that the basis does not know is basic.
    pub fn load(&mut self, basis: &NodeBasis) {
        if Arc::ptr_eq(&basis.cuts, &self.cut_names) {
            return self.relaxation.load(&basis.places);
        }
        let (of_model, of_cuts) = basis.places.rows.split_at(self.model_rows());
        let named = basis.cuts.iter().copied().zip(of_cuts.iter().copied());
        let tight: HashMap<u64, Place> =
            named.filter(|&(_, place)| place != Place::Basic).collect();
        let of_cuts = self
            .cut_names
            .iter()
            .map(|name| tight.get(name).copied().unwrap_or(Place::Basic));
        let rows = of_model.iter().copied().chain(of_cuts).collect();
        self.relaxation.load(&Basis {
            columns: basis.places.columns.clone(),
            rows,
        });
    }
}

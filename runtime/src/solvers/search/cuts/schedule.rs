//! Cuts in the tree: when to look for them, and how a node finds its basis again after they have changed.

use std::collections::HashMap;
use std::sync::Arc;

use super::Separator;
use crate::linalg::scramble;
use crate::monitor::Monitor;
use crate::problem::{Basis, LinearProblem, Place};
use crate::solvers::search::search::Search;

/// The work after the first round, in simplex iterations. Each later wait is twice the last.
const FIRST_WAIT: u64 = 600;

/// A hash of each row after the model's. Threads that find the same cut give it the same name.
pub(in crate::solvers::search) type CutNames = Arc<[u64]>;

pub(in crate::solvers::search) fn name_cuts(
    problem: &LinearProblem,
    model_rows: usize,
) -> CutNames {
    let mix = |hash: u64, (j, a): (usize, f64)| scramble(hash ^ a.to_bits()).wrapping_add(j as u64);
    (model_rows..problem.rows.len())
        .map(|i| problem.matrix.row(i).fold(0, mix))
        .collect()
}

pub(in crate::solvers::search) struct NodeBasis {
    places: Basis,
    cuts: CutNames,
}

#[derive(Clone)]
pub(in crate::solvers::search) struct Schedule {
    separator: Separator,
    wait: u64,
    due: u64,
}

impl Schedule {
    pub fn new(separator: Separator) -> Self {
        Self {
            separator,
            wait: FIRST_WAIT,
            due: 0,
        }
    }
}

impl Search<'_, '_> {
    pub fn node_basis(&self) -> Arc<NodeBasis> {
        Arc::new(NodeBasis {
            places: self.lp.basis(),
            cuts: Arc::clone(&self.cut_names),
        })
    }

    pub fn load(&mut self, basis: &NodeBasis) {
        if Arc::ptr_eq(&basis.cuts, &self.cut_names) {
            return self.lp.load(&basis.places);
        }
        let (own, cuts) = basis.places.rows.split_at(self.model_rows);
        let tight: HashMap<u64, Place> = basis
            .cuts
            .iter()
            .copied()
            .zip(cuts.iter().copied())
            .filter(|cut| cut.1 != Place::Basic)
            .collect();
        let cuts = self
            .cut_names
            .iter()
            .map(|name| tight.get(name).copied().unwrap_or(Place::Basic));
        self.lp.load(&Basis {
            columns: basis.places.columns.clone(),
            rows: own.iter().copied().chain(cuts).collect(),
        });
    }

    /// Returns whether the relaxation got new rows.
    pub fn cut_if_due(&mut self, monitor: &Monitor) -> bool {
        let now = self.work_at(monitor);
        let Some(mut schedule) = self.schedule.take_if(|schedule| schedule.due <= now) else {
            return false;
        };
        let has_cut = schedule
            .separator
            .add_cuts(self, super::Round::Node, monitor);
        schedule.due = now + schedule.wait;
        schedule.wait = 2 * schedule.wait;
        self.schedule = Some(schedule);
        has_cut
    }
}

//! The nonlinear part of a model: compiled kernels, each applied to many index tuples
//! (after Shin, Pacaud and Anitescu 2023).
//!
//! The objective, each row and each *slot* is a linear part plus a sum of kernel values.
//! A slot is an inner value, such as a sum inside a function, that later kernels read as
//! they read a variable. The chain rule through slots is applied here, at run time.

mod assembly;
mod band;
mod builtin;
pub(crate) mod closures;
mod convexity;
mod evaluate;
mod first_order;
mod group;
mod hessian;
mod kernel;
mod product;
mod quadratic;
mod rewrite;
mod track;
mod views;

pub use builtin::Builtin;
pub(crate) use evaluate::{Evaluation, Weights};
pub(crate) use group::{Group, Target};
pub use kernel::{
    Block, Kernel, Operation, Shape, Source, guarded_product, lower_power, reciprocal_or_zero, sign,
};
pub(crate) use views::{Equations, Minimized, Squares};

use crate::linalg::SparseMatrix;

#[derive(Clone, Default)]
pub(crate) struct Graph {
    /// A group reads only slots that earlier groups have finished.
    pub groups: Vec<Group>,
    /// The linear part of each slot, over the variables.
    pub slot_terms: SparseMatrix,
    pub slot_constants: Vec<f64>,
}

impl Graph {
    pub fn first_kink(&self) -> Option<&Group> {
        self.groups.iter().find(|group| group.is_kink())
    }

    /// Whether anything is added to each slot or row.
    fn reached(&self, target: Target, count: usize) -> impl Iterator<Item = bool> {
        let mut reached = vec![false; count];
        for (_, group) in self.aimed_at(target) {
            for i in 0..group.len {
                reached[group.targets.get(i)] = true;
            }
        }
        reached.into_iter()
    }

    pub fn linear_slots(&self) -> Vec<bool> {
        self.reached(Target::Slot, self.slot_constants.len())
            .map(|reached| !reached)
            .collect()
    }

    pub fn nonlinear_rows(&self, rows: usize) -> Vec<bool> {
        self.reached(Target::Row, rows).collect()
    }

    pub fn renumber_rows(&mut self, new: &[usize]) {
        for group in self
            .groups
            .iter_mut()
            .filter(|group| group.target == Target::Row)
        {
            group.targets = track::Track::of(group.len, |i| new[group.targets.get(i)]);
        }
    }

    pub fn aimed_at(
        &self,
        target: Target,
    ) -> impl DoubleEndedIterator<Item = (usize, &Group)> + Clone {
        self.groups
            .iter()
            .enumerate()
            .filter(move |(_, group)| group.target == target)
    }
}

//! The nonlinear part of a model: kernels, each applied to many index tuples
//! (after Shin, Pacaud and Anitescu 2023).
//!
//! The objective, each row and each *slot* is a linear part plus a sum of kernel values.
//! A slot is an inner value, such as a sum inside a function, that later kernels read as
//! they read a variable. The chain rule through slots is applied here, at run time.
//!
//! A kernel is compiled by the macro, or else interpreted from a tape. `compile` finds the tapes in
//! the `expressions` that come from a file or a traced function.

mod along;
mod assembly;
mod band;
mod builtin;
pub(crate) mod closures;
mod compile;
mod convexity;
mod corners;
mod draft;
mod evaluate;
mod expressions;
mod first_order;
mod flatten;
mod given;
mod group;
mod hessian;
mod interpreter;
mod kernel;
mod opaque;
mod pattern;
mod product;
mod quadratic;
mod rewrite;
mod row_products;
mod secants;
mod stages;
pub(crate) mod text;
mod track;
pub(crate) mod undefined;
mod views;

pub use builtin::Builtin;
pub(crate) use compile::{Aim, Compiler};
pub(crate) use draft::Patterns;
pub(crate) use evaluate::{Evaluation, Weights, Workspace};
pub(crate) use expressions::Expressions;
pub(crate) use flatten::LinearPart;
pub(crate) use given::{GivenParameter, GivenTape};
pub(crate) use group::{Group, Target};
pub use kernel::{Block, Kernel, Shape, Source};
pub use opaque::Callee;
pub(crate) use opaque::{Known, Opaque};
pub(crate) use row_products::Product;
pub(crate) use stages::Number;
pub(crate) use views::{Equations, Minimized, Squares};

use crate::linalg::SparseMatrix;

#[derive(Clone, Default)]
pub(crate) struct Graph {
    /// A group reads only slots that earlier groups have finished.
    pub groups: Vec<Group>,
    /// The linear part of each slot, over the variables.
    pub slot_terms: SparseMatrix,
    pub slot_constants: Vec<f64>,
    /// While terms are appended: how many of the groups it takes to finish each slot.
    pub finished_by: Vec<u32>,
}

/// One use of a kernel.
#[derive(Clone, Copy)]
pub(crate) struct Tuple<'a> {
    /// The slot or the row.
    pub target: usize,
    pub sources: &'a [Source],
    pub inputs: &'a [usize],
    pub parameters: &'a [f64],
    pub given: &'a [GivenParameter],
}

/// Whether each variable and each slot is reached.
pub(crate) struct Reach {
    pub variables: Vec<bool>,
    pub slots: Vec<bool>,
}

/// The places of the groups that differ only in where they stand, in rising order.
#[derive(Clone, Default)]
pub(crate) struct Lineage(Vec<u32>);

impl Graph {
    /// Adds a slot with this linear part.
    pub fn add_slot(
        &mut self,
        terms: impl IntoIterator<Item = (usize, f64)>,
        constant: f64,
    ) -> usize {
        self.slot_terms.push_row(terms);
        self.slot_constants.push(constant);
        self.finished_by.resize(self.slot_constants.len(), 0);
        self.slot_constants.len() - 1
    }

    /// Adds a tuple to the first group of a lineage that comes after all that it reads, or else to
    /// a `new` one. So a recursion gets a group per level, and independent chains share those.
    #[inline]
    pub fn append(
        &mut self,
        Lineage(places): &mut Lineage,
        tuple: Tuple,
        new: impl FnOnce() -> Group,
    ) {
        let inputs = tuple.inputs.iter().zip(tuple.sources);
        let slots = inputs.filter(|(_, source)| **source == Source::Slot);
        let earliest = slots
            .map(|(&slot, _)| self.finished_by[slot])
            .max()
            .unwrap_or(0);
        let rank = places.partition_point(|&place| place < earliest);
        if rank == places.len() {
            places.push(self.groups.len() as u32);
            self.groups.push(new());
        }

        let group = &mut self.groups[places[rank] as usize];
        group.push_tuple(tuple);
        if group.target == Target::Slot {
            let finished_by = &mut self.finished_by[tuple.target];
            *finished_by = (*finished_by).max(places[rank] + 1);
        }
    }

    /// The derivatives that every term has without differences.
    pub fn known_derivatives(&self) -> Known {
        let callees = self.groups.iter().filter_map(|group| group.kernel.callee());
        callees
            .map(|callee| callee.0.known())
            .min()
            .unwrap_or(Known::Hessian)
    }

    /// What the chosen tuples and the `given` slots depend on, among the slots and this many
    /// variables.
    pub fn reach(
        &self,
        columns: usize,
        given: &[usize],
        is_chosen: impl Fn(&Group, usize) -> bool,
    ) -> Reach {
        let mut variables = vec![false; columns];
        let mut slots = vec![false; self.slot_constants.len()];
        for &slot in given {
            slots[slot] = true;
        }
        for group in self.groups.iter().rev() {
            for tuple in 0..group.len {
                let is_needed = group.target == Target::Slot && slots[group.targets.get(tuple)];
                if is_needed || is_chosen(group, tuple) {
                    for j in group.reads(tuple, Source::Variable) {
                        variables[j] = true;
                    }
                    for slot in group.reads(tuple, Source::Slot) {
                        slots[slot] = true;
                    }
                }
            }
        }
        for (slot, j, _) in self.slot_terms.triplets() {
            variables[j] |= slots[slot];
        }
        Reach { variables, slots }
    }

    /// Whether the objective and every row have constant second derivatives.
    pub fn is_at_most_quadratic(&self) -> bool {
        let is_linear_slot = self.linear_slots();
        self.groups.iter().all(|group| {
            let is_linear = |input: usize| {
                group.sources[input] == Source::Variable
                    || (0..group.len).all(|tuple| is_linear_slot[group.inputs[input].get(tuple)])
            };
            matches!(
                group.kernel.shape,
                Shape::Quadratic | Shape::Builtin(Builtin::Identity)
            ) && group
                .kernel
                .pairs
                .iter()
                .all(|&(a, b)| is_linear(a) && is_linear(b))
        })
    }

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

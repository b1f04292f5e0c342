//! Nonlinear terms: each is a tuple for the kernel at its site in the model's text.
//!
//! The macro numbers sites so that inner terms come before those that read them.

use super::Builder;
use super::builder::Section;
use super::expressions::{Expressions, Outer};
use super::faults::first_fault;
use crate::eval::{Builtin, Graph, Group, Kernel, Target};
use crate::linalg::SparseMatrix;
use crate::problem::Kink;
use crate::stated::ObjectiveKind;

/// A fold over a set is a balanced tree, with a group per level. These two come after any tree.
const LONE_LEVEL: usize = 40;
const TOP_LEVEL: usize = 41;

#[derive(Clone, Default)]
pub(super) struct Kernels {
    pub objective: ObjectiveKind,
    /// By site, then by level.
    groups: Vec<Vec<Option<Group>>>,
    slot_count: usize,
    /// The slots being built, innermost last.
    open: Vec<usize>,
    /// The linear parts of finished slots, and whose each is.
    linear_parts: Expressions,
    owners: Vec<usize>,
    /// The slot of each `let` value that has one.
    let_slots: Vec<Option<usize>>,
    /// Slots that await their fold.
    operands: Vec<usize>,
}

impl Kernels {
    #[inline]
    fn group(&mut self, site: usize, level: usize, new: impl FnOnce() -> Group) -> &mut Group {
        if self.groups.len() <= site {
            self.groups.resize(site + 1, Vec::new());
        }
        let levels = &mut self.groups[site];
        if levels.len() <= level {
            levels.resize(level + 1, None);
        }
        levels[level].get_or_insert_with(new)
    }

    fn new_slot(&mut self) -> usize {
        self.slot_count += 1;
        self.slot_count - 1
    }

    pub fn finish(self, columns: usize) -> Graph {
        let mut groups: Vec<Group> = self.groups.into_iter().flatten().flatten().collect();
        groups.iter_mut().for_each(Group::shrink);
        let mut parts = vec![None; self.slot_count];
        for (part, &slot) in self.owners.iter().enumerate() {
            parts[slot] = Some(part);
        }
        let Expressions { terms, constants } = &self.linear_parts;
        let mut slot_terms = SparseMatrix::with_columns(columns);
        for part in &parts {
            slot_terms.push_row(part.iter().flat_map(|&part| terms.row(part)));
        }
        Graph {
            groups,
            slot_terms,
            slot_constants: parts
                .iter()
                .map(|part| part.map_or(0.0, |part| constants[part]))
                .collect(),
        }
    }
}

impl Builder {
    /// Says that the objective is more than quadratic.
    pub fn general_objective(&mut self) {
        self.kernels.objective = ObjectiveKind::General;
    }

    pub fn open_slot(&mut self) -> Outer {
        let slot = self.kernels.new_slot();
        self.kernels.open.push(slot);
        self.open()
    }

    pub fn close_slot(&mut self, outer: Outer) -> Option<usize> {
        self.settle_terms(outer.start);
        if let Some(fault) = first_fault(&[self.constant]) {
            self.reject(&format!("a constant is {fault}"));
        }
        self.kernels
            .linear_parts
            .take(&mut self.problem.matrix, &mut self.constant, outer);
        self.kernels
            .open
            .pop()
            .inspect(|&slot| self.kernels.owners.push(slot))
    }

    /// Ends a `let` value that kernels can read, as well as linear terms.
    pub fn close_named_slot(&mut self, outer: Outer) {
        let slot = self.close_slot(outer);
        let Expressions { terms, constants } = &self.kernels.linear_parts;
        self.kernels
            .let_slots
            .resize(self.named.constants.len(), None);
        self.kernels.let_slots.push(slot);
        self.named.terms.push_row(terms.row(constants.len() - 1));
        self.named.constants.push(constants[constants.len() - 1]);
    }

    /// The value of a linear block gets its slot only when a kernel first reads it.
    pub fn let_slot(&mut self, index: Option<usize>) -> Option<usize> {
        let index = index?;
        if self.kernels.let_slots.len() <= index {
            self.kernels.let_slots.resize(index + 1, None);
        }
        if self.kernels.let_slots[index].is_none() {
            let outer = self.open_slot();
            self.named(index, 1.0);
            self.kernels.let_slots[index] = self.close_slot(outer);
        }
        self.kernels.let_slots[index]
    }

    pub fn close_operand(&mut self, outer: Outer) {
        let slot = self.close_slot(outer);
        self.kernels.operands.extend(slot);
    }

    pub fn operands(&self) -> usize {
        self.kernels.operands.len()
    }

    /// Adds a kernel's value. An input is `None` if its key was missing.
    #[inline]
    pub fn apply<const K: usize>(
        &mut self,
        site: usize,
        kernel: &'static Kernel,
        inputs: [Option<usize>; K],
        parameters: &[f64],
    ) {
        if inputs.iter().all(Option::is_some) {
            self.apply_at(
                site,
                0,
                kernel,
                &inputs.map(Option::unwrap_or_default),
                parameters,
            );
        }
    }

    #[inline]
    fn apply_at(
        &mut self,
        site: usize,
        level: usize,
        kernel: &'static Kernel,
        inputs: &[usize],
        parameters: &[f64],
    ) {
        if parameters.iter().any(|value| value.is_nan()) {
            self.reject("a constant is NaN");
        }
        let (target, index) = match (self.kernels.open.last(), self.section) {
            (Some(&slot), _) => (Target::Slot, slot),
            (None, Section::Constraints) => (Target::Row, self.rows_written()),
            (None, _) => (Target::Objective, 0),
        };
        let statement = self.statement;
        self.kernels
            .group(self.scope.first_site + site, level, || {
                Group::new(kernel, statement, target)
            })
            .push(index, inputs, parameters);
    }

    /// Adds a multiple of a function of the operands from `first` on.
    pub fn fold(&mut self, site: usize, function: Builtin, first: usize, factor: f64) {
        let kernel = function.kernel();
        let mut operands = self.kernels.operands.split_off(first);
        for level in 0..LONE_LEVEL {
            if operands.len() <= 2 {
                break;
            }
            let join = |pair: &[usize]| {
                if let [lone] = *pair {
                    return lone;
                }
                let slot = self.kernels.new_slot();
                let statement = self.statement;
                self.kernels
                    .group(self.scope.first_site + site, level, || {
                        Group::new(kernel, statement, Target::Slot)
                    })
                    .push(slot, pair, &[1.0]);
                slot
            };
            operands = operands.chunks(2).map(join).collect();
        }
        match (operands.len(), function) {
            (0, Builtin::Product) => self.constant(factor),
            (0, _) => {
                _ = self.empty_extremum(if function == Builtin::Min {
                    Kink::Min
                } else {
                    Kink::Max
                })
            }
            (count, _) if count == kernel.inputs.len() => {
                self.apply_at(site, TOP_LEVEL, kernel, &operands, &[factor])
            }
            _ => self.apply_at(
                site,
                LONE_LEVEL,
                Builtin::Identity.kernel(),
                &operands,
                &[factor],
            ),
        }
    }
}

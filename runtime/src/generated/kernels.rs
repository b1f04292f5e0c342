//! Nonlinear terms: each is a tuple for the kernel at its site in the model's text.
//!
//! A site whose terms are added to slots has a group for each level at which it occurs, as in a
//! recursion. Any other has one, and those come last.

use super::Builder;
use super::builder::Section;
use super::expressions::{Expressions, Outer};
use super::faults::first_fault;
use crate::eval::{Aim, Builtin, GivenParameter, Graph, Group, Kernel, Lineage, Target, Tuple};
use crate::linalg::SparseMatrix;
use crate::problem::Kink;
use crate::stated::ObjectiveKind;

/// A site has up to three kinds of tuple. All but the first belong to folds over a set.
#[derive(Clone, Copy)]
enum Role {
    Term,
    /// Joins two operands, in a balanced tree.
    Branch,
    /// Passes the only operand on.
    Lone,
}

const ROLES: usize = 3;

#[derive(Clone, Default)]
struct Groups {
    inner: Lineage,
    outer: Option<Group>,
}

#[derive(Clone, Default)]
pub(super) struct Kernels {
    pub objective: ObjectiveKind,
    /// So far without the outer groups, and without the linear parts that are kept below.
    pub graph: Graph,
    /// By site, then by role.
    sites: Vec<Groups>,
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
    #[allow(
        clippy::too_many_arguments,
        reason = "they are the parts of one tuple, and its place"
    )]
    fn push(
        &mut self,
        site: usize,
        role: Role,
        kernel: &'static Kernel,
        aim: Aim,
        inputs: &[usize],
        parameters: &[f64],
        given: &[GivenParameter],
    ) {
        let place = ROLES * site + role as usize;
        if self.sites.len() <= place {
            self.sites.resize(place + 1, Groups::default());
        }
        let Groups { inner, outer } = &mut self.sites[place];
        let new = || Group::new(kernel, aim.statement, aim.target);
        let tuple = Tuple {
            target: aim.index,
            sources: kernel.inputs,
            inputs,
            parameters,
            given,
        };
        if aim.target == Target::Slot {
            self.graph.append(inner, tuple, new);
        } else {
            outer.get_or_insert_with(new).push_tuple(tuple);
        }
    }

    fn new_slot(&mut self) -> usize {
        self.graph.add_slot([], 0.0)
    }

    /// The slot of a `let` value, if that has nonlinear terms.
    pub fn nonlinear_slot(&self, index: usize) -> Option<usize> {
        let slot = self.let_slots.get(index).copied().flatten();
        slot.filter(|&slot| self.graph.finished_by[slot] > 0)
    }

    pub fn finish(self, columns: usize) -> Graph {
        let mut graph = self.graph;
        graph
            .groups
            .extend(self.sites.into_iter().filter_map(|site| site.outer));
        for group in &mut graph.groups {
            group.shrink();
        }
        graph.finished_by = Vec::new();

        let mut parts = vec![None; graph.slot_constants.len()];
        for (part, &slot) in self.owners.iter().enumerate() {
            parts[slot] = Some(part);
        }
        let Expressions { terms, constants } = &self.linear_parts;
        let mut slot_terms = SparseMatrix::with_columns(columns);
        for (slot, part) in parts.into_iter().enumerate() {
            match part {
                Some(part) => {
                    slot_terms.push_row(terms.row(part));
                    graph.slot_constants[slot] = constants[part];
                }
                None => slot_terms.push_row(graph.slot_terms.row(slot)),
            }
        }
        Graph {
            slot_terms,
            ..graph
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
        let index = self.defined(index)?;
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
                Role::Term,
                kernel,
                &inputs.map(Option::unwrap_or_default),
                parameters,
            );
        } else {
            self.parametric.pending.clear();
        }
    }

    /// Not inlined: it is long, and would be compiled again for each term of each model.
    #[inline(never)]
    fn apply_at(
        &mut self,
        site: usize,
        role: Role,
        kernel: &'static Kernel,
        inputs: &[usize],
        parameters: &[f64],
    ) {
        if parameters.iter().any(|value| value.is_nan()) {
            self.reject("a constant is NaN");
        }
        let aim = self.aim();
        self.kernels.push(
            self.scope.first_site + site,
            role,
            kernel,
            aim,
            inputs,
            parameters,
            &self.parametric.pending,
        );
        self.parametric.pending.clear();
    }

    /// What the terms that come now are added to.
    #[inline]
    pub(super) fn aim(&self) -> Aim {
        let (target, index) = match (self.kernels.open.last(), self.section) {
            (Some(&slot), _) => (Target::Slot, slot),
            (None, Section::Constraints) => (Target::Row, self.rows_written()),
            (None, _) => (Target::Objective, 0),
        };
        Aim {
            target,
            index,
            statement: self.statement,
        }
    }

    /// Adds a multiple of a function of the operands from `first` on.
    pub fn fold(&mut self, site: usize, function: Builtin, first: usize, factor: f64) {
        let kernel = function.kernel();
        let mut operands = self.kernels.operands.split_off(first);
        while operands.len() > 2 {
            let join = |pair: &[usize]| {
                if let [lone] = *pair {
                    return lone;
                }
                let slot = self.kernels.new_slot();
                let aim = Aim {
                    target: Target::Slot,
                    index: slot,
                    statement: self.statement,
                };
                self.kernels.push(
                    self.scope.first_site + site,
                    Role::Branch,
                    kernel,
                    aim,
                    pair,
                    &[1.0],
                    &[],
                );
                slot
            };
            operands = operands.chunks(2).map(join).collect();
        }
        match (operands.len(), function) {
            (0, Builtin::Product) => self.factor_as_constant(factor),
            (0, _) => {
                self.parametric.pending.clear();
                _ = self.empty_extremum(if function == Builtin::Min {
                    Kink::Min
                } else {
                    Kink::Max
                })
            }
            (count, _) if count == kernel.inputs.len() => {
                self.apply_at(site, Role::Term, kernel, &operands, &[factor])
            }
            _ => self.apply_at(
                site,
                Role::Lone,
                Builtin::Identity.kernel(),
                &operands,
                &[factor],
            ),
        }
    }
}

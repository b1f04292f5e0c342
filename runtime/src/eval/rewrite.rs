//! The nonlinear terms of a model whose variables, rows or objective are rewritten.

use optiform_formula::{Function, Id, Op};

use super::Graph;
use super::group::{Group, Target};
use super::kernel::{Kernel, Shape, Source};
use super::track::Track;
use crate::linalg::SparseMatrix;
use crate::problem::Renumbering;

const LOGARITHM: Kernel = Kernel {
    inputs: &[Source::Slot],
    parameters: 0,
    shape: Shape::Smooth,
    pairs: &[(0, 0)],
    roots: &[],
    formula: &[Op::Input(0), Op::Apply(Function::Ln, Id(0))],
    value: |block| block.map(|[a], []| [a.ln()]),
    gradient: |block| block.map(|[a], []| [a.ln(), 1.0 / a]),
    hessian: |block| block.map(|[a], []| [-1.0 / (a * a)]),
    residuals: |_| {},
};

impl Graph {
    /// The same kernels on other slots. Slot `j` takes the place of variable `j`, and the old slots
    /// follow those. `terms` and `constants` are the linear parts of them all.
    pub fn with_variables_as_slots(&self, terms: SparseMatrix, constants: Vec<f64>) -> Self {
        let variables = constants.len() - self.slot_constants.len();
        let moved = |track: &Track, len: usize| Track::of(len, |i| variables + track.get(i));
        let mut groups = self.groups.clone();
        for group in &mut groups {
            for (track, source) in group.inputs.iter_mut().zip(group.sources.to_mut()) {
                if *source == Source::Slot {
                    *track = moved(track, group.len);
                }
                *source = Source::Slot;
            }
            if group.target == Target::Slot {
                group.targets = moved(&group.targets, group.len);
            }
        }
        Self {
            groups,
            slot_terms: terms,
            slot_constants: constants,
            ..Self::default()
        }
    }

    /// Moves the terms of each row to the rows that `copies` lists for it, which may be none.
    pub fn copy_rows(&mut self, copies: &[Vec<usize>]) {
        for group in self
            .groups
            .iter_mut()
            .filter(|group| group.target == Target::Row)
        {
            let mut copied = group.emptied(Target::Row);
            for tuple in 0..group.len {
                for &row in &copies[group.targets.get(tuple)] {
                    copied.push_from(group, tuple, row);
                }
            }
            *group = copied;
        }
        self.groups.retain(|group| group.len > 0);
    }

    /// Keeps the terms of the objective and the rows for which `place` gives a target, and the
    /// slots that they need.
    pub fn retain(&mut self, place: impl Fn(Target, usize) -> Option<usize>) {
        let mut is_needed = vec![false; self.slot_constants.len()];
        for group in self.groups.iter_mut().rev() {
            let mut kept = group.emptied(group.target);
            for tuple in 0..group.len {
                let old = group.targets.get(tuple);
                let new = match group.target {
                    Target::Slot => is_needed[old].then_some(old),
                    target => place(target, old),
                };
                let Some(new) = new else {
                    continue;
                };
                kept.push_from(group, tuple, new);
                for slot in group.reads(tuple, Source::Slot) {
                    is_needed[slot] = true;
                }
            }
            *group = kept;
        }
        self.groups.retain(|group| group.len > 0);

        let mut terms = SparseMatrix::with_columns(self.slot_terms.ncols());
        for (slot, &is_needed) in is_needed.iter().enumerate() {
            terms.push_row(self.slot_terms.row(slot).filter(|_| is_needed));
        }
        self.slot_terms = terms;
    }

    /// A removed column must be in no term but the products of a quadratic objective, which vanish.
    pub fn renumber_columns(&mut self, columns: &Renumbering) {
        for group in &mut self.groups {
            let mut kept = group.emptied(group.target);
            let stays = |&tuple: &usize| {
                group
                    .reads(tuple, Source::Variable)
                    .all(|j| columns.get(j).is_some())
            };
            for tuple in (0..group.len).filter(stays) {
                kept.push_from(group, tuple, group.targets.get(tuple));
            }
            for (track, &source) in kept.inputs.iter_mut().zip(group.sources.iter()) {
                if source == Source::Variable {
                    *track = Track::of(kept.len, |i| columns.get(track.get(i)).unwrap_or_default());
                }
            }
            *group = kept;
        }
        self.groups.retain(|group| group.len > 0);

        let mut terms = SparseMatrix::with_columns(columns.len());
        for slot in 0..self.slot_constants.len() {
            terms.push_row(columns.terms(self.slot_terms.row(slot)));
        }
        self.slot_terms = terms;
    }

    /// Makes the objective the logarithm of what it was, with this linear part.
    pub fn take_logarithm(&mut self, cost: &[f64], offset: f64) {
        let slot = self.slot_constants.len();
        self.slot_terms.columns = cost.len();
        self.slot_terms
            .push_row(cost.iter().copied().enumerate().filter(|&(_, c)| c != 0.0));
        self.slot_constants.push(offset);
        for group in self
            .groups
            .iter_mut()
            .filter(|group| group.target == Target::Objective)
        {
            group.target = Target::Slot;
            group.targets = Track::of(group.len, |_| slot);
        }
        let mut logarithm = Group::new(
            &LOGARITHM,
            "the logarithm of the objective",
            Target::Objective,
        );
        logarithm.push(0, &[slot], &[]);
        self.groups.push(logarithm);
    }
}

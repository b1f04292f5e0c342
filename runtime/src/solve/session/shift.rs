//! Moves a warm start back by one step of a horizon.
//!
//! A variable takes the value of the member whose key is one higher. Constraints need not have
//! names, so a row takes the dual of the one that reads the successors of its own variables.

use foldhash::HashMap;

use crate::eval::Evaluation;
use crate::outcome::Error;
use crate::problem::{Names, printable};
use crate::solve::{Hints, requirements};
use crate::stated::Stated;

/// Each pair is a place and the one that it takes its value from, which no earlier pair writes.
pub(super) struct Shift {
    columns: Vec<(usize, usize)>,
    rows: Vec<(usize, usize)>,
}

impl Shift {
    pub fn new(binder: &str, model: &Stated, names: &dyn Names) -> Result<Self, Error> {
        requirements::valid(model, names)?;
        let columns = names.successors(binder).ok_or_else(|| {
            Error::invalid(format!(
                "no family of variables has a binder `{}` to shift along",
                printable(binder)
            ))
        })?;
        let rows = matching_rows(model, &columns);
        Ok(Self {
            columns: in_safe_order(&columns),
            rows: in_safe_order(&rows),
        })
    }

    pub fn apply(&self, hints: &mut Hints) {
        if let Some(point) = &mut hints.point {
            copy(&self.columns, point);
        }
        if let Some(duals) = &mut hints.duals {
            copy(&self.rows, duals);
        }
        if let Some(basis) = &mut hints.basis {
            copy(&self.columns, &mut basis.columns);
            copy(&self.rows, &mut basis.rows);
        }
    }
}

fn copy<T: Copy>(pairs: &[(usize, usize)], values: &mut [T]) {
    for &(to, from) in pairs {
        if to.max(from) < values.len() {
            values[to] = values[from];
        }
    }
}

/// Rows that read the same variables are paired in order.
fn matching_rows(model: &Stated, columns: &[(usize, usize)]) -> Vec<(usize, usize)> {
    let mut linear = model.linear.clone();
    for alternative in model.logic.further_alternatives() {
        linear.add_row([], alternative.limits);
    }
    let pattern = Evaluation::new(&linear, &model.graph).linear_jacobian();
    let mut alike: HashMap<&[u32], Vec<usize>> = HashMap::default();
    for row in 0..model.linear.rows.len() {
        alike
            .entry(pattern.row_slices(row).0)
            .or_default()
            .push(row);
    }
    let successors: HashMap<usize, usize> = columns.iter().copied().collect();
    let mut pairs = Vec::new();
    for (&read, rows) in &alike {
        let successor = |&j: &u32| successors.get(&(j as usize)).map_or(j, |&next| next as u32);
        let mut shifted: Vec<u32> = read.iter().map(successor).collect();
        shifted.sort_unstable();
        if let Some(later) = alike.get(&shifted[..]).filter(|_| shifted != read) {
            pairs.extend(rows.iter().copied().zip(later.iter().copied()));
        }
    }
    pairs.sort_unstable();
    pairs
}

/// The pairs form chains. Each is followed from its head, so that a value is read before it is lost.
fn in_safe_order(pairs: &[(usize, usize)]) -> Vec<(usize, usize)> {
    let mut sources: HashMap<usize, usize> = pairs.iter().copied().collect();
    let is_read: foldhash::HashSet<usize> = pairs.iter().map(|&(_, from)| from).collect();
    let mut ordered = Vec::new();
    for &(mut to, _) in pairs.iter().filter(|(to, _)| !is_read.contains(to)) {
        while let Some(from) = sources.remove(&to) {
            ordered.push((to, from));
            to = from;
        }
    }
    ordered
}

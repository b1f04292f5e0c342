//! Carries a solution over to a model like its own, by name and key.

use std::collections::HashMap;

use super::{Model, Solved};
use crate::problem::{Basis, Place};
use crate::solve::Hints;

impl<S: Solved, H> Model<S, H> {
    /// Starts from an earlier solution, of this model or of one like it. Variables and
    /// constraints are matched by name and key, and those without a match start afresh.
    ///
    /// A model with integers keeps those that have a match, and solves for the rest. If that is
    /// infeasible, it changes as few as it can. The solution's
    /// [`warm_start`](crate::Summary::warm_start) says what came of it.
    ///
    /// ```
    /// let plan = |room: f64| optiform::model! { var x: int >= 0; maximize x; 2 * x <= room; };
    /// let monday = plan(7.0).solve()?;
    /// assert_eq!(plan(9.0).warm_start(&monday).solve()?.x, 4);
    /// # Ok::<(), optiform::Error>(())
    /// ```
    pub fn warm_start<E: Solved>(mut self, earlier: &E) -> Self {
        self.options.hints = self.hints_from(earlier);
        self
    }

    pub(super) fn hints_from<E: Solved>(&self, earlier: &E) -> Hints {
        let (catalog, summary) = earlier.__parts();
        let old = E::__names(catalog);
        let new = self.names();
        let linear = &self.stated.linear;
        // Should two hashes agree by chance, the start is only a poor one.
        let is_alike = old
            .fingerprint()
            .is_some_and(|hash| new.fingerprint() == Some(hash));
        let old_rows = summary.activities.len();
        let columns = matches(
            is_alike,
            summary.point.len(),
            |j| old.column(j),
            linear.columns.len(),
            |j| new.column(j),
        );
        let rows = matches(
            is_alike,
            old_rows,
            |i| old.row(i),
            linear.rows.len(),
            |i| new.row(i),
        );

        let start = |j: usize| match columns[j] {
            Some(k) => summary.point[k],
            None => self.stated.start.get(j).copied().unwrap_or(0.0),
        };
        // The rows of kinks follow the constraints, and are matched in order.
        let kink_rows = if self.stated.kinks.is_empty() {
            0
        } else {
            usize::MAX
        };
        let duals = summary.prices.as_ref().map(|prices| {
            let of_kinks = prices.duals.iter().skip(old_rows).take(kink_rows);
            carried(&rows, &prices.duals, 0.0)
                .chain(of_kinks.copied())
                .collect()
        });
        let basis = summary.basis.as_ref().map(|basis| {
            let of_kinks = basis.rows.iter().skip(old_rows).take(kink_rows);
            Basis {
                columns: carried(&columns, &basis.columns, Place::Lower).collect(),
                rows: carried(&rows, &basis.rows, Place::Basic)
                    .chain(of_kinks.copied())
                    .collect(),
            }
        });
        Hints {
            point: Some((0..columns.len()).map(start).collect()),
            guessed: (0..columns.len())
                .filter(|&j| columns[j].is_none())
                .collect(),
            duals,
            basis,
        }
    }
}

fn carried<T: Copy>(places: &[Option<usize>], old: &[T], fresh: T) -> impl Iterator<Item = T> {
    places
        .iter()
        .map(move |place| place.map_or(fresh, |k| old[k]))
}

/// The place that each new name had among the old ones.
fn matches(
    is_alike: bool,
    old: usize,
    old_name: impl Fn(usize) -> String,
    new: usize,
    new_name: impl Fn(usize) -> String,
) -> Vec<Option<usize>> {
    let unmoved = (0..old.min(new))
        .take_while(|&k| is_alike || old_name(k) == new_name(k))
        .count();
    let moved: HashMap<String, usize> = (unmoved..old).map(|k| (old_name(k), k)).collect();
    (0..new)
        .map(|k| {
            if k < unmoved {
                Some(k)
            } else {
                moved.get(&new_name(k)).copied()
            }
        })
        .collect()
}

//! Big-M rows that people and other solvers get to see.
//!
//! A reader may change any number in a file. So an M comes only from bounds that the file shows:
//! the declared ones, and where there is none an implied one, which then becomes a bound too.

use super::big_m::BigMRow;
use super::{HelperRow, Lowered};
use crate::linalg::SparseMatrix;
use crate::problem::{Bounds, Domain, Indicator};

/// Whether a big-M rests on the lower and on the upper bound of a column.
#[derive(Clone, Copy, Default)]
struct Reliance {
    lower: bool,
    upper: bool,
}

/// A bound of this size stands for "no limit". As an M, it would void its row in any solver.
const AS_GOOD_AS_OPEN: f64 = 1e9;

fn with_open_ends_from(bounds: Bounds, others: Bounds) -> Bounds {
    let tighter = bounds.intersect(others);
    let end = |own: f64, tighter: f64| {
        if own.abs() < AS_GOOD_AS_OPEN {
            own
        } else {
            tighter
        }
    };
    Bounds::new(
        end(bounds.lower, tighter.lower),
        end(bounds.upper, tighter.upper),
    )
}

impl Lowered<'_> {
    /// File formats take no indicator on a range, so its lower side becomes a row of its own.
    pub(super) fn split_conditional_ranges(&mut self) {
        let is_nonlinear = self.nonlinear_rows();
        for k in 0..self.problem.indicators.len() {
            let Indicator {
                switch,
                row,
                limits,
                ..
            } = self.problem.indicators[k];
            if limits.width().is_finite() && !limits.is_fixed() && !is_nonlinear[row] {
                let terms: Vec<_> = self.problem.matrix.row(row).collect();
                let lower_side = Bounds::new(limits.lower, f64::INFINITY);
                let added = self.add_row(HelperRow::PartOf(row), terms, lower_side);
                let problem = self.problem.to_mut();
                problem.indicators[k].limits = Bounds::at_most(limits.upper);
                problem.make_conditional(added, switch);
            }
        }
    }

    /// An indicator stays where a bound is missing, or is so large that its row would be rounded.
    pub(super) fn replace_by_visible_big_m_rows(&mut self) {
        let bounds = self.visible_bounds();
        self.split_conditional_ranges();
        let is_nonlinear = self.nonlinear_rows();
        let mut reliances = vec![Reliance::default(); bounds.len()];
        let mut replacements: Vec<Option<BigMRow>> =
            self.problem.rows.iter().map(|_| None).collect();
        for indicator in std::mem::take(&mut self.problem.to_mut().indicators) {
            let sides = self.sides(&indicator);
            let rows = sides
                .iter()
                .map(|side| side.big_m_row(&bounds, f64::INFINITY));
            let rows: Option<Vec<BigMRow>> =
                rows.map(|row| row.filter(|row| row.is_faithful)).collect();
            let Some(rows) = rows.filter(|_| !is_nonlinear[indicator.row]) else {
                self.problem.to_mut().indicators.push(indicator);
                continue;
            };
            for &(j, a) in sides.iter().flat_map(|side| &side.terms) {
                reliances[j].lower |= a < 0.0;
                reliances[j].upper |= a > 0.0;
            }
            let mut rows = rows.into_iter();
            replacements[indicator.row] = rows.next();
            for second in rows {
                let limits = second.limits();
                self.add_row(HelperRow::PartOf(indicator.row), second.terms, limits);
            }
        }
        self.replace_rows(&replacements);
        self.show_bounds(&bounds, reliances);
    }

    /// The declared bounds. Open ends are filled in from the kinks' arguments, or else from all
    /// that the model implies.
    fn visible_bounds(&self) -> Vec<Bounds> {
        let mut implied = self.implied_bounds();
        // GLPK takes only whole bounds on an integer.
        for (bounds, &domain) in implied.iter_mut().zip(&self.problem.domains) {
            if domain == Domain::Integer && !bounds.whole().is_empty() {
                *bounds = bounds.whole();
            }
        }
        let mut bounds = self.problem.columns.clone();
        for j in (0..bounds.len()).filter(|&j| self.model.kinks.term_of(j).is_none()) {
            bounds[j] = with_open_ends_from(bounds[j], implied[j]);
        }
        self.bound_kinks(&mut bounds);
        let filled = bounds.into_iter().zip(implied);
        filled
            .map(|(own, implied)| with_open_ends_from(own, implied))
            .collect()
    }

    fn replace_rows(&mut self, replacements: &[Option<BigMRow>]) {
        let problem = self.problem.to_mut();
        let mut matrix = SparseMatrix::with_columns(problem.columns.len());
        for (i, limits) in problem.rows.iter_mut().enumerate() {
            match replacements.get(i).and_then(Option::as_ref) {
                Some(row) => {
                    matrix.push_row(row.terms.iter().copied());
                    *limits = row.limits();
                }
                None => matrix.push_row(problem.matrix.row(i)),
            }
        }
        problem.matrix = matrix;
    }

    /// Gives the columns each bound that a big-M rests on.
    fn show_bounds(&mut self, bounds: &[Bounds], mut reliances: Vec<Reliance>) {
        let kinks = &self.model.kinks;
        for term in kinks.terms().iter().rev() {
            if term
                .columns()
                .any(|j| reliances[j].lower || reliances[j].upper)
            {
                for (j, _) in kinks.entries(term) {
                    reliances[j] = Reliance {
                        lower: true,
                        upper: true,
                    };
                }
            }
        }
        for (j, reliance) in reliances.into_iter().enumerate() {
            let declared = self.problem.columns[j];
            let shown = Bounds::new(
                if reliance.lower {
                    bounds[j].lower
                } else {
                    declared.lower
                },
                if reliance.upper {
                    bounds[j].upper
                } else {
                    declared.upper
                },
            );
            if shown != declared {
                self.problem.to_mut().columns[j] = shown;
                self.newly_bounded.push(j);
            }
        }
    }
}

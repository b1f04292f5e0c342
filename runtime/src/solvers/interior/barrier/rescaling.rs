//! Scaling that follows the iterates.
//!
//! The rows are scaled by their slopes at the start. Far from there, one may have become so
//! steep that it drowns the others, or so flat that the method no longer heeds it.

use super::Run;

use super::program::STEEPEST;
use crate::linalg::max_abs;

/// A row is scaled anew once its slope is off by this factor.
const DRIFT: f64 = 1e3;

/// What to multiply a row by that has this factor and these slopes. As at the start, none is
/// made steeper than it was written.
fn correction(factor: f64, slopes: &[f64]) -> f64 {
    let wanted = (STEEPEST / max_abs(slopes)).min(factor.recip());
    let has_drifted = !(DRIFT.recip()..=DRIFT).contains(&wanted);
    if has_drifted && wanted.is_normal() && factor != 0.0 {
        wanted
    } else {
        1.0
    }
}

impl Run<'_> {
    /// Returns whether any scale has changed. The point and its duals stay what they are in the
    /// model's own units.
    pub(super) fn rescale(&mut self) -> bool {
        let n = self.variables;
        let Some(factors) = self.program.factors_mut() else {
            return false;
        };
        let of_row =
            |(i, &factor): (usize, &f64)| correction(factor, self.jacobian.row_slices(i).1);
        if factors
            .rows
            .iter()
            .enumerate()
            .all(|row| of_row(row) == 1.0)
        {
            return false;
        }

        let of_rows: Vec<f64> = factors.rows.iter().enumerate().map(of_row).collect();

        self.trial.values.clone_from(&self.point.values);
        for (i, &by) in of_rows.iter().enumerate() {
            factors.rows[i] *= by;
            self.trial.values[n + i] *= by;
            self.bounds[n + i] = self.bounds[n + i].times(by);
            self.multipliers[i] /= by;
        }
        for (side, price) in self.sides.iter_mut().zip(&mut self.prices) {
            let by = side.at.checked_sub(n).map_or(1.0, |row| of_rows[row]);
            side.bound *= by;
            *price /= by;
        }

        self.begin_at_trial();
        self.differentiate();
        self.residual();
        true
    }
}

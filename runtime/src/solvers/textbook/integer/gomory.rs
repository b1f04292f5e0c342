//! Gomory's fractional cuts (1958). A row `x + sum of a_j x_j = b` of an optimal tableau gives
//! `sum of frac(a_j) x_j >= frac(b)`, which every whole point meets and the vertex does not.

use crate::linalg::exact::{Arithmetic, Rational};
use crate::monitor::{Monitor, Progress};
use crate::solvers::PivotRule;
use crate::solvers::textbook::tableau::{Grid, Stop, Variant, run};

pub(crate) const MOST_CUTS: u64 = 300;

/// `coefficients * x >= rhs`, and what it did. Points are in the tableau's columns.
pub(crate) struct Cut {
    pub coefficients: Vec<Rational>,
    pub rhs: Rational,
    pub cut_off: Vec<Rational>,
    /// The optimum with the cut, unless the tableau has become infeasible.
    pub next: Option<Vec<Rational>>,
}

/// Cuts from the row with the largest fraction until the tableau is whole.
pub(crate) fn cut_until_whole(
    grid: &mut Grid<Rational>,
    show: &mut dyn FnMut(&Cut) -> Progress,
    monitor: &mut Monitor,
) -> Stop {
    let fraction = |value: &Rational| value.clone() - value.floor();
    let mut stop = run(grid, Variant::Primal, PivotRule::Bland, |_, _| {
        monitor.limit().is_none()
    });
    for _ in 0..MOST_CUTS {
        let fractional = (0..grid.rows.len()).filter(|&i| !fraction(grid.rhs(i)).is_zero());
        let Some(row) = fractional
            .rev()
            .max_by_key(|&i| fraction(grid.rhs(i)))
            .filter(|_| stop == Stop::Optimal)
        else {
            return stop;
        };
        let coefficients: Vec<Rational> = grid.rows[row][..grid.columns]
            .iter()
            .map(fraction)
            .collect();
        let rhs = fraction(grid.rhs(row));
        let cut_off = grid.point();
        grid.add_cut(&coefficients, &rhs);
        stop = run(grid, Variant::Dual, PivotRule::Bland, |_, _| {
            monitor.limit().is_none()
        });
        monitor.record(Progress::default);
        let next = (stop == Stop::Optimal).then(|| grid.point());
        let mut progress = show(&Cut {
            coefficients,
            rhs,
            cut_off,
            next,
        });
        progress.objective = -grid.objective().real();
        monitor.report(|| progress);
    }
    Stop::Interrupted
}

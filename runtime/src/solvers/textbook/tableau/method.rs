//! The two-phase primal method and the dual method, one move at a time.

use std::collections::HashSet;

use super::rules::least;
use super::{Grid, PivotRule};
use crate::linalg::exact::Scalar;

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Variant {
    Primal,
    Dual,
}

/// Pivots are `(row, column)`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Move {
    Primal(usize, usize),
    Dual(usize, usize),
    /// Replaces an artificial variable, with no ratio test.
    DriveOut(usize, usize),
    DropRow(usize),
    StartPhaseTwo,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Stop {
    Optimal,
    /// By this row, or by the prices at the end of phase one.
    Infeasible(Option<usize>),
    Unbounded(usize),
    Cycling,
    /// The tableau is not feasible in the way that the method needs.
    BadStart,
    Interrupted,
}

fn next_move<T: Scalar>(
    grid: &Grid<T>,
    variant: Variant,
    rule: PivotRule,
    reference: &[usize],
) -> Result<Move, Stop> {
    let primal = |column| {
        rule.leaving(grid, column, reference)
            .map(|row| Move::Primal(row, column))
            .ok_or(Stop::Unbounded(column))
    };
    let needs_phase_one_pivots = variant == Variant::Primal && !grid.objective().is_zero();
    // An artificial variable that phase one leaves in the basis is driven out, or its row is
    // dropped.
    match (grid.in_phase_one, grid.artificial_row()) {
        (true, None) => Ok(Move::StartPhaseTwo),
        (true, Some(_)) if needs_phase_one_pivots => rule
            .entering(grid)
            .map_or(Err(Stop::Infeasible(None)), primal),
        (true, Some(row)) => match grid.leading(row) {
            Some(column) => Ok(Move::DriveOut(row, column)),
            None if grid.rhs(row).is_zero() => Ok(Move::DropRow(row)),
            None => Err(Stop::Infeasible(Some(row))),
        },
        _ if variant == Variant::Primal => rule.entering(grid).map_or(Err(Stop::Optimal), primal),
        _ if grid.improving().next().is_some() => Err(Stop::BadStart),
        _ => {
            let row = rule.infeasible_row(grid).ok_or(Stop::Optimal)?;
            least(grid.dual_ratios(row))
                .map(|(column, _)| Move::Dual(row, column))
                .ok_or(Stop::Infeasible(Some(row)))
        }
    }
}

/// `before` sees each move before it is made, and may refuse it.
pub(crate) fn run<T: Scalar>(
    grid: &mut Grid<T>,
    variant: Variant,
    rule: PivotRule,
    mut before: impl FnMut(&Grid<T>, Move) -> bool,
) -> Stop {
    if variant == Variant::Primal && !grid.is_feasible() {
        return Stop::BadStart;
    }
    let mut reference = grid.basis.clone();
    let mut seen = HashSet::new();
    loop {
        let next = match next_move(grid, variant, rule, &reference) {
            Ok(next) => next,
            Err(stop) => return stop,
        };
        // Each rule is a function of the ordered basis, so meeting one again means meeting it for
        // ever.
        if !seen.insert(grid.basis.clone()) {
            return Stop::Cycling;
        }
        if !before(grid, next) {
            return Stop::Interrupted;
        }
        match next {
            Move::Primal(row, column) | Move::Dual(row, column) | Move::DriveOut(row, column) => {
                grid.pivot(row, column)
            }
            Move::DropRow(row) => grid.drop_row(row),
            Move::StartPhaseTwo => {
                grid.start_phase_two();
                reference = grid.basis.clone();
                seen = HashSet::new();
            }
        }
    }
}

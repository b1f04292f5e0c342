//! Visits every basis of a small problem.

use super::{Grid, PivotRule, Stop, Variant, run};
use crate::linalg::exact::{Arithmetic, Rational};

/// The most sets of columns that are tried.
pub(crate) const MOST_BASES: f64 = 100_000.0;

/// Looks at every basic solution in exact arithmetic, for models with at most 100,000 ways to
/// choose a basis. For the list itself, see
/// [`Form::basic_solutions`](crate::Form::basic_solutions).
///
/// Use it to see that an optimum lies at a vertex, or to check another method on a tiny model.
///
/// See Matoušek and Gärtner, *Understanding and Using Linear Programming* (2007), chapter 4.
///
/// ```
/// use optiform::{model, solvers::VertexEnumeration};
///
/// let model = model! { var x, y >= 0; maximize x + 2 * y; x + y <= 4; y <= 3; };
/// let best = model.solve_with(VertexEnumeration::default())?;
/// assert!((best.objective() - 7.0).abs() < 1e-6);
/// # Ok::<(), optiform::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct VertexEnumeration {}

pub(crate) enum Bases {
    Visited,
    /// This row of the grid reads zero equals something else.
    Contradictory(usize),
    TooMany(f64),
}

/// `visit` returns whether to go on.
pub(crate) fn enumerate(
    grid: &mut Grid<Rational>,
    visit: &mut dyn FnMut(&Grid<Rational>) -> bool,
) -> Bases {
    // The dual method's first moves bring any system to full rank.
    let stop = run(grid, Variant::Dual, PivotRule::Bland, |grid, _| {
        grid.in_phase_one
    });
    if grid.in_phase_one
        && let Stop::Infeasible(Some(row)) = stop
    {
        return Bases::Contradictory(row);
    }
    let count = (0..grid.rows.len())
        .map(|k| (grid.columns - k) as f64 / (k + 1) as f64)
        .product::<f64>()
        .round();
    if count > MOST_BASES {
        return Bases::TooMany(count);
    }
    extend(grid, 0, 0, visit);
    Bases::Visited
}

/// The first `chosen` rows have their columns. The others take columns from `first` on.
/// Returns whether to go on.
fn extend(
    grid: &Grid<Rational>,
    chosen: usize,
    first: usize,
    visit: &mut dyn FnMut(&Grid<Rational>) -> bool,
) -> bool {
    let height = grid.rows.len();
    if chosen == height {
        return visit(grid);
    }
    for column in first..=grid.columns - (height - chosen) {
        let Some(row) = (chosen..height).find(|&i| !grid.rows[i][column].is_zero()) else {
            continue;
        };
        let mut next = grid.clone();
        next.rows.swap(chosen, row);
        next.basis.swap(chosen, row);
        next.pivot(chosen, column);
        if !extend(&next, chosen + 1, column + 1, visit) {
            return false;
        }
    }
    true
}

//! Two-player zero-sum games.
//!
//! ```
//! let game = optiform::game::solve(&[[3.0, -1.0], [-2.0, 1.0]])?;
//! assert!((game.value() - 1.0 / 7.0).abs() < 1e-12);
//! # Ok::<(), optiform::Error>(())
//! ```

use crate::model::LinearProgram;
use crate::outcome::Error;

/// A game's value, with a best mixed strategy for each player.
#[derive(Clone, Debug)]
pub struct Game {
    payoffs: Vec<Vec<f64>>,
    value: f64,
    rows: Vec<f64>,
    columns: Vec<f64>,
}

/// Solves the game in which the row player gains these payoffs, and the column player loses them.
///
/// # Errors
/// If the payoffs are not a full rectangle of finite numbers.
pub fn solve(payoffs: &[impl AsRef<[f64]>]) -> Result<Game, Error> {
    let payoffs: Vec<Vec<f64>> = payoffs.iter().map(|row| row.as_ref().to_vec()).collect();
    let width = payoffs.first().map_or(0, Vec::len);
    if let Some(i) = payoffs
        .iter()
        .position(|row| row.len() != width)
        .or((width == 0).then_some(0))
    {
        return Err(Error::invalid(format!(
            "row {i} of the payoffs is empty, or not as long as the first"
        )));
    }
    let mut program = LinearProgram::new();
    let mix: Vec<_> = (0..payoffs.len())
        .map(|i| program.add_variable(format!("row {i}"), 0.0..))
        .collect();
    let value = program.add_variable("value", ..);
    program.maximize([(value, 1.0)]);
    for j in 0..width {
        let against = mix
            .iter()
            .zip(&payoffs)
            .map(|(&share, row)| (share, -row[j]));
        program.add_constraint(format!("column {j}"), against.chain([(value, 1.0)]), ..=0.0);
    }
    program.add_constraint("total", mix.iter().map(|&share| (share, 1.0)), 1.0..=1.0);
    let best = program.solve()?;
    let columns = best
        .duals()
        .into_iter()
        .flatten()
        .take(width)
        .copied()
        .collect();
    Ok(Game {
        value: best.objective(),
        rows: best.values()[..payoffs.len()].to_vec(),
        columns,
        payoffs,
    })
}

impl Game {
    /// What the row player gains on average when both play well.
    pub fn value(&self) -> f64 {
        self.value
    }

    /// How often to play each row.
    pub fn row_strategy(&self) -> &[f64] {
        &self.rows
    }

    /// How often to play each column.
    pub fn column_strategy(&self) -> &[f64] {
        &self.columns
    }

    /// The rows for which another row is never worse and sometimes better.
    pub fn dominated_rows(&self) -> Vec<usize> {
        dominated(self.rows.len(), self.columns.len(), |i, j| {
            self.payoffs[i][j]
        })
    }

    /// The columns for which another column is never worse and sometimes better.
    pub fn dominated_columns(&self) -> Vec<usize> {
        dominated(self.columns.len(), self.rows.len(), |j, i| {
            -self.payoffs[i][j]
        })
    }

    /// The `(row, column)` entries that are least in their row and greatest in their column.
    pub fn saddle_points(&self) -> Vec<(usize, usize)> {
        let is_saddle = |&(i, j): &(usize, usize)| {
            let own = self.payoffs[i][j];
            self.payoffs[i].iter().all(|&other| other >= own)
                && self.payoffs.iter().all(|row| row[j] <= own)
        };
        (0..self.rows.len())
            .flat_map(|i| (0..self.columns.len()).map(move |j| (i, j)))
            .filter(is_saddle)
            .collect()
    }
}

fn dominated(own: usize, replies: usize, gain: impl Fn(usize, usize) -> f64) -> Vec<usize> {
    let beats = |a: usize, b: usize| {
        (0..replies).all(|r| gain(a, r) >= gain(b, r))
            && (0..replies).any(|r| gain(a, r) > gain(b, r))
    };
    (0..own)
        .filter(|&b| (0..own).any(|a| beats(a, b)))
        .collect()
}

//! When a linear program's vertices are whole, and how to round them when they are not.

use crate::model::LinearProgram;
use crate::outcome::Error;

/// The most square submatrices that [`unimodularity`] looks at.
const MOST_SUBMATRICES: usize = 2_000_000;

/// A value this near to zero or one is taken as that.
const WHOLE: f64 = 1e-9;

/// A vertex's edges may sum to this much more than one, as a solver's values do.
const OVERLOAD: f64 = 1e-7;

/// Whether every square submatrix has the determinant -1, 0 or 1.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Unimodularity {
    /// Every one has.
    Total,
    /// This one has not.
    Violated {
        /// Its rows.
        rows: Vec<usize>,
        /// Its columns.
        columns: Vec<usize>,
    },
    /// None of the first two million breaks the rule, but there are more.
    TooLarge,
}

/// Tests a matrix for total unimodularity. Missing entries of short rows are zero.
///
/// ```
/// use optiform::structure::{Unimodularity, unimodularity};
///
/// assert!(matches!(unimodularity(&[[1, 1, 0], [0, 1, 1]]), Unimodularity::Total));
/// ```
pub fn unimodularity(matrix: &[impl AsRef<[i64]>]) -> Unimodularity {
    let width = matrix
        .iter()
        .map(|row| row.as_ref().len())
        .max()
        .unwrap_or(0);
    let padded = |row: &[i64]| {
        row.iter()
            .copied()
            .chain(std::iter::repeat(0))
            .take(width)
            .collect()
    };
    let matrix: Vec<Vec<i64>> = matrix.iter().map(|row| padded(row.as_ref())).collect();
    let mut budget = MOST_SUBMATRICES;
    extend(&matrix, &mut Vec::new(), &mut budget)
        .err()
        .unwrap_or(Unimodularity::Total)
}

/// After pivots of one or minus one, each remaining entry is the determinant of the pivots' rows
/// and columns with its own, up to sign. Every regular submatrix is reached by taking its rows in
/// order.
fn extend(
    matrix: &[Vec<i64>],
    pivots: &mut Vec<(usize, usize)>,
    budget: &mut usize,
) -> Result<(), Unimodularity> {
    let first = pivots.last().map_or(0, |pivot| pivot.0 + 1);
    let entries = || {
        (first..matrix.len())
            .flat_map(|i| (0..matrix[i].len()).map(move |j| (i, j)))
            .filter(|&(i, j)| matrix[i][j] != 0)
    };
    if let Some(last) = entries().find(|&(i, j)| matrix[i][j].unsigned_abs() > 1) {
        let (rows, mut columns): (Vec<_>, Vec<_>) = pivots.iter().copied().chain([last]).unzip();
        columns.sort_unstable();
        return Err(Unimodularity::Violated { rows, columns });
    }
    for (i, j) in entries() {
        *budget = budget
            .checked_sub(1 + matrix.len() * matrix[i].len() / 100)
            .ok_or(Unimodularity::TooLarge)?;
        let reduce = |row: &Vec<i64>| {
            row.iter()
                .zip(&matrix[i])
                .map(|(a, b)| a.saturating_sub(row[j].saturating_mul(matrix[i][j] * b)))
                .collect()
        };
        pivots.push((i, j));
        extend(
            &matrix.iter().map(reduce).collect::<Vec<_>>(),
            pivots,
            budget,
        )?;
        pivots.pop();
    }
    Ok(())
}

/// Rounds a fractional matching of a bipartite graph to a whole one of at least its weight, by
/// shifting value around cycles and along paths. An edge is `(left, right, weight, value)`.
/// Returns the indices of the chosen edges.
///
/// # Errors
/// If the values are not a fractional matching.
pub fn round_matching(edges: &[(usize, usize, f64, f64)]) -> Result<Vec<usize>, Error> {
    let ends = |e: usize| [(false, edges[e].0), (true, edges[e].1)];
    let mut values: Vec<f64> = edges.iter().map(|edge| edge.3).collect();
    let load = |vertex| {
        (0..edges.len())
            .filter(|&e| ends(e).contains(&vertex))
            .map(|e| edges[e].3)
            .sum::<f64>()
    };
    if let Some(e) = (0..edges.len()).find(|&e| {
        !(values[e] >= -WHOLE && edges[e].2.is_finite())
            || ends(e).into_iter().any(|v| load(v) > 1.0 + OVERLOAD)
    }) {
        return Err(Error::invalid(format!(
            "edge {e} is not part of a fractional matching"
        )));
    }
    loop {
        let open: Vec<usize> = (0..edges.len())
            .filter(|&e| values[e] > WHOLE && values[e] < 1.0 - WHOLE)
            .collect();
        let degree = |vertex| open.iter().filter(|&&e| ends(e).contains(&vertex)).count();
        let Some(start) = open
            .iter()
            .flat_map(|&e| ends(e))
            .min_by_key(|&vertex| degree(vertex))
        else {
            break;
        };
        let mut vertices = vec![start];
        let mut walk = Vec::new();
        while let Some(&e) = open
            .iter()
            .find(|&&e| ends(e).contains(&vertices[walk.len()]) && !walk.contains(&e))
        {
            let next = ends(e)[usize::from(!vertices[walk.len()].0)];
            walk.push(e);
            if let Some(first) = vertices.iter().position(|&seen| seen == next) {
                walk.drain(..first);
                break;
            }
            vertices.push(next);
        }
        let alternating = |k: usize| if k.is_multiple_of(2) { 1.0 } else { -1.0 };
        let way = walk
            .iter()
            .enumerate()
            .map(|(k, &e)| alternating(k) * edges[e].2)
            .sum::<f64>()
            .signum();
        let step = walk
            .iter()
            .enumerate()
            .map(|(k, &e)| {
                if way * alternating(k) > 0.0 {
                    1.0 - values[e]
                } else {
                    values[e]
                }
            })
            .fold(1.0, f64::min);
        for (k, &e) in walk.iter().enumerate() {
            values[e] += way * alternating(k) * step;
        }
    }
    Ok((0..edges.len()).filter(|&e| values[e] > 0.5).collect())
}

/// A set of vertices that touches every edge.
#[derive(Clone, Debug)]
pub struct Cover {
    vertices: Vec<usize>,
    bound: f64,
}

impl Cover {
    /// The vertices, in rising order.
    pub fn vertices(&self) -> &[usize] {
        &self.vertices
    }

    /// The size of the largest fractional matching. No cover is smaller, and this one is at most
    /// twice as large.
    pub fn bound(&self) -> f64 {
        self.bound
    }
}

/// Rounds the duals of the largest fractional matching up from one half. In a bipartite graph
/// they are whole, which gives König's cover: one exactly as large as the largest matching.
///
/// # Errors
/// If the matching's linear program cannot be solved.
pub fn vertex_cover(edges: &[(usize, usize)]) -> Result<Cover, Error> {
    let mut program = LinearProgram::new();
    let mut stars = std::collections::BTreeMap::<usize, Vec<_>>::new();
    program.maximize([]);
    for &(u, v) in edges {
        let edge = program.add_variable(format!("{u}-{v}"), 0.0..);
        program.set_cost(edge, 1.0);
        for end in [u, v] {
            stars.entry(end).or_default().push((edge, 1.0));
        }
    }
    let rows: Vec<_> = stars
        .into_iter()
        .map(|(vertex, star)| {
            (
                vertex,
                program.add_constraint(vertex.to_string(), star, ..=1.0),
            )
        })
        .collect();
    let matching = program.solve()?;
    let chosen = rows
        .into_iter()
        .filter(|&(_, row)| matching.dual(row) >= Some(0.5 - WHOLE));
    Ok(Cover {
        vertices: chosen.map(|entry| entry.0).collect(),
        bound: matching.objective(),
    })
}

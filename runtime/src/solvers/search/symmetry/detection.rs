//! Finds symmetries by singling out a column and refining colours (McKay and Piperno 2014), without
//! backtracking. Hashes only propose a permutation, which is then checked entry by entry.

use crate::linalg::{SparseMatrix, scramble};
use crate::monitor::Monitor;
use crate::problem::{Domain, LinearProblem};

/// The search may read this many entries, and this many more for each entry of the matrix.
const WORK: usize = 500_000;
const WORK_PER_ENTRY: usize = 600;
const MOST_WORK: usize = 50_000_000;

/// It ends after this many proposals in a row that are no symmetry.
const MOST_FAILURES: usize = 4;

/// The generators together may move this many columns.
const MOST_MOVES: usize = 1_000_000;

/// Each column that moves, and where to, in column order.
pub(super) type Generator = Vec<(u32, u32)>;

/// The columns' colours, and then the rows'.
type Colours = Vec<u64>;

struct Graph<'a> {
    problem: &'a LinearProblem,
    by_column: &'a SparseMatrix,
    work: usize,
}

fn hash(numbers: &[f64]) -> u64 {
    numbers
        .iter()
        .fold(1, |hash, number| scramble(hash ^ (number + 0.0).to_bits()))
}

/// The vertices by colour.
fn sorted(colours: impl Iterator<Item = (usize, u64)>) -> Vec<(u64, usize)> {
    let mut vertices: Vec<_> = colours.map(|(vertex, colour)| (colour, vertex)).collect();
    vertices.sort_unstable();
    vertices
}

impl Graph<'_> {
    fn traits(&self, vertex: usize) -> [f64; 4] {
        let LinearProblem {
            columns,
            rows,
            cost,
            domains,
            ..
        } = self.problem;
        match vertex.checked_sub(columns.len()) {
            None => [
                columns[vertex].lower,
                columns[vertex].upper,
                cost[vertex],
                f64::from(domains[vertex] == Domain::Integer),
            ],
            Some(i) => [rows[i].lower, rows[i].upper, 0.0, 2.0],
        }
    }

    /// Mixes each vertex's neighbours into its colour, until no class splits.
    fn refined(&mut self, mut colours: Colours, last_work: usize) -> Colours {
        let mix = |own: &mut [u64], others: &[u64], matrix: &SparseMatrix| {
            for (k, colour) in own.iter_mut().enumerate() {
                let edges = matrix
                    .row(k)
                    .map(|(other, a)| scramble(others[other] ^ a.to_bits()));
                *colour = edges.fold(scramble(*colour), u64::wrapping_add);
            }
        };
        let mut classes = 0;
        while self.work < last_work {
            let (columns, rows) = colours.split_at_mut(self.problem.columns.len());
            mix(rows, columns, &self.problem.matrix);
            mix(columns, rows, self.by_column);
            self.work += 2 * self.by_column.nonzeros() + 8 * columns.len() + rows.len();
            let mut distinct = columns.to_vec();
            distinct.sort_unstable();
            distinct.dedup();
            if std::mem::replace(&mut classes, distinct.len()) == distinct.len() {
                break;
            }
        }
        colours
    }

    fn singled_out(&mut self, colours: &Colours, columns: &[usize], last_work: usize) -> Colours {
        let mut colours = colours.clone();
        for (&j, k) in columns.iter().zip(1..) {
            colours[j] = scramble(colours[j].wrapping_add(k));
        }
        self.refined(colours, last_work)
    }

    /// A symmetry that takes the first colouring to the second, and leaves alone all that it can.
    fn matching(
        &mut self,
        mut from: Colours,
        mut to: Colours,
        last_work: usize,
    ) -> Option<Vec<usize>> {
        while self.work < last_work {
            let differing = |own: &Colours| {
                sorted(
                    own.iter()
                        .copied()
                        .enumerate()
                        .filter(|&(v, _)| from[v] != to[v]),
                )
            };
            let left = differing(&from);
            let right = differing(&to);
            if !left.iter().zip(&right).all(|(a, b)| a.0 == b.0) {
                return None;
            }
            let mut image: Vec<usize> = (0..from.len()).collect();
            for (a, b) in left.iter().zip(&right) {
                image[a.1] = b.1;
            }
            if self.is_symmetry(&image) {
                return Some(image);
            }
            let open = left
                .windows(2)
                .position(|pair| pair[0].0 == pair[1].0 && pair[0].1 < self.by_column.nrows())?;
            from = self.singled_out(&from, &[left[open].1], last_work);
            to = self.singled_out(&to, &[right[open].1], last_work);
        }
        None
    }

    fn is_symmetry(&mut self, image: &[usize]) -> bool {
        let n = self.problem.columns.len();
        let matrix = &self.problem.matrix;
        self.work += 2 * matrix.nonzeros() + 4 * image.len();
        let mut entries = vec![(usize::MAX, 0.0); n];
        let keeps_row = |i: usize| {
            for (j, a) in matrix.row(image[n + i] - n) {
                entries[j] = (i, a);
            }
            matrix.row(i).len() == matrix.row(image[n + i] - n).len()
                && matrix.row(i).all(|(j, a)| entries[image[j]] == (i, a))
        };
        (0..image.len()).all(|v| self.traits(v) == self.traits(image[v]))
            && (0..matrix.nrows()).all(keeps_row)
    }
}

/// `a`, then `b`, then `a` again. For swaps of one block with two others, it swaps those two.
fn conjugate(a: &Generator, b: &Generator) -> Generator {
    let apply = |g: &Generator, j: u32| {
        g.binary_search_by_key(&j, |pair| pair.0)
            .map_or(j, |at| g[at].1)
    };
    let moves = a
        .iter()
        .chain(b)
        .map(|pair| (pair.0, apply(a, apply(b, apply(a, pair.0)))));
    let mut moves: Generator = moves.filter(|pair| pair.0 != pair.1).collect();
    moves.sort_unstable();
    moves.dedup();
    moves
}

pub(super) fn generators(
    problem: &LinearProblem,
    by_column: &SparseMatrix,
    monitor: &Monitor,
) -> Vec<Generator> {
    let n = problem.columns.len();
    let last_work = (WORK + WORK_PER_ENTRY * problem.matrix.nonzeros()).min(MOST_WORK);
    let mut graph = Graph {
        problem,
        by_column,
        work: 0,
    };
    let mut colours = graph.refined(
        (0..n + problem.rows.len())
            .map(|v| hash(&graph.traits(v)))
            .collect(),
        last_work,
    );
    let mut found = Vec::<Generator>::new();
    let mut moves = 0;
    let mut failures = 0;
    let goes_on = |graph: &Graph, failures: usize| {
        graph.work < last_work && failures < MOST_FAILURES && !monitor.out_of_time()
    };
    while goes_on(&graph, failures) {
        let is_open =
            |j: usize| problem.domains[j] == Domain::Integer && !problem.columns[j].is_fixed();
        let integers = sorted(
            colours[..n]
                .iter()
                .copied()
                .enumerate()
                .filter(|&(j, _)| is_open(j)),
        );
        let classes = integers
            .chunk_by(|a, b| a.0 == b.0)
            .filter(|class| class.len() > 1);
        let Some(class) = classes.min_by_key(|class| (class.len(), class[0].1)) else {
            break;
        };
        let from = graph.singled_out(&colours, &[class[0].1], last_work);
        let mut twins = vec![class[0].1];
        let first = found.len();
        for &(_, other) in &class[1..] {
            if !goes_on(&graph, failures) {
                break;
            }
            let to = graph.singled_out(&colours, &[other], last_work);
            let Some(image) = graph.matching(from.clone(), to, last_work) else {
                failures += 1;
                continue;
            };
            found.push(
                (0..n)
                    .filter(|&j| image[j] != j)
                    .map(|j| (j as u32, image[j] as u32))
                    .collect(),
            );
            twins.push(other);
            failures = 0;
        }
        for (a, b) in (first..first + twins.len() - 1).flat_map(|a| (first..a).map(move |b| (a, b)))
        {
            if moves < MOST_MOVES {
                let swap = conjugate(&found[a], &found[b]);
                moves += 1 + found[a].len();
                found.push(swap);
            }
        }
        colours = graph.singled_out(&colours, &twins, last_work);
    }
    found
}

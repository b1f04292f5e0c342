//! The pivot order, by approximate minimum degree or nested dissection, and the shape of the
//! factor (Davis 2006, ch. 4).

use std::ops::Range;

use super::dissection::dissection_order;
use super::fronts::amalgamate;
use crate::linalg::SparseMatrix;

pub(super) const ROOT: u32 = u32::MAX;

/// No order saves as much time on a matrix this small as finding one takes.
const NOT_WORTH_ORDERING: usize = 12;

/// With more multiplications than this per entry of `L`, dense fronts pay for their bookkeeping.
const FRONTAL_DENSITY: f64 = 12.0;

/// Dissection is tried where the factors take more multiplications than this per entry of the
/// matrix. Finding it then costs about as much as a few factorizations.
const WORTH_DISSECTING: f64 = 5000.0;

pub(super) struct Symbolic {
    /// The row that is pivoted on at each step. Each follows all of its subtree.
    pub order: Vec<u32>,
    /// The reordered lower triangle, by rows: each entry's column, and its place in the original.
    pub starts: Vec<usize>,
    pub entries: Vec<(u32, u32)>,
    /// The elimination tree.
    pub parents: Vec<u32>,
    /// The entries below the diagonal in each column of `L`.
    pub counts: Vec<usize>,
    /// The steps of each dense front, or none if the factor is too sparse for them.
    pub fronts: Vec<Range<usize>>,
}

impl Symbolic {
    pub fn new(lower: &SparseMatrix, order: Vec<u32>) -> Self {
        let n = lower.nrows();
        let first = Self::counted(lower, order);
        let entries: usize = first.counts.iter().sum();
        let (steps, fronts) = if first.operations() > FRONTAL_DENSITY * entries as f64 {
            amalgamate(&first.parents, &first.counts)
        } else if n > NOT_WORTH_ORDERING {
            (postorder(&first.parents), Vec::new())
        } else {
            return first;
        };
        let (order, counts) = steps
            .into_iter()
            .map(|k| (first.order[k as usize], first.counts[k as usize]))
            .unzip();
        Self {
            counts,
            fronts,
            ..Self::in_order(lower, order)
        }
    }

    /// As yet without fronts.
    fn counted(lower: &SparseMatrix, order: Vec<u32>) -> Self {
        let shape = Self::in_order(lower, order);
        let mut counts = vec![0; lower.nrows()];
        let mut seen = vec![ROOT; lower.nrows()];
        for i in 0..lower.nrows() {
            shape.walk_row(i, &mut seen, |j| counts[j] += 1);
        }
        Self { counts, ..shape }
    }

    /// About how many multiplications a factorization takes.
    pub fn operations(&self) -> f64 {
        let squares = self.counts.iter().map(|&count| (count as f64).powi(2));
        squares.sum::<f64>() / 2.0
    }

    pub fn row(&self, i: usize) -> &[(u32, u32)] {
        &self.entries[self.starts[i]..self.starts[i + 1]]
    }

    /// Visits the columns in which row `i` of `L` has an entry. Rows must come in order.
    #[inline]
    pub fn walk_row(&self, i: usize, seen: &mut [u32], mut visit: impl FnMut(usize)) {
        seen[i] = i as u32;
        for &(column, _) in self.row(i) {
            let mut j = column as usize;
            while seen[j] != i as u32 {
                seen[j] = i as u32;
                visit(j);
                j = self.parents[j] as usize;
            }
        }
    }

    /// The reordered matrix and its elimination tree, as yet without counts or fronts.
    fn in_order(lower: &SparseMatrix, order: Vec<u32>) -> Self {
        let n = order.len();
        let mut step = vec![0; n];
        for (k, &i) in order.iter().enumerate() {
            step[i as usize] = k;
        }
        let moved = lower
            .triplets()
            .map(|(i, j, _)| (step[i].max(step[j]), step[i].min(step[j])));
        // A counting sort by row.
        let mut starts = vec![0; n + 2];
        for (i, _) in moved.clone() {
            starts[i + 2] += 1;
        }
        for i in 2..n + 2 {
            starts[i] += starts[i - 1];
        }
        let mut entries = vec![(0, 0); lower.nonzeros()];
        for (place, (i, j)) in moved.enumerate() {
            entries[starts[i + 1]] = (j as u32, place as u32);
            starts[i + 1] += 1;
        }
        starts.pop();

        // Liu's algorithm, with paths to the ancestors compressed as they are walked.
        let mut parents = vec![ROOT; n];
        let mut ancestors = vec![ROOT; n];
        for i in 0..n {
            for &(mut j, _) in &entries[starts[i]..starts[i + 1]] {
                while (j as usize) < i {
                    let next = std::mem::replace(&mut ancestors[j as usize], i as u32);
                    if next == ROOT {
                        parents[j as usize] = i as u32;
                    }
                    j = next;
                }
            }
        }
        Self {
            order,
            starts,
            entries,
            parents,
            counts: Vec::new(),
            fronts: Vec::new(),
        }
    }
}

pub(crate) fn fill_reducing_order(lower: &SparseMatrix, is_late: &dyn Fn() -> bool) -> Vec<u32> {
    let (order, operations) = counted_minimum_degree_order(lower);
    if operations <= WORTH_DISSECTING * lower.nonzeros() as f64 {
        return order;
    }
    let Some(dissected) = dissection_order(lower, is_late) else {
        return order;
    };
    let dissected = Symbolic::counted(lower, dissected);
    if dissected.operations() < operations {
        dissected.order
    } else {
        order
    }
}

pub(super) fn minimum_degree_order(lower: &SparseMatrix) -> Vec<u32> {
    counted_minimum_degree_order(lower).0
}

/// With about the multiplications of a factorization in that order.
fn counted_minimum_degree_order(lower: &SparseMatrix) -> (Vec<u32>, f64) {
    let n = lower.nrows();
    let natural = || ((0..n as u32).collect(), 0.0);
    if n <= NOT_WORTH_ORDERING {
        return natural();
    }
    let mut indices: Vec<usize> = lower.indices.iter().map(|&j| j as usize).collect();
    for row in lower.starts.windows(2) {
        indices[row[0]..row[1]].sort_unstable();
    }
    let ordered = amd::order(n, &lower.starts, &indices, &amd::Control::default());
    ordered.map_or_else(
        |_| natural(),
        |(order, _, info)| {
            (
                order.into_iter().map(|i| i as u32).collect(),
                info.n_mult_subs_ldl as f64,
            )
        },
    )
}

/// The nodes, each after all of its subtree. A node's largest subtree comes first, so that few
/// fronts wait at once.
pub(super) fn postorder(parents: &[u32]) -> Vec<u32> {
    let n = parents.len();
    let parent = |j: usize| (parents[j] as usize).min(n);
    let mut sizes = vec![1; n + 1];
    let mut largest = vec![n; n + 1];
    for j in 0..n {
        sizes[parent(j)] += sizes[j];
        if largest[parent(j)] == n || sizes[j] > sizes[largest[parent(j)]] {
            largest[parent(j)] = j;
        }
    }
    // Each node hands out its subtree's places from the end, and keeps the first for its largest
    // child.
    let mut starts = vec![0; n + 1];
    let mut free_end = vec![n; n + 1];
    let mut order = vec![0; n];
    for j in (0..n).rev() {
        if largest[parent(j)] == j {
            starts[j] = starts[parent(j)];
        } else {
            free_end[parent(j)] -= sizes[j];
            starts[j] = free_end[parent(j)];
        }
        free_end[j] = starts[j] + sizes[j] - 1;
        order[free_end[j]] = j as u32;
    }
    order
}

//! Nested dissection (George 1973): a [separator](super::separator) is pivoted on after the two
//! halves that it splits, so that no fill joins them. Small parts are ordered by minimum degree.

use super::separator::{Graph, Part};
use super::symbolic::minimum_degree_order;
use crate::linalg::SparseMatrix;

/// A part with at most this many vertices is not split.
const LARGEST_LEAF: usize = 200;

/// A vertex with this many times the mean number of neighbours would be in every separator, and
/// goes last.
const HUB: usize = 20;

const OUTSIDE: usize = usize::MAX;

/// `None` if it gets too late to go on.
pub(super) fn dissection_order(
    lower: &SparseMatrix,
    is_late: &dyn Fn() -> bool,
) -> Option<Vec<u32>> {
    let size = lower.nrows();
    let pattern = SparseMatrix {
        values: vec![1.0; lower.nonzeros()],
        ..lower.clone()
    };
    let edges = pattern.mirrored();
    let most_neighbours = HUB * edges.nonzeros().div_ceil(size.max(1));
    let (hubs, others): (Vec<usize>, Vec<usize>) =
        (0..size).partition(|&vertex| edges.row(vertex).len() > most_neighbours);
    let mut dissection = Dissection {
        edges,
        numbers: vec![OUTSIDE; size],
        order: Vec::with_capacity(size),
    };
    dissection.add(&others, is_late);
    dissection.add_by_degree(&hubs);
    (!is_late()).then_some(dissection.order)
}

struct Dissection {
    edges: SparseMatrix,
    /// Scratch for the number of each vertex within a part.
    numbers: Vec<usize>,
    order: Vec<u32>,
}

impl Dissection {
    fn add(&mut self, vertices: &[usize], is_late: &dyn Fn() -> bool) {
        if is_late() {
            return;
        }
        if vertices.len() <= LARGEST_LEAF {
            return self.add_by_degree(vertices);
        }
        let graph = Graph {
            edges: self.among(vertices, |own, other| own != other),
            weights: vec![1; vertices.len()],
        };
        let mut members = [const { Vec::new() }; 3];
        for (&vertex, part) in vertices.iter().zip(graph.separator()) {
            members[part as usize].push(vertex);
        }
        drop(graph);
        let [left, right] = [Part::Left, Part::Right].map(|half| &members[half as usize]);
        let separator = &members[Part::Separator as usize];
        if left.len().min(right.len()) <= separator.len() {
            return self.add_by_degree(vertices);
        }
        self.add(left, is_late);
        self.add(right, is_late);
        self.order
            .extend(separator.iter().map(|&vertex| vertex as u32));
    }

    fn add_by_degree(&mut self, vertices: &[usize]) {
        let lower = self.among(vertices, |own, other| other <= own);
        let order = minimum_degree_order(&lower);
        self.order.extend(
            order
                .into_iter()
                .map(|number| vertices[number as usize] as u32),
        );
    }

    /// The edges between these vertices for which `keeps` holds, by the vertices' places in the
    /// list.
    fn among(&mut self, vertices: &[usize], keeps: impl Fn(usize, usize) -> bool) -> SparseMatrix {
        for (number, &vertex) in vertices.iter().enumerate() {
            self.numbers[vertex] = number;
        }
        let mut edges = SparseMatrix::with_columns(vertices.len());
        for (own, &vertex) in vertices.iter().enumerate() {
            let others = self.edges.row(vertex).map(|(other, _)| self.numbers[other]);
            edges.push_row(
                others
                    .filter(|&other| other != OUTSIDE && keeps(own, other))
                    .map(|other| (other, 1.0)),
            );
        }
        for &vertex in vertices {
            self.numbers[vertex] = OUTSIDE;
        }
        edges
    }
}

#[cfg(test)]
mod tests {
    use super::super::symbolic::Symbolic;
    use super::*;

    /// Each point of a cube, joined to those before it along the axes.
    fn cube(side: usize) -> SparseMatrix {
        let mut lower = SparseMatrix::with_columns(side.pow(3));
        for point in 0..side.pow(3) {
            let strides = [side * side, side, 1]
                .into_iter()
                .filter(|stride| !(point / stride).is_multiple_of(side));
            lower.push_row(strides.chain([0]).map(|stride| (point - stride, 1.0)));
        }
        lower
    }

    #[test]
    fn a_cube_takes_less_work_than_by_minimum_degree() {
        let lower = cube(20);
        let work = |order| Symbolic::new(&lower, order).operations();
        assert_eq!(dissection_order(&lower, &|| true), None);
        assert!(
            work(dissection_order(&lower, &|| false).unwrap())
                < 0.8 * work(minimum_degree_order(&lower))
        );
    }

    #[test]
    fn every_vertex_is_placed_once() {
        let mut star = SparseMatrix::with_columns(1000);
        star.push_row([(0, 1.0)]);
        for point in 1..1000 {
            star.push_row([(0, 1.0), (point, 1.0)]);
        }
        for lower in [cube(1), cube(9), star, SparseMatrix::zero_diagonal(700)] {
            let mut order = dissection_order(&lower, &|| false).unwrap();
            order.sort_unstable();
            assert!(order.into_iter().eq(0..lower.nrows() as u32));
        }
    }
}

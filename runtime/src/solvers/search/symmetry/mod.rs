//! Symmetries of a problem, and orbital branching on them (Ostrowski, Linderoth, Rossi and Smriglio
//! 2011).

mod detection;

use crate::linalg::SparseMatrix;
use crate::monitor::Monitor;
use crate::problem::{Bounds, Domain, LinearProblem};

/// Permutations of the columns that map solutions to solutions of the same cost.
#[derive(Default)]
pub(super) struct Symmetry {
    /// By integer column: each generator that moves it, and where to.
    moves: Vec<Vec<(u32, u32)>>,
    generators: usize,
}

impl Symmetry {
    /// `by_column` is the transpose of the problem's matrix.
    pub fn of(problem: &LinearProblem, by_column: &SparseMatrix, monitor: &Monitor) -> Self {
        let generators = detection::generators(problem, by_column, monitor);
        let mut moves = vec![
            Vec::new();
            if generators.is_empty() {
                0
            } else {
                problem.columns.len()
            }
        ];
        for (generator, g) in generators.iter().zip(0..) {
            let of_integers = generator
                .iter()
                .filter(|pair| problem.domains[pair.0 as usize] == Domain::Integer);
            for &(from, to) in of_integers {
                moves[from as usize].push((g, to));
            }
        }
        Self {
            moves,
            generators: generators.len(),
        }
    }

    /// How many columns have a twin.
    pub fn moved(&self) -> usize {
        self.moves.iter().filter(|moves| !moves.is_empty()).count()
    }

    /// The columns that can stand in for this one, itself first, among the solutions that keep to
    /// these decisions.
    pub fn orbit(&self, column: usize, decisions: &[(usize, Bounds)]) -> Vec<usize> {
        let mut orbit = vec![column];
        if self.moves.get(column).is_none_or(Vec::is_empty) {
            return orbit;
        }
        let mut decided = vec![Bounds::FREE; self.moves.len()];
        let mut is_broken = vec![false; self.generators];
        for &(j, bounds) in decisions {
            decided[j] = decided[j].intersect(bounds);
        }
        for &(j, _) in decisions {
            for &(g, to) in &self.moves[j] {
                is_broken[g as usize] |= decided[to as usize] != decided[j];
            }
        }
        let mut is_in = vec![false; self.moves.len()];
        let mut next = 0;
        is_in[column] = true;
        while let Some(&j) = orbit.get(next) {
            let images = self.moves[j]
                .iter()
                .filter(|pair| !is_broken[pair.0 as usize])
                .map(|pair| pair.1 as usize);
            orbit.extend(images.filter(|&to| !std::mem::replace(&mut is_in[to], true)));
            next += 1;
        }
        orbit
    }

    /// Each pair of a column and one that it is mapped to.
    pub fn pairs(&self) -> impl Iterator<Item = (usize, usize)> + '_ {
        self.moves
            .iter()
            .enumerate()
            .flat_map(|(j, moves)| moves.iter().map(move |pair| (j, pair.1 as usize)))
    }
}

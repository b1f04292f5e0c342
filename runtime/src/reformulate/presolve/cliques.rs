//! Clique merging: grows a row that allows at most one of some binaries, until it covers other such
//! rows (Achterberg et al. 2020).

use std::cmp::Reverse;

use super::reducer::Reducer;
use super::{Interval, Reduction};
use crate::linalg::Estimate;
use crate::problem::{Bounds, Literal};

/// Merging may read this many entries, however small the problem.
const BASE_ALLOWANCE: usize = 200_000;

/// Beyond that, it may read each literal of each clique this many times.
const READS_PER_LITERAL: usize = 20;

/// The place of a literal in a list of all, where each binary is followed by its complement.
fn index(literal: Literal) -> usize {
    2 * literal.column + usize::from(!literal.value)
}

struct Clique {
    row: usize,
    literals: Vec<Literal>,
    /// Whether the row says nothing more than the clique does.
    is_plain: bool,
}

struct Cliques {
    list: Vec<Clique>,
    /// The cliques that each literal is in.
    containing: Vec<Vec<usize>>,
    marks: Vec<usize>,
    /// How many entries have been read. Each value also serves once as a mark.
    work: usize,
}

impl Cliques {
    /// Marks every literal that shares a clique with this one, and returns the mark.
    fn mark_neighbours(&mut self, literal: Literal) -> usize {
        let cliques = self.containing[index(literal)]
            .iter()
            .map(|&k| &self.list[k].literals);
        self.work += 1 + cliques.clone().map(Vec::len).sum::<usize>();
        for &other in cliques.flatten() {
            self.marks[index(other)] = self.work;
        }
        self.work
    }

    /// The clique with as many more literals as can greedily be added.
    fn grown(&mut self, clique: usize) -> Vec<Literal> {
        let mut members = self.list[clique].literals.clone();
        let around = self.containing[index(members[0])]
            .iter()
            .filter(|&&k| k != clique);
        let mut candidates: Vec<Literal> = around
            .flat_map(|&k| self.list[k].literals.iter().copied())
            .collect();
        self.work += candidates.len();
        candidates.sort_unstable_by_key(|&literal| Reverse(index(literal)));
        candidates.dedup();
        let mut next = 0;
        while !candidates.is_empty() {
            // Once every member has sifted the candidates, any that is left may join.
            if next == members.len() {
                members.extend(candidates.pop());
            }
            let mark = self.mark_neighbours(members[next]);
            candidates.retain(|&other| {
                self.marks[index(other)] == mark && other.column != members[next].column
            });
            next += 1;
        }
        members
    }

    /// The plain cliques that lie within these literals.
    fn covered_by(&mut self, members: &[Literal]) -> Vec<usize> {
        let mut touching: Vec<usize> = members
            .iter()
            .flat_map(|&literal| self.containing[index(literal)].clone())
            .collect();
        self.work += touching.len();
        touching.sort_unstable();
        let is_inside = |run: &&[usize]| {
            self.list[run[0]].is_plain && run.len() == self.list[run[0]].literals.len()
        };
        touching
            .chunk_by(|a, b| a == b)
            .filter(is_inside)
            .map(|run| run[0])
            .collect()
    }
}

impl Reducer {
    /// The row times `sign` as a clique, if it is one.
    fn as_clique(&self, row: usize, sign: f64) -> Option<Clique> {
        let size = self.grid.row(row).next()?.value.abs();
        let is_binary =
            |j: usize| self.integer[j] && self.columns.bounds[j] == Bounds::new(0.0, 1.0);
        if !self
            .grid
            .row(row)
            .all(|cell| cell.value.abs() == size && is_binary(cell.index))
        {
            return None;
        }
        let literals: Vec<Literal> = self
            .grid
            .row(row)
            .map(|cell| Literal::new(cell.index, sign * cell.value >= 0.0))
            .collect();
        let limits = self
            .rows
            .interval(row)
            .over(Estimate::given(sign * size))
            .whole(size)
            .nominal()
            .plus(complements(&literals));
        (limits.upper == 1.0 && literals.len() > 1).then_some(Clique {
            row,
            literals,
            is_plain: limits.lower <= 0.0,
        })
    }

    pub fn merge_cliques(&mut self) -> Reduction {
        if !self.has_integers {
            return Ok(());
        }
        let rows = self.rows.living();
        let list: Vec<Clique> = rows
            .into_iter()
            .filter_map(|row| {
                self.as_clique(row, 1.0)
                    .or_else(|| self.as_clique(row, -1.0))
            })
            .collect();
        if list.is_empty() {
            return Ok(());
        }
        let mut containing = vec![Vec::new(); 2 * self.cost.len()];
        for (k, clique) in list.iter().enumerate() {
            for &literal in &clique.literals {
                containing[index(literal)].push(k);
            }
        }
        let literal_count: usize = list.iter().map(|clique| clique.literals.len()).sum();
        let allowance = BASE_ALLOWANCE + READS_PER_LITERAL * literal_count;
        let mut cliques = Cliques {
            marks: vec![0; containing.len()],
            list,
            containing,
            work: 0,
        };
        for k in 0..cliques.list.len() {
            if cliques.work > allowance || !cliques.list[k].is_plain {
                continue;
            }
            let members = cliques.grown(k);
            let covered = cliques.covered_by(&members);
            if covered.len() > 1 {
                for &other in &covered {
                    cliques.list[other].is_plain = false;
                }
                for &other in covered.iter().filter(|&&other| other != k) {
                    self.remove_row(cliques.list[other].row);
                }
                self.write_clique(cliques.list[k].row, &members);
            }
        }
        Ok(())
    }

    fn write_clique(&mut self, row: usize, literals: &[Literal]) {
        while self.grid.pop_from_row(row).is_some() {}
        for &literal in literals {
            let coefficient = if literal.value { 1.0 } else { -1.0 };
            self.grid
                .insert(row, literal.column, Estimate::exact(coefficient));
        }
        let limits = Bounds::new(f64::NEG_INFINITY, 1.0 - complements(literals));
        self.rows.set(row, Interval::given(limits));
        self.rows.touch(row);
        self.refresh_activity(row);
    }
}

fn complements(literals: &[Literal]) -> f64 {
    literals.iter().filter(|literal| !literal.value).count() as f64
}

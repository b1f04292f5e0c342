//! `||`, `=>`, products with a binary, and kinks that are not convex, as binaries and big-M rows.

use super::Builder;
use super::faults::Site;
use crate::eval::Graph;
use crate::problem::Bounds;
use crate::stated::Guard;
use crate::stated::kinks::Kink;
use crate::stated::logic::{Conditional, add_binary, implied_bounds};

impl Builder {
    /// Takes back the row just written, and makes it hold only when a new binary is one. Returns that binary.
    pub fn alternative(&mut self) -> usize {
        self.alternatives.push(self.rows_written() - 1);
        let row = self.problem.rows.len() - 1;
        let matrix = &mut self.problem.matrix;
        let terms = matrix.row(row).collect();
        let bounds = self.problem.rows.remove(row);
        matrix.truncate_entries(matrix.starts[row]);
        matrix.starts.pop();
        let binary = add_binary(&mut self.problem);
        self.conditionals.push(Conditional {
            terms,
            bounds,
            when: (binary, true),
            site: self.site(),
        });
        binary
    }

    /// Ends a row that picks one of the alternatives, or one just when `trigger` has its value.
    pub fn choose(&mut self, alternatives: &[usize], trigger: Option<(Option<usize>, bool)>) {
        for &binary in alternatives.iter() {
            self.term(binary, 1.0);
        }
        let (flag, holds_when) = trigger.unwrap_or((None, false));
        if let Some(flag) = flag {
            self.term(flag, if holds_when { -1.0 } else { 1.0 });
        }
        self.range(f64::from(!holds_when), f64::from(!holds_when));
    }

    /// Counts the rows that were taken back too. Kernels know their rows by this number.
    pub(super) fn rows_written(&self) -> usize {
        self.problem.rows.len() + self.alternatives.len()
    }

    /// No big-M is known for a nonlinear alternative. It becomes a row that the search switches on.
    pub(super) fn guard_nonlinear_alternatives(&mut self, graph: &mut Graph) -> Vec<Guard> {
        let mut guards = Vec::new();
        if self.alternatives.is_empty() || graph.groups.is_empty() {
            return guards;
        }
        let is_nonlinear = graph.nonlinear_rows(self.rows_written());
        let mut rows: Vec<usize> = (0..is_nonlinear.len())
            .map(|k| k - self.alternatives.partition_point(|&taken| taken < k))
            .collect();
        for (conditional, &written) in std::mem::take(&mut self.conditionals)
            .into_iter()
            .zip(&self.alternatives)
        {
            if is_nonlinear[written] {
                rows[written] = self.problem.add_row(conditional.terms, conditional.bounds);
                guards.push(Guard {
                    row: rows[written],
                    binary: conditional.when.0,
                    value: conditional.when.1,
                });
            } else {
                self.conditionals.push(conditional);
            }
        }
        graph.renumber_rows(&rows);
        guards
    }

    /// Adds the rows of the pieces and of the conditionals, once every statement is known.
    /// Fails with the place, and the variable and side of a bound that is missing.
    pub(super) fn reformulate(&mut self, graph: &Graph) -> Result<(), (Site, usize, bool)> {
        let rows = self
            .conditionals
            .iter()
            .map(|conditional| (&*conditional.terms, conditional.bounds));
        let exact = self.pieces.needing_binaries(&self.problem, rows);
        self.pieces.add_rows(&mut self.problem);
        if exact.is_empty() && self.conditionals.is_empty() {
            return Ok(());
        }
        let mut bounds = implied_bounds(
            &self.problem,
            &graph.nonlinear_rows(self.problem.rows.len()),
        );
        self.pieces.bound_values(&mut bounds);
        for index in exact {
            let piece = &self.pieces.list[index];
            let site = self.piece_sites[index];
            let problem = &mut self.problem;
            let mut require = |terms: Vec<(usize, f64)>, bounds: Bounds, when| {
                self.conditionals.push(Conditional {
                    terms,
                    bounds,
                    when,
                    site,
                })
            };
            let difference = |k: usize| {
                self.pieces
                    .argument(k)
                    .0
                    .chain([(piece.column, -1.0)])
                    .collect()
            };
            let offset = |k: usize| -self.pieces.argument(k).1;
            let at_most_zero = Bounds::NONNEGATIVE.times(-1.0);
            match piece.kink {
                Kink::Switch(binary) => {
                    require(
                        difference(piece.arguments.start),
                        Bounds::fixed(offset(piece.arguments.start)),
                        (binary, true),
                    );
                    require(
                        vec![(piece.column, 1.0)],
                        Bounds::fixed(0.0),
                        (binary, false),
                    );
                }
                Kink::Abs => {
                    let binary = add_binary(problem);
                    for side in [false, true] {
                        require(
                            vec![(piece.column + usize::from(side), 1.0)],
                            at_most_zero,
                            (binary, side),
                        )
                    }
                }
                Kink::Max | Kink::Min => {
                    let side = if piece.kink == Kink::Max {
                        Bounds::NONNEGATIVE
                    } else {
                        at_most_zero
                    };
                    let binaries: Vec<usize> = piece
                        .arguments
                        .clone()
                        .map(|_| add_binary(problem))
                        .collect();
                    for (k, &binary) in piece.arguments.clone().zip(&binaries) {
                        require(difference(k), side.plus(offset(k)), (binary, true))
                    }
                    problem.add_row(
                        binaries.into_iter().map(|binary| (binary, 1.0)),
                        Bounds::fixed(1.0),
                    );
                }
            }
        }
        // The big-M of a piece's column rests on the bounds of its true value, so those must hold.
        for j in self.pieces.columns() {
            self.problem.columns[j] = bounds[j];
        }
        self.conditionals.iter().try_for_each(|conditional| {
            let blame = |(j, upper)| self.pieces.unbounded_source(j, upper, &bounds);
            conditional
                .write(&bounds, &mut self.problem)
                .map_err(blame)
                .map_err(|(j, upper)| (conditional.site, j, upper))
        })
    }
}

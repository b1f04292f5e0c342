//! Cutting planes: finding them, choosing among them, and retiring them.

mod covers;
mod implications;
mod rounding;
mod schedule;

use std::cell::Cell;
use std::collections::HashMap;

use super::search::Search;
use crate::linalg::{Estimate, SparseMatrix, max_abs, merged, sort_by_number};
use crate::monitor::Monitor;
use crate::problem::{Bounds, FAR, LinearProblem, Place};
use implications::Implications;
pub(super) use schedule::{CutNames, NodeBasis, Schedule, name_cuts};

/// The least distance by which a cut must cut off the point.
const LEAST_EFFICACY: f64 = 1e-4;

/// Smaller coefficients, beside the largest, are moved into the right-hand side.
const LEAST_COEFFICIENT: f64 = 1e-6;

/// A coefficient that has cancelled to this share of its terms is zero, but for rounding.
const CANCELLED: f64 = 1e-12;

/// A coefficient of this share of the largest is the rounding in a row of the tableau. In a column that has no bound to
/// charge it to, it is charged to a far value.
const NOISE: f64 = 1e-13;

/// Each cut is moved outward by this share of its numbers, for the rounding in its coefficients.
const SAFETY: f64 = 1e-10;

/// A cut whose coefficients are all smaller than this is made of rounding.
const LEAST_LENGTH: f64 = 1e-9;

/// Of two cuts at a larger cosine than this, only the better is taken.
const MOST_PARALLEL: f64 = 0.5;

/// No cuts are derived at a point with a larger value than this.
const TOO_LARGE_TO_CUT: f64 = 1e9;

/// A cut leaves the pool after this many rounds without being violated.
const POOL_AGE: usize = 10;

/// Gomory cuts come from this many rows of the tableau in each of the first rounds, unless so many in a row fail.
const GOMORY_ROWS: usize = 100;
const GOMORY_ROUNDS: usize = 20;
const GOMORY_FAILURES: usize = 20;
const GOMORY_ROWS_AT_NODE: usize = 10;

/// Aggregation may pass over the matrix this often in a round.
const AGGREGATION_PASSES: usize = 20;

/// A cut leaves the relaxation after being slack for more rounds than this.
const ROOT_PATIENCE: usize = 2;
const TREE_PATIENCE: usize = 6;

/// `terms <= most`.
#[derive(Clone)]
struct Cut {
    terms: Vec<(usize, f64)>,
    most: f64,
}

/// A cut as a separator derived it: a column may be repeated, and the limit carries the errors of the derivation.
struct RawCut {
    terms: Vec<(usize, f64)>,
    most: Estimate,
}

/// `x <= slope * z + constant`, or `>=`, for a binary `z`.
#[derive(Clone, Copy)]
struct VariableBound {
    binary: usize,
    slope: f64,
    constant: f64,
}

/// The relaxation's solution, with what separators need to know of the problem.
struct View<'a> {
    problem: &'a LinearProblem,
    integer: &'a [bool],
    x: Vec<f64>,
    activities: Vec<f64>,
    /// By row: how far the errors of its numbers can move it, at points of about the size of `x`.
    row_errors: Vec<f64>,
    /// By column: its variable lower bounds, and its variable upper bounds.
    variable_bounds: &'a [[Vec<VariableBound>; 2]],
    shifts: Vec<[Option<rounding::Shifted>; 4]>,
    own_rows: usize,
    /// How many entries of rows have been combined.
    work: Cell<usize>,
}

impl View<'_> {
    fn is_binary(&self, j: usize) -> bool {
        self.integer[j] && self.problem.columns[j] == Bounds::new(0.0, 1.0)
    }

    /// A number of the problem, or a product of two, with its error.
    #[inline]
    fn number(&self, value: f64) -> Estimate {
        Estimate::new(value, self.problem.relative_error() * value.abs())
    }

    /// Each finite side of a row, as a cut.
    fn sides(&self, row: usize) -> impl Iterator<Item = RawCut> + '_ {
        let side = move |sign: f64| RawCut {
            terms: self
                .problem
                .matrix
                .row(row)
                .map(|(j, a)| (j, sign * a))
                .collect(),
            most: Estimate::new(
                self.problem.rows[row].times(sign).upper,
                self.row_errors[row],
            ),
        };
        [1.0, -1.0]
            .into_iter()
            .map(side)
            .filter(|cut| cut.most.value.is_finite())
    }
}

impl RawCut {
    fn is_violated(&self, x: &[f64]) -> bool {
        self.terms.iter().map(|&(j, a)| a * x[j]).sum::<f64>() > self.most.value
    }

    /// Merges repeated columns, removes tiny and fixed ones, takes the safe end of the limit, and scales to unit
    /// length. Every cut passes through here.
    fn tidied(self, bounds: &[Bounds]) -> Option<Cut> {
        let mut terms = merged(self.terms, CANCELLED);
        let largest = terms
            .iter()
            .fold(0.0, |most: f64, term| most.max(term.1.abs()));
        let mut most = self.most + Estimate::new(0.0, SAFETY * (largest + self.most.value.abs()));
        terms.retain(|&(j, a)| {
            let is_kept = a.abs() >= LEAST_COEFFICIENT * largest && !bounds[j].is_fixed();
            if !is_kept {
                let end = bounds[j].cheapest(a);
                let is_noise = end.is_infinite() && a.abs() < NOISE * largest;
                let end = if is_noise {
                    bounds[j].nearest(0.0) + FAR.copysign(end)
                } else {
                    end
                };
                most = most - Estimate::within(a, CANCELLED) * Estimate::given(end);
            }
            is_kept
        });
        let length = terms.iter().map(|term| term.1 * term.1).sum::<f64>().sqrt();
        for term in &mut terms {
            term.1 /= length;
        }
        (most.value.is_finite() && length > LEAST_LENGTH).then(|| Cut {
            terms,
            most: most.most() / length,
        })
    }
}

impl Cut {
    fn efficacy(&self, x: &[f64]) -> f64 {
        self.terms.iter().map(|&(j, a)| a * x[j]).sum::<f64>() - self.most
    }
}

#[derive(Clone, Copy)]
pub(super) enum Round {
    /// With the number of rounds before it.
    Root(usize),
    /// The cuts still hold at every node, since they rest on the root's bounds.
    Node,
}

#[derive(Clone)]
pub(super) struct Separator {
    pool: Vec<(Cut, usize)>,
    /// For how many rounds each cut in the relaxation has been slack.
    slack_rounds: HashMap<usize, usize>,
    variable_bounds: Vec<[Vec<VariableBound>; 2]>,
    implications: Implications,
    /// The row at which the last round's work ran out.
    next_row: usize,
}

impl Separator {
    pub fn new(problem: &LinearProblem) -> Self {
        let mut variable_bounds = vec![[Vec::new(), Vec::new()]; problem.columns.len()];
        let is_integer = |j: usize| problem.domains[j] != crate::problem::Domain::Real;
        for (i, &limits) in problem.rows.iter().enumerate() {
            let (&[p, q], &[a, b]) = problem.matrix.row_slices(i) else {
                continue;
            };
            for ((x, a), (z, b)) in [
                ((p as usize, a), (q as usize, b)),
                ((q as usize, b), (p as usize, a)),
            ] {
                if !is_integer(x) && is_integer(z) && problem.columns[z] == Bounds::new(0.0, 1.0) {
                    let Bounds { lower, upper } = limits.over(a);
                    for (side, constant) in [lower, upper]
                        .into_iter()
                        .enumerate()
                        .filter(|side| side.1.is_finite())
                    {
                        variable_bounds[x][side].push(VariableBound {
                            binary: z,
                            slope: -b / a,
                            constant,
                        });
                    }
                }
            }
        }
        Self {
            pool: Vec::new(),
            slack_rounds: HashMap::new(),
            variable_bounds,
            implications: Implications::default(),
            next_row: 0,
        }
    }

    /// One round. Returns whether the relaxation got new rows.
    pub fn add_cuts(&mut self, search: &mut Search, round: Round, monitor: &Monitor) -> bool {
        let x = search.lp.point();
        // At such a point, the rounding in a cut's coefficients would outweigh what it cuts off.
        if max_abs(&x) > TOO_LARGE_TO_CUT {
            return false;
        }
        let (implied, tableau_rows) = match round {
            Round::Root(k) => (
                self.implications.cuts(&mut search.domains, &x, k, monitor),
                if k < GOMORY_ROUNDS { GOMORY_ROWS } else { 0 },
            ),
            Round::Node => (Vec::new(), GOMORY_ROWS_AT_NODE),
        };
        let Search {
            problem,
            lp,
            domains,
            by_column,
            own_rows,
            ..
        } = search;
        let activities = problem.matrix.times(&x);
        let variable_bounds = &self.variable_bounds;
        let row_size = |i: usize| {
            problem
                .matrix
                .row(i)
                .map(|(j, a)| a.abs() * (1.0 + x[j].abs()))
                .sum::<f64>()
        };
        let row_errors = (0..problem.rows.len())
            .map(|i| problem.relative_error() * row_size(i))
            .collect();
        let (shifts, work) = Default::default();
        let mut view = View {
            problem,
            integer: &domains.integer,
            x,
            activities,
            row_errors,
            variable_bounds,
            shifts,
            own_rows: *own_rows,
            work,
        };
        view.shifts = view.all_shifts();
        let longest = 100 + problem.columns.len() / 7;
        let pool = &mut self.pool;
        let mut keep = |cut: Option<RawCut>| {
            let tidy = cut
                .filter(|cut| cut.is_violated(&view.x))
                .and_then(|cut| cut.tidied(&problem.columns));
            let good = tidy
                .filter(|cut| cut.terms.len() <= longest && cut.efficacy(&view.x) > LEAST_EFFICACY);
            good.map(|cut| pool.push((cut, 0))).is_some()
        };
        for cut in implied {
            keep(Some(cut));
        }

        let fraction = |j: usize| (view.x[j] - view.x[j].round()).abs();
        let mut places: Vec<_> = lp
            .basic_columns()
            .filter(|&(_, j)| view.integer[j] && fraction(j) > 0.01)
            .collect();
        sort_by_number(&mut places, |place| -fraction(place.1));
        let mut failures = 0;
        for (place, _) in places.into_iter().take(tableau_rows) {
            failures = if keep(rounding::gomory(&view, &lp.inverse_row(place))) {
                0
            } else {
                failures + 1
            };
            if failures > GOMORY_FAILURES || monitor.out_of_time() {
                break;
            }
        }

        let last_work =
            view.work.get() + 10_000 + AGGREGATION_PASSES * problem.matrix.starts[*own_rows];
        for _ in
            (0..*own_rows).take_while(|_| view.work.get() < last_work && !monitor.out_of_time())
        {
            self.next_row = (self.next_row + 1) % *own_rows;
            let mut found = Vec::new();
            for sign in [1.0, -1.0] {
                _ = rounding::aggregated(&view, by_column, self.next_row, sign, &mut found)
            }
            let covers = |side: RawCut| {
                [
                    covers::lifted_cover(&view, &side),
                    covers::flow_cover(&view, &side),
                ]
            };
            for cut in found
                .into_iter()
                .map(Some)
                .chain(view.sides(self.next_row).flat_map(covers))
            {
                keep(cut);
            }
        }
        let x = view.x;
        let is_root = matches!(round, Round::Root(_));
        let chosen = self.choose(
            &x,
            if is_root {
                50 + search.model_rows / 2
            } else {
                5 + search.model_rows / 20
            },
            5000 + search.problem.matrix.starts[search.model_rows] / 4,
        );
        if chosen.is_empty() || monitor.out_of_time() {
            return false;
        }
        let mut basis = self.remove_slack(
            search,
            if is_root {
                ROOT_PATIENCE
            } else {
                TREE_PATIENCE
            },
        );
        for cut in chosen {
            search
                .problem
                .add_row(cut.terms, Bounds::new(f64::NEG_INFINITY, cut.most));
            basis.rows.push(Place::Basic);
        }
        search.rebuild(&basis);
        true
    }

    fn choose(&mut self, x: &[f64], most_cuts: usize, mut most_entries: usize) -> Vec<Cut> {
        for (cut, age) in self.pool.iter_mut() {
            *age = if cut.efficacy(x) > LEAST_EFFICACY {
                0
            } else {
                *age + 1
            }
        }
        self.pool.retain(|entry| entry.1 < POOL_AGE);
        let merit = |cut: &Cut| cut.efficacy(x) / (1.0 + cut.terms.len() as f64).powf(0.2);
        let mut ranked: Vec<(f64, &Cut)> = self
            .pool
            .iter()
            .filter(|entry| entry.1 == 0)
            .map(|(cut, _)| (merit(cut), cut))
            .collect();
        sort_by_number(&mut ranked, |entry| -entry.0);
        let mut chosen: Vec<Cut> = Vec::new();
        let mut by_column = vec![Vec::<(usize, f64)>::new(); x.len()];
        for (_, cut) in ranked {
            let mut cosines = vec![0.0; chosen.len()];
            for &(j, a) in cut.terms.iter() {
                for &(k, b) in by_column[j].iter() {
                    cosines[k] += a * b;
                }
            }
            if chosen.len() < most_cuts
                && cut.terms.len() <= most_entries
                && cosines.iter().all(|&cosine| cosine < MOST_PARALLEL)
            {
                for &(j, a) in cut.terms.iter() {
                    by_column[j].push((chosen.len(), a));
                }
                most_entries -= cut.terms.len();
                chosen.push(cut.clone());
            }
        }
        chosen
    }

    pub fn drop_slack_cuts(&mut self, search: &mut Search, patience: usize) {
        let basis = self.remove_slack(search, patience);
        search.rebuild(&basis);
    }

    /// Takes out the cuts that have been slack for more than `patience` rounds. Returns the basis without them.
    fn remove_slack(&mut self, search: &mut Search, patience: usize) -> crate::problem::Basis {
        let mut basis = search.lp.basis();
        let problem = &mut search.problem;
        let matrix = std::mem::replace(
            &mut problem.matrix,
            SparseMatrix::with_columns(problem.columns.len()),
        );
        let rows = std::mem::take(&mut problem.rows);
        let places = std::mem::take(&mut basis.rows);
        let ages = std::mem::take(&mut self.slack_rounds);
        for (i, place) in places.into_iter().enumerate() {
            let age = if place == Place::Basic && i >= search.model_rows {
                ages.get(&i).unwrap_or(&0) + 1
            } else {
                0
            };
            if age <= patience {
                self.slack_rounds.extend(
                    [(problem.add_row(matrix.row(i), rows[i]), age)]
                        .into_iter()
                        .filter(|entry| entry.1 > 0),
                );
                basis.rows.push(place);
            }
        }
        basis
    }
}

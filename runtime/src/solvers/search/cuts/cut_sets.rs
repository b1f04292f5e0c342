//! Cuts on the arcs that enter a set of nodes of a fixed-charge network (Ortega and Wolsey 2003).
//!
//! The balance rows of a set add up to `inflows >= demand + outflows`. No arc need carry more than
//! that demand, so an inflow `x` that a binary `y` opens may be replaced by `demand * y`. Where
//! capacities are large, the relaxation opens each arc just as far as its flow needs. So no flow is
//! loose, and a [path](super::aggregation) would end at once.
//!
//! A set starts at one row with a demand. It grows through the inflow that counts for most, by the
//! other row of that column. Nothing here knows of networks: any rows will do. The growth works in
//! plain floats, and only chooses the rows that [`flow_cover`] then derives a cut from.

use super::covers::flow_cover;
use super::rounding::Equation;
use super::view::View;
use super::{Round, Separator};
use crate::linalg::sort_by_number;
use crate::monitor::Monitor;

/// A round may read this many entries, and the matrix this many times.
const ALLOWANCE: usize = 50_000;
const PASSES: usize = 30;

const LARGEST_SET: usize = 200;

/// A set stops growing once it has given this many cuts.
const CUTS_PER_SET: usize = 12;

/// The inflows must fall short of the demand by this share.
const LEAST_SHORTFALL: f64 = 0.02;

/// A smaller flow, demand, slack or coefficient counts as none.
const NOTHING: f64 = 1e-6;

#[derive(Clone, Default)]
pub(super) struct CutSets {
    /// The row at which the last round's work ran out.
    last_row: usize,
}

impl Separator for CutSets {
    fn name(&self) -> &'static str {
        "cut sets"
    }

    fn separate(&mut self, round: &mut Round, monitor: &Monitor) {
        let view = round.view;
        if view.variable_bounds.upper.iter().all(Vec::is_empty) {
            return;
        }
        let last_work =
            view.work() + ALLOWANCE + PASSES * view.problem.matrix.starts[view.own_rows];
        for _ in 0..view.own_rows {
            if view.work() >= last_work || monitor.out_of_time() {
                break;
            }
            self.last_row = (self.last_row + 1) % view.own_rows;
            for sign in [1.0, -1.0] {
                let demand = -view.problem.rows[self.last_row].times(sign).upper;
                if demand > NOTHING && is_balance(view, self.last_row, sign) {
                    grow(self.last_row, sign, round);
                }
            }
        }
    }
}

/// Whether the row times `multiplier` is at its upper limit, and has real terms only.
fn is_balance(view: &View, row: usize, multiplier: f64) -> bool {
    let limit = view.problem.rows[row].cheapest(-multiplier);
    row < view.own_rows
        && (view.activities[row] - limit).abs() < NOTHING
        && view
            .problem
            .matrix
            .row(row)
            .all(|(j, _)| !view.is_integer(j))
}

/// A sum of rows, as `terms <= -demand`.
#[derive(Default)]
struct Set {
    rows: Vec<(usize, f64)>,
    demand: f64,
    /// Only those whose columns carry flow. The inflows are negative.
    terms: Vec<(usize, f64)>,
}

impl Set {
    fn add(&mut self, row: usize, multiplier: f64, view: &View) {
        self.rows.push((row, multiplier));
        self.demand -= view.problem.rows[row].times(multiplier).upper;
        for (j, a) in view
            .problem
            .matrix
            .row(row)
            .filter(|&(j, _)| view.x[j] > NOTHING)
        {
            match self.terms.iter_mut().find(|term| term.0 == j) {
                Some(term) => term.1 += multiplier * a,
                None => self.terms.push((j, multiplier * a)),
            }
            view.count_work(self.terms.len());
        }
        self.terms.retain(|term| term.1.abs() > NOTHING);
        view.count_work(view.problem.matrix.row(row).len() + self.rows.len());
    }

    /// Each inflow, with what it counts for in the cut.
    fn inflows(&self, view: &View) -> impl Iterator<Item = ((usize, f64), f64)> {
        let worth = move |&(j, a): &(usize, f64)| {
            let opened = view
                .switch_of(j)
                .map_or(f64::INFINITY, |link| self.demand * view.x[link.binary]);
            ((j, a), opened.min(-a * view.x[j]))
        };
        self.terms.iter().filter(|term| term.1 < 0.0).map(worth)
    }

    /// The row that takes the weightiest inflow inside, and leaves a demand. With its multiplier.
    fn next_row(&self, view: &View) -> Option<(usize, f64)> {
        let other_end = |(column, coefficient): (usize, f64)| {
            let mut rows = view
                .by_column
                .row(column)
                .map(|(i, a)| (i, -coefficient / a));
            view.count_work(rows.len());
            rows.find(|&(i, multiplier)| {
                self.demand - view.problem.rows[i].times(multiplier).upper > NOTHING
                    && is_balance(view, i, multiplier)
                    && self.rows.iter().all(|member| member.0 != i)
            })
        };
        let mut inflows: Vec<_> = self.inflows(view).collect();
        sort_by_number(&mut inflows, |inflow| -inflow.1);
        inflows.into_iter().find_map(|(term, _)| other_end(term))
    }
}

fn grow(row: usize, sign: f64, round: &mut Round) {
    let view = round.view;
    let mut set = Set::default();
    let mut next = Some((row, sign));
    let mut cuts = 0;
    while let Some((row, multiplier)) =
        next.filter(|_| set.rows.len() < LARGEST_SET && cuts < CUTS_PER_SET)
    {
        set.add(row, multiplier, view);
        let supply: f64 = set.inflows(view).map(|inflow| inflow.1).sum();
        if supply < (1.0 - LEAST_SHORTFALL) * set.demand {
            let sum = Equation::combining(&set.rows, view).as_inequality(view);
            let cut = sum.and_then(|sum| flow_cover(view, &sum));
            cuts += usize::from(cut.is_some_and(|cut| round.offer(cut)));
        }
        next = set.next_row(view);
    }
}

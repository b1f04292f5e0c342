//! Zero-half cuts (Caprara and Fischetti 1996): half the sum of some rows in integers, rounded
//! down.
//!
//! With each variable measured from its nearest bound, the cut is violated if the sum has an odd
//! limit, and the slacks of its rows and the distances of its odd columns add up to less than one.
//! Such sums are looked for by Gaussian elimination modulo two (Koster, Zymolka and Kutschka 2009).
//! The parities only guide the search: the cut is the [rounding](super::rounding) of the sum.

use super::rounding::{Base, Equation, Origins};
use super::view::View;
use super::{Round, Separator};
use crate::linalg::{is_exactly_whole, sort_by_number};
use crate::monitor::Monitor;

/// A round may read this many entries, and the matrix this many times.
const ALLOWANCE: usize = 50_000;
const PASSES: usize = 10;

/// The slacks and distances of a sum may add up to this much.
const MOST_LOOSENESS: f64 = 0.9;

/// A variable or a row is at its bound within this distance.
const AT_BOUND: f64 = 1e-6;

/// How many sums are rounded in a round.
const MOST_CUTS: usize = 100;

#[derive(Clone)]
pub(super) struct ZeroHalf;

/// A sum of rows, modulo two.
#[derive(Clone)]
struct Parities {
    /// Both in rising order. Columns at their bounds are left out.
    rows: Vec<usize>,
    odd_columns: Vec<usize>,
    has_odd_limit: bool,
    slack: f64,
}

impl Separator for ZeroHalf {
    fn name(&self) -> &'static str {
        "zero-half cuts"
    }

    fn separate(&mut self, round: &mut Round, monitor: &Monitor) {
        let view = round.view;
        let last_work =
            view.work() + ALLOWANCE + PASSES * view.problem.matrix.starts[view.own_rows];
        let mut sums: Vec<Parities> = (0..view.own_rows)
            .filter_map(|row| Parities::of(row, view))
            .collect();
        eliminate(&mut sums, view, last_work);
        let mut violated: Vec<(f64, &Parities)> = (sums.iter())
            .filter(|sum| sum.has_odd_limit)
            .map(|sum| (sum.looseness(view), sum))
            .filter(|&(looseness, _)| looseness < MOST_LOOSENESS)
            .collect();
        sort_by_number(&mut violated, |(looseness, sum)| {
            sum.rows.len() as f64 / (1.0 - looseness)
        });
        for (_, sum) in violated.into_iter().take(MOST_CUTS) {
            let halves: Vec<_> = sum
                .rows
                .iter()
                .map(|&row| (row, 0.5 * whole_side(row, view)))
                .collect();
            if let Some(base) =
                Base::of(&Equation::combining(&halves, view), Origins::Constant, view)
                && let Some(factor) = base.best_factor([1.0])
            {
                round.offer(base.cut(factor, view));
            }
            if view.work() > last_work + ALLOWANCE || monitor.out_of_time() {
                break;
            }
        }
    }
}

/// The factor that turns the nearer limit of a row into an upper one, and may make the row whole.
fn whole_side(row: usize, view: &View) -> f64 {
    let values = view.problem.matrix.row_slices(row).1;
    let least = values.iter().fold(1.0, |least: f64, a| least.min(a.abs()));
    let limits = view.problem.rows[row];
    let is_upper = limits.upper - view.activities[row] <= view.activities[row] - limits.lower;
    if is_upper {
        least.recip()
    } else {
        -least.recip()
    }
}

/// The nearest bound of a column, and its distance.
fn origin(column: usize, view: &View) -> (f64, f64) {
    let bounds = view.problem.columns[column];
    let x = view.x[column];
    if x - bounds.lower <= bounds.upper - x {
        (bounds.lower, x - bounds.lower)
    } else {
        (bounds.upper, bounds.upper - x)
    }
}

fn is_odd(number: f64) -> bool {
    (number as i64) % 2 != 0
}

impl Parities {
    /// `None` unless the row is whole, in integers, and nearly tight.
    fn of(row: usize, view: &View) -> Option<Self> {
        if view.slack(row) >= MOST_LOOSENESS {
            return None;
        }
        let factor = whole_side(row, view);
        let limit = view.problem.rows[row].times(factor).upper.round();
        let mut sum = Self {
            rows: vec![row],
            odd_columns: Vec::new(),
            has_odd_limit: is_odd(limit),
            slack: factor.abs() * view.slack(row).max(0.0),
        };
        for (column, a) in view.problem.matrix.row(row) {
            if !(view.is_integer(column) && is_exactly_whole(factor * a)) {
                return None;
            }
            if is_odd(factor * a) {
                let (bound, distance) = origin(column, view);
                sum.has_odd_limit ^= is_odd(bound);
                sum.odd_columns
                    .extend((distance > AT_BOUND).then_some(column));
            }
        }
        sum.odd_columns.sort_unstable();
        (sum.has_odd_limit || !sum.odd_columns.is_empty()).then_some(sum)
    }

    fn looseness(&self, view: &View) -> f64 {
        self.slack
            + self
                .odd_columns
                .iter()
                .map(|&j| origin(j, view).1)
                .sum::<f64>()
    }

    fn is_odd_in(&self, column: usize) -> bool {
        self.odd_columns.binary_search(&column).is_ok()
    }

    fn size(&self) -> usize {
        self.rows.len() + self.odd_columns.len()
    }

    fn add(&mut self, other: &Self) {
        toggle(&mut self.rows, &other.rows);
        toggle(&mut self.odd_columns, &other.odd_columns);
        self.has_odd_limit ^= other.has_odd_limit;
        self.slack += other.slack;
    }
}

/// The symmetric difference of two sorted sets.
fn toggle(set: &mut Vec<usize>, other: &[usize]) {
    let mut others = other.iter().copied().peekable();
    for member in std::mem::replace(set, Vec::with_capacity(set.len() + other.len())) {
        set.extend(std::iter::from_fn(|| others.next_if(|&next| next < member)));
        if others.next_if_eq(&member).is_none() {
            set.push(member);
        }
    }
    set.extend(others);
}

/// Takes the columns that are furthest from their bounds first, and leaves each in a single sum,
/// the shortest tight one.
fn eliminate(sums: &mut [Parities], view: &View, last_work: usize) {
    // By column: at least the sums in which it is odd.
    let mut holders = vec![Vec::new(); view.x.len()];
    for (k, sum) in sums.iter().enumerate() {
        for &column in &sum.odd_columns {
            holders[column].push(k);
        }
    }
    let mut columns: Vec<usize> = (0..holders.len())
        .filter(|&j| !holders[j].is_empty())
        .collect();
    sort_by_number(&mut columns, |&j| -origin(j, view).1);
    let mut has_served = vec![false; sums.len()];
    for column in columns {
        let mut odd = std::mem::take(&mut holders[column]);
        odd.sort_unstable();
        odd.dedup();
        odd.retain(|&k| sums[k].is_odd_in(column));
        let usable = (odd.iter().copied()).filter(|&k| !has_served[k] && sums[k].slack < AT_BOUND);
        let Some(chosen) = usable.min_by_key(|&k| sums[k].size()) else {
            continue;
        };
        has_served[chosen] = true;
        let pivot = sums[chosen].clone();
        for k in odd.into_iter().filter(|&k| k != chosen) {
            sums[k].add(&pivot);
            for &other in &pivot.odd_columns {
                holders[other].push(k);
            }
            view.count_work(sums[k].size() + pivot.size());
            if view.work() > last_work {
                return;
            }
        }
    }
}

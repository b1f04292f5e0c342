//! The bounded revised simplex method in fractions, under Bland's rule. It starts from the basis of
//! a floating-point solve, and so takes few steps (Applegate, Cook, Dash and Espinoza 2007).

use dashu_int::IBig;
use dashu_int::ops::{Abs, UnsignedAbs};
use dashu_ratio::RBig;

use crate::linalg::exact::lifting::{Fractions, solve};
use crate::linalg::exact::{Arithmetic, Rational};
use crate::linalg::sort_by_number;
use crate::monitor::{Limit, Monitor, Progress};
use crate::problem::referee::Multipliers;
use crate::problem::{Basis, Bounds, LinearProblem, Place};

/// A cost is shifted by at least about this, which keeps the denominator of the shift short.
const LEAST_SHIFT: f64 = 1e-30;

pub(crate) struct ExactOptimum {
    /// Of the minimization, as the duals are.
    pub objective: RBig,
    pub point: Vec<RBig>,
    pub duals: Multipliers,
}

pub(crate) enum ExactFailure {
    /// With a Farkas ray.
    Infeasible(Multipliers),
    Unbounded,
    Singular,
    Stopped(Limit),
}

type Exact<T> = Result<T, ExactFailure>;

/// A column of `[A -I]`, so that a row's variable is its activity.
struct Column {
    entries: Vec<(usize, RBig)>,
    cost: RBig,
    lower: Option<RBig>,
    upper: Option<RBig>,
    place: Place,
}

impl Column {
    fn value(&self) -> RBig {
        let resting = if self.place == Place::Upper {
            self.upper.as_ref().or(self.lower.as_ref())
        } else {
            self.lower.as_ref().or(self.upper.as_ref())
        };
        resting.cloned().unwrap_or_default()
    }

    /// Whether a nonbasic variable can move the way of `sign`.
    fn can_move(&self, sign: &RBig) -> bool {
        let ahead = if *sign > RBig::ZERO {
            &self.upper
        } else {
            &self.lower
        };
        self.place != Place::Basic && *sign != RBig::ZERO && ahead.as_ref() != Some(&self.value())
    }

    /// Changes the cost so that no move gains anything, where an increase now gains this much per
    /// unit.
    fn shift_cost(&mut self, gain: RBig) {
        if self.can_move(&-&gain) {
            self.cost += gain;
            return;
        }
        // A coarse shift keeps the costs short, and leaves no tie.
        let needed = gain.to_f64().value().abs();
        let shift = Rational::of(10f64.powf((4.0 * needed.max(LEAST_SHIFT)).log10().ceil())).0;
        self.cost += if gain > RBig::ZERO { shift } else { -shift };
    }

    /// Times the denominator of `y`.
    fn dot(&self, y: &Fractions) -> RBig {
        self.entries
            .iter()
            .fold(RBig::ZERO, |sum, (i, a)| sum + a * &y.numerators[*i])
    }
}

/// A linear program in fractions, which can be solved again with narrower bounds.
pub(crate) struct ExactProgram {
    columns: Vec<Column>,
    basic: Vec<usize>,
    /// The problem's own columns come first.
    structurals: usize,
    /// Those of the minimization, without shifts.
    costs: Vec<RBig>,
    offset: RBig,
    /// Each column that was narrowed, with its lower and its upper bound before that.
    narrowed: Vec<(usize, [Option<RBig>; 2])>,
}

fn multipliers(y: Fractions) -> Multipliers {
    Multipliers {
        numerators: y.numerators.into_iter().enumerate().collect(),
        denominator: y.denominator.unsigned_abs(),
    }
}

impl ExactProgram {
    pub fn new(problem: &LinearProblem) -> Self {
        let exact = |value: f64| Rational::of(value).0;
        let n = problem.columns.len();
        let by_column = problem.matrix.transpose();
        let column = |(j, bounds): (usize, &Bounds)| Column {
            entries: match j.checked_sub(n) {
                None => by_column.row(j).map(|(i, a)| (i, exact(a))).collect(),
                Some(row) => vec![(row, -RBig::ONE)],
            },
            cost: exact(problem.cost.get(j).map_or(0.0, |c| problem.sign() * c)),
            lower: Rational::from_f64(bounds.lower).map(|bound| bound.0),
            upper: Rational::from_f64(bounds.upper).map(|bound| bound.0),
            place: Place::Lower,
        };
        let columns: Vec<Column> = problem
            .columns
            .iter()
            .chain(&problem.rows)
            .enumerate()
            .map(column)
            .collect();
        Self {
            costs: columns.iter().map(|column| column.cost.clone()).collect(),
            columns,
            basic: Vec::new(),
            structurals: n,
            offset: exact(problem.sign() * problem.offset),
            narrowed: Vec::new(),
        }
    }

    pub fn set_lower(&mut self, column: usize, bound: RBig) {
        self.narrow(column).lower = Some(bound);
    }

    pub fn set_upper(&mut self, column: usize, bound: RBig) {
        self.narrow(column).upper = Some(bound);
    }

    fn narrow(&mut self, index: usize) -> &mut Column {
        let column = &mut self.columns[index];
        self.narrowed
            .push((index, [column.lower.clone(), column.upper.clone()]));
        column
    }

    /// Goes back to the problem's own bounds.
    pub fn reset_bounds(&mut self) {
        while let Some((index, [lower, upper])) = self.narrowed.pop() {
            self.columns[index].lower = lower;
            self.columns[index].upper = upper;
        }
    }

    pub fn basis(&self) -> Basis {
        let (columns, rows) = self.columns.split_at(self.structurals);
        let places = |columns: &[Column]| columns.iter().map(|column| column.place).collect();
        Basis {
            columns: places(columns),
            rows: places(rows),
        }
    }

    pub fn solve(&mut self, start: &Basis, monitor: &mut Monitor) -> Exact<ExactOptimum> {
        for (column, &place) in self
            .columns
            .iter_mut()
            .zip(start.columns.iter().chain(&start.rows))
        {
            column.place = place;
        }
        self.basic = (0..self.columns.len())
            .filter(|&j| self.columns[j].place == Place::Basic)
            .collect();
        if self.basic.len() != self.columns.len() - self.structurals {
            return Err(ExactFailure::Singular);
        }
        self.restore_costs();
        let (x, y) = self.optimize(monitor)?;

        let mut point: Vec<RBig> = self.columns[..self.structurals]
            .iter()
            .map(Column::value)
            .collect();
        for (k, &j) in self
            .basic
            .iter()
            .enumerate()
            .filter(|(_, j)| **j < self.structurals)
        {
            point[j] = x.reduced(k);
        }
        // The basic values share a denominator, and summing them over it saves reducing each
        // partial sum.
        let basic = self
            .basic
            .iter()
            .zip(&x.numerators)
            .fold(RBig::ZERO, |sum, (&j, x)| sum + &self.costs[j] * x);
        let resting = (0..self.structurals).filter(|&j| self.columns[j].place != Place::Basic);
        let objective = resting.fold(basic / &x.denominator + &self.offset, |sum, j| {
            sum + &self.costs[j] * &point[j]
        });
        Ok(ExactOptimum {
            objective,
            point,
            duals: multipliers(y),
        })
    }

    /// As `solve`, from the slacks if the start is singular.
    pub fn solve_or_restart(
        &mut self,
        start: &Basis,
        monitor: &mut Monitor,
    ) -> Exact<ExactOptimum> {
        match self.solve(start, monitor) {
            Err(ExactFailure::Singular) => {
                let slacks = Basis {
                    columns: vec![Place::Lower; self.structurals],
                    rows: vec![Place::Basic; start.rows.len()],
                };
                self.solve(&slacks, monitor)
            }
            result => result,
        }
    }

    fn restore_costs(&mut self) {
        for (column, cost) in self.columns.iter_mut().zip(&self.costs) {
            column.cost.clone_from(cost);
        }
    }
}

impl ExactProgram {
    /// Dual steps until the basis is feasible, with costs shifted to allow them; then primal steps.
    fn optimize(&mut self, monitor: &mut Monitor) -> Exact<(Fractions, Fractions)> {
        loop {
            let x = self.basic_values()?;
            let leaving = self.first_infeasible(&x);
            if leaving.is_none() {
                self.restore_costs();
            }
            let y = self.solve_transposed(
                &self
                    .basic
                    .iter()
                    .map(|&j| self.columns[j].cost.clone())
                    .collect::<Vec<_>>(),
            )?;
            let gains: Vec<RBig> = self
                .columns
                .iter()
                .map(|column| column.dot(&y) - &column.cost * &y.denominator)
                .collect();
            let improving: Vec<usize> = (0..gains.len())
                .filter(|&j| self.columns[j].can_move(&gains[j]))
                .collect();
            if leaving.is_none() && improving.is_empty() {
                return Ok((x, y));
            }
            monitor
                .limit()
                .map_or(Ok(()), |limit| Err(ExactFailure::Stopped(limit)))?;
            match leaving {
                None => self.primal_step(improving[0], &gains[improving[0]], &x)?,
                Some((row, place)) if improving.is_empty() => self.dual_step(row, place, &gains)?,
                Some(_) => {
                    for j in improving {
                        self.columns[j].shift_cost(&gains[j] / &y.denominator);
                    }
                    continue;
                }
            }
            monitor.record(Progress::default);
        }
    }

    fn solve_basis(&self, rhs: &[RBig]) -> Exact<Fractions> {
        let mut rows = vec![Vec::new(); self.basic.len()];
        for (k, &j) in self.basic.iter().enumerate() {
            for (i, a) in &self.columns[j].entries {
                rows[*i].push((k, a.clone()));
            }
        }
        solve(&rows, rhs).ok_or(ExactFailure::Singular)
    }

    fn solve_transposed(&self, rhs: &[RBig]) -> Exact<Fractions> {
        solve(
            &self
                .basic
                .iter()
                .map(|&j| self.columns[j].entries.clone())
                .collect::<Vec<_>>(),
            rhs,
        )
        .ok_or(ExactFailure::Singular)
    }

    fn basic_values(&self) -> Exact<Fractions> {
        let mut rhs = vec![RBig::ZERO; self.basic.len()];
        for (column, value) in self
            .columns
            .iter()
            .filter(|column| column.place != Place::Basic)
            .map(|column| (column, column.value()))
        {
            for (i, a) in &column.entries {
                rhs[*i] -= a * &value;
            }
        }
        self.solve_basis(&rhs)
    }

    /// The distance from a basic variable to a bound, times the denominator of `x`.
    fn distance(&self, x: &Fractions, row: usize, place: Place) -> Option<RBig> {
        let column = &self.columns[self.basic[row]];
        match place {
            Place::Lower => column
                .lower
                .as_ref()
                .map(|lower| &x.numerators[row] - lower * &x.denominator),
            _ => column
                .upper
                .as_ref()
                .map(|upper| upper * &x.denominator - &x.numerators[row]),
        }
    }

    fn first_infeasible(&self, x: &Fractions) -> Option<(usize, Place)> {
        let sides =
            (0..self.basic.len()).flat_map(|row| [(row, Place::Lower), (row, Place::Upper)]);
        sides
            .filter(|&(row, place)| self.distance(x, row, place).is_some_and(|d| d < RBig::ZERO))
            .min_by_key(|side| self.basic[side.0])
    }

    fn exchange(&mut self, row: usize, entering: usize, place: Place) {
        self.columns[std::mem::replace(&mut self.basic[row], entering)].place = place;
        self.columns[entering].place = Place::Basic;
    }

    fn dual_step(&mut self, row: usize, place: Place, gains: &[RBig]) -> Exact<()> {
        let sign = if place == Place::Lower { -1 } else { 1 };
        let rho = self.solve_transposed(
            &(0..self.basic.len())
                .map(|k| RBig::from(sign * i32::from(k == row)))
                .collect::<Vec<_>>(),
        )?;
        let entries = self
            .columns
            .iter()
            .enumerate()
            .map(|(j, column)| (j, column.dot(&rho)));
        let ratios = entries
            .filter(|(j, entry)| self.columns[*j].can_move(entry))
            .map(|(j, entry)| (Ratio(gains[j].clone().abs(), entry.abs()), j));
        let entering = ratios
            .reduce(|best, next| if next.0.is_below(&best.0) { next } else { best })
            .ok_or_else(|| ExactFailure::Infeasible(multipliers(rho)))?
            .1;
        self.exchange(row, entering, place);
        Ok(())
    }

    fn primal_step(&mut self, entering: usize, gain: &RBig, x: &Fractions) -> Exact<()> {
        let own = &self.columns[entering];
        let rises = *gain > RBig::ZERO;
        let mut rhs = vec![RBig::ZERO; self.basic.len()];
        for (i, a) in &own.entries {
            rhs[*i] = if rises { -a } else { a.clone() };
        }
        let rates = self.solve_basis(&rhs)?;
        let mut rows: Vec<usize> = (0..self.basic.len())
            .filter(|&row| rates.numerators[row] != IBig::ZERO)
            .collect();
        sort_by_number(&mut rows, |&row| self.basic[row] as f64);
        let blocks = rows.into_iter().filter_map(|row| {
            let place = if rates.numerators[row] < IBig::ZERO {
                Place::Lower
            } else {
                Place::Upper
            };
            Some((
                Ratio(
                    self.distance(x, row, place)?,
                    rates.numerators[row].clone().abs().into(),
                ),
                Some((row, place)),
            ))
        });
        let width = own
            .lower
            .as_ref()
            .zip(own.upper.as_ref())
            .map(|(lower, upper)| (upper - lower) * &x.denominator);
        let flip = width.map(|width| (Ratio(width, rates.denominator.clone().into()), None));
        match flip
            .into_iter()
            .chain(blocks)
            .reduce(|best, next| if next.0.is_below(&best.0) { next } else { best })
        {
            None => return Err(ExactFailure::Unbounded),
            Some((_, None)) => {
                self.columns[entering].place = if rises { Place::Upper } else { Place::Lower }
            }
            Some((_, Some((row, place)))) => self.exchange(row, entering, place),
        }
        Ok(())
    }
}

/// A quotient that is compared without being reduced, which would cost far more.
struct Ratio(RBig, RBig);

impl Ratio {
    fn is_below(&self, other: &Self) -> bool {
        &self.0 * &other.1 < &other.0 * &self.1
    }
}

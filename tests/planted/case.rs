//! A model with a planted solution. Its numbers are worked out in fractions, and rounded to floats
//! once.

use optiform::{Domain, Error, LinearProgram, Rational, Summary, model};

use crate::recipe::{self, Cents, Costs, End, Kind, Limits, Recipe, Shape};

/// A model that is not solved within this many nodes counts as one without a conclusion.
const NODE_LIMIT: u64 = 10_000;
const NODE_LIMIT_WITH_PADDING: u64 = 200;

/// The lower and the upper side, each with its outward sign.
const SIDES: [(usize, i64); 2] = [(0, -1), (1, 1)];

/// A limit may miss the planted point by its own last digits and by the first share of the row's
/// least coefficient, or of one. It never misses by more than the second share.
const NEGLIGIBLE: f64 = 1e-11;
const MOST_ROUNDING: f64 = 1e-5;

pub fn exact(value: f64) -> Rational {
    Rational::from_f64(value).expect("a finite number")
}

fn cents(value: Cents) -> Rational {
    Rational::from(value) / Rational::from(100)
}

fn power_of_ten(power: i32) -> Rational {
    let size = Rational::from(10_i64.pow(power.unsigned_abs()));
    if power < 0 {
        Rational::from(1) / size
    } else {
        size
    }
}

pub fn dot(a: &[Rational], b: &[Rational]) -> Rational {
    a.iter().zip(b).fold(Rational::default(), |sum, (a, b)| {
        sum + a.clone() * b.clone()
    })
}

fn floats(values: &[Rational]) -> Vec<f64> {
    values.iter().map(Rational::to_f64).collect()
}

#[derive(Clone, Debug)]
pub struct Column {
    pub is_integer: bool,
    pub lower: f64,
    pub upper: f64,
    pub cost: f64,
    pub planted: Rational,
    /// A step of the usual size in this column.
    pub step: f64,
}

#[derive(Clone, Debug)]
pub struct Row {
    pub coefficients: Vec<f64>,
    pub lower: f64,
    pub upper: f64,
    /// How far the planted activity lies above the lower and below the upper limit.
    pub slacks: [Option<Rational>; 2],
    /// Whether the planted point holds even in fractions, and not only up to the rounding of the
    /// limits.
    pub is_exact: bool,
}

/// `weight * (x[first] + slope * x[second] - target)^2`.
#[derive(Clone, Debug)]
pub struct Square {
    pub weight: f64,
    pub first: usize,
    pub second: usize,
    pub slope: f64,
    pub target: f64,
}

/// Always a minimization.
#[derive(Clone, Debug)]
pub struct Case {
    pub columns: Vec<Column>,
    pub rows: Vec<Row>,
    pub squares: Vec<Square>,
    /// How many more variables the model has, which are in no row. They make it too large to be
    /// solved in fractions.
    pub padding: usize,
}

/// A column while the rows are drawn up.
struct Planted {
    kind: Kind,
    value: Rational,
    step: Rational,
    /// What its coefficients are multiplied by.
    rate: Rational,
}

impl Planted {
    fn new(column: &recipe::Column, recipe: &Recipe) -> Self {
        let unit = power_of_ten(if recipe.hazards.mixed_units {
            column.unit
        } else {
            0
        });
        let origin = Rational::from(if recipe.hazards.far_origin {
            column.origin
        } else {
            0
        });
        let one = Rational::from(1);
        match column.kind {
            Kind::Binary => Self {
                kind: column.kind,
                value: (column.value & 1).into(),
                step: one,
                rate: unit,
            },
            Kind::Integer => Self {
                kind: column.kind,
                value: origin + cents(column.value).floor(),
                step: one,
                rate: unit,
            },
            Kind::Real => {
                let step = one / unit.clone();
                Self {
                    kind: column.kind,
                    value: (origin + cents(column.value)) * step.clone(),
                    step,
                    rate: unit,
                }
            }
        }
    }

    /// The bound on the side of `sign`.
    fn bound(&self, end: End, sign: i64) -> f64 {
        let outermost = |bound: i64| {
            let ends = [Rational::from(sign * bound), self.value.clone()];
            if sign > 0 {
                ends.into_iter().max()
            } else {
                ends.into_iter().min()
            }
            .unwrap()
            .to_f64()
        };
        match end {
            _ if self.kind == Kind::Binary => f64::from(sign > 0),
            End::Near(steps) => {
                (self.value.clone() + Rational::from(sign * steps) * self.step.clone()).to_f64()
            }
            End::Zero => outermost(0),
            End::Round(size) => outermost(size),
            End::Absent => sign as f64 * f64::INFINITY,
        }
    }
}

/// A row in fractions, before it is put in its own unit.
struct ExactRow {
    coefficients: Vec<Rational>,
    /// Below and above the planted activity.
    slacks: [Option<Rational>; 2],
}

impl ExactRow {
    fn new(row: &recipe::Row, columns: &[Planted], earlier: &[ExactRow]) -> Self {
        let drawn = columns
            .iter()
            .zip(&row.coefficients)
            .map(|(column, &a)| cents(a) * column.rate.clone());
        let slacks = match row.limits {
            Limits::Equation => [Some(0), Some(0)],
            Limits::AtMost(above) => [None, Some(above)],
            Limits::AtLeast(below) | Limits::OpenRange(below, _) => [Some(below), None],
            Limits::Range(below, above) => [Some(below), Some(above)],
        };
        let mut exact = Self {
            coefficients: drawn.collect(),
            slacks: slacks.map(|slack| slack.map(cents)),
        };
        match (&row.shape, earlier) {
            (Shape::Dependent(weights), [.., first, second]) => {
                let combined = |j: usize| {
                    dot(
                        &weights.map(Rational::from),
                        &[
                            first.coefficients[j].clone(),
                            second.coefficients[j].clone(),
                        ],
                    )
                };
                exact.coefficients = (0..columns.len()).map(combined).collect();
            }
            (
                &Shape::BigM {
                    binary,
                    holds_at_one,
                    size,
                    miss,
                },
                _,
            ) => {
                let binaries: Vec<usize> = (0..columns.len())
                    .filter(|&j| columns[j].kind == Kind::Binary)
                    .collect();
                if !binaries.is_empty() {
                    let binary = binaries[binary % binaries.len()];
                    let is_on = (columns[binary].value == Rational::from(1)) == holds_at_one;
                    let slack = exact
                        .slacks
                        .iter()
                        .flatten()
                        .next()
                        .cloned()
                        .unwrap_or_default();
                    exact.coefficients[binary] =
                        Rational::from(if holds_at_one { size } else { -size });
                    exact.slacks = [
                        None,
                        Some(if is_on {
                            slack
                        } else {
                            Rational::from(size) - cents(miss)
                        }),
                    ];
                }
            }
            _ => {}
        }
        exact
    }

    fn rounded(&self, row: &recipe::Row, point: &[Rational], recipe: &Recipe) -> Row {
        let unit = power_of_ten(if recipe.hazards.mixed_units {
            row.unit
        } else {
            0
        });
        let coefficients: Vec<Rational> = self
            .coefficients
            .iter()
            .map(|a| a.clone() * unit.clone())
            .collect();
        let activity = dot(&coefficients, point);
        let summed: f64 = floats(&coefficients)
            .iter()
            .zip(floats(point))
            .map(|(a, x)| a * x)
            .sum();
        let sizes = floats(&coefficients).into_iter().map(f64::abs);
        let least_coefficient = sizes.filter(|&size| size > 0.0).fold(1.0, f64::min);
        let mut limits = [f64::NEG_INFINITY, f64::INFINITY];
        for (side, sign) in SIDES {
            let Some(slack) = self.slacks[side].clone().map(|slack| slack * unit.clone()) else {
                continue;
            };
            let limit = activity.clone() + Rational::from(sign) * slack.clone();
            let written = &mut limits[side];
            *written = if recipe.hazards.computed_limits {
                summed + sign as f64 * slack.to_f64()
            } else {
                limit.to_f64()
            };
            // Where floats are too coarse to write a limit, it moves outward until the planted
            // point is inside.
            let miss =
                |written: f64| (Rational::from(sign) * (limit.clone() - exact(written))).to_f64();
            let rounding = NEGLIGIBLE * least_coefficient + f64::EPSILON * written.abs();
            if miss(*written) > rounding.min(MOST_ROUNDING * least_coefficient) {
                *written = limit.to_f64();
                while miss(*written) > 0.0 {
                    *written = if sign > 0 {
                        written.next_up()
                    } else {
                        written.next_down()
                    };
                }
            }
        }
        limits.sort_by(f64::total_cmp);
        if let Limits::OpenRange(_, limit) = row.limits
            && limits[1].is_infinite()
            && limit as f64 > summed + 1.0
        {
            limits[1] = limit as f64;
        }
        let slacks = SIDES.map(|(side, sign)| {
            Rational::from_f64(limits[side])
                .map(|limit| Rational::from(sign) * (limit - activity.clone()))
        });
        Row {
            is_exact: coefficients.iter().all(|a| exact(a.to_f64()) == *a)
                && slacks
                    .iter()
                    .flatten()
                    .all(|slack| *slack >= Rational::default()),
            coefficients: floats(&coefficients),
            lower: limits[0],
            upper: limits[1],
            slacks: SIDES
                .map(|(side, sign)| Some(certain_slack(slacks[side].clone()?, limits[side], sign))),
        }
    }
}

/// A float of 16 digits can be read as the round number next to it. Where that loosens a limit, the
/// limit as it is written counts.
fn certain_slack(slack: Rational, limit: f64, sign: i64) -> Rational {
    let loosening = sign as f64 * (exact(limit).to_f64() - limit);
    (slack - exact(loosening.max(0.0))).max(Rational::default())
}

/// The part of a price that a near limit on its side can bear.
fn borne(price: Cents, is_near: [bool; 2]) -> Rational {
    cents(if is_near[usize::from(price < 0)] {
        price
    } else {
        0
    })
}

fn cost(j: usize, recipe: &Recipe, column: &Planted, rows: &[ExactRow]) -> Rational {
    let drawn = &recipe.columns[j];
    match recipe.costs {
        Costs::Zero => Rational::default(),
        Costs::Free => cents(drawn.cost) * column.rate.clone(),
        Costs::Priced => {
            let is_near =
                |end: End| column.kind == Kind::Binary || matches!(end, End::Near(_) | End::Zero);
            let own =
                borne(drawn.cost, [drawn.lower, drawn.upper].map(is_near)) * column.rate.clone();
            rows.iter()
                .zip(&recipe.rows)
                .fold(own, |cost, (row, drawn)| {
                    let is_big_m = matches!(drawn.shape, Shape::BigM { .. });
                    let price = borne(
                        drawn.price,
                        [0, 1].map(|side| row.slacks[side].is_some() && !is_big_m),
                    );
                    cost + price * row.coefficients[j].clone()
                })
        }
    }
}

impl Square {
    fn new(square: &recipe::Square, columns: &[Planted]) -> Self {
        let [first, second] = [square.first, square.second].map(|j| j % columns.len());
        let step = columns[first].step.clone();
        let slope = cents(if first == second { 0 } else { square.slope }) * step.clone()
            / columns[second].step.clone();
        let planted = columns[first].value.clone() + slope.clone() * columns[second].value.clone();
        Self {
            weight: (cents(square.weight) / step.clone() / step.clone()).to_f64(),
            first,
            second,
            slope: slope.to_f64(),
            target: (planted + cents(square.miss) * step).to_f64(),
        }
    }
}

/// A solution, whichever way its model was written.
pub struct Found {
    pub point: Vec<f64>,
    pub summary: Summary,
}

impl Case {
    pub fn new(recipe: &Recipe) -> Self {
        let planted: Vec<Planted> = recipe
            .columns
            .iter()
            .map(|column| Planted::new(column, recipe))
            .collect();
        let point: Vec<Rational> = planted.iter().map(|column| column.value.clone()).collect();
        let mut rows: Vec<ExactRow> = Vec::new();
        for row in &recipe.rows {
            rows.push(ExactRow::new(row, &planted, &rows));
        }
        let column = |(j, column): (usize, &Planted)| Column {
            is_integer: column.kind != Kind::Real,
            lower: column.bound(recipe.columns[j].lower, -1),
            upper: column.bound(recipe.columns[j].upper, 1),
            cost: cost(j, recipe, column, &rows).to_f64(),
            planted: column.value.clone(),
            step: column.step.to_f64(),
        };
        Self {
            columns: planted.iter().enumerate().map(column).collect(),
            rows: rows
                .iter()
                .zip(&recipe.rows)
                .map(|(row, drawn)| row.rounded(drawn, &point, recipe))
                .collect(),
            squares: recipe
                .squares
                .iter()
                .map(|square| Square::new(square, &planted))
                .collect(),
            padding: 0,
        }
    }

    pub fn planted(&self) -> Vec<Rational> {
        self.columns
            .iter()
            .map(|column| column.planted.clone())
            .collect()
    }

    fn node_limit(&self) -> u64 {
        if self.padding > 0 {
            NODE_LIMIT_WITH_PADDING
        } else {
            NODE_LIMIT
        }
    }

    /// The model without its squares.
    pub fn program(&self) -> LinearProgram {
        let mut program = LinearProgram::new()
            .threads(1)
            .node_limit(self.node_limit());
        let mut variables = Vec::new();
        for (j, column) in self.columns.iter().enumerate() {
            let variable = program.add_variable(format!("x{j}"), column.lower..=column.upper);
            program.set_cost(variable, column.cost);
            program.set_domain(
                variable,
                if column.is_integer {
                    Domain::Integer
                } else {
                    Domain::Real
                },
            );
            variables.push(variable);
        }
        for (i, row) in self.rows.iter().enumerate() {
            let terms = variables
                .iter()
                .copied()
                .zip(row.coefficients.iter().copied());
            program.add_constraint(format!("r{i}"), terms, row.lower..=row.upper);
        }
        for k in 0..self.padding {
            program.add_variable(format!("idle{k}"), 0.0..=1.0);
        }
        program
    }

    pub fn solve(&self) -> Result<Found, Error> {
        if !self.squares.is_empty() {
            return self.solve_with_squares();
        }
        let solution = self.program().solve()?;
        Ok(Found {
            point: solution.values()[..self.columns.len()].to_vec(),
            summary: Summary::clone(&solution),
        })
    }

    fn solve_with_squares(&self) -> Result<Found, Error> {
        let Self {
            columns,
            rows,
            squares,
            padding,
        } = self;
        let n = columns.len();
        let solution = model! {
            var whole[j in 0..n if columns[j].is_integer]: int >= columns[j].lower, <= columns[j].upper;
            var real[j in 0..n if !columns[j].is_integer] >= columns[j].lower, <= columns[j].upper;
            var idle[k in 0..*padding] >= 0, <= 1;
            let x[j in 0..n] = if columns[j].is_integer { whole[j] } else { real[j] };
            minimize sum(columns[j].cost * x[j] for j in 0..n)
                + sum(s.weight * (x[s.first] + s.slope * x[s.second] - s.target)^2 for s in squares);
            row.lower <= sum(row.coefficients[j] * x[j] for j in 0..n) <= row.upper for row in rows;
        }
        .threads(1)
        .node_limit(self.node_limit())
        .solve()?;
        let value = |j: usize| {
            if columns[j].is_integer {
                solution.whole[j] as f64
            } else {
                solution.real[j]
            }
        };
        Ok(Found {
            point: (0..n).map(value).collect(),
            summary: Summary::clone(&solution),
        })
    }
}

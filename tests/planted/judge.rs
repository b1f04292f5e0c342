//! Holds a result against the planted point and its surroundings, in fractions where floats would
//! blur it.

use optiform::{Certified, Error, LinearProgram, Rational, Solution, Status};

use crate::case::{Case, Found, Row, Square, dot, exact};

/// The library's default gap and tolerance.
const GAP: f64 = 1e-4;
const TOLERANCE: f64 = 1e-7;

/// What floats cannot resolve in a sum, as a share of its terms.
const RESOLUTION: f64 = 2e-14;

/// The box around the planted point reaches one unit in each integer, and this many steps in each
/// real variable.
const REAL_STEPS: f64 = 3.0;

#[derive(Debug)]
pub enum Verdict {
    Right,
    NoConclusion(String),
    Wrong(String),
}

pub fn judge(case: &Case, result: &Result<Found, Error>) -> Verdict {
    let fault = match result {
        Ok(found) if found.summary.status() != Status::Optimal => {
            return match broken(case, &found.point) {
                Some(fault) => Verdict::Wrong(fault),
                None => Verdict::NoConclusion(format!("it ends as {}", found.summary.status())),
            };
        }
        Ok(found) => broken(case, &found.point).or_else(|| beaten(case, found)),
        Err(Error::Unbounded(evidence)) => false_ray(case, evidence.ray()),
        Err(error @ Error::Infeasible(_)) => Some(error.to_string()),
        Err(error) => return Verdict::NoConclusion(error.to_string()),
    };
    fault.map_or(Verdict::Right, Verdict::Wrong)
}

/// A proved optimum is no worse than the planted point, and within the gap of what the search
/// found.
pub fn agreement(case: &Case, found: &Solution, proved: &Certified) -> Verdict {
    let point: Vec<Rational> = proved.values().map(|(_, value)| value.clone()).collect();
    let costs: Vec<Rational> = case
        .columns
        .iter()
        .map(|column| exact(column.cost))
        .collect();
    let optimum = proved.objective();
    if *optimum != dot(&costs, &point) || *optimum > dot(&costs, &case.planted()) {
        return Verdict::Wrong(format!("{optimum} is proved, at {point:?}"));
    }
    let allowed = GAP * found.objective().abs() + TOLERANCE + 2.0 * objective_blur(case, &point);
    let excess = found.objective() - optimum.to_f64();
    match found.status() {
        Status::Optimal if excess.abs() <= allowed => Verdict::Right,
        Status::Optimal => Verdict::Wrong(format!(
            "{} is found, and {} is proved",
            found.objective(),
            optimum.to_f64()
        )),
        status => Verdict::NoConclusion(format!("it ends as {status}")),
    }
}

/// The first bound, domain or row that the point breaks.
fn broken(case: &Case, x: &[f64]) -> Option<String> {
    for (j, (column, &value)) in case.columns.iter().zip(x).enumerate() {
        if !(column.lower..=column.upper).contains(&value)
            || (column.is_integer && value.fract() != 0.0)
        {
            return Some(format!("x{j} cannot be {value}"));
        }
    }
    let excess = |row: &Row| violation(row, x) - allowance(case, row, x);
    let (i, row) = case
        .rows
        .iter()
        .enumerate()
        .find(|(_, row)| excess(row) > 0.0)?;
    Some(format!("{x:?} breaks row {i} by {:e}", violation(row, x)))
}

fn violation(row: &Row, x: &[f64]) -> f64 {
    let read = |values: &[f64]| values.iter().map(|&value| exact(value)).collect::<Vec<_>>();
    let activity = dot(&read(&row.coefficients), &read(x));
    let above =
        |limit: f64| Rational::from_f64(limit).map(|limit| (activity.clone() - limit).to_f64());
    above(row.upper)
        .unwrap_or(0.0)
        .max(-above(row.lower).unwrap_or(0.0))
        .max(0.0)
}

/// The tolerance grows with the real terms alone, and only so far. Integer terms add nothing,
/// unless rounding has already blurred the row's data.
fn allowance(case: &Case, row: &Row, x: &[f64]) -> f64 {
    let size = |is_integer: bool| -> f64 {
        let own = (0..x.len()).filter(|&j| case.columns[j].is_integer == is_integer);
        own.map(|j| (row.coefficients[j] * x[j]).abs()).sum()
    };
    let numbers = || {
        row.coefficients
            .iter()
            .chain([&row.lower, &row.upper])
            .filter(|number| number.is_finite())
    };
    let is_typed = numbers().all(|number| number.fract() == 0.0 && number.abs() < 1e15)
        || numbers().all(|number| format!("{number:.12e}").parse() == Ok(*number));
    let blur = if is_typed {
        0.0
    } else {
        RESOLUTION * size(true)
    };
    TOLERANCE * size(false).clamp(1.0, 1e3) + RESOLUTION * size(false) + blur
}

impl Square {
    fn root(&self, x: &[Rational]) -> f64 {
        (x[self.first].clone() + exact(self.slope) * x[self.second].clone() - exact(self.target))
            .to_f64()
    }
}

fn objective(case: &Case, x: &[Rational]) -> f64 {
    let costs: Vec<Rational> = case
        .columns
        .iter()
        .map(|column| exact(column.cost))
        .collect();
    dot(&costs, x).to_f64()
        + case
            .squares
            .iter()
            .map(|square| square.weight * square.root(x).powi(2))
            .sum::<f64>()
}

/// How far the rounding of the data and of the point can move the objective there.
fn objective_blur(case: &Case, x: &[Rational]) -> f64 {
    let linear: f64 = case
        .columns
        .iter()
        .zip(x)
        .map(|(column, x)| (column.cost * x.to_f64()).abs())
        .sum();
    let of_square = |square: &Square| {
        let terms = [
            x[square.first].to_f64(),
            square.slope * x[square.second].to_f64(),
            square.target,
        ];
        let blur = RESOLUTION * terms.iter().map(|term| term.abs()).sum::<f64>();
        square.weight * blur * (2.0 * square.root(x).abs() + blur)
    };
    RESOLUTION * linear + case.squares.iter().map(of_square).sum::<f64>()
}

/// Says so if the reported objective is not that of the point, or if a known point is better.
fn beaten(case: &Case, found: &Found) -> Option<String> {
    let point: Vec<Rational> = found.point.iter().map(|&value| exact(value)).collect();
    let planted = case.planted();
    let reported = found.summary.objective();
    let blur = TOLERANCE + objective_blur(case, &point) + objective_blur(case, &planted);
    let actual = objective(case, &point);
    if (reported - actual).abs() > blur + TOLERANCE * actual.abs() {
        return Some(format!(
            "it reports {reported}, but {:?} gives {actual}",
            found.point
        ));
    }
    let to_beat = reported - GAP * reported.abs() - blur - objective(case, &planted);
    if to_beat > 0.0 {
        return Some(format!(
            "{reported} at {:?} is worse than the planted point, by {to_beat:e}",
            found.point
        ));
    }
    let moves = better_in_box(case, to_beat, &mut Vec::new())?;
    Some(format!(
        "{reported} at {:?} is worse than the planted point moved by {moves:?}",
        found.point
    ))
}

/// The moves from the planted point that a column's bounds and the box allow.
fn moves(case: &Case, j: usize) -> [f64; 2] {
    let column = &case.columns[j];
    let reach = if column.is_integer {
        1.0
    } else {
        REAL_STEPS * column.step
    };
    let to = |bound: f64| {
        Rational::from_f64(bound).map_or(bound, |bound| (bound - column.planted.clone()).to_f64())
    };
    [
        to(column.lower).clamp(-reach, 0.0),
        to(column.upper).clamp(0.0, reach),
    ]
}

/// Enumerates the moves of the integers, for one that can change the objective by less than
/// `to_beat`.
fn better_in_box(case: &Case, to_beat: f64, fixed: &mut Vec<[f64; 2]>) -> Option<Vec<f64>> {
    let n = case.columns.len();
    let ranges: Vec<[f64; 2]> = fixed
        .iter()
        .copied()
        .chain((fixed.len()..n).map(|j| moves(case, j)))
        .collect();
    let least = |weights: &[f64], sign: f64| -> f64 {
        weights
            .iter()
            .zip(&ranges)
            .map(|(a, range)| (sign * a * range[0]).min(sign * a * range[1]))
            .sum()
    };
    let can_hold = |row: &Row| {
        let size = -least(&row.coefficients, 1.0) - least(&row.coefficients, -1.0);
        let blur = 1e-12 * (1.0 + size.abs());
        let [below, above] = row
            .slacks
            .each_ref()
            .map(|slack| slack.as_ref().map_or(f64::INFINITY, Rational::to_f64));
        least(&row.coefficients, 1.0) <= above + blur
            && least(&row.coefficients, -1.0) <= below + blur
    };
    // The objective is convex, so its tangent bounds it from below.
    if least(&slopes(case), 1.0) >= to_beat || !case.rows.iter().all(can_hold) {
        return None;
    }
    let Some(column) = case.columns.get(fixed.len()) else {
        return best_reals(case, &ranges, to_beat);
    };
    let [down, up] = ranges[fixed.len()];
    let choices: Vec<[f64; 2]> = if column.is_integer {
        (down as i32..=up as i32).map(|by| [by.into(); 2]).collect()
    } else {
        vec![[down, up]]
    };
    choices.into_iter().find_map(|choice| {
        fixed.push(choice);
        let better = better_in_box(case, to_beat, fixed);
        fixed.pop();
        better
    })
}

/// The objective's gradient at the planted point.
fn slopes(case: &Case) -> Vec<f64> {
    let planted = case.planted();
    let mut slopes: Vec<f64> = case.columns.iter().map(|column| column.cost).collect();
    for square in &case.squares {
        let pull = 2.0 * square.weight * square.root(&planted);
        slopes[square.first] += pull;
        slopes[square.second] += pull * square.slope;
    }
    slopes
}

/// Solves for the moves of the real variables, in steps. That is a continuous program with kind
/// numbers.
fn best_reals(case: &Case, ranges: &[[f64; 2]], to_beat: f64) -> Option<Vec<f64>> {
    let steps: Vec<f64> = case.columns.iter().map(|column| column.step).collect();
    let mut program = LinearProgram::new().tolerance(1e-9);
    let mut variables = Vec::new();
    for (j, slope) in slopes(case).into_iter().enumerate() {
        variables.push(program.add_variable("", ranges[j][0] / steps[j]..=ranges[j][1] / steps[j]));
        program.set_cost(variables[j], slope * steps[j]);
    }
    for square in &case.squares {
        let terms = [
            (square.first, steps[square.first]),
            (square.second, square.slope * steps[square.second]),
        ];
        for (i, a) in terms {
            for (j, b) in terms {
                program.add_quadratic_cost(variables[i], variables[j], square.weight * a * b);
            }
        }
    }
    for row in &case.rows {
        let (integers, reals): (Vec<usize>, Vec<usize>) =
            (0..steps.len()).partition(|&j| case.columns[j].is_integer);
        let term = |j: &usize| exact(row.coefficients[*j]) * exact(ranges[*j][0]);
        let moved = integers
            .iter()
            .map(term)
            .fold(Rational::default(), |sum, term| sum + term);
        let [below, above] = row.slacks.clone();
        let lower = below.map_or(f64::NEG_INFINITY, |below| (-below - moved.clone()).to_f64());
        let limits = lower..=above.map_or(f64::INFINITY, |above| (above - moved).to_f64());
        let terms: Vec<_> = reals
            .iter()
            .map(|&j| (variables[j], row.coefficients[j] * steps[j]))
            .collect();
        if terms.iter().all(|term| term.1 == 0.0) && !limits.contains(&0.0) {
            return None;
        }
        program.add_constraint("", terms, limits);
    }
    let best = program
        .solve()
        .ok()
        .filter(|best| best.objective() + 1e-8 * best.objective().abs() < to_beat)?;
    Some(
        best.values()
            .iter()
            .zip(steps)
            .map(|(moved, step)| moved * step)
            .collect(),
    )
}

/// Says so if the ray leaves the constraints, or does not lower the objective for ever.
fn false_ray<'a>(case: &Case, ray: impl Iterator<Item = (&'a str, f64)>) -> Option<String> {
    let mut rates = vec![0.0; case.columns.len()];
    for (name, rate) in ray {
        let digits: String = name.chars().filter(char::is_ascii_digit).collect();
        rates[digits.parse::<usize>().unwrap()] = rate;
    }
    let rate_of = |terms: &[f64]| {
        let sum: f64 = terms.iter().sum();
        if sum.abs() <= 1e-10 * terms.iter().map(|term| term.abs()).sum::<f64>() {
            0.0
        } else {
            sum
        }
    };
    let along = |weights: &[f64]| {
        rate_of(
            &weights
                .iter()
                .zip(&rates)
                .map(|(a, r)| a * r)
                .collect::<Vec<_>>(),
        )
    };
    let is_open = |rate: f64, lower: f64, upper: f64| {
        rate == 0.0 || if rate > 0.0 { upper } else { lower }.is_infinite()
    };
    let costs: Vec<f64> = case.columns.iter().map(|column| column.cost).collect();
    let is_ray = along(&costs) < 0.0
        && case
            .columns
            .iter()
            .zip(&rates)
            .all(|(column, &rate)| is_open(rate, column.lower, column.upper))
        && case
            .rows
            .iter()
            .all(|row| is_open(along(&row.coefficients), row.lower, row.upper))
        && case.squares.iter().all(|square| {
            rate_of(&[rates[square.first], square.slope * rates[square.second]]) == 0.0
        });
    (!is_ray).then(|| format!("{rates:?} is no ray"))
}
